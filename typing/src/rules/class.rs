//! The rule (class).

use crate::graph::written_type::Variables;
use crate::state::call::Call;
use crate::state::inference::{Inference, Solved};

/// ```text
///           :: class σ = τ     σ describes h, and τ describes k
/// (class)   ───────────────────────────────────────────────────
///                ⟨h⟩ ≈ σ     ⟨k⟩ ≈ τ, with fresh variables
/// ```
pub(super) fn class(inference: &mut Inference, member: usize) -> Solved<bool> {
    if std::mem::replace(&mut inference.members[member].has_class, true) {
        return Ok(false);
    }
    let (engine, unit) = (inference.engine, inference.members[member].unit);
    let classes = engine.classes(engine.units[unit].region);
    for &class in &classes {
        let written = inference.written(&[class], Variables::Flexible)?.0.swap_remove(0);
        let pairs = inference.matching(&written, unit, &inference.members[member].sides);
        let types = [pairs[0].1, pairs[pairs.len() - 1].1];
        if inference.store.unify_all(pairs, inference.within()).is_err() {
            let own = Call { types, span: engine.span(unit), ..written };
            return Err(inference.class_error(class.span, "overload", &own).into());
        }
    }
    Ok(!classes.is_empty())
}
