//! Stored values as [`Term`]s.

use aleph_syntax::{Atom, Term};
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Heap, Survivors, Word};

/// The terms already made from stored objects, so that what is shared stays shared.
#[derive(Default)]
pub(crate) struct Exported {
    /// Made since the last collection.
    recent: FxHashMap<Word, Term>,
    earlier: FxHashMap<Word, Term>,
}

/// What becomes of the contents of `(Garbage …)`, which are often most of a result.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Garbage {
    Kept,
    Emptied,
}

/// Stands for what an abridged term leaves out.
pub(crate) fn elision() -> Term {
    Atom::new("…").into()
}

impl Heap {
    pub(crate) fn export(&self, word: Word, garbage: Garbage, made: &mut Exported) -> Term {
        let hidden = self.hidden(garbage);
        let mut open: Vec<(Word, &[Word], Vec<Term>)> = Vec::new();
        let mut next = word;
        loop {
            let mut done = match self.items(next) {
                None => self.leaf(next).unwrap_or(Term::UNIT),
                Some(items) if items.first() == hidden => Term::composite([Atom::GARBAGE.into()]),
                Some(items) => match made.get(next) {
                    Some(term) => term.clone(),
                    None => {
                        open.push((next, items, Vec::with_capacity(items.len())));
                        next = items[0];
                        continue;
                    }
                },
            };
            loop {
                let Some((whole, items, built)) = open.last_mut() else { return done };
                built.push(done);
                if let Some(&item) = items.get(built.len()) {
                    next = item;
                    break;
                }
                done = Term::composite(std::mem::take(built));
                made.recent.insert(*whole, done.clone());
                open.pop();
            }
        }
    }

    /// Whether [`Heap::export`] would give this term, with its garbage kept.
    pub(crate) fn holds(&self, word: Word, term: &Term) -> bool {
        let (mut pending, mut met, mut visited) = (vec![(word, term)], FxHashSet::default(), 0);
        while let Some((word, term)) = pending.pop() {
            match (self.items(word), term.stored_items()) {
                (Some(words), Some(terms)) if words.len() == terms.len() => {
                    // Only sharing can make the walk longer than the heap, and then it can be
                    // exponential.
                    visited += 1;
                    if visited <= self.len() || met.insert((word, terms.as_ptr())) {
                        for (&word, term) in words.iter().zip(terms) {
                            if word.as_address().is_some() {
                                pending.push((word, term));
                            } else if !self.is_immediate(word, term) {
                                return false;
                            }
                        }
                    }
                }
                (None, _) if self.leaf(word).as_ref() == Some(term) => {}
                _ => return false,
            }
        }
        true
    }

    /// A bound on [`Heap::export_bytes`] that needs no walk. The smallest objects grow the most.
    pub(crate) fn most_export_bytes(&self) -> u64 {
        self.len().div_ceil(2) as u64 * Exported::bytes_for(1)
    }

    /// About how many bytes [`Heap::export`] would need for these.
    pub(crate) fn export_bytes(&self, roots: &[Word], garbage: Garbage) -> u64 {
        let hidden = self.hidden(garbage);
        let (mut seen, mut pending, mut bytes) =
            (vec![0u64; self.len() / 64 + 1], roots.to_vec(), 0);
        while let Some(word) = pending.pop() {
            let (Some(at), Some(items)) = (word.as_address(), self.items(word)) else { continue };
            if seen[at / 64] >> (at % 64) & 1 == 0 && items.first() != hidden {
                seen[at / 64] |= 1 << (at % 64);
                bytes += Exported::bytes_for(items.len());
                pending.extend(items);
            }
        }
        bytes
    }

    /// Whether these print in about so many bytes or fewer. A shared part counts each time.
    pub(crate) fn prints_within(&self, mut bytes: u64, roots: &[Word], garbage: Garbage) -> bool {
        const LEAST_A_PART: usize = 8;
        const DIGITS_A_WORD: usize = 10;
        let (hidden, mut pending) = (self.hidden(garbage), vec![roots]);
        while let Some(words) = pending.pop() {
            for &word in words {
                let length = match (self.items(word), self.digits(word)) {
                    (Some(items), _) => {
                        pending.extend(Some(items).filter(|items| items.first() != hidden));
                        0
                    }
                    (_, Some(digits)) => digits.len() * DIGITS_A_WORD,
                    _ if word.is_small() => 0,
                    _ => self.atoms.terms[word.payload()].as_atom().map_or(0, |it| it.name().len()),
                };
                let Some(left) = bytes.checked_sub((LEAST_A_PART + length) as u64) else {
                    return false;
                };
                bytes = left;
            }
        }
        true
    }

    #[inline]
    fn is_immediate(&self, word: Word, term: &Term) -> bool {
        match word.is_small() {
            true => term.as_u64() == Some(word.payload() as u64),
            false => self.atoms.terms[word.payload()] == *term,
        }
    }

    fn hidden(&self, garbage: Garbage) -> Option<&Word> {
        self.atoms.words.get(&Atom::GARBAGE).filter(|_| garbage == Garbage::Emptied)
    }

    /// The outermost `room` composites of a value, with `…` for the rest.
    pub(crate) fn abridge(&self, word: Word, room: usize) -> Term {
        let (mut queue, mut opened) = (vec![word], Vec::new());
        let mut index = 0;
        while index < queue.len() && opened.len() < room {
            if let Some(items) = self.items(queue[index]) {
                opened.push((index, queue.len()));
                queue.extend(items);
            }
            index += 1;
        }
        let mut terms: Vec<_> = queue.iter().map(|&word| self.leaf(word)).collect();
        for (index, first_item) in opened.into_iter().rev() {
            let items = terms.drain(first_item..).map(|item| item.unwrap_or_else(elision));
            terms[index] = Some(Term::composite(items));
        }
        terms.pop().flatten().unwrap_or_else(elision)
    }
}

impl Exported {
    fn get(&self, word: Word) -> Option<&Term> {
        self.recent.get(&word).or_else(|| self.earlier.get(&word))
    }

    pub(crate) fn bytes(&self) -> u64 {
        (self.recent.len() + self.earlier.len()) as u64 * Exported::bytes_for(3)
    }

    /// About what a term of this many items takes, with its entry here.
    fn bytes_for(items: usize) -> u64 {
        128 + 16 * items as u64
    }

    /// Follows a collection. One that was not `whole` moved only what was stored since the last.
    pub(crate) fn follow(&mut self, survivors: &Survivors, whole: bool) {
        let earlier = if whole { std::mem::take(&mut self.earlier) } else { FxHashMap::default() };
        let kept = self.recent.drain().chain(earlier).filter(|(word, _)| survivors.includes(*word));
        self.earlier.extend(kept.map(|(word, term)| (survivors.forward(word), term)));
    }
}
