//! Where a hypothesis fails, tries a few small inputs for a second answer.

use std::collections::BTreeSet;

use aleph_syntax::{DefId, SourceKind, Term};
use indexmap::IndexSet;

use super::hypotheses::Hypotheses;
use super::theory::{Site, Theory};
use super::{Application, Assumption, Claim, ClaimVerdict, Kind, Oracle, Placed, Witness};

/// How many inputs are tried on each side of a rule.
const INPUTS: usize = 24;
/// How many values a variable ranges over, and how many rules those are taken from.
const VALUES: usize = 12;
const SOURCES: usize = 32;

/// The work that any input gets.
const LEAST_WORK: u64 = 10_000;

/// Looks for second answers. The first inputs get more work, so a small program is searched
/// well and a large one quickly.
pub(super) struct Trials<'a> {
    theory: &'a Theory<'a>,
    oracle: &'a dyn Oracle,
    /// Rules whose second answers may be known already, intended, or ruled out by an isotype.
    unsettled: BTreeSet<DefId>,
    /// The work for each of the next inputs.
    work: Box<dyn Iterator<Item = u64>>,
}

impl<'a> Trials<'a> {
    pub(super) fn new(theory: &'a Theory<'a>, oracle: &'a dyn Oracle, claims: &[Claim]) -> Self {
        let is_unsettled = |claim: &&Claim| match &claim.verdict {
            ClaimVerdict::Proved(proof) => proof.assumptions.contains(&Assumption::WellTyped),
            ClaimVerdict::Refuted(_) => true,
            ClaimVerdict::Unknown(_) => claim.intended,
        };
        let unsettled = claims.iter().filter(is_unsettled).flat_map(|it| it.rules.clone());
        let work = Box::new(std::iter::empty());
        Trials { theory, oracle, unsettled: unsettled.collect(), work }
    }

    /// A refuted claim for each rule that fails a hypothesis and is seen to have a second answer.
    pub(super) fn run(mut self, hypotheses: &Hypotheses) -> Vec<Claim> {
        let failing = hypotheses.failing().map(|(id, _)| id);
        let (exposed, others): (Vec<_>, _) =
            failing.partition(|id| hypotheses.exposed.contains(id));
        let mut claims = Vec::new();
        // Nested computations multiply the states of a search.
        for (rules, work, inputs) in [(exposed, 400_000, 4 * INPUTS), (others, 100_000, 2 * INPUTS)]
        {
            self.work = Box::new(std::iter::repeat_n(work, inputs));
            claims.extend(rules.into_iter().filter_map(|id| self.refute(id)));
        }
        claims
    }

    /// The library is left alone, as it has been tested far harder.
    fn refute(&mut self, id: DefId) -> Option<Claim> {
        let Trials { theory, oracle, unsettled, work } = self;
        let theory = *theory;
        let span = theory.rule(id).span;
        if theory.program.sources().kind(span) == SourceKind::Library {
            return None;
        }
        let below = closure(id, |id| theory.callees(id));
        if below.iter().any(|id| unsettled.contains(id) || theory.rule(*id).sequential().is_none())
        {
            return None;
        }
        let values = values(theory, &below);
        let neighbours = |id| {
            let sides =
                heads(theory, id).flat_map(|head| theory.movers.fitting(theory.pattern(head)));
            sides.map(|(_, side)| side.definition).collect()
        };
        let sides = closure(id, neighbours).into_iter().flat_map(|id| heads(theory, id));
        let starts = sides.filter(|&side| theory.halting.fits(theory.pattern(side))).take(4);
        let mut inputs = starts.flat_map(|side| {
            instances(theory.written(side), &values).map(move |input| (side.definition(), input))
        });
        inputs.find_map(|(rule, input)| {
            let answers = oracle.two_answers(rule, &input, work.next().unwrap_or(LEAST_WORK))?;
            let placed = |body: &Term| Placed { context: Term::UNIT, body: body.clone() };
            let applications = answers.iter().map(|answer| Application {
                rule,
                from: vec![placed(&input)],
                to: vec![placed(answer)],
                calls: Vec::new(),
            });
            let applications = applications.collect();
            let witness = Witness { input: placed(&input), halting: true, applications };
            oracle.confirm(&witness).ok()?;
            unsettled.insert(id);
            Some(Claim {
                kind: Kind::SecondAnswer,
                rules: vec![id],
                spans: vec![span],
                term: input,
                intended: false,
                exclusive: false,
                verdict: ClaimVerdict::Refuted(witness),
            })
        })
    }
}

fn heads<'a>(theory: &'a Theory, id: DefId) -> impl Iterator<Item = Site> + 'a {
    theory.sites_of(id).into_iter().filter(|site| matches!(site, Site::Head(_)))
}

/// The nearest first.
fn closure(start: DefId, next: impl Fn(DefId) -> BTreeSet<DefId>) -> Vec<DefId> {
    let (mut found, mut visited) = (IndexSet::from([start]), 0);
    while let Some(&id) = found.get_index(visited) {
        found.extend(next(id));
        visited += 1;
    }
    Vec::from_iter(found)
}

/// Zero, then what the heads of these rules ask for, then more numbers. The patterns are blurred,
/// so no value is a computation that the program would not have made itself.
fn values(theory: &Theory, rules: &[DefId]) -> Vec<Term> {
    let mut asked = Vec::new();
    for head in rules.iter().take(SOURCES).flat_map(|&id| heads(theory, id)) {
        let Some([first, middle @ .., last]) = theory.pattern(head).stored_items() else {
            continue;
        };
        let parameters = [first, last].map(|end| end.stored_items().and_then(|it| it.get(1..)));
        asked.extend(parameters.into_iter().flatten().flatten().chain(middle));
    }
    let ground = asked.into_iter().map(|it| it.substitute(|_| Some(Term::from(0))));
    let all = [Term::from(0)].into_iter().chain(ground).chain((1..VALUES as u64).map(Term::from));
    IndexSet::<Term>::from_iter(all).into_iter().take(VALUES).collect()
}

/// Instances that use the first value alone, then the first two, and so on.
fn instances<'a>(pattern: &'a Term, values: &'a [Term]) -> impl Iterator<Item = Term> + 'a {
    let variables = pattern.variables();
    let count = variables.len();
    let choices = (1..=values.len()).flat_map(move |base| {
        let numbers = 0..base.saturating_pow(count as u32);
        let digits = numbers.map(move |number| {
            let shifted = std::iter::successors(Some(number), move |rest| Some(rest / base));
            shifted.map(|rest| rest % base).take(count).collect::<Vec<_>>()
        });
        digits.filter(move |digits| base == 1 || digits.contains(&(base - 1)))
    });
    choices.take(INPUTS).map(move |digits| {
        let position = |var| variables.iter().position(|&it| it == var);
        pattern.substitute(|var| Some(values[digits[position(var)?]].clone()))
    })
}
