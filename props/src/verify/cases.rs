//! Which input each numbered case has.

use std::ops::Range;

use aleph_syntax::Term;
use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;
use rustc_hash::FxHashSet;

use super::inputs::{Input, Inputs, below};

/// The most cases that are enumerated rather than drawn.
const MAX_ENUMERATED: u64 = 1000;
/// How often a draw that repeats an earlier case is made again.
const REDRAWS: usize = 3;

/// The smallest inputs come first. If they are all that there are, no more are drawn.
pub(super) struct Cases {
    pub(super) inputs: Inputs,
    smallest: Vec<Input>,
    known: FxHashSet<Term>,
    count: u64,
}

impl Cases {
    pub(super) fn new(inputs: Inputs, count: u64) -> Cases {
        let (mut smallest, is_all) = inputs.smallest(count.min(MAX_ENUMERATED) as usize);
        if !is_all {
            smallest.truncate(count.div_ceil(4) as usize);
        }
        let known = smallest.iter().map(|input| input.body.clone()).collect();
        Cases { count: if is_all { smallest.len() as u64 } else { count }, inputs, smallest, known }
    }

    /// The inputs of these cases. `supply` may offer one in place of a draw.
    pub(super) fn among(
        &self,
        numbers: Range<u64>,
        seed: u64,
        mut supply: impl FnMut(&mut ChaCha8Rng) -> Option<Input>,
    ) -> Vec<Input> {
        let mut rng = ChaCha8Rng::seed_from_u64(seed);
        rng.set_stream(numbers.start);
        let mut drawn = FxHashSet::default();
        let case = |number: u64| {
            if number < self.smallest.len() as u64 {
                return self.smallest[number as usize].clone();
            }
            let mut input = supply(&mut rng).unwrap_or_else(|| self.inputs.draw(&mut rng));
            for _ in 0..REDRAWS {
                if !self.known.contains(&input.body) && drawn.insert(input.body.clone()) {
                    break;
                }
                // The small ones are used up, so reach further.
                input = self.inputs.draw(&mut rng);
                input.renumber(below(&mut rng, self.count.min(1 << 20) as usize) as u64, &mut rng);
            }
            input
        };
        (numbers.start..numbers.end.min(self.count)).map(case).collect()
    }
}
