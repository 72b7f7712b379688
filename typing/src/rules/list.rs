//! The rule (list).

use crate::graph::constructor::Constructor;
use crate::graph::store::Type;
use crate::rules::data::{merge_with, owner};
use crate::state::inference::{Inference, Solved};

/// ```text
///           σ has no constructor but [] and [· . ·]     σ ≈ [α] would not mix families
/// (list)    ──────────────────────────────────────────────────────────────────────────
///                                    σ ≈ [α], which is closed
/// ```
///
/// It comes after (data), since it merges the items of a list with one another.
pub(super) fn list(inference: &mut Inference, ty: Type) -> Solved<bool> {
    let lists = inference.engine.data.owner(Constructor::NIL);
    let named = owner(inference, ty).filter(|&named| Some(named) == lists);
    Ok(named.is_some_and(|lists| merge_with(inference, ty, lists)))
}
