//! Generated permutations run back to where they started, and no text makes the readers panic.

use aleph_sigma::Direction::{Backward, Forward};
use aleph_sigma::{Options, Outcome, Program, TuringMachine};
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

const VARIABLES: [&str; 3] = ["x", "y", "z"];

fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() }
}

/// Trees of data and of computations that have not started.
fn tree(leaves: &'static [&'static str]) -> impl Strategy<Value = String> {
    prop::sample::select(leaves).prop_map(String::from).prop_recursive(3, 12, 3, |inner| {
        let items = prop::collection::vec(inner.clone(), 0..4).prop_map(|items| items.join(" "));
        prop_oneof![
            items.clone().prop_map(|items| format!("{{{items}}}")),
            items.prop_map(|items| format!("[{items}]")),
            (inner.clone(), inner.clone()).prop_map(|(a, b)| format!("(Swap {a} {b} ⊤)")),
            inner.prop_map(|n| format!("{{Succ {n}}}")),
        ]
    })
}

/// A pattern with every variable, some of them more than once.
fn pattern() -> impl Strategy<Value = String> {
    tree(&["x", "y", "z", "x", "y", "z", "ε", "1", "Nil"]).prop_map(|tree| {
        let missing: Vec<_> = VARIABLES.into_iter().filter(|v| !tree.contains(v)).collect();
        format!("{{{tree} {}}}", missing.join(" "))
    })
}

fn instance(pattern: &str, values: &[String; 3]) -> String {
    VARIABLES.iter().zip(values).fold(pattern.to_owned(), |text, (v, value)| text.replace(v, value))
}

proptest! {
    #![proptest_config(seeded(200))]

    /// `Outer` runs `Inner` as a nested term, and `Inner` carries one pattern to another.
    #[test]
    fn a_run_ends_where_substitution_says_and_comes_back(
        [from, to] in [pattern(), pattern()],
        values in prop::array::uniform3(tree(&["ε", "0", "2", "Cons", "⟨p a : a p⟩"])),
    ) {
        let text = format!(
            "Swap = ⟨π a b ⊤ : ⊥ b a π⟩;
             Inner = ⟨π {from} ⊤ : ⊥ {to} π⟩;
             Outer = ⟨π t ⊤ : Outer' (Inner t ⊤) π⟩;
             Outer' = ⟨π (⊥ t Inner) Outer : ⊥ t π⟩;"
        );
        let program = Program::parse("generated.sig", &text).unwrap();
        let run = |term: &str, direction| program.run(term, direction, Options::default()).unwrap();
        let start = format!("(Outer {} ⊤)", instance(&from, &values));
        let end = format!("(⊥ {} Outer')", instance(&to, &values));

        let forward = run(&start, Forward);
        prop_assert_eq!((&forward.outcome, forward.steps), (&Outcome::Halted, 3));
        prop_assert_eq!(&forward.term, &run(&end, Forward).term);
        let backward = run(&forward.term, Backward);
        prop_assert_eq!((&backward.outcome, backward.steps), (&Outcome::Halted, 3));
        prop_assert_eq!(backward.term, run(&start, Backward).term);
    }

    #[test]
    fn any_text_is_read_or_refused(text in "(A = |B=)?([ABxπε01⟨⟩(){}:;=.∧∨⊤ \n/→∅+\\[\\]-] ?){0,16};?") {
        let refusals = [
            Program::parse("any.sig", &text).err(),
            Program::default().run(&text, Forward, Options::default()).err(),
            TuringMachine::parse("any.rtm", &text).err(),
        ];
        for refusal in refusals.into_iter().flatten() {
            prop_assert!(refusal.to_string().contains("-->"), "no place in {refusal}");
        }
    }
}
