//! Unification: two types become their union, unless one of them refuses to grow.

use crate::graph::constructor::{Constructor, Families, Family};
use crate::graph::store::{Alternative, Marks, Node, Store, Type, Undo};

/// How much mixing a unification allows.
#[derive(Clone, Copy)]
pub(crate) enum Mixing<'a> {
    /// Even a named type may grow. Overloads still stay apart.
    Free,
    /// Any type that is not closed may grow.
    Open,
    /// A part of a named type does not mix with a type that has none of it. Sub-rules are typed this way.
    Named(&'a Families),
    /// Types from different families do not mix. Guesses are made this way.
    Within(&'a Families),
}

/// The innermost two types that would not unify, in the order of the arguments.
#[derive(Clone, Copy)]
pub(crate) struct Clash(pub(crate) Type, pub(crate) Type);

/// A moment to roll back to.
#[derive(Clone, Copy)]
pub(crate) struct Snapshot {
    trail: usize,
    nodes: usize,
}

impl Store {
    /// On a clash, nothing has changed.
    pub(crate) fn unify(&mut self, a: Type, b: Type, mixing: Mixing) -> Result<(), Clash> {
        self.unify_all(vec![(a, b)], mixing)
    }

    pub(crate) fn unify_all(
        &mut self,
        mut pending: Vec<(Type, Type)>,
        mixing: Mixing,
    ) -> Result<(), Clash> {
        let start = self.snapshot();
        pending.reverse();
        while let Some((first, second)) = pending.pop() {
            let (a, b) = (self.find(first), self.find(second));
            if a == b {
                continue;
            }
            let (left, right) = (self.node(a), self.node(b));
            if !self.admits(left, right, mixing) || !self.admits(right, left, mixing) {
                self.roll_back(start);
                return Err(Clash(first, second));
            }
            for x in left.alternatives.iter().filter(|x| !x.fields.is_empty()) {
                for y in right.alternatives.iter().filter(|y| self.collide(x, y)) {
                    pending.extend(x.pairs(y).rev());
                }
            }
            self.work += 1 + (left.alternatives.len() * right.alternatives.len() / 16) as u64;
            self.join(a, b);
        }
        Ok(())
    }

    /// Whether two alternatives of one type must have the same fields. Garbage from different
    /// rules need not, nor tuples with different tags.
    pub(crate) fn collide(&self, a: &Alternative, b: &Alternative) -> bool {
        a.constructor.meets(b.constructor)
            && a.site.zip(b.site).is_none_or(|(a, b)| a == b)
            && self.tag(a).zip(self.tag(b)).is_none_or(|(a, b)| a == b)
    }

    fn admits(&self, host: &Node, guest: &Node, mixing: Mixing) -> bool {
        let Marks { closed, is_name, excludes, rigid } = &host.marks;
        if !rigid.is_empty() {
            let differ =
                |(n, a): &(usize, _)| guest.marks.rigid.iter().any(|(m, b)| m == n && a != b);
            return guest.alternatives.is_empty() && !rigid.iter().any(differ);
        }
        if host.alternatives.is_empty() || guest.alternatives.is_empty() {
            return true;
        }
        let has = |new: &Alternative| {
            host.alternatives.iter().any(|old| {
                self.collide(old, new)
                    || (old.constructor == Constructor::OtherCharacter
                        && new.constructor.is_character())
            })
        };
        let is_closed = *closed && (*is_name || !matches!(mixing, Mixing::Free));
        let refuses = |new: &Alternative| {
            excludes.iter().any(|excluded| {
                excluded.meets(new.constructor)
                    || (excluded.is_character() && new.constructor == Constructor::OtherCharacter)
            }) || (is_closed && !has(new))
        };
        let are_foreign = |families: &Families| {
            let (ours, theirs) = (&host.alternatives, &guest.alternatives);
            ours.iter().all(|old| {
                theirs.iter().all(|new| families.separate(old.constructor, new.constructor))
            })
        };
        let is_named = |families: &Families| {
            let mut own = host.alternatives.iter().map(|old| families.of(old.constructor));
            own.all(|family| matches!(family, Some(Family::Named(_))))
        };
        !guest.alternatives.iter().any(refuses)
            && match mixing {
                Mixing::Free | Mixing::Open => true,
                Mixing::Named(families) => {
                    *is_name || !is_named(families) || !are_foreign(families)
                }
                Mixing::Within(families) => !are_foreign(families),
            }
    }

    fn join(&mut self, a: Type, b: Type) {
        let (root, child) = if self.node(a).size >= self.node(b).size { (a, b) } else { (b, a) };
        let (host, guest) = (self.node(root), self.node(child));
        let is_new = |new: &&Alternative| {
            !host.alternatives.iter().any(|old| {
                old.constructor == new.constructor
                    && (old.site.is_none() || old.site == new.site)
                    && self.collide(old, new)
            })
        };
        let added: Vec<_> = guest.alternatives.iter().filter(is_new).cloned().collect();
        let (theirs, size) = (guest.marks.clone(), guest.size);
        let undo =
            Undo { root, child, alternatives: host.alternatives.len(), marks: host.marks.clone() };
        self.trail.push(undo);
        self.nodes[child.0 as usize].parent = root;
        let host = self.node_mut(root);
        host.size += size;
        host.alternatives.extend(added);
        host.marks.closed |= theirs.closed;
        host.marks.is_name |= theirs.is_name;
        host.marks.rigid.extend(theirs.rigid);
        for excluded in theirs.excludes {
            if !host.marks.excludes.contains(&excluded) {
                host.marks.excludes.push(excluded);
            }
        }
    }

    /// Whether the pairs would unify. Nothing changes.
    pub(crate) fn would_unify(&mut self, pairs: Vec<(Type, Type)>, mixing: Mixing) -> bool {
        let before = self.snapshot();
        let unifies = self.unify_all(pairs, mixing).is_ok();
        self.roll_back(before);
        unifies
    }

    pub(crate) fn snapshot(&self) -> Snapshot {
        Snapshot { trail: self.trail.len(), nodes: self.nodes.len() }
    }

    /// Undoes the unifications since then, and drops the nodes made since.
    pub(crate) fn roll_back(&mut self, to: Snapshot) {
        for Undo { root, child, alternatives, marks } in
            self.trail.split_off(to.trail).into_iter().rev()
        {
            let size = self.nodes[child.0 as usize].size;
            self.nodes[child.0 as usize].parent = child;
            let host = &mut self.nodes[root.0 as usize];
            host.size -= size;
            host.alternatives.truncate(alternatives);
            host.marks = marks;
        }
        self.nodes.truncate(to.nodes);
    }
}
