//! The rule (rule).

use crate::state::inference::{Inference, Solved};
use crate::state::solution::Link;

/// ```text
///           p : σ     p ⇝ s     s = t: R     Γ ⊢ s : σ′     Γ ⊢ t : τ
/// (rule)    ─────────────────────────────────────────────────────────
///                 σ ≈ σ′     t : τ     the sub-rules R are calls
/// ```
///
/// Likewise from `t` to `s`. `Inference::type_rule` gives `Γ`, `σ′`, `τ` and the calls, once for all
/// the links to one rule.
pub(super) fn rule(inference: &mut Inference, link: Link) -> Solved<bool> {
    if link.halts() {
        return Ok(false);
    }
    let [reached, side_of_rule] = link.types;
    let merged = inference.store.unify(reached, side_of_rule, inference.mixing());
    merged.map_err(|clash| inference.link_error(link, clash))?;
    Ok(true)
}
