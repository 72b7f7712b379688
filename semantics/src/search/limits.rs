//! What bounds a search.

use std::fmt;

use serde::Serialize;

/// The bounds of one exploration.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Limits {
    /// The most states to keep, those with a live mediator included.
    pub states: usize,
    /// The most work to do, sub-rules included. A unit is about one node visited or stored.
    pub work: u64,
}

impl Default for Limits {
    fn default() -> Limits {
        Limits { states: 1_000_000, work: 100_000_000 }
    }
}

impl Limits {
    /// Sets the most states.
    pub fn states(self, states: usize) -> Limits {
        Limits { states, ..self }
    }

    /// Sets the most work.
    pub fn work(self, work: u64) -> Limits {
        Limits { work, ..self }
    }
}

/// The bound that stopped a search or a walk, with its value.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(tag = "name", content = "value", rename_all = "snake_case")]
#[non_exhaustive]
pub enum Limit {
    /// [`Limits::states`].
    States(usize),
    /// [`Limits::work`].
    Work(u64),
    /// The distinct terms that a walk may remember.
    Terms(usize),
    /// The terms that a bag may start with, counting copies. This one is fixed.
    Copies(u64),
    /// The bytes that a walk may spend on the terms that it remembers.
    Memory(u64),
    /// The rule with this [number](aleph_syntax::DefId) could take or let go of only some parties
    /// of a side, to some effect. The search moves whole sides, so it may have missed states.
    PartialSide(u32),
    /// The rule with this number can [rerun](super::Exploration::rerun) a sub-rule that meets other
    /// terms, further than the search follows. It may have missed states.
    Rerun(u32),
}

impl fmt::Display for Limit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Limit::States(n) => write!(f, "the limit of {n} states"),
            Limit::Work(n) => write!(f, "the limit of {n} units of work"),
            Limit::Terms(n) => write!(f, "the limit of {n} distinct terms"),
            Limit::Copies(n) => write!(f, "the limit of {n} terms in a bag"),
            Limit::Memory(n) if n % (1 << 20) == 0 => {
                write!(f, "the limit of {}M of memory", n >> 20)
            }
            Limit::Memory(n) => write!(f, "the limit of {n} bytes of memory"),
            Limit::PartialSide(_) => write!(f, "a rule that can act on part of a side"),
            Limit::Rerun(_) => {
                write!(f, "a rule that can hold two results of its sub-rules at once")
            }
        }
    }
}

impl std::error::Error for Limit {}

/// The work that is left.
pub(crate) struct Budget {
    left: u64,
    given: u64,
}

impl Budget {
    /// The price of trying a match or passing through a state.
    pub(crate) const VISIT: u64 = 10;
    /// The price of what is kept to the end, such as an offer or a state of a sub-computation.
    pub(crate) const KEEP: u64 = 100;
    /// The price of one step of a derivation.
    pub(crate) const STEP: u64 = 20;

    pub(crate) fn new(work: u64) -> Budget {
        Budget { left: work, given: work }
    }

    pub(crate) fn spend(&mut self, work: u64) -> Result<(), Limit> {
        self.left = self.left.checked_sub(work).ok_or(Limit::Work(self.given))?;
        Ok(())
    }

    pub(crate) fn given(&self) -> u64 {
        self.given
    }

    pub(crate) fn refill(&mut self) {
        self.left = self.given;
    }
}
