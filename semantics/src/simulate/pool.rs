//! Weighted sampling from a list that grows and changes.

/// Wide enough that a node's children share a cache line or two.
const FAN_OUT: usize = 8;

/// The offers for one role, each weighted by the count of its species.
#[derive(Default)]
pub(super) struct Pool {
    offers: Vec<usize>,
    /// The weights, then the sums of each [`FAN_OUT`] of them, and so on until few are left.
    levels: Vec<Vec<u128>>,
    pub(super) total: u128,
    /// How many offers have any weight.
    pub(super) present: u64,
}

impl Pool {
    /// Adds an offer with no weight, and gives its position.
    pub(super) fn push(&mut self, offer: usize) -> usize {
        self.offers.push(offer);
        let mut length = self.offers.len();
        for level in &mut self.levels {
            level.resize(length, 0);
            length = length.div_ceil(FAN_OUT);
        }
        if length > 1 || self.levels.is_empty() {
            let mut level = vec![0; length];
            level[0] = self.total;
            self.levels.push(level);
        }
        self.offers.len() - 1
    }

    pub(super) fn reweigh(&mut self, mut position: usize, old: u64, new: u64) {
        let change = u128::from(new).wrapping_sub(old.into());
        self.total = self.total.wrapping_add(change);
        self.present = self.present + u64::from(new > 0) - u64::from(old > 0);
        for level in &mut self.levels {
            level[position] = level[position].wrapping_add(change);
            position /= FAN_OUT;
        }
    }

    /// The offer that covers this point, which is below the total.
    pub(super) fn at(&self, mut point: u128) -> usize {
        let mut position = 0;
        for level in self.levels.iter().rev() {
            position *= FAN_OUT;
            while level[position] <= point {
                point -= level[position];
                position += 1;
            }
        }
        self.offers[position]
    }
}

#[cfg(test)]
mod tests {
    use super::Pool;

    #[test]
    fn each_offer_covers_as_many_points_as_it_weighs() {
        let (mut pool, mut weights) = (Pool::default(), Vec::new());
        for offer in 0..150 {
            assert_eq!(pool.push(offer), offer);
            weights.push(0);
            let (changed, weight) = (offer * 5 % 7 % weights.len(), offer as u64 % 4);
            for position in [offer, changed] {
                pool.reweigh(position, weights[position], weight);
                weights[position] = weight;
            }
            let expected = (0..=offer).flat_map(|offer| vec![offer; weights[offer] as usize]);
            assert!((0..pool.total).map(|point| pool.at(point)).eq(expected));
        }
    }
}
