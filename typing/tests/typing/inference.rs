//! Programs with no annotations.

use aleph_typing::{Cause, Options, Why, infer};
use insta::assert_snapshot;

use crate::support::{OVERLOADS, check, listing, types, typing};

#[test]
fn overloads_get_an_isotype_each() {
    assert_snapshot!(types(&format!("{OVERLOADS}\n    a b `Sum` b c: a `+ b` c.\n    a `Two` b: a `+ 2` b.")), @"");
}

#[test]
fn an_overload_that_comes_later_is_still_ruled_out() {
    let program =
        "x `Go` (S y): x `F` (S y).\nZ `F` Z; (S n) `F` (S n);\n[x] `F` y: x `G` y.\nx `G` [x];";
    assert_snapshot!(types(program), @"");
}

#[test]
fn overloads_that_share_values_are_one_isotype() {
    assert_snapshot!(types("Z `Show` \"zero\"; True `Show` \"true\";"), @"");
}

#[test]
fn a_relation_is_polymorphic_at_each_use() {
    assert_snapshot!(types("x `Id` x;\na b `Both` (S c) [d]: a `Id` (S c). b `Id` [d]."), @"");
}

#[test]
fn a_name_may_hold_two_values_in_turn() {
    assert_snapshot!(types("n `Wrap` [n];\n(S x) `F` x: x `Wrap` y. y `Wrap` x."), @"");
}

#[test]
fn a_parameter_may_be_one_of_several_relations() {
    let program = "n `Inc` (S n); n `Inc2` (S (S n));\n`Pick False` Inc; `Pick True` Inc2;\n\
        x `Step b` y: `Pick b` f. x `f` y.";
    assert_snapshot!(types(program), @"");
}

#[test]
fn garbage_may_be_recursive() {
    let program = "data Garbage; data Garbage a b;\n[] `Count` Z (Garbage);\n\
        [x . xs] `Count` (S n) (Garbage x g): xs `Count` n g.";
    assert_snapshot!(types(program), @"");
}

#[test]
fn declared_types_print_by_name() {
    let program = "data Leaf; data Node l x r;\n:: type Tree a = Leaf | (Node (Tree a) a (Tree a));\n\
        x `Single` (Node Leaf x Leaf);\n(Node l (S n) r) `Shrink` (Node l n r);";
    assert_snapshot!(types(program), @"");
}

#[test]
fn concurrent_rules_leave_the_rest_typed() {
    let program = "n `Inc` (S n);\n! Box n;\n{Free| Box n; Free| Tick} = {Free| Box m}: n `Inc` m.";
    let typing = typing(program);
    assert_snapshot!(listing(&typing), @"");
    assert_eq!(typing.untyped()[0].why, Why::Concurrent);
}

#[test]
fn rules_on_numbers_are_unsupported_and_say_so() {
    assert_snapshot!(types("! T n; S n = T n;\nn `Inc` (S n);\nn `Use` m: n `Inc` m.\nx `Id` x;"), @"");
}

#[test]
fn lenient_inference_widens_what_it_would_refuse() {
    let checked = check("n `Inc` (S n);\nx `F` y: [x] `Inc` y.");
    let mut options = Options::default();
    assert_eq!(infer(&checked, &options).untyped()[0].why, Why::IllTyped);
    options.lenient = true;
    let typing = infer(&checked, &options);
    assert!(typing.errors().is_empty());
    assert_eq!(typing.named("F").next().unwrap().sides[0].missing[0].cause, Cause::SubRule);
}

#[test]
fn a_constructor_that_the_callee_lacks_is_a_missing_case() {
    let program = "[] `Swap` []; [A . xs] `Swap` [B . ys]: xs `Swap` ys.\n`Go` ys: [A A] `Swap` ys.\n\
        `Bad` ys: [A C] `Swap` ys.";
    let typing = typing(program);
    let stalls = |name| !typing.named(name).next().unwrap().sides[0].missing.is_empty();
    assert_eq!([stalls("Swap"), stalls("Go"), stalls("Bad")], [false, false, true]);
}

#[test]
fn terms_have_types() {
    let typing = typing(&format!(
        "{OVERLOADS}\n    [] `Map f` [];\n    [x . xs] `Map f` [y . ys]: x `f` y. xs `Map f` ys."
    ));
    let asked = [
        "[[1] []]",
        "\"ab\"",
        "(Up 3)",
        "(Map (+ 2)) [1] ()",
        "> [Zero] `Map Next` xs",
        "Next",
        "Nxet",
        "Next [] ()",
    ];
    let answer = |text| match typing.type_of(text) {
        Ok(found) => format!("{text}\n{found}"),
        Err(rejection) => format!("{text}\nerror: {}", rejection.diagnostics[0].message),
    };
    assert_snapshot!(asked.map(answer).join("\n\n"), @"");
}
