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

/// The exit code, the exit code with `--strict`, and the last line.
fn verdict(text: &str, flags: &[&str]) -> (i32, i32, String) {
    let ran = aleph_on(text, &[&["prove", "test.al"], flags].concat());
    let strict = aleph_on(text, &[&["prove", "test.al", "--strict", "--json"], flags].concat());
    let last = ran.stdout.lines().last().unwrap_or_else(|| panic!("{ran}"));
    let word = last.split(':').next().unwrap().replace(' ', "-");
    assert_eq!(strict.json()["verdict"], word, "{ran}");
    (ran.exit, strict.exit, last.into())
}

const TWO_ROUTES: &str = "x `F` y: x `G` y. x `H` y.\nA `G` B; A `H` B;\n";

#[test]
fn the_last_line_says_what_a_proof_leaves_out() {
    let part = "ok in part: no claim fails, but reversibility is not proved for 1 rule";
    assert_eq!(verdict(TWO_ROUTES, &[]), (0, 3, part.into()));
    let report = aleph_on(TWO_ROUTES, &["prove", "test.al", "--json"]).json();
    assert_eq!(
        (&report["status"], &report["uncovered"][0]["place"]["line"]),
        (&json!("proved"), &json!(1))
    );

    let whole = "ok: proved that no input has a second answer";
    assert_eq!(verdict("x `F` y: x `G` y.\nA `G` B;", &[]), (0, 0, whole.into()));
}

#[test]
fn a_library_that_is_not_reached_leaves_no_trace() {
    let text = "n `Inc` (S n);\nn `Twice` k: n `Inc` m. m `Inc` k.\n";
    let [alone, with] = [text.into(), format!("{text}import \"std\";")]
        .map(|text| aleph_on(&text, &["prove", "test.al", "--strict", "--json"]));
    assert_eq!((with.exit, &with.stdout), (0, &alone.stdout));
    assert!(aleph(&["prove", "std"]).stdout.contains("std/binary"));
}

#[test]
fn only_narrows_the_verdict() {
    let text = format!("{TWO_ROUTES}`Coin` Heads;\n`Coin` Tails;\nA `Id` A;");
    assert_eq!(verdict(&text, &[]).0, 1);
    let chosen = "ok: proved that no input to the chosen relations has a second answer";
    assert_eq!(verdict(&text, &["--only", "Id"]), (0, 0, chosen.into()));
    assert_eq!(verdict(&text, &["--only", "Id", "--only", "test.al:1"]).1, 3);
    assert_eq!(verdict(&text, &["--only", "test.al:4"]).0, 1);
    let ran = aleph_on(&text, &["prove", "test.al", "--only", "Nothing"]);
    assert!(ran.exit == 2 && ran.stderr.contains("--only Nothing"), "{ran}");
}

const BAND: &str = "n `Small` m: n `Tiny` m.\n0 `Tiny` 0; 1 `Tiny` 1;\n(S (S n)) `Big` n;
-- overlap exclusive\nn `Band` Low m: n `Small` m.\nn `Band` High m: n `Big` m.\n";

#[test]
fn an_exclusive_overlap_must_be_confirmed_and_an_intended_one_is_a_gap() {
    let real = format!("{BAND}2 `Tiny` 2;");
    let both = real.replace("\nn `Band` High", "\n-- overlap intended\nn `Band` High");
    let [spurious, choice] = [BAND, &real].map(|text| text.replace("exclusive", "intended"));
    for (text, flags, exits) in [
        (BAND, &[][..], (0, 0)),
        (BAND, &["--unfold", "0"], (3, 3)),
        (&real, &[], (1, 1)),
        (&both, &[], (1, 1)),
        (&spurious, &[], (0, 0)),
        (&spurious, &["--unfold", "0"], (0, 3)),
        (&choice, &[], (0, 3)),
        (&choice, &["--max-overlaps", "0"], (0, 3)),
        (&both, &["--max-overlaps", "0"], (3, 3)),
    ] {
        assert_eq!(aleph_on(text, &["check", "test.al"]).exit, 0);
        let (exit, strict, last) = verdict(text, flags);
        assert_eq!((exit, strict), exits, "{text} {flags:?}: {last}");
    }
}

#[test]
fn verify_tests_an_exclusive_overlap_without_a_solver() {
    let args = ["verify", "test.al", "--seed", "1", "--only", "Band", "--no-proofs"];
    let ran = aleph_on(BAND, &args);
    assert!(ran.exit == 0 && ran.stdout.contains("2/2"), "{ran}");
    let ran = aleph_on(&format!("{BAND}2 `Tiny` 2;"), &args);
    assert!(ran.exit == 1 && ran.to_string().contains("marked exclusive"), "{ran}");
}

#[test]
fn a_near_miss_of_a_mark_is_pointed_out() {
    let warns = |comment: &str| {
        let ran = aleph_on(&format!("-- {comment}\nA `F` B;"), &["check", "test.al"]);
        ran.stderr.contains("misspelt-mark")
    };
    for miss in ["overlap exclusiv", "Overlap Intended", "overlap-exclusive", "exclusive overlap"] {
        assert!(warns(miss), "{miss}");
    }
    for fine in ["overlap exclusive: by size", "overlap is rare", "intended overlaps are fine"] {
        assert!(!warns(fine), "{fine}");
    }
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

    for (on_check, on_values, exit, said) in [
        ("echo unknown", ":", 3, "`(incomplete quantifiers)`"),
        ("echo timeout", ":", 3, "`timeout`"),
        ("echo timeout; exit", ":", 3, "`timeout`"),
        ("echo '(error \"out of memory\")'", ":", 3, "ran out of memory"),
        ("echo sat", "echo '(error \"max. memory exceeded\")'", 3, "ran out of memory"),
        ("exit 101", ":", 3, "ran out of memory"),
        ("kill -9 $$", ":", 3, "was killed"),
        ("exec sleep 60", ":", 3, "no answer in 50"),
        ("exit 7", ":", 3, "exit code was 7"),
        ("echo nonsense", ":", 2, "nonsense"),
        ("echo sat", "echo '((v1 c0) (v2 c0))'", 2, "not an overlap"),
        ("echo sat", "echo '((v1'", 2, "cannot be read"),
    ] {
        let script = format!(
            "#!/bin/sh\nwhile read -r line; do case $line in\n\
             *reason-unknown*) echo '(:reason-unknown \"(incomplete quantifiers)\")';;\n\
             *get-info*) echo '(:version \"0.0\")';;\n*check-sat*) {on_check};;\n\
             *get-value*) {on_values};;\n*echo*) echo end-of-answer;;\nesac; done\n"
        );
        let folder = folder(&[("solver", &script)]);
        let solver = folder.path().join("solver");
        fs::set_permissions(&solver, fs::Permissions::from_mode(0o755)).unwrap();
        let timeout = if on_check.contains("sleep") { "0.05" } else { "60" };
        let args = ["prove", "test.al", "--timeout", timeout, "--z3", solver.to_str().unwrap()];
        let ran = aleph_on("A `F` B; C `F` D;", &args);
        assert!(ran.exit == exit && ran.stderr.contains(said), "{on_check}: {ran}");
    }
}
