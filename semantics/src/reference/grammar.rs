//! What programs and states are made of. Two values are equal if they are spelt alike.

use std::rc::Rc;

use aleph_syntax::{Atom, Var};

use super::Bag;

/// `τ ::= atom | var | (τ*)`
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Pattern {
    Atom(Atom),
    Var(Var),
    Composite(Rc<[Pattern]>),
}

/// `π ::= τ:τ* | var′:τ*`. The string `τ*` is held as one composite pattern.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Party {
    pub(crate) context: ContextPattern,
    pub(crate) body: Pattern,
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum ContextPattern {
    /// `τ`
    Top(Pattern),
    /// `var′` in `I` or `O`.
    Opaque(Var),
    /// `var′` in `R`.
    Slot(Var),
}

/// `δ ::= {π*} = {π*}: π.* | ! τ`
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Definition {
    Rule(Rule),
    Halting(Pattern),
}

/// `I = O: R`
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Rule {
    pub(crate) inputs: Bag<Party>,
    pub(crate) outputs: Bag<Party>,
    pub(crate) sub_rules: Bag<Party>,
    pub(crate) magic: Magic,
}

/// Ours: the name of the primitive, if any, that takes a rule's input side to its output side.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Magic {
    None,
    /// `f`
    Apply(Rc<str>),
    /// `f⁻¹`
    Undo(Rc<str>),
}

/// A physical term. A number is a chain of `S` that ends in `Z`.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Term {
    Atom(Atom),
    Composite(Brackets, Rc<[Term]>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Brackets {
    /// `(…)`
    Round,
    /// `[…]`: the mark of a halting term.
    Square,
}

/// The `x` of `x:t`.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Context {
    /// A top-level context, such as `Free`.
    Top(Term),
    /// An opaque variable of a sub-rule, as `β` is in the paper's worked addition.
    Slot(Var),
    /// `c:(l • r)` or `c:[l • r]`
    Hole { c: Rc<Context>, brackets: Brackets, l: Rc<[Term]>, r: Rc<[Term]> },
}

/// `x:t`
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Placed {
    pub(crate) x: Context,
    pub(crate) t: Term,
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Binding {
    /// `v ↦ t`
    Ordinary(Var, Term),
    /// `λ ↦ γ`
    Opaque(Var, Context),
}

/// `⟨I I′ B R Γ O⟩`
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Mediator {
    /// `I`
    pub(crate) unmatched: Bag<Party>,
    /// `I′`
    pub(crate) matched: Bag<Party>,
    /// `B`
    pub(crate) bindings: Bag<Binding>,
    /// `R`
    pub(crate) sub_rules: Bag<Party>,
    /// `Γ`
    pub(crate) gamma: Bag<Member>,
    /// `O`
    pub(crate) outputs: Bag<Party>,
    pub(crate) magic: Magic,
}

/// A state is a bag of these.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Member {
    /// `x:t`
    Term(Placed),
    /// `⟨τ⟩`
    Halting(Pattern),
    /// `⟨I I′ B R Γ O⟩`
    Mediator(Rc<Mediator>),
}

impl Term {
    /// An atom has none.
    pub(crate) fn brackets(&self) -> Option<Brackets> {
        if let Term::Composite(brackets, _) = self { Some(*brackets) } else { None }
    }

    /// An atom has none.
    pub(crate) fn items(&self) -> &[Term] {
        if let Term::Composite(_, items) = self { items } else { &[] }
    }

    /// `[t]`. An atom takes no mark.
    pub(crate) fn marked(&self) -> Term {
        match self {
            Term::Atom(_) => self.clone(),
            Term::Composite(_, items) => Term::Composite(Brackets::Square, items.clone()),
        }
    }
}

impl Magic {
    /// What it is once the two sides have changed places.
    pub(crate) fn inverse(&self) -> Magic {
        match self.clone() {
            Magic::None => Magic::None,
            Magic::Apply(f) => Magic::Undo(f),
            Magic::Undo(f) => Magic::Apply(f),
        }
    }
}

impl From<&Placed> for Member {
    fn from(xt: &Placed) -> Member {
        Member::Term(xt.clone())
    }
}

impl From<&Mediator> for Member {
    fn from(m: &Mediator) -> Member {
        Member::Mediator(Rc::new(m.clone()))
    }
}
