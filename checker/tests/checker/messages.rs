//! What a newcomer's slips earn.

use crate::support::{diagnostics, load};

fn rendered(text: &str) -> String {
    let program = load(text);
    let sources = program.sources().clone();
    let shown: Vec<_> = diagnostics(program).iter().map(|d| d.render(&sources, false)).collect();
    shown.join("\n\n")
}

macro_rules! messages {
    ($($name:ident: $text:expr,)*) => {$(
        #[test]
        fn $name() {
            insta::assert_snapshot!(rendered($text));
        }
    )*};
}

messages! {
    a_missing_halting_pattern: "! Start n;\nStart n = Done (S n);",
    no_halting_pattern_at_all: "Swap a b = Swapped b a;",
    a_loop_without_its_bang: "xs `Rev` ys:\n  ~Go xs [] = ~Go [] ys.\n  ~Go [x . xs] ys = ~Go xs [x . ys];",
    a_dot_for_a_semicolon: "x `F` y:\n  x `~G` y.\n  n `~G` (S n).",
    a_semicolon_for_a_dot: "x `F` y:\n  x `Inc` y;",
    a_lower_case_atom: "true `Not` False;",
    a_lower_case_relation: "a b `swap` b a;",
    a_lower_case_call: "n `Inc` (S n);\nx `F` y: x `inc` y.",
    a_wildcard_in_a_head: "[_ . xs] `Tail` xs;",
    a_wildcard_in_a_halting_pattern: "! Inc _ (); ! () n Inc;\nInc n () = () (S n) Inc;",
    a_wildcard_that_leaves_a_dead_end: "! Pred _ (); ! () n Pred;\nPred (S n) () = () n Pred;",
    a_named_wildcard: "x _y `First` x;",
    one_tilde_too_few: "x `F` y:\n  x `~A` y.\n  a `~A` b:\n    a `~B` b.\n  n `~B` (S n);",
    one_tilde_too_many: "n `Inc` (S n);\nx `F` y: x `~Inc` y.",
    a_misspelt_relation: "a b `Reverse` b a;\nx y `F` u v: x y `Revrese` u v.",
    too_few_arguments: "a b `Swap` b a;\nx `F` y: x `Swap` y.",
    a_guard_that_guards_nothing: "`Zero Z` True;\nn `F` n: `Zero n` True.",
    a_written_dup_rule: "`Dup Leaf` Leaf;",
    a_rule_that_overlaps_dup: "! Odd;\n() Leaf (Dup Leaf) = Odd;",
    a_route_that_needs_a_copy: "n `Inc` (S n);\nx `Both` x y: x `Inc` y.",
    a_repeated_variable: "(Pair x x) `Half` x;",
    three_rules_on_one_term: "! A; ! B; ! C;\nA = P x Z: `K` x.\nB = P 2 y: `K` y.\nC = P (S x) Z: `K` x.\n`K` 1;",
    data_that_the_prelude_has: "data S n;",
    an_opaque_variable_as_a_term: "! A; ! B x;\n{c| A} = {c| B c};",
    an_opaque_variable_dropped: "{c| A} = {Free| B};",
}
