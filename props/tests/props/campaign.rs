//! A quick slice of the campaign, and the cases that longer ones have turned up.

use aleph_props::campaign::Campaign;
use aleph_props::generate::Sample;
use aleph_semantics::Entry;
use aleph_syntax::{Bag, Loader, Query};

#[test]
fn a_seeded_slice_agrees_and_exercises_the_tables() {
    let report = Campaign::new(6).cases(480).max_shrinks(0).run();
    assert!(report.disagreements.is_empty(), "{report}");
    let idle = report.firings.iter().filter(|(_, count)| **count == 0).map(|(rule, _)| rule);
    assert_eq!(Vec::from_iter(idle), [""; 0]);
    for fault in ["fault-two-way", "fault-nested"] {
        assert!(report.faults.iter().any(|found| found.cause == fault), "{report}");
    }
    assert!(report.checks["short derivations checked by the reference too"] > 100, "{report}");
    let outcomes = &report.distribution.outcomes;
    assert!(outcomes["halted"] > 240 && outcomes["stalled"] > 48, "{report}");
}

/// `scripts/mutants` sets `ALEPH_CAMPAIGN_CASES`, to see what a campaign catches by itself.
#[test]
fn a_campaign_of_any_length_finds_no_disagreement() {
    let cases = std::env::var("ALEPH_CAMPAIGN_CASES").map_or(24, |it| it.parse().unwrap());
    let report = Campaign::new(1).cases(cases).max_shrinks(0).fail_fast(true).run();
    assert!(report.disagreements.is_empty(), "{report}");
}

#[test]
fn cases_that_once_disagreed() {
    for (program, query) in REGRESSIONS {
        let loaded = Loader::new().load_text("test.al", program).unwrap();
        let sample = Sample::from_program(&loaded, vec![Query::parse(query).unwrap()]).unwrap();
        assert_eq!(Campaign::new(0).check(&sample), [""; 0], "{sample}");
    }
}

const REGRESSIONS: &[(&str, &str)] = &[
    // The derivation of a second answer is past the limit, which was taken for a refusal.
    (
        "! Sum; ! Done; Sum = Loop; Loop = Done; ! G a; G 0 = Hold (Done); Hold (Done) = Near;
        Hold (Sum) = (); [] 0 `F` [] 0; [[] . e] 0 `F` [[] . k] n: G n = (). e 0 `F` h 0. h 0 `F` k 0.",
        "| F [[] [] [] [] [] [] [] [] []] 0 ()",
    ),
    // Faults of the program that were taken for ours: a nested run leaves a term that its own
    // rule does not fit, and two nested terms must both turn for a pattern to fit.
    ("M = Z Z; S Z = K; ! K; ! F a; F 1 = M;", "| F (K)"),
    ("0 `Go` 0; ! A; ! 0 a; A = M (Go 0 ()); M (b 0 Go) = 0 b; M a = () a;", "| A"),
    ("Cons 0 [] = Cons Minus []; `F` [0] [0];", "| F ()"),
    ("! K; Cons 0 [] = K; ! A; ! B a b; A = M [0] [0]; M a b = B b a;", "| A"),
    // The same, where every sub-rule is on the route, and yet `b` can be learned in two ways.
    (
        "magic \"data.any.eq\" `Eq x y` p; 0 `G` 0; a `F` a d c: b `G` d. `Eq b a` c. `Dup a` b.",
        "| () [] 0 True F",
    ),
    // The same, where the run stalls before it reaches the sub-rule that has the fault.
    (
        "! P x; P 0 = P 1; ! R y; Hold (P y) = R y; ! E b; M b 0 = E b; A = M d e: B = R d. C = D e.",
        "| E 0",
    ),
    // The same, where the sub-rule that stalls has taken a variable that the other needs.
    (
        "! P x; Hold (P y) = 0 y F; P 0 = P 1; ! 0 c b; ! E b; b (0 g e) 0 = 0 [h . 0] (E b): b g 0 = 0 h b. b e 0 = E b.",
        "| 0 [0 . 0] (E F)",
    ),
    // The same, where a test of equality meets a computation, and where a sub-rule's term is
    // halting only once what is nested in it has run.
    ("S Plus = S Minus; magic \"data.any.eq\" `Eq x y` p;", "| (Eq (S Plus) (S Minus)) ()"),
    ("1 `G` 0; S 0 = K; ! K; `F` g: (K) `G` g.", "| F ()"),
];

#[test]
fn concurrent_programs_that_once_disagreed() {
    for (text, bag) in CONCURRENT_REGRESSIONS {
        for implicit_dup in [false, true] {
            let program = Loader::new().implicit_dup(implicit_dup).load_text("test.al", text);
            let bag = Entry::of_bag(&Bag::parse(bag).unwrap());
            assert_eq!(Campaign::check_bag(&program.unwrap(), &bag), None, "{text}");
        }
    }
}

const CONCURRENT_REGRESSIONS: &[(&str, &str)] = &[
    // Parties that share an opaque variable were let go in each other's holes and slots.
    ("{c| F; c| H} = {c| P; c| Q};", "{Free| F; Free| I (H)}"),
    ("{c| F; c| H} = {c| P; c| Q};", "{Free| J (F); Free| I (H)}"),
    ("! H; ! K; {c| K; c| H} = {c| K; c| K}; {} = {}: t| K.", "{Free| H}"),
];
