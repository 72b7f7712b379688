//! The rule (need).

use crate::state::call::Call;
use crate::state::inference::{Inference, Solved};

/// ```text
///           call σ = τ     its name is a type variable, or several overloads fit
/// (need)    ────────────────────────────────────────────────────────────────────
///                          σ = τ is a constraint of this isotype
/// ```
///
/// It is an error if the call holds a variable of an annotation, which should then have given it.
pub(super) fn need(inference: &mut Inference, call: &Call) -> Solved<bool> {
    // (sub) has taken each call to several overloads that only one of them fits.
    let is_open = call.region.is_none_or(|region| inference.engine.overloads[region].len() > 1);
    if !is_open {
        return Ok(false);
    }
    let store = &inference.store;
    if let Some(promise) = inference.members.iter().find_map(|member| member.promise.as_ref())
        && store.reachable(&call.types).iter().any(|&ty| !store.node(ty).marks.rigid.is_empty())
    {
        return Err(inference.missing_constraint_error(promise.span, call).into());
    }
    inference.needed.push(call.clone());
    Ok(true)
}
