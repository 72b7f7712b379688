//! The rule (given).

use crate::graph::unify::Mixing;
use crate::state::call::Call;
use crate::state::inference::{Inference, Solved};

/// ```text
///           call σ = τ     it can go to no isotype     σ′ = τ′ is the one given constraint that fits
/// (given)   ────────────────────────────────────────────────────────────────────────────────────────
///                                              σ ≈ σ′     τ ≈ τ′
/// ```
///
/// A call can go to no isotype if its name is a rigid variable, or if no overload fits.
pub(super) fn given(inference: &mut Inference, call: &Call) -> Solved<bool> {
    let [constraint] = &inference.fitting_givens(call)[..] else { return Ok(false) };
    let has_no_isotype = match call.region {
        Some(region) => inference.fitting(call, region).is_empty(),
        None => call
            .parameter(&inference.store)
            .is_some_and(|f| !inference.store.node(f).marks.rigid.is_empty()),
    };
    Ok(has_no_isotype && inference.store.unify_all(constraint.clone(), Mixing::Open).is_ok())
}
