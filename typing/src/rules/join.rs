//! The rule (join).

use rustc_hash::{FxHashMap, FxHashSet};

use crate::graph::store::Type;
use crate::state::call::Call;
use crate::state::engine::{Misfit, Split};
use crate::state::inference::Inference;

/// ```text
///           a call fits no overload     with fewer overloads it fits, and there are no more errors
/// (join)    ──────────────────────────────────────────────────────────────────────────────────────
///                                          those overloads are one
/// ```
///
/// (split) guesses from how constructors are declared, so it should not refuse a program. The
/// overloads of named types are joined only for a caller that mixes those types itself. This says how
/// far the joining may go, and `solve/order.rs` infers the program again to try it.
pub(super) fn join(inference: &mut Inference, call: &Call, region: usize) -> Option<Misfit> {
    inference.engine.settings.joins.then(|| {
        let coarsest =
            if straddles(inference, call, region) { Split::Never } else { Split::ByNamedTypes };
        Misfit { region, span: call.span, coarsest }
    })
}

/// Whether one type of the call has a constructor of one overload, and a constructor of another.
fn straddles(inference: &mut Inference, call: &Call, region: usize) -> bool {
    let before = inference.store.snapshot();
    let mut shares: FxHashMap<Type, Vec<(usize, Vec<usize>)>> = FxHashMap::default();
    for &unit in &inference.engine.overloads[region] {
        let Some(sides) = inference.trial_sides(call, unit) else { continue };
        let (mut pending, mut seen) =
            (inference.matching(call, unit, &sides), FxHashSet::default());
        while let Some((ours, theirs)) = pending.pop() {
            let (ours, theirs) = (inference.store.find(ours), inference.store.find(theirs));
            if !seen.insert((ours, theirs)) {
                continue;
            }
            let mut share = Vec::new();
            for (at, a) in inference.store.node(ours).alternatives.iter().enumerate() {
                let others = inference.store.node(theirs).alternatives.iter();
                for b in others.filter(|b| inference.store.collide(a, b)) {
                    share.push(at);
                    pending.extend(a.pairs(b));
                }
            }
            shares.entry(ours).or_default().push((unit, share));
        }
    }
    inference.store.roll_back(before);
    let exceeds = |a: &[usize], b: &[usize]| a.iter().any(|at| !b.contains(at));
    shares.values().any(|all| {
        all.iter().any(|(u, a)| all.iter().any(|(v, b)| u != v && exceeds(a, b) && exceeds(b, a)))
    })
}
