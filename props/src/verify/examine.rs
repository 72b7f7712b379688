//! The checks on one run: refinement both ways, the round trip and, on request, totality.

use aleph_eval::{Evaluator, Options, Outcome, Reason, Stall};
use aleph_semantics::Way;
use aleph_semantics::search::{Limits, Search};
use aleph_syntax::{DefId, Diagnostic, Query, Term};

use crate::refine::{Refiner, Verdict, Verified};

/// About what the search spends on one rule application.
const WORK_PER_STEP: u64 = 300;
/// How much more work a search gets if it has a spare sub-rule to try, which no run does.
const SPARE_FACTOR: u64 = 10;
/// The most further answers that a message lists.
const ANSWERS_SHOWN: usize = 3;

pub(super) const CONCURRENT: &str = "it needs a concurrent rule; see `aleph explore`";

/// What the checks on one query found.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Examined {
    /// The run, its derivation and its way back.
    pub verified: Verified,
    /// How the search for a second answer went.
    pub searched: Searched,
    /// The property that fails, if any does. Its code names the property.
    pub failure: Option<Diagnostic>,
}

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

pub(super) struct Examiner<'a> {
    pub(super) evaluator: &'a Evaluator,
    refiner: &'a Refiner<'a>,
    search: Search<'a>,
    work: u64,
    /// The rules whose routes leave out a sub-rule.
    pub(super) spare: Vec<DefId>,
}

impl<'a> Examiner<'a> {
    pub(super) fn new(
        evaluator: &'a Evaluator,
        refiner: &'a Refiner<'a>,
        work: u64,
    ) -> Examiner<'a> {
        let spare = evaluator.checked().plans().filter(|(_, rule, plan)| {
            (0..rule.sub_rules.len()).any(|at| plan.moves().iter().all(|step| step.sub_rule != at))
        });
        let spare = spare.map(|(id, ..)| id).collect();
        Examiner { evaluator, refiner, search: Search::new(refiner.tables()), work, spare }
    }

    pub(super) fn examine(&self, query: &Query, total: bool) -> Examined {
        let verified = self.refiner.verify(query);
        let start = &query.start;
        let result = match &verified.run.outcome {
            Outcome::Halted(result) if result.fits_as_term() => Some(result.term()),
            _ => None,
        };
        let (searched, others) = self.other_answers(start, result.as_ref(), &verified);
        let answers = listed(&others);
        let failure = match &verified.verdict {
            Verdict::Fault(finding) if !others.is_empty() => {
                Some(finding.diagnostic().note(second_answer(start, result.as_ref(), &answers)))
            }
            Verdict::Fault(finding) | Verdict::Disagreement(finding) => Some(finding.diagnostic()),
            _ if !others.is_empty() => Some(
                Diagnostic::error("second-answer", second_answer(start, result.as_ref(), &answers))
                    .help("`aleph explore` shows the way there"),
            ),
            Verdict::Stalled(stall) if self.why_unrunnable(stall).is_some() => None,
            Verdict::Stalled(stall) if matches!(stall.reason, Reason::Ambiguous(_)) => {
                Some(self.stalled("ambiguous", stall))
            }
            Verdict::Stalled(stall) if total => Some(self.stalled("not-total", stall)),
            Verdict::Holds if total && verified.run.steps == 0 => {
                Some(Diagnostic::error("not-total", format!("no rule moves {}", quoted(start))))
            }
            _ => None,
        };
        Examined { verified, searched, failure }
    }

    /// Why this stall says nothing about the program, if it does not.
    pub(super) fn why_unrunnable(&self, stall: &Stall) -> Option<&'static str> {
        let is_exclusive = |&rule: &DefId| {
            let rule = self.evaluator.program().definition(rule).and_then(|it| it.as_rule());
            rule.is_some_and(|rule| rule.overlap_exclusive)
        };
        match stall.reason {
            Reason::FileRefused(_) => Some("it reads a file that it may not read here"),
            Reason::NotSequential => Some(CONCURRENT),
            Reason::Ambiguous(ref rules) if rules.iter().any(is_exclusive) => None,
            Reason::Ambiguous(_) if !self.evaluator.checked().is_deterministic() => {
                Some("it meets an intended overlap; see `aleph explore`")
            }
            _ => None,
        }
    }

    fn stalled(&self, code: &'static str, stall: &Stall) -> Diagnostic {
        let mut diagnostic = stall.diagnostic(self.evaluator.program());
        diagnostic.code = code;
        diagnostic
    }

    /// A term for each end that the tables reach, but for the start and the result.
    fn other_answers(
        &self,
        start: &Term,
        result: Option<&Term>,
        verified: &Verified,
    ) -> (Searched, Vec<Term>) {
        let is_comparable = match &verified.run.outcome {
            Outcome::Halted(_) if result.is_none() => return (Searched::OverLimit, Vec::new()),
            Outcome::Halted(_) => true,
            Outcome::Stalled(stall) => {
                !matches!(stall.reason, Reason::QueryMismatch { .. } | Reason::Ambiguous(_))
                    && self.why_unrunnable(stall).is_none()
                    && self.refiner.tables().halts(start)
                    && !self.nested(start).any(|it| matches!(it, Outcome::Stalled(_)))
            }
            Outcome::Stopped(_) => false,
        };
        if !is_comparable {
            return (Searched::NotTried, Vec::new());
        }
        if verified.run.steps >= self.work.div_ceil(WORK_PER_STEP) {
            return (Searched::OverLimit, Vec::new());
        }
        let factor =
            if self.spare.iter().any(|&rule| has_fired(verified, rule)) { SPARE_FACTOR } else { 1 };
        let found = self
            .search
            .explore_term(start, Limits::default().work(self.work.saturating_mul(factor)));
        let is_known = |term: &Term| term == start || Some(term) == result;
        let others = found.ends().into_iter().filter_map(|end| {
            let terms = end.into_iter().filter_map(|state| found.state(state).body().cloned());
            let terms: Vec<Term> = terms.collect();
            terms.first().filter(|_| !terms.iter().any(is_known)).cloned()
        });
        let mut others: Vec<Term> = others.collect();
        let is_concurrent = found.states().any(|state| state.body().is_none());
        let searched = match found.limit() {
            _ if is_concurrent => Searched::Concurrent,
            None => Searched::Complete,
            Some(_) => Searched::OverLimit,
        };
        if found.limit().is_none() {
            return (searched, others);
        }
        // A fault often connects endlessly many terms, so what was found before the limit counts.
        // But then a known end may not yet be joined with the other states of its nested runs.
        let mut known = [start].into_iter().chain(result).flat_map(|body| self.nested(body));
        if !others.is_empty() && known.any(|outcome| !matches!(outcome, Outcome::Halted(_))) {
            others.clear();
        }
        (searched, others)
    }

    /// How each composite in a body ends if it may take no step: a value halts, a computation is
    /// stopped, and what cannot be built stalls.
    fn nested(&self, body: &Term) -> impl Iterator<Item = Outcome> {
        let items = body.stored_items().unwrap_or_default().iter();
        let composites = items.filter(|item| item.as_atom().is_none());
        composites.map(|item| self.evaluator.run(item, &Options::default().steps(0)).outcome)
    }
}

pub(super) fn has_fired(verified: &Verified, rule: DefId) -> bool {
    [Way::Forward, Way::Backward].iter().any(|&way| verified.firings.of_definition(rule, way) > 0)
}

fn second_answer(start: &Term, result: Option<&Term>, answers: &str) -> String {
    let start = quoted(start);
    match result.map(quoted) {
        Some(result) => format!(
            "a second answer: {start} runs to {result}, but the rule tables also connect it to {answers}"
        ),
        None => format!("{start} stalls, but the rule tables connect it to {answers}"),
    }
}

fn listed(answers: &[Term]) -> String {
    let mut shown: Vec<_> = answers.iter().take(ANSWERS_SHOWN).map(quoted).collect();
    if answers.len() > ANSWERS_SHOWN {
        shown.push("and more".into());
    }
    shown.join(", ")
}

fn quoted(body: &Term) -> String {
    format!("`{}`", body.show().body().brief())
}
