//! The collector: it marks, then slides what is live down in place.

use super::{Heap, Word};

/// The words that are reachable, from some address on.
pub(crate) struct Survivors {
    from: usize,
    /// A bit for each live word.
    live: Vec<u64>,
    /// Where the first live word of each 64 goes.
    destinations: Vec<u32>,
}

impl Survivors {
    /// What a root becomes.
    #[inline]
    pub(crate) fn forward(&self, word: Word) -> Word {
        match word.as_address() {
            Some(at) if at >= self.from => {
                let (group, bit) = ((at - self.from) / 64, (at - self.from) % 64);
                let before = (self.live[group] & ((1 << bit) - 1)).count_ones();
                Word::address((self.destinations[group] + before) as usize)
            }
            _ => word,
        }
    }

    pub(super) fn includes(&self, word: Word) -> bool {
        let offset = word.as_address().and_then(|at| at.checked_sub(self.from));
        offset.is_none_or(|offset| self.live[offset / 64] >> (offset % 64) & 1 == 1)
    }

    /// The address of the first live word at or after `at`.
    #[inline]
    pub(super) fn next(&self, at: usize) -> Option<usize> {
        let mut group = (at - self.from) / 64;
        let mut bits = self.live.get(group)? & (!0 << ((at - self.from) % 64));
        while bits == 0 {
            group += 1;
            bits = *self.live.get(group)?;
        }
        Some(self.from + group * 64 + bits.trailing_zeros() as usize)
    }
}

impl Heap {
    /// Frees each object from the address `from` on that the roots do not reach, and updates them.
    /// Older objects cannot point to these, so they need no visit.
    pub(crate) fn collect(&mut self, from: usize, roots: &mut [&mut [Word]]) -> Survivors {
        let all = roots.iter().flat_map(|roots| roots.iter().copied());
        let survivors = self.mark(from, all, usize::MAX).expect("there is no bound");
        let (mut next, mut to) = (from, from);
        while let Some(at) = survivors.next(next) {
            let header = self.words[at];
            let size = 1 + header.payload();
            if at != to && header.is_small() {
                self.words[to] = header;
                for item in 1..size {
                    self.words[to + item] = survivors.forward(self.words[at + item]);
                }
            } else if at != to {
                self.words.copy_within(at..at + size, to);
            }
            (next, to) = (at + size, to + size);
        }
        self.words.truncate(to);
        for root in roots.iter_mut().flat_map(|roots| roots.iter_mut()) {
            *root = survivors.forward(*root);
        }
        survivors
    }

    /// Parts lie below their wholes, so one pass from the top reaches everything.
    /// Gives up once it has reached more than `most` words.
    pub(super) fn mark(
        &self,
        from: usize,
        roots: impl Iterator<Item = Word>,
        mut most: usize,
    ) -> Option<Survivors> {
        let groups = (self.words.len() - from).div_ceil(64);
        let (mut pending, mut live) = (vec![0u64; groups], vec![0u64; groups]);
        let reach = |pending: &mut [u64], word: Word| {
            if let Some(offset) = word.as_address().and_then(|at| at.checked_sub(from)) {
                pending[offset / 64] |= 1 << (offset % 64);
            }
        };
        roots.for_each(|root| reach(&mut pending, root));
        for group in (0..groups).rev() {
            while let Some(bit) = pending[group].checked_ilog2() {
                pending[group] ^= 1 << bit;
                let offset = group * 64 + bit as usize;
                let header = self.words[from + offset];
                most = most.checked_sub(1 + header.payload())?;
                set_bits(&mut live, offset, 1 + header.payload());
                if header.is_small() {
                    let items = &self.words[from + offset + 1..][..header.payload()];
                    items.iter().for_each(|&item| reach(&mut pending, item));
                }
            }
        }
        let mut to = from as u32;
        let place = |bits: &u64| {
            to += bits.count_ones();
            to - bits.count_ones()
        };
        Some(Survivors { from, destinations: live.iter().map(place).collect(), live })
    }
}

#[inline]
fn set_bits(bits: &mut [u64], mut start: usize, mut count: usize) {
    while count > 0 {
        let here = count.min(64 - start % 64);
        bits[start / 64] |= (!0 >> (64 - here)) << (start % 64);
        (start, count) = (start + here, count - here);
    }
}
