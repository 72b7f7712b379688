//! The generators as proptest strategies, and as quickcheck's `Arbitrary`.

use std::fmt::Debug;

use aleph_syntax::Term;
use proptest::strategy::{NewTree, Strategy, ValueTree};
use proptest::test_runner::{Reason, TestRunner};

use super::builder::Builder;
use super::dice::Dice;
use super::{Dialect, Generator, Parts, Sample, mutate, shrink};

/// What quickcheck asks for by default. Proptest has no size, and gets the same.
const USUAL_SIZE: usize = 100;

/// The strategy for terms with no variables: numbers of any size, lists, trees and oddities.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct Terms;

/// A term with no variables, for `any::<GroundTerm>()` and for quickcheck.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct GroundTerm(pub Term);

/// The value tree of these strategies. It tries smaller values in turn, and keeps each that fails.
pub struct Shrinking<T> {
    failing: T,
    trial: Option<T>,
    untried: Option<Candidates<T>>,
    shrink: fn(&T) -> Candidates<T>,
}

type Candidates<T> = Box<dyn Iterator<Item = T>>;

impl Strategy for Generator {
    type Tree = Shrinking<Sample>;
    type Value = Sample;

    fn new_tree(&self, runner: &mut TestRunner) -> NewTree<Self> {
        let sample = self.sample(seed(runner)?, 0);
        Ok(Shrinking::new(sample, shrunk_alike))
    }
}

impl Strategy for Terms {
    type Tree = Shrinking<GroundTerm>;
    type Value = GroundTerm;

    fn new_tree(&self, runner: &mut TestRunner) -> NewTree<Self> {
        Ok(Shrinking::new(GroundTerm::draw(seed(runner)?, USUAL_SIZE), GroundTerm::smaller))
    }
}

/// Smaller samples that fare as this one does in the static checks. A property of accepted programs
/// would fail on a rejected one too, and that would hide the bug.
fn shrunk_alike(sample: &Sample) -> Candidates<Sample> {
    let own = standing(sample);
    Box::new(sample.shrink().filter(move |smaller| standing(smaller) == own))
}

#[derive(PartialEq)]
enum Standing {
    Unreadable,
    Ambiguous,
    Rejected,
    Accepted,
}

fn standing(sample: &Sample) -> Standing {
    let Ok(program) = sample.load() else { return Standing::Unreadable };
    match aleph_checker::StaticChecker::new().warnings(false).check(program.clone()) {
        Ok(_) => Standing::Accepted,
        Err(_) if mutate::is_ambiguous(&program) => Standing::Ambiguous,
        Err(_) => Standing::Rejected,
    }
}

fn seed(runner: &mut TestRunner) -> Result<u64, Reason> {
    Ok(proptest::num::u64::ANY.new_tree(runner)?.current())
}

impl proptest::arbitrary::Arbitrary for Sample {
    type Parameters = Generator;
    type Strategy = Generator;

    fn arbitrary_with(generator: Generator) -> Generator {
        generator
    }
}

impl proptest::arbitrary::Arbitrary for GroundTerm {
    type Parameters = ();
    type Strategy = Terms;

    fn arbitrary_with((): ()) -> Terms {
        Terms
    }
}

#[cfg(feature = "quickcheck")]
impl Generator {
    /// A sample for quickcheck, with a query for each 8 of the source's size. It is cut down to that
    /// many definitions too, as far as it can be. Then, like any shrunk sample, it has no kind.
    pub fn arbitrary(&self, source: &mut quickcheck::Gen) -> Sample {
        let (size, seed) = (source.size().max(1), quickcheck::Arbitrary::arbitrary(source));
        let mut sample = self.clone().queries((size / 8).max(1)).sample(seed, 0);
        while sample.definitions() > size {
            let fewer = |it: &Sample| it.definitions() < sample.definitions();
            let Some(smaller) = shrunk_alike(&sample).find(fewer) else { break };
            sample = smaller;
        }
        sample
    }
}

#[cfg(feature = "quickcheck")]
impl quickcheck::Arbitrary for Sample {
    fn arbitrary(source: &mut quickcheck::Gen) -> Sample {
        Generator::new().arbitrary(source)
    }

    fn shrink(&self) -> Candidates<Sample> {
        shrunk_alike(self)
    }
}

#[cfg(feature = "quickcheck")]
impl quickcheck::Arbitrary for GroundTerm {
    fn arbitrary(source: &mut quickcheck::Gen) -> GroundTerm {
        GroundTerm::draw(u64::arbitrary(source), source.size())
    }

    fn shrink(&self) -> Candidates<GroundTerm> {
        self.smaller()
    }
}

impl GroundTerm {
    fn draw(seed: u64, size: usize) -> GroundTerm {
        let dice = &mut Dice::new(seed, 0);
        let mut builder = Builder::new(dice, Dialect::Full);
        let ty = builder.any_type(2);
        // Each level of a value multiplies its parts.
        GroundTerm(builder.value(&ty, (size / 4).max(1).ilog2() as usize))
    }

    fn smaller(&self) -> Candidates<GroundTerm> {
        let (weight, shrunk) =
            (shrink::weight(&self.0), Parts::of(&self.0).shrunk(0, shrink::simpler));
        Box::new(shrunk.filter(move |term| shrink::weight(term) < weight).map(GroundTerm))
    }
}

impl<T> Shrinking<T> {
    pub(crate) fn new(value: T, shrink: fn(&T) -> Candidates<T>) -> Shrinking<T> {
        Shrinking { failing: value, trial: None, untried: None, shrink }
    }
}

impl<T: Clone + Debug> ValueTree for Shrinking<T> {
    type Value = T;

    fn current(&self) -> T {
        self.trial.as_ref().unwrap_or(&self.failing).clone()
    }

    fn simplify(&mut self) -> bool {
        if let Some(trial) = self.trial.take() {
            (self.failing, self.untried) = (trial, None);
        }
        self.trial = self.untried.get_or_insert_with(|| (self.shrink)(&self.failing)).next();
        self.trial.is_some()
    }

    fn complicate(&mut self) -> bool {
        let had_trial = self.trial.is_some();
        self.trial = self.untried.as_mut().filter(|_| had_trial).and_then(Iterator::next);
        had_trial
    }
}
