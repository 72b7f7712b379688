//! The search for counterexamples to laws: what it finds, and what it says that it has covered.

use aleph_checker::Checked;
use aleph_props::verify::{Exhaustive, Row, Status, Verifier};
use aleph_syntax::{Loader, Term, Var};

const RULES: &str = r#"
import "std/bool"; import "std/nat"; import "std/list";
`Has x []` False;
`Has x [y . ys]` p: `Equal x y` q. `Has x ys` r. `Or q r` p.
`Distinct []` True;
`Distinct [x . xs]` p: `Has x xs` q. q `Not` q'. `Distinct xs` r. `And q' r` p.
`Total []` 0;
`Total [x . xs]` s: `Total xs` t. `Plus x t` s.
`Plus Z y` z: `Dup y` z.
`Plus (S x) y` (S z): `Plus x y` z.
(S n) `Pred` n;
Z `Twice` Z;
(S n) `Twice` (S (S m)): n `Twice` m.
`Power Z` 1;
`Power (S n)` k: `Power n` m. `Dup m` m'. `Plus m m'` k.
`Login s` p: `Equal s "open sesame"` p.
`Spins n` z: `Less n 5` p. `SpinUnless p` z.
`SpinUnless True` Z;
`SpinUnless False` z: `SpinUnless False` z.
"#;

fn with_law(statements: &str) -> Checked {
    let text = format!("{RULES}\n-- law it: {statements}");
    let program = Loader::new().library(aleph_corpus::MODULES).load_text("test.al", &text);
    aleph_checker::check(program.unwrap()).unwrap()
}

fn verifier(cases: u64) -> Verifier {
    Verifier::new(1).cases(cases).proofs(false).only(vec!["it".into()])
}

fn row(verifier: &Verifier, program: &Checked) -> Row {
    verifier.run(program).unwrap().rows.remove(0)
}

fn counterexample(statements: &str, cases: u64) -> String {
    let row = row(&verifier(cases), &with_law(statements));
    assert_eq!((row.status, row.exhaustive), (Status::Failed, None), "{statements}");
    row.failures[0].message.replace("the law `it` is false for ", "")
}

/// All the lists of numbers that have this size.
fn lists(size: u64) -> Vec<Vec<u64>> {
    let headed = |head| lists(size - 1 - head).into_iter().map(move |it| [vec![head], it].concat());
    if size == 0 { vec![Vec::new()] } else { (0..size).flat_map(headed).collect() }
}

#[test]
fn what_is_covered_agrees_with_trying_every_input() {
    const BOUND: u64 = 6;
    type Holds = fn(u64, &[u64]) -> bool;
    fn is_distinct(xs: &[u64]) -> bool {
        (0..xs.len()).all(|at| !xs[..at].contains(&xs[at]))
    }
    fn total(xs: &[u64]) -> u64 {
        xs.iter().sum()
    }
    let laws: [(&str, Holds); 8] = [
        ("`Has n xs` True. `Total xs` t. => `Less t n` False.", |n, xs| {
            !xs.contains(&n) || total(xs) >= n
        }),
        ("`Distinct [n . xs]` True. `Total xs` t. => `Less t 3` True.", |n, xs| {
            xs.contains(&n) || !is_distinct(xs) || total(xs) < 3
        }),
        ("`Total xs` t. `Has n xs` False. t != 0. => t != n.", |n, xs| {
            xs.contains(&n) || n == 0 || total(xs) != n
        }),
        ("xs `Reverse` ys. `Has (S n) ys` True. `Length xs` 3. => xs == ys.", |n, xs| {
            !xs.contains(&(n + 1)) || xs.len() != 3 || xs[0] == xs[2]
        }),
        ("`Total xs` t. `Less 1 n` True. t != 0. => stall < _k `Twice` t. ", |n, xs| {
            n <= 1 || total(xs) == 0 || total(xs) % 2 == 1
        }),
        ("`Length xs` 2. `Has (S n) xs` True. `Total xs` t. => halt < _k `Twice` t.", |n, xs| {
            xs.len() != 2 || !xs.contains(&(n + 1)) || total(xs).is_multiple_of(2)
        }),
        ("stall > n `Pred` _m. `Total xs` 2. xs == [_x _y . _zs]. => `Has n xs` True.", |n, xs| {
            n != 0 || total(xs) != 2 || xs.len() < 2 || xs.contains(&0)
        }),
        ("`Total [n . xs]` t. `Less t 5` True.", |n, xs| n + total(xs) < 5),
    ];
    for (statements, holds) in laws {
        let inputs = |size: u64| {
            (0..=size).flat_map(move |n| lists(size - n).into_iter().map(move |xs| (n, xs)))
        };
        let least =
            (0..=BOUND).find_map(|size| Some((size, inputs(size).find(|(n, xs)| !holds(*n, xs))?)));
        let program = with_law(statements);
        let bounded = |size| row(&verifier(40).max_size(Some(size)), &program);
        let clear = least.as_ref().map_or(BOUND, |(size, _)| size - 1);
        assert_eq!(bounded(clear).exhaustive, Some(Exhaustive::UpTo(clear)), "{statements}");
        let Some((size, (n, xs))) = least else { continue };
        assert_eq!(bounded(size).status, Status::Failed, "{statements}");
        let xs = Term::list(xs.into_iter().map(Term::from));
        let given = verifier(1).given(vec![(Var::new("n"), n.into()), (Var::new("xs"), xs)]);
        assert_eq!(row(&given, &program).status, Status::Failed, "{statements}");
    }
}

#[test]
fn thresholds_and_constants_are_met() {
    let long = counterexample("`Length xs` n. `Less n 40` True.", 8);
    assert_eq!(long, format!("xs = [{}]", ["0"; 40].join(" ")));
    assert_eq!(counterexample("=> `Login s` False.", 8), "s = \"open sesame\"");
    assert_eq!(counterexample("n `Twice` m. => m != 1984.", 8), "n = 992");
}

#[test]
fn a_counterexample_may_take_more_steps_than_a_case_unless_the_user_has_set_them() {
    let law = "`Less n 12000` p. => p == True.";
    assert_eq!(counterexample(law, 16), "n = 12000");
    let row = row(&verifier(16).steps(10_000), &with_law(law));
    assert_eq!((row.status, row.exhaustive), (Status::Undecided, None));
}

#[test]
fn a_rare_premise_is_met_far_beyond_the_sizes_that_are_covered() {
    let found = counterexample("`Distinct xs` True. `Length xs` n. => `Less n 7` True.", 24);
    let mut items = Vec::from_iter(found.trim_matches(['x', 's', ' ', '=', '[', ']']).split(' '));
    items.sort_unstable();
    assert_eq!(items.concat(), "0123456");
}

#[test]
fn nothing_is_covered_from_the_size_at_which_a_run_does_not_end() {
    let row = row(&verifier(8), &with_law("`Spins n` m. => m == 0."));
    assert_eq!(row.exhaustive, Some(Exhaustive::UpTo(4)));
    assert_eq!(row.partial, ["most runs beyond size 4 reach a limit; see --max-steps"]);
}

#[test]
fn nothing_is_covered_where_only_some_relations_are_tried_for_a_parameter() {
    let row = row(&verifier(4), &with_law("xs `Map f` ys. `Length xs` n. `Length ys` n."));
    assert_eq!((row.status, row.exhaustive), (Status::Passed, None));
}

#[test]
fn an_input_that_no_rule_looks_at_must_still_be_built() {
    let rules = "\n:: `Skip (Box Nat)` Nat;\n! Box 0; ! Box 1; ! Box 2;\n`Skip b` 0;";
    let program = with_law(&format!("halt > `Skip b` _n.{rules}"));
    let bounded = |size| row(&verifier(1).max_size(Some(size)), &program);
    assert_eq!(bounded(3).exhaustive, Some(Exhaustive::UpTo(3)));
    assert_eq!(bounded(4).failures[0].message, "the law `it` is false for b = (Box 3)");
}

#[test]
fn sizes_grow_with_the_cases_and_keep_to_a_bound() {
    let program = with_law("xs `Reverse` ys. `Has 0 xs` p. `Has 0 ys` p.");
    let largest = |verifier: Verifier| row(&verifier, &program).largest_size.unwrap();
    assert!(largest(verifier(2)) < 70 && largest(verifier(32)) > 140);
    assert_eq!(largest(verifier(8).max_size(Some(50))), 50);
}

#[test]
fn a_true_law_with_costly_runs_is_tested_on_small_inputs() {
    let row = row(&verifier(24), &with_law("`Power n` m. => m != 0."));
    assert!(row.status == Status::Passed && row.steered_to.is_some(), "{row:?}");
    assert!(row.counts.over_limit < row.counts.halted, "{row:?}");
}
