//! Limits on steps and memory, and interrupts.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use aleph_eval::{Options, Outcome};

use crate::support::{ARITHMETIC, ending, evaluator, explanation, run};

const ENDLESS: &str = "
! Spin;  Spin = Spin Z;  Spin n = Spin (S n);
! Hoard;  Hoard = Hoard [];  Hoard xs = Hoard [() . xs];
n `Sink` m:
    (S n) `Sink` m.
";

/// Makes a list and lets it go, `n` times.
const CHURN: &str = "
n `Churn` m:
    ! ~Go n Z 50 = ~Go Z m 50.
      ~Go (S n) m k = ~Go n (S m) k':
        k `Units` xs.
        k' `Units` xs.
";

#[test]
fn the_step_limit_is_exact() {
    let evaluator = evaluator(ARITHMETIC);
    for (query, end) in
        [("> [2 3] `Map Sq` [4 9]", "() [4 9] (Map Sq)"), ("< n `Sq` 7", "not-halting")]
    {
        let needed = run(&evaluator, query, &Options::default()).steps;
        for limit in 0..needed + 2 {
            let run = run(&evaluator, query, &Options::default().steps(limit));
            assert_eq!(ending(&run), if limit < needed { "steps" } else { end }, "{limit}");
            assert_eq!(run.steps, limit.min(needed));
        }
    }
}

#[test]
fn endless_runs_end_at_a_limit() {
    let evaluator = evaluator(ENDLESS);
    let options = Options::default().steps(1_000_000).memory(1 << 20);
    for (query, limit) in [("| Spin", "steps"), ("| Hoard", "memory"), ("> 0 `Sink` m", "memory")] {
        assert_eq!(ending(&run(&evaluator, query, &options)), limit, "{query}");
    }
}

#[test]
fn a_limit_says_where_the_run_was() {
    let options = Options::default().steps(100);
    insta::assert_snapshot!(explanation(&evaluator(ENDLESS), "> 0 `Sink` m", &options));
}

#[test]
fn a_loop_runs_in_constant_memory() {
    let small = Options::default().memory(200 << 10);
    let program = format!("{ARITHMETIC}{CHURN}");
    let run = run(&evaluator(&program), "> 5000 `Churn` m", &small);
    assert_eq!(ending(&run), "() 5000 Churn\n  m -> 5000");
}

#[test]
fn memory_is_watched_while_a_recursion_unwinds() {
    let program = "Z `Wide` [];  (S n) `Wide` [x . xs]: n `Wide` ys. ys `Row` x xs.
xs `Row` [1 2 3 4 5 6 7 . zs] []: xs `Id` zs.
x `Id` x;";
    let run = run(&evaluator(program), "> 20000 `Wide` xs", &Options::default().memory(1 << 20));
    let Outcome::Stopped(stopped) = run.outcome else { panic!("{}", ending(&run)) };
    assert_eq!(stopped.limit.name(), "memory");
    assert!(run.steps > 20_000 && stopped.chain.depth > 10_000);
}

#[test]
fn a_flag_interrupts_a_run() {
    let options = Options::default().interrupt(Arc::new(AtomicBool::new(true)));
    assert_eq!(ending(&run(&evaluator(ENDLESS), "| Spin", &options)), "interrupted");
}

#[test]
fn a_rule_that_waits_keeps_nothing_that_its_earlier_sub_rules_used_up() {
    let evaluator = evaluator(&format!(
        "{ARITHMETIC}
         n `Through` m: n `Units` xs.  m `Units` xs.
         a `Thrice` d: a `Units` x. b `Units` x.  b `Units` y. c `Units` y.  c `Units` z. d `Units` z."
    ));
    // One such list takes 1.6 MB.
    let options = Options::default().memory(4 << 20);
    let items = ["100000"; 8].join(" ");
    let mapped = run(&evaluator, &format!("> [{items}] `Map Through` ys"), &options);
    assert_eq!(ending(&mapped).lines().last(), Some(&format!("  ys -> [{items}]")[..]));
    assert!(ending(&run(&evaluator, "> 100000 `Thrice` d", &options)).ends_with("d -> 100000"));
}
