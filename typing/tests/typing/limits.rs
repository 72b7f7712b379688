//! Inference ends on every input.

use aleph_typing::{Options, Why, infer};

use crate::support::{check, types, typing};

#[test]
fn a_type_that_doubles_reaches_the_limit_or_is_too_large() {
    let rule = |n: usize| format!("x `D{}` z: x `D{n}` y. y `D{n}` z.\n", n + 1);
    let checked = check(&format!(
        "! W x y;\nx `D0` (W x (, A B C D E F G H I J K L));\n{}",
        (0..40).map(rule).collect::<String>()
    ));
    let mut options = Options::default();
    let first_failure = |options: &Options| {
        let typing = infer(&checked, options);
        assert_eq!(typing.untyped().last().unwrap().why, Why::Depends);
        (typing.untyped()[0].why, typing.is_undecided())
    };
    assert_eq!(first_failure(&options), (Why::Unsupported, false));
    options.work = 10_000;
    assert_eq!(first_failure(&options), (Why::Limit, true));
}

#[test]
fn deep_terms_do_not_overflow_the_stack() {
    const DEPTH: usize = 10_000;
    assert_eq!(types(&format!("`Text` \"{}\";", "a".repeat(DEPTH))), ":: `Text` [Char];");
    for (open, close) in [("(W ", ")"), ("(", " W)")] {
        let typing = typing(&format!("x `Deep` {}x{};", open.repeat(DEPTH), close.repeat(DEPTH)));
        assert_eq!(typing.untyped()[0].why, Why::Unsupported);
    }
}

#[test]
fn a_long_chain_of_calls_does_not_overflow_the_stack() {
    let chain: String = (0..1000).map(|n| format!("x `F{n}` y: x `F{}` y.\n", n + 1)).collect();
    assert_eq!(
        typing(&format!("{chain}n `F1000` (S n);")).isotypes()[0].signature(),
        "Nat `F0` Nat"
    );
}

#[test]
fn a_huge_numeral_is_not_unfolded() {
    let typing = typing("1000000000000000000000 `Big` True;");
    let left = &typing.isotypes()[0].sides[0];
    assert!(left.missing.iter().any(|case| case.matches(&crate::support::body("Big 5000 ()"))));
}

#[test]
fn self_application_ends() {
    let typing = typing(
        "x `Self f` y: `Dup f` g. x `f g` y.\nx `Omega` y: x `Self Self` y.\nx `Nest` y: [x] `Nest` y.",
    );
    assert_eq!(typing.isotypes().len() + typing.untyped().len(), 3);
}

#[test]
fn a_growing_continuation_ends() {
    let program = "! Start n; ! Done k; ! K k; ! J k;\nStart n = Go n End;\n\
        Go (S (S n)) k = Go n (K k);\nGo 1 k = Done (J k);\nGo 0 End = Done End;";
    assert_eq!(typing(program).isotypes().len(), 1);
}
