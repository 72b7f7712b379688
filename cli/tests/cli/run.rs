//! `aleph run`.

use crate::support::{aleph, aleph_on};

#[test]
fn a_result_as_json() {
    insta::assert_snapshot!(aleph(&["run", "arith.al", "-e", "> 4 3 + a b", "--json"]));
}

#[test]
fn a_stall_as_text_and_json() {
    insta::assert_snapshot!(aleph(&["run", "arith.al", "-e", "> [2 Two] `Map Sq` ys", "--json"]));
}

#[test]
fn garbage_is_hidden_unless_asked_for() {
    let run =
        |flags: &[&str]| aleph(&[&["run", "dialect.al", "-e", "> [1] `Hide` g"], flags].concat());
    assert_eq!(run(&["--garbage"]).stdout, "() (Garbage [1]) Hide\n  g -> (Garbage [1])\n");
    assert_eq!(run(&["--json"]).json()["bindings"]["g"], "{~GARBAGE~}");
    assert_eq!(run(&["--json", "--garbage"]).json()["bindings"]["g"], "(Garbage [1])");
}

#[test]
fn a_term_that_only_a_concurrent_rule_moves_gets_a_warning() {
    let program = "! Drop x; ! Done; ! Idle; ! Bin x;\nc| Drop x = {c| Done; Junk| Bin x};";
    let run = |query| aleph_on(program, &["run", "test.al", "-e", query]);
    let (dropped, idle) = (run("| Drop 3"), run("| Idle"));
    assert_eq!((dropped.exit, dropped.stdout.as_str()), (0, "Drop 3\n"));
    assert!(dropped.stderr.contains("warning[concurrent]"), "{dropped}");
    assert!(!idle.stderr.contains("warning[concurrent]"), "{idle}");
}

#[test]
fn parallel_prints_the_same() {
    let run = |flags: &[&str]| {
        aleph(&[&["run", "arith.al", "-e", "> [300 301] `Map Sq` ys"], flags].concat())
    };
    assert_eq!(run(&["--parallel"]), run(&[]));
    assert_eq!(run(&["--parallel=3"]).stdout, "() [90000 90601] (Map Sq)\n  ys -> [90000 90601]\n");
    assert_eq!(run(&["--parallel=0"]).exit, 2);
}

#[test]
fn a_bad_query_is_wrong_usage_and_a_bad_program_a_finding() {
    assert_eq!(aleph(&["run", "arith.al", "-e", "3 `Sq` m"]).exit, 2);
    assert_eq!(aleph(&["run", "missing.al", "-e", "| A"]).exit, 2);
    assert_eq!(aleph_on("x `Forget`;", &["run", "test.al", "-e", "> 1 `Forget`"]).exit, 1);
}
