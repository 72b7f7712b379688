//! The rule (param).

use aleph_syntax::Atom;

use crate::graph::shape;
use crate::state::call::Call;
use crate::state::inference::{Inference, Solved};
use crate::state::region::Obstacle;

/// ```text
///           call xs `f` ys     f : φ     φ has the constructors F₁ … Fₙ
/// (param)   ───────────────────────────────────────────────────────────
///                    φ is closed     each xs `Fᵢ` ys is a call
/// ```
pub(super) fn param(inference: &mut Inference, call: &Call) -> Solved<bool> {
    let store = &inference.store;
    let parameter = call.parameter(store).filter(|_| call.region.is_none());
    let Some(f) = parameter.filter(|&f| !store.is_variable(f)) else { return Ok(false) };
    let [left, right] = &call.patterns;
    if shape::spine(left).count() + 1 >= shape::MAX_SPINE {
        let why = "it calls a parameter whose head contains itself";
        return Err(Obstacle::Unsupported(call.span, why).into());
    }
    // Without an infix, the two sides may have different parameters at their heads.
    let is_shared =
        store.spine(right, call.types[1]).pop().is_some_and(|g| store.find(g) == store.find(f));
    let constructors: Vec<_> = store.alternatives(f).iter().map(|a| a.constructor).collect();
    for constructor in constructors {
        let name = constructor.pattern().unwrap_or_else(|| Atom::character('a').into());
        let right = if is_shared { shape::with_name(right, &name) } else { right.clone() };
        let patterns = [shape::with_name(left, &name), right];
        inference.ask(Call { patterns, site: None, ..call.clone() });
    }
    let marks = inference.store.marks(f);
    (marks.closed, marks.is_name) = (true, true);
    Ok(true)
}
