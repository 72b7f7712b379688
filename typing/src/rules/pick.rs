//! The rule (pick).

use crate::graph::unify::Mixing;
use crate::state::call::Call;
use crate::state::inference::{Inference, Solved};

/// ```text
///           call σ = τ     σ′ = τ′ is the first given constraint that fits
/// (pick)    ──────────────────────────────────────────────────────────────
///                                 σ ≈ σ′     τ ≈ τ′
/// ```
///
/// This is the guess that is left when (given) has a choice.
pub(super) fn pick(inference: &mut Inference, call: &Call) -> Solved<bool> {
    let first = inference.fitting_givens(call).into_iter().next();
    Ok(first.is_some_and(|constraint| inference.store.unify_all(constraint, Mixing::Open).is_ok()))
}
