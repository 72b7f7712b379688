//! The checks of `prove`, where there is a solver.

use std::time::Duration;

use aleph_checker::Checked;

use super::{Failure, Proofs, Status, Verifier};
use crate::prove::{self, Prover, Solver, SolverError};

/// The time for all queries together. `aleph prove` lets the user set the limits.
const TIME_LIMIT: Duration = Duration::from_secs(20);

pub(super) fn run(settings: &Verifier, checked: &Checked) -> Proofs {
    let without = |status, summary: String| Proofs { status, summary, failures: Vec::new() };
    if !settings.proofs || !settings.only.is_empty() {
        return without(Status::Skipped, "skipped, as asked".into());
    }
    let proved = Solver::find().and_then(|solver| {
        prove::prove(checked, &mut solver.total_time_limit(TIME_LIMIT), &Prover::new())
    });
    let report = match proved {
        Ok(report) => report,
        Err(error @ SolverError::Missing(..)) => {
            return without(Status::NotExercised, format!("skipped: {error}"));
        }
        Err(error) => return without(Status::Undecided, format!("undecided: {error}")),
    };
    let command = settings.command_for_proofs();
    let (status, summary) = match report.status() {
        prove::Status::Proved => (Status::Passed, report.summary()),
        prove::Status::Refuted => (Status::Failed, report.summary()),
        prove::Status::Undecided => {
            (Status::Undecided, format!("{}; see `{command}`", report.summary()))
        }
    };
    let faults = report.diagnostics().into_iter().filter(|diagnostic| diagnostic.is_error());
    let failures = faults.map(|it| Failure::new(checked.program(), &it, None, command.clone()));
    Proofs { status, summary, failures: failures.collect() }
}
