//! What `io.file.read` may read.

use std::fs::File;
use std::io::{self, Read};
use std::path::PathBuf;

use super::primitive::failure;
use super::refusal::{Met, premise};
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
        let mut bytes = Vec::new();
        self.open(path)
            .and_then(|file| file.take(MAX_FILE_BYTES + 1).read_to_end(&mut bytes))
            .map_err(|error| unreadable(&error))?;
        premise(bytes.len() as u64 <= MAX_FILE_BYTES, Unmet::FileTooLarge)?;
        String::from_utf8(bytes).map_err(|_| unreadable(&"it is not UTF-8"))
    }

    fn open(&self, path: &str) -> io::Result<File> {
        let refuse = |why| Err(io::Error::other(why));
        let path = match self {
            Files::Denied => return refuse("no file may be read here"),
            Files::Anywhere => PathBuf::from(path).canonicalize()?,
            Files::Below(folder) => {
                let folder = folder.canonicalize()?;
                match folder.join(path).canonicalize() {
                    Ok(path) if path.starts_with(folder) => path,
                    // One answer for both, which tells nothing of what exists outside.
                    _ => return refuse("it is not a file below the working directory"),
                }
            }
        };
        // Opening a pipe would wait for ever.
        if path.is_file() { File::open(path) } else { refuse("it is not a regular file") }
    }
}
