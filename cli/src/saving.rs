//! Output files, written so that a failure or a slip loses nothing.

use std::fs;
use std::io::{self, BufWriter, Read, Write};
use std::path::Path;

/// The endings of files that people write by hand.
const SOURCE_ENDINGS: [&str; 3] = ["al", "rtm", "sig"];

pub(crate) fn save(
    path: &Path,
    write: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> io::Result<()> {
    let write_to = |file: &fs::File| {
        let mut out = BufWriter::new(file);
        write(&mut out)?;
        out.flush()
    };
    if path.exists() && !path.is_file() {
        // A device or a pipe, such as /dev/stdout, is written in place.
        return write_to(&fs::File::create(path)?);
    }
    let target = path.canonicalize().unwrap_or_else(|_| path.to_owned());
    let is_source = target.extension().is_some_and(|e| SOURCE_ENDINGS.iter().any(|s| e == *s));
    if is_source && target.exists() {
        return Err(io::Error::other(
            "it is a source file; delete it first, or choose another name",
        ));
    }
    let mut draft = target.clone().into_os_string();
    draft.push(format!(".{}.part", std::process::id()));
    let file = fs::File::create_new(&draft)?;
    write_to(&file)
        .and_then(|()| require_same_kind(Path::new(&draft), &target))
        .and_then(|()| fs::rename(&draft, &target))
        .inspect_err(|_| _ = fs::remove_file(&draft))
}

/// A shell pattern can put an input where the output's name belongs, as in `--junit *.json`. Each
/// of our formats has a fixed first byte, so a file that starts otherwise is not an earlier output.
fn require_same_kind(draft: &Path, target: &Path) -> io::Result<()> {
    let first_byte = |path| {
        let mut byte = [0];
        fs::File::open(path).ok()?.read_exact(&mut byte).ok().map(|()| byte)
    };
    match first_byte(target) {
        old @ Some(_) if old != first_byte(draft) => Err(io::Error::other(
            "it holds something of another kind; delete it first, or choose another name",
        )),
        _ => Ok(()),
    }
}
