//! Terms and patterns of Σ. Nothing here recurses, so depth is only data.

use std::hash::{BuildHasher, Hash, Hasher};
use std::sync::Arc;

use rustc_hash::{FxBuildHasher, FxHashSet};

use crate::Direction;

/// A comparison visits a shared part once if it is at least this large.
const MIN_REMEMBERED_SIZE: u64 = 1024;

#[derive(Clone)]
pub(crate) enum Term {
    /// `⊤`, `⊥` and `ε`.
    Unit,
    Permutation(PermutationId),
    /// A slot of the enclosing permutation.
    Variable(usize),
    Composite(Arc<Node>),
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct PermutationId(pub(crate) usize);

/// The prelude's permutations, in the order that it defines them.
pub(crate) const ZERO: PermutationId = PermutationId(0);
pub(crate) const SUCC: PermutationId = PermutationId(1);
pub(crate) const NIL: PermutationId = PermutationId(2);
pub(crate) const CONS: PermutationId = PermutationId(3);

/// At least one item, and facts about them that would otherwise need a walk.
pub(crate) struct Node {
    items: Vec<Term>,
    hash: u64,
    size: u64,
    ground: bool,
    number: Option<u64>,
}

impl Term {
    pub(crate) fn composite(items: Vec<Term>) -> Term {
        let number = match items.as_slice() {
            [] => return Term::Unit,
            [Term::Unit, Term::Permutation(ZERO), Term::Unit, Term::Unit] => Some(0),
            [Term::Unit, Term::Permutation(SUCC), n, Term::Unit] => n.as_number().map(|n| n + 1),
            _ => None,
        };
        let hash = FxBuildHasher.hash_one(&items);
        let size = items.iter().map(Term::size).fold(1, u64::saturating_add);
        let ground = items.iter().all(Term::is_ground);
        Term::Composite(Arc::new(Node { items, hash, size, ground, number }))
    }

    /// `{x y z}`, which is `(⊥ x y z ⊤)`.
    pub(crate) fn inert(items: impl IntoIterator<Item = Term>) -> Term {
        Term::composite([Term::Unit].into_iter().chain(items).chain([Term::Unit]).collect())
    }

    pub(crate) fn items(&self) -> &[Term] {
        if let Term::Composite(node) = self { &node.items } else { &[] }
    }

    pub(crate) fn as_inert(&self) -> Option<&[Term]> {
        if let [Term::Unit, items @ .., Term::Unit] = self.items() { Some(items) } else { None }
    }

    pub(crate) fn as_number(&self) -> Option<u64> {
        if let Term::Composite(node) = self { node.number } else { None }
    }

    /// The item that acts in a direction: the first going forward, the last going backward.
    pub(crate) fn end(&self, direction: Direction) -> Option<&Term> {
        match direction {
            Direction::Forward => self.items().first(),
            Direction::Backward => self.items().last(),
        }
    }

    /// The permutation that would move this term.
    pub(crate) fn mover(&self, direction: Direction) -> Option<PermutationId> {
        if let Some(Term::Permutation(id)) = self.end(direction) { Some(*id) } else { None }
    }

    /// Counts a shared part each time that it occurs, as printing would.
    pub(crate) fn size(&self) -> u64 {
        if let Term::Composite(node) = self { node.size } else { 1 }
    }

    pub(crate) fn is_ground(&self) -> bool {
        match self {
            Term::Unit | Term::Permutation(_) => true,
            Term::Variable(_) => false,
            Term::Composite(node) => node.ground,
        }
    }
}

impl PartialEq for Term {
    fn eq(&self, other: &Term) -> bool {
        let (mut pair, mut pending) = ((self, other), Vec::new());
        let mut visited = FxHashSet::default();
        loop {
            match pair {
                (Term::Unit, Term::Unit) => {}
                (Term::Permutation(a), Term::Permutation(b)) if a == b => {}
                (Term::Variable(a), Term::Variable(b)) if a == b => {}
                (Term::Composite(a), Term::Composite(b)) if Arc::ptr_eq(a, b) => {}
                (Term::Composite(a), Term::Composite(b))
                    if (a.hash, a.size, a.items.len()) == (b.hash, b.size, b.items.len()) =>
                {
                    let may_recur = a.size >= MIN_REMEMBERED_SIZE
                        && (Arc::strong_count(a) > 1 || Arc::strong_count(b) > 1);
                    if !may_recur || visited.insert((Arc::as_ptr(a), Arc::as_ptr(b))) {
                        pending.extend(a.items.iter().zip(&b.items));
                    }
                }
                _ => return false,
            }
            let Some(next) = pending.pop() else { return true };
            pair = next;
        }
    }
}

impl Eq for Term {}

impl Hash for Term {
    fn hash<H: Hasher>(&self, state: &mut H) {
        std::mem::discriminant(self).hash(state);
        match self {
            Term::Unit => {}
            Term::Permutation(id) => id.hash(state),
            Term::Variable(slot) => slot.hash(state),
            Term::Composite(node) => node.hash.hash(state),
        }
    }
}

impl Drop for Node {
    fn drop(&mut self) {
        while let Some(item) = self.items.pop() {
            if let Term::Composite(node) = item
                && let Some(mut node) = Arc::into_inner(node)
            {
                self.items.append(&mut node.items);
            }
        }
    }
}
