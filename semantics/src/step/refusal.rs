//! Why the tables refuse a derivation.

use std::fmt;
use std::mem::ManuallyDrop;

use aleph_syntax::{DefId, Term, Var};

use super::checker::{MAX_ITEMS, MAX_TERMS};
use crate::{Id, RuleName, Way};

/// The place where a derivation goes wrong, and the premise that fails there.
#[derive(Clone, Debug, PartialEq, Eq)]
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
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
#[allow(missing_docs, reason = "`Display` explains each")]
pub enum Unmet {
    Absent(Id),
    Apart,
    Atom,
    BeyondReference(Box<str>),
    ContextMismatch,
    FalseClaim(Var),
    FileTooLarge,
    GammaNotEmpty,
    IdInUse(Id),
    IdTooLarge(Id),
    InputsRemain,
    LocalContext,
    Magic,
    Marked,
    Mismatch,
    NoImplicitDup,
    NoSuchHaltingPattern(DefId),
    NoSuchHole,
    NoSuchItem,
    NoSuchParty(u32),
    NoSuchRule(DefId),
    NoTwin(Var),
    NotAHaltingMediator(Id),
    NotAMediator(Id),
    NotATerm(Id),
    NotAtRest,
    NotEmpty,
    NotGround,
    NotHalting(Term),
    NotInGamma,
    NotMagic,
    NotTopLevel,
    OtherDefinition,
    PartyMatched(u32),
    PartyUnmatched(u32),
    Primitive(Box<str>),
    Reference(Box<str>),
    Stopped,
    StrayBindings,
    TooManyTerms,
    TurnedRound,
    Unbound(Var),
    Unmarked,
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

impl fmt::Display for Unmet {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        use Unmet::*;
        match self {
            Absent(id) => write!(f, "nothing has the id {id}"),
            Apart => f.write_str("what the step names is not all in one bag"),
            Atom => f.write_str("the focus is an atom, and no rule acts on one"),
            BeyondReference(why) | Reference(why) => f.write_str(why),
            ContextMismatch => f.write_str("x:t ∼ π fails: the context does not match"),
            FalseClaim(v) => write!(f, "the step states a value that `{v}` does not have here"),
            FileTooLarge => f.write_str("the tables read files of at most 16 MiB"),
            GammaNotEmpty => f.write_str("Γ is not empty"),
            IdInUse(id) => write!(f, "the id {id} is in use"),
            IdTooLarge(id) => write!(f, "the id {id} is far above those in use; count from 0"),
            InputsRemain => f.write_str("I is not empty: a party has yet to match"),
            LocalContext => f.write_str("x ∉ var′ fails: the term sits in a sub-rule's own slot"),
            Magic => f.write_str("a `magic` rule turns round by (prim) alone"),
            Marked => f.write_str("the term is marked as halting, and must not be"),
            Mismatch => f.write_str("t ∼ π fails: the term does not match the pattern"),
            NoImplicitDup => f.write_str("(dup) is a rule only with implicit duplication"),
            NoSuchHaltingPattern(DefId(n)) => {
                write!(f, "P ⊢ (! τ) fails: definition {n} is not a halting pattern")
            }
            NoSuchHole => f.write_str("the context is not a hole of that kind at that position"),
            NoSuchItem => f.write_str("the composite has no item at that position"),
            NoSuchParty(n) => write!(f, "the rule has no party {n} there"),
            NoSuchRule(DefId(n)) => {
                write!(f, "P ⊢ (I = O: R) fails: definition {n} is not a rule in force")
            }
            NoTwin(v) => write!(f, "B does not hold two equal bindings of `{v}`"),
            NotAHaltingMediator(id) => write!(f, "{id} is not the mediator of a halting pattern"),
            NotAMediator(id) => write!(f, "{id} is not the mediator of a rule"),
            NotATerm(id) => write!(f, "{id} is not a term"),
            NotAtRest => f.write_str("a mediator is left, or a hole is open, at the end"),
            NotEmpty => f.write_str("I′, B and Γ are not all empty"),
            NotGround => f.write_str("a term of the bag holds a variable"),
            NotHalting(term) => {
                write!(
                    f,
                    "`{}` would be marked, but no halting pattern matches it",
                    term.show().brief()
                )
            }
            NotInGamma => f.write_str("the term is not in the mediator's Γ"),
            NotMagic => f.write_str("the rule is not bound to a primitive"),
            NotTopLevel => f.write_str("the term sits in a hole, and only a whole term may cross"),
            OtherDefinition => f.write_str("the mediator belongs to another definition"),
            PartyMatched(n) => write!(f, "π ∈ I fails: party {n} has matched already"),
            PartyUnmatched(n) => write!(f, "π ∈ I′ fails: party {n} has not matched"),
            Primitive(why) => write!(f, "the primitive does not apply: {why}"),
            Stopped => f.write_str("the receiver of the steps asked to stop"),
            StrayBindings => {
                f.write_str("B does not hold exactly the bindings of the parties matched so far")
            }
            TooManyTerms => {
                write!(
                    f,
                    "a derivation starts from at most {MAX_TERMS} terms, of {MAX_ITEMS} items in all"
                )
            }
            TurnedRound => f.write_str("the mediator is turned round; (rev₁) must come first"),
            Unbound(v) => write!(f, "B has no binding of `{v}`"),
            Unmarked => f.write_str("the term is not marked as halting"),
            WrongEnd => f.write_str("the steps do not end in the bag that the derivation claims"),
        }
    }
}

impl std::error::Error for Refusal {}

impl std::error::Error for Unmet {}
