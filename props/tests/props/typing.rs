//! Isotypes against the evaluator: they are sound, and precise where the paper's examples are total.

use std::path::Path;

use aleph_checker::{Checked, Checker};
use aleph_eval::{Evaluator, Outcome};
use aleph_props::generate::{Generator, Kind};
use aleph_props::witness;
use aleph_syntax::{Loader, Program, Term};
use aleph_typing::{Instance, Isotype, Options, Typing};
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

/// How the drawn values fared.
#[derive(Debug, Default)]
struct Tally {
    typed: usize,
    untyped: usize,
    halted: usize,
    stalled: usize,
    /// Runs from sides that have no missing case.
    total: usize,
}

/// `ALEPH_TYPING_SCALE=100` makes a long run of these tests.
fn scale() -> u64 {
    std::env::var("ALEPH_TYPING_SCALE").map_or(1, |scale| scale.parse().unwrap())
}

fn limits() -> aleph_eval::Options {
    aleph_eval::Options::default().steps(400).memory(64 << 20)
}

fn check(program: Program) -> Checked {
    Checker::new().allow_ambiguity(true).warnings(false).check(program).unwrap()
}

fn load(path: &str) -> Checked {
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join("..").join(path);
    let implicit_dup = std::fs::read_to_string(&path).unwrap().contains("--implicit-dup");
    let loader = Loader::new().library(aleph_corpus::MODULES).primitive("lattice.walk");
    check(loader.implicit_dup(implicit_dup).load(&[path]).unwrap())
}

/// A value from one side stalls in a missing case, halts inside the isotype, or reaches a limit.
fn judge(
    evaluator: &Evaluator,
    isotype: &Isotype,
    instance: &Instance,
    from: usize,
    start: &Term,
    tally: &mut Tally,
) -> Result<(), String> {
    let side = &isotype.sides[from];
    if !instance.sides[from].contains(start) {
        return Err(format!("{start} was drawn from a side that does not contain it"));
    }
    // A body whose items cannot even be built is no input.
    let is_value =
        |item: &Term| item.items().is_none() || evaluator.run(item, &limits()).term().is_some();
    if !start.stored_items().unwrap_or_default().iter().all(is_value) {
        return Ok(());
    }
    let is_reported = side.missing.iter().any(|case| case.matches(start));
    let run = evaluator.run(start, &limits());
    tally.total += usize::from(side.missing.is_empty());
    match run.outcome {
        Outcome::Stopped(_) => {}
        Outcome::Stalled(_) if is_reported => tally.stalled += 1,
        Outcome::Stalled(stall) => {
            return Err(format!("{start} stalls at {} outside every missing case", stall.term));
        }
        Outcome::Halted(halted) => {
            let end = halted.term();
            let is_inside = |side: usize| {
                instance.sides[side].contains(&end) && (side != from || run.steps > 0)
            };
            match (0..instance.sides.len()).any(is_inside) {
                true => tally.halted += 1,
                // No rule moves it, which for a relation is a stall.
                false if run.steps == 0 && is_reported => tally.stalled += 1,
                false if side.is_sealed => {}
                false => return Err(format!("{start} halts as {end}, outside its isotype")),
            }
        }
    }
    Ok(())
}

fn sound(
    checked: &Checked,
    lenient: bool,
    draws: u64,
    tally: &mut Tally,
) -> Result<Typing, String> {
    let mut options = Options::default();
    options.lenient = lenient;
    let (typing, evaluator) = (aleph_typing::infer(checked, &options), Evaluator::new(checked));
    let mut random = ChaCha8Rng::seed_from_u64(4);
    tally.typed += typing.isotypes().len();
    tally.untyped += typing.untyped().len();

    for isotype in typing.isotypes() {
        for instance in typing.instances(isotype, 2) {
            for (from, grammar) in instance.sides.iter().enumerate() {
                let general = isotype.sides[from].grammar();
                for draw in 0..draws as usize {
                    let Some(start) =
                        grammar.sample(draw % 6, &mut |count| random.random_range(0..count))
                    else {
                        break;
                    };
                    assert!(
                        general.contains(&start),
                        "{start} is in {instance}, but not in {isotype}"
                    );
                    judge(&evaluator, isotype, &instance, from, &start, tally)
                        .map_err(|fault| format!("{isotype}\nat {instance}\n{fault}"))?;
                }
            }
        }
    }
    Ok(typing)
}

#[test]
fn isotypes_are_sound_on_the_corpus() {
    let mut files = vec!["corpus/std/all.al".to_owned()];
    for folder in ["corpus/paper", "cli/tests/cases/programs"] {
        let entries =
            std::fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join("..").join(folder));
        let names = entries.unwrap().map(|entry| entry.unwrap().file_name().into_string().unwrap());
        // The fraction graph leaves its sub-rules undefined on purpose.
        let programs = names.filter(|name| name.ends_with(".al") && name != "fraction-graph.al");
        files.extend(programs.map(|name| format!("{folder}/{name}")));
    }
    let mut tally = Tally::default();
    for file in files {
        let typing = sound(&load(&file), false, 12 * scale(), &mut tally)
            .unwrap_or_else(|fault| panic!("{file}: {fault}"));
        assert!(
            typing.errors().is_empty() || file.ends_with("stall.al"),
            "{file}: {:?}",
            typing.errors()
        );
    }
    assert!(tally.halted > 2000 && tally.stalled > 500 && tally.total > 500, "{tally:?}");
}

#[test]
fn isotypes_are_sound_on_generated_programs() {
    for (kind, count) in
        [(Kind::Structured, 30), (Kind::Wild, 100), (Kind::Faulty, 8), (Kind::Ambiguous, 8)]
    {
        let (generator, mut tally) = (Generator::new().only(kind), Tally::default());
        for index in 0..count * scale() {
            let (sample, lenient) = (generator.sample(4, index), index % 2 == 1);
            let fault = |program: Program, tally: &mut Tally| {
                let checked =
                    Checker::new().allow_ambiguity(true).warnings(false).check(program).ok()?;
                sound(&checked, lenient, 12, tally).err()
            };
            if fault(sample.load().unwrap(), &mut tally).is_some() {
                let small = sample.minimise(|s| {
                    s.load().is_ok_and(|p| fault(p, &mut Tally::default()).is_some())
                });
                panic!(
                    "{kind:?} {index}:\n{small}\n{}",
                    fault(small.load().unwrap(), &mut tally).unwrap()
                );
            }
        }
        println!("{kind:?}: {tally:?}");
        assert!(
            3 * tally.typed > tally.untyped * 2
                && tally.halted as u64 > 3 * count
                && tally.stalled > 0,
            "{kind:?}: {tally:?}"
        );
    }
}

#[test]
fn total_directions_have_no_missing_case() {
    for (file, name, total) in [
        ("arith.al", "+", [true, false]),
        ("arith.al", "Sq", [true, false]),
        ("arith.al", "Twice", [true, false]),
        ("sort.al", "Reverse", [true, true]),
        ("sort.al", "Not", [true, true]),
        ("sort.al", "<=", [true, false]),
        ("polish.al", "Polish", [true, false]),
    ] {
        let checked = load(&format!("cli/tests/cases/programs/{file}"));
        let typing = aleph_typing::infer(&checked, &Options::default());
        let isotype = typing.named(name).next().unwrap();
        let found = witness::search(&typing, isotype, &Evaluator::new(&checked), &limits(), 40);
        for (side, total) in total.into_iter().enumerate() {
            assert_eq!(isotype.sides[side].missing.is_empty(), total, "{name}, side {side}");
            assert_eq!(found[side].iter().any(Option::is_some), !total, "{name}, side {side}");
        }
    }
}

#[test]
fn subtracting_five_from_two_is_a_missing_case() {
    let typing =
        aleph_typing::infer(&load("cli/tests/cases/programs/arith.al"), &Options::default());
    let backward = &typing.named("+").next().unwrap().sides[1];
    let is_missing =
        |body| backward.missing.iter().any(|case| case.matches(&Term::parse_body(body).unwrap()));
    assert!(is_missing("() 5 2 +"));
    assert!(!is_missing("() 0 2 +"));
}

#[test]
fn a_false_alarm_gets_no_witness() {
    let text = "n `Inc` (S n);  n `Same` k: n `Inc` m. k `Inc` m.";
    let checked = check(Loader::new().load_text("same.al", text).unwrap());
    let typing = aleph_typing::infer(&checked, &Options::default());
    let same = typing.named("Same").next().unwrap();
    assert_eq!(
        witness::search(&typing, same, &Evaluator::new(&checked), &limits(), 40),
        [[None], [None]]
    );
}

#[test]
fn a_term_that_cannot_be_built_is_no_witness() {
    let checked =
        check(Loader::new().load_text("pos.al", "! Pos (S n);  (Pos (S n)) `F` n;").unwrap());
    let typing = aleph_typing::infer(&checked, &Options::default());
    let found =
        witness::search(&typing, &typing.isotypes()[0], &Evaluator::new(&checked), &limits(), 40);
    assert_eq!(found, [vec![None], vec![]]);
}
