//! One step of a derivation, as data.

use std::fmt;

use aleph_syntax::{DefId, Term, Var};
use serde::{Deserialize, Serialize};

use crate::RuleName;

/// One use of one rule of the tables.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Step {
    /// The rule, and what it acts on.
    pub action: Action,
    /// Which side of the rule's `↔` the state is on before the step.
    pub way: Way,
    /// Claims about `b`, in (inp), (sub₁) and (dup). Each one given is checked. They also choose,
    /// where `B` holds several values of a variable; otherwise the latest is taken.
    pub bindings: Vec<(Var, Term)>,
}

/// A rule of the tables, and the terms and mediators that it acts on.
///
/// They must all be in one bag: the top level, or the Γ of a mediator. That is the use of (ext) and
/// (sub₃). Where a step creates something, its [`Id`] must be unused.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the fields are named for what they are")]
pub enum Action {
    /// Changes nothing.
    Refl,
    /// Creates the mediator of a rule, at the top level or `within` the Γ of another.
    InstComp { definition: DefId, mediator: Id, within: Option<Id> },
    /// Creates the mediator of a halting pattern.
    InstHalt { definition: DefId, mediator: Id, within: Option<Id> },
    /// Moves the focus to an item, counted from 0, of an unmarked composite.
    Ohc1 { term: Id, position: u32 },
    /// Moves the focus to an item of a marked composite.
    Ohc2 { term: Id, position: u32 },
    /// Marks a term as halting.
    Term { term: Id, mediator: Id },
    /// Turns an empty mediator round.
    Rev1 { mediator: Id },
    /// Turns a mediator round once every party has matched.
    Rev2 { mediator: Id },
    /// Takes in a term as a party, counted from 0, of the side that the mediator faces.
    Inp { mediator: Id, party: u32, term: Id },
    /// Creates a term in Γ from a party of `R`, counted from 0.
    Sub1 { mediator: Id, sub_rule: u32, term: Id },
    /// Lets a term out of Γ.
    Sub2 { mediator: Id, term: Id },
    /// Copies a binding.
    Dup { mediator: Id, variable: Var },
    /// Takes the place of (rev₂) in a `magic` rule, and applies its primitive.
    Prim { mediator: Id },
}

/// A direction, of a rule of the tables or of a program.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Way {
    /// From the left side to the right, as written.
    Forward,
    /// From the right side to the left.
    Backward,
}

/// The name of a term or a mediator within a derivation. It is free again once its bearer is gone.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct Id(pub u32);

impl Step {
    /// A step with no claims about bindings.
    #[inline(always)]
    pub fn new(action: Action, way: Way) -> Step {
        Step { action, way, bindings: Vec::new() }
    }

    /// The step that undoes this one.
    pub fn reversed(&self) -> Step {
        super::fast_rules::symm(self)
    }
}

impl Action {
    /// The rule's name.
    #[inline(always)]
    pub fn rule(self) -> RuleName {
        match self {
            Action::Refl => RuleName::Refl,
            Action::InstComp { .. } => RuleName::InstComp,
            Action::InstHalt { .. } => RuleName::InstHalt,
            Action::Ohc1 { .. } => RuleName::Ohc1,
            Action::Ohc2 { .. } => RuleName::Ohc2,
            Action::Term { .. } => RuleName::Term,
            Action::Rev1 { .. } => RuleName::Rev1,
            Action::Rev2 { .. } => RuleName::Rev2,
            Action::Inp { .. } => RuleName::Inp,
            Action::Sub1 { .. } => RuleName::Sub1,
            Action::Sub2 { .. } => RuleName::Sub2,
            Action::Dup { .. } => RuleName::Dup,
            Action::Prim { .. } => RuleName::Prim,
        }
    }

    #[inline(always)]
    pub(crate) fn term(self) -> Option<Id> {
        match self {
            Action::Ohc1 { term, .. }
            | Action::Ohc2 { term, .. }
            | Action::Term { term, .. }
            | Action::Inp { term, .. }
            | Action::Sub1 { term, .. }
            | Action::Sub2 { term, .. } => Some(term),
            _ => None,
        }
    }

    #[inline(always)]
    pub(crate) fn mediator(self) -> Option<Id> {
        match self {
            Action::Refl | Action::Ohc1 { .. } | Action::Ohc2 { .. } => None,
            Action::InstComp { mediator, .. }
            | Action::InstHalt { mediator, .. }
            | Action::Term { mediator, .. }
            | Action::Rev1 { mediator }
            | Action::Rev2 { mediator }
            | Action::Inp { mediator, .. }
            | Action::Sub1 { mediator, .. }
            | Action::Sub2 { mediator, .. }
            | Action::Dup { mediator, .. }
            | Action::Prim { mediator } => Some(mediator),
        }
    }

    /// Whether the rule's statement has a `b`.
    #[inline(always)]
    pub(crate) fn binds(self) -> bool {
        matches!(self, Action::Inp { .. } | Action::Sub1 { .. } | Action::Dup { .. })
    }
}

impl Way {
    /// The other direction.
    #[inline]
    pub fn reversed(self) -> Way {
        match self {
            Way::Forward => Way::Backward,
            Way::Backward => Way::Forward,
        }
    }
}

impl fmt::Display for Id {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "#{}", self.0)
    }
}
