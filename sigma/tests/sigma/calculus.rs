//! The meaning of Σ terms, and what is refused.

use aleph_sigma::Direction::{Backward, Forward};
use aleph_sigma::{Direction, Options, Outcome, Program, Run};

const DEFINITIONS: &str = "
    Swap = ⟨π x y ⊤ : ⊥ y x π⟩;
    Copy = ⟨π x ⊤ : ⊥ x x π⟩;
    Finish = ⟨π (⊥ a b Swap) ⊤ : ⊥ a b π⟩;
    Rewind = ⟨π (Swap a b ⊤) ⊤ : ⊥ a b π⟩;
    Rotate = ⟨π (a b) c ⊤ : ⊥ a (b c) π⟩;
    Count = ⟨π n π : π {Succ n} π⟩;
    Double = ⟨π x π : π {x x} π⟩;
";

fn run(term: &str, direction: Direction) -> Run {
    let mut options = Options::default();
    options.max_steps = 100;
    Program::parse("test.sig", DEFINITIONS).unwrap().run(term, direction, options).unwrap()
}

#[track_caller]
fn halts(term: &str, direction: Direction) -> String {
    let run = run(term, direction);
    assert_eq!(run.outcome, Outcome::Halted);
    run.term
}

#[track_caller]
fn stalls(term: &str, direction: Direction) -> String {
    match run(term, direction).outcome {
        Outcome::Stalled(stall) => stall.reason,
        other => panic!("{other:?}"),
    }
}

#[test]
fn the_papers_first_permutation() {
    assert_eq!(halts("(⟨π x y : y x π⟩ 1 2)", Forward), "(2 1 ⟨π x y : y x π⟩)");
    assert_eq!(halts("(2 1 <p x y:y x p>)", Backward), "(<p x y : y x p> 1 2)");
}

#[test]
fn sugar_is_only_sugar() {
    for (plain, sugared) in [
        ("(⊥ Swap ⊤)", "{Swap}"),
        ("(() _)", "{}"),
        ("{Succ {Succ {Zero ε}}}", "2"),
        ("{Cons 1 {Cons 2 {Nil ε ε}}}", "[1 2]"),
        ("{Cons 1 2}", "[1 . 2]"),
        ("{Succ Swap}", "{Succ Swap}"),
        ("({1 2 3} /\\ 4)", "(1 2 3 4 ⊤)"),
        ("(4 \\/ {1 2 3})", "(⊥ 4 1 2 3)"),
    ] {
        assert_eq!(halts(plain, Forward), sugared);
    }
}

#[test]
fn elision_needs_equal_copies() {
    assert_eq!(halts("(⊥ [1] [1] Copy)", Backward), "(Copy [1] ⊤)");
    assert_eq!(stalls("(⊥ [1] [2] Copy)", Backward), "2 does not match 1");
    halts("(⊥ ⟨p x : x p⟩ ⟨q y : y q⟩ Copy)", Backward);
}

#[test]
fn copies_of_a_computation_are_equal_wherever_they_stand() {
    halts("(⊥ {(Swap 1 2 ⊤)} {(⊥ 2 1 Swap)} Copy)", Backward);
    halts("(⊥ (⊥ 2 1 Swap) (Swap 1 2 ⊤) Copy)", Backward);
    stalls("(⊥ (⊥ 1 2 Swap) (Swap 1 2 ⊤) Copy)", Backward);
}

#[test]
fn a_nested_term_runs_to_the_end_that_a_pattern_asks_for() {
    assert_eq!(halts("(Finish (Swap 1 2 ⊤) ⊤)", Forward), "(⊥ 2 1 Finish)");
    assert_eq!(halts("(Rewind (⊥ 1 2 Swap) ⊤)", Forward), "(⊥ 2 1 Rewind)");
    assert_eq!(halts("(Swap (Count 0 Count) 1 ⊤)", Forward), "(⊥ 1 (Count 0 Count) Swap)");
}

#[test]
fn a_pattern_that_asks_for_neither_end_takes_only_data() {
    assert_eq!(halts("(Rotate (1 2) 3 ⊤)", Forward), "(⊥ 1 (2 3) Rotate)");
    assert!(stalls("(Rotate (Swap 2) 3 ⊤)", Forward).starts_with("(Swap 2) can move"));
    assert!(stalls("(Rotate (1 2) Swap ⊤)", Forward).starts_with("(2 Swap) can move"));
}

#[test]
fn limits_are_named() {
    let counted = run("(Count 0 Count)", Forward);
    assert_eq!((counted.term.as_str(), counted.outcome), ("(Count 100 Count)", Outcome::StepLimit));
    assert_eq!(run("(Finish (Count 0 Count) ⊤)", Forward).outcome, Outcome::StepLimit);

    let mut options = Options::default();
    options.max_size = 1000;
    let program = Program::parse("test.sig", DEFINITIONS).unwrap();
    let doubled = program.run("(Double ε Double)", Forward, options).unwrap();
    assert_eq!(doubled.outcome, Outcome::SizeLimit);
}

#[test]
fn depth_is_data() {
    let nest = |inner: &str| format!("{}{inner}{}", "{".repeat(30_000), "}".repeat(30_000));
    let (pattern, term) = (nest("x"), nest("1"));
    let copied = format!("(⊥ {term} {term} Copy)");
    assert_eq!(halts(&copied, Backward), format!("(Copy {term} ⊤)"));
    let through = format!("(⟨π {pattern} ⊤ : ⊥ {pattern} π⟩ {term} ⊤)");
    assert!(halts(&through, Forward).starts_with(&format!("(⊥ {term} ⟨")));
}

/// Defines `{name}0` to `{name}20`, each twice as large as the one before.
fn doubling(name: char) -> String {
    let lines = (0..20).map(|i| format!("{name}{} = {{{name}{i} {name}{i}}};\n", i + 1));
    format!("{name}0 = {{ε ε}};\n{}", lines.collect::<String>())
}

#[test]
fn a_number_is_built_once_however_many_definitions_hold_it() {
    let text: String = (0..2000).map(|i| format!("N{i} = {};\n", 100_000 - i)).collect();
    let program = Program::parse("test.sig", &text).unwrap();
    let run = program.run("[N0 {Succ N1} N1999]", Forward, Options::default()).unwrap();
    assert_eq!(run.term, "[100000 100000 98001]");
}

#[test]
fn a_stall_prints_only_the_start_of_an_enormous_pattern() {
    let text = format!("{}P = ⟨π {}: π⟩;", doubling('A'), "A20 ".repeat(2000));
    let program = Program::parse("test.sig", &text).unwrap();
    let run = program.run("(P ε)", Forward, Options::default()).unwrap();
    let Outcome::Stalled(stall) = run.outcome else { panic!("{run:?}") };
    let pattern = stall.reason.strip_prefix("(P ⊤) does not match ").unwrap();
    assert!(pattern.starts_with("(π {{{") && pattern.ends_with('…'), "{pattern}");
    assert_eq!(pattern.chars().count(), 201);
}

#[test]
fn equal_terms_that_were_built_apart_are_compared_by_their_shared_parts() {
    let text = format!("{}{}", doubling('A'), doubling('B'));
    let functions: String = (0..2000).map(|i| format!("F{i} = {{Zero B20 Zero}};\n")).collect();
    let text = format!("{text}First = {{Zero A20 Zero}};\n{functions}");
    let program = Program::parse("test.sig", &text).unwrap();
    assert_eq!(program.run("F1999", Forward, Options::default()).unwrap().term, "First");
}

#[test]
fn a_result_of_few_parts_may_be_too_long_to_print() {
    let long = "x ".repeat(500);
    let text = doubling('A').replacen("{ε ε}", &format!("{{⟨π {long}: {long}π⟩}}"), 1);
    let program = Program::parse("test.sig", &text).unwrap();
    let mut options = Options::default();
    options.max_size = 50_000;
    let run = |term| program.run(term, Forward, options).unwrap();
    assert_eq!(run("A4").outcome, Outcome::Halted);
    assert_eq!(run("A12").outcome, Outcome::SizeLimit);
    assert_eq!(run("A12").term.chars().count(), 201);
}

#[test]
fn faulty_definitions() {
    let doubling: String = (0..40).map(|i| format!("T{} = {{T{i} T{i}}};\n", i + 1)).collect();
    let shown = [
        "Forget = ⟨π x y : x π⟩;\nInvent = ⟨π x : x y π⟩;",
        "Headless = ⟨x π : x π⟩;\nOther = ⟨Zero x : x Zero⟩;\nEmpty = ⟨:⟩;",
        "A = 1\nB = 2;",
        "A = 1",
        "A = 1; A = 2; Cons = 3; rev = 4; 5;",
        "A = {B}; B = {A};",
        "A = (1 2]; B = [. 1]; C = (1 ∧ 2); D = x; E = 1 2; F = 1000001; G = 2x; H = ;",
        "A = \"text\";",
        &format!("A = {};", "⟨".repeat(60)),
        &format!("T0 = ε;\n{doubling}"),
    ]
    .map(|text| Program::parse("test.sig", text).unwrap_err().to_string());
    insta::assert_snapshot!(shown.join("\n\n"));
}
