//! What inference finds.

use std::fmt;
use std::sync::Arc;

use aleph_syntax::{Atom, DefId, Diagnostic, Relation, Span, Term, infix_parts};

use crate::grammar::Grammar;
use crate::pattern;
use crate::store::{Store, Ty};

/// Halting shapes that rules connect. Each overload of a name has its own.
///
/// Prints as the `::` statement that declares it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Isotype {
    /// The name in its first shape: `Sq`, `+`, or `~Go` for a local one.
    pub name: String,
    /// Its first rule.
    pub span: Span,
    /// Whether all its shapes have local names.
    pub is_local: bool,
    /// Whether a `::` statement declares it.
    pub is_annotated: bool,
    /// Its halting shapes. A relation with an infix has two: the left, then the right.
    pub sides: Vec<Side>,
    /// What its parameters, or its overloaded sub-rules, must satisfy.
    pub constraints: Vec<Constraint>,
    /// A `:: type` statement for each inferred name that it mentions.
    pub definitions: Vec<String>,
    /// The rules that connect its shapes, without those that their sub-rules use.
    pub rules: Vec<DefId>,
    pub(crate) unit: usize,
}

/// One halting shape of an isotype.
#[derive(Clone)]
#[non_exhaustive]
pub struct Side {
    /// The shape, with a type in each place: `(Sq Nat ())`.
    pub ty: Term,
    /// The shape as a pattern: `(Sq n ())`.
    pub pattern: Term,
    /// The terms of this side from which a run may stall. With none, every run that ends, halts.
    pub missing: Vec<MissingCase>,
    /// Whether it holds garbage that only a run can make. A run from garbage that was merely drawn
    /// from the grammar may halt outside the other sides.
    pub is_sealed: bool,
    pub(crate) node: (Arc<Store>, Ty),
}

/// Two bodies, with types in them, that must be sides of one isotype: ``a `f` b``.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Constraint {
    /// The left body.
    pub left: Term,
    /// The right body.
    pub right: Term,
}

/// Well-typed terms from which a run may stall.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct MissingCase {
    /// The terms, as a pattern over the side: `(() (S n) 0 +)`.
    pub pattern: Term,
    /// Why.
    pub cause: Cause,
    /// The rule or sub-rule where it would happen, or else the halting pattern.
    pub span: Span,
}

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
}

/// A relation that has no isotype.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Untyped {
    /// As [`Isotype::name`].
    pub name: String,
    /// Its first rule.
    pub span: Span,
    /// As [`Isotype::is_local`].
    pub is_local: bool,
    /// The kind of reason.
    pub why: Why,
    /// The reason, as a phrase.
    pub reason: String,
}

/// The kinds of reason for having no isotype.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Why {
    /// It has a type error.
    IllTyped,
    /// Its terms meet other terms.
    Concurrent,
    /// It does something that the system cannot describe.
    Unsupported,
    /// It uses a relation that has none.
    Depends,
    /// The work limit was reached.
    Limit,
}

/// [`Why`], with the details.
#[derive(Clone)]
pub(crate) enum Obstacle {
    Error(Box<Diagnostic>),
    Concurrent(Span),
    Unsupported(Span, &'static str),
    Depends(usize),
    Limit,
}

impl Isotype {
    /// The shapes alone, with no constraints: ``[a] `Map f` [b]``.
    pub fn signature(&self) -> String {
        signature(&self.sides.iter().map(|side| &side.ty).collect::<Vec<_>>())
    }
}

impl Side {
    /// The bodies of this side. A type variable is any term, and the constraints are left out:
    /// [`Typing::instances`](crate::Typing::instances) meets them.
    pub fn grammar(&self) -> Grammar {
        Grammar::of(&self.node.0, self.node.1).matching(&self.pattern)
    }
}

impl MissingCase {
    /// Whether a body of the side is one of these terms.
    pub fn matches(&self, body: &Term) -> bool {
        pattern::subsumes(&self.pattern, body)
    }
}

impl Cause {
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
        }
    }
}

impl Why {
    /// A stable name, such as `ill-typed`.
    pub fn name(self) -> &'static str {
        match self {
            Why::IllTyped => "ill-typed",
            Why::Concurrent => "concurrent",
            Why::Unsupported => "unsupported",
            Why::Depends => "depends",
            Why::Limit => "limit",
        }
    }
}

pub(crate) fn signature(sides: &[&Term]) -> String {
    match *sides {
        [only] => format!("! {}", only.show().body().hashed()),
        [left, right] if infix_parts(right, left).is_some() => {
            Relation::show(right, left).to_string()
        }
        [left, right] => Relation::show(left, right).to_string(),
        _ => sides
            .iter()
            .map(|side| side.show().body().hashed().to_string())
            .collect::<Vec<_>>()
            .join(" = "),
    }
}

pub(crate) fn statement(signature: &str, constraints: &[Constraint]) -> String {
    let below: String =
        constraints.iter().map(|constraint| format!("\n::     {constraint}.")).collect();
    format!(":: {signature}{}{below}", if constraints.is_empty() { ';' } else { ':' })
}

/// An atom as its own scope writes it.
pub(crate) fn written(name: Atom) -> String {
    if name.scope() == 0 { name.to_string() } else { format!("~{}", name.name()) }
}

impl fmt::Display for Isotype {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&statement(&self.signature(), &self.constraints))
    }
}

impl fmt::Display for Constraint {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&signature(&[&self.left, &self.right]))
    }
}

impl fmt::Display for Cause {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.words().1)
    }
}

impl fmt::Debug for Side {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Side")
            .field("ty", &self.ty)
            .field("missing", &self.missing)
            .finish_non_exhaustive()
    }
}
