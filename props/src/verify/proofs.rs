//! A short effort at what `prove` does.

use std::time::{Duration, Instant};

use aleph_checker::Checked;
use aleph_syntax::{Diagnostic, Program, counted};
use aleph_typing::Typing;

use super::{Failure, Kind, Proofs, Row, Status, Verifier};
use crate::batch::Elapsed;
use crate::prove::{self, Prover, Reach, Solver, SolverError};
use crate::theorems::{ClaimKind, Outcome, Standing, TheoremReport, Theorems};

/// The time for all queries together. `aleph prove` lets the user set the limits.
const TIME_LIMIT: Duration = Duration::from_secs(20);

/// Z3's verdict, and what came of each claim that was tried.
pub(super) fn run(
    settings: &Verifier,
    typed: (&Checked, &Typing),
    rows: &[Row],
    reach: &Reach,
) -> (Proofs, Vec<Outcome>) {
    let (started, mut outcomes) = (Instant::now(), Vec::new());
    let theorems = Theorems::brief().laws(true).total(settings.total).only(settings.only.clone());
    if settings.proofs && settings.given.is_empty() {
        outcomes = theorems.run_typed(typed.0, typed.1).map_or(Vec::new(), |it| it.claims);
    }
    let proofs = if !settings.proofs {
        Proofs::new(Status::Skipped, "skipped, as asked".into())
    } else if !settings.only.is_empty() && rows.iter().all(|row| row.kind != Kind::Relation) {
        Proofs::new(Status::Skipped, "skipped, as no relation was chosen".into())
    } else {
        let found = Solver::find().and_then(|solver| {
            let (reach, mut solver) = (Some(reach.clone()), solver.total_time_limit(TIME_LIMIT));
            theorems.reversibility_within(reach, typed, &mut solver, &Prover::new())
        });
        match found {
            Ok((mut reversible, by_z3)) => {
                let proofs = judged(settings, typed.0.program(), &reversible, &by_z3);
                // The mark has no room for "on well-typed inputs".
                reversible.claims.iter_mut().filter(|it| !it.types.is_empty()).for_each(|it| {
                    it.standing = Standing::Open;
                });
                outcomes.append(&mut reversible.claims);
                proofs
            }
            Err(error @ SolverError::Missing(..)) => {
                Proofs::new(Status::NotExercised, format!("skipped: {error}"))
            }
            Err(error) => Proofs::new(Status::Undecided, format!("undecided: {error}")),
        }
    };
    (Proofs { elapsed: Elapsed(started.elapsed()), ..proofs }, outcomes)
}

impl Row {
    /// Notes each kind of claim of which all about this row are proved.
    pub(super) fn note_proofs(&mut self, outcomes: &[Outcome]) {
        let is_own = |it: &&Outcome| {
            (&it.name, &it.place) == (&self.name, &self.place)
                && self.kind == if it.kind == ClaimKind::Law { Kind::Law } else { Kind::Relation }
        };
        let (proved, open): (Vec<_>, Vec<_>) =
            outcomes.iter().filter(is_own).partition(|it| it.standing == Standing::Proved);
        let kinds = proved.iter().map(|it| it.kind);
        self.proved = kinds.filter(|&kind| open.iter().all(|it| it.kind != kind)).collect();
    }
}

impl Failure {
    /// A fault that `aleph prove` has found.
    pub(crate) fn of_proof(
        program: &Program,
        fault: &Diagnostic,
        settings: Option<&Verifier>,
    ) -> Failure {
        let command = settings.map_or_else(|| "aleph prove".into(), |it| it.command_for("prove"));
        Failure::new(program, fault, Vec::new(), command)
    }
}

impl Proofs {
    fn new(status: Status, summary: String) -> Proofs {
        let (partial, failures, elapsed) = Default::default();
        Proofs { status, summary, partial, failures, elapsed }
    }
}

fn judged(
    settings: &Verifier,
    program: &Program,
    reversible: &TheoremReport,
    by_z3: &prove::Report,
) -> Proofs {
    let (command, mut verdict) = (settings.command_for("prove"), by_z3.verdict());
    let count = |all: &[Outcome], standing| all.iter().filter(|it| it.standing == standing).count();
    let open = count(&reversible.claims, Standing::Open);
    if open > 0 && by_z3.findings.uncovered.is_empty() && by_z3.intended_gaps().is_empty() {
        verdict.gaps.push(format!("reversibility is not proved for {}", counted(open, "relation")));
    }
    let (status, summary) = match (by_z3.status(), count(&reversible.rules, Standing::Proved)) {
        (prove::Status::Proved, 0) if verdict.gaps.is_empty() => (Status::Passed, verdict.message),
        (prove::Status::Proved, rules) if verdict.gaps.is_empty() => {
            let help = format!("with a checked proof for {}", counted(rules, "rule"));
            (Status::Passed, format!("{}, {help}", verdict.message))
        }
        // The cases test what the claims leave out, and their rows say how far.
        (prove::Status::Proved, _) => {
            (Status::Passed, format!("proved its claims, but {}", verdict.gaps.join("; ")))
        }
        (prove::Status::Refuted, _) => (Status::Failed, verdict.message),
        (prove::Status::Undecided, _) => (Status::Undecided, format!("{verdict}; see `{command}`")),
    };
    let faults = by_z3.diagnostics().into_iter().filter(|diagnostic| diagnostic.is_error());
    let failures = faults.map(|it| Failure::new(program, &it, vec![], command.clone()));
    let (partial, failures) = (by_z3.intended_gaps(), failures.collect());
    Proofs { partial, failures, ..Proofs::new(status, summary) }
}
