//! Programs whose claims all hold, and that the theorem still does not cover.

use aleph_checker::smt::{Assumption, ClaimVerdict, Kind, uncovered};
use aleph_props::prove::{Prover, Reach, Report, Status, prove};

use super::{checked, load, solvers};

const EQ: &str = "magic \"data.any.eq\" `Eq x y` p;\n";
const DELAY: &str = "n `Inc` (S n);\nn `Delay` (Inc n ());\n";

fn report(text: &str) -> Report {
    let checked = checked(load(text)).unwrap_or_else(|| panic!("{text}"));
    let report = prove(&checked, &mut solvers()[0], &Prover::new().unfold(32)).unwrap();
    assert_eq!(uncovered(&checked, &Reach::of(checked.program())), report.findings.uncovered);
    report
}

/// The input and the two answers of the first witness of this kind.
#[track_caller]
fn second_answer(text: &str) -> Vec<String> {
    let report = report(text);
    let claim = report.findings.claims.iter().find(|claim| claim.kind == Kind::SecondAnswer);
    let Some(ClaimVerdict::Refuted(witness)) = claim.map(|it| &it.verdict) else {
        panic!("{report}")
    };
    assert_eq!(report.status(), Status::Refuted);
    let mut answers: Vec<_> =
        witness.applications.iter().map(|it| it.to[0].body.to_string()).collect();
    answers.sort();
    [vec![witness.input.body.to_string()], answers].concat()
}

#[test]
fn comparing_nested_computations_gives_two_answers() {
    let text = format!("{EQ}{DELAY}m n `F` m n p: m `Delay` a. n `Delay` b. `Eq a b` p.");
    assert_eq!(second_answer(&text), ["(F 0 0 ())", "(() 0 0 False F)", "(() 0 0 True F)"]);
}

#[test]
fn the_comparison_may_be_far_from_the_computation() {
    for rest in [
        "`Cmp x y` p: `Eq x y` p.\nn `F` n p: n `Delay` a. `Cmp a (Inc 0 ())` p.",
        "`With f x y` p: `f x y` p.\nm n `F` m n p: m `Delay` a. n `Delay` b. `With Eq a b` p.",
        "m n `F` m n p: m `Delay` a. n `Delay` b. `Eq [a] [b]` p.",
        "n `F` n p: n `Delay` a. `Dup a` b. `Eq a b` p.",
        "! A n; ! C x p; A n = B (Inc n ()); B x = C x p: `Eq x (Inc 0 ())` p.",
    ] {
        second_answer(&format!("{EQ}{DELAY}{rest}"));
    }
    second_answer(&format!(
        "import \"std\";\n{DELAY}n `F` n p: n `Delay` a. `Dup a` b. `Equal a b` p."
    ));
}

#[test]
fn where_rules_move_numbers_a_number_is_a_computation() {
    second_answer(&format!("{EQ}S 0 = K; ! K;\nx y `F` x y p: `Eq x y` p."));
}

#[test]
fn comparing_plain_values_is_only_an_assumption() {
    for rest in ["", DELAY] {
        let report = report(&format!("{EQ}{rest}m n `F` m n p: `Eq m n` p."));
        assert_eq!((report.status(), &report.findings.uncovered[..]), (Status::Proved, &[][..]));
        assert_eq!(report.findings.assumptions, [Assumption::NoNestedInput]);
        assert!(report.summary().starts_with("ok in part"), "{report}");
    }
    let beside = report(&format!("{EQ}{DELAY}m n `F` a n p: m `Delay` a. `Eq n 0` p."));
    assert_eq!((beside.status(), beside.findings.uncovered.len()), (Status::Proved, 1));
}

#[test]
fn copying_a_nested_computation_is_harmless() {
    let report = report(&format!("{DELAY}n `F` a b: n `Delay` a. `Dup a` b."));
    assert_eq!(report.verdict().gaps, [""; 0]);
    assert_eq!(report.status(), Status::Proved);
}

#[test]
fn a_file_is_assumed_to_stay_and_its_path_must() {
    let read = "magic \"io.file.read\" `Read path` contents;\n";
    assert_eq!(report(read).findings.assumptions, [Assumption::FilesUnchanged]);
    assert_eq!(report(read).findings.uncovered.len(), 0);
    assert_eq!(report(&format!("{read}Cons 'a [] = Cons 'b [];")).findings.uncovered.len(), 1);
}

#[test]
fn routes_that_disagree_are_refuted_unless_an_isotype_rules_the_input_out() {
    let text = "x `F` y: x `G` y. x `H` y.\n0 `G` 0; 0 `H` 1; True `G` True; True `H` True;";
    assert_eq!(second_answer(text), ["(F 0 ())", "(() 0 F)", "(() 1 F)"]);
    assert_eq!(report(&format!(":: Bool `F` Bool;\n{text}")).status(), Status::Proved);
}

#[test]
fn erasing_with_a_wrong_inverse_is_refuted() {
    let text = "x `F` y: `Enc x` y. `Dec y` x.\n`Enc A` 0; `Enc B` 1; `Dec 0` B; `Dec 1` A;";
    assert_eq!(second_answer(text), ["(F A ())", "(() 0 F)", "(() 1 F)"]);
}

#[test]
fn a_proof_for_well_typed_inputs_is_partial() {
    let report = report(":: Bool `F` Bool;\nx `F` y: P x = P y.\n! P x; P Z = P (S Z);");
    assert!(report.verdict().gaps.iter().any(|gap| gap.contains("well-typed")), "{report}");
}
