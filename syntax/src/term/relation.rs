//! Relations outside definitions: queries, laws and type annotations are made of them.

use crate::{Atom, Span, Term, Var};

/// Two bodies, from `s = t` or from ``xs `f` ys``, which is `f xs () = () ys f`.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Relation {
    /// The left body.
    pub left: Term,
    /// The right body.
    pub right: Term,
    /// Where it was written.
    pub span: Span,
}

/// A statement that starts with `::`. Types are written as terms.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Annotation {
    /// ``:: Nat `Sq` Nat;``, or with a colon and constraints such as ``:: a `f` b.`` below it.
    Isotype {
        /// The two halting shapes.
        relation: Relation,
        /// What its parameters must satisfy.
        constraints: Vec<Relation>,
    },
    /// ``:: class a a `+` a a;``: the shape that every overload must take.
    Class(Relation),
    /// `:: type Tree a = Leaf | (Node (Tree a) a (Tree a));`
    Type {
        /// The name that it declares.
        name: Atom,
        /// Its parameters.
        parameters: Vec<Var>,
        /// The shapes of its values.
        alternatives: Vec<Term>,
        /// The whole statement.
        span: Span,
    },
}

/// Splits `f xs ()` and `() ys f` into `(xs, f, ys)`, if the two bodies have that shape.
pub fn infix_parts<'a>(
    left: &'a Term,
    right: &'a Term,
) -> Option<(&'a [Term], &'a Term, &'a [Term])> {
    match (left.stored_items()?, right.stored_items()?) {
        ([infix, xs @ .., end], [start, ys @ .., again])
            if infix == again && *end == Term::UNIT && *start == Term::UNIT =>
        {
            Some((xs, infix, ys))
        }
        _ => None,
    }
}
