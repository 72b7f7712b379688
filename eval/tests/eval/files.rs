//! What `io.file.read` may read.

use std::fs;

use aleph_eval::{Files, Options};
use tempfile::TempDir;

use crate::support::{ending, evaluator, run};

/// A folder with `secret.txt` beside `work/`, which holds `note.txt`.
fn folder() -> TempDir {
    let folder = TempDir::new().unwrap();
    fs::create_dir_all(folder.path().join("work/sub")).unwrap();
    fs::write(folder.path().join("work/note.txt"), "hi").unwrap();
    fs::write(folder.path().join("work/binary"), [0xff]).unwrap();
    fs::write(folder.path().join("secret.txt"), "no").unwrap();
    folder
}

fn read(query: &str, options: &Options) -> String {
    let evaluator = evaluator("magic \"io.file.read\" `Read path` contents;");
    ending(&run(&evaluator, query, options)).lines().last().unwrap().trim().into()
}

#[test]
fn only_files_below_the_folder_are_read() {
    let folder = folder();
    let below = Options::default().files(Files::Below(folder.path().join("work")));
    let secret = folder.path().join("secret.txt");
    for (path, expected) in [
        ("note.txt", "c -> \"hi\""),
        ("sub/../note.txt", "c -> \"hi\""),
        ("../secret.txt", "file-refused"),
        ("../missing.txt", "file-refused"),
        (secret.to_str().unwrap(), "file-refused"),
        ("missing.txt", "primitive"),
        ("sub", "primitive"),
        ("binary", "primitive"),
    ] {
        assert_eq!(read(&format!("> `Read {path:?}` c"), &below), expected, "{path}");
    }
    assert_eq!(read("> `Read 3` c", &below), "primitive");
    assert_eq!(read("< `Read \"note.txt\"` \"hi\"", &below), "(Read \"note.txt\") ()");
    assert_eq!(read("< `Read \"note.txt\"` \"ho\"", &below), "unequal");

    let query = format!("> `Read {secret:?}` c");
    assert_eq!(read(&query, &Options::default().files(Files::Anywhere)), "c -> \"no\"");
    assert_eq!(read(&query, &Options::default()), "file-refused");
}

#[cfg(unix)]
#[test]
fn a_link_does_not_lead_out() {
    let folder = folder();
    std::os::unix::fs::symlink(folder.path(), folder.path().join("work/up")).unwrap();
    let below = Options::default().files(Files::Below(folder.path().join("work")));
    assert_eq!(read("> `Read \"up/secret.txt\"` c", &below), "file-refused");
    assert_eq!(read("> `Read \"up/missing.txt\"` c", &below), "file-refused");
    assert_eq!(read("> `Read \"up/work/note.txt\"` c", &below), "c -> \"hi\"");
}

#[cfg(unix)]
#[test]
fn a_link_does_not_tell_what_exists_outside() {
    let folder = folder();
    let below = Options::default().files(Files::Below(folder.path().join("work")));
    for (link, target) in [("there", "secret.txt"), ("gone", "missing.txt")] {
        let at = folder.path().join("work").join(link);
        std::os::unix::fs::symlink(folder.path().join(target), at).unwrap();
        for rest in ["", "/", "/.", "/more"] {
            let query = format!("> `Read \"{link}{rest}\"` c");
            assert_eq!(read(&query, &below), "file-refused", "{query}");
        }
    }
}

#[test]
fn a_file_counts_toward_the_memory_limit() {
    let folder = folder();
    fs::write(folder.path().join("large"), "x".repeat(100_000)).unwrap();
    let options = Options::default().files(Files::Below(folder.path().into())).memory(1 << 20);
    assert_eq!(read("> `Read \"large\"` c", &options), "memory");
}
