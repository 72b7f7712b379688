//! Shapes: patterns in which every variable is a wildcard.

use std::sync::LazyLock;

use aleph_checker::Lookup;
pub(crate) use aleph_checker::{meet, overlap};
use aleph_syntax::{Atom, Term, Var};
use rustc_hash::FxHashSet;

/// A name that lies under more heads than this is not looked for.
pub(crate) const MAX_SPINE: usize = 16;

/// The one wildcard that shapes are made of. No program can spell it.
pub(crate) fn hole() -> Term {
    static HOLE: LazyLock<Var> = LazyLock::new(|| Var::new("·"));
    (*HOLE).into()
}

/// The pattern with every variable turned into [`hole`].
pub(crate) fn blank(pattern: &Term) -> Term {
    pattern.substitute(|_| Some(hole()))
}

/// Whether every term that matches `specific` matches `general`.
pub(crate) fn subsumes(general: &Term, specific: &Term) -> bool {
    let mut pending = vec![(general.clone(), specific.clone())];
    while let Some((a, b)) = pending.pop() {
        if a.as_var().is_some() || (a.is_ground() && a == b) {
            continue;
        }
        match (a.stored_items().filter(|_| !a.is_ground()), b.items()) {
            (Some(xs), Some(ys)) if xs.len() == ys.len() => {
                pending.extend(xs.iter().cloned().zip(ys.iter().cloned()).rev());
            }
            _ => return false,
        }
    }
    true
}

/// Where a body holds its name: last in `() ys f`, and otherwise first.
pub(crate) fn name_position(items: &[Term]) -> usize {
    if items.first() == Some(&Term::UNIT) { items.len() - 1 } else { 0 }
}

/// The body's name and each head inside it: `(< a) b`, then `< a`, then `<`.
pub(crate) fn spine(body: &Term) -> impl Iterator<Item = &Term> {
    let first = body.stored_items().and_then(|items| items.get(name_position(items)));
    std::iter::successors(first, |term| term.stored_items()?.first()).take(MAX_SPINE)
}

/// The atom at the end of the spine.
pub(crate) fn name(body: &Term) -> Option<Atom> {
    spine(body).last()?.as_atom()
}

/// Whether this is `f xs ()` or `() ys f`, for a named `f`.
pub(crate) fn is_infix_side(body: &Term) -> bool {
    let ends = body.stored_items().and_then(|items| items.first().zip(items.last()));
    ends.is_some_and(|(first, last)| *first == Term::UNIT || *last == Term::UNIT)
        && name(body).is_some()
}

/// Whether the spine ends in a variable, as in ``x `f` y``.
pub(crate) fn is_nameless(body: &Term) -> bool {
    spine(body).last().is_some_and(|end| end.as_var().is_some())
}

/// The body with `name` at the end of its spine.
pub(crate) fn with_name(body: &Term, name: &Term) -> Term {
    let mut path = vec![(body, name_position(body.stored_items().unwrap_or_default()))];
    path.extend(spine(body).map(|term| (term, 0)));
    path.pop();
    path.into_iter().rfold(name.clone(), |inner, (outer, at)| with_item(outer, at, inner))
}

pub(crate) fn with_item(composite: &Term, at: usize, item: Term) -> Term {
    let mut items = composite.stored_items().unwrap_or_default().to_vec();
    items[at] = item;
    Term::composite(items)
}

/// The body with all but its spine, and the unit of an infix side, turned into holes.
pub(crate) fn skeleton(body: &Term) -> Term {
    let Some(items) = body.stored_items().filter(|items| !items.is_empty()) else {
        return body.clone();
    };
    let spine: Vec<_> = spine(body).collect();
    let name = spine.iter().rfold(hole(), |inner, term| match term.stored_items() {
        Some([_, rest @ ..]) => Term::composite([inner].into_iter().chain(holes(rest.len()))),
        _ => blank(term),
    });
    let (at, last) = (name_position(items), items.len() - 1);
    Term::composite(items.iter().enumerate().map(|(index, item)| match index {
        _ if index == at => name.clone(),
        _ if index == last - at && *item == Term::UNIT => Term::UNIT,
        _ => hole(),
    }))
}

pub(crate) fn holes(count: usize) -> impl Iterator<Item = Term> {
    std::iter::repeat_n(hole(), count)
}

/// The composites inside a body, which building it would run.
pub(crate) fn nested(body: &Term) -> impl Iterator<Item = &Term> {
    body.parts().skip(1).filter(|term| matches!(term.stored_items(), Some([_, ..])))
}

/// Shapes, each with a value, found by overlap in the order given.
pub(crate) struct ShapeTable<T> {
    entries: Vec<(Term, T)>,
    exact: FxHashSet<Term>,
    lookup: Lookup,
}

impl<T> ShapeTable<T> {
    pub(crate) fn new(entries: Vec<(Term, T)>) -> ShapeTable<T> {
        let shapes = || entries.iter().map(|(shape, _)| shape);
        ShapeTable { exact: shapes().cloned().collect(), lookup: Lookup::new(shapes()), entries }
    }

    /// Keeps the first entry for each shape.
    pub(crate) fn distinct(mut entries: Vec<(Term, T)>) -> ShapeTable<T> {
        let mut seen = FxHashSet::default();
        entries.retain(|(shape, _)| seen.insert(shape.clone()));
        ShapeTable::new(entries)
    }

    pub(crate) fn entries(&self) -> &[(Term, T)] {
        &self.entries
    }

    pub(crate) fn has(&self, body: &Term) -> bool {
        self.exact.contains(body)
    }

    pub(crate) fn overlapping(&self, body: &Term) -> Vec<&(Term, T)> {
        self.lookup.overlapping(body).into_iter().map(|at| &self.entries[at]).collect()
    }

    /// Whether one entry matches all that this blank pattern does.
    pub(crate) fn subsumes(&self, body: &Term) -> bool {
        self.has(body) || self.overlapping(body).iter().any(|(entry, _)| subsumes(entry, body))
    }
}
