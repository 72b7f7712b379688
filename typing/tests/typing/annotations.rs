//! Annotations and classes that hold. Those that do not are in the tests of the command line.

use insta::assert_snapshot;

use crate::support::{OVERLOADS, listing, types, typing};

#[test]
fn what_is_inferred_can_be_pasted_back() {
    let paper = [
        include_str!("../../../cli/tests/cases/programs/arith.al"),
        include_str!("../../../cli/tests/cases/programs/sort.al"),
        include_str!("../../../cli/tests/cases/programs/tape.al"),
        include_str!("../../../cli/tests/cases/programs/polish.al"),
        include_str!("../../../cli/tests/cases/programs/dialect.al"),
    ];
    for program in paper.into_iter().chain([OVERLOADS]) {
        let annotated = typing(&format!("{program}\n{}", types(program)));
        assert!(annotated.errors().is_empty(), "{}", listing(&annotated));
        assert!(
            annotated.isotypes().iter().all(|isotype| isotype.is_annotated || isotype.is_local)
        );
    }
}

#[test]
fn an_annotation_narrows_a_type() {
    assert_snapshot!(types(":: Bool `Id` Bool;\nx `Id` x;\nx `Same` y: x `Id` y."), @r"
    :: Bool `Id` Bool;
    :: Bool `Same` Bool;
    ");
}

#[test]
fn a_constructor_is_the_whole_type_unless_it_repeats_the_halting_pattern() {
    for (program, errors) in [
        (":: Go A = Stop A;  ! Go x; ! Stop x; Go A = Stop B;", 1),
        (":: Go A = Stop B;  ! Go x; ! Stop x; Go A = Stop B;", 0),
        (":: Go 0 = Stop 0;  ! Go n; ! Stop n; Go n = Stop (S n);", 1),
        (":: Go (P A) = Stop (P A);  data P x; ! Go x; ! Stop x; Go (P A) = Stop (P B);", 1),
        (":: Go 0 = Go 0;  ! Go 0; ! Go n; Go 0 = Go 1;", 1),
        (":: Go = Stop [Nat . 0];  ! Go; ! Stop [a . (S b)]; Go = Stop [0 . 1];", 1),
        (":: Go = Stop [Nat . 0];  ! Go; ! Stop [a . 0]; Go = Stop [0 . 0];", 0),
        (":: Go 0 = Go Nat;  ! Go 0; ! Go n; Go 0 = Go 1;", 0),
        (":: Go Nat 0 = Go 0 Nat;  ! Go n 0; ! Go 0 n; Go (S n) m = Go n (S m);", 0),
    ] {
        assert_eq!(typing(program).errors().len(), errors, "{program}");
    }
}

#[test]
fn a_written_type_holds_no_data_that_rules_rewrite() {
    for (rule, relation, is_typed) in [
        ("! K; S 0 = K;", ":: Nat `F` Nat; x `F` x;", false),
        ("! K; S 0 = K;", ":: Bool `F` Bool; x `F` x;", true),
        ("! K x; Cons 0 x = K x;", ":: [a] `F` [a]; x `F` x;", false),
        ("! K x; Cons 0 x = K x;", "magic \"io.file.read\" `F path` contents;", false),
    ] {
        let typing = typing(&format!("{rule}\n{relation}"));
        assert_eq!(typing.named("F").next().is_some(), is_typed, "{}", listing(&typing));
    }
}

#[test]
fn relations_that_call_each_other_may_both_be_annotated() {
    let program = ":: [a] `Odd` [a];\n:: [b] `Even` [b];\n[] `Even` [];\n\
        [x . xs] `Even` [x . ys]: xs `Odd` ys.\n[x . xs] `Odd` [x . ys]: xs `Even` ys.";
    assert_snapshot!(types(program), @r"
    :: [a] `Even` [a];
    :: [a] `Odd` [a];
    ");
}

#[test]
fn a_loop_can_be_annotated() {
    let program = "xs `Reverse` ys:\n  ! ~Go xs [] = ~Go [] ys.\n  :: ~Go [Nat] [] = ~Go [] [Nat];\n  \
        ~Go [x . xs] ys = ~Go xs [x . ys];";
    assert_snapshot!(types(program), @":: [Nat] `Reverse` [Nat];");
}

#[test]
fn a_class_ties_the_variables_of_an_overloaded_call() {
    let sum = "\n    a b `Sum` b c: a `+ b` c.";
    let signature = |text: String| typing(&text).named("Sum").next().unwrap().signature();
    assert_eq!(signature(format!("{OVERLOADS}{sum}")), "a b `Sum` b c");
    assert_eq!(signature(format!("{OVERLOADS}{sum}\n:: class a `+ a` a;")), "a a `Sum` a a");
}

#[test]
fn a_constraint_may_name_an_overloaded_relation() {
    let program =
        format!("{OVERLOADS}\n    a b `Sum` b c: a `+ b` c.\n:: t t `Sum` t t:\n::   t `+ t` t.");
    assert_eq!(
        typing(&program).named("Sum").next().unwrap().to_string(),
        ":: a a `Sum` a a:\n::     a `+ a` a."
    );
}

#[test]
fn the_standard_library_agrees_with_its_annotations() {
    let typing = typing("import \"std\";");
    assert!(typing.errors().is_empty() && typing.untyped().is_empty(), "{}", listing(&typing));
}

#[test]
fn a_given_constraint_is_used_before_an_overload_is_chosen() {
    let program = "0 `Run 0` 0;\ndata Named f;\nx `Run (Named f)` y: `f` p. x `Run p` y.\n\
        :: a `Run (Named f)` b:\n::   `f` c.\n::   a `Run c` b.";
    assert_eq!(typing(program).errors(), []);
}

#[test]
fn an_error_tells_a_type_from_a_part_of_it() {
    for (whole, part, needed) in
        [("Nat", "0", "0"), ("Bool", "True", "True"), ("[Nat]", "[0]", "0")]
    {
        let typing = typing(&format!(
            ":: {whole} `W` {whole};\nx `W` y: x `Id` y.\n:: {part} `Id` {part};\nx `Id` x;"
        ));
        let error = &typing.errors()[0];
        assert!(
            error.message.starts_with(&format!("`Id` needs `{needed}` where")),
            "{}",
            error.message
        );
        assert!(error.notes[0].ends_with(&format!("{part} `Id` {part}")), "{:?}", error.notes);
    }
}
