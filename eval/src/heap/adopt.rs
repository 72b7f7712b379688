//! Copies values from one thread's heap to another's.

use super::{Heap, Word};

impl Heap {
    /// Copies what the roots reach in another heap, and updates them, unless that is more than
    /// `most` words.
    pub(crate) fn adopt(&mut self, other: &Heap, roots: &mut [Word], most: usize) -> Option<()> {
        let survivors = other.mark(0, roots.iter().copied(), most)?;
        self.catch_up(None);
        self.longest_number = self.longest_number.max(other.longest_number);
        let shift = self.words.len();
        let translate = |word| {
            survivors.forward(word).as_address().map_or(word, |at| Word::address(at + shift))
        };
        let mut next = 0;
        while let Some(at) = survivors.next(next) {
            let header = other.words[at];
            next = at + 1 + header.payload();
            let contents = other.words[at + 1..next].iter();
            self.words.push(header);
            self.words.extend(
                contents.map(|&word| if header.is_small() { translate(word) } else { word }),
            );
        }
        roots.iter_mut().for_each(|root| *root = translate(*root));
        Some(())
    }
}
