//! Which input each numbered case has.

use std::iter::successors;
use std::ops::Range;

use aleph_syntax::Term;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rustc_hash::FxHashSet;

use super::inputs::{Input, Inputs, Sizes, TAIL};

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
    pub(super) fn new(inputs: Inputs, count: u64, sizes: Sizes) -> Cases {
        let inputs = inputs.with_sizes(sizes);
        let (mut smallest, is_all) = inputs.smallest(count.min(MAX_ENUMERATED) as usize);
        if !is_all {
            smallest.truncate(count.div_ceil(4) as usize);
        }
        smallest.retain(|input| inputs.sizes.allow(&input.body));
        let known = smallest.iter().map(|input| input.body.clone()).collect();
        Cases { count: if is_all { smallest.len() as u64 } else { count }, inputs, smallest, known }
    }

    /// The inputs of these cases. `supply` may offer one in place of a draw. Where sizes are bounded,
    /// there may be too few to go round.
    pub(super) fn among(
        &self,
        numbers: Range<u64>,
        seed: u64,
        mut supply: impl FnMut(&mut ChaCha8Rng) -> Option<Input>,
    ) -> Vec<Input> {
        let mut rng = ChaCha8Rng::seed_from_u64(seed);
        rng.set_stream(numbers.start);
        let (mut drawn, sizes) = (FxHashSet::default(), self.inputs.sizes);
        let case = |number: u64| {
            if number < self.smallest.len() as u64 {
                return Some(self.smallest[number as usize].clone());
            }
            let mut input = supply(&mut rng).unwrap_or_else(|| self.inputs.draw_usual(&mut rng));
            for _ in 0..REDRAWS {
                let is_new = !self.known.contains(&input.body) && drawn.insert(input.body.clone());
                if is_new && sizes.allow(&input.body) {
                    return Some(input);
                }
                // The small ones are used up, so reach further. Only a number needs to go far.
                let is_flat =
                    input.body.size() <= self.smallest.first().map_or(0, |it| it.body.size());
                let most =
                    if is_flat && number.is_multiple_of(2) { self.count } else { sizes.usual() };
                input = self.inputs.draw_of_size(rng.random_range(0..=most), &mut rng);
            }
            sizes.bound.is_none().then_some(input)
        };
        (numbers.start..numbers.end.min(self.count)).filter_map(case).collect()
    }

    /// For a few of the random cases, a larger input: the first that is affordable, as its size halves.
    pub(super) fn larger(
        &self,
        number: u64,
        seed: u64,
        is_affordable: impl Fn(&Input) -> bool,
    ) -> Option<Input> {
        if number < self.smallest.len() as u64 || !(number + 1).is_multiple_of(TAIL as u64) {
            return None;
        }
        let (mut rng, sizes) = (ChaCha8Rng::seed_from_u64(!seed), self.inputs.sizes);
        rng.set_stream(number);
        let halving = successors(Some(sizes.large(&mut rng)), |size| Some(size / 2));
        let mut draws = halving
            .take_while(|&size| size > sizes.usual())
            .map(|size| self.inputs.draw_of_size(size, &mut rng));
        draws
            .find(|it| sizes.allow(&it.body) && !self.known.contains(&it.body) && is_affordable(it))
    }
}
