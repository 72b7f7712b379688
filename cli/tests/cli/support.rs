//! Runs the binary.

use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::{fmt, fs};

use tempfile::TempDir;

pub(crate) const ALEPH: &str = env!("CARGO_BIN_EXE_aleph");

/// How a command ended. Prints as a transcript, for snapshots.
#[derive(Debug, PartialEq)]
pub(crate) struct Ran {
    pub(crate) exit: i32,
    pub(crate) stdout: String,
    pub(crate) stderr: String,
}

/// Runs in `tests/cases/programs`, so `arith.al` is at hand.
pub(crate) fn aleph(args: &[&str]) -> Ran {
    aleph_in(&programs(), args, "")
}

/// Runs in a folder that holds only `test.al`, with this text.
pub(crate) fn aleph_on(program: &str, args: &[&str]) -> Ran {
    aleph_in(folder(&[("test.al", program)]).path(), args, "")
}

pub(crate) fn aleph_in(folder: &Path, args: &[&str], stdin: &str) -> Ran {
    let mut child = Command::new(ALEPH)
        .args(args)
        .current_dir(folder)
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    let (mut pipe, stdin) = (child.stdin.take().unwrap(), stdin.to_owned());
    std::thread::spawn(move || pipe.write_all(stdin.as_bytes()));
    let output = child.wait_with_output().unwrap();
    let [stdout, stderr] =
        [output.stdout, output.stderr].map(|text| String::from_utf8(text).unwrap());
    let exit = output.status.code().unwrap_or_else(|| panic!("{args:?} was killed: {stderr}"));
    Ran { exit, stdout, stderr }
}

/// A temporary folder with these files.
pub(crate) fn folder(files: &[(&str, &str)]) -> TempDir {
    let folder = TempDir::new().unwrap();
    for (name, text) in files {
        let path = folder.path().join(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, text).unwrap();
    }
    folder
}

pub(crate) fn programs() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/cases/programs")
}

pub(crate) fn workspace() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR")).parent().unwrap()
}

impl Ran {
    pub(crate) fn json(&self) -> serde_json::Value {
        serde_json::from_str(&self.stdout).unwrap_or_else(|error| panic!("{error}: {self}"))
    }
}

impl fmt::Display for Ran {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}{}[exit {}]", self.stderr, self.stdout, self.exit)
    }
}
