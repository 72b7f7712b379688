//! Where a run keeps its terms.
//!
//! Objects never change, and each is stored after its parts. So a copy is free, and the collector
//! needs neither a write barrier nor a stack.

mod adopt;
mod atoms;
mod collect;
mod export;
mod number;
mod word;

use std::sync::Arc;

use aleph_syntax::{Term, Var};
use rustc_hash::FxHashSet;

use atoms::Atoms;
pub(crate) use atoms::Registry;
pub(crate) use collect::Survivors;
pub(crate) use export::{Exported, Garbage, elision};
pub(crate) use word::Word;

#[derive(Clone)]
pub(crate) struct Heap {
    /// Each object is a header, then its items or digits.
    words: Vec<Word>,
    /// A copy of the first part of `registry`.
    atoms: Arc<Atoms>,
    registry: Registry,
    /// The most words in one of its numbers.
    longest_number: usize,
    /// The largest number that is not stored.
    largest_small: u32,
}

impl Heap {
    pub(crate) fn new(registry: &Registry, largest_small: u32) -> Heap {
        Heap {
            words: Vec::new(),
            atoms: Arc::default(),
            registry: registry.clone(),
            longest_number: 0,
            largest_small,
        }
    }

    /// Takes the objects away. The atoms keep their numbers, which compiled code holds.
    pub(crate) fn take(&mut self) -> Heap {
        let (words, longest_number) =
            (std::mem::take(&mut self.words), std::mem::take(&mut self.longest_number));
        Heap { words, longest_number, ..self.clone() }
    }

    pub(crate) fn longest_number(&self) -> usize {
        self.longest_number
    }

    pub(crate) fn len(&self) -> usize {
        self.words.len()
    }

    /// Whether each word means the same in both.
    pub(crate) fn is_copy_of(&self, other: &Heap) -> bool {
        self.words == other.words && self.atoms.terms == other.atoms.terms
    }

    /// Whether the system grants room for this many more words.
    pub(crate) fn reserve(&mut self, words: usize) -> bool {
        self.words.try_reserve(words).is_ok()
    }

    /// The word of a term that needs no storage.
    pub(crate) fn immediate(&mut self, term: &Term) -> Option<Word> {
        match (term.as_atom(), term.as_u64()) {
            (Some(atom), _) => Some(self.atom(atom)),
            (_, Some(n)) if n <= self.largest_small.into() => Some(Word::small(n as u32)),
            _ => (*term == Term::UNIT).then_some(Word::UNIT),
        }
    }

    /// Stores a header and items as they are, so they must not be `S` and a number.
    #[inline(always)]
    pub(crate) fn store<const N: usize>(&mut self, object: [Word; N]) -> Word {
        let address = Word::address(self.words.len());
        self.words.extend_from_slice(&object);
        address
    }

    /// Like [`Heap::store`], for any number of items.
    #[inline(always)]
    pub(crate) fn store_items(&mut self, items: impl ExactSizeIterator<Item = Word>) -> Word {
        let address = Word::address(self.words.len());
        self.words.push(Word::composite_header(items.len()));
        self.words.extend(items);
        address
    }

    pub(crate) fn composite(&mut self, items: &[Word]) -> Word {
        match *items {
            [] => Word::UNIT,
            [Word::S, n] => self.successor(n),
            _ => self.store_items(items.iter().copied()),
        }
    }

    /// The first `N` words of the object that a word points to, if there are that many.
    #[inline(always)]
    pub(crate) fn object<const N: usize>(&self, word: Word) -> Option<&[Word; N]> {
        let at = word.as_address()?;
        self.words.get(at..at + N)?.first_chunk()
    }

    /// The items of a composite that is neither the unit nor a number.
    #[inline(always)]
    pub(crate) fn items(&self, word: Word) -> Option<&[Word]> {
        let at = word.as_address()?;
        let header = self.words[at];
        if header.is_small() { Some(&self.words[at + 1..at + 1 + header.payload()]) } else { None }
    }

    #[inline(always)]
    pub(crate) fn equal(&self, a: Word, b: Word) -> bool {
        a == b || (a.as_address().is_some() && b.as_address().is_some() && self.equal_stored(a, b))
    }

    fn equal_stored(&self, a: Word, b: Word) -> bool {
        let mut pending = smallvec::SmallVec::<[_; 16]>::from_slice(&[(a, b)]);
        let (mut met, mut visited) = (FxHashSet::default(), 0);
        while let Some((a, b)) = pending.pop() {
            // Only sharing can make the walk longer than the heap, and then it can be exponential.
            visited += 1;
            if visited > self.words.len() && !met.insert((a, b)) {
                continue;
            }
            match (self.items(a), self.items(b)) {
                (Some(a), Some(b)) if a.len() == b.len() => {
                    let pairs = a.iter().copied().zip(b.iter().copied());
                    pending.extend(pairs.rev().filter(|(a, b)| a != b));
                }
                _ if self.digits(a).is_some() && self.digits(a) == self.digits(b) => {}
                _ => return false,
            }
        }
        true
    }

    /// Matches a pattern of any size, and gives each occurrence of a variable its value.
    pub(crate) fn bind(&mut self, pattern: &Term, word: Word) -> Option<Vec<(Var, Word)>> {
        let (mut bound, mut pending) = (Vec::new(), vec![(pattern, word)]);
        while let Some((pattern, word)) = pending.pop() {
            if let Some(var) = pattern.as_var() {
                bound.push((var, word));
            } else if let Some(patterns @ [_, ..]) = pattern.stored_items() {
                match (self.items(word), patterns) {
                    (Some(items), _) if items.len() == patterns.len() => {
                        pending.extend(patterns.iter().zip(items.iter().copied()).rev());
                    }
                    (None, [head, rest]) => {
                        pending.extend([(rest, self.predecessor(word)?), (head, Word::S)]);
                    }
                    _ => return None,
                }
            } else if self.leaf(word).as_ref() != Some(pattern) {
                return None;
            }
        }
        Some(bound)
    }
}
