//! Samples of the formats that no one command's tests keep.

use crate::support::{aleph, aleph_on};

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
