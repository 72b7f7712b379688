//! Which rules a relation reaches.

use aleph_checker::smt::Reach;
use aleph_syntax::{Loader, Program, Term};

const LIBRARY: &[(&str, &str)] = &[(
    "std",
    "n `Inc` (S n); (S n) `Dec` n; n `Two` k: n `Inc` m. m `Inc` k.\nx `Call f` y: x `f` y.",
)];
const NAMES: [&str; 4] = ["Inc", "Dec", "Two", "Call"];

fn load(text: &str) -> Program {
    Loader::new()
        .library(LIBRARY)
        .load_text("test.al", &format!("import \"std\";\n{text}"))
        .unwrap()
}

fn among<'a>(program: &Program, reach: &Reach, names: &[&'a str]) -> Vec<&'a str> {
    let is_reached = |name: &&str| reach.contains(Reach::rules_called(program, name)[0]);
    names.iter().copied().filter(is_reached).collect()
}

#[test]
fn a_program_reaches_what_it_calls_nests_mentions_or_overlaps() {
    for (text, reached) in [
        ("A `F` B;", &[][..]),
        ("A `F` Dec;", &[]),
        ("x `F` y: x `Two` y.", &["Inc", "Two"]),
        ("x `F` (Dec x ());", &["Dec"]),
        ("x `F` y: x `Call Dec` y.", &["Dec", "Call"]),
        ("x `F f` y: x `f` y.", &[]),
        ("x `F f` y: x `f` y.\n`Pick` Dec;", &["Dec"]),
        ("(a b c) `F` a b c;", &NAMES),
        ("1 `Dec` Other;", &["Dec"]),
        ("! a b c;", &NAMES),
        ("", &NAMES),
        ("-- expect > 1 `Inc` 2", &[]),
    ] {
        let program = load(text);
        assert_eq!(among(&program, &Reach::of(&program), &NAMES), reached, "{text}");
    }
}

#[test]
fn roots_lead_on_through_continuations_and_moved_computations() {
    let program = load("! A; A = B (Inc 0 ());\nB (() y Inc) = C y;\nC 1 = D;\nE = G;\nS 5 = K;");
    let reach = Reach::from_roots(&program, &Reach::rules_called(&program, "A"), &[]);
    assert_eq!(among(&program, &reach, &["Inc", "Dec", "D", "E", "K"]), ["Inc", "D", "K"]);
}

#[test]
fn data_that_stands_first_is_no_parameter() {
    let program = load("t `F` n: ! t Walk = n Done.\nLeaf Walk = Other Done;");
    let reach = Reach::from_roots(&program, &Reach::rules_called(&program, "F"), &[]);
    assert!(reach.contains(Reach::rules_called(&program, "Leaf")[0]));
}

#[test]
fn a_body_is_a_root() {
    let program = load("A `F` B;");
    let body = Term::parse_body("(Call Dec) (Inc 0 ()) ()").unwrap();
    let reach = Reach::from_roots(&program, &[], &[body]);
    assert_eq!(among(&program, &reach, &NAMES), ["Inc", "Dec", "Call"]);
}

#[test]
fn a_place_stands_for_every_rule_of_its_relation() {
    let program = load("A `F` B;\nC `F` D;\nA A `F` B;");
    let count = |name| Reach::rules_called(&program, name).len();
    assert_eq!(
        [count("test.al:3"), count("test.al:4"), count("F"), count("test.al:9")],
        [2, 1, 3, 0]
    );
}
