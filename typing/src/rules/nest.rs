//! The rule (nest).

use crate::rules::sub::{only_fit, use_isotype};
use crate::state::call::{Call, CallKind};
use crate::state::inference::{Inference, Solved};

/// ```text
///           p : σ is nested in a pattern     I is the one isotype that fits p
/// (nest)    ─────────────────────────────────────────────────────────────────
///            σ ≈ ⟨h⟩ for every side h of I     the constraints of I are calls
/// ```
pub(super) fn nest(inference: &mut Inference, call: &Call) -> Solved<bool> {
    if call.kind != CallKind::Nested {
        return Ok(false);
    }
    let Some(callee) = only_fit(inference, call)? else { return Ok(false) };
    use_isotype(inference, call, callee, |sides| {
        sides.iter().map(|&side| (call.types[0], side)).collect()
    })?;
    Ok(true)
}
