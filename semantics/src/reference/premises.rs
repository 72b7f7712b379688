//! Premises, and their names.

/// A premise that does not hold. Each is explained by the line that uses it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Unmet {
    // The paper's, in `transitions`. Our side conditions use some of these names again.
    StatesDiffer,
    NotInProgram,
    NotRound,
    NotSquare,
    NoSuchItem,
    InputsRemain,
    InputsMatched,
    BindingsRemain,
    GammaNotEmpty,
    NotAnInput,
    NotASubRule,
    Unbound,
    NotInGamma,
    LocalContext,
    // The paper's, in `unification`.
    AtomsDiffer,
    NotComposite,
    NestedUnmarked,
    LengthsDiffer,
    // Ours.
    OtherSlot,
    NotTopLevel,
    StrayBindings,
    FalseMark,
    InAHole,
    NoImplicitDup,
    IsMagic,
    NotMagic,
    StillRunning,
    OutsideDomain,
    NotGround,
    WrongStart,
    NotAtRest,
    WrongEnd,
    // Not premises but limits, which leave a derivation undecided.
    TooLarge,
    UnknownPrimitive,
}

/// The premises of one rule that do not hold.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Refused(pub(crate) Vec<Unmet>);

pub(super) type Met<T = ()> = Result<T, Unmet>;

pub(super) fn premise(holds: bool, otherwise: Unmet) -> Met {
    if holds { Ok(()) } else { Err(otherwise) }
}

/// The premise that a value was found.
pub(super) fn exists<T>(found: &Met<T>) -> Met {
    found.as_ref().map(|_| ()).map_err(|unmet| *unmet)
}

/// `p₁ ∧ … ∧ pₙ ⟹`
pub(super) fn given(premises: impl IntoIterator<Item = Met>) -> Result<(), Refused> {
    let unmet: Vec<Unmet> = premises.into_iter().filter_map(Result::err).collect();
    if unmet.is_empty() { Ok(()) } else { Err(Refused(unmet)) }
}

impl From<Unmet> for Refused {
    fn from(unmet: Unmet) -> Refused {
        Refused(vec![unmet])
    }
}
