//! Which terms of a type a list of patterns leaves out.

use aleph_syntax::Term;

use crate::graph::shape::{self, overlap, subsumes};
use crate::graph::store::{Store, Type};
use crate::state::engine::Engine;

/// After this many splits, or comparisons with rows, what is left counts as not covered.
const MAX_SPLITS: usize = 400;
const MAX_COMPARISONS: usize = 1 << 20;

/// Patterns that hold every term of the type that matches `shape` and none of the rows. They may
/// hold more.
pub(crate) fn uncovered(store: &Store, shape: &Term, ty: Type, rows: &[&Term]) -> Vec<Term> {
    let (mut left, mut splits, mut comparisons) = (Vec::new(), 0, 0);
    let mut pending = vec![(shape.clone(), rows.to_vec())];
    while let Some((shape, mut rows)) = pending.pop() {
        rows.retain(|row| overlap(row, &shape));
        if rows.iter().any(|row| subsumes(row, &shape)) {
            continue;
        }
        splits += 1;
        let row = rows.first().filter(|_| splits <= MAX_SPLITS);
        let parts = row.and_then(|row| split(store, &shape, ty, row));
        comparisons += parts.as_ref().map_or(0, Vec::len) * rows.len();
        match parts.filter(|_| comparisons <= MAX_COMPARISONS) {
            Some(parts) => pending.extend(parts.into_iter().rev().map(|part| (part, rows.clone()))),
            None => left.push(shape),
        }
    }
    left
}

/// The same for the terms that are not halting.
pub(crate) fn not_halting(engine: &Engine, store: &Store, shape: &Term, ty: Type) -> Vec<Term> {
    let halting = &engine.patterns.halting;
    if halting.has(shape) {
        return Vec::new();
    }
    let rows: Vec<_> = halting.overlapping(shape).iter().map(|(row, ())| row).collect();
    uncovered(store, shape, ty, &rows)
}

/// Replaces the first hole that `row` looks into with each alternative of its type.
fn split(store: &Store, shape: &Term, ty: Type, row: &Term) -> Option<Vec<Term>> {
    let (mut position, mut pending) = (0, vec![(shape, Some(row.clone()))]);
    loop {
        let (part, row) = pending.pop()?;
        let row = row.filter(|row| row.as_var().is_none());
        if part.as_var().is_some() && row.is_some() {
            break;
        }
        position += usize::from(part.as_var().is_some());
        if let Some(items) = part.stored_items().filter(|_| !part.is_ground()) {
            let theirs = row.as_ref().and_then(Term::items);
            let facing = |(at, item)| (item, theirs.as_ref().map(|row| Term::clone(&row[at])));
            pending.extend(items.iter().enumerate().rev().map(facing));
        }
    }
    let ty = store.at_variables(shape, ty)[position].filter(|&ty| !store.is_variable(ty))?;
    let mut parts = Vec::new();
    for alternative in store.alternatives(ty) {
        let mut filling = alternative.constructor.pattern()?;
        if let Some(tag) = store.tag(alternative) {
            filling = shape::with_item(&filling, 1, tag.into());
        }
        let mut positions = 0..;
        let fill = |_| (positions.next() == Some(position)).then(|| filling.clone());
        parts.push(shape.substitute(fill));
    }
    Some(parts)
}
