//! Missing cases: what is seen to be total, and what must not be.

use aleph_typing::Cause;

use crate::support::{missing, typing};

const LIBRARY: &str = "
`Le Z y` True; `Le (S x) Z` False; `Le (S x) (S y)` b: `Le x y` b.
`App [] ys` zs: `Dup ys` zs.
`App [x . xs] ys` [x' . zs]: `Dup x` x'. `App xs ys` zs.
x `Xor False` x; False `Xor True` True; True `Xor True` False;
n `Inc` (S n);
x y `Swap` y x;
";

fn is_total(rules: &str) -> bool {
    let typing = typing(&format!("{LIBRARY}{rules}"));
    assert_eq!(typing.errors(), [], "{rules}");
    missing(&typing, "F").is_empty()
}

#[test]
fn what_a_call_gives_back_unchanged_is_followed() {
    for rules in [
        // The result must match an infix that is not all variables.
        "`F []` []; `F [x . xs]` zs: `F xs` ys. `App ys [x]` zs.",
        "`F x xs` ys: `Dup [x . xs]` ys.",
        // A value passes through one call before another is undone.
        "`F x y` c: `Le x y` b. `If b x` c.\n`If True x` 0; `If False x` 1;",
        "l `F x y` r: `Le x y` b. l `Xor b` r.",
        // It passes through a loop, and changes its place.
        "n `F x` m: `Le x x'` b. `Dup x` x'. b n `Pass` m b.\n\
         b n `Pass` m b: ! ~Go b n Z = ~Go b Z m.\n  ~Go b (S n) m = ~Go b n (S m);",
        "`F x` y: x `Inc` a. a 0 `Swap` 0 b. `Dup b` y. x `Inc` b.",
    ] {
        assert!(is_total(rules), "{rules}");
    }
}

#[test]
fn an_infix_that_changes_is_not_taken_to_be_kept() {
    // The heads look as if they kept `x`, but it is used up and learnt anew.
    let bump = "data , a; data , a b;\n`Bump x` y: x `Box` p. p `Up` q. x y `Pack` q.\nx `Box` (, x); x y `Pack` (, x y); (, n) `Up` (, (S n) 0);\n";
    for rules in [
        "`F` y: `Bump 0` y.",
        "`F` y: `Via 0` y.\n`Via x` y: `Bump x` y.",
        "`F` ys: `Each [0]` ys.\n`Each []` []; `Each [x . xs]` [y . ys]: `Each xs` ys. `Bump x` y.",
        // One path keeps it, and another does not.
        "b `F` c: 0 b `Maybe` 0 c.\nn False `Maybe` n False; n True `Maybe` (S n) True;",
        // A loop keeps it only if it goes round an even number of times.
        "n `F` m: ! ~Go 0 1 n Z = ~Go 0 1 Z m.\n  ~Go a b (S n) m = ~Go b a n (S m);",
    ] {
        assert!(!is_total(&format!("{bump}{rules}")), "{rules}");
    }
    assert!(is_total(&format!("{bump}x `F` x y: `Bump x` y.")));
}

#[test]
fn a_result_may_be_of_a_wider_type_than_its_maker_knows() {
    assert!(is_total("`Make` A;\n`F False` B; `F True` x: `Make` x."));
    assert!(!is_total("A `Take` ;\nB `F False` ; x `F True` : x `Take` ."));
}

#[test]
fn a_declared_base_gives_a_recursive_type_its_values() {
    let typing = typing(
        "data Leaf; data Node l r;\nt `F Z` t [];\n(Node l r) `F (S n)` u [r . rs]: l `F n` u rs.",
    );
    assert_eq!(missing(&typing, "F")[0], "(F (S n)) Leaf ()");
}

#[test]
fn no_verdict_rests_on_a_type_with_no_values() {
    let bump = "(More n r) `Bump` (More (S n) s): r `Bump` s.\ndata More a b;\n";
    for rules in [
        "x `F` y: x `Bump` y.",
        ":: type Stream = (More Nat Stream);\n:: Stream `F` Stream;\nx `F` x;",
        // The side has the value `[]`, and no other.
        "[] `F` []; [x . xs] `F` [y . ys]: x `Bump` y. xs `F` ys.",
        ":: type A = (ToB B);\n:: type B = (ToA A);\n:: A `F` A;\nx `F` x;",
    ] {
        let typing = typing(&format!("{bump}{rules}"));
        let cases = &typing.named("F").next().unwrap().sides[0].missing;
        assert_eq!(
            cases.iter().map(|case| case.cause).collect::<Vec<_>>(),
            [Cause::NoValue],
            "{rules}"
        );
    }
}

#[test]
fn a_constructor_that_is_not_halting_is_a_missing_case() {
    for (declarations, ty, expected) in [
        ("", "Shape", &["F (Circle n) ()", "F (Square n) ()"][..]),
        ("data Circle r;", "[Shape]", &["F [(Square n) . xs] ()"]),
        ("data Circle r; ! Square 0;", "Shape", &["F (Square (S n)) ()"]),
        ("data Circle r; ! Square 0; ! Square (S n);", "Shape", &[]),
        ("data Circle r; data Square a;", "Shape", &[]),
    ] {
        let typing = typing(&format!(
            "{declarations}\n:: type Shape = (Circle Nat) | (Square Nat);\n:: {ty} `F` {ty};\nx `F` x;"
        ));
        assert_eq!(typing.errors(), []);
        assert_eq!(missing(&typing, "F"), expected, "{declarations}");
        let cases = &typing.named("F").next().unwrap().sides[0].missing;
        assert!(cases.iter().all(|case| case.cause == Cause::Undeclared));
    }
}

#[test]
fn a_side_that_may_meet_foreign_garbage_is_sealed() {
    let hide = "data Garbage a;\n:: Nat `HideN` Garbage;\nn `HideN` (Garbage n);\n";
    let other = ":: Bool `HideB` Garbage;\nb `HideB` (Garbage b);\n";
    let open = ":: Garbage `F` Nat;\n(Garbage 0) `F` 0; (Garbage (S n)) `F` (S n);";
    let cast = "b `Cast` n: b `HideB` g. n `HideN` g.\n";
    for (rules, expected) in [
        (format!("{other}{open}"), [true, false]),
        (format!("{other}:: Bool `F` Nat;\nb `F` n: b `HideB` g. n `HideN` g."), [true, true]),
        (format!("{other}{cast}b `F` n: b `Cast` n."), [true, true]),
        (format!("{other}g `Id` g;\nb `F` n: b `HideB` g. g `Id` h. n `HideN` h."), [true, true]),
        // Garbage that goes back to its maker, or only comes out, is not handed over.
        (format!("{other}m `F` n: m `HideN` g. n `HideN` g."), [false, false]),
        (format!("{other}b n `F` [g h]: b `HideB` g. n `HideN` h."), [false, true]),
        // No other rule leaves any.
        (":: Nat `F` Garbage;\nn `F` g: n `HideN` g.".into(), [false, false]),
    ] {
        let typing = typing(&format!("{hide}{rules}"));
        assert_eq!(typing.errors(), [], "{rules}");
        for (side, expected) in typing.named("F").next().unwrap().sides.iter().zip(expected) {
            let says_so = side.missing.iter().any(|case| case.cause == Cause::Garbage);
            assert_eq!([side.is_sealed, says_so], [expected; 2], "{rules}");
        }
    }
}
