//! The two properties at the centre of aleph, over generated programs.
//!
//! `PROPTEST_CASES=10000 scripts/test holds_under_proptest` tries more. `aleph campaign` checks
//! these and much else, on every kind of program.

use aleph_eval::{Evaluator, Options};
use aleph_props::generate::{Generator, Kind, Sample};
use aleph_props::refine::{Refiner, RunVerdict};
use aleph_syntax::Term;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

/// Refinement: each run of the evaluator is a derivation in the paper's rule tables.
fn refinement(sample: Sample) -> Result<(), TestCaseError> {
    let evaluator = evaluator(&sample)?;
    let refiner = Refiner::new(&evaluator, limits());
    for query in sample.queries() {
        let verdict = refiner.refine(query);
        prop_assert!(!matches!(verdict, Err(RunVerdict::Disagreement(_))), "{query}: {verdict:?}");
    }
    Ok(())
}

/// Round trip: a result runs back to its start, in as many steps. A computation that is nested in
/// either would run again first, so those are left out.
fn round_trip(sample: Sample) -> Result<(), TestCaseError> {
    let evaluator = evaluator(&sample)?;
    let is_still = |item: &Term| evaluator.run(item, &limits().steps(0)).term().is_some();
    let holds_values = |body: &Term| {
        body.items().is_some_and(|all| all.iter().all(|it| it.items().is_none() || is_still(it)))
    };
    for query in sample.queries().iter().filter(|query| holds_values(&query.start)) {
        let there = evaluator.run(&query.start, &limits());
        if let Some(result) = there.term().filter(holds_values) {
            let back = evaluator.run(&result, &limits());
            prop_assert_eq!((back.term(), back.steps), (Some(query.start.clone()), there.steps));
        }
    }
    Ok(())
}

fn evaluator(sample: &Sample) -> Result<Evaluator, TestCaseError> {
    let checked = sample.load().ok().and_then(|program| aleph_checker::check(program).ok());
    Ok(Evaluator::new(&checked.ok_or(TestCaseError::reject("the static checks refuse it"))?))
}

/// Some generated runs never end.
fn limits() -> Options {
    Options::default().steps(1_000)
}

proptest! {
    #![proptest_config(ProptestConfig {
        rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default()
    })]

    #[test]
    fn refinement_holds_under_proptest(sample in Generator::new()) {
        refinement(sample)?;
    }

    // Other kinds of program may pass the static checks and yet not be reversible.
    #[test]
    fn round_trip_holds_under_proptest(sample in Generator::new().only(Kind::Structured)) {
        round_trip(sample)?;
    }
}

#[cfg(feature = "quickcheck")]
#[test]
fn both_hold_under_quickcheck() {
    use quickcheck::{Arbitrary, Gen, QuickCheck, TestResult};

    #[derive(Clone, Debug)]
    struct Structured(Sample);

    impl Arbitrary for Structured {
        fn arbitrary(source: &mut Gen) -> Structured {
            Structured(Generator::new().only(Kind::Structured).arbitrary(source))
        }

        fn shrink(&self) -> Box<dyn Iterator<Item = Structured>> {
            Box::new(Arbitrary::shrink(&self.0).map(Structured))
        }
    }

    fn result(outcome: Result<(), TestCaseError>) -> TestResult {
        match outcome {
            Ok(()) => TestResult::passed(),
            Err(TestCaseError::Reject(_)) => TestResult::discard(),
            Err(failure) => TestResult::error(failure.to_string()),
        }
    }

    let seeded = || QuickCheck::new().rng(Gen::from_size_and_seed(100, 1)).min_tests_passed(100);
    seeded().quickcheck((|it| result(refinement(it))) as fn(Sample) -> TestResult);
    seeded().quickcheck((|it| result(round_trip(it.0))) as fn(Structured) -> TestResult);
}
