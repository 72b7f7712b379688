//! `prove --reversible`: what is proved, and that nothing with a second answer is.

use aleph_checker::Checked;
use aleph_props::prove::{Prover, Solver};
use aleph_props::theorems::{ProofFile, Standing, TheoremReport, Theorems};

use super::{checked, load};

const COINS: &str = "
Heads `Same` Heads; Tails `Same` Tails;
Heads `Flip` Tails; Tails `Flip` Heads;
";

/// It computes a flag, and erases it by what the result shows.
const ERASES: &str = "
`IsZero Z` True; `IsZero (S n)` False;
n `Keep` m: `IsZero n` p. n `Id` m. `IsZero m` p.
Z `Id` Z; (S n) `Id` (S m): n `Id` m.
";

fn judge(theorems: &Theorems, checked: &Checked) -> TheoremReport {
    theorems.reversibility(checked, &mut Solver::find().unwrap(), &Prover::new()).unwrap()
}

fn standing(program: &str, name: &str) -> Standing {
    let theorems = Theorems::new().only(vec![name.into()]).work(200_000);
    let report = judge(&theorems, &checked(load(program)).unwrap());
    report.claims.iter().find(|it| it.name == name).unwrap().standing
}

#[test]
fn a_value_that_is_computed_and_erased_is_proved_harmless() {
    assert_eq!(standing(ERASES, "Keep"), Standing::Proved);
}

#[test]
fn reruns_that_mix_the_parts_of_two_inputs_are_proved_harmless() {
    let program = "data Rest ys zs;
        xs `Pick (S (S k))` y (Rest ys zs):
            `Dup k` k'.
            ! ~Go (S (S k')) [] xs = ~Go Z [y . ys] zs.
              ~Go (S n) ys [x . xs] = ~Go n [x . ys] xs;
        i xs `Try k` i xs y h: `Dup i` i'. `Dup xs` xs'. [i' . xs'] `Pick k` y h.";
    let program = program.replace("\n        ", "\n");
    let report = judge(&Theorems::new(), &checked(load(&program)).unwrap());
    assert_eq!(report.verdict().to_string(), "ok: proved 2 claims");
}

#[test]
fn routes_that_differ_are_refuted() {
    let finite = format!("{COINS} x `Either` y: x `Same` y. x `Flip` y.");
    let endless = "n `One` (S n); n `Two` (S (S n)); x `Either` y: x `One` y. x `Two` y.";
    for program in [&finite, endless] {
        assert_eq!(standing(program, "Either"), Standing::Refuted, "{program}");
    }
}

#[test]
fn a_caller_of_a_refuted_relation_is_refuted_only_by_an_answer_of_its_own() {
    let program = format!(
        "{COINS} x `Either` y: x `Same` y. x `Flip` y.
        [x] `Boxed` [y]: x `Either` y.
        x `Idle` x: x `Either` y."
    );
    assert_eq!(standing(&program, "Boxed"), Standing::Refuted);
    assert_ne!(standing(&program, "Idle"), Standing::Proved);
}

#[test]
fn a_concurrent_relation_is_open() {
    let program = "! x `Send` y; {a| Send x ()} = {a| () x Send; Box| Mail};";
    let report = judge(&Theorems::new(), &checked(load(program)).unwrap());
    assert!(!report.claims.is_empty());
    assert!(report.claims.iter().all(|it| it.standing == Standing::Open), "{report}");
}

#[test]
fn a_stored_proof_is_refused_once_it_or_its_program_changes() {
    let program = checked(load(ERASES)).unwrap();
    let theorems = Theorems::new().keep_proofs(true);
    let report = theorems.run(&program).unwrap().after(judge(&theorems, &program));
    let whole = report.proof_file.unwrap();
    let replay = |proofs: &serde_json::Value, text: &str| {
        let program = checked(load(text)).unwrap();
        let report = ProofFile::replay_reversibility(&proofs.to_string(), &program, false);
        report.unwrap().unwrap().verdict().to_string()
    };
    assert_eq!(replay(&whole, ERASES), "ok: proved 3 claims");
    let moves = whole["reversibility"]["reversals"][0]["moves"].as_array().unwrap().len();
    for lost in [0, moves / 2, moves - 1] {
        let mut cut = whole.clone();
        cut["reversibility"]["reversals"][0]["moves"].as_array_mut().unwrap().remove(lost);
        assert_eq!(replay(&cut, ERASES), "failed: 2 proved, 1 refused");
    }
    let with_a_rival = format!("{ERASES} Z `Id` (S Z);");
    assert_eq!(replay(&whole, &with_a_rival), "failed: 1 proved, 2 refused");
}
