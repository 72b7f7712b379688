//! The toy against `aleph`, on generated programs.

use aleph_props::batch::{Conclusion, Report};
use aleph_props::diff::Diff;
use toy_evaluator::Toy;

#[test]
fn the_toy_agrees_with_aleph() {
    let report = Diff::new(1).cases(600).run(Toy::default).unwrap();
    assert_eq!(report.conclusion(), Conclusion::Holds, "{report}");
}

#[test]
fn a_missing_halting_check_is_found() {
    let report = Diff::new(1).cases(600).fail_fast(true).run(Toy::careless).unwrap();
    assert!(report.findings.iter().any(|finding| finding.cause == "stall-as-success"), "{report}");
}
