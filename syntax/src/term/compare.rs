//! Equality, order and hashing of terms.

use std::cmp::Ordering;
use std::hash::{Hash, Hasher};
use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::{Repr, SHALLOW, Term};

impl PartialEq for Term {
    #[inline]
    fn eq(&self, other: &Term) -> bool {
        match (&self.0, &other.0) {
            (Repr::Node(a), Repr::Node(b)) => {
                Arc::ptr_eq(a, b) || (a.hash == b.hash && self.has_same_items(other))
            }
            (Repr::Atom(a), Repr::Atom(b)) => a == b,
            (Repr::Var(a), Repr::Var(b)) => a == b,
            (Repr::Small(a), Repr::Small(b)) => a == b,
            (Repr::Big(a), Repr::Big(b)) => a == b,
            (Repr::Unit, Repr::Unit) => true,
            _ => false,
        }
    }
}

impl Eq for Term {}

/// A structural order, the same in every run.
impl Ord for Term {
    fn cmp(&self, other: &Term) -> Ordering {
        // Sharing can make a term exponentially larger than its storage, so a long comparison
        // remembers the shared pairs that it has met.
        const REMEMBER_AFTER: usize = 4096;
        let (mut pending, mut met, mut visited) = (Vec::new(), FxHashSet::default(), 0);
        let mut next = Some((self, other));
        while let Some((left, right)) = next {
            let order = left.shallow_cmp(right);
            if order.is_ne() {
                return order;
            }
            if let (Repr::Node(a), Repr::Node(b)) = (&left.0, &right.0)
                && !Arc::ptr_eq(a, b)
            {
                visited += 1;
                let shared = Arc::strong_count(a) > 1 || Arc::strong_count(b) > 1;
                let remember = shared && visited > REMEMBER_AFTER;
                if !remember || met.insert((Arc::as_ptr(a), Arc::as_ptr(b))) {
                    pending.extend(a.items.iter().zip(&b.items).rev());
                }
            }
            next = pending.pop();
        }
        Ordering::Equal
    }
}

impl PartialOrd for Term {
    fn partial_cmp(&self, other: &Term) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

/// Takes constant time.
impl Hash for Term {
    #[inline(always)]
    fn hash<H: Hasher>(&self, state: &mut H) {
        state.write_u8(self.rank());
        match &self.0 {
            Repr::Atom(atom) => atom.hash(state),
            Repr::Var(var) => var.hash(state),
            Repr::Unit => {}
            Repr::Small(n) => n.hash(state),
            Repr::Big(n) => n.hash(state),
            Repr::Node(node) => node.hash.hash(state),
        }
    }
}

impl Term {
    fn has_same_items(&self, other: &Term) -> bool {
        if self.size() <= SHALLOW {
            return self.stored_items() == other.stored_items();
        }
        self.cmp(other).is_eq()
    }

    #[inline]
    fn rank(&self) -> u8 {
        match self.0 {
            Repr::Var(_) => 0,
            Repr::Atom(_) => 1,
            Repr::Small(_) => 2,
            Repr::Big(_) => 3,
            Repr::Unit => 4,
            Repr::Node(_) => 5,
        }
    }

    /// Compares all but the items of two stored composites.
    #[inline]
    fn shallow_cmp(&self, other: &Term) -> Ordering {
        match (&self.0, &other.0) {
            (Repr::Var(a), Repr::Var(b)) => a.cmp(b),
            (Repr::Atom(a), Repr::Atom(b)) => a.cmp(b),
            (Repr::Small(a), Repr::Small(b)) => a.cmp(b),
            (Repr::Big(a), Repr::Big(b)) => a.cmp(b),
            (Repr::Node(a), Repr::Node(b)) => a.items.len().cmp(&b.items.len()),
            _ => self.rank().cmp(&other.rank()),
        }
    }
}
