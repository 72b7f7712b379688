//! Patterns compared by shape, for whatever gives a second opinion on the triangle check or the
//! evaluator: the proofs, the e-graph, refinement and the campaign's oracle.
//!
//! `pattern/` has code for the same job. None of it is used here, so that the two can be compared.

use aleph_syntax::{Atom, Term, Var};
use rustc_hash::FxHashMap;

/// Whether some term may match both. Each occurrence of a variable is a wildcard.
pub fn compatible(left: &Term, right: &Term) -> bool {
    agree(left, right, |_, _| true)
}

/// Whether every instance of `specific` matches `general`, in which no variable repeats.
pub(crate) fn subsumes(general: &Term, specific: &Term) -> bool {
    agree(general, specific, |general, _| general.as_var().is_some())
}

/// Whether the two are compatible, and `accept` takes each variable of `pattern` with the part of
/// `term` that stands in its place.
pub fn bind(pattern: &Term, term: &Term, mut accept: impl FnMut(Var, &Term) -> bool) -> bool {
    agree(pattern, term, |pattern, term| pattern.as_var().is_none_or(|var| accept(var, term)))
}

/// Walks two patterns together. `at_variable` judges each place where either has a variable.
fn agree(left: &Term, right: &Term, mut at_variable: impl FnMut(&Term, &Term) -> bool) -> bool {
    /// What lies deeper is put off, so that no depth overflows the stack.
    const DEPTH: u8 = 32;
    let mut put_off = Vec::new();
    let mut agreed = agree_above(left, right, DEPTH, &mut put_off, &mut at_variable);
    while agreed && let Some((left, right)) = put_off.pop() {
        agreed = agree_above(&left, &right, DEPTH, &mut put_off, &mut at_variable);
    }
    agreed
}

fn agree_above(
    left: &Term,
    right: &Term,
    depth: u8,
    put_off: &mut Vec<(Term, Term)>,
    at_variable: &mut impl FnMut(&Term, &Term) -> bool,
) -> bool {
    if left.as_var().is_some() || right.as_var().is_some() {
        return at_variable(left, right);
    } else if left.is_ground() && right.is_ground() {
        return left == right;
    } else if depth == 0 {
        put_off.push((left.clone(), right.clone()));
        return true;
    }
    let (Some(xs), Some(ys)) = (left.items(), right.items()) else { return false };
    let agree = |(x, y)| agree_above(x, y, depth - 1, put_off, at_variable);
    xs.len() == ys.len() && xs.iter().zip(ys.iter()).all(agree)
}

/// Composite patterns, filed under their length and their first and last items.
pub struct Index<T> {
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

impl<T> Index<T> {
    /// Each pattern comes with what it stands for.
    pub fn new(entries: Vec<(Term, T)>) -> Index<T> {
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
    pub fn fitting<'a>(&'a self, term: &Term) -> impl Iterator<Item = &'a (Term, T)> {
        let (length, first, last) = outline(term);
        let shelf = |shelf| self.shelves.get(&(length, shelf)).map_or(&[][..], Vec::as_slice);
        let by_first = first.map(|_| [shelf(Shelf::First(first)), shelf(Shelf::First(None))]);
        let by_last = last.map(|_| [shelf(Shelf::Last(last)), shelf(Shelf::Last(None))]);
        let choices = [by_first, by_last, Some([shelf(Shelf::All), &[]])].into_iter().flatten();
        let shortest = choices.min_by_key(|[keyed, loose]| keyed.len() + loose.len());
        let entries = shortest.into_iter().flatten().flatten().map(|&at| &self.entries[at]);
        entries.filter(move |(pattern, _)| compatible(pattern, term))
    }

    /// Every pattern, in the order given.
    pub fn patterns(&self) -> impl Iterator<Item = &Term> {
        self.entries.iter().map(|(pattern, _)| pattern)
    }

    /// Whether any entry is compatible with a composite.
    pub fn fits(&self, term: &Term) -> bool {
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
