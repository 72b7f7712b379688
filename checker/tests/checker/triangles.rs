//! The indexed triangle check against trying every triple.

use aleph_checker::{Place, StaticChecker, triangles};
use aleph_syntax::{DefId, Definition, Program, Term, View};
use proptest::prelude::*;

use crate::support::{load, seeded};

type Node<'a> = ((DefId, Place), &'a Term);

fn overlap(a: &Term, b: &Term) -> bool {
    match (a.view(), b.view()) {
        (View::Var(_), _) | (_, View::Var(_)) => true,
        (View::Composite(a), View::Composite(b)) => {
            a.len() == b.len() && a.iter().zip(b.iter()).all(|(a, b)| overlap(a, b))
        }
        _ => a == b,
    }
}

fn every_triangle(program: &Program) -> Vec<[(DefId, Place); 3]> {
    let (mut sides, mut halting): (Vec<Node>, Vec<Node>) = Default::default();
    for (id, definition) in program.written() {
        match definition {
            Definition::Halting(written) => halting.push(((id, Place::Halting), &written.pattern)),
            Definition::Rule(rule) => sides.extend([
                ((id, Place::Input(0)), &rule.inputs[0].body),
                ((id, Place::Output(0)), &rule.outputs[0].body),
            ]),
        }
    }
    let mut found = Vec::new();
    for (i, a) in sides.iter().enumerate() {
        for (j, b) in sides.iter().enumerate().skip(i + 1).filter(|(_, b)| overlap(a.1, b.1)) {
            let thirds = sides[j + 1..].iter().chain(&halting);
            let thirds = thirds.filter(|c| overlap(a.1, c.1) && overlap(b.1, c.1));
            found.extend(thirds.map(|c| [a.0, b.0, c.0]));
        }
    }
    found.sort();
    found
}

/// Each `?` becomes a fresh variable.
fn programs() -> impl Strategy<Value = String> {
    let leaves = ["?", "?", "?", "A", "B", "S", "Dup", "0", "1", "3", "()", "(S ?)", "(? ?)"];
    let term = prop::sample::select(leaves.to_vec()).prop_map(str::to_owned);
    let term = term.prop_recursive(2, 4, 2, |inner| {
        prop::collection::vec(inner, 1..=2).prop_map(|items| format!("({})", items.join(" ")))
    });
    let anything = prop::collection::vec(term, 2..=3).prop_map(|items| items.join(" "));
    // The index treats numbers apart, and only splits sets of some size, so many bodies are alike.
    let numbers =
        ["?", "0", "1", "2", "20", "(S ?)", "(? 1)", "(S (S ?))", "(S A)", "(? (S (A ?)))"];
    let numeric = prop::collection::vec(prop::sample::select(numbers.to_vec()), 2);
    let body =
        prop_oneof![anything, numeric.prop_map(|items| format!("P {}", items.join(" ")))].boxed();
    let definition = prop_oneof![
        body.clone().prop_map(|body| format!("! {body};\n")),
        (body.clone(), body).prop_map(|(left, right)| format!("{left} = {right};\n")),
    ];
    prop::collection::vec(definition, 1..20).prop_map(|definitions| {
        let text = definitions.concat();
        let named = |(at, c)| if c == '?' { format!("v{at}") } else { String::from(c) };
        text.char_indices().map(named).collect()
    })
}

proptest! {
    #![proptest_config(seeded(150))]

    #[test]
    fn the_index_finds_every_triangle_with_a_true_witness(text in programs()) {
        let program = load(&text);
        let (expected, found) = (every_triangle(&program), triangles(&program, usize::MAX));
        let corners = found.found.iter().map(|t| t.corners.map(|c| (c.definition, c.place)));
        prop_assert_eq!(&corners.collect::<Vec<_>>(), &expected);
        for triangle in &found.found {
            prop_assert!(triangle.witness.is_ground());
            for corner in triangle.corners {
                prop_assert!(overlap(corner.body(&program), &triangle.witness));
            }
        }
        let refusal = StaticChecker::new().check(program).err();
        let mut errors = refusal.iter().flat_map(|refusal| &refusal.rejection.diagnostics);
        prop_assert_eq!(errors.any(|error| error.code == "ambiguous"), !expected.is_empty());
    }
}

#[test]
fn a_limit_that_cuts_the_list_short_says_so() {
    let program = load("! P; P = A; P = B; P = C;");
    let counts = [3, 4].map(|limit| triangles(&program, limit));
    assert_eq!(counts.map(|list| (list.found.len(), list.complete)), [(3, false), (4, true)]);
}

#[test]
fn one_triangle_is_found_among_many_harmless_edges() {
    let grid: String =
        (0..50).map(|n| format!("P A{n} x = L{n} x; P x B{n} = R{n} x;\n")).collect();
    assert!(triangles(&load(&grid), 9).found.is_empty());
    for (a, b) in [(0, 0), (20, 31), (49, 49)] {
        let found = triangles(&load(&format!("{grid}! P A{a} B{b};")), 9).found;
        let witnesses: Vec<_> = found.iter().map(|t| t.witness.to_string()).collect();
        assert_eq!(witnesses, [format!("(P A{a} B{b})")]);
    }
}
