//! The search for a counterexample beyond a law's cases, in the symbolic evaluator: through all small
//! inputs, and then among many random ones. The evaluator must confirm what it finds.

use std::iter::successors;

use aleph_prover::narrow::{Covered, Exhausted, Refuter, Verdict};
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::Verifier;
use super::inputs::{Input, Inputs};
use super::report::{Exhaustive, Row};
use super::session::Piece;
use super::shrink::minimise;

/// For each case, the work of the search through small inputs, and that of the random search.
const EXHAUSTIVE_WORK: u64 = 20_000;
const RANDOM_WORK: u64 = 20_000;
/// The random search goes on for up to this many times as long while few inputs meet the premises.
const PATIENCE: u64 = 12;
/// Few is one in this many.
const FEW: u64 = 6;
/// One random input may have this share of the work.
const INPUTS_AT_LEAST: u64 = 40;
/// The further work for each unit of size that a large constant brings, and the most for each case.
const WORK_BY_SIZE: u64 = 50;
const CONSTANTS_WORK: u64 = 200_000;
/// The most work, and the most trials, for shrinking one counterexample.
const SHRINKING_WORK: u64 = 20_000_000;
const SHRINKING_TRIALS: usize = 5000;

/// One piece's share of the search.
pub(super) struct Search<'a> {
    settings: &'a Verifier,
    /// Their sizes are not steered down, as each run has its own bound on work.
    inputs: Inputs,
    refuter: Refuter<'a>,
    piece: &'a Piece<'a>,
}

/// The random inputs of one range of sizes. The ranges share the work, so large inputs are few.
struct Band {
    top: u64,
    drawing: u64,
    repairing: u64,
}

impl<'a> Search<'a> {
    pub(super) fn new(
        settings: &'a Verifier,
        inputs: &Inputs,
        refuter: Refuter<'a>,
        piece: &'a Piece<'a>,
    ) -> Search<'a> {
        Search { settings, inputs: inputs.clone().with_sizes(settings.sizes()), refuter, piece }
    }

    /// A shrunk input for which the law is false. The row is told how far the search has got.
    pub(super) fn counterexample(&mut self, row: &mut Row) -> Option<Input> {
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
            None => self.at_random(row)?,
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

    fn at_random(&mut self, row: &mut Row) -> Option<Input> {
        let Search { settings, inputs, refuter, piece } = self;
        let mut rng = ChaCha8Rng::seed_from_u64(piece.seed.rotate_left(32));
        rng.set_stream(piece.numbers.start);
        let (cases, largest) = (piece.numbers.end - piece.numbers.start, inputs.sizes.largest);
        let (work, mut for_constants) = (RANDOM_WORK * cases, CONSTANTS_WORK * cases);
        let tops =
            successors(Some(largest.min(8)), |&top| (top < largest).then(|| largest.min(top * 2)));
        let mut bands = Vec::from_iter(tops.map(|top| Band { top, drawing: 0, repairing: 0 }));
        let (mut spent, mut held, mut discarded) = (0, 0, 0);
        while spent < work * if held * FEW < discarded { PATIENCE } else { 1 }
            && !settings.batch.is_interrupted()
        {
            // Most faults show in small inputs, so those get more of the work.
            let band = bands
                .iter_mut()
                .min_by_key(|it| (it.drawing + it.repairing) * it.top.clamp(32, 128))?;
            let mut input =
                inputs.draw_of_size(rng.random_range(band.top / 2..=band.top), &mut rng);
            let before = refuter.work();
            let more = WORK_BY_SIZE.saturating_mul(input.size().saturating_sub(largest));
            let more = if more <= for_constants { more } else { 0 };
            let mut verdict = refuter.judge(&input.body, work / INPUTS_AT_LEAST + more);
            let used = refuter.work() - before;
            for_constants -= used.min(more);
            // Drawing is work too.
            let cost =
                used.saturating_sub(more) + 16 + 2 * u64::from(input.body.size().min(1 << 16));
            (band.drawing, spent) = (band.drawing + cost, spent + cost);
            held += u64::from(verdict == Verdict::Holds);
            discarded += u64::from(verdict == Verdict::Discarded);
            if verdict == Verdict::Discarded && band.repairing * 2 < band.drawing {
                let (before, limit) =
                    (refuter.work(), (work / INPUTS_AT_LEAST).min(band.top.pow(2) * 32));
                let repaired =
                    refuter.repair(inputs.grammar_of(&input)?, &input.body, limit, &mut rng);
                if let Some(body) = repaired {
                    verdict = refuter.judge(&body, work / INPUTS_AT_LEAST);
                    input.body = body;
                }
                let cost = refuter.work() - before;
                (band.repairing, spent) = (band.repairing + cost, spent + cost);
            }
            match verdict {
                _ if !inputs.sizes.allow(&input.body) => {}
                Verdict::False => return Some(input),
                Verdict::Holds => row.reach(&input),
                _ => {}
            }
        }
        None
    }
}
