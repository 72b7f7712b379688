//! `aleph prove` with `--laws`, `--total` or `--reversible`, and `aleph replay --proof`.

use std::fs;

use crate::support::{Ran, aleph, aleph_in, aleph_on, folder};

const SAMPLE: &str = "../samples/proved.al";
const STORED: &str = include_str!("../cases/samples/proved.proof.json");

const LAWS: &str = "
`Le Z b` True; `Le (S a) Z` False; `Le (S a) (S b)` p: `Le a b` p.
-- law holds: `Le a a` True.
-- law fails: `Le a b` True. => a == b.
-- law stalls: stall > `Le a b` Maybe.
";

fn prove(more: &[&str]) -> Ran {
    aleph_on(LAWS, &[&["prove", "test.al", "--laws"], more].concat())
}

fn replay(proofs: &str) -> Ran {
    let program = include_str!("../cases/samples/proved.al");
    let folder = folder(&[("test.al", program), ("p.json", proofs)]);
    aleph_in(folder.path(), &["replay", "test.al", "--proof", "p.json"], "")
}

#[test]
fn a_report() {
    insta::assert_snapshot!(prove(&[]));
}

#[test]
fn a_report_as_json() {
    insta::assert_snapshot!(prove(&["--json", "--show-proof"]).stdout);
}

#[test]
fn the_exit_code_is_that_of_the_chosen_claims() {
    let exits = ["holds", "fails", "stalls", "absent"].map(|law| prove(&["--only", law]).exit);
    assert_eq!(exits, [0, 1, 3, 2]);
    assert_eq!(aleph_on("A `F` B;", &["prove", "test.al", "--laws"]).exit, 3);
}

#[test]
fn a_false_annotation_is_not_passed_over() {
    let ran = aleph_on(":: Nat `Lie` Nat;\nn `Lie` [n];", &["prove", "test.al", "--total"]);
    assert!(ran.stderr.contains("a `::` statement is false"), "{ran}");
}

#[test]
fn a_stored_proof_is_still_accepted() {
    let ran = aleph(&["replay", SAMPLE, "--proof", "../samples/proved.proof.json"]);
    insta::assert_snapshot!(ran.stdout);
}

#[test]
fn only_what_is_proved_is_written() {
    let folder = folder(&[("test.al", LAWS)]);
    let run = |args: &[&str]| aleph_in(folder.path(), args, "");
    assert_eq!(run(&["prove", "test.al", "--laws", "--reversible", "--emit-proof=p.json"]).exit, 1);
    let replayed = run(&["replay", "test.al", "--proof", "p.json"]);
    assert!(replayed.stdout.ends_with("ok: proved 2 claims\n"), "{replayed}");
    assert_eq!(run(&["prove", "test.al", "--laws", "--emit-proof=test.al"]).exit, 2);
    assert_eq!(fs::read_to_string(folder.path().join("test.al")).unwrap(), LAWS);
}

#[test]
fn a_file_that_is_no_proof_of_the_program_says_why() {
    for (text, words) in [
        (&STORED[..STORED.len() / 2], "not a proof: EOF"),
        (&STORED.replace("\"version\":1", "\"version\":2"), "its `version` is 2"),
        (&STORED.replace("`IsEmpty []` True", "`IsEmpty []` Yes"), "about another program"),
        (&STORED.replace("\"undone\"", "\"other\""), "REFUSED: law other (not in the program)"),
    ] {
        let ran = replay(text);
        assert!(ran.exit == 1 && ran.to_string().contains(words), "{ran}");
    }
}
