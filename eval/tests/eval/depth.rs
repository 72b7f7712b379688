//! Deep and heavily shared terms. Tests run on small stacks, so any recursion would overflow.

use aleph_eval::Options;
use aleph_syntax::{Atom, Term};

use crate::support::{ARITHMETIC, answer, ending, evaluator, run};

fn nested(depth: usize, core: &str) -> String {
    format!("{}{core}{}", "(Box ".repeat(depth), ")".repeat(depth))
}

#[test]
fn recursion_goes_a_million_deep() {
    assert_eq!(answer(&evaluator(ARITHMETIC), "> 1000000 1 + a b"), "() 1000000 1000001 +");
}

#[test]
fn a_deep_term_is_built_compared_and_printed() {
    let program = "data Box x;  magic \"data.any.eq\" `Same x y` p;
n `Nest` t:
    ! ~Go n Z = ~Go Z t.
      ~Go (S n) t = ~Go n (Box t);";
    let (evaluator, deep) = (evaluator(program), nested(40_000, "0"));
    assert_eq!(answer(&evaluator, "> 40000 `Nest` t"), format!("() {deep} Nest"));
    assert!(answer(&evaluator, &format!("> `Same {deep} {deep}` p")).starts_with("() True"));
    let other = nested(40_000, "1");
    assert!(answer(&evaluator, &format!("> `Same {deep} {other}` p")).starts_with("() False"));
}

#[test]
fn a_rule_may_hold_a_deep_pattern() {
    let evaluator = evaluator(&format!("data Box x;  x `Bury` {};", nested(10_000, "x")));
    let buried = nested(10_000, "7");
    assert_eq!(answer(&evaluator, "> 7 `Bury` y"), format!("() {buried} Bury"));
    assert_eq!(answer(&evaluator, &format!("< x `Bury` {buried}")), "Bury 7 ()");
    assert_eq!(answer(&evaluator, &format!("< x `Bury` {}", nested(9_999, "7"))), "not-halting");
}

#[test]
fn a_long_chain_of_rules_can_each_wrap_the_result() {
    let rules = (0..1000).map(|n| format!("x `F{n}` [y]: x `F{}` y.\n", n + 1));
    let evaluator = evaluator(&format!("{}x `F1000` x;", rules.collect::<String>()));
    let wrapped = format!("{}7{}", "[".repeat(1000), "]".repeat(1000));
    assert_eq!(answer(&evaluator, "> 7 `F0` y"), format!("() {wrapped} F0"));
}

#[test]
fn a_term_shared_exponentially_costs_only_its_storage() {
    let evaluator = evaluator("data Pair a b;");
    let tree = || {
        (0..200).fold(Term::UNIT, |t, _| Term::composite([Atom::new("Pair").into(), t.clone(), t]))
    };
    let dup = Term::composite([Atom::DUP.into(), tree()]);
    let run =
        evaluator.run(&Term::composite([Term::UNIT, tree(), dup.clone()]), &Options::default());
    assert!(run.term() == Some(Term::composite([dup, Term::UNIT])));
}

#[test]
fn a_list_survives_many_collections() {
    let tight = Options::default().memory(3 << 20);
    let program = format!(
        "{ARITHMETIC}\n() `Mark` [Marked 4294967296];\nn `Marks` ys: n `Units` xs. xs `Map Mark` ys."
    );
    let result = ending(&run(&evaluator(&program), "> 30000 `Marks` ys", &tight));
    assert_eq!(result.lines().next().unwrap().matches("[Marked 4294967296]").count(), 30_000);
}
