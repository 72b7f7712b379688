//! The search for a counterexample beyond a law's cases, in the symbolic evaluator: through all small
//! inputs, and then among many random ones.

use std::iter::successors;

use aleph_prover::narrow::{Covered, Refuter, Verdict, input_size};
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::inputs::{Input, Inputs};
use super::report::{Exhaustive, Row};
use super::session::{Piece, Session};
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

/// The random inputs of one range of sizes. The ranges share the work, so large inputs are few.
struct Band {
    top: u64,
    drawing: u64,
    repairing: u64,
}

impl Session<'_> {
    /// A shrunk input for which the symbolic evaluator finds the law false.
    pub(super) fn search_law(&self, inputs: &Inputs, refuter: &mut Refuter<'_>, piece: &Piece<'_>, row: &mut Row) -> Option<Input> {
        let (sizes, interrupt) = (self.settings.sizes(), &self.settings.batch.interrupt);
        let is_first = piece.numbers.start == 0;
        // A later piece only looks whether there is anything left to search.
        let work = EXHAUSTIVE_WORK.saturating_mul(if is_first { self.settings.cases } else { 1 });
        let found = refuter.exhaust(work, sizes.bound.unwrap_or(u64::MAX), interrupt);
        row.exhaustive = match found.covered {
            Covered::UpTo(size) if is_first => Some(Exhaustive::UpTo(size)),
            Covered::Everything if is_first => Some(Exhaustive::All),
            _ => None,
        };
        let is_done = match found.covered {
            Covered::UpTo(size) => sizes.bound.is_some_and(|bound| bound <= size),
            covered => covered == Covered::Everything,
        };
        let input = match found.counterexample {
            Some(body) => inputs.admit(body)?,
            None if is_done => return None,
            None => self.search_at_random(&inputs.clone().with_sizes(sizes), refuter, piece, row)?,
        };
        let work = RANDOM_WORK.saturating_add(WORK_BY_SIZE.saturating_mul(input_size(&input.body)));
        let deadline = refuter.work().saturating_add(CONSTANTS_WORK * 200);
        let is_false = |smaller: &Input| {
            let work = work.min(deadline.checked_sub(refuter.work())?);
            (refuter.judge(&smaller.body, work) == Verdict::False).then_some(())
        };
        Some(minimise(input, (), interrupt, is_false).0)
    }

    fn search_at_random(&self, inputs: &Inputs, refuter: &mut Refuter<'_>, piece: &Piece<'_>, row: &mut Row) -> Option<Input> {
        let mut rng = ChaCha8Rng::seed_from_u64(piece.seed.rotate_left(32));
        rng.set_stream(piece.numbers.start);
        let (cases, largest) = (piece.numbers.end - piece.numbers.start, inputs.sizes.largest);
        let (work, mut for_constants) = (RANDOM_WORK * cases, CONSTANTS_WORK * cases);
        let tops = successors(Some(largest.min(8)), |&top| (top < largest).then(|| largest.min(top * 2)));
        let mut bands = Vec::from_iter(tops.map(|top| Band { top, drawing: 0, repairing: 0 }));
        let (mut spent, mut held, mut discarded) = (0, 0, 0);
        while spent < work * if held * FEW < discarded { PATIENCE } else { 1 } && !self.should_stop(row) {
            // Most faults show in small inputs, so those get more of the work.
            let band = bands.iter_mut().min_by_key(|it| (it.drawing + it.repairing) * it.top.clamp(32, 128))?;
            let mut input = inputs.draw_of_size(rng.random_range(band.top / 2..=band.top), &mut rng);
            let (before, size) = (refuter.work(), input_size(&input.body));
            let more = WORK_BY_SIZE.saturating_mul(size.saturating_sub(largest));
            let more = if more <= for_constants { more } else { 0 };
            let mut verdict = refuter.judge(&input.body, work / INPUTS_AT_LEAST + more);
            let used = refuter.work() - before;
            for_constants -= used.min(more);
            // Drawing is work too.
            let cost = used.saturating_sub(more) + 16 + 2 * u64::from(input.body.size().min(1 << 16));
            (band.drawing, spent) = (band.drawing + cost, spent + cost);
            held += u64::from(verdict == Verdict::Holds);
            discarded += u64::from(verdict == Verdict::Discarded);
            if verdict == Verdict::Discarded && band.repairing * 2 < band.drawing {
                let (before, limit) = (refuter.work(), (work / INPUTS_AT_LEAST).min(band.top.pow(2) * 32));
                let repaired = refuter.repair(inputs.grammar_of(&input)?, &input.body, limit, &mut rng);
                if let Some(body) = repaired.filter(|body| inputs.sizes.allow(body)) {
                    verdict = refuter.judge(&body, work / INPUTS_AT_LEAST);
                    input.body = body;
                }
                let cost = refuter.work() - before;
                (band.repairing, spent) = (band.repairing + cost, spent + cost);
            }
            match verdict {
                Verdict::False => return Some(input),
                Verdict::Holds => row.reach_size(input_size(&input.body)),
                _ => {}
            }
        }
        None
    }
}
