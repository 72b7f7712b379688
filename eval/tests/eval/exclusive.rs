//! Rules that overlap, and are marked as kept apart by their sub-rules.

use aleph_eval::Options;

use crate::support::{answer, check, ending, evaluator, run};

const BAND: &str = "
0 `Small` 0; 1 `Small` 1; 2 `Small` 2;
(S (S n)) `Big` n;
-- overlap exclusive
n `Band` Low m: n `Small` m.
n `Band` High m: n `Big` m.
";

/// The recursion comes before the guard.
const PARITY: &str = "
0 `Even` True 0;
-- overlap exclusive
(S n) `Even` False (S m): n `Even` True m.
(S n) `Even` True (S m): n `Even` False m.
";

#[test]
fn the_one_rule_that_completes_is_taken_both_ways() {
    let cases = [
        ("| Band 1 ()", "() Low 1 Band"),
        ("| Band 7 ()", "() High 5 Band"),
        ("| () Low 1 Band", "Band 1 ()"),
        ("| () High 5 Band", "Band 7 ()"),
        ("| Band Other ()", "not-halting"),
    ];
    check(BAND, &cases);
}

#[test]
fn two_rules_that_complete_are_ambiguous_both_ways() {
    check(BAND, &[("| Band 2 ()", "ambiguous"), ("| () Low 2 Band", "ambiguous")]);
    let nested = format!("{BAND}-- overlap exclusive\nn `F` A b m: n `Band` b m.\nn `F` B n;");
    check(&nested, &[("| F 2 ()", "ambiguous"), ("| F Other ()", "() B Other F")]);
}

#[test]
fn an_intended_overlap_is_not_tried() {
    check(&BAND.replace("exclusive", "intended"), &[("| Band 1 ()", "ambiguous")]);
}

#[test]
fn a_recursion_does_not_double_at_each_level() {
    let run = run(&evaluator(PARITY), "| Even 301 ()", &Options::default().steps(1_000_000));
    assert_eq!((ending(&run).as_str(), run.steps), ("() False 301 Even", 302));
}

#[test]
fn values_survive_a_collection_during_a_trial() {
    let program = "
n `Units` xs: ! Go n [] = Go Z xs.
Go (S n) xs = Go n [() . xs];
n `Waste` m: n `Units` xs. m `Units` xs.
(S n) `Less` n;
-- overlap exclusive
[x] n `F` Some x k: n `Waste` m. m `Less` k.
[x] n `F` None x: n `Waste` 0.
";
    assert_eq!(answer(&evaluator(program), "| F [[A B]] 90000 ()"), "() Some [A B] 89999 F");
}

#[test]
fn trials_without_end_reach_a_limit() {
    let endless = evaluator("-- overlap exclusive\nn `F` A m: (S n) `F` A m.\nn `F` B n;");
    assert_eq!(ending(&run(&endless, "| F 0 ()", &Options::default().steps(5000))), "steps");
    assert_eq!(ending(&run(&endless, "| F 0 ()", &Options::default().memory(20 << 20))), "memory");
}
