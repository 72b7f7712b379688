//! Testing an `-- expect` comment that holds a query.

use aleph_eval::{Outcome, Reason};
use aleph_syntax::{Atom, Diagnostic, Expectation, Query};

use super::report::{Failure, Row};
use super::session::Session;

impl Session<'_> {
    pub(super) fn test_expectation(&self, expectation: &Expectation, row: &mut Row) {
        let Expectation { query, stalls, span, .. } = expectation;
        row.counts.cases += 1;
        let what_happens =
            match self.examiner.evaluator.query(query, &self.settings.options).outcome {
                Outcome::Stopped(_) => return row.counts.over_limit += 1,
                Outcome::Halted(_) if !stalls => return row.counts.halted += 1,
                Outcome::Halted(halted) => {
                    format!("it halts at `{}`", halted.term().show().body().brief())
                }
                Outcome::Stalled(stall) => match self.examiner.why_unrunnable(&stall) {
                    Some(why) => {
                        row.explain(why);
                        return row.counts.unrunnable += 1;
                    }
                    // A misspelt relation stalls too, which shows nothing about the right one.
                    None if *stalls => match self.unknown_relation(query) {
                        Some(called) if stall.reason == Reason::NotHalting => {
                            row.explain(&format!("nothing is called `{called}`"));
                            return row.counts.unrunnable += 1;
                        }
                        _ => return row.counts.stalled += 1,
                    },
                    None => stall.diagnostic(self.program).message,
                },
            };
        let message = if *stalls { "this was to stall" } else { "this is not the result" };
        let diagnostic = Diagnostic::error("expect", message).at(*span, "").note(what_happens);
        let command = self.settings.command_for_row(&row.place);
        row.counts.failed += 1;
        row.failures.push(Failure::new(self.program, &diagnostic, vec![query.clone()], command));
    }

    /// The relation that a query calls, if no halting pattern has its name.
    fn unknown_relation(&self, query: &Query) -> Option<Atom> {
        let called = query.start.name().filter(|_| query.expected.is_some())?;
        let mut halting = self.program.running().filter_map(|(_, it)| it.as_halting());
        halting.all(|it| it.pattern.name() != Some(called)).then_some(called)
    }
}
