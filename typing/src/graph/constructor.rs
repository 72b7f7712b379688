//! Constructors, and the families that they fall into.

use aleph_syntax::{Atom, Term, View};
use rustc_hash::FxHashMap;

use crate::graph::shape;

/// The outermost layer of a term, without its fields.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Constructor {
    Atom(Atom),
    /// Every character that the type does not list.
    OtherCharacter,
    /// The length counts the head.
    Composite(Head, usize),
}

/// The first item of a composite.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Head {
    Atom(Atom),
    Unit,
    Composite,
    Variable,
}

impl Constructor {
    pub(crate) const ZERO: Constructor = Constructor::Atom(Atom::Z);
    pub(crate) const SUCCESSOR: Constructor = Constructor::Composite(Head::Atom(Atom::S), 2);
    pub(crate) const NIL: Constructor = Constructor::Atom(Atom::NIL);
    pub(crate) const CONS: Constructor = Constructor::Composite(Head::Atom(Atom::CONS), 3);

    /// A variable has none.
    pub(crate) fn of(term: &Term) -> Option<Constructor> {
        let items = match term.view() {
            View::Var(_) => return None,
            View::Atom(atom) => return Some(Constructor::Atom(atom)),
            View::Composite(items) => items,
        };
        let head = match items.first().map(Term::view) {
            Some(View::Atom(atom)) => Head::Atom(atom),
            Some(View::Var(_)) => Head::Variable,
            Some(View::Composite(inner)) if !inner.is_empty() => Head::Composite,
            _ => Head::Unit,
        };
        Some(Constructor::Composite(head, items.len()))
    }

    /// The most general pattern that has it. The other characters have none.
    pub(crate) fn pattern(self) -> Option<Term> {
        let (head, length) = match self {
            Constructor::Atom(atom) => return Some(atom.into()),
            Constructor::OtherCharacter => return None,
            Constructor::Composite(Head::Atom(atom), length) => (atom.into(), length),
            Constructor::Composite(Head::Unit, length) => (Term::UNIT, length),
            Constructor::Composite(_, length) => (shape::hole(), length),
        };
        Some(Term::composite([head].into_iter().chain(shape::holes(length)).take(length)))
    }

    /// Whether one term can have both.
    pub(crate) fn meets(self, other: Constructor) -> bool {
        match (self, other) {
            (Constructor::Composite(a, m), Constructor::Composite(b, n)) => {
                m == n && (a == b || a == Head::Variable || b == Head::Variable)
            }
            _ => self == other,
        }
    }

    /// The atom itself, or the atom at the head.
    pub(crate) fn name(self) -> Option<Atom> {
        match self {
            Constructor::Atom(atom) | Constructor::Composite(Head::Atom(atom), _) => Some(atom),
            _ => None,
        }
    }

    pub(crate) fn is_character(self) -> bool {
        matches!(self, Constructor::Atom(atom) if atom.as_character().is_some())
            || self == Constructor::OtherCharacter
    }

    pub(crate) fn is_garbage(self) -> bool {
        self.name() == Some(Atom::GARBAGE)
    }

    /// `(, a b)`, with at least one field.
    pub(crate) fn is_tuple(self) -> bool {
        matches!(self, Constructor::Composite(Head::Atom(atom), 2..) if atom.name() == ",")
    }
}

/// Constructors that are declared together.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Family {
    /// Those of a named type, by its position in `DataTypes::named`.
    Named(usize),
    /// Those of a run of `data` statements.
    Run(usize),
}

#[derive(Clone, Default)]
pub(crate) struct Families(pub(crate) FxHashMap<Constructor, Family>);

impl Families {
    pub(crate) fn of(&self, constructor: Constructor) -> Option<Family> {
        let is_character = constructor.is_character();
        self.0.get(if is_character { &Constructor::OtherCharacter } else { &constructor }).copied()
    }

    pub(crate) fn without_runs(&self) -> Families {
        let named = self.0.iter().filter(|(_, family)| matches!(family, Family::Named(_)));
        Families(named.map(|(&constructor, &family)| (constructor, family)).collect())
    }

    /// Whether the declarations put these two in different types.
    pub(crate) fn separate(&self, a: Constructor, b: Constructor) -> bool {
        match (self.of(a), self.of(b)) {
            _ if a.meets(b) => false,
            (Some(a), Some(b)) => a != b,
            (Some(one), None) | (None, Some(one)) => matches!(one, Family::Named(_)),
            (None, None) => false,
        }
    }
}
