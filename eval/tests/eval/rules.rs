//! Which rule applies, and what it does.

use aleph_eval::{Options, Outcome};
use aleph_syntax::{Loader, Term};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use crate::support::{ARITHMETIC, answer, check, ending, evaluator, evaluator_from, run};

#[test]
fn a_repeated_variable_of_a_query_must_match_equal_terms() {
    let evaluator = evaluator("a b `Same` b a;");
    let ending = |query| ending(&run(&evaluator, query, &Options::default()));
    assert_eq!(ending("> [1] [1] `Same` x x"), "() [1] [1] Same\n  x -> [1]");
    assert_eq!(ending("> [1] [2] `Same` x x"), "query-mismatch");
}

#[test]
fn nested_composites_run_unless_they_are_settled() {
    let evaluator = evaluator(ARITHMETIC);
    let query = "| Id [(Sq 3 ()) (Sq 3 ())] ()";
    assert_eq!(answer(&evaluator, query), "() [(() 9 Sq) (() 9 Sq)] Id");
    let settled = run(&evaluator, query, &Options::default().settled(true));
    assert_eq!(ending(&settled), "() [(Sq 3 ()) (Sq 3 ())] Id");
}

#[test]
fn a_halting_term_goes_on_where_the_last_rule_no_longer_fits() {
    let program = "x `F` (S x);  ! A x; ! C y; ! B (() y F);  A x = B (F x ());  B (() y F) = C y;";
    check(program, &[("| A 1", "C 2"), ("| C 2", "A 1")]);
}

#[test]
fn a_choice_of_rules_is_a_stall() {
    let program = "! Coin; ! Heads; ! Tails;  Coin = Heads;  Coin = Tails;";
    check(program, &[("| Coin", "ambiguous"), ("| Heads", "ambiguous")]);
}

#[test]
fn rules_on_lists_and_on_the_unit_apply_wherever_those_are_built() {
    let program = "x `Id` x;  ! Lone;  Cons Z Nil = Lone;  x `Wrap` [x]; ! () y Wrap;";
    let cases = [
        ("> [1 0] `Id` y", "() [1 . (Lone)] Id"),
        ("> 0 `Wrap` y", "() (Lone) Wrap"),
        ("> 1 `Wrap` y", "() [1] Wrap"),
    ];
    check(program, &cases);
    check(
        "! Void; ! A x; ! B x y;  {c|} = {c| Void};  A x = B x ();",
        &[("| A ()", "B (Void) (Void)")],
    );
}

#[test]
fn crossed_sub_rules_each_keep_their_result() {
    let program = "x `F` (S x);  x `G` [x];
a b `Both` c d:
    p| F a ().  q| G b ().  p| () c F.  q| () d G.";
    check(program, &[("> 1 2 `Both` c d", "() 2 [2] Both"), ("< a b `Both` 2 [2]", "Both 1 2 ()")]);
}

#[test]
fn an_elided_variable_must_be_equal() {
    let program = "x `F` (S x);  x `Keep` x y: x `F` y.";
    let evaluator = evaluator_from(Loader::new().implicit_dup(true), program);
    assert_eq!(answer(&evaluator, "> [1] `Keep` x y"), "() [1] (S [1]) Keep");
    assert_eq!(answer(&evaluator, "< x `Keep` [1] (S [1])"), "Keep [1] ()");
    assert_eq!(answer(&evaluator, "< x `Keep` [1] (S [2])"), "unequal");
}

#[test]
fn what_the_evaluator_cannot_do_is_a_stall() {
    let program = "magic \"walk\" a `Walk` b;  x `Send`: Free| Letter x.";
    let evaluator = evaluator_from(Loader::new().primitive("walk"), program);
    assert_eq!(answer(&evaluator, "> 1 `Walk` b"), "primitive");
    assert_eq!(answer(&evaluator, "> 1 `Send`"), "not-sequential");
    let open = evaluator.run(&Term::parse_body("Send x ()").unwrap(), &Options::default());
    assert_eq!(ending(&open), "not-halting");
}

#[test]
fn a_wide_choice_picks_the_one_rule() {
    let facts =
        (0..40).map(|n| format!("{n} `F` A{n};  data B{n} x;  (B{n} x) `F` [{n} y]: x `F` y.\n"));
    let evaluator = evaluator(&facts.collect::<String>());
    for n in (0..40).chain(0..40) {
        let query = format!("> (B{n} {}) `F` y", 39 - n);
        assert_eq!(answer(&evaluator, &query), format!("() [{n} A{}] F", 39 - n));
        assert_eq!(answer(&evaluator, &format!("< x `F` [{n} A{n}]")), format!("F (B{n} {n}) ()"));
        assert_eq!(answer(&evaluator, &format!("> (B{n} 40) `F` y")), "not-halting");
    }
}

#[test]
fn one_place_may_call_any_number_of_relations() {
    let adders = (1..=6).map(|n| format!("x `Add{n}` {}x{};\n", "(S ".repeat(n), ")".repeat(n)));
    let program = adders.collect::<String>()
        + "x `Tag t` [u . x]: `Dup t` u.
           x `S t` [x u]: `Dup t` u.
           x `Z` [x];
           x `Call f` y: x `f` y.";
    let wanted = |f: &str, y: &str| (format!("> 10 `Call {f}` y"), format!("() {y} (Call {f})"));
    let mut cases: Vec<_> =
        (1..=6).map(|n| wanted(&format!("Add{n}"), &(10 + n).to_string())).collect();
    cases.extend([
        wanted("(Tag 1)", "[1 . 10]"),
        wanted("(S A)", "[10 A]"),
        wanted("3", "[10 2]"),
        wanted("0", "[10]"),
    ]);
    cases.extend(["Other", "()", "[]", "[1]"].map(|f| (wanted(f, "").0, "not-halting".into())));
    // Each comes first once, where its name is guessed, and later, where all are weighed.
    for _ in 0..cases.len() {
        cases.rotate_left(1);
        check(
            &program,
            &cases.iter().map(|(query, answer)| (&query[..], &answer[..])).collect::<Vec<_>>(),
        );
    }
}

#[test]
fn a_result_is_its_own_term_and_no_other() {
    let evaluator = evaluator("x `Id` x;  data Garbage x;");
    let halted =
        |value: &str| match run(&evaluator, &format!("> {value} `Id` y"), &Options::default())
            .outcome
        {
            Outcome::Halted(halted) => halted,
            other => panic!("{other:?}"),
        };
    let values = [
        "0",
        "1",
        "A",
        "()",
        "(S A)",
        "4294967296",
        "4294967297",
        "[1]",
        "[2]",
        "[1 2]",
        "[[1] . 2]",
        "(Garbage 1)",
    ];
    for (a, b) in values.iter().flat_map(|a| values.iter().map(move |b| (a, b))) {
        assert_eq!(halted(a).is(&halted(b).term()), a == b, "{a} {b}");
        assert_eq!(halted(a).is_stored_as(&halted(b)), a == b, "{a} {b}");
    }
    let garbage = halted("(Garbage 1)");
    assert!(!garbage.without_garbage().is(&garbage.term()));
    assert!(!garbage.without_garbage().is_stored_as(&garbage));
}

#[test]
fn a_rule_may_have_hundreds_of_variables_and_steps() {
    let names = |letter| (0..300).map(move |n| format!("{letter}{n}"));
    let (xs, ys): (Vec<_>, Vec<_>) = (names('x').collect(), names('y').rev().collect());
    let steps: String = (0..300).map(|n| format!(" x{n} `F` y{n}.")).collect();
    let rule = format!("[{}] `All` [{}]:{steps}", xs.join(" "), ys.join(" "));
    let evaluator =
        evaluator(&format!("Z `F` Z;  (S n) `F` (S m): n `G` m.  \nn `G` (S n);\n{rule}"));
    for shift in 0..12 {
        let inputs = (0..300).map(|n| n * shift % 5);
        let outputs = inputs.clone().rev().map(|n| if n == 0 { 0 } else { n + 1 });
        let [inputs, outputs] = [inputs.collect::<Vec<u64>>(), outputs.collect()]
            .map(|list| Term::list(list.into_iter().map(Term::from)));
        assert_eq!(answer(&evaluator, &format!("> {inputs} `All` y")), format!("() {outputs} All"));
    }
    assert_eq!(answer(&evaluator, "> [1 2] `All` y"), "not-halting");
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 32, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]

    #[test]
    fn squares_come_out_right_both_ways(numbers in prop::collection::vec(0..30u64, 0..6)) {
        let evaluator = evaluator(ARITHMETIC);
        let roots = Term::list(numbers.iter().map(|&n| n.into()));
        let squares = Term::list(numbers.iter().map(|&n| (n * n).into()));
        let forward = run(&evaluator, &format!("> {roots} `Map Sq` {squares}"), &Options::default());
        let backward = run(&evaluator, &format!("< {roots} `Map Sq` {squares}"), &Options::default());
        prop_assert!(forward.term().is_some() && backward.term().is_some());
        let steps = 1 + numbers.iter().map(|n| n * n + 2 * n + 2).sum::<u64>();
        prop_assert_eq!((forward.steps, backward.steps), (steps, steps));
    }
}
