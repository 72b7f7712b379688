//! Programs with no annotations.

use aleph_typing::{Cause, Options, Why, infer};
use insta::assert_snapshot;

use crate::support::{OVERLOADS, check, listing, types, typing};

#[test]
fn overloads_get_an_isotype_each() {
    assert_snapshot!(types(&format!("{OVERLOADS}\n    a b `Sum` b c: a `+ b` c.\n    a `Two` b: a `+ 2` b.")), @r"
    :: Nat `+ Nat` Nat;
    :: type Down/Up/Zero = Zero | (Down Nat) | (Up Nat);
    :: Down/Up/Zero `Next` Down/Up/Zero;
    :: Down/Up/Zero `+ Down/Up/Zero` Down/Up/Zero;
    :: (Frac Down/Up/Zero Nat) `+ (Frac Down/Up/Zero Nat)` (Frac Down/Up/Zero Nat);
    :: a b `Sum` b c:
    ::     a `+ b` c.
    :: Nat `Two` Nat;
    ");
}

#[test]
fn an_overload_that_comes_later_is_still_ruled_out() {
    let program = "x `Go k` y: (S x) `F k` y.\n\
        a `F True` b: a `Inc` b.\na `F []` b: a `Pop` b.\nn `Inc` (S n);\n[Z . ns] `Pop` ns;";
    assert_eq!(typing(program).isotypes()[0].to_string(), ":: Nat `Go Bool` Nat;");
}

#[test]
fn overloads_that_share_values_are_one_isotype() {
    assert_snapshot!(types("Z `Show` \"zero\"; True `Show` \"true\";"), @r"
    :: type True/Z = True | 0;
    :: True/Z `Show` [Char];
    ");
}

#[test]
fn data_declared_apart_is_one_type_if_a_caller_mixes_it() {
    let program = "data Leaf;\nLeaf `Flip` Leaf;\ndata Node l r;\n(Node l r) `Flip` (Node r l);\n";
    assert_eq!(typing(program).named("Flip").count(), 2);
    let mixing = "False `Pick` Leaf; True `Pick` (Node 0 0);\nb `F` u: b `Pick` t. t `Flip` u.";
    let typing = typing(&format!("{program}{mixing}"));
    assert_eq!((typing.named("Flip").count(), typing.errors()), (1, &[][..]));
}

#[test]
fn a_split_into_overloads_gives_way_to_a_caller() {
    for program in [
        // One type holds a declared constructor and part of a named type.
        "data Stop;\nStop `F` Stop; (S n) `F` (S n);\n0 `G` Stop; (S n) `G` (S n);\n\
         n `H` m: n `G` k. k `F` m.",
        // The inputs are undeclared, and only the results are declared apart.
        "! Up n; data A;\nEnd `F` A;\ndata B;\n(Up n) `F` B: End `F'` n. End `F'` End;\n\
         0 `G` End; 1 `G` (Up End);\nn `H` m: n `G` k. k `F` m.",
        // A loop feeds each result back in.
        "data On;\nOn `F` Off;\ndata Off;\nOff `F` On;\n! Loop n b;\n\
         Go (S n) a = Go n b: a `F` b.\nLoop n b = Go n b;",
    ] {
        let typing = typing(program);
        assert_eq!((typing.named("F").count(), typing.errors()), (1, &[][..]), "{program}");
    }
}

#[test]
fn scattering_the_data_statements_refuses_nothing() {
    let text = include_str!("../../../corpus/paper/mu.al");
    let mut scattered = String::new();
    for (number, part) in text.split("data ").enumerate() {
        scattered += &match number {
            0 => part.to_owned(),
            _ => format!("Before{number} = After{number}; data {part}"),
        };
    }
    let listing = types(&scattered);
    assert!(listing.contains(":: [Nat] `Mu MuData` Nat Garbage;"), "{listing}");
    assert!(!listing.contains("error"), "{listing}");
}

#[test]
fn a_wrong_call_leaves_the_overloads_apart() {
    for call in ["[] `+ Zero` y", "1 `+ True` y"] {
        let typing = typing(&format!("{OVERLOADS}\n    `Wrong` y: {call}."));
        assert_eq!((typing.named("+").count(), typing.errors().len()), (3, 1), "{call}");
    }
}

#[test]
fn a_tape_has_one_type_of_symbol_once_it_is_named() {
    let text = include_str!("../../../corpus/paper/tape.al");
    let names = ":: type Square a = Blank | (Sym a);\n\
        :: type Tape a = (Tape [(Square a)] (Square a) [(Square a)]);";
    let typing = typing(&format!("{names}\n{text}"));
    assert_eq!(typing.named("Left").next().unwrap().to_string(), ":: (Tape a) `Left` (Tape a);");
}

#[test]
fn a_relation_is_polymorphic_at_each_use() {
    assert_snapshot!(types("x `Id` x;\na b `Both` (S c) [d]: a `Id` (S c). b `Id` [d]."), @r"
    :: a `Id` a;
    :: Nat [a] `Both` Nat [a];
    ");
}

#[test]
fn a_name_may_hold_two_values_in_turn() {
    let program = "x a `F` x b: x a `Pack` p. p `Wrap` q. x b `Pack` q.\n\
        x y `Pack` (, x y);\n(, (S n) y) `Wrap` (, [n] y);";
    assert_eq!(typing(program).isotypes()[0].to_string(), ":: Nat a `F` [Nat] a;");
}

#[test]
fn a_parameter_may_be_one_of_several_relations() {
    let program = "n `Inc` (S n); n `Inc2` (S (S n));\n`Pick False` Inc; `Pick True` Inc2;\n\
        x `Step b` y: `Pick b` f. x `f` y.";
    assert_snapshot!(types(program), @r"
    :: Nat `Inc` Nat;
    :: Nat `Inc2` Nat;
    :: type Inc/Inc2 = Inc | Inc2;
    :: `Pick Bool` Inc/Inc2;
    :: Nat `Step Bool` Nat;
    ");
}

#[test]
fn declared_types_print_by_name() {
    let program = "data Leaf; data Node l x r;\n:: type Tree a = Leaf | (Node (Tree a) a (Tree a));\n\
        x `Single` (Node Leaf x Leaf);\n(Node l (S n) r) `Shrink` (Node l n r);";
    assert_snapshot!(types(program), @r"
    :: a `Single` (Tree a);
    :: (Tree Nat) `Shrink` (Tree Nat);
    ");
}

#[test]
fn concurrent_rules_leave_the_rest_typed() {
    let program = "n `Inc` (S n);\n! Box n;\n{Free| Box n; Free| Tick} = {Free| Box m}: n `Inc` m.";
    let typing = typing(program);
    assert_snapshot!(listing(&typing), @r"
    :: Nat `Inc` Nat;
    Box: it is concurrent, by the rule at test.al:3:1
    ");
    assert_eq!(typing.untyped()[0].why, Why::Concurrent);
}

#[test]
fn rules_on_numbers_are_unsupported_and_say_so() {
    assert_snapshot!(types("! T n; S n = T n;\nn `Inc` (S n);\nn `Use` m: n `Inc` m.\nx `Id` x;"), @r"
    :: a `Id` a;
    S: the program has rules that rewrite numbers or lists themselves (test.al:1:8)
    Inc: the program has rules that rewrite numbers or lists themselves (test.al:2:3)
    Use: it uses `Inc`, which has none
    ");
}

#[test]
fn each_relation_without_an_isotype_is_listed() {
    // The rules that put a variable first tie all these together, and lists too.
    let typing = typing(
        "! Rev l (); ! Add a ();\nGo f x = f x Go;\n\
        Rev l () = Go l [l']: `Dup l` l'.\nAdd a () = Go a [a' 0]: `Dup a` a'.\nLost a b c d = Found a b c d;",
    );
    let names =
        |all: &[aleph_typing::Untyped]| all.iter().map(|it| it.name.clone()).collect::<Vec<_>>();
    assert_eq!(names(typing.untyped()), ["Rev", "Add"]);
    assert_eq!(names(&typing.unreached()), ["Lost"]);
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
fn a_computation_nested_in_a_halting_pattern_may_stall() {
    let typing = typing("B 0 = A []; B a = A (S a); ! A c; ! B (A []);");
    let side = &typing.named("B").next().unwrap().sides[1];
    assert!(side.missing.iter().any(|case| case.matches(&crate::support::body("B (A [])"))));
}

#[test]
fn a_rule_that_overlaps_dup_puts_copying_in_doubt() {
    let typing = typing("wide 0 b = Rival wide b;\nx `Copy` x y: `Dup x` y.");
    for name in ["Dup", "Copy"] {
        assert!(!typing.named(name).next().unwrap().sides[0].missing.is_empty(), "{name}");
    }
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
    assert_snapshot!(asked.map(answer).join("\n\n"), @r#"
    [[1] []]
    [[Nat]]

    "ab"
    [Char]

    (Up 3)
    :: type Down/Up/Zero = Zero | (Down Nat) | (Up Nat);
    Down/Up/Zero

    (Map (+ 2)) [1] ()
    :: [Nat] `Map (+ Nat)` [Nat];

    > [Zero] `Map Next` xs
    :: type Down/Up/Zero = Zero | (Down Nat) | (Up Nat);
    :: [Down/Up/Zero] `Map Next` [Down/Up/Zero];

    Next
    :: type Down/Up/Zero = Zero | (Down Nat) | (Up Nat);
    :: Down/Up/Zero `Next` Down/Up/Zero;

    Nxet
    error: the program does not mention `Nxet`

    Next [] ()
    error: `Next` needs `Down/Up/Zero` where it is given `[]`
    "#);
}
