//! The missing cases of a side, as patterns that a person would write.

use aleph_syntax::{Term, Var};

use crate::constructor::Constructor;
use crate::pattern;
use crate::reach::Region;
use crate::report::{Cause, MissingCase};
use crate::solver::Scheme;
use crate::stalls::Entry;
use crate::store::Ty;

pub(crate) fn missing_cases(region: &Region, scheme: &Scheme, side: usize) -> Vec<MissingCase> {
    let ((shape, span), ty) = (&region.sides[side], scheme.sides[side]);
    let case = |start: &Term, (cause, span)| MissingCase {
        pattern: with_names(scheme, start, ty),
        cause,
        span,
    };
    if scheme.store.holds_sealed_garbage(ty) {
        return vec![case(shape, (Cause::Garbage, *span))];
    }
    let missing = |entry: &Entry| {
        // A term that no rule moves is a result already, if it belongs to another side too.
        let mut others = region.sides.iter().enumerate().filter(|(other, _)| *other != side);
        let is_stuck =
            !entry.moves() && !others.any(|(_, (shape, _))| pattern::subsumes(shape, &entry.start));
        Some(case(&entry.start, entry.hazard.or(is_stuck.then_some((Cause::NoRule, *span)))?))
    };
    scheme.entries[side].iter().filter_map(missing).collect()
}

/// Names each hole after its type: `n` for a number, `xs` for a list, `f` for a relation.
pub(crate) fn with_names(scheme: &Scheme, shape: &Term, ty: Ty) -> Term {
    const NAMES: [[&str; 3]; 4] =
        [["f", "g", "h"], ["n", "m", "k"], ["xs", "ys", "zs"], ["x", "y", "z"]];
    let store = &scheme.store;
    let parameters: Vec<_> = scheme
        .constraints
        .iter()
        .filter_map(|call| Some(store.find(call.parameter(store)?)))
        .collect();
    let (mut types, mut used) = (store.at_variables(shape, ty).into_iter(), [0; 4]);
    shape.substitute(|_| {
        let ty = types.next().flatten().map(|ty| store.find(ty));
        let has = |wanted| {
            ty.is_some_and(|ty| store.node(ty).alternatives.iter().any(|a| a.constructor == wanted))
        };
        let kinds = [
            ty.is_some_and(|ty| parameters.contains(&ty)),
            has(Constructor::SUCCESSOR),
            has(Constructor::CONS),
        ];
        let kind = kinds.iter().position(|&is| is).unwrap_or(3);
        let (name, round) = (NAMES[kind][used[kind] % 3], used[kind] / 3);
        used[kind] += 1;
        Some(Var::new(&if round == 0 { name.into() } else { format!("{name}{round}") }).into())
    })
}
