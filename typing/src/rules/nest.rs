//! The rule (nest).

use aleph_syntax::Term;

use crate::graph::shape;
use crate::rules::sub::{only_fit, use_isotype};
use crate::state::call::{Call, CallKind};
use crate::state::engine::Engine;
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

/// The regions that a nested term may move in, each with the pattern that leads there. A side
/// `B 1` has the type `B Nat`, which holds `B 0` too, so the region of `B 0` is one of them.
pub(crate) fn regions_of_nested(engine: &Engine, nested: &[Term; 2]) -> Vec<(usize, [Term; 2])> {
    let mut found: Vec<_> =
        engine.regions_for(nested).into_iter().map(|region| (region, nested.clone())).collect();
    let mut next = 0;
    while let Some(&(region, _)) = found.get(next) {
        for side in engine.regions[region].shapes().map(shape::skeleton) {
            let patterns = [side.clone(), side];
            for other in engine.regions_for(&patterns) {
                if !engine.regions[other].steps.is_empty() && found.iter().all(|old| old.0 != other)
                {
                    found.push((other, patterns.clone()));
                }
            }
        }
        next += 1;
    }
    found
}
