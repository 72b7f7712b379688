//! The rule (end).

use crate::state::inference::{Inference, Solved};
use crate::state::solution::Link;

/// ```text
///           p : σ     p ⇝ h     ! h
/// (end)     ───────────────────────
///                   σ ≈ ⟨h⟩
/// ```
pub(super) fn end(inference: &mut Inference, link: Link) -> Solved<bool> {
    if !link.halts() {
        return Ok(false);
    }
    let [reached, halting] = link.types;
    let merged = inference.store.unify(reached, halting, inference.mixing());
    merged.map_err(|clash| inference.link_error(link, clash))?;
    Ok(true)
}
