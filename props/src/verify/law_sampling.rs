//! The random part of the search for a counterexample.
//!
//! Inputs are drawn at sizes of every magnitude. Where the premises discard them, part of the work
//! goes into repairing them, and part into a walk that changes an input a little at a time and never
//! meets fewer premises than it did.

use std::iter::successors;
use std::ops::ControlFlow::{self, Break, Continue};

use aleph_prover::narrow::{Refuter, Verdict};
use rand::Rng;
use rand_chacha::ChaCha8Rng;

use super::inputs::{Input, Inputs};

/// The search goes on this many times as long if the premises discard most draws.
const PATIENCE: u64 = 4;
/// One input may have this share of the work.
const INPUTS_AT_LEAST: u64 = 40;
/// The further work for each unit of size that a large constant brings.
pub(super) const WORK_BY_SIZE: u64 = 50;
/// How many times the work may go to such inputs.
const FOR_CONSTANTS: u64 = 10;
/// The size of the smallest draws, at which a walk starts too.
const SMALL: u64 = 8;
/// How many changes a walk tries before it starts afresh.
const WALK_LENGTH: u32 = 300;

/// Each step breaks with a counterexample.
pub(super) struct Sampler<'a, 'r> {
    inputs: &'a Inputs,
    refuter: &'a mut Refuter<'r>,
    rng: ChaCha8Rng,
    work: u64,
    left_for_constants: u64,
    /// The work so far, but for that on large constants.
    spent: u64,
    /// The largest input for which the law has held.
    pub(super) largest_held: Option<Input>,
    walk: Option<Walk>,
}

/// The draws of one range of sizes. The ranges share the work, so large inputs are few.
struct Band {
    top: u64,
    drawing: u64,
    repairing: u64,
}

struct Walk {
    at: Input,
    premises_met: usize,
    changes: u32,
}

impl<'a, 'r> Sampler<'a, 'r> {
    pub(super) fn new(
        inputs: &'a Inputs,
        refuter: &'a mut Refuter<'r>,
        rng: ChaCha8Rng,
        work: u64,
    ) -> Sampler<'a, 'r> {
        let (left_for_constants, largest_held, walk) = (work * FOR_CONSTANTS, None, None);
        Sampler { inputs, refuter, rng, work, left_for_constants, spent: 0, largest_held, walk }
    }

    pub(super) fn run(&mut self, is_interrupted: impl Fn() -> bool) -> ControlFlow<Input> {
        let largest = self.inputs.sizes.largest;
        let tops = successors(Some(largest.min(SMALL)), |&top| {
            (top < largest).then(|| largest.min(top * 2))
        });
        let mut bands = Vec::from_iter(tops.map(|top| Band { top, drawing: 0, repairing: 0 }));
        let (mut draws, mut discarded, mut walking) = (0, 0, 0);
        while self.spent < self.work * if 2 * discarded > draws { PATIENCE } else { 1 }
            && !is_interrupted()
        {
            let before = self.spent;
            // The walk has half of the work if every draw is discarded, and none if none is.
            if walking * 2 * draws < self.spent * discarded {
                self.walk()?;
                walking += self.spent - before;
                continue;
            }
            // Most faults show in small inputs, so those get more of the work.
            let band = bands
                .iter_mut()
                .min_by_key(|it| (it.drawing + it.repairing) * it.top.clamp(32, 128));
            let band = band.expect("there is a first band");
            let input = self
                .inputs
                .draw_of_size(self.rng.random_range(band.top / 2..=band.top), &mut self.rng);
            let is_discarded = self.judge(&input)? == Verdict::Discarded;
            (draws, discarded) = (draws + 1, discarded + u64::from(is_discarded));
            band.drawing += self.spent - before;
            if is_discarded && band.repairing * 2 < band.drawing {
                let before = self.spent;
                self.repair(input, band.top.pow(2) * 32)?;
                band.repairing += self.spent - before;
            }
        }
        Continue(())
    }

    pub(super) fn judge(&mut self, input: &Input) -> ControlFlow<Input, Verdict> {
        let (before, size, sizes) = (self.refuter.work(), input.size(), self.inputs.sizes);
        let more = WORK_BY_SIZE.saturating_mul(size.saturating_sub(sizes.largest));
        let more = if more <= self.left_for_constants { more } else { 0 };
        let verdict = self.refuter.judge(&input.body, self.work / INPUTS_AT_LEAST + more);
        let used = self.refuter.work() - before;
        self.left_for_constants -= used.min(more);
        // Making the input was work too.
        self.spent +=
            used.saturating_sub(more) + 16 + 2 * u64::from(input.body.size().min(1 << 16));
        let is_proper = || sizes.allow(&input.body) && input.set.grammar.contains(&input.body);
        match verdict {
            Verdict::False if is_proper() => return Break(input.clone()),
            Verdict::Holds
                if self.largest_held.as_ref().is_none_or(|it| it.size() < size) && is_proper() =>
            {
                self.largest_held = Some(input.clone());
            }
            _ => {}
        }
        Continue(verdict)
    }

    fn repair(&mut self, wish: Input, work: u64) -> ControlFlow<Input> {
        let (before, work) = (self.refuter.work(), work.min(self.work / INPUTS_AT_LEAST));
        let repaired =
            self.refuter.repair(self.inputs.grammar_of(&wish), &wish.body, work, &mut self.rng);
        self.spent += self.refuter.work() - before;
        if let Some(body) = repaired {
            self.judge(&Input { body, ..wish })?;
        }
        Continue(())
    }

    fn walk(&mut self) -> ControlFlow<Input> {
        let walk = self.walk.take().filter(|walk| walk.changes < WALK_LENGTH);
        let next = walk.as_ref().and_then(|walk| self.inputs.mutated(&walk.at, &mut self.rng));
        let next = next.unwrap_or_else(|| self.inputs.draw_of_size(SMALL / 2, &mut self.rng));
        let has_ended = matches!(self.judge(&next)?, Verdict::Holds | Verdict::Discarded);
        let (premises_met, changes) =
            (self.refuter.premises_met(), walk.as_ref().map_or(0, |it| it.changes + 1));
        let may_stay = has_ended && next.size() <= self.inputs.sizes.largest;
        self.walk = match walk {
            Some(walk) if !may_stay || premises_met < walk.premises_met => {
                Some(Walk { changes, ..walk })
            }
            Some(walk) if premises_met == walk.premises_met => {
                Some(Walk { at: next, premises_met, changes })
            }
            _ => Some(Walk { at: next, premises_met, changes: 0 }),
        };
        Continue(())
    }
}
