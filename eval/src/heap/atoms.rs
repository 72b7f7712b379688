//! The numbers of atoms.

use std::sync::{Arc, Mutex, PoisonError};

use aleph_syntax::{Atom, Term};
use rustc_hash::FxHashMap;

use super::{Heap, Word};

/// The numbering that all heaps of one evaluator share, so that a value can pass between them.
#[derive(Clone, Default)]
pub(crate) struct Registry(Arc<Mutex<Atoms>>);

#[derive(Clone)]
pub(super) struct Atoms {
    pub(super) terms: Vec<Term>,
    pub(super) words: FxHashMap<Atom, Word>,
}

impl Default for Atoms {
    fn default() -> Atoms {
        let words = FxHashMap::from_iter([(Atom::Z, Word::ZERO), (Atom::S, Word::S)]);
        Atoms { terms: vec![Term::UNIT, Atom::S.into()], words }
    }
}

impl Atoms {
    fn add(&mut self, atom: Atom) {
        self.words.entry(atom).or_insert_with(|| {
            self.terms.push(atom.into());
            Word::atom(self.terms.len() as u32 - 1)
        });
    }
}

impl Heap {
    pub(crate) fn atom(&mut self, atom: Atom) -> Word {
        if let Some(&word) = self.atoms.words.get(&atom) {
            return word;
        }
        self.catch_up(Some(atom));
        self.atoms.words[&atom]
    }

    /// Learns the atoms that other heaps have met, and perhaps a new one.
    pub(super) fn catch_up(&mut self, new: Option<Atom>) {
        let mut all = self.registry.0.lock().unwrap_or_else(PoisonError::into_inner);
        new.into_iter().for_each(|atom| all.add(atom));
        let own = Arc::make_mut(&mut self.atoms);
        all.terms[own.terms.len()..]
            .iter()
            .filter_map(Term::as_atom)
            .for_each(|atom| own.add(atom));
    }
}
