//! What is right: our own answers, and the means to hold any answer to the rule tables.

mod cross_check;
mod directed;
mod settle;
mod statics;

use std::fmt;

use aleph_checker::{Checked, StaticChecker};
use aleph_eval::{Evaluator, Options, Outcome, Run};
use aleph_semantics::Tables;
use aleph_syntax::{Loader, Program, Rejection, Term};

pub(crate) use cross_check::{CrossCheck, Trial};
pub(crate) use settle::Ruled;
pub use settle::Ruling;

/// The most work for one search of the tables, unless told otherwise.
pub(crate) const MAX_WORK: u64 = 30_000;

/// A program that our checker accepts, ready to run.
pub(crate) struct Oracle {
    pub(crate) evaluator: Evaluator,
}

/// A program that we reject.
pub(crate) struct Refused {
    /// `syntax`, or the code of the checker's first error.
    pub(crate) code: &'static str,
    pub(crate) message: String,
    /// Whether the checker gave up.
    pub(crate) undecided: bool,
    program: Option<Box<Program>>,
}

/// How a run ended.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Answer {
    /// In this halting term.
    Halted(Term),
    /// In a stall, for this reason. Reasons are not compared.
    Stalled(String),
    /// At the limit on steps.
    OverLimit,
    /// At something that the implementation leaves out. The case is skipped, and counted.
    Unsupported,
}

/// A way in which a program that passes the static checks can have more than one answer.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Fault {
    TwoWay,
    Nested,
    Routes,
}

impl Oracle {
    pub(crate) fn load(source: &str, implicit_dup: bool) -> Result<Oracle, Refused> {
        let loader = Loader::new().primitive("lattice.walk").implicit_dup(implicit_dup);
        let refused = |rejection: Rejection, program: Option<Program>, undecided| {
            let error = rejection.diagnostics.into_iter().find(|d| d.is_error());
            let code = error.as_ref().filter(|_| program.is_some()).map_or("syntax", |e| e.code);
            let message = error.map_or(String::new(), |error| error.message);
            Refused { code, message, undecided, program: program.map(Box::new) }
        };
        let program =
            loader.load_text("program.al", source).map_err(|e| refused(e, None, false))?;
        let program = std::sync::Arc::new(program);
        match StaticChecker::new().warnings(false).check(program.clone()) {
            Ok(checked) => Ok(Oracle { evaluator: Evaluator::new(&checked) }),
            Err(no) => Err(refused(no.rejection, Some((*program).clone()), no.undecided)),
        }
    }

    pub(crate) fn program(&self) -> &Program {
        self.checked().program()
    }

    /// The evaluator's answer, and the number of rules that it applied.
    pub(crate) fn answer(&self, start: &Term, max_steps: u64) -> (Answer, u64) {
        let run = self.evaluator.run(start, &Options::default().steps(max_steps));
        (answer_of(&run), run.steps)
    }

    /// Whether the tables can mark a term as halting.
    pub(crate) fn halts(&self, term: &Term) -> bool {
        Tables::new(self.program()).halts(term)
    }

    fn checked(&self) -> &Checked {
        self.evaluator.checked()
    }
}

/// `accepted`, or the code of the refusal.
pub(crate) fn verdict_name(loaded: &Result<Oracle, Refused>) -> &'static str {
    loaded.as_ref().map_or_else(|refused| refused.code, |_| "accepted")
}

/// Whether a result is short enough to write out. Sharing lets a few steps make a huge one.
pub(crate) fn is_printable(answer: &Answer, max_steps: u64) -> bool {
    let Answer::Halted(term) = answer else { return true };
    u64::from(term.size()) < max_steps.saturating_mul(20).clamp(100_000, u32::MAX.into())
}

fn answer_of(run: &Run) -> Answer {
    use aleph_eval::Reason::{FileRefused, NotSequential};
    match &run.outcome {
        Outcome::Halted(halted) => Answer::Halted(halted.term()),
        Outcome::Stalled(stall) if matches!(stall.reason, FileRefused(_) | NotSequential) => {
            Answer::Unsupported
        }
        Outcome::Stalled(stall) => {
            Answer::Stalled(format!("{}: {}", stall.reason.name(), stall.term.show().brief()))
        }
        Outcome::Stopped(_) => Answer::OverLimit,
    }
}

impl fmt::Display for Answer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Answer::Halted(term) => write!(f, "halts in {}", term.show().brief()),
            Answer::Stalled(reason) if reason.is_empty() => f.write_str("stalls"),
            Answer::Stalled(reason) => write!(f, "stalls: {reason}"),
            Answer::OverLimit => f.write_str("goes over the limit"),
            Answer::Unsupported => f.write_str("does not support the query"),
        }
    }
}

impl Fault {
    /// Its name, and what it means.
    pub(crate) fn words(self) -> (&'static str, &'static str) {
        match self {
            Fault::TwoWay => {
                ("two-way", "The term of a sub-rule can be taken for either of its sides.")
            }
            Fault::Nested => ("nested", "It matters at which end a nested computation rests."),
            Fault::Routes => ("routes", "The routes through a rule do not agree."),
        }
    }
}
