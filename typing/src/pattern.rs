//! Linear patterns, in which every variable is a wildcard, and an index over them.

use std::sync::LazyLock;

use aleph_syntax::{Atom, Term, Var};
use rustc_hash::{FxHashMap, FxHashSet};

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

/// Whether some term matches both.
pub(crate) fn overlap(a: &Term, b: &Term) -> bool {
    agree(a, b, true)
}

/// Whether every term that matches `specific` matches `general`.
pub(crate) fn subsumes(general: &Term, specific: &Term) -> bool {
    agree(general, specific, false)
}

fn agree(a: &Term, b: &Term, b_is_wild: bool) -> bool {
    let mut pending = Vec::new();
    let step = |a: &Term, b: &Term, pending: &mut Vec<(Term, Term)>| {
        if a.as_var().is_some() || b.as_var().is_some() {
            return b_is_wild || a.as_var().is_some();
        }
        if a.is_ground() && b.is_ground() {
            return a == b;
        }
        let (Some(xs), Some(ys)) = (a.items(), b.items()) else { return false };
        xs.len() == ys.len() && {
            pending.extend(xs.iter().cloned().zip(ys.iter().cloned()).rev());
            true
        }
    };
    let mut agreed = step(a, b, &mut pending);
    while agreed && let Some((a, b)) = pending.pop() {
        agreed = step(&a, &b, &mut pending);
    }
    agreed
}

/// A pattern for the terms that match both of two overlapping patterns. Far down, it may match more.
pub(crate) fn meet(a: &Term, b: &Term) -> Term {
    fn down(a: &Term, b: &Term, depth: usize) -> Term {
        if a.as_var().is_some() || b.is_ground() {
            return b.clone();
        }
        match (a.stored_items(), b.stored_items()) {
            (Some(xs), Some(ys)) if depth > 0 => {
                Term::composite(xs.iter().zip(ys).map(|(x, y)| down(x, y, depth - 1)))
            }
            _ => a.clone(),
        }
    }
    down(a, b, 64)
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

/// The composites inside a body that building it would run. The spine is left out on request.
pub(crate) fn nested(body: &Term, with_spine: bool) -> Vec<&Term> {
    let skipped: Vec<_> = spine(body).take(if with_spine { 0 } else { MAX_SPINE }).collect();
    let mut pending: Vec<_> = body.stored_items().unwrap_or_default().iter().collect();
    let mut found = Vec::new();
    while let Some(term) = pending.pop() {
        if let Some(items @ [_, ..]) = term.stored_items() {
            if !skipped.iter().any(|&part| std::ptr::eq(part, term)) {
                found.push(term);
            }
            pending.extend(items);
        }
    }
    found
}

/// Bodies, each with a value, found by overlap in the order added.
pub(crate) struct Index<T> {
    entries: Vec<(Term, T)>,
    exact: FxHashSet<Term>,
    named: FxHashMap<Key, Vec<usize>>,
    /// By length: the bodies with no name, then all of them.
    by_length: FxHashMap<usize, [Vec<usize>; 2]>,
}

/// The length, the name and where the name stands.
type Key = (usize, Atom, usize);

fn key(body: &Term) -> Result<Key, usize> {
    let Some(items) = body.items() else { return Err(0) };
    let name = if body.is_nat() { Some(Atom::S) } else { name(body) };
    name.map(|name| (items.len(), name, name_position(&items))).ok_or(items.len())
}

impl<T> Default for Index<T> {
    fn default() -> Self {
        let (entries, exact, named, by_length) = Default::default();
        Index { entries, exact, named, by_length }
    }
}

impl<T> Index<T> {
    pub(crate) fn insert(&mut self, body: Term, value: T) {
        let (at, key) = (self.entries.len(), key(&body));
        let [nameless, all] = self.by_length.entry(key.map_or_else(|n| n, |k| k.0)).or_default();
        all.push(at);
        match key {
            Ok(key) => self.named.entry(key).or_default().push(at),
            Err(_) => nameless.push(at),
        }
        self.exact.insert(body.clone());
        self.entries.push((body, value));
    }

    pub(crate) fn entries(&self) -> &[(Term, T)] {
        &self.entries
    }

    pub(crate) fn has(&self, body: &Term) -> bool {
        self.exact.contains(body)
    }

    pub(crate) fn overlapping(&self, body: &Term) -> Vec<&(Term, T)> {
        let of_length = |length, which: usize| self.by_length.get(&length).map(|l| &l[which]);
        let lists = match key(body) {
            Ok(key) => [self.named.get(&key), of_length(key.0, 0)],
            Err(length) => [of_length(length, 1), None],
        };
        let mut found: Vec<usize> = lists.into_iter().flatten().flatten().copied().collect();
        found.retain(|&at| overlap(&self.entries[at].0, body));
        found.sort_unstable();
        found.into_iter().map(|at| &self.entries[at]).collect()
    }

    /// Whether one entry matches all that this blank pattern does.
    pub(crate) fn subsumes(&self, body: &Term) -> bool {
        self.has(body) || self.overlapping(body).iter().any(|(entry, _)| subsumes(entry, body))
    }
}
