//! Why the tables refuse a derivation.

use std::fmt;
use std::mem::ManuallyDrop;

use aleph_syntax::{DefId, Term, Var};

use super::checker::{MAX_ITEMS, MAX_TERMS};
use crate::{Id, RuleName, Way};

/// The place where a derivation goes wrong, and the premise that fails there.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub struct Refusal {
    /// How many steps were accepted before it.
    pub step: u64,
    /// The rule of the refused step. There is none if the fault is in the start or the end.
    pub rule: Option<(RuleName, Way)>,
    /// What does not hold.
    pub unmet: Unmet,
    /// What the step acted on, in the paper's notation, one to a line.
    pub found: Box<[String]>,
}

/// A premise that does not hold. Its text says which.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "its text explains each")]
pub enum Unmet {
    #[error("nothing has the id {0}")]
    Absent(Id),
    #[error("what the step names is not all in one bag")]
    Apart,
    #[error("the focus is an atom, and no rule acts on one")]
    Atom,
    #[error("{0}")]
    BeyondReference(Box<str>),
    #[error("x:t ∼ π fails: the context does not match")]
    ContextMismatch,
    #[error("the step states a value that `{0}` does not have here")]
    FalseClaim(Var),
    #[error("the tables read files of at most 16 MiB")]
    FileTooLarge,
    #[error("Γ is not empty")]
    GammaNotEmpty,
    #[error("the id {0} is in use")]
    IdInUse(Id),
    #[error("the id {0} is far above those in use; count from 0")]
    IdTooLarge(Id),
    #[error("I is not empty: a party has yet to match")]
    InputsRemain,
    #[error("x ∉ var′ fails: the term sits in a sub-rule's own slot")]
    LocalContext,
    #[error("a `magic` rule turns round by (prim) alone")]
    Magic,
    #[error("the term is marked as halting, and must not be")]
    Marked,
    #[error("t ∼ π fails: the term does not match the pattern")]
    Mismatch,
    #[error("(dup) is a rule only with implicit duplication")]
    NoImplicitDup,
    #[error("P ⊢ (! τ) fails: definition {} is not a halting pattern", .0.0)]
    NoSuchHaltingPattern(DefId),
    #[error("the context is not a hole of that kind at that position")]
    NoSuchHole,
    #[error("the composite has no item at that position")]
    NoSuchItem,
    #[error("the rule has no party {0} there")]
    NoSuchParty(u32),
    #[error("P ⊢ (I = O: R) fails: definition {} is not a rule in force", .0.0)]
    NoSuchRule(DefId),
    #[error("B does not hold two equal bindings of `{0}`")]
    NoTwin(Var),
    #[error("{0} is not the mediator of a halting pattern")]
    NotAHaltingMediator(Id),
    #[error("{0} is not the mediator of a rule")]
    NotAMediator(Id),
    #[error("{0} is not a term")]
    NotATerm(Id),
    #[error("a mediator is left, or a hole is open, at the end")]
    NotAtRest,
    #[error("I′, B and Γ are not all empty")]
    NotEmpty,
    #[error("a term of the bag holds a variable")]
    NotGround,
    #[error("`{}` would be marked, but no halting pattern matches it", .0.show().brief())]
    NotHalting(Term),
    #[error("the term is not in the mediator's Γ")]
    NotInGamma,
    #[error("the rule is not bound to a primitive")]
    NotMagic,
    #[error("the term sits in a hole, and only a whole term may cross")]
    NotTopLevel,
    #[error("the mediator belongs to another definition")]
    OtherDefinition,
    #[error("π ∈ I fails: party {0} has matched already")]
    PartyMatched(u32),
    #[error("π ∈ I′ fails: party {0} has not matched")]
    PartyUnmatched(u32),
    #[error("the primitive does not apply: {0}")]
    Primitive(Box<str>),
    #[error("{0}")]
    Reference(Box<str>),
    #[error("the receiver of the steps asked to stop")]
    Stopped,
    #[error("B does not hold exactly the bindings of the parties matched so far")]
    StrayBindings,
    #[error("a derivation starts from at most {MAX_TERMS} terms, of {MAX_ITEMS} items in all")]
    TooManyTerms,
    #[error("the mediator is turned round; (rev₁) must come first")]
    TurnedRound,
    #[error("B has no binding of `{0}`")]
    Unbound(Var),
    #[error("the term is not marked as halting")]
    Unmarked,
    #[error("the steps do not end in the bag that the derivation claims")]
    WrongEnd,
}

impl Unmet {
    /// Whether this is a limit of the checker, so that the derivation is undecided and not wrong.
    pub fn is_limit(&self) -> bool {
        matches!(self, Unmet::BeyondReference(_) | Unmet::FileTooLarge | Unmet::TooManyTerms)
    }
}

pub(crate) type Met<T = ()> = Result<T, Unmet>;

#[inline(always)]
pub(crate) fn premise(holds: bool, otherwise: Unmet) -> Met {
    // No caller's reason owns memory, yet dropping one would be a call at every premise.
    debug_assert!(!matches!(otherwise, Unmet::NotHalting(_) | Unmet::Primitive(_)));
    let otherwise = ManuallyDrop::new(otherwise);
    if holds { Ok(()) } else { Err(ManuallyDrop::into_inner(otherwise)) }
}

/// A premise that something exists. The same goes for the reason as in [`premise`].
#[inline(always)]
pub(crate) fn exists<T>(found: Option<T>, otherwise: Unmet) -> Met<T> {
    premise(found.is_some(), otherwise).map(|()| found.expect("the premise holds"))
}

impl fmt::Display for Refusal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some((rule, way)) = self.rule {
            let way = if way == Way::Backward { " in reverse" } else { "" };
            write!(f, "step {}, ({rule}){way}: ", self.step + 1)?;
        }
        self.unmet.fmt(f)?;
        self.found.iter().try_for_each(|line| write!(f, "\n  {line}"))
    }
}
