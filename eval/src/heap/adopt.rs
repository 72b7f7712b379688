//! Copies values from one thread's heap to another's.

use super::{Heap, Word};

impl Heap {
    /// Copies what the roots reach in another heap, and updates them, unless that is more than
    /// `most` words.
    pub(crate) fn adopt(&mut self, other: &Heap, roots: &mut [Word], most: usize) -> Option<()> {
        let survivors = other.mark(0, roots.iter().copied(), most)?;
        let atoms: Option<Vec<Word>> =
            other.atoms.terms.iter().map(|atom| self.immediate(atom)).collect();
        let (atoms, shift) = (atoms?, self.words.len());
        let translate = |word: Word| match survivors.forward(word).as_address() {
            Some(at) => Word::address(at + shift),
            None if word.is_small() => word,
            None => atoms[word.payload()],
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
