//! Patterns, laid out flat so that matching and building need no recursion.

use aleph_syntax::{Term, Var};
use rustc_hash::FxHashMap;

use super::compare::{Answer, Comparer, Need};
use super::store::{Id, Store};

/// A hole that meets a larger numeral is compared with it whole, and not one `S` at a time.
const LARGEST_UNFOLDED: u32 = 16;

/// Its variables are numbered by a [`Scope`], and their values lie in a slice.
#[derive(Clone)]
pub(crate) struct Pattern {
    /// Each composite comes after its items.
    pub(super) parts: Vec<Part>,
    /// The slots that must be equal after a match, as they are for one variable.
    pub(super) repeats: Vec<(usize, usize)>,
}

#[derive(Clone, Copy)]
pub(super) enum Part {
    Slot(usize),
    /// A value with no variables.
    Constant(Id),
    Composite {
        length: usize,
        /// The position of the first part within it.
        start: usize,
        /// Whether it is a value, whatever its items are.
        is_constructor: bool,
    },
}

/// Gives variables their slots, and tracks which of them have values.
#[derive(Default)]
pub(crate) struct Scope {
    known: FxHashMap<Var, usize>,
    slots: usize,
}

impl Scope {
    /// How long the slice of values must be.
    pub(crate) fn slots(&self) -> usize {
        self.slots
    }

    /// The slot of a variable, which is new if the variable has no value.
    pub(crate) fn slot(&mut self, variable: Var) -> usize {
        *self.known.entry(variable).or_insert_with(|| {
            self.slots += 1;
            self.slots - 1
        })
    }

    /// The variables that get values within `work` have none after it.
    pub(crate) fn briefly<T>(&mut self, work: impl FnOnce(&mut Scope) -> T) -> T {
        let known = self.known.clone();
        let result = work(self);
        self.known = known;
        result
    }

    /// A new slot for a variable that is matched, and the old one if it has a value already.
    pub(super) fn learn(&mut self, variable: Var) -> (usize, Option<usize>) {
        let (old, new) = (self.known.get(&variable).copied(), self.spare());
        self.known.entry(variable).or_insert(new);
        (new, old)
    }

    pub(super) fn spare(&mut self) -> usize {
        self.slots += 1;
        self.slots - 1
    }

    pub(super) fn forget(&mut self, variable: Var) {
        self.known.remove(&variable);
    }
}

impl Pattern {
    /// `slot` gives each occurrence of a variable its slot, and perhaps another that it must equal.
    pub(super) fn new(
        term: &Term,
        store: &mut Store,
        mut is_constructor: impl FnMut(&[Term]) -> bool,
        mut slot: impl FnMut(Var) -> (usize, Option<usize>),
    ) -> Pattern {
        let (mut parts, mut repeats) = (Vec::new(), Vec::new());
        let mut pending = vec![(term, 0, 0)];
        while let Some((term, next, start)) = pending.pop() {
            let Some(items) = term.stored_items() else {
                parts.push(match term.as_var().map(&mut slot) {
                    Some((new, old)) => {
                        repeats.extend(old.map(|old| (old, new)));
                        Part::Slot(new)
                    }
                    None => Part::Constant(store.leaf(term)),
                });
                continue;
            };
            if let Some(item) = items.get(next) {
                pending.extend([(term, next + 1, start), (item, 0, parts.len())]);
                continue;
            }
            let is_constructor = is_constructor(items);
            let constants = parts[start..].iter().map_while(|part| match part {
                Part::Constant(constant) if is_constructor && term.is_ground() => Some(*constant),
                _ => None,
            });
            let constants = Vec::from_iter(constants.take(next));
            if is_constructor && constants.len() == parts.len() - start {
                parts.truncate(start);
                parts.push(Part::Constant(store.composite(&constants)));
            } else {
                parts.push(Part::Composite { length: next, start, is_constructor });
            }
        }
        Pattern { parts, repeats }
    }
}

/// What matching works with.
#[derive(Clone)]
pub(super) struct Matcher {
    pub(super) store: Store,
    pub(super) comparer: Comparer,
    /// What the matches that were left open have needed, each from right to left.
    pub(super) needs: Vec<Need>,
    stack: Vec<Id>,
}

impl Matcher {
    pub(super) fn new(store: Store) -> Matcher {
        Matcher { store, comparer: Comparer::default(), needs: Vec::new(), stack: Vec::new() }
    }

    /// Matches by shape alone, and fills the slots.
    pub(super) fn fit(&mut self, pattern: &Pattern, term: Id, slots: &mut [Id]) -> Answer {
        let (needs_before, mut at) = (self.needs.len(), pattern.parts.len());
        self.stack.clear();
        self.stack.push(term);
        while let Some(term) = self.stack.pop() {
            at -= 1;
            let may_fit = match pattern.parts[at] {
                Part::Slot(slot) => {
                    slots[slot] = term;
                    true
                }
                Part::Constant(constant) => {
                    constant == term
                        || (!self.store.is_ground(term) && self.may_become(term, constant))
                }
                Part::Composite { length, start, .. } => match term.as_hole() {
                    Some(hole) => {
                        self.needs.push(Need::Shape(hole));
                        at = start;
                        true
                    }
                    None => self.store.open(term, length, &mut self.stack),
                },
            };
            if !may_fit {
                self.needs.truncate(needs_before);
                return Answer::No;
            }
        }
        match self.needs.len() {
            count if count == needs_before => Answer::Yes,
            count => Answer::Needs(self.needs[count - 1]),
        }
    }

    /// Matches, and compares the values of a variable that has more than one.
    pub(super) fn matches(&mut self, pattern: &Pattern, term: Id, slots: &mut [Id]) -> Answer {
        self.needs.clear();
        match self.fit(pattern, term, slots) {
            Answer::Yes => self.all_equal(&pattern.repeats, slots),
            answer => answer,
        }
    }

    pub(super) fn all_equal(&mut self, pairs: &[(usize, usize)], slots: &[Id]) -> Answer {
        let mut all = Answer::Yes;
        for &(a, b) in pairs {
            match self.equal(slots[a], slots[b]) {
                Answer::No => return Answer::No,
                answer if all == Answer::Yes => all = answer,
                _ => {}
            }
        }
        all
    }

    pub(super) fn equal(&mut self, left: Id, right: Id) -> Answer {
        self.comparer.equal(&mut self.store, left, right)
    }

    fn may_become(&mut self, term: Id, constant: Id) -> bool {
        if self.equal(term, constant) == Answer::No {
            return false;
        }
        for &(hole, wanted) in &self.comparer.equations {
            let is_large = self.store.is_number(wanted)
                && wanted.as_small_number().is_none_or(|number| number > LARGEST_UNFOLDED);
            self.needs.push(if is_large {
                Need::Equality(hole, wanted)
            } else {
                Need::Shape(hole)
            });
        }
        true
    }
}
