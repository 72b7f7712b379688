//! What inference finds for units that call one another, and the record of how.

use std::sync::Arc;

use aleph_syntax::{DefId, Span, Var};

use crate::graph::store::{Store, Type};
use crate::state::call::Call;
use crate::state::region::Place;

pub(crate) struct Solution {
    /// Callees have lower numbers than their callers.
    pub(crate) number: usize,
    pub(crate) store: Arc<Store>,
    pub(crate) members: Vec<Member>,
    pub(crate) constraints: Vec<Call>,
    pub(crate) sites: Vec<Site>,
    pub(crate) firings: Vec<Firing>,
}

/// One member's isotype, whose variables each use may choose afresh.
#[derive(Clone)]
pub(crate) struct Scheme {
    pub(crate) solution: Arc<Solution>,
    pub(crate) member: usize,
}

impl Scheme {
    pub(crate) fn store(&self) -> &Arc<Store> {
        &self.solution.store
    }

    pub(crate) fn sides(&self) -> &[Type] {
        &self.solution.members[self.member].sides
    }

    pub(crate) fn rules(&self) -> &[TypedRule] {
        &self.solution.members[self.member].rules
    }

    pub(crate) fn constraints(&self) -> &[Call] {
        &self.solution.constraints
    }
}

/// One of the units that are inferred together.
#[derive(Clone)]
pub(crate) struct Member {
    pub(crate) unit: usize,
    /// `⟨h⟩` for each halting shape of its region.
    pub(crate) sides: Vec<Type>,
    /// One for each step of the unit.
    pub(crate) rules: Vec<TypedRule>,
    /// What it is checked against, as a position in `Program::annotations`.
    pub(crate) annotation: Option<usize>,
    pub(crate) promise: Option<Promise>,
    /// Whether (class) has seen it.
    pub(crate) has_class: bool,
}

/// What an annotation leaves to be checked at the end.
#[derive(Clone)]
pub(crate) struct Promise {
    pub(crate) span: Span,
    /// The types that it calls `Garbage`.
    pub(crate) garbage: Vec<Type>,
}

/// A rule, with a type for each of its parts.
#[derive(Clone)]
pub(crate) struct TypedRule {
    pub(crate) id: DefId,
    /// A name that is used up and then learnt anew is listed once for each value.
    pub(crate) variables: Vec<(Var, Type)>,
    /// Its inputs, then its outputs.
    pub(crate) ends: Vec<Type>,
    /// One for each of `Rule::sub_rules`.
    pub(crate) parties: Vec<Type>,
    /// The sub-rules by opaque variable, as positions in `Inference::sites`.
    pub(crate) sites: Vec<(Var, usize)>,
    /// Whether it builds or matches a nested computation.
    pub(crate) nests: bool,
}

/// What a sub-rule turned out to call.
#[derive(Clone, Default)]
pub(crate) struct Site {
    pub(crate) callees: Vec<usize>,
    /// For each side of the callee, the types in it, each with the number of alternatives that the
    /// callee was inferred with.
    pub(crate) widths: Vec<Vec<(Type, usize)>>,
}

/// `p ⇝ q`: two reached patterns that one term can match, each a halting shape or a side of a rule.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Link {
    /// The types of `p` and `q`.
    pub types: [Type; 2],
    pub(crate) member: usize,
    pub(crate) from: Place,
    pub(crate) to: Place,
}

impl Link {
    /// Whether `q` is a halting shape.
    pub fn halts(&self) -> bool {
        matches!(self.to, Place::Side(_))
    }
}

/// One use of a rule. The derivation is made of these.
#[derive(Clone)]
pub(crate) struct Firing {
    pub(crate) rule: &'static str,
    pub(crate) on: Subject,
}

/// What a rule fired on.
#[derive(Clone)]
pub(crate) enum Subject {
    /// A member, and one of its sides.
    Shape(usize, usize),
    Member(usize),
    Link(Link),
    Call(Call),
    /// A node, and how many alternatives it had until then.
    Type(Type, usize),
}
