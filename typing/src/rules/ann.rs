//! The rule (ann).

use aleph_syntax::{Annotation, Diagnostic, Term};

use crate::graph::grammar::Grammar;
use crate::graph::store::Type;
use crate::graph::unify::Mixing;
use crate::graph::written_type::Variables;
use crate::state::inference::{Inference, Solved};
use crate::state::solution::Promise;

/// ```text
///             :: σ = τ: C     σ describes h, and τ describes k
/// (ann)     ───────────────────────────────────────────────────
///           ⟨h⟩ ≈ σ     ⟨k⟩ ≈ τ     the constraints C are given
/// ```
///
/// `σ` and `τ` are closed, and their variables are rigid: they refuse every constructor. This comes
/// before (rule), so that an error falls on the rule that disagrees.
pub(super) fn ann(inference: &mut Inference, member: usize) -> Solved<bool> {
    let (engine, unit) = (inference.engine, inference.members[member].unit);
    let Some(number) = inference.members[member].annotation else { return Ok(false) };
    let Annotation::Isotype { relation, constraints } = &engine.program().annotations()[number]
    else {
        return Ok(false);
    };
    let relations: Vec<_> = [relation].into_iter().chain(constraints).collect();
    let (mut given, garbage) = inference.written(&relations, Variables::Rigid(number))?;
    let written = Vec::from_iter(given.iter().flat_map(|call| call.types));
    inference.require_still_data(&written, relation.span);
    if !given[0].types.iter().all(|&ty| meets_a_side(inference, unit, ty)) {
        let message = "a side of this annotation holds no term that a halting pattern matches";
        return Err(Diagnostic::error("annotation", message).at(relation.span, "").into());
    }
    let pairs = inference.matching(&given.remove(0), unit, &inference.members[member].sides);
    let merged = inference.store.unify_all(pairs.clone(), Mixing::Open);
    let first_side = engine.region_of(unit).sides[0].1;
    merged.map_err(|clash| inference.disagreement(first_side, relation.span, clash))?;
    let shapes = engine.region_of(unit).shapes().zip(inference.members[member].sides.clone());
    for (shape, side) in shapes.filter(|(_, side)| pairs.iter().any(|pair| pair.1 == *side)) {
        close_holes(inference, shape, side);
    }
    inference.given.extend(given);
    inference.members[member].promise = Some(Promise { span: relation.span, garbage });
    Ok(true)
}

/// Whether a written side has a term in common with a halting shape. If not, a merge would widen
/// its open constructors by those of the shape. Closed ones clash by themselves, and say where.
fn meets_a_side(inference: &Inference, unit: usize, written: Type) -> bool {
    let (store, mut shapes) = (&inference.store, inference.engine.region_of(unit).shapes());
    let is_open = |&ty: &Type| {
        let marks = &store.node(ty).marks;
        !marks.closed
            && !marks.is_name
            && store.alternatives(ty).iter().any(|it| !it.fields.is_empty())
    };
    let is_empty = |set: &Grammar| set.productions(set.start()).is_empty();
    !store.reachable(&[written]).iter().any(is_open) || {
        let set = Grammar::of(store, written);
        is_empty(&set) || shapes.any(|shape| !is_empty(&set.matching(shape)))
    }
}

/// A constructor outside an infix is read as open, since it may only repeat the halting pattern.
/// Where the pattern has a variable it repeats nothing, and so is the whole type.
fn close_holes(inference: &mut Inference, shape: &Term, side: Type) {
    let holes = Vec::from_iter(inference.store.at_variables(shape, side).into_iter().flatten());
    inference.store.reachable(&holes).into_iter().for_each(|ty| inference.close(ty));
}

/// `Garbage` in an annotation is a variable that may gain only `(Garbage …)` terms. That is checked
/// once it has stopped growing.
pub(crate) fn check_garbage(inference: &Inference) -> Solved {
    let store = &inference.store;
    for promise in inference.members.iter().filter_map(|member| member.promise.as_ref()) {
        let is_other = |&&ty: &&_| !store.is_variable(ty) && !store.is_garbage(ty);
        if let Some(&ty) = promise.garbage.iter().find(is_other) {
            return Err(inference.not_garbage_error(promise.span, ty).into());
        }
    }
    Ok(())
}
