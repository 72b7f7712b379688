//! The constructors of a side's type that make no values.

use std::collections::VecDeque;

use aleph_syntax::{Span, Term};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::graph::constructor::Constructor;
use crate::graph::shape;
use crate::graph::store::{Store, Type};
use crate::missing::coverage::not_halting;
use crate::state::engine::Engine;

/// For each constructor in a side that the halting patterns do not cover, the side with that
/// constructor at its outermost place, and the text that brought it into the type.
pub(super) fn undeclared(
    engine: &Engine,
    store: &Store,
    side: &Term,
    ty: Type,
) -> Vec<(Term, Option<Span>)> {
    let root = store.find(ty);
    let names: Vec<Type> = store.spine(side, ty).into_iter().map(|it| store.find(it)).collect();
    // Where each type was first met: in which other, under which constructor, and as which item.
    let mut places = FxHashMap::<Type, (Type, Term, usize)>::default();
    let (mut pending, mut reported, mut found) =
        (VecDeque::from([root]), FxHashSet::default(), Vec::new());
    while let Some(part) = pending.pop_front() {
        for alternative in store.alternatives(part) {
            let constructor = alternative.constructor;
            let Some(pattern) = constructor.pattern().filter(|_| !alternative.fields.is_empty())
            else {
                continue;
            };
            for (at, field) in alternative.fields.iter().map(|&it| store.find(it)).enumerate() {
                if field != root && !places.contains_key(&field) {
                    places.insert(field, (part, pattern.clone(), at));
                    pending.push_back(field);
                }
            }
            let is_data = part != root && !names.contains(&part);
            if !is_data || constructor == Constructor::CONS || reported.contains(&constructor) {
                continue;
            }
            let Some(mut term) = not_halting(engine, store, &pattern, part).into_iter().next()
            else {
                continue;
            };
            let mut inner = part;
            while let Some((outer, pattern, at)) = places.get(&inner) {
                (term, inner) = (shape::with_item(pattern, *at, term), *outer);
            }
            reported.insert(constructor);
            let body =
                if shape::overlap(side, &term) { shape::meet(side, &term) } else { side.clone() };
            found.push((body, alternative.origin));
        }
    }
    found
}
