//! Reading a file that a program names: the one sandbox of the evaluator and the rule tables.

use std::fs::{self, File};
use std::io::{self, Read};
use std::path::{Component, Path, PathBuf};

/// Why a file was not read.
#[derive(Debug)]
pub enum Unread {
    /// The path leaves the folder. This does not depend on whether its file exists.
    Outside,
    /// The path leads to nothing.
    Missing(io::Error),
    /// It is a folder, a pipe or a device.
    NotRegular,
    /// It has more bytes than were asked for.
    TooLarge,
    /// It is not UTF-8.
    NotText,
    /// Reading failed.
    Failed(io::Error),
}

/// The text of a regular file of at most `most` bytes. If there is a `folder`, then a relative path
/// starts there, and the file must be below it once links are followed.
pub fn read_confined(path: &str, folder: Option<&Path>, most: u64) -> Result<String, Unread> {
    let found = folder.map_or_else(|| Ok(path.into()), |folder| below(folder, path))?;
    // Opening a pipe would wait for ever.
    if !fs::metadata(&found).map_err(Unread::Missing)?.is_file() {
        return Err(Unread::NotRegular);
    }
    let mut bytes = Vec::new();
    let read = File::open(&found).and_then(|file| file.take(most + 1).read_to_end(&mut bytes));
    if read.map_err(Unread::Failed)? as u64 > most {
        return Err(Unread::TooLarge);
    }
    String::from_utf8(bytes).map_err(|_| Unread::NotText)
}

fn below(folder: &Path, path: &str) -> Result<PathBuf, Unread> {
    let folder = folder.canonicalize().map_err(Unread::Failed)?;
    let whole = folder.join(path);
    let inside = |path: &Path| path.canonicalize().is_ok_and(|at| at.starts_with(&folder));
    let error = match whole.canonicalize() {
        Ok(found) if found.starts_with(&folder) => return Ok(found),
        Ok(_) => return Err(Unread::Outside),
        Err(error) => error,
    };
    // A broken link counts as leading out, or it would tell that its target does not exist.
    let bare: PathBuf = whole.components().collect();
    let nearest = bare.ancestors().find(|ancestor| ancestor.symlink_metadata().is_ok());
    let climbs = whole.components().any(|part| part == Component::ParentDir);
    let is_missing = !climbs && nearest.is_some_and(inside);
    Err(if is_missing { Unread::Missing(error) } else { Unread::Outside })
}
