//! What narrowing finds, and what it claims to have covered.

use std::sync::atomic::AtomicBool;

use aleph_prover::narrow::{Covered, Narrowing, Refuter, Verdict, input_size, size};
use aleph_syntax::{Loader, Term};
use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;

const RULES: &str = r#"
import "std/sort";
`Has x []` False;
`Has x [y . ys]` p: `Equal x y` q. `Has x ys` r. `Or q r` p.
`Distinct []` True;
`Distinct [x . xs]` p: `Has x xs` q. q `Not` q'. `Distinct xs` r. `And q' r` p.
`DistinctFlags xs` p: `Distinct xs` p. `Flags xs` True.
`Flags []` True;
`Flags [x . xs]` p: `Flags xs` p. `Flag x` True.
:: `Flag Bool` Bool;
`Flag x` True;
:: `Text [Char]` Bool;
`Text s` True;
`Slow Z` Z; `Slow 1` Z; `Slow 2` Z;
`Slow (S (S (S n)))` m: `Slow (S (S (S (S n))))` m.
1000000000000 `Pin` 1;
"#;

fn with_law<T>(statements: &str, work: impl FnOnce(&mut Refuter<'_>) -> T) -> T {
    let text = format!("{RULES}\n-- law it: {statements}");
    let program = Loader::new().library(aleph_corpus::MODULES).load_text("test.al", &text);
    let checked = aleph_checker::check(program.unwrap()).unwrap();
    let laws = checked.program().claims().unwrap().laws;
    let law = laws.iter().find(|law| law.name == "it").unwrap();
    let inputs = law.inputs.iter().map(|&input| input.into());
    let shape = Term::composite([Term::UNIT].into_iter().chain(inputs));
    let mut options = aleph_typing::Options::default();
    options.lenient = true;
    let instances =
        aleph_typing::infer(&checked, &options).instances_of(&shape, &law.statements, 4);
    work(
        &mut Narrowing::new(&checked)
            .refuter(law, instances.iter().map(|it| &it.sides[0]).collect()),
    )
}

/// The counterexample, or else what was covered.
fn exhaust(statements: &str, max_size: u64) -> Result<Covered, String> {
    with_law(statements, |refuter| {
        let found = refuter.exhaust(200_000, max_size, &AtomicBool::new(false));
        let Some(input) = found.counterexample else { return Ok(found.covered) };
        assert_eq!(refuter.judge(&input, 200_000), Verdict::False, "{input}");
        Err(input.show().body().to_string())
    })
}

#[test]
fn a_counterexample_is_found_at_its_size_and_not_below() {
    let law = "`Length xs` n. `Less n 33` p. `Dup p` True.";
    assert_eq!(exhaust(law, 32), Ok(Covered::UpTo(32)));
    assert_eq!(exhaust(law, 33), Err(format!("() [{}]", ["0"; 33].join(" "))));
}

#[test]
fn an_equality_is_met_or_avoided_by_construction() {
    let distinct = "`Distinct xs` True. `Length xs` n. `Less n 4` p. `Dup p` True.";
    assert_eq!(exhaust(distinct, 100), Err("() [0 1 2 3]".into()));
    assert_eq!(exhaust("x `Pin` y. `Dup y` 0.", u64::MAX), Err("() 1000000000000".into()));
}

#[test]
fn a_finite_type_has_only_so_many_distinct_values() {
    let at_most =
        |n| format!("`DistinctFlags xs` True. `Length xs` n. `Less {n} n` p. `Dup p` False.");
    assert_eq!(exhaust(&at_most(2), 5), Ok(Covered::UpTo(5)));
    assert!(exhaust(&at_most(1), 5).is_err());
}

#[test]
fn characters_that_nothing_mentions_are_tried() {
    let law = "`Distinct s` True. `Text s` t. `Length s` n. `Less n 3` p. `Dup p` True.";
    assert_eq!(exhaust(law, 100), Err("() \"abc\"".into()));
}

#[test]
fn a_law_that_looks_only_so_far_is_covered_at_every_size() {
    assert_eq!(
        exhaust("`Less n 3` True. `Less n 4` p. `Dup p` True.", u64::MAX),
        Ok(Covered::Everything)
    );
}

#[test]
fn a_run_that_does_not_end_leaves_its_size_open() {
    assert_eq!(exhaust("`Slow n` m. `Dup m` 0.", u64::MAX), Ok(Covered::UpTo(2)));
    assert_eq!(exhaust("`Less n 1` p. `Slow 3` m.", u64::MAX), Ok(Covered::Nothing));
}

#[test]
fn a_wish_is_changed_as_little_as_the_premise_needs() {
    let repaired = with_law("`Sorted Less xs` True. `Length xs` n.", |refuter| {
        let wish = "(() [3 1 4 1 5 9 2 6])".parse().unwrap();
        refuter.repair(0, &wish, 100_000, &mut ChaCha8Rng::seed_from_u64(1))
    });
    assert_eq!(repaired.unwrap().to_string(), "(() [3 3 4 4 5 9 9 9])");
}

#[test]
fn size_counts_composites() {
    let sizes = ["True", "()", "7", "[3 1]", "\"abc\""].map(|text| size(&text.parse().unwrap()));
    assert_eq!(sizes, [0, 0, 7, 6, 3]);
    assert_eq!(input_size(&"(() 2 [0])".parse().unwrap()), 3);
    let tower = (0..100).fold(Term::from(1), |term, _| Term::composite([term.clone(), term]));
    assert_eq!(size(&tower), u64::MAX);
}
