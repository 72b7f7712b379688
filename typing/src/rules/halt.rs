//! The rule (halt).

use crate::graph::store::Environment;
use crate::state::inference::{Inference, Solved};

/// ```text
///             ! h
/// (halt)    ───────
///           h : ⟨h⟩
/// ```
///
/// `⟨h⟩` starts as the least type of `h`. The other rules make it grow.
pub(super) fn halt(inference: &mut Inference, member: usize, side: usize) -> Solved<bool> {
    let (h, span) = &inference.engine.region_of(inference.members[member].unit).sides[side];
    let ty = inference.type_body(h, &mut Environment::default(), *span);
    inference.members[member].sides.push(ty);
    Ok(true)
}
