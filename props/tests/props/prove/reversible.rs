//! `prove --reversible`: what is proved, and that nothing with a second answer is.

use std::collections::BTreeSet;

use aleph_checker::Checked;
use aleph_checker::smt::{Reach, uncovered};
use aleph_props::generate::{Generator, Kind};
use aleph_props::prove::{Prover, Solver};
use aleph_props::theorems::{ProofFile, Standing, TheoremReport, Theorems};
use aleph_props::verify::Verifier;
use aleph_semantics::Tables;
use aleph_semantics::search::{Limits, Search};
use aleph_syntax::Term;
use rand::seq::{IndexedRandom, SliceRandom};
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::{checked, load, programs};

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

const VALUES: [&str; 3] = ["A", "B", "C"];

fn tuples(length: usize) -> Vec<String> {
    let longer = |all: Vec<String>, _| {
        Vec::from_iter(all.iter().flat_map(|start| VALUES.map(|it| format!("{start} {it}"))))
    };
    (0..length).fold(vec![String::new()], longer)
}

/// Random partial bijections on three values, and a rule `Top` that calls them in a random order.
/// Also the inputs of `Top`.
fn finite_program(rng: &mut ChaCha8Rng) -> (String, Vec<String>) {
    // How many terms a relation keeps, takes and gives.
    const SHAPES: [[usize; 3]; 6] =
        [[0, 1, 1], [1, 0, 1], [1, 0, 1], [1, 1, 1], [0, 0, 1], [0, 2, 2]];
    let (mut text, shapes) = (String::new(), [(); 3].map(|()| *SHAPES.choose(rng).unwrap()));
    for (name, [kept, taken, given]) in shapes.into_iter().enumerate() {
        for infix in tuples(kept) {
            let mut results = tuples(given);
            results.shuffle(rng);
            for (at, (from, to)) in tuples(taken).iter().zip(results).enumerate() {
                if at == 0 || rng.random_bool(0.85) {
                    text += &format!("{from} `R{name}{infix}`{to};\n");
                }
            }
        }
    }
    let mut known = ["u", "v"][..rng.random_range(1..3)].to_vec();
    let (start, mut calls) = (known.clone(), BTreeSet::new());
    for _ in 0..rng.random_range(3..7) {
        let (name, is_undone) = (rng.random_range(0..3), rng.random_bool(0.5));
        let [kept, taken, given] = shapes[name];
        let (spent, learned) = if is_undone { (given, taken) } else { (taken, given) };
        known.shuffle(rng);
        let Some(left) = known.len().checked_sub(spent).filter(|&left| left >= kept) else {
            continue;
        };
        let from = known.split_off(left).join(" ");
        let free =
            Vec::from_iter(["u", "v", "w", "x", "y"].into_iter().filter(|it| !known.contains(it)));
        let to = Vec::from_iter(free.choose_multiple(rng, learned).copied());
        let (infix, ends) = (known[..kept].join(" "), [from, to.join(" ")]);
        let [first, last] = [is_undone, !is_undone].map(|it| &ends[usize::from(it)]);
        calls.insert(format!("{first} `R{name} {infix}` {last}."));
        known.extend(to);
    }
    let calls = Vec::from_iter(calls).join(" ");
    text += &format!("{} `Top` {}: {calls}", start.join(" "), known.join(" "));
    let forward = tuples(start.len()).into_iter().map(|it| format!("(Top{it} ())"));
    let backward = tuples(known.len()).into_iter().map(|it| format!("((){it} Top)"));
    (text, forward.chain(backward.take(9)).collect())
}

#[test]
fn the_search_finds_no_second_answer_of_a_mediator_that_is_proved() {
    let (theorems, mut explored, mut faulty) = (Theorems::new().refuter(None).work(5_000), 0, 0);
    for seed in 0..programs(100) {
        let (text, inputs) = finite_program(&mut ChaCha8Rng::seed_from_u64(seed));
        let loaded = aleph_syntax::Loader::new().load_text("test.al", &text);
        let Some(program) = loaded.ok().and_then(checked) else { continue };
        if uncovered(&program, &Reach::of(program.program())).is_empty() {
            continue;
        }
        let (report, tables) = (judge(&theorems, &program), Tables::new(program.program()));
        let search = Search::new(&tables);
        let has_second_answer = inputs.iter().any(|input| {
            let input: Term = input.parse().unwrap();
            search.explore_term(&input, Limits::default().work(20_000)).ends().concat().len() > 2
        });
        let is_proved = report.claims.iter().all(|it| it.standing == Standing::Proved);
        assert!(!(is_proved && has_second_answer), "{text}");
        explored += usize::from(is_proved);
        faulty += usize::from(has_second_answer);
    }
    println!("{explored} mediators were proved, and {faulty} have a second answer");
    assert!(explored >= 3 && faulty >= 10, "{explored}, {faulty}");
}

#[test]
fn testing_finds_no_second_answer_of_a_generated_relation_that_is_proved() {
    let (theorems, mut proved) = (Theorems::new().refuter(None).work(10_000), 0);
    for index in 0..programs(16) {
        let kind = [Kind::Structured, Kind::Wild, Kind::Faulty, Kind::NearMiss][index as usize % 4];
        let text = Generator::new().only(kind).sample(23, index).source();
        let Ok(program) = aleph_checker::check(load(&text)) else { continue };
        let tested = Verifier::new(index).cases(8).proofs(false).run(&program).unwrap();
        for claim in judge(&theorems, &program).claims {
            let rows = tested
                .rows
                .iter()
                .filter(|it| (&it.name, &it.place) == (&claim.name, &claim.place));
            let mut failures = rows.flat_map(|row| &row.failures);
            let fails = failures.any(|it| ["second-answer", "ambiguous"].contains(&&*it.property));
            assert!(!(fails && claim.standing == Standing::Proved), "{text}\n{claim}");
            proved += usize::from(claim.standing == Standing::Proved);
        }
    }
    println!("{proved} relations were proved");
    assert!(proved >= 10, "{proved}");
}
