//! Sets of positions in a short list.

/// Positions from this on are rare, and kept apart.
const LOW: usize = u64::BITS as usize;

#[derive(Clone, Default)]
pub(crate) struct Positions {
    len: usize,
    /// A bit for each low position.
    low: u64,
    high: Vec<usize>,
}

impl Positions {
    /// Every position below `len`.
    #[inline(always)]
    pub(crate) fn all(len: usize) -> Positions {
        match len {
            ..LOW => Positions { len, low: (1 << len) - 1, high: Vec::new() },
            _ => Positions { len, low: u64::MAX, high: (LOW..len).collect() },
        }
    }

    #[inline(always)]
    pub(crate) fn len(&self) -> usize {
        self.len
    }

    #[inline(always)]
    pub(crate) fn is_empty(&self) -> bool {
        self.len == 0
    }

    #[inline(always)]
    pub(crate) fn contains(&self, position: usize) -> bool {
        if position < LOW { self.low >> position & 1 == 1 } else { self.high.contains(&position) }
    }

    /// Adds a position that it does not contain.
    #[inline(always)]
    pub(crate) fn add(&mut self, position: usize) {
        self.len += 1;
        if position < LOW { self.low |= 1 << position } else { self.high.push(position) }
    }

    /// Removes a position that it contains.
    #[inline(always)]
    pub(crate) fn remove(&mut self, position: usize) {
        self.len -= 1;
        if position < LOW {
            self.low &= !(1 << position);
        } else {
            self.high.retain(|&other| other != position);
        }
    }

    pub(crate) fn iter(&self) -> impl Iterator<Item = usize> {
        (0..LOW).filter(|&low| self.contains(low)).chain(self.high.iter().copied())
    }

    /// The items at these positions if `inside`, or else the others.
    #[inline(always)]
    pub(crate) fn pick<'a, T>(
        &self,
        items: &'a [T],
        inside: bool,
    ) -> impl Iterator<Item = &'a T> + Clone {
        let wanted = items.iter().enumerate().filter(move |(at, _)| self.contains(*at) == inside);
        wanted.map(|(_, item)| item)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn low_and_high_positions_behave_alike() {
        for len in [3, 63, 64, 65, 130] {
            let items: Vec<usize> = (0..len).collect();
            let picked =
                |set: &Positions, inside| set.pick(&items, inside).copied().collect::<Vec<_>>();
            let mut set = Positions::all(len);
            assert_eq!(picked(&set, true), items);
            assert_eq!(set.iter().collect::<Vec<_>>(), items);
            assert!(!set.contains(len));

            set.remove(len - 1);
            set.remove(1);
            assert_eq!((picked(&set, false), set.len()), (vec![1, len - 1], len - 2));
            set.add(len - 1);
            assert_eq!((picked(&set, false), set.len()), (vec![1], len - 1));
        }
    }
}
