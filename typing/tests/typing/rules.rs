//! The rules are the same on the page, in the code and in derivations, and each one matters.

use std::collections::BTreeSet;
use std::path::Path;

use aleph_typing::{Deduction, Options, infer};

use crate::support::{OVERLOADS, check, options, typing};

const WALK: &str = "! Foo; ! Bar; ! FooDone; ! BarDone;\nWalk c = Walk' c;\n\
    Foo = Walk Foo'; Walk' Foo' = FooDone; Bar = Walk Bar'; Walk' Bar' = BarDone;";
const MAP: &str = "[] `Map f` [];\n[x . xs] `Map f` [y . ys]: x `f` y. xs `Map f` ys.";
const GARBAGE: &str = "data Garbage a;\nFalse x `F` (Garbage x) 0; True x `F` (Garbage x) 1;\n\
    A x `G` (Garbage (S x)) 0; B x `G` (Garbage [x]) 1;\nx `H False` (Garbage 0 x); x `H True` (Garbage x 1);";
const SUM: &str = "a b `Sum` b c: a `+ b` c.";

/// For each switch, its other value and a program on which that makes a difference. A program
/// that starts with `+` comes after [`OVERLOADS`].
const DIFFERENCES: &[(&str, &str)] = &[
    ("scope=off", WALK),
    ("split=off", "+"),
    (
        "join=off",
        "data Leaf;\nLeaf `Flip` Leaf;\ndata Node l r;\n(Node l r) `Flip` (Node r l);\n\
        False `Pick` Leaf; True `Pick` (Node 0 0);\nb `F` u: b `Pick` t. t `Flip` u.",
    ),
    ("ann=off", ":: Bool `Id` Bool;\nx `Id` x;"),
    ("rule=off", "n `Inc` (S n);"),
    ("end=off", "n `Inc` (S n);"),
    ("sub=off", "n `Inc` (S n);\nx `F` y: x `Inc` y."),
    ("nest=off", "n `Inc` (S n);\n! F x; ! G y;\nF x = Go (Inc x ());\nGo (() y Inc) = G y;"),
    ("param=off", "n `Inc` (S n);\nx `Do f` y: x `f` y.\nx `F` y: x `Do Inc` y."),
    ("given=off,pick=off", ":: a `Do f` b:\n::   a `f` b.\nx `Do f` y: x `f` y."),
    (
        "tag=off",
        "`K` p: `IsA` t. `Make t` p. `MakeB` p. `IsC` t.\n`IsA` A; `IsC` C;\n`Make t` (, u 0): `Dup t` u.\n`MakeB` (, B 0);",
    ),
    (
        "rec=off",
        "0 `Flip` 0;\ndata Leaf; data Node l r;\nLeaf `Flip` Leaf;\n(Node a b) `Flip` (Node d c): a `Flip` c. b `Flip` d.",
    ),
    ("data=off", "True `F` 0;"),
    ("list=off", "[x] `F` x;"),
    ("class=off", "+:: class a `Next` a;\n:: class a `Swap` a;\n(, x y) `Swap` (, y x);"),
    ("method=off", "+:: class a `+ a` a;\na b `Sum` b c: a `+ b` c."),
    ("garbage=off", GARBAGE),
    (
        "pick=off",
        ":: a b `Do f` Garbage:\n::   a `f` Nat.\n::   a `f` Bool.\ndata Garbage y z;\nx z `Do f` (Garbage y z): x `f` y.",
    ),
    ("need=off", MAP),
    (
        "apart=off",
        "data A;\nA `F` A;\ndata B;\nB `F` B;\n0 `Pick` A; 1 `Pick` B;\nn `G` u: n `Pick` t. t `F` u.",
    ),
    ("family=off", "data A; data B;\nA `F` 0;"),
    (
        "specialise=eager",
        "! Qux b; ! Done b;\nQux False = Walk Foo'; Qux True = Walk Bar';\n\
        Walk c = Walk' c;\nWalk' Foo' = Done False; Walk' Bar' = Done True;",
    ),
    (
        "depth=1",
        "! Foo; ! Bar; ! FooDone; ! BarDone;\nWalk c = Walk' c;\n\
        Foo = Walk (K (A B)); Walk' (K (A B)) = FooDone; Bar = Walk (K (B A)); Walk' (K (B A)) = BarDone;",
    ),
    ("overloads=by-named-type", "data A;\nA `F` A;\ndata B;\nB `F` B;"),
    ("mixing=open", "Leaf `Grow` (Node Leaf);\n`F` t: 3 `Grow` t."),
    ("mixing=lenient", "n `Inc` (S n);\nx `F` y: [x] `Inc` y."),
    (
        "variables=by-name",
        "x a `F` x b: x a `Pack` p. p `Wrap` q. x b `Pack` q.\n\
        x y `Pack` (, x y);\n(, (S n) y) `Wrap` (, [n] y);",
    ),
    ("tuples=by-length", "False x `F` (, A x); True x `F` (, B [x]);"),
    ("sealing=off", GARBAGE),
    ("implied=by-run", "data A; data B; data C; data D;\nA `F` B; B `F` A; C `G` D; D `G` C;"),
    ("undo=off", "n `Inc` (S n);\n`F n` k: n `Inc` m. `Dup m` k."),
    ("keep=off", "`Le Z y` True; `Le (S x) y` False;\n`F x` b: `Le 1 x` b."),
    ("width=off", "A `F` A;\n`G` y: B `Id` x. x `F` y.\nx `Id` x;"),
];

fn program(text: &str) -> String {
    text.strip_prefix('+')
        .map_or(text.into(), |rest| format!("{OVERLOADS}\n    {}", rest.replace('\n', "\n    ")))
}

fn switches() -> BTreeSet<&'static str> {
    Options::default().switches().iter().map(|switch| switch.name).collect()
}

#[test]
fn each_switch_changes_some_type() {
    let mut idle = Vec::<&&str>::new();
    for (switch, text) in DIFFERENCES {
        let checked = check(&program(text));
        let [before, after] = ["", switch].map(|switch| {
            let mut options = options(switch);
            options.shows_garbage = true;
            infer(&checked, &options)
        });
        idle.extend(before.changes(&after).is_empty().then_some(switch));
    }
    assert_eq!(idle, [&""; 0]);
    let tried = DIFFERENCES.iter().map(|(switch, _)| switch.split_once('=').unwrap().0);
    assert_eq!(tried.collect::<BTreeSet<_>>(), switches());
}

/// Each rule of the page, with the lines of its statement.
fn statements() -> Vec<(&'static str, &'static str)> {
    let page = include_str!("../../../docs/isotypes.md");
    let figures = page.split("```\n").skip(1).step_by(2).flat_map(|block| block.split("\n\n"));
    let name = |figure: &'static str| {
        let line = figure.lines().find(|line| line.starts_with('(') && line.ends_with('─'))?;
        Some((line[1..].split_once(')')?.0, figure))
    };
    figures.filter_map(name).collect()
}

#[test]
fn the_page_and_the_code_state_the_same_rules() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("src/rules");
    for (name, figure) in statements() {
        let code = std::fs::read_to_string(folder.join(format!("{name}.rs"))).unwrap();
        let comment: String = figure.lines().map(|line| format!("/// {line}\n")).collect();
        let (_, after) =
            code.split_once(&comment).unwrap_or_else(|| panic!("({name}) is stated otherwise"));
        let function = after.lines().find(|line| !line.starts_with("///")).unwrap();
        assert!(
            function.contains(&format!(" fn {name}(")),
            "({name}) is the comment of {function}"
        );
    }
    assert_eq!(
        statements().len() + 1,
        folder.read_dir().unwrap().count(),
        "a rule is not on the page"
    );

    // The page has the rules on types in the order that they are tried.
    let stated: Vec<_> =
        statements().into_iter().map(|(name, _)| name).skip_while(|&name| name != "ann").collect();
    let tried = Options::default().switches().into_iter().map(|switch| switch.name);
    assert_eq!(tried.take(stated.len()).collect::<Vec<_>>(), stated);
}

fn fired(trees: &[Deduction], names: &mut BTreeSet<&'static str>) {
    for tree in trees {
        names.insert(tree.rule);
        fired(&tree.children, names);
    }
}

#[test]
fn each_rule_shows_in_a_derivation_under_its_own_name() {
    let mut idle = Vec::new();
    // The tree itself stands for (reach), and (join) undoes (split).
    for (rule, _) in statements().into_iter().filter(|(rule, _)| !["reach", "join"].contains(rule))
    {
        let example =
            DIFFERENCES.iter().find(|(switch, _)| switch.starts_with(&format!("{rule}=")));
        let typing = typing(&program(example.filter(|_| rule != "apart").map_or("+", |it| it.1)));
        let mut names = BTreeSet::new();
        typing.isotypes().iter().for_each(|it| fired(&typing.derivation(it), &mut names));
        idle.extend((!names.contains(rule)).then_some(rule));
    }
    assert_eq!(idle, [""; 0]);
}

#[test]
fn an_overloaded_call_is_a_constraint_by_need() {
    let typing = typing(&program(&format!("+{SUM}")));
    let mut names = BTreeSet::new();
    fired(&typing.derivation(typing.named("Sum").next().unwrap()), &mut names);
    assert_eq!(Vec::from_iter(names), ["end", "halt", "need", "rule"]);
}

#[test]
fn a_long_path_gives_a_shallow_tree() {
    let steps: String = (0..300).map(|n| format!("A{n} x = A{} x;\n", n + 1)).collect();
    let typing = typing(&format!("! A0 x; ! A300 x;\n{steps}"));
    let text = typing.explain(&typing.isotypes()[0]);
    assert_eq!(text.matches("(rule)").count(), 300);
    assert!(text.lines().all(|line| line.chars().count() < 150), "{text}");
}

#[test]
fn imports_run_one_way() {
    let order = ["graph", "state", "rules", "options", "solve", "missing", "report"];
    for (at, folder) in order.iter().enumerate().filter(|(_, folder)| **folder != "options") {
        for file in
            Path::new(env!("CARGO_MANIFEST_DIR")).join("src").join(folder).read_dir().unwrap()
        {
            let path = file.unwrap().path();
            let code = std::fs::read_to_string(&path).unwrap();
            for later in &order[at + 1..] {
                assert!(
                    !code.contains(&format!("crate::{later}")),
                    "{} uses {later}",
                    path.display()
                );
            }
        }
    }
}
