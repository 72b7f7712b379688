//! What is tested.

use std::fmt;

use aleph_syntax::Term;

use super::Answer;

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

/// Why there is no verdict or answer. All but the last are findings.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Failure {
    /// It did not reply in time.
    #[error("hangs: {0}")]
    Hung(String),
    /// It panicked or exited.
    #[error("crashes: {0}")]
    Crashed(String),
    /// Its reply made no sense.
    #[error("babbles: {0}")]
    Babbled(String),
    /// It could not be started, or the user interrupted. This ends the whole run.
    #[error("{0}")]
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
