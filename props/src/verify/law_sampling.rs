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
    pub(super) held: Option<Held>,
    walk: Option<Walk>,
}

/// Of the inputs for which the law has held, the two extremes.
pub(super) struct Held {
    pub(super) smallest: Input,
    pub(super) largest: Input,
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
    /// Whether it stays among small inputs. The other walks never make an input smaller.
    stays_small: bool,
}

impl<'a, 'r> Sampler<'a, 'r> {
    pub(super) fn new(
        inputs: &'a Inputs,
        refuter: &'a mut Refuter<'r>,
        rng: ChaCha8Rng,
        work: u64,
    ) -> Sampler<'a, 'r> {
        let (left_for_constants, held, walk) = (work * FOR_CONSTANTS, None, None);
        Sampler { inputs, refuter, rng, work, left_for_constants, spent: 0, held, walk }
    }

    pub(super) fn run(&mut self, is_interrupted: impl Fn() -> bool) -> ControlFlow<Input> {
        let largest = self.inputs.sizes.largest;
        let tops = successors(Some(largest.min(SMALL)), |&top| {
            (top < largest).then(|| largest.min(top * 2))
        });
        let mut bands = Vec::from_iter(tops.map(|top| Band { top, drawing: 0, repairing: 0 }));
        let (mut draws, mut discarded, mut walking) = (0, 0, 0);
        while self.spent < self.work * patience(draws, discarded) && !is_interrupted() {
            let before = self.spent;
            // The walk has two thirds of the work if every draw is discarded, and none if none is.
            if 3 * walking * draws < 2 * self.spent * discarded {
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
        let is_extreme =
            |held: &Held| !(held.smallest.size()..=held.largest.size()).contains(&size);
        match verdict {
            Verdict::False if is_proper() => return Break(input.clone()),
            Verdict::Holds if self.held.as_ref().is_none_or(is_extreme) && is_proper() => {
                let held = self.held.get_or_insert_with(|| Held {
                    smallest: input.clone(),
                    largest: input.clone(),
                });
                *if size < held.smallest.size() { &mut held.smallest } else { &mut held.largest } =
                    input.clone();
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
        let going_on = self.walk.take().filter(|walk| walk.changes < WALK_LENGTH);
        let mut walk = going_on.unwrap_or_else(|| {
            let at = self.inputs.draw_of_size(SMALL / 2, &mut self.rng);
            Walk { at, premises_met: 0, changes: 0, stays_small: self.rng.random() }
        });
        (walk.changes, self.spent) = (walk.changes + 1, self.spent + 16);
        let next = self.inputs.mutated(&walk.at, &mut self.rng);
        let (size, least) = (walk.at.size(), self.inputs.least_size());
        let sizes = match walk.stays_small {
            true => 0..=size.max(least.saturating_add(3 * SMALL)),
            false => size..=self.inputs.sizes.largest,
        };
        if let Some(next) = next.filter(|it| it.body != walk.at.body && sizes.contains(&it.size()))
            && matches!(self.judge(&next)?, Verdict::Holds | Verdict::Discarded)
        {
            let premises_met = self.refuter.premises_met();
            if premises_met > walk.premises_met {
                (walk.premises_met, walk.changes) = (premises_met, 0);
            }
            if premises_met == walk.premises_met {
                walk.at = next;
            }
        }
        self.walk = Some(walk);
        Continue(())
    }
}

/// How many times its work the search may take. Rare premises earn it more.
fn patience(draws: u64, discarded: u64) -> u64 {
    match draws / (draws - discarded + 1) {
        0 | 1 => 1,
        2..16 => 3,
        _ => 12,
    }
}
