//! `aleph sigma`, and the Σ programs of the corpus.

use aleph_sigma::Direction::{Backward, Forward};
use aleph_sigma::{Options, Outcome, Program};

use crate::corpus::Runner;
use crate::support::{Ran, aleph_in, folder, workspace};

fn sigma(args: &[&str]) -> Ran {
    aleph_in(&workspace().join("corpus/sigma"), &[&["sigma"], args].concat(), "")
}

/// Runs a term to its end, and that back to the term.
fn there_and_back(file: &str, start: &str) -> String {
    let program = Program::load(&workspace().join("corpus/sigma").join(file)).unwrap();
    let there = program.run(start, Forward, Options::default()).unwrap();
    let back = program.run(&there.term, Backward, Options::default()).unwrap();
    assert_eq!((there.outcome, back.outcome), (Outcome::Halted, Outcome::Halted), "{start}");
    assert_eq!(back.term, start);
    there.term
}

fn apply(function: &str, arguments: &str) -> u32 {
    let end = there_and_back("mu.sig", &format!("({function} ∧ {{{arguments}}})"));
    end[1..].split(' ').next().unwrap().parse().unwrap()
}

#[test]
fn the_papers_reversal_runs_either_way() {
    let forward = sigma(&["reverse.sig", "-e", "(Rev [1 4 6 2] ⊤)"]);
    assert_eq!(forward.to_string(), "(⊥ [2 6 4 1] Rev')\n[exit 0]");
    let backward = sigma(&["reverse.sig", "-e", "(() [2 6 4 1] Rev')", "--backward"]);
    assert_eq!(backward.to_string(), "(Rev [1 4 6 2] ⊤)\n[exit 0]");
    assert_eq!(there_and_back("reverse.sig", "(Rev [] ⊤)"), "(⊥ [] Rev')");
}

#[test]
fn primitive_recursion_agrees_with_aleph_and_rust() {
    let aleph = Runner::paper("mu.al");
    let agree = |function, arguments: String, answer| {
        assert_eq!(apply(function, &arguments), answer);
        aleph.halts(&format!("> [{arguments}] `Apply {function}` {answer} garbage"));
    };
    for a in 0..5 {
        agree("Fac", a.to_string(), (1..=a).product());
        for b in 0..5 {
            agree("Add", format!("{a} {b}"), a + b);
            agree("Mul", format!("{a} {b}"), a * b);
        }
    }
}

#[test]
fn minimisation_finds_square_roots() {
    assert_eq!([0, 1, 2, 4, 5].map(|n| apply("Root", &n.to_string())), [0, 1, 2, 2, 3]);
}

#[test]
fn transcripts() {
    let faulty = folder(&[("faulty.sig", "Drop = <p x y : x p>;")]);
    let shown = [
        sigma(&["mu.sig"]),
        sigma(&["mu.sig", "-e", "({C1 {S Z} C1'} /\\ {})", "--trace"]),
        sigma(&["mu.sig", "-e", "(Add ∧ {3})"]),
        sigma(&["mu.sig", "-e", "(Add ∧ {3 4})", "--max-steps", "5"]),
        sigma(&["mu.sig", "-e", "(Add ∧ {3 4})", "--max-size", "5"]),
        sigma(&["reverse.sig", "-e", "(⊥ [1] Rev')"]),
        sigma(&["reverse.sig", "-e", "(rev [1] ⊤)"]),
        sigma(&["missing.sig"]),
        aleph_in(faulty.path(), &["sigma", "faulty.sig"], ""),
    ];
    insta::assert_snapshot!(shown.map(|ran| ran.to_string()).join("\n\n"));
}

#[test]
fn json_samples() {
    let shown = [
        sigma(&["--json", "-e", "(<p x y : y x p> 1 2)", "--trace"]),
        sigma(&["--json", "reverse.sig", "-e", "(Rev 1 ⊤)"]),
        sigma(&["--json", "reverse.sig"]),
    ];
    insta::assert_snapshot!(shown.map(|ran| ran.stdout).concat());
}
