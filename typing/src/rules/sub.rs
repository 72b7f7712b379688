//! The rule (sub).

use crate::graph::store::{Copies, Type};
use crate::rules::join::join;
use crate::state::call::{Call, CallKind};
use crate::state::inference::{Inference, Solved};
use crate::state::region::Obstacle;

/// ```text
///           call s : σ = t : τ     I is the one isotype that fits, with sides h ⋈ s and k ⋈ t
/// (sub)     ─────────────────────────────────────────────────────────────────────────────────
///                         σ ≈ ⟨h⟩     τ ≈ ⟨k⟩     the constraints of I are calls
/// ```
///
/// `I` is a fresh copy, unless it is being inferred too.
pub(super) fn sub(inference: &mut Inference, call: &Call) -> Solved<bool> {
    if call.kind == CallKind::Nested {
        return Ok(false);
    }
    let Some(callee) = only_fit(inference, call)? else { return Ok(false) };
    use_isotype(inference, call, callee, |_| Vec::new())?;
    Ok(true)
}

/// The one overload that fits. None if several do, and an error if none can.
pub(super) fn only_fit(inference: &mut Inference, call: &Call) -> Solved<Option<usize>> {
    let Some(region) = call.region else { return Ok(None) };
    let overloads = &inference.engine.overloads[region];
    let mut fitting = inference.fitting(call, region);
    if fitting.is_empty() {
        if !inference.fitting_givens(call).is_empty() {
            return Ok(None);
        }
        // None fits without mixing families, so see which fits with that.
        fitting.clone_from(overloads);
        fitting.retain(|&unit| inference.fits(call, unit, inference.across_calls()));
    }
    match fitting[..] {
        [] => {
            inference.misfit = join(inference, call, region);
            Err(inference.no_overload_error(call, overloads).into())
        }
        [callee] => Ok(Some(callee)),
        _ => Ok(None),
    }
}

/// The conclusion of (sub). Given the callee's sides, `also` names more types to merge.
pub(super) fn use_isotype(
    inference: &mut Inference,
    call: &Call,
    callee: usize,
    also: impl Fn(&[Type]) -> Vec<(Type, Type)>,
) -> Solved {
    let outcome = &inference.engine.units[callee].outcome;
    let (sides, mixing, widths) = match (inference.live_sides(callee), outcome) {
        (Some(sides), _) => (sides, inference.mixing(), Vec::new()),
        (None, Some(Ok(scheme))) => {
            let (sides, constraints) =
                inference.instantiate(scheme, &mut Copies::default(), call.span);
            constraints.into_iter().for_each(|constraint| inference.ask(constraint));
            let widths = sides.iter().map(|&side| widths(inference, side)).collect();
            (sides, inference.across_calls(), widths)
        }
        (None, Some(Err(_))) => {
            inference.obstruct(Obstacle::Depends(callee));
            return Ok(());
        }
        (None, None) => {
            inference.waits_for.push(callee);
            return Ok(());
        }
    };
    let pairs = [inference.matching(call, callee, &sides), also(&sides)].concat();
    let merged = inference.store.unify_all(pairs, mixing);
    merged.map_err(|clash| inference.call_error(call, callee, clash))?;

    if call.kind == CallKind::Asked {
        inference.answers.push((callee, sides));
    }
    if let Some(site) = call.site {
        inference.sites[site].callees.push(callee);
        inference.sites[site].widths = widths;
    }
    Ok(())
}

/// The search for missing cases must know if the caller gives a type more than the callee knew of.
fn widths(inference: &Inference, side: Type) -> Vec<(Type, usize)> {
    let store = &inference.store;
    let data = store.reachable(&[side]).into_iter().filter(|&ty| !store.is_variable(ty));
    data.map(|ty| (ty, store.width(ty))).collect()
}
