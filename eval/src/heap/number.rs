//! Numbers too large for a word, and `S` on what is not a number.

use aleph_syntax::Term;
use num_bigint::BigUint;

use super::{Heap, Word};

impl Heap {
    /// `(S word)`.
    #[cold]
    pub(crate) fn successor(&mut self, word: Word) -> Word {
        if word.is_small() {
            let overflow = [Word::number_header(1), Word(self.largest_small + 1)];
            return self.plus(word, 1, 0).unwrap_or_else(|| self.store(overflow));
        }
        let Some(at) = self.copy_number(word) else {
            return self.store([Word::composite_header(2), Word::S, word]);
        };
        let carries = self.words[at + 1..].iter_mut().all(|digit| {
            digit.0 = digit.0.wrapping_add(1);
            digit.0 == 0
        });
        if carries {
            self.words.push(Word(1));
        }
        self.finish_number(at)
    }

    /// Like [`Word::plus`], for a heap that may store smaller numbers than it must.
    #[inline(always)]
    pub(crate) fn plus(&self, word: Word, count: u32, mask: u32) -> Option<Word> {
        let is_small = |sum: &Word| count == 0 || sum.payload() <= self.largest_small as usize;
        word.plus(count, mask).filter(is_small)
    }

    /// The `x` of a value `(S x)`.
    #[cold]
    pub(crate) fn predecessor(&mut self, word: Word) -> Option<Word> {
        if let Some(&[Word::S, inner]) = self.items(word) {
            return Some(inner);
        }
        let Some(at) = self.copy_number(word) else { return word.minus_one() };
        for digit in &mut self.words[at + 1..] {
            digit.0 = digit.0.wrapping_sub(1);
            if digit.0 != u32::MAX {
                break;
            }
        }
        self.words.pop_if(|highest| highest.0 == 0);
        Some(self.finish_number(at))
    }

    /// Whether [`Heap::predecessor`] would have an answer.
    pub(crate) fn is_successor(&self, word: Word) -> bool {
        word.minus_one().is_some()
            || self.digits(word).is_some()
            || matches!(self.items(word), Some([Word::S, _]))
    }

    pub(crate) fn number(&mut self, n: &BigUint) -> Word {
        let at = self.words.len();
        self.words.push(Word::ZERO);
        self.words.extend(n.iter_u32_digits().map(Word));
        self.longest_number = self.longest_number.max(self.words.len() - at);
        self.finish_number(at)
    }

    /// The term of an atom, the unit or a number.
    #[inline]
    pub(crate) fn leaf(&self, word: Word) -> Option<Term> {
        if word.is_small() {
            return Some(Term::from(word.payload() as u64));
        }
        if word.as_address().is_none() {
            return Some(self.atoms.terms[word.payload()].clone());
        }
        Some(BigUint::new(self.digits(word)?.iter().map(|digit| digit.0).collect()).into())
    }

    pub(super) fn digits(&self, word: Word) -> Option<&[Word]> {
        let at = word.as_address()?;
        let header = self.words[at];
        (!header.is_small()).then(|| &self.words[at + 1..][..header.payload()])
    }

    fn copy_number(&mut self, word: Word) -> Option<usize> {
        let (from, length, at) = (word.as_address()?, self.digits(word)?.len(), self.words.len());
        self.words.extend_from_within(from..=from + length);
        Some(at)
    }

    /// Gives the number at the end of the heap its one form.
    fn finish_number(&mut self, at: usize) -> Word {
        let small = match self.words[at + 1..] {
            [] => 0,
            [Word(n)] if n <= self.largest_small => n,
            _ => {
                self.words[at] = Word::number_header(self.words.len() - at - 1);
                return Word::address(at);
            }
        };
        self.words.truncate(at);
        Word::small(small)
    }
}
