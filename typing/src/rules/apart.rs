//! The rule (apart).

use aleph_syntax::Term;

use crate::graph::constructor::{Constructor, Families};
use crate::graph::store::{Store, Type};
use crate::state::inference::{Inference, Reason, Solved, Stop};
use crate::state::region::Place;

/// ```text
///           h ⇝ s     s belongs to another overload     s has a constructor C that ⟨h⟩ lacks there
/// (apart)   ──────────────────────────────────────────────────────────────────────────────────────
///                                  that place of ⟨h⟩ refuses C from now on
/// ```
///
/// If there is no such `C`, the overloads share values, and are inferred again as one.
pub(super) fn apart(inference: &mut Inference, member: usize) -> Solved<bool> {
    if inference.obstacle.is_some() {
        return Ok(false);
    }
    let (engine, member) = (inference.engine, &inference.members[member]);
    let (unit, region) = (&engine.units[member.unit], engine.region_of(member.unit));
    let mut fired = false;
    for link in &region.links {
        if let (Place::Side(h), s @ Place::End(step, _)) = *link
            && unit.steps.binary_search(&step).is_err()
        {
            let (ty, families) = (member.sides[h], &engine.data.families);
            if !exclude(&mut inference.store, ty, region.pattern(s), families) {
                return Err(Stop(Reason::Inseparable(unit.region)));
            }
            fired = true;
        }
    }
    Ok(fired)
}

/// Marks a type so that no term of it will ever match the pattern, if none does now.
fn exclude(store: &mut Store, ty: Type, pattern: &Term, families: &Families) -> bool {
    let mut found: Option<(bool, Type, Constructor)> = None;
    let mut pending = vec![(ty, pattern)];
    while let Some((ty, pattern)) = pending.pop() {
        let Some(wanted) = Constructor::of(pattern).filter(|_| !store.is_variable(ty)) else {
            continue;
        };
        let holds = |c: Constructor| {
            c.meets(wanted) || (c == Constructor::OtherCharacter && wanted.is_character())
        };
        if store.constructors(ty).any(holds) {
            if let (Some(alternative), Some(items)) =
                (store.alternative_for(ty, pattern), pattern.stored_items())
            {
                pending.extend(alternative.fields.iter().copied().zip(items));
            }
            continue;
        }
        let is_declared = store.constructors(ty).all(|c| families.separate(c, wanted));
        if found.is_none_or(|(was_declared, ..)| is_declared && !was_declared) {
            found = Some((is_declared, ty, wanted));
        }
    }
    let Some((_, ty, excluded)) = found else { return false };
    let excludes = &mut store.marks(ty).excludes;
    if !excludes.contains(&excluded) {
        excludes.push(excluded);
    }
    true
}
