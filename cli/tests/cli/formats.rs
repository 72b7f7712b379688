//! Output files, and samples of the formats that no one command's tests keep.

use crate::support::{aleph, aleph_in, aleph_on, folder};

#[test]
fn an_error() {
    insta::assert_snapshot!(
        aleph_on("a `F` (b;", &["run", "test.al", "-e", "| F", "--json"]).stdout
    );
}

#[test]
fn the_numbers_of_definitions() {
    let ran = aleph_on("A `F` B;", &["derive", "test.al", "--definitions", "--json"]);
    insta::assert_snapshot!(ran.stdout);
}

#[test]
fn a_completion_script() {
    let mut report = aleph(&["completions", "bash", "--json"]).json();
    assert!(report["script"].take().as_str().unwrap().contains("--implicit-dup"));
    insta::assert_snapshot!(report, @r#"{"format":"aleph-completions","script":null,"version":1}"#);
}

#[test]
fn an_output_replaces_only_a_file_of_its_own_kind() {
    let folder = folder(&[("test.al", "A `F` B;"), ("1.json", "{}"), ("old.html", "<html>")]);
    let write = |name| {
        let ran =
            aleph_in(folder.path(), &["run", "test.al", "-e", "| F A ()", "--html", name], "");
        (ran.exit, std::fs::read_to_string(folder.path().join(name)).unwrap())
    };
    assert_eq!(write("1.json"), (2, "{}".into()));
    assert_eq!(write("test.al"), (2, "A `F` B;".into()));
    assert!(matches!(write("old.html"), (0, page) if page.starts_with("<!doctype")));
    assert_eq!(folder.path().read_dir().unwrap().count(), 3, "no draft is left behind");
}
