//! A slice of the campaign that takes the evaluator's rare paths.

use aleph_props::campaign::Campaign;
use aleph_props::generate::{Generator, Kind};

#[test]
fn a_seeded_slice_collects_forks_and_meets_limits() {
    let report = Campaign::new(1).cases(1260).max_work(100).max_shrinks(0).run();
    assert!(report.disagreements.is_empty(), "{report}");
    assert!(report.distribution.kinds["extreme"] >= 5, "{report}");
    for (check, least) in [
        ("runs repeated with shrunken thresholds", 600),
        ("collections", 1000),
        ("forks joined", 20),
        ("forks that guessed wrongly", 3),
        ("runs stopped by a drawn limit", 100),
        ("result patterns matched", 50),
        ("result patterns missed", 10),
    ] {
        assert!(report.checks[check] >= least, "{check}: {report}");
    }
}

#[test]
fn extreme_programs_agree_under_stress() {
    let generator = Generator::new().only(Kind::Extreme).queries(8);
    for seed in 0..30 {
        let sample = generator.sample(seed, 0);
        assert_eq!(Campaign::new(seed).max_work(100).check(&sample), [""; 0], "{sample}");
    }
}
