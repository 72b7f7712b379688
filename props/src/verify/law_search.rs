//! The search for a counterexample beyond a law's cases, in the symbolic evaluator: through all small
//! inputs, and then among many random ones. The evaluator must confirm what it finds.

use aleph_prover::narrow::{Covered, Exhausted, Refuter, Verdict};
use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;

use super::Verifier;
use super::inputs::{Input, Inputs};
use super::law_sampling::{Held, Sampler, WORK_BY_SIZE};
use super::report::{Exhaustive, Row};
use super::session::Piece;
use super::shrink::minimise;

/// For each case, the work of the search through small inputs, and that of the random search.
const EXHAUSTIVE_WORK: u64 = 8_000;
const RANDOM_WORK: u64 = 16_000;
/// The most work, and the most trials, for shrinking one counterexample.
const SHRINKING_WORK: u64 = 10_000_000;
const SHRINKING_TRIALS: usize = 5000;

/// One piece's share of the search.
pub(super) struct Search<'a> {
    settings: &'a Verifier,
    /// Their sizes are not steered down, as each run has its own bound on work.
    inputs: Inputs,
    refuter: Refuter<'a>,
    piece: &'a Piece<'a>,
    /// Among the random inputs so far.
    pub(super) held: Option<Held>,
}

impl<'a> Search<'a> {
    pub(super) fn new(
        settings: &'a Verifier,
        inputs: &Inputs,
        refuter: Refuter<'a>,
        piece: &'a Piece<'a>,
    ) -> Search<'a> {
        Search {
            settings,
            inputs: inputs.clone().with_sizes(settings.sizes()),
            refuter,
            piece,
            held: None,
        }
    }

    /// A shrunk input for which the law is false. `leads` are tried before any random input. The row
    /// is told how far the search has got.
    pub(super) fn counterexample(
        &mut self,
        leads: impl Iterator<Item = Input>,
        row: &mut Row,
    ) -> Option<Input> {
        let bound = self.settings.max_size.unwrap_or(u64::MAX);
        let Exhausted { counterexample, covered } = self.exhaust(bound);
        let (exhaustive, is_done) = match covered {
            Covered::Nothing => (None, false),
            Covered::UpTo(size) => (Some(Exhaustive::UpTo(size.min(bound))), bound <= size),
            Covered::Everything => (Some(Exhaustive::All), true),
        };
        row.exhaustive = exhaustive.filter(|_| self.is_first() && self.inputs.is_whole);
        let input = match counterexample {
            Some(body) => self.inputs.admit(body)?,
            None if is_done => return None,
            None => self.at_random(leads)?,
        };
        Some(self.shrink(input))
    }

    /// The smallest counterexample to be found, given this one.
    pub(super) fn smaller_than(&mut self, input: &Input) -> Input {
        let shrunk = self.shrink(input.clone());
        let least = shrunk.size().checked_sub(1).and_then(|size| self.exhaust(size).counterexample);
        least.and_then(|body| self.inputs.admit(body)).unwrap_or(shrunk)
    }

    fn is_first(&self) -> bool {
        self.piece.numbers.start == 0
    }

    fn exhaust(&mut self, max_size: u64) -> Exhausted {
        // A later piece only looks whether there is anything left to search.
        let cases = if self.is_first() { self.settings.cases } else { 1 };
        let work = EXHAUSTIVE_WORK.saturating_mul(cases);
        self.refuter.exhaust(work, max_size, &self.settings.batch.interrupt)
    }

    fn shrink(&mut self, input: Input) -> Input {
        let work = (RANDOM_WORK * 10).saturating_add(WORK_BY_SIZE.saturating_mul(input.size()));
        let (refuter, interrupt) = (&mut self.refuter, &self.settings.batch.interrupt);
        let deadline = refuter.work().saturating_add(SHRINKING_WORK);
        let is_false = |smaller: &Input| {
            let work = work.min(deadline.checked_sub(refuter.work())?);
            (refuter.judge(&smaller.body, work) == Verdict::False).then_some(())
        };
        minimise(input, (), SHRINKING_TRIALS, interrupt, is_false).0
    }

    fn at_random(&mut self, leads: impl Iterator<Item = Input>) -> Option<Input> {
        let numbers = &self.piece.numbers;
        let mut rng = ChaCha8Rng::seed_from_u64(self.piece.seed.rotate_left(32));
        rng.set_stream(numbers.start);
        let work = RANDOM_WORK * (numbers.end - numbers.start);
        let mut sampler = Sampler::new(&self.inputs, &mut self.refuter, rng, work);
        let found = leads.into_iter().find_map(|lead| sampler.judge(&lead).break_value());
        let found =
            found.or_else(|| sampler.run(|| self.settings.batch.is_interrupted()).break_value());
        self.held = sampler.held;
        found
    }
}
