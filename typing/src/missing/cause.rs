//! Why a run may stall.

use std::fmt;

use crate::graph::store::{Store, Type};

/// Why a run may stall. Prints as a phrase.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Cause {
    /// No rule moves the term.
    NoRule,
    /// A rule leads to a term that is not halting and that no rule moves.
    DeadEnd,
    /// A sub-rule calls a relation where that has a missing case.
    SubRule,
    /// A sub-rule's result may not match its other side.
    Mismatch,
    /// A sub-rule calls a parameter, or an overload that the caller chooses.
    Parameter,
    /// A copy is consumed, and may differ from the original.
    Unequal,
    /// A rule builds or matches a nested computation.
    Nested,
    /// A rule builds or matches a term that no halting pattern covers.
    NotHalting,
    /// A primitive may fail.
    Primitive,
    /// Rules overlap.
    Ambiguous,
    /// The garbage may not be the kind that the rule leaves.
    Garbage,
    /// A type has no finite value, so it says nothing of the terms that are used in its place.
    NoValue,
    /// A type has a constructor that no halting pattern covers, so terms that use it are no values.
    Undeclared,
}

impl Cause {
    /// What puts every term of a side in doubt, whatever the rules are.
    pub(super) fn of_type(store: &Store, side: Type) -> Option<Cause> {
        let sealed = store.holds_sealed_garbage(side).then_some(Cause::Garbage);
        store.holds_empty_type(side).then_some(Cause::NoValue).or(sealed)
    }

    /// A stable name, such as `no-rule`.
    pub fn name(self) -> &'static str {
        self.words().0
    }

    fn words(self) -> (&'static str, &'static str) {
        match self {
            Cause::NoRule => ("no-rule", "no rule matches"),
            Cause::DeadEnd => ("dead-end", "no rule may match what the rule yields"),
            Cause::SubRule => ("sub-rule", "the sub-rule has a missing case"),
            Cause::Mismatch => ("mismatch", "the sub-rule's result may not match"),
            Cause::Parameter => ("parameter", "the relation that is called may stall"),
            Cause::Unequal => ("unequal", "two values must be equal"),
            Cause::Nested => ("nested", "a nested computation may stall"),
            Cause::NotHalting => ("not-halting", "a term may not be halting"),
            Cause::Primitive => ("primitive", "the primitive may fail"),
            Cause::Ambiguous => ("ambiguous", "rules overlap"),
            Cause::Garbage => ("garbage", "the garbage must be the rule's own"),
            Cause::NoValue => ("no-value", "a type in it has no finite value"),
            Cause::Undeclared => {
                ("undeclared", "no halting pattern covers the constructor, so this is no value")
            }
        }
    }
}

impl fmt::Display for Cause {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.words().1)
    }
}
