//! `aleph types`.

use insta::assert_snapshot;

use crate::support::{aleph, aleph_on};

const LIBRARY: &str = "\
n `Sq` m: ! ~Go n Z = ~Go Z m.
          ~Go (S n) m = ~Go n (S k): m `+ n` l. l `+ n` k.
a `+ Z` a;
a `+ (S b)` (S c): a `+ b` c.
False `Not` True; True `Not` False;
[] `Map f` [];
[x . xs] `Map f` [y . ys]: x `f` y. xs `Map f` ys.
";

/// A name, the code of the error, and what follows [`LIBRARY`].
const ILL_TYPED: &[(&str, &str, &str)] = &[
    ("a list passed to Sq", "type-mismatch", "x `F` y: [x] `Sq` y."),
    ("a number taken for a truth", "type-mismatch", "x `F` z:\n  x `Sq` y.\n  y `Not` z."),
    ("a result taken for a list", "type-mismatch", "x `F` y ys: x `Sq` [y . ys]."),
    ("Map over the wrong items", "type-mismatch", "`F` ys: [True] `Map Sq` ys."),
    ("Map of a number", "unknown-relation", "xs `F` ys: xs `Map 3` ys."),
    ("Map over a number", "type-mismatch", "n `F` ys: (S n) `Map Not` ys."),
    ("a number passed for a tree", "type-mismatch", "Leaf `Grow` (Node Leaf);\n`F` t: 3 `Grow` t."),
    ("a misspelt relation", "unknown-relation", "x `F` y: x `Nto` y."),
    ("too many arguments", "unknown-relation", "x y `F` z: x y `Sq` z."),
    (
        "a local definition ended with a dot",
        "unknown-relation",
        "x `F` y:\n  x `~Step` y.\n  Z `~Step` True.",
    ),
    ("sides that nothing connects", "unknown-relation", "x `F` y: Sq x () = () y Not."),
    ("no overload fits", "no-overload", "xs `+ []` xs;\n`F` y: 1 `+ True` y."),
    ("a wrong annotation", "annotation", ":: Nat `Not` Bool;"),
    (
        "an annotation that one rule breaks",
        "annotation",
        ":: Nat `Zero` Bool;\nZ `Zero` True;\n1 `Zero` Maybe;",
    ),
    (
        "an annotation that a sub-rule breaks",
        "type-mismatch",
        ":: Bool `F` Nat;\nx `F` y: x `Sq` y.",
    ),
    ("an annotation that is too general", "annotation", ":: a `Inc` a;\nn `Inc` (S n);"),
    ("variables that must be one", "annotation", ":: a b `Swap` a b;\nx y `Swap` y x;"),
    ("a missing constraint", "annotation", ":: [a] `Map f` [b];"),
    ("a wrong constraint", "annotation", ":: [a] `Map f` [b]:\n::   a `f` a."),
    (
        "a second annotation that is wrong",
        "annotation",
        ":: Nat `Id` Nat;\n:: Nat `Id` Bool;\nx `Id` x;",
    ),
    ("an annotation of nothing", "unknown-relation", ":: Nat `Cube` Nat;"),
    ("a result that is no garbage", "annotation", ":: Nat `Sq` Garbage;"),
    ("a misspelt type", "unknown-type", ":: Nat `Sq` Natt;"),
    ("an overload outside its class", "class", ":: class a `+ a` a;\n[] `+ True` [];"),
    ("a type declared twice", "type-declaration", ":: type Nat = Zero;"),
    ("an undeclared type variable", "type-declaration", ":: type Box = (Box a);"),
    ("a type that grows for ever", "type-declaration", ":: type Nest a = End | (More (Nest [a]));"),
    (
        "a sub-rule of a concurrent rule",
        "type-mismatch",
        "{Free| Box n; Free| Tick} = {Free| Box m}: [n] `Sq` m.",
    ),
];

#[test]
fn ill_typed_programs_are_refused() {
    let mut transcript = String::new();
    for (name, code, rest) in ILL_TYPED {
        let ran = aleph_on(&format!("{LIBRARY}{rest}\n"), &["types", "test.al", "--brief"]);
        assert_eq!(ran.exit, 1, "{name}: {ran}");
        assert!(
            ran.stderr.starts_with(&format!("error[{code}]")) && ran.stderr.contains("help:"),
            "{name}: {ran}"
        );
        transcript += &format!("## {name}\n{}", ran.stderr);
    }
    assert_snapshot!(transcript);
    assert_eq!(aleph_on(LIBRARY, &["types", "test.al", "--brief"]).exit, 0);
}

#[test]
fn the_papers_programs_get_their_types() {
    for name in ["sort", "tape", "polish", "mu"] {
        assert_snapshot!(name, aleph(&["types", &format!("{name}.al"), "--brief"]));
    }
}

#[test]
fn missing_cases_come_with_witnesses_that_stall() {
    let ran = aleph(&["types", "arith.al"]);
    assert_snapshot!(ran);
    let witnesses: Vec<_> =
        ran.stdout.lines().filter_map(|line| line.split_once("witness confirmed: ")).collect();
    assert!(witnesses.len() > 4);
    for (_, query) in witnesses {
        assert_eq!(aleph(&["run", "arith.al", "-e", query]).exit, 1, "{query}");
    }
}

#[test]
fn explains_rule_by_rule() {
    assert_snapshot!(aleph(&["types", "arith.al", "-e", "Sq", "--explain", "--brief"]));
}

#[test]
fn a_term_has_a_type() {
    let ask = |term| aleph(&["types", "arith.al", "-e", term]);
    assert_eq!(ask("(Map Sq) [1] ()").to_string(), ":: [Nat] `Map Sq` [Nat];\n[exit 0]");
    assert_eq!([ask("Sq [1] ()").exit, ask("Sqq").exit, ask("(Sq").exit], [1, 1, 2]);
}

#[test]
fn concurrent_programs_say_what_has_no_isotype() {
    assert_snapshot!(aleph(&["types", "couriers.al"]));
}

#[test]
fn the_specialisation_is_a_switch() {
    let program = "! Qux b; ! Done b;\nQux False = Foo; Qux True = Bar;\n\
        Foo = Walk Left Foo'; Bar = Walk Right Bar';\nWalk to c = Walk' to c;\n\
        Walk' Left Foo' = Done False; Walk' Right Bar' = Done True;\n";
    let with = |how| aleph_on(program, &["types", "test.al", "--specialise", how]);
    assert_snapshot!(format!("{}\n\n{}", with("scoped"), with("eager")));
}

#[test]
fn the_work_limit_leaves_it_undecided() {
    let ran = aleph(&["types", "arith.al", "--max-work", "50"]);
    assert!(ran.exit == 3 && ran.stderr.contains("--max-work"), "{ran}");
}

#[test]
fn reports_are_json() {
    let program = "n `Inc` (S n);\nx `F` y: [x] `Inc` y.\n";
    assert_snapshot!(aleph_on(program, &["types", "test.al", "--json"]).stdout);
    assert_snapshot!(aleph(&["types", "arith.al", "-e", "[1]", "--json"]).stdout);
}

#[test]
fn a_derivation_is_json_too() {
    let ran =
        aleph_on("x `Do f` y: x `f` y.", &["types", "test.al", "--explain", "--brief", "--json"]);
    assert_snapshot!(format!("{:#}", ran.json()["isotypes"][0]["derivation"]));
}

#[test]
fn a_forgotten_constructor_has_a_witness() {
    let ran = aleph_on(
        "data Skip; data Inc; data Dec;\nn `Exec Skip` n; n `Exec Inc` (S n);",
        &["types", "test.al"],
    );
    assert!(ran.stdout.contains("forward: stalls, witness confirmed: > 0 `Exec Dec` n"), "{ran}");
}

#[test]
fn garbage_opens_on_request() {
    assert_snapshot!(aleph(&["types", "mu.al", "-e", "Mu", "--brief", "--garbage"]));
}

#[test]
fn experiments_are_json() {
    let json = |args: &[&str]| aleph_on("True `F` [];", &[&["types", "--json"], args].concat());
    let mut switches = json(&["--switches", "--set", "ann=off"]).json();
    switches["switches"].as_array_mut().unwrap().truncate(1);
    assert_snapshot!(format!(
        "{switches:#}\n{}\n{}",
        json(&["test.al", "--set", "list=off", "--compare", "data=off,list=on"]),
        json(&["test.al", "--soundness", "--seed", "1", "--set", "end=off"]),
    ));
}

#[test]
fn a_test_of_soundness_that_ran_nothing_is_undecided() {
    assert_eq!(aleph_on("data A;", &["types", "test.al", "--soundness"]).exit, 3);
    assert_eq!(aleph(&["types", "--soundness", "--programs", "0"]).exit, 3);
}

#[test]
fn a_wrong_experiment_is_wrong_usage() {
    for (args, cause) in [
        (&["arith.al", "--set", "dta=off"][..], "no switch `dta`"),
        (&["arith.al", "--set", "data"], "not NAME=VALUE"),
        (&["arith.al", "--compare", "depth=0"], "not `0`"),
        (&["arith.al", "--compare", "data=off", "-e", "[1]"], "none is named"),
        (&["arith.al", "--seed", "1"], "--soundness"),
        (&["--compare", "data=off"], "FILE"),
    ] {
        let ran = aleph(&[&["types"], args].concat());
        assert!(ran.exit == 2 && ran.stderr.contains(cause), "{args:?}: {ran}");
    }
}
