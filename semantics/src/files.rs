//! What `io.file.read` may read.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

/// The largest file, as each character becomes a list cell.
const MAX_FILE_BYTES: u64 = 16 << 20;

/// The files that `io.file.read` may read. A derivation is input from elsewhere, so checking one
/// is confined just as a run is.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Files {
    /// None at all.
    Denied,
    /// Those below the working directory, once links are followed.
    #[default]
    BelowWorkingDirectory,
    /// Any that the process can read.
    Anywhere,
}

impl Files {
    pub(crate) fn read(self, path: &str) -> Result<String, String> {
        self.try_read(Path::new(path)).map_err(|error| format!("cannot read {path:?}: {error}"))
    }

    fn try_read(self, path: &Path) -> io::Result<String> {
        let refuse = |why| Err(io::Error::other(why));
        let path = match (self, path.canonicalize()) {
            (Files::Denied, _) => return refuse("no file may be read here"),
            (Files::Anywhere, found) => found?,
            (Files::BelowWorkingDirectory, found) => {
                let here = std::env::current_dir()?.canonicalize()?;
                // One answer for both, which tells nothing of what exists outside.
                match found {
                    Ok(path) if path.starts_with(here) => path,
                    _ => return refuse("it is not a file below the working directory"),
                }
            }
        };
        if !path.is_file() {
            return refuse("it is not a regular file");
        }
        let mut bytes = Vec::new();
        File::open(path)?.take(MAX_FILE_BYTES + 1).read_to_end(&mut bytes)?;
        if bytes.len() as u64 > MAX_FILE_BYTES {
            return refuse("it is larger than 16 MiB");
        }
        String::from_utf8(bytes).or_else(|_| refuse("it is not UTF-8"))
    }
}
