//! Looking for a second answer: by a search of the tables, and where a run is too large for that, by
//! running the other routes through its rules.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::ControlFlow;
use std::sync::OnceLock;

use aleph_checker::smt::uncovered_among;
use aleph_checker::{Checked, overlap};
use aleph_eval::{Evaluator, Event, Options, Outcome};
use aleph_semantics::search::{Limits, Search, Settled};
use aleph_semantics::{Tables, Way};
use aleph_syntax::{DefId, Query, Rule, Term};

use crate::dead_ends::are_dead_end_links;
use crate::refine::{Refiner, RunVerdict, Verified};

/// About what the search spends on one rule application.
const WORK_PER_STEP: u64 = 300;
/// How much more work a search may have if its run goes through a rule in doubt.
const DOUBT_FACTOR: u64 = 30;

/// How the search of the rule tables went.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Searched {
    /// It saw every halting term that the start is connected to.
    Complete,
    /// It reached its limit, or the run is too long for it to be tried.
    OverLimit,
    /// It reached a state of several terms, or of another context, which no run can be held against.
    Concurrent,
    /// The run gave it nothing to compare with.
    NotTried,
}

/// What the look for a second answer came to.
pub(super) struct Answers {
    pub(super) searched: Searched,
    /// A term for each end that the start is connected to, but for the start and the result.
    pub(super) others: Vec<Term>,
    /// A term that a rerun [links](crate::dead_ends) the start to, although neither has an answer.
    pub(super) dead_end: Option<Term>,
    /// The rule whose other route gave the one term of `others`, if a route did.
    pub(super) detour: Option<DefId>,
    /// If no search finished, the rules in doubt that the run enters.
    pub(super) in_doubt: Vec<DefId>,
    /// Those of them for which each other route was run to its end.
    pub(super) compared: Vec<DefId>,
}

pub(super) struct Finder<'a> {
    evaluator: &'a Evaluator,
    options: Options,
    tables: &'a Tables<'a>,
    search: OnceLock<Search<'a>>,
    work: u64,
    /// If so, only the rules that this run fires are examined for doubt.
    pub(super) is_for_one_run: bool,
    /// The rules *in doubt*: those that may have a second answer that the static checks allow.
    /// Each has an evaluator for each other route through it.
    in_doubt: OnceLock<BTreeMap<DefId, OnceLock<Vec<Evaluator>>>>,
}

impl<'a> Finder<'a> {
    pub(super) fn new(
        evaluator: &'a Evaluator,
        refiner: &'a Refiner<'a>,
        options: Options,
        work: u64,
    ) -> Finder<'a> {
        let (search, is_for_one_run, in_doubt) = Default::default();
        Finder {
            evaluator,
            options,
            tables: refiner.tables(),
            search,
            work,
            is_for_one_run,
            in_doubt,
        }
    }

    /// The answers for a start whose run has halted or has stalled.
    pub(super) fn find(&self, start: &Term, verified: &Verified, settled: &mut Settled) -> Answers {
        let mut answers = self.search(start, verified, self.work, settled);
        if answers.is_open() {
            answers.in_doubt = self.doubts_entered(start, verified);
            self.run_other_routes(start, result(verified).as_ref(), &mut answers);
        }
        answers
    }

    /// The search alone, with the work that a run through a rule in doubt may have.
    pub(super) fn search_further(
        &self,
        start: &Term,
        verified: &Verified,
        settled: &mut Settled,
    ) -> Answers {
        self.search(start, verified, self.work.saturating_mul(DOUBT_FACTOR), settled)
    }

    /// The rules in doubt that a run enters, whether or not it gets through them.
    pub(super) fn doubts_entered(&self, start: &Term, verified: &Verified) -> Vec<DefId> {
        let holds = matches!(verified.verdict, RunVerdict::Holds);
        let is_wanted = |rule| !(self.is_for_one_run && holds) || has_fired(verified, rule);
        let rules = self.in_doubt.get_or_init(|| {
            let checked = self.evaluator.checked();
            let rules = uncovered_among(checked, &is_wanted).chain(exclusive_rules(checked));
            rules.map(|rule| (rule, OnceLock::new())).collect()
        });
        if rules.is_empty() || holds {
            return rules.keys().copied().filter(|&rule| has_fired(verified, rule)).collect();
        }
        let (query, mut entered) = (Query::new(start.clone(), None), BTreeSet::new());
        self.evaluator.observe(&query, &self.options, &mut |event: Event<'_>| {
            if let Event::Fire { rule, .. } = event
                && rules.contains_key(&rule)
            {
                entered.insert(rule);
            }
            ControlFlow::Continue(())
        });
        entered.into_iter().collect()
    }

    fn search(
        &self,
        start: &Term,
        verified: &Verified,
        work: u64,
        settled: &mut Settled,
    ) -> Answers {
        if verified.run.steps >= work.div_ceil(WORK_PER_STEP) {
            return Answers::none(Searched::OverLimit);
        }
        let search = self.search.get_or_init(|| Search::without_derivations(self.tables));
        let (result, limits) = (result(verified), Limits::default().work(work));
        let found = search.explore_term_after(std::mem::take(settled), start, limits);
        let known: Vec<&Term> = [start].into_iter().chain(&result).collect();
        let ends = found.ends().into_iter().filter_map(|end| {
            let mut terms =
                end.iter().filter_map(|&state| Some((state, found.state(state).body()?.clone())));
            terms.clone().all(|(_, term)| !known.contains(&&term)).then(|| terms.next())?
        });
        // A fault often connects endlessly many terms, so what was found before a limit counts.
        // But then a known end may not yet be joined with the other states of its nested runs.
        let ends: Vec<_> =
            ends.filter(|it| found.limit().is_none() || self.is_new_end(&it.1, &known)).collect();
        let states = ends.iter().map(|&(state, _)| state);
        let only_links =
            result.is_none() && are_dead_end_links(&found, states, self.evaluator, &self.options);
        let mut others = ends.into_iter().map(|(_, term)| term);
        let searched = match found.limit() {
            _ if found.states().any(|state| state.body().is_none()) => Searched::Concurrent,
            None => Searched::Complete,
            Some(_) => Searched::OverLimit,
        };
        *settled = found.into_settled();
        match only_links {
            true => Answers { dead_end: others.next(), ..Answers::none(searched) },
            false => Answers { others: others.collect(), ..Answers::none(searched) },
        }
    }

    /// Runs the start again with each other route in the place of a plan. A result counts once the
    /// tables have accepted its whole derivation.
    fn run_other_routes(&self, start: &Term, result: Option<&Term>, answers: &mut Answers) {
        let known: Vec<&Term> = [start].into_iter().chain(result).collect();
        let query = Query::new(start.clone(), None);
        let all = self.in_doubt.get().into_iter().flatten();
        for (&rule, evaluators) in all.filter(|(rule, _)| answers.in_doubt.contains(rule)) {
            let evaluators = evaluators.get_or_init(|| {
                self.evaluator.checked().rerouted(rule).iter().map(Evaluator::new).collect()
            });
            let mut is_compared = !evaluators.is_empty();
            for evaluator in evaluators {
                let end = match evaluator.query(&query, &self.options).outcome {
                    Outcome::Stalled(_) => continue,
                    Outcome::Halted(end) if end.fits_as_term() => Some(end.term()),
                    _ => None,
                };
                if end.as_ref().is_some_and(|end| known.contains(&end)) {
                    continue;
                }
                let confirm = |_| Refiner::new(evaluator, self.options.clone()).refine(&query).ok();
                if let Some(other) = end.filter(|it| self.is_new_end(it, &known)).and_then(confirm)
                {
                    (answers.others, answers.detour) = (vec![other], Some(rule));
                    return;
                }
                is_compared = false;
            }
            answers.compared.extend(is_compared.then_some(rule));
        }
    }

    /// Whether a body surely differs from each of these by more than how far nested computations
    /// have run: in its length, or in an item that is a value in both.
    fn is_new_end(&self, body: &Term, known: &[&Term]) -> bool {
        let is_value = |item| matches!(self.without_a_step(item), None | Some(Outcome::Halted(_)));
        let ours = body.items().map_or(Vec::new(), |items| items.to_vec());
        known.iter().all(|other| {
            let theirs = other.items().map_or(Vec::new(), |items| items.to_vec());
            let mut pairs = ours.iter().cloned().zip(theirs.iter().cloned());
            ours.len() != theirs.len() || pairs.any(|(a, b)| a != b && is_value(a) && is_value(b))
        })
    }

    /// Whether each composite in a body can be built.
    pub(super) fn can_build(&self, body: &Term) -> bool {
        let mut items = body.stored_items().unwrap_or_default().iter().cloned();
        !items.any(|item| matches!(self.without_a_step(item), Some(Outcome::Stalled(_))))
    }

    /// How a composite ends if it may take no step: a value halts, a computation is stopped, and what
    /// cannot be built stalls.
    fn without_a_step(&self, item: Term) -> Option<Outcome> {
        let run = || self.evaluator.run(&item, &Options::default().steps(0)).outcome;
        item.as_atom().is_none().then(run)
    }
}

/// The rules of exclusive overlaps. The evaluator tries each by one route, where the tables may have
/// another that completes.
fn exclusive_rules(checked: &Checked) -> Vec<DefId> {
    let marked: Vec<_> = checked.plans().filter(|(_, rule, _)| rule.overlap_exclusive).collect();
    let sides =
        |rule: &Rule| rule.sequential().map_or(Vec::new(), |(a, b)| vec![a.clone(), b.clone()]);
    let meets = |a, b| sides(a).iter().any(|a| sides(b).iter().any(|b| overlap(a, b)));
    let rules = checked.plans().filter(|(_, rule, _)| marked.iter().any(|it| meets(it.1, rule)));
    rules.map(|(id, ..)| id).collect()
}

impl Answers {
    pub(super) fn none(searched: Searched) -> Answers {
        let (others, dead_end, detour, in_doubt, compared) = Default::default();
        Answers { searched, others, dead_end, detour, in_doubt, compared }
    }

    /// Whether there may be a second answer that a limit has hidden, and none is known.
    pub(super) fn is_open(&self) -> bool {
        self.searched == Searched::OverLimit && self.others.is_empty()
    }
}

/// Where a run has halted, unless that is too large for a term.
pub(super) fn result(verified: &Verified) -> Option<Term> {
    match &verified.run.outcome {
        Outcome::Halted(result) if result.fits_as_term() => Some(result.term()),
        _ => None,
    }
}

pub(super) fn has_fired(verified: &Verified, rule: DefId) -> bool {
    [Way::Forward, Way::Backward].iter().any(|&way| verified.firings.of_definition(rule, way) > 0)
}
