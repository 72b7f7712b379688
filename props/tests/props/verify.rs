//! `verify` as a library: its inputs, and its verdicts on small programs.

use std::num::NonZero;

use aleph_checker::Checked;
use aleph_eval::Evaluator;
use aleph_props::batch::{Conclusion, Report, merge};
use aleph_props::verify::{Inputs, Status, Totality, Verifier, VerifyReport};
use aleph_syntax::{Loader, Query, Term};
use proptest::test_runner::{Config, RngAlgorithm, TestCaseError, TestError, TestRng, TestRunner};

const LISTS: &str = "
False `Not` True; True `Not` False;
n `Succ` (S n);
[] `Map f` [];
[x . xs] `Map f` [y . ys]: x `f` y. xs `Map f` ys.
xs `Reverse` ys:
    ! ~Go xs [] = ~Go [] ys.
      ~Go [x . xs] ys = ~Go xs [x . ys];
`< m Z` False;
`< Z (S n)` True;
`< (S m) (S n)` b: `< m n` b.
";

fn checked(text: &str) -> Checked {
    aleph_checker::check(Loader::new().load_text("test.al", text).unwrap()).unwrap()
}

fn quick() -> Verifier {
    Verifier::new(1).cases(16).proofs(false)
}

/// The report on one law about [`LISTS`].
fn law(statements: &str, cases: u64) -> VerifyReport {
    let program = checked(&format!("-- law it: {statements}\n{LISTS}"));
    quick().cases(cases).only(vec!["it".into()]).run(&program).unwrap()
}

fn messages(report: &VerifyReport) -> Vec<&str> {
    report.failures().map(|failure| failure.message.as_str()).collect()
}

fn statuses(report: &VerifyReport) -> Vec<(&str, Status)> {
    report.rows.iter().map(|row| (row.name.as_str(), row.status)).collect()
}

#[test]
fn the_strategy_shrinks_within_the_type() {
    let inputs = Inputs::forward(&checked(LISTS), "Reverse").unwrap();
    let config = Config { failure_persistence: None, ..Config::default() };
    let mut runner =
        TestRunner::new_with_rng(config, TestRng::deterministic_rng(RngAlgorithm::ChaCha));
    let result = runner.run(&inputs, |input| {
        let (items, _) = input.body.stored_items().unwrap()[1].split_list();
        let is_fine = items.len() < 3 || items.iter().all(|item| item.as_u64().unwrap() < 4);
        if is_fine { Ok(()) } else { Err(TestCaseError::fail("long, with a large item")) }
    });
    let Err(TestError::Fail(_, smallest)) = result else { panic!("{result:?}") };
    let mut items = smallest.body.stored_items().unwrap()[1].split_list().0;
    items.sort_by_key(|item| item.as_u64());
    assert_eq!(items, [0, 0, 4].map(Term::from).each_ref());
    assert!(Inputs::backward(&checked(LISTS), "Missing").is_none());
}

#[test]
fn a_finite_type_is_run_once_through() {
    let report = quick().only(vec!["Not".into()]).run(&checked(LISTS)).unwrap();
    assert_eq!((report.rows[0].counts.cases, report.rows[0].counts.halted), (4, 4));
}

#[test]
fn local_helpers_count_among_the_rules_of_their_relation() {
    let report = quick().only(vec!["Reverse".into()]).run(&checked(LISTS)).unwrap();
    assert_eq!(Vec::from_iter(report.rows[0].rules.iter().map(|rule| rule.fired)), [true, true]);
}

#[test]
fn a_false_law_is_shrunk() {
    let report = law("xs `Reverse` ys. xs `Reverse` xs.", 16);
    assert!(["[1 0]", "[0 1]"].iter().any(|xs| messages(&report)[0].ends_with(xs)), "{report}");
}

#[test]
fn large_numbers_and_those_that_a_law_names_are_tried() {
    assert_eq!(
        messages(&law("n `Succ` m. `< n 700` True.", 100)),
        ["the law `it` is false for n = 700"]
    );
}

#[test]
fn a_later_statement_types_a_generated_variable() {
    let report = law("xs `Reverse` ys. ys `Map Not` zs. zs `Map Not` ys.", 16);
    assert_eq!((report.conclusion(), report.rows[0].counts.halted), (Conclusion::Holds, 16));
}

#[test]
fn a_law_gets_real_relations_for_its_parameters() {
    let report = law("xs `Map f` ys. ys `Map f` xs.", 40);
    assert!(messages(&report)[0].contains("f = "), "{report}");
}

#[test]
fn a_law_whose_statements_have_no_type_together_is_false() {
    assert_eq!(
        messages(&law("n `Succ` m. m `Missing` k.", 4)),
        ["the law `it` is false for n = 0"]
    );
}

#[test]
fn a_law_that_no_case_exercises_is_undecided() {
    for statements in ["`< n 0` True. n `Succ` m.", "x `Missing` y."] {
        let report = law(statements, 16);
        assert_eq!(statuses(&report), [("it", Status::NotExercised)]);
        assert_eq!(report.conclusion(), Conclusion::Undecided);
    }
}

#[test]
fn a_first_statement_that_gives_another_result_falsifies_a_law() {
    for statements in [
        "xs `Reverse` xs.",
        "xs `Reverse` xs. xs `Reverse` ys.",
        "[x y] `Reverse` [x y]. x `Succ` z.",
        "xs `Map Succ` xs. xs `Reverse` ys.",
        "`< n 3` True.",
    ] {
        assert_eq!(law(statements, 40).conclusion(), Conclusion::Fails, "{statements}");
    }
}

#[test]
fn a_premise_or_a_true_stall_still_discards_a_case() {
    for statements in ["`< n 3` True. `< n 4` True.", "() n Succ = Succ m ()."] {
        let report = law(statements, 16);
        assert_eq!(report.conclusion(), Conclusion::Holds, "{report}");
        assert!(report.rows[0].counts.stalled > 0, "{report}");
    }
}

#[test]
fn a_claimed_result_does_not_narrow_the_inputs() {
    for statements in ["x `Id` X.", "x `Id` y. y `Id` X.", "x `Id` y. y `Id` (Pair X z)."] {
        let program = checked(&format!("data Pair a b; x `Id` x;\n-- law it: {statements}"));
        let report = quick().only(vec!["it".into()]).run(&program).unwrap();
        assert_eq!(statuses(&report), [("it", Status::Failed)], "{statements}");
    }
}

#[test]
fn a_law_that_mostly_runs_on_is_undecided() {
    let text = "n `Same` n;\n0 `Loop` 0;\n(S n) `Loop` (S m): (S (S n)) `Loop` (S (S m)).
-- law it: n `Same` m. m `Loop` n.";
    let report = quick().steps(50).only(vec!["it".into()]).run(&checked(text)).unwrap();
    assert_eq!(statuses(&report), [("it", Status::Undecided)]);
    assert!(report.rows[0].counts.halted > 0, "{report}");
}

#[test]
fn a_misspelt_relation_does_not_meet_an_expected_stall() {
    let text = "n `Succ` (S n);\n-- expect stall < n `Succ` 0\n-- expect stall < n `Suc` 1";
    let report = quick().run(&checked(text)).unwrap();
    let found = Vec::from_iter(report.rows.iter().map(|row| row.status));
    assert_eq!(found, [Status::Passed, Status::Passed, Status::NotExercised]);
    assert_eq!(report.conclusion(), Conclusion::Undecided);
    assert!(report.to_string().contains("nothing is called `Suc`"), "{report}");
}

#[test]
fn a_rule_for_one_constant_is_met() {
    let text = "x `F` y: ! P x = P y.\nP 5000 = P 5001;\n5000 `H` m: 5000 `F` m.";
    let report = quick().only(vec!["H".into()]).run(&checked(text)).unwrap();
    assert_eq!(statuses(&report), [("H", Status::Failed)]);
}

#[test]
fn two_routes_that_disagree_give_a_second_answer() {
    let text = "False `Not` True; True `Not` False; b `Same` b;\nx `F` y: x `Not` y. x `Same` y.";
    let report = quick().only(vec!["F".into()]).run(&checked(text)).unwrap();
    assert_eq!(Vec::from_iter(report.failures().map(|it| &it.property)), ["second-answer"]);
}

#[test]
fn routes_that_no_search_can_compare_have_not_passed() {
    let status = |spare: &str| {
        let rules = "n `Succ` (S n); n `Same` n; n `Forever` m: (S n) `Forever` (S m).";
        let text = format!("{rules}\nx `F` y: x `Succ` y. x `{spare}` y..");
        let verifier = quick().cases(2).steps(100).search_work(1).only(vec!["F".into()]);
        let row = verifier.run(&checked(&text)).unwrap().rows.remove(0);
        (row.status, row.partial.len())
    };
    let expected = [(Status::Undecided, 0), (Status::Failed, 0), (Status::Passed, 1)];
    assert_eq!(["Forever", "Same", "Succ"].map(status), expected);
}

#[test]
fn an_input_that_cannot_be_built_has_no_second_answer() {
    let text = "a `Scale (S k)` a;\n[] `Each f` [];\n[x] `Each f` [y]: x `f` y.";
    let (evaluator, query) =
        (Evaluator::new(&checked(text)), Query::parse("| (Each (Scale 0)) [] ()").unwrap());
    let examined = quick().query(&evaluator, &query);
    assert_eq!((examined.verified.verdict.name(), examined.failure), ("stalled", None));
}

#[test]
fn a_halting_input_that_no_rule_moves_is_not_total() {
    let report = quick()
        .total(Some(Totality::Forward))
        .run(&checked("! P x; ! Q x; P 1 = Q 1; P 2 = Q 2;"))
        .unwrap();
    assert_eq!(messages(&report), ["no rule moves `P 0`"]);
}

#[test]
fn totality_is_asked_of_the_chosen_sides_only() {
    let run = |total| quick().only(vec!["Succ".into()]).total(total).run(&checked(LISTS)).unwrap();
    assert_eq!(run(None).conclusion(), Conclusion::Holds);
    assert_eq!(run(Some(Totality::Forward)).conclusion(), Conclusion::Holds);
    let backward = run(Some(Totality::Backward));
    let failure = backward.failures().next().unwrap();
    assert_eq!(failure.command, "aleph verify FILE -e '| () 0 Succ' --total");
}

#[test]
fn a_limit_never_passes_for_totality() {
    let only = quick().only(vec!["<".into()]).steps(2);
    assert_eq!(only.run(&checked(LISTS)).unwrap().conclusion(), Conclusion::Holds);
    let report = only.total(Some(Totality::Forward)).run(&checked(LISTS)).unwrap();
    assert_eq!(statuses(&report), [("<", Status::Undecided)]);
}

#[test]
fn a_relation_that_never_ends_is_undecided() {
    let text = "n `Same` n;\nn `Forever` m: (S n) `Forever` (S m).";
    let report = quick().steps(50).run(&checked(text)).unwrap();
    assert_eq!(statuses(&report), [("Same", Status::Passed), ("Forever", Status::Undecided)]);
    assert_eq!(report.conclusion(), Conclusion::Undecided);
}

#[test]
fn what_cannot_be_typed_or_run_has_not_passed() {
    let text = "n `Same` n;
n `Broken` m: n `Missing` m.
! Alice xs;
{Free| Alice [x . xs]} = {Free| Sent xs; Free| Courier x};";
    let report = quick().run(&checked(text)).unwrap();
    for name in ["Broken", "Alice"] {
        assert!(statuses(&report).contains(&(name, Status::NotExercised)), "{report}");
    }
    assert!(report.to_string().contains("ok in part"), "{report}");
    let strict = quick().strict(true).run(&checked(text)).unwrap();
    assert_eq!(strict.conclusion(), Conclusion::Undecided);
}

#[test]
fn an_intended_overlap_is_neither_passed_nor_failed() {
    let text = "-- overlap intended\n0 `Toss` Heads;\n0 `Toss` Tails;\n1 `Toss` Edge;";
    let report = quick().run(&checked(text)).unwrap();
    assert_eq!(statuses(&report), [("Toss", Status::Undecided)]);
}

#[test]
fn threads_and_shards_change_nothing() {
    let program = checked(&format!("-- law small: n `Succ` m. `< m 40` True.\n{LISTS}"));
    let only = ["small", "Succ", "Not"].map(String::from).to_vec();
    let verifier = quick().cases(120).only(only);
    let json = |report: &VerifyReport| serde_json::to_value(report).unwrap();
    let alone = verifier.clone().jobs(NonZero::new(1)).run(&program).unwrap();
    assert_eq!(alone.conclusion(), Conclusion::Fails);
    assert_eq!(json(&alone), json(&verifier.clone().jobs(NonZero::new(5)).run(&program).unwrap()));
    let shards = ["3/4", "1/4", "4/4", "2/4"]
        .map(|shard| verifier.clone().shard(shard.parse().unwrap()).run(&program).unwrap());
    assert_eq!(json(&alone)["rows"], json(&merge(shards).unwrap())["rows"]);
}
