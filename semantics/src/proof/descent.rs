//! Why a circle of lemmas is an induction: the size-change principle of Lee, Jones and Ben-Amram.
//!
//! A lemma's measures are the size of each universal variable's value, and then the number of rule
//! applications in each premise's run. If a lemma had a counterexample, so would one that it uses,
//! and so on for ever. That cannot be if along every endless chain of uses a measure keeps shrinking.

use std::collections::{BTreeMap, BTreeSet};

use super::Term;

/// One lemma's use of another, or a chain of such uses.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Descent {
    pub(super) user: usize,
    pub(super) used: usize,
    /// For a measure of the user and one of the used, how the second compares with the first.
    pub(super) changes: BTreeMap<(usize, usize), Change>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Change {
    NoLarger,
    Smaller,
}

impl Change {
    /// How the size of `after` compares with that of `before`, for all values of their variables.
    pub(super) fn of_size(before: &Term, after: &Term) -> Option<Change> {
        let mut spare = before.variables();
        for var in after.variables() {
            spare.swap_remove(spare.iter().position(|&it| it == var)?);
        }
        let saved = before.parts().len().checked_sub(after.parts().len())?;
        Some(if saved > 0 { Change::Smaller } else { Change::NoLarger })
    }
}

impl Descent {
    fn then(&self, next: &Descent) -> Descent {
        let mut changes = BTreeMap::new();
        for (&(first, middle), &change) in &self.changes {
            for (&(_, last), &more) in next.changes.range((middle, 0)..(middle + 1, 0)) {
                let best = changes.entry((first, last)).or_insert(Change::NoLarger);
                *best = change.max(more).max(*best);
            }
        }
        Descent { user: self.user, used: next.used, changes }
    }

    /// Whether it could be repeated for ever with nothing shrinking.
    fn may_not_end(&self) -> bool {
        let shrinks = |(&(before, after), &change)| before == after && change == Change::Smaller;
        self.user == self.used && !self.changes.iter().any(shrinks) && self.then(self) == *self
    }
}

/// Whether no chain of these uses is endless, and they combine in at most `limit` ways.
pub fn descends(uses: &[Descent], limit: usize) -> bool {
    let circular = BTreeSet::from_iter(uses.iter().filter(|it| leads(uses, it.used, it.user)));
    let mut pending = Vec::from_iter(circular.iter().copied().cloned());
    let mut chains = BTreeSet::new();
    while let Some(chain) = pending.pop() {
        if chains.contains(&chain) {
            continue;
        }
        if chain.may_not_end() || chains.len() == limit {
            return false;
        }
        pending.extend(
            circular.iter().filter(|next| next.user == chain.used).map(|next| chain.then(next)),
        );
        chains.insert(chain);
    }
    true
}

/// Whether uses lead from one lemma to the other.
fn leads(uses: &[Descent], from: usize, to: usize) -> bool {
    let (mut reached, mut pending) = (BTreeSet::from([from]), vec![from]);
    while let Some(lemma) = pending.pop() {
        let next = uses.iter().filter(|it| it.user == lemma).map(|it| it.used);
        pending.extend(next.filter(|&used| reached.insert(used)));
    }
    reached.contains(&to)
}
