//! Finds the patterns that may match a composite, by its width and its atoms.

use aleph_syntax::{Atom, Term};
use rustc_hash::FxHashMap;

/// A pattern's width, and its first atom with its position.
type Key = (usize, Option<(usize, Atom)>);

pub(super) struct Index<T>(FxHashMap<Key, Vec<T>>);

impl<T> Index<T> {
    pub(super) fn new() -> Index<T> {
        Index(FxHashMap::default())
    }

    pub(super) fn insert(&mut self, pattern: &Term, entry: T) {
        let Some(items) = pattern.items() else { return };
        self.0.entry((items.len(), atoms(&items).next())).or_default().push(entry);
    }

    /// No rule moves an atom, so these serve for every term that is congruent to this one.
    pub(super) fn candidates(&self, term: &Term) -> Vec<&T> {
        let Some(items) = term.items() else { return Vec::new() };
        let keys = atoms(&items).map(Some).chain([None]);
        keys.filter_map(|atom| self.0.get(&(items.len(), atom))).flatten().collect()
    }
}

fn atoms(items: &[Term]) -> impl Iterator<Item = (usize, Atom)> {
    items.iter().enumerate().filter_map(|(position, item)| Some((position, item.as_atom()?)))
}
