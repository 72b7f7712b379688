//! Comparing patterns. It only ever rules out what clashes outright, and keeps scripts small.
//!
//! The triangle check has code for the same job. None of it is used here, so that the two can be
//! compared.

use aleph_syntax::{Atom, Term};
use rustc_hash::FxHashMap;

use super::script::Renaming;

/// Whether some term may match both. Each occurrence of a variable is a wildcard.
pub(super) fn compatible(left: &Term, right: &Term) -> bool {
    agree(left, right, |_, _| true)
}

/// Whether every instance of `specific` matches `general`, in which no variable repeats.
pub(super) fn subsumes(general: &Term, specific: &Term) -> bool {
    agree(general, specific, |general, _| general.as_var().is_some())
}

/// Gives the variables of `pattern` the parts of `term` that stand in their places.
pub(super) fn bind(pattern: &Term, term: &Term, renaming: &mut Renaming) {
    agree(pattern, term, |pattern, term| {
        if let Some(var) = pattern.as_var() {
            renaming.entry(var).or_insert_with(|| term.clone());
        }
        true
    });
}

/// Walks two patterns together. `at_variable` judges each place where either has a variable.
fn agree(left: &Term, right: &Term, mut at_variable: impl FnMut(&Term, &Term) -> bool) -> bool {
    let mut pending = vec![(left.clone(), right.clone())];
    while let Some((left, right)) = pending.pop() {
        let agreed = if left.as_var().is_some() || right.as_var().is_some() {
            at_variable(&left, &right)
        } else if left.is_ground() && right.is_ground() {
            left == right
        } else if let (Some(left), Some(right)) = (left.items(), right.items()) {
            pending.extend(left.iter().cloned().zip(right.iter().cloned()).rev());
            left.len() == right.len()
        } else {
            false
        };
        if !agreed {
            return false;
        }
    }
    true
}

/// Composite patterns, filed under their length and their first and last items.
pub(super) struct Index<T> {
    entries: Vec<(Term, T)>,
    shelves: FxHashMap<(usize, Shelf), Vec<usize>>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Shelf {
    All,
    First(Option<Key>),
    Last(Option<Key>),
}

/// Two items with different keys clash. An item with none may fit any.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Key {
    Unit,
    Atom(Atom),
    Headed(Atom),
}

impl<T: Copy> Index<T> {
    pub(super) fn new(entries: Vec<(Term, T)>) -> Index<T> {
        let mut shelves: FxHashMap<_, Vec<usize>> = FxHashMap::default();
        for (at, (pattern, _)) in entries.iter().enumerate() {
            let (length, first, last) = outline(pattern);
            for shelf in [Shelf::All, Shelf::First(first), Shelf::Last(last)] {
                shelves.entry((length, shelf)).or_default().push(at);
            }
        }
        Index { entries, shelves }
    }

    /// The entries that are compatible with a composite.
    pub(super) fn fitting<'a>(&'a self, term: &'a Term) -> impl Iterator<Item = &'a (Term, T)> {
        let (length, first, last) = outline(term);
        let shelf = |shelf| self.shelves.get(&(length, shelf)).map_or(&[][..], Vec::as_slice);
        let by_first = first.map(|_| [shelf(Shelf::First(first)), shelf(Shelf::First(None))]);
        let by_last = last.map(|_| [shelf(Shelf::Last(last)), shelf(Shelf::Last(None))]);
        let choices = [by_first, by_last, Some([shelf(Shelf::All), &[]])].into_iter().flatten();
        let shortest = choices.min_by_key(|[keyed, loose]| keyed.len() + loose.len());
        let entries = shortest.into_iter().flatten().flatten().map(|&at| &self.entries[at]);
        entries.filter(move |(pattern, _)| compatible(pattern, term))
    }

    pub(super) fn fits(&self, term: &Term) -> bool {
        self.fitting(term).next().is_some()
    }
}

fn outline(term: &Term) -> (usize, Option<Key>, Option<Key>) {
    let key = |item: &Term| match item.items() {
        None => item.as_atom().map(Key::Atom),
        Some(items) => {
            items.first().map_or(Some(Key::Unit), |head| head.as_atom().map(Key::Headed))
        }
    };
    term.items().map_or((0, None, None), |items| {
        (items.len(), items.first().and_then(key), items.last().and_then(key))
    })
}
