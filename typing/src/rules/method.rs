//! The rule (method).

use crate::graph::shape;
use crate::graph::written_type::Variables;
use crate::state::call::Call;
use crate::state::inference::{Inference, Solved};

/// ```text
///           call σ = τ     several overloads fit     :: class σ′ = τ′ is about them
/// (method)  ───────────────────────────────────────────────────────────────────────
///              σ ≈ σ′     τ ≈ τ′, with fresh variables     σ = τ is still a call
/// ```
pub(super) fn method(inference: &mut Inference, call: &Call) -> Solved<bool> {
    let Some(region) = call.region.filter(|_| !call.has_class) else { return Ok(false) };
    let classes = inference.engine.classes(region);
    if classes.is_empty() {
        return Ok(false);
    }
    for class in classes {
        let written = inference.written(&[class], Variables::Flexible)?.0.swap_remove(0);
        let ends = [(0, 0), (0, 1), (1, 0), (1, 1)].into_iter();
        let alike = ends.filter(|&(a, b)| shape::overlap(&written.patterns[a], &call.patterns[b]));
        let pairs = alike.map(|(a, b)| (written.types[a], call.types[b])).collect();
        if inference.store.unify_all(pairs, inference.within()).is_err() {
            return Err(inference.class_error(class.span, "sub-rule", call).into());
        }
    }
    inference.ask(Call { has_class: true, ..call.clone() });
    Ok(true)
}
