//! Membership, sampling and instances.

use aleph_syntax::{Atom, Term};

use crate::support::{OVERLOADS, body, typing};

#[test]
fn a_side_holds_its_well_typed_bodies() {
    let typing = typing("(S n) [True . bs] 'a `F` n bs;");
    let left = typing.isotypes()[0].sides[0].grammar();
    for inside in ["F 0 [] 'z ()", "F 99999999999999999999999999 [False True] 'a ()"] {
        assert!(left.contains(&body(inside)), "{inside}");
    }
    for outside in [
        "F [] [] 'a ()",
        "F 0 [1] 'a ()",
        "F (S A) [] 'a ()",
        "F 0 [] Z ()",
        "G 0 [] 'a ()",
        "F 0 [] ()",
    ] {
        assert!(!left.contains(&body(outside)), "{outside}");
    }
}

#[test]
fn membership_does_not_recurse() {
    let typing = typing("[True . bs] `F` bs;");
    let long = |last: Atom| {
        let list =
            Term::list(std::iter::repeat_n(Atom::TRUE, 50_000).chain([last]).map(Term::from));
        Term::composite([Atom::new("F").into(), list, Term::UNIT])
    };
    let left = typing.isotypes()[0].sides[0].grammar();
    assert_eq!([left.contains(&long(Atom::FALSE)), left.contains(&long(Atom::Z))], [true, false]);
}

#[test]
fn a_huge_number_is_told_by_its_remainder() {
    let typing = typing(":: type Even = Z | (S (S Even));\n:: Even `Id` Even;\nx `Id` x;");
    let left = typing.isotypes()[0].sides[0].grammar();
    let holds = |number: &str| left.contains(&body(&format!("Id {number} ()")));
    assert_eq!(
        ["0", "1", "4", "100000000000000000000000", "100000000000000000000001"].map(holds),
        [true, false, true, true, false]
    );
}

#[test]
fn a_pattern_narrows_a_grammar() {
    let typing = typing("[(S n) . ns] x `F` n ns x;");
    let left = typing.isotypes()[0].sides[0].grammar();
    let narrow = left.matching(&body("F [3 . rest] (Pair a 1) ()"));
    assert_eq!(narrow.sample(0, &mut |_| 0), Some(body("F [3] (Pair 0 1) ()")));
    assert!(narrow.contains(&body("F [3 7] (Pair A 1) ()")));
    assert!(!narrow.contains(&body("F [2] (Pair A 1) ()")));
    assert_eq!(left.matching(&body("F True x ()")).sample(3, &mut |_| 0), None);
}

#[test]
fn sampling_ends_whatever_is_chosen() {
    let typing = typing(
        "data Leaf; data Node l r;\nLeaf `Flip` Leaf;\n(Node a b) `Flip` (Node d c): a `Flip` c. b `Flip` d.",
    );
    let left = typing.isotypes()[0].sides[0].grammar();
    let largest = left.sample(5, &mut |count| count - 1).unwrap();
    assert!(
        left.contains(&largest) && largest.to_string().matches("Node").count() > 4,
        "{largest}"
    );
}

#[test]
fn instances_use_the_relations_of_the_program() {
    let typing = typing(&format!(
        "{OVERLOADS}\n    x `Twice f` z: x `f` y. y `f` z.\n    x y `Both f` z: x y `f` z."
    ));
    let instances = |name| {
        let found = typing.instances(typing.named(name).next().unwrap(), 2);
        found.iter().map(ToString::to_string).collect::<Vec<_>>()
    };
    assert_eq!(
        instances("Twice"),
        ["Nat `Twice (+ Nat)` Nat", "Down/Up/Zero `Twice (+ Down/Up/Zero)` Down/Up/Zero"]
    );
    assert_eq!(instances("Both"), [""; 0]);
}

#[test]
fn a_declaration_has_grammars_even_if_the_rules_disagree() {
    let typing = typing(":: Bool a `F` [Bool];\nn Z `F` (S n);");
    assert_eq!(typing.errors().len(), 1);
    let [[left, right]] = &typing.declared()[..] else { panic!("one annotation") };
    assert!(left.contains(&body("F True 7 ()")) && !left.contains(&body("F 0 7 ()")));
    assert!(right.contains(&body("() [False] F")) && !right.contains(&body("() 1 F")));
}
