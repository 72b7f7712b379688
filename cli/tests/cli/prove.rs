//! `aleph prove`. These tests need a solver, and fail without one: `scripts/test` provides it.

use std::ffi::OsString;
use std::process::Command;
use std::{env, fs};

use insta::assert_snapshot;
use serde_json::{Value, json};

use crate::support::{ALEPH, aleph, aleph_in, aleph_on, folder, programs};

fn z3() -> OsString {
    env::var_os("ALEPH_Z3").unwrap_or("z3".into())
}

/// The exit code, and the claims of one sample program.
fn claims(file: &str) -> (i32, Vec<Value>) {
    let ran = aleph(&["prove", "--json", file]);
    (ran.exit, ran.json()["claims"].as_array().unwrap_or_else(|| panic!("{ran}")).clone())
}

fn results(claim: &Value) -> Vec<&str> {
    let applications = claim["witness"]["applications"].as_array().unwrap();
    let mut results: Vec<_> =
        applications.iter().map(|it| it["to"][0]["body"].as_str().unwrap()).collect();
    results.sort_unstable();
    results
}

#[test]
fn two_way_gives_its_input_with_two_answers() {
    let (exit, claims) = claims("two-way.al");
    assert_eq!((exit, claims.len(), &claims[0]["kind"]), (1, 1, &json!("two-way")));
    assert_eq!(results(&claims[0]), ["(() 0 F)", "(() 1 F)"]);
}

#[test]
fn nested_gives_a_witness_for_each_fault() {
    let (exit, claims) = claims("nested.al");
    let faults: Vec<_> = claims.iter().filter(|claim| claim["verdict"] == "refuted").collect();
    let kinds: Vec<_> = faults.iter().map(|claim| &claim["kind"]).collect();
    assert_eq!((exit, json!(kinds)), (1, json!(["nested", "nested", "nested-triangle"])));
    assert_eq!(results(faults[1]), ["(C 0)", "(C 1)"]);
    assert!(
        results(faults[2])
            .iter()
            .zip(["(Far ", "(In ", "(Near "])
            .all(|(it, start)| it.starts_with(start))
    );
}

#[test]
fn size_is_exclusive_and_band_is_not() {
    let (exit, claims) = claims("guarded.al");
    let [size, band] = &claims[..] else { panic!("{claims:?}") };
    assert_eq!((exit, &size["proof"]), (1, &json!({"basis": "bijection", "assumptions": []})));
    let input = band["witness"]["input"]["body"].as_str().unwrap();
    assert!(["(Band 3 ())", "(Band 4 ())"].contains(&input), "{input}");
}

#[test]
fn sound_programs_are_proved() {
    assert_snapshot!(aleph(&["prove", "sort.al"]));
    for file in ["arith.al", "polish.al", "mu.al", "tape.al"] {
        let ran = aleph(&["prove", file]);
        assert_eq!(ran.exit, 0, "{file}: {ran}");
    }
}

#[test]
fn the_last_line_says_what_a_proof_leaves_out() {
    let ran = aleph_on("x `F` y: x `G` y. x `H` y.\nA `G` B; A `H` C;", &["prove", "test.al"]);
    let last = ran.stdout.lines().last().unwrap();
    assert!(ran.exit == 0 && last.starts_with("not proved: reversibility, as 1 rule "), "{ran}");

    let ran = aleph_on("x `F` y: x `G` y.\nA `G` B;", &["prove", "test.al"]);
    assert!(ran.stdout.lines().last().unwrap().starts_with("proved: "), "{ran}");
}

#[test]
fn the_library_does_not_crowd_a_users_rule_out_of_the_note() {
    let text = "import \"std\";\nx `F` y: x `G` y. x `H` y.\nA `G` B; A `H` C;";
    let ran = aleph_on(text, &["prove", "test.al"]);
    assert!(ran.stdout.contains("in two ways: test.al:2:1, std/"), "{ran}");
}

#[test]
fn a_witness_has_different_results_where_it_can() {
    let text = "! P x y; P x y = Q x y; P x y = Q y x;";
    let report = aleph_on(text, &["prove", "test.al", "--json"]).json();
    let results = results(&report["claims"][0]);
    assert_ne!(results[0], results[1]);

    let ran = aleph_on("! P; P = Q; P = Q;", &["prove", "test.al"]);
    assert!(ran.stdout.contains("both `Q` and `Q` again, by another way"), "{ran}");
}

#[test]
fn what_the_triangle_check_rejects_is_real() {
    for file in ["rejected/and.al", "rejected/swap.al", "rejected/twice.al", "couriers.al"] {
        let (exit, claims) = claims(file);
        assert!(
            exit == 1 && claims.iter().any(|it| it["verdict"] == "refuted"),
            "{file}: {claims:?}"
        );
    }
    assert_eq!(aleph(&["prove", "rejected/no-route.al"]).exit, 1);
}

#[test]
fn a_fault_as_text_and_as_json() {
    assert_snapshot!(aleph(&["prove", "rejected/coin.al"]));
    let mut report = aleph(&["prove", "rejected/coin.al", "--json"]).json();
    assert!(report["solver"].take().as_str().unwrap().contains('.'));
    assert_snapshot!(format!("{report:#}"));
}

#[test]
fn a_bound_is_undecided() {
    let ran = aleph(&["prove", "guarded.al", "--unfold", "2"]);
    assert!(ran.exit == 3 && ran.stderr.contains("--unfold"), "{ran}");
    let ran = aleph(&["prove", "guarded.al", "--max-overlaps", "0"]);
    assert!(ran.exit == 3 && ran.stderr.contains("--max-overlaps"), "{ran}");
    for bad in ["0", "-1", "nan", "soon"] {
        assert_eq!(aleph(&["prove", "guarded.al", &format!("--timeout={bad}")]).exit, 2);
    }
}

#[test]
fn scripts_run_by_themselves_whatever_the_atoms_hold() {
    let name = r#"#"|)\n(assert false)\r;\\\"□""#;
    let guarded = fs::read_to_string(programs().join("guarded.al")).unwrap();
    let text = guarded.replace("Band", name).replace("Below", "Term").replace("Low", "#c0");
    let folder = folder(&[("a\n(exit).al", &text)]);
    let args = ["prove", "a\n(exit).al", "--emit-smt", "smt"];
    assert_eq!(aleph_in(folder.path(), &args, "").exit, 1);
    let mut answers = Vec::new();
    for script in fs::read_dir(folder.path().join("smt")).unwrap().map(|it| it.unwrap().path()) {
        let text = fs::read_to_string(&script).unwrap();
        let output =
            String::from_utf8(Command::new(z3()).arg(&script).output().unwrap().stdout).unwrap();
        let answer = output.lines().next().unwrap().to_owned();
        assert!(
            text.contains(&format!("(set-info :status {answer})")) && !output.contains("error")
        );
        assert!(text.is_ascii() && text.lines().all(|it| it.starts_with(';') || !it.contains('|')));
        answers.push(answer);
    }
    assert!(answers.contains(&"sat".into()) && answers.contains(&"unsat".into()));
    let again = aleph_in(folder.path(), &args, "");
    assert!(again.exit == 2 && again.stderr.contains("already"), "{again}");
}

#[test]
fn a_missing_solver_says_how_to_get_one() {
    let ran = aleph(&["prove", "sort.al", "--z3", "./no-such-solver"]);
    assert!(ran.exit == 2 && ran.stderr.contains("pip install z3-solver"), "{ran}");
}

#[test]
fn with_no_program_at_hand_only_the_linked_library_can_prove() {
    let mut command = Command::new(ALEPH);
    command.args(["prove", "two-way.al"]).current_dir(programs());
    let output = command.env_remove("ALEPH_Z3").env("PATH", "").output().unwrap();
    assert_eq!(output.status.code(), Some(if cfg!(feature = "z3-crate") { 1 } else { 2 }));
}

#[cfg(unix)]
#[test]
fn a_solver_that_misbehaves_never_gives_a_proof() {
    use std::os::unix::fs::PermissionsExt;

    for (on_check, on_values, exit) in [
        ("echo unknown", ":", 3),
        ("exec sleep 60", ":", 3),
        ("exit", ":", 3),
        ("echo nonsense", ":", 2),
        ("echo sat", "echo '((v1 c0) (v2 c0))'", 2),
        ("echo sat", "echo '((v1'", 2),
    ] {
        let script = format!(
            "#!/bin/sh\nwhile read -r line; do case $line in\n\
             *get-info*) echo '(:version \"0.0\")';;\n*check-sat*) {on_check};;\n\
             *get-value*) {on_values};;\n*echo*) echo end-of-answer;;\nesac; done\n"
        );
        let folder = folder(&[("solver", &script)]);
        let solver = folder.path().join("solver");
        fs::set_permissions(&solver, fs::Permissions::from_mode(0o755)).unwrap();
        let timeout = if on_check.contains("sleep") { "0.05" } else { "60" };
        let args = ["prove", "test.al", "--timeout", timeout, "--z3", solver.to_str().unwrap()];
        let ran = aleph_on("A `F` B; C `F` D;", &args);
        assert_eq!(ran.exit, exit, "{on_check}: {ran}");
    }
}
