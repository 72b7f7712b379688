//! A quick slice of the planted bugs. `cargo run --release -p aleph-props --example planted` has all.

#[path = "../../examples/planted/model/mod.rs"]
mod model;

use model::{BUGS, Bug, hunt};

#[test]
fn planted_bugs_are_found_and_shrunk() {
    use Bug::*;
    let slice = [
        ScopeLeak,
        HaltingCorner,
        RouteOnce,
        NoHaltingCheck,
        StallSucceeds,
        LoopDirection,
        DupUnchecked,
        OutputNotRun,
    ];
    for (bug, what) in BUGS.iter().filter(|(bug, _)| slice.contains(bug)) {
        let (_, definitions) =
            hunt(Some(*bug), 1, 3_000).unwrap_or_else(|| panic!("missed: {what}"));
        assert!(definitions <= 12, "{what}: shrunk only to {definitions} definitions");
    }
}

#[test]
fn the_model_without_a_bug_gives_no_finding() {
    assert_eq!(hunt(None, 1, 600), None);
}
