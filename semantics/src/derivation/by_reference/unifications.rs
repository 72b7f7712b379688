//! The rules of unification that the reference used in a step that it accepted.
//!
//! The reference keeps no count. But `t ∼π b` has just one derivation, with one rule for each node
//! of `π`. The fast checker counts as it unifies, and the tests compare the two.

use crate::reference::{ContextPattern, Party, Pattern};
use crate::step::firings::Unifications;

pub(super) fn of_body(pi: &Pattern) -> Unifications {
    let mut used = Unifications::default();
    add(pi, &mut used);
    used
}

pub(super) fn of_party(pi: &Party) -> Unifications {
    let mut used = of_body(&pi.body);
    match &pi.context {
        ContextPattern::Opaque(_) => used.opaque_contexts += 1,
        ContextPattern::Slot(_) => used.slots += 1,
        ContextPattern::Top(pi1) => {
            add(pi1, &mut used);
            used.top_contexts += 1;
        }
    }
    used
}

fn add(pi: &Pattern, used: &mut Unifications) {
    match pi {
        Pattern::Atom(_) => used.atoms += 1,
        Pattern::Var(_) => used.variables += 1,
        Pattern::Composite(items) => {
            used.composites += 1;
            items.iter().for_each(|item| add(item, used));
        }
    }
}
