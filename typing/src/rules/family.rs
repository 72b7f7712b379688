//! The rule (family).

use rustc_hash::FxHashSet;

use crate::graph::store::{Copies, Store, Type};
use crate::graph::unify::Mixing;
use crate::state::engine::ImpliedType;
use crate::state::inference::{Inference, Solved};

/// ```text
///           σ is part of a side     σ is open     σ has a constructor of the implied type F
/// (family)  ───────────────────────────────────────────────────────────────────────────────
///                                                σ ≈ F
/// ```
///
/// If that fails, or would narrow a variable that must stay free, `σ` gains only the constructors
/// that it lacks. `solve/implied_types.rs` finds the implied types.
pub(super) fn family(inference: &mut Inference, ty: Type) -> Solved<bool> {
    let (implied, store) = (&inference.engine.implied, &inference.store);
    let families: Vec<usize> =
        store.constructors(ty).filter_map(|c| implied.of.get(&c).copied()).collect();
    if families.is_empty() || !store.is_open(ty) || inference.tags.contains(&ty) {
        return Ok(false);
    }
    let (before, mut seen) = (size(store, ty), FxHashSet::default());
    for family in families.into_iter().filter(|&family| seen.insert(family)) {
        if !merge_whole(inference, ty, &implied.types[family]) {
            add_constructors(inference, ty, &implied.types[family]);
        }
    }
    inference.store.work += before.0 as u64;
    Ok(size(&inference.store, ty) != before)
}

fn merge_whole(inference: &mut Inference, ty: Type, family: &ImpliedType) -> bool {
    let (store, mixing) =
        (&mut inference.store, Mixing::Within(&inference.engine.implied.families));
    let own = store.variables_in(&[ty]);
    // A constraint may need its variables for other types, and a pair may hold anything.
    let constrained: Vec<_> = inference.needed.iter().flat_map(|call| call.types).collect();
    let mut free = store.variables_in(&constrained);
    if !family.is_recursive {
        free.extend(store.fields(ty).filter(|&field| store.is_variable(field)));
    }

    let (before, mut copies, origin) =
        (store.snapshot(), Copies::default(), store.node(ty).alternatives[0].origin);
    let whole = store.import(&family.store, family.root, &mut copies, origin);
    if store.unify(ty, whole, mixing).is_err() || !free.iter().all(|&part| store.is_variable(part))
    {
        store.roll_back(before);
        return false;
    }
    // A field that only the new constructors have is filled as it is elsewhere in the program.
    for &(field, default) in &family.defaults {
        let field = store.import(&family.store, field, &mut copies, origin);
        if store.is_variable(field) && own.iter().all(|&old| store.find(old) != store.find(field)) {
            let default = store.import(&family.store, default, &mut Copies::default(), origin);
            _ = store.unify(field, default, mixing);
        }
    }
    true
}

/// A constructor that belongs to another overload is refused, and left out.
fn add_constructors(inference: &mut Inference, ty: Type, family: &ImpliedType) {
    let store = &mut inference.store;
    for constructor in family.store.constructors(family.root) {
        let is_new = store.constructors(ty).all(|old| !old.meets(constructor));
        if let Some(pattern) = constructor.pattern().filter(|_| is_new) {
            let origin = store.node(ty).alternatives[0].origin;
            let alone = store.pattern(&pattern, &mut Default::default(), origin);
            _ = store.unify(ty, alone, Mixing::Open);
        }
    }
}

/// The nodes of a type and their alternatives, counted, to tell whether it has changed.
fn size(store: &Store, ty: Type) -> (usize, usize) {
    let parts = store.reachable(&[ty]);
    (parts.len(), parts.iter().map(|&part| store.width(part)).sum())
}
