//! What `io.file.read` may read.

use std::path::PathBuf;

use aleph_syntax::{Unread, read_confined};

use crate::Reason;

/// The files that a program may read. Only regular files of UTF-8 text are ever read.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Files {
    /// None. Use this when the inputs are generated.
    Denied,
    /// Those below this folder once links are followed. A relative path starts there.
    Below(PathBuf),
    /// Any. A relative path starts in the working directory.
    Anywhere,
}

impl Files {
    /// The text of a file, or `None` if it has more than `most` bytes.
    pub(crate) fn read(&self, path: &str, most: u64) -> Result<Option<String>, Reason> {
        let failed = |why: &dyn std::fmt::Display| {
            Reason::Primitive(format!("cannot read the file {path:?}: {why}"))
        };
        let refused = |why| Err(Reason::FileRefused(why));
        let folder = match self {
            Files::Denied => return refused(format!("this run may read no file, so not {path:?}")),
            Files::Below(folder) => Some(folder.as_path()),
            Files::Anywhere => None,
        };
        read_confined(path, folder, most).map(Some).or_else(|unread| match unread {
            Unread::TooLarge => Ok(None),
            Unread::Outside => {
                refused(format!("the file {path:?} is outside the working directory"))
            }
            Unread::NotRegular => Err(failed(&"it is not a regular file")),
            Unread::NotText => Err(failed(&"it is not UTF-8 text")),
            Unread::Missing(error) | Unread::Failed(error) => Err(failed(&error)),
        })
    }
}
