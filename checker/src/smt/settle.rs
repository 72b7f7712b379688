//! Settles one goal: the cheap arguments first, then ever deeper unfolding.

use super::goal::Goal;
use super::script::{Model, Script, all, is_digit};
use super::solver::{Answer, Solver, SolverError};
use super::theory::Theory;
use super::unfold::{OPEN, Unfolding};
use super::witness::Draft;
use super::{Assumption, Basis, ClaimVerdict, Doubt, Oracle, Proof, Witness};

/// How many models to try, where one is not confirmed.
const ATTEMPTS: usize = 3;

const FOR_PROOF: &str = "is there a second answer? With `open` asserted, unsat is a proof.";
const FOR_TYPED_PROOF: &str = "has a well-typed input a second answer? Here unsat is a proof.";
const FOR_WITNESS: &str = "is there a witness? With `open` denied, unsat is only a bounded result.";

pub(super) struct Settler<'a> {
    pub(super) theory: &'a Theory<'a>,
    pub(super) solver: &'a mut Solver,
    pub(super) oracle: &'a dyn Oracle,
    pub(super) unfold: usize,
}

type Settled<T = ClaimVerdict> = Result<T, SolverError>;

impl Settler<'_> {
    /// A proof on the basis of [`Basis::Bijection`] is provisional, until its rules are trusted.
    pub(super) fn settle(&mut self, goal: &Goal) -> Settled {
        if matches!(goal, Goal::TwoWay(_)) && self.is_immobile(goal)? {
            return Ok(proved(Basis::Immobile, None));
        }
        if goal.has_no_run(self.theory) {
            return Ok(proved(Basis::NoRun, None));
        }
        let untyped = self.deepen(goal, true)?;
        let open =
            !matches!(goal, Goal::Triangle(_)) && !matches!(untyped, ClaimVerdict::Proved(_));
        if open && self.holds_if_well_typed(goal)? {
            return Ok(proved(Basis::Bijection, Some(Assumption::WellTyped)));
        }
        Ok(untyped)
    }

    fn is_immobile(&mut self, goal: &Goal) -> Settled<bool> {
        let mut script = goal.script(self.theory, "can a halting term fit both sides, and move?");
        let (formula, _) = goal.can_move(self.theory, &mut script);
        Ok(matches!(self.solver.ask(&script, &formula)?, Answer::Unsat))
    }

    fn holds_if_well_typed(&mut self, goal: &Goal) -> Settled<bool> {
        let (theory, id) = (self.theory, goal.rules()[0]);
        let isotypes = theory.rule(id).sequential().and_then(|_| self.oracle.isotypes(id));
        let Some(isotypes) = isotypes.filter(|it| it.callers_checked || !theory.is_called(id))
        else {
            return Ok(false);
        };
        let mut unfolding = Unfolding::new(theory, goal.script(theory, FOR_TYPED_PROOF));
        let denial = all([goal.typed_denial(&isotypes, &mut unfolding), OPEN.into()]);
        unfolding.unfold(self.unfold);
        Ok(matches!(self.solver.ask(&unfolding.script, &denial)?, Answer::Unsat))
    }

    /// Looks for a proof, if asked to, and for a witness, at each of a series of budgets.
    pub(super) fn deepen(&mut self, goal: &Goal, mut for_proof: bool) -> Settled {
        let start = |asks| Unfolding::new(self.theory, goal.script(self.theory, asks));
        let mut proof = start(FOR_PROOF);
        let denial = all([goal.denial(&mut proof), OPEN.into()]);
        let searches = [0, 1].into_iter().filter_map(|head| {
            let mut unfolding = start(FOR_WITNESS);
            Some((unfolding.draft(goal, head)?, unfolding))
        });
        let mut searches: Vec<(Draft, Unfolding)> = searches.collect();
        let (mut doubt, mut budget) = (None, 0);
        loop {
            if for_proof {
                proof.unfold(budget);
                match self.solver.ask(&proof.script, &denial)? {
                    Answer::Unsat => return Ok(proved(Basis::Bijection, None)),
                    Answer::Sat(_) => for_proof = !proof.is_whole(),
                    Answer::Unknown(limit) => {
                        (for_proof, doubt) = (false, Some(Doubt::Limit(limit)))
                    }
                }
            }
            for (draft, mut unfolding) in std::mem::take(&mut searches) {
                unfolding.unfold(budget);
                let looks = budget > 0 || unfolding.is_whole();
                match if looks { self.find(&draft, &mut unfolding)? } else { None } {
                    Some(ClaimVerdict::Unknown(Doubt::Limit(limit))) => {
                        doubt = Some(Doubt::Limit(limit));
                        continue;
                    }
                    Some(ClaimVerdict::Unknown(other)) => doubt = Some(other),
                    Some(refuted) => return Ok(refuted),
                    None => {}
                }
                if !unfolding.is_whole() {
                    searches.push((draft, unfolding));
                }
            }
            if searches.is_empty() && !for_proof {
                return Ok(ClaimVerdict::Unknown(doubt.unwrap_or(Doubt::Beyond)));
            }
            if budget == self.unfold {
                return Ok(ClaimVerdict::Unknown(doubt.unwrap_or(Doubt::Bounded(budget))));
            }
            budget = budget.saturating_mul(4).max(8).min(self.unfold);
        }
    }

    /// None if the part that is unfolded holds no witness.
    fn find(&mut self, draft: &Draft, unfolding: &mut Unfolding) -> Settled<Option<ClaimVerdict>> {
        let (mut facts, mut verdict) = (vec![draft.0.clone(), unfolding.closed()], None);
        for _ in 0..ATTEMPTS {
            let witness = match self.solver.ask(&unfolding.script, &all(facts.clone()))? {
                Answer::Sat(model) => self.tidy(model, draft, &facts, &mut unfolding.script)?,
                Answer::Unsat => break,
                Answer::Unknown(limit) => {
                    return Ok(Some(ClaimVerdict::Unknown(Doubt::Limit(limit))));
                }
            };
            match self.oracle.confirm(&witness) {
                Ok(()) => return Ok(Some(ClaimVerdict::Refuted(witness))),
                Err(reason) => verdict = Some(ClaimVerdict::Unknown(Doubt::Unconfirmed(reason))),
            }
            facts.push(unfolding.script.differ(&draft.1.input.body, &witness.input.body));
        }
        Ok(verdict)
    }

    /// The solver fills free places with any term. A reader does better with results that differ,
    /// and with small numbers.
    fn tidy(
        &mut self,
        mut model: Model,
        (_, witness): &Draft,
        facts: &[String],
        script: &mut Script,
    ) -> Settled<Witness> {
        let mut facts = facts.to_vec();
        let results = witness.results();
        let pairs = (0..results.len()).flat_map(|b| (0..b).map(move |a| [a, b]));
        let pairs: Vec<_> = pairs.map(|pair| pair.map(|at| &results[at])).collect();
        facts.push(all(pairs.iter().map(|[a, b]| script.differ(a, b))));
        if pairs.iter().any(|[a, b]| model.value(a) == model.value(b)) {
            match self.solver.ask(script, &all(facts.clone()))? {
                Answer::Sat(apart) => model = apart,
                _ => _ = facts.pop(),
            }
        }
        let free = witness.input.body.variables();
        if free.iter().all(|&var| model.value(&var.into()).is_nat()) {
            return Ok(witness.in_model(&model));
        }
        let digits = free.into_iter().map(is_digit);
        Ok(match self.solver.ask(script, &all(digits.chain(facts)))? {
            Answer::Sat(tidier) => witness.in_model(&tidier),
            _ => witness.in_model(&model),
        })
    }
}

fn proved(basis: Basis, assumption: Option<Assumption>) -> ClaimVerdict {
    ClaimVerdict::Proved(Proof { basis, assumptions: Vec::from_iter(assumption) })
}
