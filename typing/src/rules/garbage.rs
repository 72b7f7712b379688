//! The rule (garbage).

use crate::graph::store::Type;
use crate::state::inference::{Inference, Solved};

/// ```text
///           σ has (Garbage σ₁ … σₙ) and (Garbage τ₁ … τₙ)     σᵢ ≈ τᵢ would not mix families
/// (garbage) ────────────────────────────────────────────────────────────────────────────────
///                                               σᵢ ≈ τᵢ
/// ```
///
/// Where it does not apply, the garbage is sealed.
pub(super) fn garbage(inference: &mut Inference, ty: Type) -> Solved<bool> {
    let (twins, mixing) = (inference.store.twins(ty, |a, _| a.site.is_some()), inference.within());
    Ok(twins.into_iter().any(|fields| inference.store.unify_all(fields, mixing).is_ok()))
}
