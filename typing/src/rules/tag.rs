//! The rule (tag).

use crate::graph::store::Type;
use crate::state::inference::{Inference, Solved};

/// ```text
///           σ has (, α σ₁ … σₙ) and (, β τ₁ … τₙ)     α and β are not two different atoms
/// (tag)     ─────────────────────────────────────────────────────────────────────────────
///                                         α ≈ β     σᵢ ≈ τᵢ
/// ```
///
/// Tuples that start with different atoms are separate alternatives, but those types may grow.
pub(super) fn tag(inference: &mut Inference, ty: Type) -> Solved<bool> {
    let fields = inference.store.twins(ty, |a, b| inference.store.collide(a, b)).concat();
    if fields.is_empty() {
        return Ok(false);
    }
    let merged = inference.store.unify_all(fields, inference.mixing());
    merged.map_err(|clash| inference.clash_error(clash))?;
    Ok(true)
}
