//! A quick slice of the planted bugs. `cargo run --release -p aleph-props --example planted` has all.

#[path = "../../examples/planted/model/mod.rs"]
mod model;

use aleph_props::diff::Diff;
use model::{BUGS, Bug, hunt};

#[test]
fn planted_bugs_are_found() {
    use Bug::*;
    let slice = [
        ScopeLeak,
        HaltingCorner,
        RouteOnce,
        NoHaltingCheck,
        LoopDirection,
        DupUnchecked,
        OutputNotRun,
    ];
    for (bug, what) in BUGS.iter().filter(|(bug, _)| slice.contains(bug)) {
        let found = hunt(Some(*bug), Diff::new(1).cases(3_000).max_shrinks(0));
        assert!(found.is_some(), "missed: {what}");
    }
}

#[test]
fn a_stall_taken_for_success_shrinks_to_four_definitions_or_fewer() {
    let found = hunt(Some(Bug::StallSucceeds), Diff::new(1));
    assert!(matches!(found, Some((_, ..=4))), "{found:?}");
}

#[test]
fn the_model_without_a_bug_gives_no_finding() {
    assert_eq!(hunt(None, Diff::new(1).cases(300)), None);
}
