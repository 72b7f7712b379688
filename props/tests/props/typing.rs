//! Isotypes against the evaluator: they are sound, and precise where the paper's examples are total.

use std::num::NonZero;
use std::path::Path;

use aleph_checker::{Checked, Checker};
use aleph_eval::Evaluator;
use aleph_props::generate::{Generator, Kind};
use aleph_props::soundness::{Counts, Soundness};
use aleph_props::witness;
use aleph_syntax::{Loader, Program, Term};
use aleph_typing::Options;

/// `ALEPH_TYPING_SCALE=100` makes a long run of these tests.
fn scale() -> u64 {
    std::env::var("ALEPH_TYPING_SCALE").map_or(1, |scale| scale.parse().unwrap())
}

fn limits() -> aleph_eval::Options {
    aleph_eval::Options::default().steps(400).memory(64 << 20)
}

fn check(program: Program) -> Checked {
    Checker::new().allow_ambiguity(true).warnings(false).check(program).unwrap()
}

fn load(path: &str) -> Checked {
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join("..").join(path);
    let implicit_dup = std::fs::read_to_string(&path).unwrap().contains("--implicit-dup");
    let loader = Loader::new().library(aleph_corpus::MODULES).primitive("lattice.walk");
    check(loader.implicit_dup(implicit_dup).load(&[path]).unwrap())
}

#[test]
fn isotypes_are_sound_on_the_corpus() {
    let mut files = vec!["corpus/std/all.al".to_owned()];
    for folder in ["corpus/paper", "cli/tests/cases/programs"] {
        let entries =
            std::fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join("..").join(folder));
        let names = entries.unwrap().map(|entry| entry.unwrap().file_name().into_string().unwrap());
        // The fraction graph leaves its sub-rules undefined on purpose.
        let programs = names.filter(|name| name.ends_with(".al") && name != "fraction-graph.al");
        files.extend(programs.map(|name| format!("{folder}/{name}")));
    }
    let (mut halted, mut stalled, mut total) = (0, 0, 0);
    for (file, seed) in files.iter().flat_map(|file| (0..scale()).map(move |seed| (file, seed))) {
        let checked = load(file);
        let report = Soundness::new(Options::default(), seed).run_on(&checked);
        assert!(report.counterexample.is_none(), "{file}: {:?}", report.counterexample);
        let Counts { halted: more_halted, stalled: more_stalled, from_total_sides, .. } =
            report.counts;
        (halted, stalled, total) =
            (halted + more_halted, stalled + more_stalled, total + from_total_sides);

        let typing = aleph_typing::infer(&checked, &Options::default());
        assert!(
            typing.errors().is_empty() || file.ends_with("stall.al"),
            "{file}: {:?}",
            typing.errors()
        );
        for isotype in typing.isotypes().iter().filter(|isotype| !isotype.is_local) {
            assert!(
                isotype.to_string().lines().all(|line| line.chars().count() <= 120),
                "{isotype}"
            );
        }
    }
    assert!(halted > 2000 && stalled > 500 && total > 500, "{halted}, {stalled}, {total}");
}

fn with(name: &str, value: &str) -> Options {
    let mut options = Options::default();
    options.set(name, value).unwrap();
    options
}

#[test]
fn without_a_rule_that_soundness_needs_a_small_program_breaks_the_promise() {
    for rule in ["rule", "end", "sub"] {
        let broken = Soundness::new(with(rule, "off"), 1).run().counterexample.expect(rule);
        let text = broken.to_string();
        assert!(broken.program.unwrap().lines().count() <= 8, "{text}");

        // What is printed is a program, on which only this configuration fails.
        let loader = Loader::new().implicit_dup(text.contains("--implicit-dup"));
        let checked = check(loader.load_text("broken.al", &text).unwrap());
        let fails = |options| Soundness::new(options, 1).run_on(&checked).counterexample.is_some();
        assert_eq!([fails(with(rule, "off")), fails(Options::default())], [true, false], "{text}");
    }
}

#[test]
fn each_such_rule_is_caught_on_a_program_that_needs_it() {
    for (rule, text) in [
        ("need", "n `Box` [n];\nx `Do f` y: x `f` y."),
        ("nest", "n `Inc` (S n);\n! F x; ! G y;\nF x = Go (Inc x ());\nGo (() y Inc) = G [y];"),
        ("width", "A `F` A;\n`G` y: B `Id` x. x `F` y.\nx `Id` x;"),
    ] {
        let checked = check(Loader::new().load_text("test.al", text).unwrap());
        let fails = |options| Soundness::new(options, 1).run_on(&checked).counterexample.is_some();
        assert_eq!([fails(with(rule, "off")), fails(Options::default())], [true, false], "{rule}");
    }
}

#[test]
fn a_nested_term_may_rest_wherever_its_type_lets_it() {
    let text = "! A a; ! B 1; A (A 0) = B 1;\n! B 0; ! B []; B [] = B 0;";
    let checked = check(Loader::new().load_text("test.al", text).unwrap());
    // That place holds both numbers and lists.
    assert_eq!(aleph_typing::infer(&checked, &Options::default()).errors().len(), 1);
    let typing = aleph_typing::infer(&checked, &with("mixing", "lenient"));
    let side = typing.named("A").next().unwrap().sides[0].grammar();
    assert!(
        ["A (B 0)", "A (B [])"].iter().all(|body| side.contains(&Term::parse_body(body).unwrap()))
    );
}

#[test]
fn the_report_does_not_depend_on_the_threads() {
    let report = |jobs| {
        let test =
            Soundness::new(with("sub", "off"), 2).generator(Generator::new().only(Kind::Wild));
        format!("{:?}", test.programs(40).jobs(NonZero::new(jobs)).run())
    };
    assert_eq!(report(1), report(3));
}

#[test]
fn total_directions_have_no_missing_case() {
    for (file, name, total) in [
        ("arith.al", "+", [true, false]),
        ("arith.al", "Sq", [true, false]),
        ("arith.al", "Twice", [true, false]),
        ("sort.al", "Reverse", [true, true]),
        ("sort.al", "Not", [true, true]),
        ("sort.al", "<=", [true, false]),
        ("polish.al", "Polish", [true, false]),
    ] {
        let checked = load(&format!("cli/tests/cases/programs/{file}"));
        let typing = aleph_typing::infer(&checked, &Options::default());
        let isotype = typing.named(name).next().unwrap();
        let found = witness::search(&typing, isotype, &Evaluator::new(&checked), &limits(), 40);
        for (side, total) in total.into_iter().enumerate() {
            assert_eq!(isotype.sides[side].missing.is_empty(), total, "{name}, side {side}");
            assert_eq!(found[side].iter().any(Option::is_some), !total, "{name}, side {side}");
        }
    }
}

#[test]
fn subtracting_five_from_two_is_a_missing_case() {
    let typing =
        aleph_typing::infer(&load("cli/tests/cases/programs/arith.al"), &Options::default());
    let backward = &typing.named("+").next().unwrap().sides[1];
    let is_missing =
        |body| backward.missing.iter().any(|case| case.matches(&Term::parse_body(body).unwrap()));
    assert!(is_missing("() 5 2 +"));
    assert!(!is_missing("() 0 2 +"));
}

#[test]
fn a_false_alarm_gets_no_witness() {
    let text = "n `Inc` (S n);  n `Same` k: n `Inc` m. k `Inc` m.";
    let checked = check(Loader::new().load_text("same.al", text).unwrap());
    let typing = aleph_typing::infer(&checked, &Options::default());
    let same = typing.named("Same").next().unwrap();
    assert_eq!(
        witness::search(&typing, same, &Evaluator::new(&checked), &limits(), 40),
        [[None], [None]]
    );
}

#[test]
fn a_term_that_cannot_be_built_is_no_witness() {
    let checked =
        check(Loader::new().load_text("pos.al", "! Pos (S n);  (Pos (S n)) `F` n;").unwrap());
    let typing = aleph_typing::infer(&checked, &Options::default());
    let found =
        witness::search(&typing, &typing.isotypes()[0], &Evaluator::new(&checked), &limits(), 40);
    // No rule takes `(Pos 0)`, and no halting pattern covers it. Each is a case, with no witness.
    assert_eq!(found, [vec![None, None], vec![]]);
}
