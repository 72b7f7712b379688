//! `aleph derive` and `aleph replay`.

use std::fs;
use std::path::PathBuf;
use std::process::Command;

use crate::support::{Ran, aleph, aleph_in, aleph_on, folder, programs};

fn derived(file: &str, query: &str) -> String {
    let ran = aleph(&["derive", file, "-e", query, "--json"]);
    assert_eq!(ran.exit, 0, "{ran}");
    ran.stdout
}

fn replay(file: &str, json: &str, flags: &[&str]) -> Ran {
    aleph_in(&programs(), &[&["replay", file, "--derivation", "-"], flags].concat(), json)
}

fn kept() -> PathBuf {
    programs().with_file_name("derivations")
}

#[test]
fn a_derivation_prints_as_text() {
    insta::assert_snapshot!(aleph(&["derive", "arith.al", "-e", "> 0 `MySquare` m"]));
}

#[test]
fn what_is_derived_replays() {
    let json = derived("arith.al", "> 2 `Bennett Twice` x y");
    insta::assert_snapshot!(format!(
        "{}\n{}",
        replay("arith.al", &json, &[]),
        replay("arith.al", &json, &["--json"])
    ));
    assert_eq!(replay("arith.al", &json, &["--as-printed"]).exit, 0);
    assert_eq!(replay("sort.al", &json, &[]).exit, 1);
}

#[test]
fn the_reference_gives_the_same_report() {
    let runs = [
        ("arith.al", "> 2 `Bennett Twice` x y"),
        ("arith.al", "< n `Sq` 4"),
        ("sort.al", "| (InsertionSort <) [1 0] ()"),
    ];
    for (file, query) in runs {
        let json = derived(file, query);
        let mut report = replay(file, &json, &["--json", "--reference"]).json();
        assert_eq!(report["checker"].take(), "reference");
        report["checker"] = "fast".into();
        assert_eq!(report, replay(file, &json, &["--json"]).json());
    }
}

#[test]
fn the_reference_checks_the_start_the_steps_and_the_end() {
    let json = derived("arith.al", "> 1 1 + a b");
    let changes = [
        ("", ""),
        ("(+ 1 1 ())", "(+ 0 1 ())"),
        ("(+ 1 1 ())", "(+ 1 x ())"),
        ("(() 1 2 +)", "(() 1 3 +)"),
        ("(+ 1 1 ())", "(+ 1 1000 ())"),
    ];
    let ran = changes.map(|(from, to)| {
        replay("arith.al", &json.replacen(from, to, 1), &["--reference"]).to_string()
    });
    insta::assert_snapshot!(ran.join("\n"));
}

#[test]
fn a_verdict_as_printed_says_that_it_is_unsound() {
    // The mediator of `G = H` turns `A` into `B`, with no `G` present.
    let program = "! A; ! B;  G = H:  Free| A.  Free| B.";
    let json = r#"{"format": "aleph-derivation", "version": 1,
        "start": [{"count": 1, "context": "Free", "body": "(A)"}],
        "steps": [
            {"rule": "inst-comp", "way": "forward", "definition": 42, "mediator": 1},
            {"rule": "sub2", "way": "backward", "mediator": 1, "term": 0},
            {"rule": "sub1", "way": "backward", "mediator": 1, "party": 0, "term": 0},
            {"rule": "sub1", "way": "forward", "mediator": 1, "party": 1, "term": 0},
            {"rule": "sub2", "way": "forward", "mediator": 1, "term": 0},
            {"rule": "inst-comp", "way": "backward", "definition": 42, "mediator": 1}],
        "end": [{"count": 0, "context": "Free", "body": "(H)"},
                {"count": 1, "context": "Free", "body": "(B)"}]}"#;
    let folder = folder(&[("test.al", program)]);
    for checker in [&[][..], &["--reference"]] {
        let run = |flags: &[&str]| {
            let args = [&["replay", "test.al", "--derivation", "-"], checker, flags].concat();
            aleph_in(folder.path(), &args, json)
        };
        assert_eq!(run(&[]).exit, 1);
        let ran = run(&["--as-printed"]);
        let is_frank = ran.stdout.contains("↔ {Free| B}\nnote: the tables as printed are unsound");
        assert!(ran.exit == 0 && is_frank, "{ran}");
    }
}

#[test]
fn a_verdict_says_where_it_is_cut_short() {
    let json = derived("arith.al", &format!("> 0 \"{}\" + a b", "x".repeat(900)));
    let ran = replay("arith.al", &json, &[]);
    assert!(ran.stdout.contains("--json has both bags whole"), "{ran}");
}

/// Users keep derivations. To mend this test or the next, undo the change that broke it.
#[test]
fn a_kept_derivation_that_imports_the_library_replays() {
    let ran = aleph_in(&kept(), &["replay", "with-std.al", "--derivation", "with-std-1.json"], "");
    assert!(ran.exit == 0 && ran.stdout.contains("() [False] Mirror"), "{ran}");
}

/// One derivation uses few definitions, so it would miss two others that swap places.
#[test]
fn the_prelude_and_the_library_keep_their_numbers() {
    let then = fs::read_to_string(kept().join("std-definitions-1.txt")).unwrap();
    let now = aleph(&["derive", "std", "--definitions"]).stdout;
    for (then, now) in then.lines().zip(now.lines()) {
        assert_eq!(then, now, "this breaks stored derivations: see docs/derivations.md");
    }
    assert_eq!(then.lines().count(), now.lines().count(), "this renumbers users' definitions");
}

#[test]
fn a_renumbered_program_is_named_as_a_likely_cause() {
    let edited = format!("A = B;\n{}", fs::read_to_string(programs().join("arith.al")).unwrap());
    let json = derived("arith.al", "> 1 1 + a b");
    let folder = folder(&[("test.al", &edited)]);
    let ran = aleph_in(folder.path(), &["replay", "test.al", "--derivation", "-"], &json);
    assert!(ran.exit == 1 && ran.stderr.contains("--definitions"), "{ran}");
}

#[test]
fn a_refusal_names_the_step_and_the_premise() {
    let json = derived("arith.al", "> 1 1 + a b").replacen("(+ 1 1 ())", "(+ 0 1 ())", 1);
    insta::assert_snapshot!(replay("arith.al", &json, &["--json"]));
}

#[test]
fn bad_input_is_an_error() {
    let json = derived("arith.al", "> 1 1 + a b");
    let cut = replay("arith.al", &json[..json.len() / 2], &[]);
    assert!(
        cut.exit == 1 && cut.stderr.contains("not a derivation") && cut.stderr.contains("line"),
        "{cut}"
    );
    assert_eq!(
        replay("arith.al", &json.replacen("\"count\":1", "\"count\":99999999", 1), &[]).exit,
        3
    );
    for unreadable in ["missing.json", "."] {
        assert_eq!(aleph(&["replay", "arith.al", "--derivation", unreadable]).exit, 2);
    }
    assert_eq!(aleph(&["derive", "arith.al", "-e", "> 1 1 + a b", "--latex", "--json"]).exit, 2);
}

#[test]
fn a_run_that_does_not_halt_prints_no_derivation() {
    let stalled = aleph(&["derive", "arith.al", "-e", "< n `Sq` 10"]);
    let stopped = aleph(&["derive", "arith.al", "-e", "> 9 `Sq` m", "--max-steps", "5"]);
    assert_eq!(
        [(stalled.exit, &*stalled.stdout), (stopped.exit, &*stopped.stdout)],
        [(1, ""), (3, "")]
    );
}

#[test]
fn dup_needs_its_flag_in_a_replay_too() {
    let folder = folder(&[("test.al", "x `Id` x;  x `Both` x y: x `Id` y.")]);
    let run = |args: &[&str], stdin: &str| aleph_in(folder.path(), args, stdin);
    let json =
        run(&["derive", "test.al", "--implicit-dup", "-e", "> 1 `Both` a b", "--json"], "").stdout;
    for checker in [&[][..], &["--reference"]] {
        let replay = [&["replay", "test.al", "--derivation", "-"], checker].concat();
        let accepted = run(&[&replay[..], &["--implicit-dup"]].concat(), &json);
        assert!(
            accepted.exit == 0 && accepted.stdout.contains("note: it uses (dup)"),
            "{accepted}"
        );
        let refused = run(&replay, &json);
        assert!(refused.exit == 1 && refused.stderr.contains("--implicit-dup"), "{refused}");
    }
}

#[test]
fn a_replay_reads_only_what_a_run_may() {
    let program = "magic \"io.file.read\" `Read path` contents;";
    let folder = folder(&[("work/test.al", program), ("work/near", "a"), ("far", "b")]);
    let run = |args: &[&str], stdin: &str| aleph_in(&folder.path().join("work"), args, stdin);
    let derive =
        |query| run(&["derive", "test.al", "--allow-read", "--json", "-e", query], "").stdout;
    let (near, far) = (derive("> `Read \"near\"` s"), derive("> `Read \"../far\"` s"));
    let replay = ["replay", "test.al", "--derivation", "-", "--allow-read"];
    assert_eq!(
        [run(&replay[..4], &near).exit, run(&replay[..4], &far).exit, run(&replay, &far).exit],
        [0, 1, 0]
    );
    assert!(run(&replay, &near).stdout.contains("note: it reads files"));
    let by_reference = [&replay[..4], &["--reference"]].concat();
    assert_eq!([run(&by_reference, &near).exit, run(&by_reference, &far).exit], [0, 1]);
    let micro = run(&["derive", "test.al", "--micro", "--json", "-e", "> `Read \"near\"` s"], "");
    let notes = run(&by_reference, &micro.stdout).stdout;
    assert!(notes.contains("has no microscopic steps") && notes.contains("not the microscopic"));
    fs::write(folder.path().join("work/near"), "changed").unwrap();
    assert_eq!([run(&replay, &near).exit, run(&by_reference, &near).exit], [1, 1]);
}

#[test]
fn definitions_are_listed_by_number() {
    let listed = aleph_on("A = B;", &["derive", "test.al", "--definitions", "--json"]).json();
    insta::assert_snapshot!(listed["definitions"].as_array().unwrap().last().unwrap());
    assert!(
        aleph_on("A = B;", &["derive", "test.al", "--definitions"]).stdout.ends_with("  A = B;\n")
    );
}

#[test]
fn latex_keeps_atoms_as_text_and_compiles() {
    let query = r#"> #"\\input{x}$%&#^_~}" É漢 #□ `Turn` a b c"#;
    let ran = aleph_on("a b c `Turn` b c a;", &["derive", "test.al", "--latex", "-e", query]);
    let (_, body) = ran.stdout.split_once(r"\begin{document}").unwrap();
    assert!(!body.contains(r"\input") && !body.contains(['%', '&', '#', '~']), "{ran}");
    insta::assert_snapshot!(ran.stdout.split(r"\step{").nth(1).unwrap());

    // The snapshot stands in for pdfLaTeX where that is not installed.
    let folder = folder(&[("run.tex", &ran.stdout)]);
    let mut pdflatex = Command::new("pdflatex");
    pdflatex
        .args(["-halt-on-error", "-interaction=batchmode", "run.tex"])
        .current_dir(folder.path());
    if let Ok(compiled) = pdflatex.output() {
        assert!(
            compiled.status.success(),
            "{:?}",
            fs::read_to_string(folder.path().join("run.log"))
        );
    }
}
