//! What the verdicts of refinement mean to a user.

use aleph_props::refine::RunVerdict;
use aleph_syntax::{Diagnostic, Program, counted};

use crate::exit::Exit;
use crate::limits::{explain_limit, explain_stall};

/// The exit code and the explanation, unless the query holds.
pub(crate) fn explain(verdict: &RunVerdict, program: &Program) -> Option<(Exit, Diagnostic)> {
    Some(match verdict {
        RunVerdict::Holds => return None,
        RunVerdict::Stalled(stall) => (Exit::Finding, explain_stall(stall, program)),
        RunVerdict::Stopped(stopped) => (Exit::Undecided, explain_limit(stopped, program)),
        RunVerdict::TooLarge(finding) => (Exit::Undecided, finding.diagnostic()),
        RunVerdict::Fault(finding) | RunVerdict::Disagreement(finding) => {
            (Exit::Finding, finding.diagnostic())
        }
    })
}

/// `4 rule applications in 54 steps of the rule tables`.
pub(crate) fn size(firings: &aleph_semantics::Firings) -> String {
    let applications = counted(firings.applications(), "rule application");
    format!("{applications} in {} of the rule tables", counted(firings.steps(), "step"))
}
