//! Derivations as data, and how they are built, stored and checked.

pub(crate) mod builder;
pub(crate) mod by_reference;
pub(crate) mod json;

use crate::{Checker, Entry, Firings, Refusal, Step, Tables};

/// A claimed proof of `start ↔ end`. [`Tables::check`] decides it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Derivation {
    /// Its terms take the ids from 0 up, in order, each copy its own.
    pub start: Vec<Entry>,
    /// Joined by (trans).
    pub steps: Vec<Step>,
    /// A bag: the order does not matter.
    pub end: Vec<Entry>,
}

impl Tables<'_> {
    /// Checks every step of a derivation, and that it ends where it says.
    pub fn check(&self, derivation: &Derivation) -> Result<Firings, Refusal> {
        let mut checker = Checker::new(self, &derivation.start)?;
        derivation.steps.iter().try_for_each(|step| checker.step(step))?;
        checker.finish(&derivation.end)
    }
}
