//! What is tested.

use std::fmt;

use aleph_syntax::Term;

/// An interpreter of alethe, to be held against `aleph` and the rule tables.
///
/// A panic in either method is reported as a crash, and the value is then replaced by a new one.
pub trait Implementation {
    /// Reads a program, in place of any earlier one. The text is one file with no imports, and
    /// the prelude is implied.
    fn load(&mut self, source: &str, implicit_dup: bool) -> Result<LoadVerdict, Failure>;

    /// Runs a composite as the query `| …` does: its nested composites first, innermost first.
    ///
    /// It is called only after a program has loaded, and only where `aleph` needs a small part of
    /// `max_steps` rule applications, so an implementation that goes past them should give up.
    fn run(&mut self, start: &Term, max_steps: u64) -> Result<Answer, Failure>;
}

/// What an implementation says of a program.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum LoadVerdict {
    /// It passes the static checks.
    Accepted,
    /// It does not parse, or fails a check, for this reason.
    Rejected(String),
    /// It is loaded, by an implementation that makes no static checks.
    Unchecked,
    /// It uses something that the implementation leaves out. It is skipped, and counted.
    Unsupported,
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

/// Why there is no verdict or answer. All but the last are findings.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Failure {
    /// It did not reply in time.
    Hung(String),
    /// It panicked or exited.
    Crashed(String),
    /// Its reply made no sense.
    Babbled(String),
    /// It could not be started, or the user interrupted. This ends the whole run.
    Unavailable(String),
}

impl fmt::Display for LoadVerdict {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            LoadVerdict::Accepted => f.write_str("accepts the program"),
            LoadVerdict::Rejected(reason) => write!(f, "rejects the program: {reason}"),
            LoadVerdict::Unchecked => f.write_str("loads the program unchecked"),
            LoadVerdict::Unsupported => f.write_str("does not support the program"),
        }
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

impl fmt::Display for Failure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Failure::Hung(detail) => write!(f, "hangs: {detail}"),
            Failure::Crashed(detail) => write!(f, "crashes: {detail}"),
            Failure::Babbled(detail) => write!(f, "babbles: {detail}"),
            Failure::Unavailable(detail) => f.write_str(detail),
        }
    }
}

impl std::error::Error for Failure {}
