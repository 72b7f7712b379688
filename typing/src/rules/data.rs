//! The rule (data).

use crate::graph::constructor::Constructor;
use crate::graph::store::{Copies, Type};
use crate::state::inference::{Inference, Solved};

/// ```text
///           every constructor of σ belongs to the named type N     σ ≈ N would not mix families
/// (data)    ───────────────────────────────────────────────────────────────────────────────────
///                                          σ ≈ N, which is closed
/// ```
pub(super) fn data(inference: &mut Inference, ty: Type) -> Solved<bool> {
    let lists = inference.engine.data.owner(Constructor::NIL);
    let named = owner(inference, ty).filter(|&named| Some(named) != lists);
    Ok(named.is_some_and(|named| merge_with(inference, ty, named)))
}

/// The named type that has every constructor of an open type. The tag of a tuple stays as it is.
pub(super) fn owner(inference: &Inference, ty: Type) -> Option<usize> {
    let mut owners = inference.store.constructors(ty).map(|c| inference.engine.data.owner(c));
    let first = owners.next()??;
    let may_grow = inference.store.is_open(ty) && !inference.tags.contains(&ty);
    (may_grow && owners.all(|other| other == Some(first))).then_some(first)
}

pub(super) fn merge_with(inference: &mut Inference, ty: Type, named: usize) -> bool {
    let (before, named) = (inference.store.snapshot(), &inference.engine.data.named[named]);
    let origin = inference.store.node(ty).alternatives[0].origin;
    let whole = inference.store.import(&named.store, named.root, &mut Copies::default(), origin);
    let merged = inference.try_merge(ty, whole);
    if !merged {
        inference.store.roll_back(before);
    }
    merged
}
