//! What `prove` has proved of relations, against the search and the evaluator.

use std::collections::BTreeMap;

use aleph_checker::plain_matching::compatible;
use aleph_eval::{Evaluator, Outcome as Ending};
use aleph_syntax::{DefId, Program, Term};
use aleph_typing::{Isotype, Typing};

use super::exam::{Checks, Exam, Wrong, holds_values, is_value, quoted};
use crate::prove::{Prover, Reach, Solver, Status, prove};
use crate::soundness;
use crate::theorems::{Outcome, Standing, TheoremReport, Theorems};
use crate::verify::{Totality, infer};
use crate::witness::arguments;

/// The terms that Z3 may unfold for one claim.
const UNFOLD: usize = 8;
/// The prover's work for one claim.
const WORK: u64 = 8_000;
/// How many relations are asked about alone, where the whole program is not proved.
const NARROWED: usize = 3;

/// Nothing tests a claim for the prover, so that a wrong proof cannot be overruled.
pub(super) fn theorems() -> Theorems {
    Theorems::new().refuter(None).work(WORK)
}

/// The claims that are proved, unless the checker has refused a proof on the way.
pub(super) fn proved(report: &TheoremReport) -> Result<Vec<&Outcome>, Wrong> {
    match report.refusals.first() {
        Some(why) => Err(Wrong::new("refused", format!("the checker refuses a proof: {why}"))),
        None => Ok(report.claims.iter().filter(|it| it.standing == Standing::Proved).collect()),
    }
}

impl Exam<'_> {
    pub(super) fn prove(&mut self, evaluator: &Evaluator) -> Checks {
        let Some(mut solver) = self.solver() else { return Ok(()) };
        let (prover, inputs) = (Prover::new().unfold(UNFOLD), self.halting_inputs(evaluator));
        if self.try_proof(evaluator, &mut solver, &prover, &inputs)? {
            return Ok(());
        }
        let mut by_name = BTreeMap::<_, Vec<_>>::new();
        for input in inputs {
            by_name.entry(input.name().map(Term::from)).or_default().push(input);
        }
        for inputs in self.some(NARROWED, by_name.into_values().collect()) {
            let prover = prover.clone().within(Reach::from_roots(self.program(), &[], &inputs));
            self.try_proof(evaluator, &mut solver, &prover, &inputs)?;
        }
        Ok(())
    }

    /// Whether there is a proof. If so, the inputs must bear it out.
    fn try_proof(
        &mut self,
        evaluator: &Evaluator,
        solver: &mut Solver,
        prover: &Prover,
        inputs: &[Term],
    ) -> Result<bool, Wrong> {
        let report = prove(evaluator.checked(), solver, prover)?;
        let findings = &report.findings;
        self.count_many("refutations", (report.status() == Status::Refuted).into());
        if report.status() != Status::Proved || !findings.uncovered.is_empty() {
            return Ok(false);
        }
        self.count("proofs");
        let is_covered =
            |it: &&Term| findings.assumptions.is_empty() || holds_values(evaluator, it);
        for start in inputs.iter().filter(is_covered) {
            self.one_answer(evaluator, start, "it is proved that there is no second answer")?;
        }
        Ok(true)
    }

    pub(super) fn reversible(&mut self, evaluator: &Evaluator) -> Checks {
        let Some(mut solver) = self.solver() else { return Ok(()) };
        let (checked, prover) = (evaluator.checked(), Prover::new().unfold(UNFOLD));
        let report = theorems().reversibility(checked, &mut solver, &prover)?;
        let (proved, typing) = (proved(&report)?, infer(checked));
        let mediators = report.rules.iter().filter(|it| it.standing == Standing::Proved);
        self.count_many("rules with a checked proof", mediators.count() as u64);
        self.count_many("relations not proved", (report.claims.len() - proved.len()) as u64);
        let mut inputs = self.halting_inputs(evaluator);
        inputs.retain(|it| holds_values(evaluator, it));
        // Beyond Z3, a proof may assume that the relations which it is handed are proved too.
        let is_all_proved = proved.len() == report.claims.len();
        for claim in proved.into_iter().filter(|it| is_all_proved || it.assumptions.len() == 1) {
            self.count("relations proved");
            let rules = rules_of(self.program(), &typing, claim);
            let sides = rules.iter().filter_map(|&id| self.program().rule(id)?.sequential());
            let sides = Vec::from_iter(sides.flat_map(|(left, right)| [left, right]));
            for start in inputs.iter().filter(|it| sides.iter().any(|side| compatible(side, it))) {
                self.one_answer(evaluator, start, &format!("{} is proved reversible", claim.name))?;
            }
        }
        Ok(())
    }

    pub(super) fn total(&mut self, evaluator: &Evaluator) -> Checks {
        let (checked, typing) = (evaluator.checked(), infer(evaluator.checked()));
        let theorems = theorems().total(Some(Totality::Both));
        let Ok(report) = theorems.run_typed(checked, &typing) else { return Ok(()) };
        let (proved, given) = (proved(&report)?, self.inputs(None));
        self.count_many("directions not proved", (report.claims.len() - proved.len()) as u64);
        for claim in proved {
            self.count("directions proved");
            let sides =
                isotype_of(self.program(), &typing, claim).into_iter().flat_map(|it| &it.sides);
            for side in sides.filter(|it| it.ty.show().body().hashed().to_string() == claim.types) {
                let grammar = side.grammar();
                let mut inputs = soundness::values(&grammar, self.campaign.batch.seed);
                inputs.extend(given.iter().filter(|it| grammar.contains(it)).cloned());
                inputs.retain(|it| arguments(it).into_iter().all(|it| is_value(evaluator, it)));
                inputs.iter().try_for_each(|start| self.halts(evaluator, start, &claim.name))?;
            }
        }
        Ok(())
    }

    fn halts(&mut self, evaluator: &Evaluator, start: &Term, name: &str) -> Checks {
        let run = self.run(evaluator, start);
        let fault = match run.outcome {
            Ending::Halted(_) if run.steps > 0 => {
                self.count("inputs that halt");
                return Ok(());
            }
            Ending::Halted(_) => "matches no rule",
            Ending::Stalled(_) => "stalls",
            // Only a search can tell a long run from an endless one.
            Ending::Stopped(_) => match self.explore(start) {
                found if found.limit().is_none() && found.ends().len() < 2 => "has no result",
                _ => return Ok(()),
            },
        };
        let what = format!("{name} is proved total, but {} {fault}", quoted(start));
        Err(Wrong::new("stall", what).from(start))
    }

    fn halting_inputs(&mut self, evaluator: &Evaluator) -> Vec<Term> {
        let inputs = self.inputs(Some(evaluator));
        inputs.into_iter().filter(|it| self.tables.halts(it)).collect()
    }
}

fn isotype_of<'t>(program: &Program, typing: &'t Typing, claim: &Outcome) -> Option<&'t Isotype> {
    let is_there = |it: &Isotype| program.sources().file_and_line(it.span) == claim.place;
    typing.isotypes().iter().find(|it| it.name == claim.name && is_there(it))
}

/// Rules that a claim is surely about. A generated program has one on each line.
fn rules_of(program: &Program, typing: &Typing, claim: &Outcome) -> Vec<DefId> {
    let there =
        program.running().map(|(id, _)| id).filter(|&id| program.place_of(id) == claim.place);
    isotype_of(program, typing, claim).map_or_else(|| there.collect(), |it| it.rules.clone())
}
