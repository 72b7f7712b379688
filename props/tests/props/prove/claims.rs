//! Small programs, each with the verdicts that it must get by every route to Z3.

use aleph_checker::smt::{ClaimVerdict, Doubt, Kind};
use aleph_props::prove::{Prover, Report, Status, prove};

use super::{checked, load, solvers};

const LESS: &str = "`< m Z` False; `< Z (S n)` True; `< (S m) (S n)` b: `< m n` b.\n";
const MOVING: &str = "! P x; P Z = P (S Z);\n";

fn reports(text: &str, prover: &Prover) -> Vec<Report> {
    let checked = checked(load(text)).unwrap();
    solvers().iter_mut().map(|solver| prove(&checked, solver, prover).unwrap()).collect()
}

/// Asserts the verdicts on the claims of one kind, in source order.
#[track_caller]
fn expect(text: &str, kind: Kind, expected: &[&str]) {
    for report in reports(text, &Prover::new().unfold(32)) {
        let claims = report.findings.claims.iter().filter(|claim| claim.kind == kind);
        let verdicts = claims.map(|claim| match &claim.verdict {
            ClaimVerdict::Proved(proof) if proof.assumptions.is_empty() => "proved".into(),
            ClaimVerdict::Proved(proof) => format!("proved if {:?}", proof.assumptions),
            ClaimVerdict::Refuted(_) => "refuted".into(),
            ClaimVerdict::Unknown(Doubt::Rests(_, reason)) => format!("unknown: {reason}"),
            ClaimVerdict::Unknown(_) => "unknown".into(),
        });
        assert_eq!(verdicts.collect::<Vec<String>>(), expected, "{text}\n{report}");
    }
}

/// Two rules on one input, which ask `Is` for different answers.
fn guarded_by(is: &str) -> String {
    format!("n `F` Yes m: n `Is` True m.\nn `F` No m: n `Is` False m.\n{is}\n{LESS}")
}

/// Rules for `n < low` and for `n ≥ high`.
fn bands(low: u32, high: u32) -> String {
    format!(
        "n `F` Low m: n `Below {low}` m True.\nn `F` High m: n `Below {high}` m False.\n\
         n `Below k` n b: `< n k` b.\n{LESS}"
    )
}

#[test]
fn one_relation_cannot_give_two_answers() {
    expect(&guarded_by("n `Is` b n: `< n 1000000` b."), Kind::Triangle, &["proved"]);
}

#[test]
fn unfolding_proves_what_ends_within_its_bound() {
    expect(&bands(2, 4), Kind::Triangle, &["proved"]);
    expect(&bands(4, 2), Kind::Triangle, &["refuted"]);
}

#[test]
fn a_bounded_result_is_no_proof() {
    for (low, high) in [(41, 40), (40, 41)] {
        for report in reports(&bands(low, high), &Prover::new().unfold(8)) {
            assert_eq!(report.status(), Status::Undecided);
            assert!(matches!(
                report.findings.claims[0].verdict,
                ClaimVerdict::Unknown(Doubt::Bounded(8))
            ));
            assert!(report.to_string().contains("a bounded result only"));
        }
    }
}

#[test]
fn a_guard_that_no_route_needs_guards_nothing() {
    let text = format!("n `F` Yes n: `< n 3` True.\nn `F` No n: `< n 3` False.\n{LESS}");
    expect(&text, Kind::Triangle, &["refuted"]);
}

#[test]
fn an_ambiguous_guard_is_no_bijection() {
    let coin = "n `Is` True n; -- overlap intended\nn `Is` False n;";
    expect(&guarded_by(coin), Kind::Triangle, &["refuted", "refuted"]);
}

#[test]
fn a_guard_with_a_two_way_fault_is_no_bijection() {
    let is = "n `Is` b n': ! P n False = P n' b.\nP Z False = P Z True;";
    expect(&guarded_by(is), Kind::Triangle, &["refuted"]);
}

/// The rule tables may take either route, so both rules of `F` complete on 0.
#[test]
fn a_guard_whose_routes_may_disagree_is_no_bijection() {
    let is = "n `Is` b m: n `G` b m. n `H` b m.\nn `G` True n; n `H` False n;";
    for report in reports(&guarded_by(is), &Prover::new()) {
        assert_ne!(report.status(), Status::Proved, "{report}");
        assert_eq!(report.findings.uncovered.len(), 1);
    }
}

/// `n` stands on both sides of the first sub-rule, yet changes, so both rules complete on 0.
#[test]
fn a_variable_on_both_sides_of_a_sub_rule_may_change() {
    let text = "n `F` Yes m b: n `Bump` n b. n `One` m.\nZ `F` No;\n\
        n `Bump` (S n) Done; (S Z) `One` Z;";
    for report in reports(text, &Prover::new()) {
        assert_ne!(report.status(), Status::Proved, "{report}");
    }
}

#[test]
fn comparing_terms_assumes_that_they_hold_still() {
    let is = "magic \"data.any.eq\" `Eq x y` p;\nn `Is` b n: `Eq n Secret` b.";
    expect(&guarded_by(is), Kind::Triangle, &["proved if [NoNestedInput]"]);
}

#[test]
fn three_sides_need_no_halting_pattern() {
    let fork = "! A; ! B; ! C; A = M; M = B; M = C;";
    expect(fork, Kind::Triangle, &["refuted"]);
    expect(&format!("{fork} M = D;"), Kind::Triangle, &["refuted"; 4]);
}

#[test]
fn a_rule_that_needs_a_term_which_is_not_halting_never_applies() {
    expect("(Box x) `F` A x; y `F` B y;", Kind::Triangle, &["proved"]);
    expect("(Box x) `F` A x; y `F` B y; ! Box x;", Kind::Triangle, &["refuted"]);
}

#[test]
fn the_dup_primitive_can_overlap_with_a_written_rule() {
    expect("! Out x; () x (Dup Secret) = Out x;", Kind::Triangle, &["refuted"]);
}

#[test]
fn an_overlap_that_cannot_move_is_harmless() {
    let reverse = "xs `Rev` ys: ! Go xs [] = Go [] ys.\nGo [x . xs] ys = Go xs [x . ys];";
    expect(reverse, Kind::TwoWay, &["proved"]);
    expect("x `F` y: ! P x Z = P Z y.\nP Z Z = Q; ! Q;", Kind::TwoWay, &["proved"]);
}

#[test]
fn an_overlap_that_moves_gives_two_answers_even_behind_other_calls() {
    let text = "x `F` z: x `Inc` y. P y = P z.\nn `Inc` (S n); ! P x; P 5 = P 9;";
    expect(text, Kind::TwoWay, &["refuted"]);
}

#[test]
fn a_declared_isotype_rules_out_the_overlap() {
    let text = format!("x `F` y: P x = P y.\n{MOVING}");
    expect(&text, Kind::TwoWay, &["refuted"]);
    expect(&format!(":: Nat `F` Nat;\n{text}"), Kind::TwoWay, &["refuted"]);
    let typed = format!(":: Bool `F` Bool;\n{text}");
    expect(&typed, Kind::TwoWay, &["proved if [WellTyped]"]);
    expect(&typed, Kind::SubRuleSide, &["proved if [WellTyped]"; 2]);
    // A caller that ignores the isotype would bring the fault back.
    expect(&format!("{typed}`G` y: Z `F` y."), Kind::TwoWay, &["refuted"]);
}

/// `True` is well typed, and runs to a term that is not, and that fits both sides.
#[test]
fn a_well_typed_input_may_lead_to_the_overlap() {
    let text = ":: Bool `F` Bool;\nx `F` y: ! P x Z = P Z y.\nP True Z = P Z Z;";
    expect(text, Kind::TwoWay, &["refuted"]);
}

#[test]
fn a_declared_isotype_clears_a_nested_pattern() {
    let text = format!("x `F` (P x);\n{MOVING}");
    expect(&format!(":: Nat `F` (P Nat);\n{text}"), Kind::Nested, &["refuted"]);
    expect(&format!(":: Bool `F` (P Bool);\n{text}"), Kind::Nested, &["proved if [WellTyped]"]);
}

#[test]
fn one_side_of_a_sub_rule_may_fit_both_ends() {
    let text = format!("x `F` y: ! P x = Q y.\nP 7 = Q 7;\n{MOVING}");
    expect(&text, Kind::SubRuleSide, &["refuted"]);
}

#[test]
fn a_nested_pattern_must_be_clear_about_its_end() {
    let square = "! A x; ! C y; A x = B (Inc x ()); B (() y Inc) = C y; n `Inc` (S n);";
    expect(square, Kind::Nested, &["proved"; 2]);
    expect(square, Kind::NestedTriangle, &[]);
    expect(&format!("(P x) `F` x;\n{MOVING}"), Kind::Nested, &["refuted"]);
}

#[test]
fn two_ends_of_a_nested_term_must_not_lead_to_two_results() {
    let rules = "n `Inc` (S n); (S n) `Dec` n;\n(Inc x ()) `F` Near x;\n";
    expect(&format!("{rules}(() y Inc) `F` Far y;"), Kind::NestedTriangle, &["refuted"]);
    expect(&format!("{rules}(() y Dec) `F` Far y;"), Kind::NestedTriangle, &[]);
    expect(&format!("{rules}(() Z Inc) `F` Far;"), Kind::NestedTriangle, &[]);
    let hidden = "n `Inc` (S n); n `Up` m: n `Inc` m.\n(Up x ()) `F` Near x; (() Z Up) `F` Far;";
    expect(hidden, Kind::NestedTriangle, &["proved"]);
}

#[test]
fn rules_on_numbers_make_every_number_a_computation() {
    expect("S Z = S (S Z); (S n) `F` n;", Kind::Nested, &["refuted"]);
}

#[test]
fn an_intended_overlap_is_sorted_and_does_not_count() {
    for report in reports("`Coin` Heads; -- overlap intended\n`Coin` Tails;", &Prover::new()) {
        assert_eq!(report.status(), Status::Proved);
        assert!(
            report.to_string().contains("real (intended)")
                && report.summary().contains("ok in part")
        );
    }
}

#[test]
fn overlaps_that_were_not_listed_leave_the_verdict_open() {
    let text = "(A x) `F` 1 x; (A x) `F` 2 x; (A x) `F` 3 x;";
    for report in reports(text, &Prover::new().max_overlaps(2)) {
        assert_eq!((report.findings.overlaps.found.len(), report.status()), (2, Status::Undecided));
    }
}
