//! Weighted sampling from a list that grows and changes: a Fenwick tree.

/// The offers for one role, each weighted by the count of its species.
#[derive(Default)]
pub(super) struct Pool {
    offers: Vec<usize>,
    /// Entry `i` sums the weights of the `lowest_bit(i + 1)` offers that end at `i`.
    sums: Vec<u128>,
    pub(super) total: u128,
    /// How many offers have any weight.
    pub(super) present: u64,
}

impl Pool {
    /// Adds an offer with no weight, and gives its position.
    pub(super) fn push(&mut self, offer: usize) -> usize {
        let position = self.offers.len();
        let (mut sum, mut end) = (0, position);
        while end > position + 1 - lowest_bit(position + 1) {
            sum += self.sums[end - 1];
            end -= lowest_bit(end);
        }
        self.offers.push(offer);
        self.sums.push(sum);
        position
    }

    pub(super) fn reweigh(&mut self, position: usize, old: u64, new: u64) {
        let change = u128::from(new).wrapping_sub(old.into());
        self.total = self.total.wrapping_add(change);
        self.present = self.present + u64::from(new > 0) - u64::from(old > 0);
        let mut end = position + 1;
        while let Some(sum) = self.sums.get_mut(end - 1) {
            *sum = sum.wrapping_add(change);
            end += lowest_bit(end);
        }
    }

    /// The offer that covers this point, which is below the total.
    pub(super) fn at(&self, mut point: u128) -> usize {
        let (mut passed, mut stride) = (0, self.sums.len().next_power_of_two());
        while stride > 0 {
            if let Some(&sum) = self.sums.get(passed + stride - 1)
                && sum <= point
            {
                point -= sum;
                passed += stride;
            }
            stride /= 2;
        }
        self.offers[passed]
    }
}

fn lowest_bit(n: usize) -> usize {
    n & n.wrapping_neg()
}

#[cfg(test)]
mod tests {
    use super::Pool;

    #[test]
    fn each_offer_covers_as_many_points_as_it_weighs() {
        let (mut pool, mut weights) = (Pool::default(), Vec::new());
        for offer in 0..37 {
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
