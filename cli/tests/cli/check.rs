//! `aleph check` and `aleph plan`.

use insta::assert_snapshot;

use crate::support::{aleph, aleph_in, aleph_on, folder};

const TWICE: &str = "n `Inc` (S n);\nx `Twice` z:\n    y `Inc` z.\n    x `Inc` y.\n";

#[test]
fn a_wrapper_round_a_nested_computation_earns_no_warning() {
    let file = crate::support::workspace().join("corpus/paper/my-square.al");
    let ran = aleph(&["check", file.to_str().unwrap()]);
    assert!(ran.stderr.is_empty() && ran.stdout.ends_with(" 0 warnings\n"), "{ran}");
}

#[test]
fn the_sample_programs_pass_without_warnings() {
    for name in ["arith", "sort", "tape", "mu", "polish", "dialect", "paper-notation", "imports/a"]
    {
        let ran = aleph(&["check", &format!("{name}.al")]);
        assert_eq!((ran.exit, ran.stderr.as_str()), (0, ""), "{name}");
    }
}

#[test]
fn each_rejected_sample_is_rejected_for_its_own_reason() {
    for (name, code) in [
        ("and", "ambiguous"),
        ("coin", "ambiguous"),
        ("swap", "ambiguous"),
        ("twice", "ambiguous"),
        ("forgets", "no-route"),
        ("no-route", "no-route"),
        ("nonlinear", "repeated-variable"),
    ] {
        let ran = aleph(&["check", "--json", &format!("rejected/{name}.al")]);
        assert_eq!((ran.exit, &ran.json()["diagnostics"][0]["code"]), (1, &code.into()), "{name}");
    }
}

#[test]
fn a_warning_does_not_change_the_verdict() {
    assert_snapshot!(aleph(&["check", "stall.al", "--json"]));
}

#[test]
fn intended_ambiguity_is_not_called_none() {
    let ran = aleph_on("`Coin` Tails;\n`Coin` Heads; -- overlap intended", &["check", "test.al"]);
    assert_eq!(ran.to_string(), "ok: 2 rules, only intended ambiguity, 0 warnings\n[exit 0]");
}

#[test]
fn limits_are_undecided() {
    for limit in [["--route-limit", "100"], ["--max-nodes", "20"]] {
        let args = ["plan", "fraction-graph.al", "--implicit-dup", "--graph"];
        let ran = aleph(&[&args[..], &limit].concat());
        assert!(ran.exit == 3 && ran.stderr.contains(limit[0]), "{ran}");
    }
}

#[test]
fn the_fraction_plan() {
    let ran = aleph(&["plan", "fraction-graph.al", "--graph", "--implicit-dup"]);
    assert_eq!(ran.exit, 0);
    assert_snapshot!(ran.stdout);
}

#[test]
fn a_plan_as_json() {
    assert_snapshot!(aleph_on(TWICE, &["plan", "test.al", "--graph", "--json"]));
}

#[test]
fn a_graph_as_dot_keeps_names_as_text() {
    let text = "n `Inc` (S n);\nx\\N `F` \"&lt;\" z: x\\N `Inc` z. z `Inc` w.";
    assert_snapshot!(aleph_on(text, &["plan", "test.al", "--dot"]).stdout);
}

#[test]
fn rules_are_chosen_by_text_or_line() {
    let chosen = |rule| aleph(&["plan", "arith.al", "--rule", rule]);
    assert_eq!(chosen("Bennett"), chosen("24"));
    assert_snapshot!(chosen("Bennett"));
    assert_eq!(chosen("Nowhere").exit, 2);
}

#[test]
fn warnings_about_imported_files_shrink_to_a_line() {
    let folder = folder(&[("lib.al", "! P a a;\n! Q b b;"), ("main.al", "import \"lib.al\";")]);
    let check =
        |more: &[&str]| aleph_in(folder.path(), &[&["check", "main.al"], more].concat(), "");
    assert_eq!(
        check(&[]).stderr,
        "note: 2 warnings in imported lib.al; --all-warnings shows them\n"
    );
    for more in ["--all-warnings", "lib.al"] {
        assert_eq!(check(&[more]).stderr.matches("warning[").count(), 2, "{more}");
    }
    assert_eq!(check(&["--json"]).json()["warnings"].as_array().unwrap().len(), 2);
}

#[test]
fn an_answer_with_no_derivation_is_warned_of_even_in_an_imported_file() {
    let library = "1 `G` 0;\nS 0 = K;\n! K;\n`F` g:\n    (K) `G` g.";
    let folder = folder(&[("lib.al", library), ("main.al", "import \"lib.al\";")]);
    for args in [&["check", "lib.al"][..], &["run", "main.al", "-e", "| F ()"]] {
        let ran = aleph_in(folder.path(), args, "");
        let is_named = ran.stderr.contains("[no-derivation]") && ran.stderr.contains("lib.al:5:5");
        assert!(ran.exit == 0 && is_named, "{ran}");
    }
}

#[test]
fn an_overlap_with_dup_is_not_called_no_ambiguity() {
    let ran = aleph_on("! Odd;\n() Leaf (Dup Leaf) = Odd;", &["check", "test.al"]);
    assert!(ran.stdout.contains("no ambiguity except with `Dup`"), "{ran}");
}
