//! What `io.file.read` may read.

use std::fs::{self, File};
use std::io::{self, Read};
use std::path::{Component, Path, PathBuf};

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
        let found = match self {
            Files::Denied => {
                return Err(Reason::FileRefused(format!(
                    "this run may read no file, so not {path:?}"
                )));
            }
            Files::Below(folder) => {
                below(folder, path).map_err(|e| failed(&e))?.ok_or_else(|| {
                    Reason::FileRefused(format!(
                        "the file {path:?} is outside the working directory"
                    ))
                })?
            }
            Files::Anywhere => PathBuf::from(path),
        };
        // Opening a pipe would wait for ever.
        if !fs::metadata(&found).map_err(|e| failed(&e))?.is_file() {
            return Err(failed(&"it is not a regular file"));
        }
        let mut bytes = Vec::new();
        let read = File::open(&found).and_then(|file| file.take(most + 1).read_to_end(&mut bytes));
        if read.map_err(|e| failed(&e))? as u64 > most {
            return Ok(None);
        }
        String::from_utf8(bytes).map(Some).map_err(|_| failed(&"it is not UTF-8 text"))
    }
}

/// Where a path leads, if that is below the folder. The answer for a path that leaves the folder
/// does not depend on whether its file exists.
fn below(folder: &Path, path: &str) -> io::Result<Option<PathBuf>> {
    let folder = folder.canonicalize()?;
    let whole = folder.join(path);
    let error = match whole.canonicalize() {
        Ok(found) => return Ok(found.starts_with(&folder).then_some(found)),
        Err(error) => error,
    };
    let climbs = whole.components().any(|part| part == Component::ParentDir);
    let nearest = whole.ancestors().find_map(|ancestor| ancestor.canonicalize().ok());
    if !climbs && nearest.is_some_and(|at| at.starts_with(&folder)) { Err(error) } else { Ok(None) }
}
