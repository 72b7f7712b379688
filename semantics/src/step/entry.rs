//! The members of the bags that a derivation starts from and ends in.

use std::fmt;

use aleph_syntax::{Bag, Term};
use serde::{Deserialize, Serialize};

/// Copies of one term in a top-level context. It holds no halting marks.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Entry {
    /// How many.
    pub count: u64,
    /// The context.
    pub context: Term,
    /// The term, with its outer brackets.
    pub body: Term,
}

impl Entry {
    /// Copies of `context:body`.
    pub fn new(count: u64, context: Term, body: Term) -> Entry {
        Entry { count, context, body }
    }

    /// One term in the context `()`.
    pub fn alone(body: Term) -> Entry {
        Entry::new(1, Term::UNIT, body)
    }

    /// The entries of a parsed bag.
    pub fn of_bag(bag: &Bag) -> Vec<Entry> {
        bag.entries.iter().map(|e| Entry::new(e.count, e.context.clone(), e.body.clone())).collect()
    }
}

/// As in a bag, `2 * Free| A 1`, with long terms cut short.
impl fmt::Display for Entry {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.count != 1 {
            write!(f, "{} * ", self.count)?;
        }
        write!(f, "{}| {}", self.context.show().brief(), self.body.show().body().brief())
    }
}
