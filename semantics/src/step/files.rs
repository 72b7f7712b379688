//! What `io.file.read` may read.

use std::path::PathBuf;

use aleph_syntax::{Unread, read_confined};

use super::primitive::failure;
use super::refusal::Met;
use crate::Unmet;

/// The largest file, as each character becomes a list cell.
const MAX_FILE_BYTES: u64 = 16 << 20;

/// The files that `io.file.read` may read. A derivation is input from elsewhere, so checking one
/// is confined just as a run is. The default is what lies below the working directory.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Files {
    /// None at all.
    Denied,
    /// Those below this folder, once links are followed. A relative path starts there.
    Below(PathBuf),
    /// Any that the process can read.
    Anywhere,
}

impl Default for Files {
    fn default() -> Files {
        Files::Below(".".into())
    }
}

impl Files {
    pub(crate) fn read(&self, path: &str) -> Met<String> {
        let unreadable =
            |why: &dyn std::fmt::Display| failure(format!("cannot read {path:?}: {why}"));
        let folder = match self {
            Files::Denied => return Err(unreadable(&"no file may be read here")),
            Files::Below(folder) => Some(folder.as_path()),
            Files::Anywhere => None,
        };
        read_confined(path, folder, MAX_FILE_BYTES).map_err(|unread| match (unread, folder) {
            (Unread::TooLarge, _) => Unmet::FileTooLarge,
            (Unread::Outside, _) | (Unread::Missing(_), Some(_)) => {
                unreadable(&"it is not a file below the working directory")
            }
            (Unread::NotRegular, _) => unreadable(&"it is not a regular file"),
            (Unread::NotText, _) => unreadable(&"it is not UTF-8"),
            (Unread::Missing(error) | Unread::Failed(error), _) => unreadable(&error),
        })
    }
}
