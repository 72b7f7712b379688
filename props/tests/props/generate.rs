//! The generator keeps its promises, and its shrinking works.

use std::collections::BTreeSet;

use aleph_checker::StaticChecker;
use aleph_props::generate::{Dialect, Feature, Generator, GroundTerm, Kind, Sample};
use aleph_syntax::{Loader, Query, Term};
use proptest::prelude::*;
use proptest::test_runner::{Config, RngAlgorithm, RngSeed, TestError, TestRng, TestRunner};

/// The code of the first error, if there is one.
fn refusal(sample: &Sample) -> Option<&'static str> {
    let Ok(program) = sample.load() else { return Some("syntax") };
    let refusal = StaticChecker::new().warnings(false).check(program).err()?;
    refusal.rejection.diagnostics.iter().find(|d| d.is_error()).map(|d| d.code)
}

fn samples(generator: Generator, count: u64) -> impl Iterator<Item = Sample> {
    (0..count).map(move |index| generator.sample(7, index))
}

fn runner() -> TestRunner {
    let config =
        Config { failure_persistence: None, max_shrink_iters: 100_000, ..Config::default() };
    TestRunner::new_with_rng(config, TestRng::deterministic_rng(RngAlgorithm::ChaCha))
}

#[test]
fn programs_built_to_pass_do_so_and_show_every_feature() {
    let mut seen = BTreeSet::new();
    for (kind, count) in [(Kind::Structured, 80), (Kind::Wild, 40), (Kind::Faulty, 30)] {
        for sample in samples(Generator::new().only(kind), count) {
            assert_eq!(refusal(&sample), None, "{sample}");
            seen.extend(sample.features());
        }
    }
    assert_eq!(Vec::from_iter(seen), Feature::ALL);
}

#[test]
fn near_misses_fall_on_both_sides_of_every_check() {
    let near = samples(Generator::new().only(Kind::NearMiss), 150);
    let verdicts: BTreeSet<_> = near.map(|sample| refusal(&sample).unwrap_or("accepted")).collect();
    let expected = ["accepted", "ambiguous", "no-route", "repeated-variable", "syntax"];
    assert_eq!(Vec::from_iter(verdicts), expected);
}

#[test]
fn ambiguous_programs_have_a_triangle() {
    for sample in samples(Generator::new().only(Kind::Ambiguous), 15) {
        assert!(!aleph_checker::triangles(&sample.load().unwrap(), 1).found.is_empty(), "{sample}");
    }
}

#[test]
fn the_original_dialect_is_ascii_with_small_numbers_and_explicit_copies() {
    for sample in samples(Generator::new().dialect(Dialect::Original), 100) {
        let text = sample.to_string();
        let longest = text.split(|c: char| !c.is_ascii_digit()).map(str::len).max();
        assert!(text.is_ascii() && longest <= Some(3) && !sample.implicit_dup(), "{text}");
    }
}

#[test]
fn queries_print_as_text_that_parses_again() {
    for query in samples(Generator::new(), 40).flat_map(|sample| sample.queries().to_vec()) {
        assert_eq!(Query::parse(&query.to_string()).unwrap(), query);
    }
}

#[test]
fn proptest_shrinks_the_program_and_its_queries() {
    let has_no_loop = |sample: Sample| {
        prop_assert!(sample.load().is_err() || !sample.source().contains("todo0"));
        Ok(())
    };
    let Err(TestError::Fail(_, small)) = runner().run(&any::<Sample>(), has_no_loop) else {
        panic!("no program had a loop");
    };
    assert_eq!((small.definitions(), small.queries().len()), (1, 1), "{small}");
    assert!(small.to_string().len() < 60, "{small}");
}

#[test]
fn proptest_shrinks_terms() {
    let is_small = |GroundTerm(term)| {
        prop_assert!(term.as_nat().is_none_or(|n| n < 3u8.into()));
        Ok(())
    };
    let result = runner().run(&any::<GroundTerm>(), is_small);
    assert!(matches!(result, Err(TestError::Fail(_, GroundTerm(n))) if n == Term::from(3)));
}

#[test]
fn shrinking_stays_among_the_programs_that_the_checks_accept() {
    for seed in 0..10 {
        let config = Config {
            max_shrink_iters: 300,
            rng_seed: RngSeed::Fixed(seed),
            ..runner().config().clone()
        };
        let property = |sample: Sample| {
            prop_assert!(refusal(&sample).is_none(), "rejected");
            prop_assert!(!sample.source().contains(':'), "it has a sub-rule");
            Ok(())
        };
        let result =
            TestRunner::new(config).run(&Generator::new().only(Kind::Structured), property);
        let Err(TestError::Fail(_, small)) = result else { panic!("no rule had a sub-rule") };
        assert_eq!(refusal(&small), None, "{small}");
    }
}

#[cfg(feature = "quickcheck")]
#[test]
fn quickcheck_shrinks_samples_and_sets_their_size() {
    use quickcheck::{Arbitrary, Gen};

    let drawn = |size| {
        let source = &mut Gen::from_size_and_seed(size, 1);
        let terms =
            (0..200).map(|_| <GroundTerm as Arbitrary>::arbitrary(source).0.size()).sum::<u32>();
        (terms, Vec::from_iter((0..10).map(|_| <Sample as Arbitrary>::arbitrary(source))))
    };
    let [(small_terms, small), (large_terms, large)] = [4, 400].map(drawn);
    assert!(3 * small_terms < large_terms, "{small_terms}, {large_terms}");
    assert!(small.iter().all(|it| it.definitions() <= 4 && it.queries().len() == 1), "{small:?}");
    assert!(large.iter().all(|it| it.queries().len() == 50));
    let first = Arbitrary::shrink(&large[0]).next().unwrap();
    assert!(first.queries().len() < 50 && refusal(&first) == refusal(&large[0]));
}

#[test]
fn a_loaded_program_can_be_shrunk_unless_it_is_too_deep() {
    let text = "x `Id` x;\nxs `Reverse` ys:\n  ! ~Go xs [] = ~Go [] ys.\n  ~Go [x . xs] ys = ~Go xs [x . ys];";
    let load = |text: &str| Loader::new().load_text("test.al", text).unwrap();
    let sample = Sample::from_program(&load(text), Vec::new()).unwrap();
    assert_eq!(refusal(&sample), None);
    assert_eq!(sample.minimise(|s| s.source().contains("Id")).definitions(), 1);

    let deep = format!("! Long \"{}\";", "a".repeat(100_000));
    assert!(Sample::from_program(&load(&deep), Vec::new()).is_none());
}
