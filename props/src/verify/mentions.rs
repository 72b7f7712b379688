//! The numerals, characters and patterns that some rules mention, for draws to imitate.

use std::collections::BTreeSet;

use aleph_syntax::{Atom, Term};
use rustc_hash::{FxHashMap, FxHashSet};

/// Each list is in the order of the program, so that a seed means the same in every process.
#[derive(Clone, Debug, Default)]
pub(super) struct Mentions {
    /// With their neighbours. The smallest are drawn often enough as it is.
    pub(super) numbers: Vec<u64>,
    pub(super) characters: Vec<Term>,
    /// Those with more to them than one constructor, by its atom and its length.
    patterns: FxHashMap<(Atom, usize), Vec<Term>>,
}

impl Mentions {
    pub(super) fn add<'a>(&mut self, bodies: impl Iterator<Item = &'a Term>) {
        let mut numbers = BTreeSet::from_iter(self.numbers.drain(..));
        let mut seen = FxHashSet::default();
        let items = |term: &'a Term| term.stored_items().unwrap_or_default();
        // Each part, with the first item of the composite that it ends, if it ends one.
        let mut pending = Vec::from_iter(bodies.flat_map(items).map(|item| (item, None)));
        while let Some((part, ends)) = pending.pop() {
            if !seen.insert(part) {
                continue;
            } else if let Some(number) = part.as_u64().filter(|&number| number > 2) {
                numbers.extend([number - 1, number, number.saturating_add(1)]);
            } else if part.as_atom().and_then(Atom::as_character).is_some() {
                self.characters.push(part.clone());
            } else if let [head, inner @ .., last] = items(part) {
                let is_plain = inner.iter().chain([last]).all(|it| it.as_var().is_some());
                // The tails of a long string would crowd out all else.
                if let Some(atom) = head.as_atom().filter(|_| !is_plain && ends != Some(head)) {
                    self.patterns.entry((atom, inner.len() + 2)).or_default().push(part.clone());
                }
                pending.extend(inner.iter().chain([head]).map(|item| (item, None)));
                pending.push((last, Some(head)));
            }
        }
        self.numbers = numbers.into_iter().collect();
    }

    pub(super) fn patterns(&self, head: Atom, length: usize) -> &[Term] {
        self.patterns.get(&(head, length)).map_or(&[], Vec::as_slice)
    }
}
