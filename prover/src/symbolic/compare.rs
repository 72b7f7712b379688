//! Whether two terms with holes are equal.

use rustc_hash::FxHashSet;

use super::store::{Hole, Id, Store};

/// What must be known before a run can go on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Need {
    /// The outermost layer of this hole.
    Shape(Hole),
    /// Whether this hole is this term, which does not hold it. Fill the hole with the term, or
    /// [assume](super::Machine::assume_apart) that they differ.
    Equality(Hole, Id),
}

/// The answer to a question about terms with holes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Answer {
    Yes,
    No,
    Needs(Need),
}

/// Compares terms, given some pairs that are assumed to differ.
#[derive(Clone, Default)]
pub(super) struct Comparer {
    /// Sorted, and the lesser of each pair comes first.
    apart: Vec<(Id, Id)>,
    /// Numbers the sets of assumptions, from 1.
    pub(super) assumptions: u32,
    /// How often an answer has rested on an assumption.
    pub(super) reliance: u64,
    /// After a comparison that was left open: each hole, with the term opposite, from right to left.
    pub(super) equations: Vec<(Hole, Id)>,
    lefts: Vec<Id>,
    rights: Vec<Id>,
}

impl Comparer {
    pub(super) fn assume_apart(&mut self, pairs: &[(Id, Id)]) {
        if pairs.is_empty() && self.apart.is_empty() {
            return;
        }
        self.apart.clear();
        self.apart.extend(pairs.iter().map(|&(a, b)| ordered(a, b)));
        self.apart.sort_unstable();
        self.assumptions += 1;
    }

    pub(super) fn equal(&mut self, store: &mut Store, left: Id, right: Id) -> Answer {
        /// Past this many pairs, those that come again are skipped, as terms share their parts.
        const FEW: usize = 64;
        if left == right {
            return Answer::Yes;
        }
        let (mut seen, mut opened) = (FxHashSet::default(), 0);
        self.equations.clear();
        self.lefts.clear();
        self.rights.clear();
        self.lefts.push(left);
        self.rights.push(right);
        while let (Some(left), Some(right)) = (self.lefts.pop(), self.rights.pop()) {
            if left == right || (opened > FEW && !seen.insert((left, right))) {
                continue;
            } else if store.is_ground(left) && store.is_ground(right) {
                return Answer::No;
            }
            // A hole is greater than any other term, and one side has a hole or holds one.
            let (lesser, greater) = ordered(left, right);
            if self.apart.binary_search(&(lesser, greater)).is_ok() {
                self.reliance += 1;
                return Answer::No;
            } else if let Some(hole) = greater.as_hole() {
                if store.holds(lesser, hole) {
                    return Answer::No;
                }
                self.equations.push((hole, lesser));
                continue;
            }
            let length = store.items(greater).len();
            (opened, store.work) = (opened + 1, store.work + 1);
            if !(store.open(left, length, &mut self.lefts)
                && store.open(right, length, &mut self.rights))
            {
                return Answer::No;
            }
        }
        let &(hole, term) = self.equations.last().expect("different terms differ somewhere");
        Answer::Needs(Need::Equality(hole, term))
    }
}

fn ordered(a: Id, b: Id) -> (Id, Id) {
    if a < b { (a, b) } else { (b, a) }
}
