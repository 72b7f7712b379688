//! A slice of the campaign for each positive verdict. Those of `prove` need Z3.
//!
//! `ALEPH_VERDICT_SCALE=100` makes a long run of these tests.

use aleph_props::campaign::{Campaign, Verdict};
use aleph_props::generate::Sample;
use aleph_syntax::{Loader, Query};

/// Asks one verdict of so many programs. Each check must have been made at least so often.
fn slice(verdict: Verdict, programs: u64, least: &[(&str, u64)]) {
    let scale = std::env::var("ALEPH_VERDICT_SCALE").map_or(1, |it| it.parse().unwrap());
    let report = Campaign::new(6).max_shrinks(500).run_verdict(verdict, programs * scale);
    println!("{:#?}", report.checks);
    assert_eq!(String::from_iter(report.disagreements.iter().map(ToString::to_string)), "");
    for (check, least) in least {
        let count = report.checks.get(&format!("{}: {check}", verdict.name()));
        assert!(count >= Some(least), "{check}: {count:?}");
    }
}

#[test]
fn no_state_of_an_accepted_program_has_a_choice() {
    slice(Verdict::Check, 16, &[("states with no choice", 400)]);
}

#[test]
fn z3_and_the_triangle_check_agree() {
    let least =
        [("programs that have none by Z3 either", 4), ("programs that have the same by Z3", 6)];
    slice(Verdict::Overlaps, 16, &least);
}

#[test]
fn where_prove_has_a_proof_the_search_finds_no_second_answer() {
    let least = [("proofs", 4), ("refutations", 2), ("inputs searched for a second answer", 30)];
    slice(Verdict::Prove, 8, &least);
}

#[test]
fn a_relation_that_is_proved_reversible_has_no_second_answer() {
    let least = [
        ("relations proved", 30),
        ("relations not proved", 5),
        ("rules with a checked proof", 1),
        ("inputs searched for a second answer", 80),
    ];
    slice(Verdict::Reversible, 16, &least);
}

#[test]
fn a_law_that_is_proved_has_no_counterexample() {
    let least = [("laws proved", 10), ("laws not proved", 30), ("cases in which a law holds", 50)];
    slice(Verdict::Laws, 24, &least);
}

#[test]
fn a_direction_that_is_proved_total_halts() {
    let least =
        [("directions proved", 20), ("directions not proved", 20), ("inputs that halt", 100)];
    slice(Verdict::Total, 24, &least);
}

#[test]
fn a_run_stalls_in_a_missing_case_or_halts_inside_its_isotype() {
    let least = [
        ("runs that halt inside their isotype", 1000),
        ("runs that stall in a missing case", 300),
        ("runs from a side with no missing case", 300),
    ];
    slice(Verdict::Types, 48, &least);
}

#[test]
fn an_annotation_that_is_accepted_is_true() {
    let least = [("accepted", 5), ("refused", 30), ("runs that halt inside the annotation", 40)];
    slice(Verdict::Annotations, 32, &least);
}

#[test]
fn equiv_and_the_search_agree() {
    slice(Verdict::Equiv, 24, &[("pairs connected", 100), ("pairs not connected", 60)]);
}

#[test]
fn nothing_leads_out_of_a_complete_search() {
    let least = [
        ("searches repeated from another state", 60),
        ("runs that stay within a complete search", 30),
    ];
    slice(Verdict::Explore, 16, &least);
}

#[test]
fn what_verify_passes_holds() {
    let least = [
        ("queries passed", 40),
        ("relations passed", 8),
        ("laws passed up to a size", 5),
        ("rows failed", 5),
    ];
    slice(Verdict::Verify, 8, &least);
}

#[test]
fn verdicts_that_once_were_wrong() {
    for (verdict, program, query) in REGRESSIONS {
        let loaded = Loader::new().load_text("test.al", program).unwrap();
        let sample = Sample::from_program(&loaded, vec![Query::parse(query).unwrap()]).unwrap();
        assert_eq!(Campaign::new(0).check_verdict(*verdict, &sample), None, "{sample}");
    }
}

const REGRESSIONS: &[(Verdict, &str, &str)] = &[
    // `:: Go 0 = Go 0;` was accepted.
    (Verdict::Annotations, "! Go 0; ! Go b; Go 0 = Go 1;", "| Go 0"),
    // So was an annotation with `Nat`, although `1` runs to `(K)`.
    (Verdict::Annotations, "! K; S 0 = K; x `Id` x;", "| Id 1 ()"),
    // A side was proved total by a run of no steps.
    (Verdict::Total, "B 0 = D; ! B a; ! B ();", "| B ()"),
    // A law about `Go [x]` was searched "at any size" with numbers alone, and is false for `True`.
    (Verdict::Verify, "! Go a; ! Done a; Go a = Done a; Cons True [] = 0;", "| Go [0]"),
];
