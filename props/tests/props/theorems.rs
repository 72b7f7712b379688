//! Proofs by induction: what is proved, and that nothing false is.

use std::sync::LazyLock;

use aleph_checker::Checked;
use aleph_props::theorems::{ClaimKind, ProofFile, Standing, TheoremReport, Theorems, Unreadable};
use aleph_props::verify::{Status, Totality, Verifier};
use aleph_syntax::Loader;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use serde_json::Value;

const LAWS: &str = include_str!("theorems.al");

fn load(text: &str) -> Option<Checked> {
    aleph_checker::check(Loader::new().load_text("test.al", text).ok()?).ok()
}

fn standings(report: &TheoremReport) -> Vec<(&str, Standing)> {
    report.claims.iter().map(|it| (it.name.as_str(), it.standing)).collect()
}

/// The proofs of the laws that hold.
static PROOFS: LazyLock<Value> = LazyLock::new(|| {
    let theorems = Theorems::new().laws(true).keep_proofs(true).refuter(None).work(600_000);
    let true_laws = Vec::from_iter(LAWS.lines().filter(|it| !it.starts_with("-- law false")));
    theorems.run(&load(&true_laws.join("\n")).unwrap()).unwrap().proof_file.unwrap()
});

fn replay(proofs: &str, program: &str) -> Option<TheoremReport> {
    ProofFile::replay(proofs, &load(program)?, false).ok()
}

#[test]
fn true_laws_are_proved_and_false_ones_refuted() {
    let report = Theorems::new().laws(true).run(&load(LAWS).unwrap()).unwrap();
    assert_eq!(report.claims.len(), 14);
    for (name, standing) in standings(&report) {
        let expected = if name.starts_with("false") { Standing::Refuted } else { Standing::Proved };
        assert_eq!(standing, expected, "{name}");
    }
}

#[test]
fn totality_is_settled_in_each_direction() {
    let program = format!("{LAWS}\nn `Spin` m: (S n) `Spin` m.");
    let only = ["Add", "Reverse", "Not", "Spin"].map(String::from).into();
    let theorems = Theorems::new().total(Some(Totality::Both)).only(only).work(100_000);
    let refuter = Verifier::new(1).cases(10).steps(100);
    let report = theorems.refuter(Some(refuter)).run(&load(&program).unwrap()).unwrap();
    let (proved, refuted, open) = (Standing::Proved, Standing::Refuted, Standing::Open);
    let found = Vec::from_iter(report.claims.iter().map(|it| it.standing));
    assert_eq!(found, [proved, refuted, proved, proved, proved, proved, open, open], "{report}");
}

#[test]
fn a_chain_of_top_level_rules_is_proved_total() {
    let program = "! a `Count` b; Count a () = Loop a 0;
        Loop (S a) b = Loop a (S b); Loop 0 b = () b Count;";
    let report =
        Theorems::new().total(Some(Totality::Forward)).run(&load(program).unwrap()).unwrap();
    assert_eq!(report.verdict().to_string(), "ok: proved 1 claim", "{report}");
}

#[test]
fn a_side_that_no_rule_moves_is_not_total() {
    let program = load("B 0 = D; ! B a; ! B ();").unwrap();
    let report = Theorems::new().total(Some(Totality::Backward)).run(&program).unwrap();
    assert_eq!(standings(&report), [("B", Standing::Refuted)]);
}

#[test]
fn an_endless_recursion_between_plain_bodies_is_open() {
    let program = load("! Up n; ! Down n; Up n = Down m: Up (S n) = Down m.").unwrap();
    let theorems = Theorems::new().total(Some(Totality::Forward)).refuter(None).work(20_000);
    assert_eq!(standings(&theorems.run(&program).unwrap()), [("Up", Standing::Open)]);
}

#[test]
fn laws_cannot_prove_each_other_in_a_circle() {
    // Both are false, but only for numbers that no test of the prover reaches.
    let program = "
        `Le Z b` True; `Le (S a) Z` False; `Le (S a) (S b)` p: `Le a b` p.
        -- law one: `Le n 40` p. => p == True.
        -- law other: `Le n 40` p. => True == p.";
    let theorems = Theorems::new().laws(true).refuter(None).work(50_000);
    let report = theorems.run(&load(program).unwrap()).unwrap();
    assert_eq!(standings(&report), [("one", Standing::Open), ("other", Standing::Open)]);
}

#[test]
fn no_law_is_proved_through_a_nested_computation() {
    for program in [
        "! x `Next a` y; ! Next a; (Next a) x () = Mid a (Inc x ());
        Mid a (() y Inc) = () y (Next a);
        -- law false: x `Next a` y. y == 0.",
        "! r Tag; x `Run` r: (() x Inc) Tag = r Tag.
        -- law false: 1 `Run` r. r `Id` s. => r == s.",
        "! r Tag; p x `Run` r: (p x ()) Tag = r Tag.
        -- law false: Inc 0 `Run` r. r `Id` s. => r == s.",
        "! F x; ! G x; F x = G x; ! r Tag; p x `Run` r: (p x) Tag = r Tag.
        -- law false: F 0 `Run` r. r `Id` s. => r == s.",
    ] {
        let checked = load(&format!("n `Inc` (S n); x `Id` x;\n{program}")).unwrap();
        let standing = |it: Theorems| it.laws(true).run(&checked).unwrap().claims[0].standing;
        assert_eq!(standing(Theorems::new().refuter(None)), Standing::Open, "{program}");
        assert_eq!(standing(Theorems::new()), Standing::Refuted, "{program}");
    }
}

#[test]
fn a_law_about_any_relation_is_tested_on_those_that_the_logic_leaves_out() {
    let program = "! Bump a; ! (Bump a) x (); ! () x (Bump a);
        (Bump a) x () = () x (Bump (S a));
        -- law the infix stays: (f a) x () = () y (f b). => a == b.";
    let report = Theorems::new().laws(true).run(&load(program).unwrap()).unwrap();
    assert_eq!(standings(&report), [("the infix stays", Standing::Refuted)]);
}

#[test]
fn a_proof_may_not_add_a_guard_to_a_route() {
    let program = "Z `Zero` Z; x `Id` x: x `Zero` w.\n-- law same: x `Id` y. => x == y.";
    let report = Theorems::new().laws(true).keep_proofs(true).run(&load(program).unwrap());
    let proofs = report.unwrap().proof_file.unwrap().to_string();
    let detour = proofs.replace(r#""calls":[]"#, r#""calls":[[0,1],[1,0]]"#);
    assert!(replay(&proofs, program).is_some());
    let refused = ProofFile::replay(&detour, &load(program).unwrap(), false);
    assert!(matches!(refused, Err(Unreadable::OtherRoute(_))), "{refused:?}");
}

#[test]
fn verify_marks_what_it_proves_and_nothing_else() {
    let program = load(
        "
        `Le Z b` True; `Le (S a) Z` False; `Le (S a) (S b)` p: `Le a b` p.
        -- law reflexive: `Le a a` True.
        -- law false: `Le a b` True. => a == b.
        -- law false beyond the cases: `Le n 100000` p. => p == True.",
    )
    .unwrap();
    let proved = |verifier: Verifier| {
        let rows = verifier.cases(4).total(Some(Totality::Forward)).run(&program).unwrap().rows;
        Vec::from_iter(rows.into_iter().map(|row| Vec::from_iter(row.proved)))
    };
    let of_le = vec![ClaimKind::Reversible, ClaimKind::Forward];
    assert_eq!(proved(Verifier::new(1)), [of_le, vec![ClaimKind::Law], vec![], vec![]]);
    assert!(proved(Verifier::new(1).proofs(false)).concat().is_empty());
}

#[test]
fn a_proof_survives_other_definitions() {
    let proofs = PROOFS.to_string();
    let longer = format!("a `Other` b: a `~Go` b.\n    c `~Go` c;\n{LAWS}");
    for program in [LAWS, &longer] {
        let report = replay(&proofs, program).unwrap();
        assert_eq!(report.verdict().to_string(), "ok: proved 11 claims", "{report}");
    }
}

/// Each edit is made in the proofs too, where it can be, so that only the checker can object.
#[test]
fn no_proof_is_accepted_for_a_law_that_an_edit_makes_false() {
    let (proofs, source) = (PROOFS.to_string(), LAWS.replace(" Z", " 0"));
    for (old, new, law) in [
        ("`Le 0 b` True", "`Le 0 b` False", "backward"),
        ("`Le (S a) 0` False", "`Le (S a) 0` True", "an equality"),
        ("`Add (S a)` (S c)", "`Add (S a)` (S (S c))", "nested induction"),
        ("False `Not` True", "False `Not` Maybe", "a named parameter"),
        ("`Le a c` True.\n-- law an eq", "`Le c a` True.\n-- law an eq", "two premises"),
        ("=> a != b", "=> a == b", "an inequality"),
    ] {
        let program = source.replace(old, new);
        let verifier = Verifier::new(1).cases(10).proofs(false).only(vec![law.into()]);
        assert_eq!(
            verifier.run(&load(&program).unwrap()).unwrap().rows[0].status,
            Status::Failed,
            "{new}"
        );
        let report = replay(&proofs.replace(old, new), &program).unwrap();
        assert!(standings(&report).contains(&(law, Standing::Refused)), "{new}: {report}");
        let edits_a_law = old.contains("--") || old.contains("=>");
        assert!(edits_a_law || replay(&proofs, &program).is_none(), "{new}");
    }
}

#[test]
fn a_proof_for_fewer_inputs_is_refused() {
    let law = "`IsZero Z` True; `IsZero (S n)` False;\n-- law halts: halt > `IsZero n` p.";
    let report = Theorems::new().laws(true).keep_proofs(true).run(&load(law).unwrap());
    let mut proofs = report.unwrap().proof_file.unwrap();
    let input = proofs["claims"][0]["inputs"][0].as_u64().unwrap() as usize;
    proofs["sorts"][input] = serde_json::json!({ "data": ["0"] });
    let report = replay(&proofs.to_string(), law).unwrap();
    assert_eq!(
        report.claims[0].reason.as_deref(),
        Some("its sorts do not hold all inputs of the claim's types")
    );
}

#[test]
fn a_proof_that_loses_a_step_is_refused_and_no_corruption_panics() {
    let (whole, mut rng) = (&*PROOFS, ChaCha8Rng::seed_from_u64(1));
    let checked = load(LAWS).unwrap();
    let replay = |proofs: &Value| ProofFile::replay(&proofs.to_string(), &checked, true).ok();
    let is_accepted = |report: TheoremReport| report.claims[0].standing == Standing::Proved;
    let mut accepted = 0;
    for round in 0..110 {
        let mut proofs = whole.clone();
        proofs["claims"] = Value::Array(vec![whole["claims"][round % 11].clone()]);
        let mut cut = proofs.clone();
        let steps = cut["claims"][0]["lemmas"][0]["steps"].as_array_mut().unwrap();
        steps.remove(rng.random_range(0..steps.len()));
        assert!(round >= 11 || !replay(&cut).is_some_and(is_accepted), "{cut}");
        corrupt(&mut proofs["claims"][0]["lemmas"], &mut rng);
        accepted += usize::from(replay(&proofs).is_some_and(is_accepted));
    }
    // Some edits do no harm, such as one to a number that is free to be larger.
    assert!(accepted < 25, "{accepted}");
}

fn corrupt(json: &mut Value, rng: &mut ChaCha8Rng) {
    let mut parts: Vec<&mut Value> = match json {
        Value::Array(items) if !items.is_empty() => items.iter_mut().collect(),
        Value::Object(fields) => fields.values_mut().collect(),
        Value::String(text) if text.contains('v') => return *text = text.replacen('v', "v1", 1),
        Value::Number(number) => {
            let others = [number.as_u64().unwrap() + 1, u64::from(u32::MAX)];
            return *json = others[rng.random_range(0..2)].into();
        }
        _ => return *json = "(S v0)".into(),
    };
    let chosen = rng.random_range(0..parts.len());
    corrupt(parts[chosen], rng);
}
