//! How a command ends.

use std::io;

use aleph_syntax::{LoadError, Rejection};

/// The exit codes, which scripts rely on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Exit {
    Holds = 0,
    Finding = 1,
    Usage = 2,
    Undecided = 3,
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
