//! How a command ends.

use std::io;

use aleph_props::batch::{Conclusion, Summary};
use aleph_syntax::{LoadError, Rejection};

/// The exit codes, which scripts rely on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Exit {
    Holds = 0,
    Finding = 1,
    Usage = 2,
    Undecided = 3,
}

impl From<Conclusion> for Exit {
    fn from(conclusion: Conclusion) -> Exit {
        match conclusion {
            Conclusion::Holds => Exit::Holds,
            Conclusion::Fails => Exit::Finding,
            Conclusion::Undecided => Exit::Undecided,
        }
    }
}

/// The flag of every command whose result may be partial.
#[derive(clap::Args, Clone, Copy)]
pub(crate) struct StrictArg {
    /// Exit 3 where the result is only "ok in part"
    #[arg(long)]
    pub(crate) strict: bool,
}

impl StrictArg {
    pub(crate) fn exit(self, summary: &Summary) -> Exit {
        if self.strict { summary.strict_conclusion() } else { summary.conclusion }.into()
    }
}

/// Why a command ended without a report of its own. The console tells the user.
pub(crate) enum Stop {
    Diagnostics(Exit, Rejection),
    Message(Exit, String),
    /// Standard output could not be written.
    Output(io::Error),
}

pub(crate) type Outcome<T = Exit> = Result<T, Stop>;

impl Stop {
    pub(crate) fn usage(message: impl Into<String>) -> Stop {
        Stop::Message(Exit::Usage, message.into())
    }

    /// For the text of an argument, such as a query, that does not parse.
    pub(crate) fn bad_argument(rejection: Rejection) -> Stop {
        Stop::Diagnostics(Exit::Usage, rejection)
    }
}

impl From<Rejection> for Stop {
    fn from(rejection: Rejection) -> Stop {
        Stop::Diagnostics(Exit::Finding, rejection)
    }
}

impl From<LoadError> for Stop {
    fn from(error: LoadError) -> Stop {
        match error {
            LoadError::Rejected(rejection) => rejection.into(),
            LoadError::Unreadable(..) => Stop::usage(error.to_string()),
        }
    }
}
