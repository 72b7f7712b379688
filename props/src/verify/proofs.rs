//! The checks of `prove`, where there is a solver.

use std::time::{Duration, Instant};

use aleph_checker::Checked;
use aleph_syntax::{Diagnostic, Program};

use super::{Failure, Kind, Proofs, Row, Status, Verifier};
use crate::batch::Elapsed;
use crate::prove::{self, Prover, Reach, Solver, SolverError};

/// The time for all queries together. `aleph prove` lets the user set the limits.
const TIME_LIMIT: Duration = Duration::from_secs(20);

pub(super) fn run(settings: &Verifier, checked: &Checked, rows: &[Row], reach: &Reach) -> Proofs {
    let started = Instant::now();
    let proofs = if !settings.proofs {
        Proofs::new(Status::Skipped, "skipped, as asked".into())
    } else if !settings.only.is_empty() && rows.iter().all(|row| row.kind != Kind::Relation) {
        Proofs::new(Status::Skipped, "skipped, as no relation was chosen".into())
    } else {
        attempt(settings, checked, reach).unwrap_or_else(|error| match error {
            SolverError::Missing(..) => {
                Proofs::new(Status::NotExercised, format!("skipped: {error}"))
            }
            _ => Proofs::new(Status::Undecided, format!("undecided: {error}")),
        })
    };
    Proofs { elapsed: Elapsed(started.elapsed()), ..proofs }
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

fn attempt(settings: &Verifier, checked: &Checked, reach: &Reach) -> Result<Proofs, SolverError> {
    let mut solver = Solver::find()?.total_time_limit(TIME_LIMIT);
    let report = prove::prove(checked, &mut solver, &Prover::new().within(reach.clone()))?;
    let (command, verdict) = (settings.command_for("prove"), report.verdict());
    let (status, summary) = match report.status() {
        prove::Status::Proved if verdict.gaps.is_empty() => (Status::Passed, verdict.message),
        // The cases test what the claims leave out, and their rows say how far.
        prove::Status::Proved => {
            (Status::Passed, format!("proved its claims, but {}", verdict.gaps.join("; ")))
        }
        prove::Status::Refuted => (Status::Failed, verdict.message),
        prove::Status::Undecided => (Status::Undecided, format!("{verdict}; see `{command}`")),
    };
    let faults = report.diagnostics().into_iter().filter(|diagnostic| diagnostic.is_error());
    let failures = faults.map(|it| Failure::new(checked.program(), &it, vec![], command.clone()));
    let (partial, failures) = (report.intended_gaps(), failures.collect());
    Ok(Proofs { partial, failures, ..Proofs::new(status, summary) })
}
