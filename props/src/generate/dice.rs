//! Seeded choices.

use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

pub(crate) struct Dice(ChaCha8Rng);

impl Dice {
    pub(crate) fn new(seed: u64, stream: u64) -> Dice {
        let mut rng = ChaCha8Rng::seed_from_u64(seed);
        rng.set_stream(stream);
        Dice(rng)
    }

    /// Draws 32 bits on every platform, so that a seed means the same everywhere.
    pub(crate) fn below(&mut self, bound: usize) -> usize {
        self.0.random_range(0..bound as u32) as usize
    }

    pub(crate) fn between(&mut self, least: usize, most: usize) -> usize {
        least + self.below(most - least + 1)
    }

    pub(crate) fn chance(&mut self, percent: usize) -> bool {
        self.below(100) < percent
    }

    pub(crate) fn pick<T: Clone>(&mut self, choices: &[T]) -> T {
        choices[self.below(choices.len())].clone()
    }

    /// The position of a random item among those that qualify.
    pub(crate) fn position<T>(
        &mut self,
        items: &[T],
        qualifies: impl Fn(&T) -> bool,
    ) -> Option<usize> {
        let found: Vec<usize> = (0..items.len()).filter(|&i| qualifies(&items[i])).collect();
        (!found.is_empty()).then(|| self.pick(&found))
    }

    pub(crate) fn find<T: Clone>(
        &mut self,
        items: &[T],
        qualifies: impl Fn(&T) -> bool,
    ) -> Option<T> {
        self.position(items, qualifies).map(|i| items[i].clone())
    }

    pub(crate) fn shuffle<T>(&mut self, items: &mut [T]) {
        for i in (1..items.len()).rev() {
            items.swap(i, self.below(i + 1));
        }
    }

    /// A permutation of the positions that moves each only among those alike.
    pub(crate) fn permutation<T>(
        &mut self,
        items: &[T],
        alike: impl Fn(&T, &T) -> bool,
    ) -> Vec<usize> {
        let mut order: Vec<usize> = (0..items.len()).collect();
        for i in 1..items.len() {
            let other = self.position(&items[..=i], |item| alike(item, &items[i]));
            order.swap(i, other.unwrap_or(i));
        }
        order
    }
}
