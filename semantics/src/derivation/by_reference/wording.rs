//! The reference's refusals, in words.

use super::bindings::{plain, value, variable};
use super::{ByReference, Named, Objection};
use crate::reference::Brackets::{Round, Square};
use crate::reference::{self, Context, MAX_DEPTH, MAX_SIZE, Member, Placed, Refused};
use crate::{Action, Refusal, Step, Unmet};

/// The most bindings of a mediator that are shown.
const MAX_SHOWN: usize = 8;

impl ByReference<'_> {
    pub(super) fn refusal(&self, step: &Step, objection: Objection) -> Refusal {
        let unmet = match (step.action, objection) {
            (Action::InstComp { definition, .. }, Objection::Refused(Refused(unmet)))
                if unmet == [reference::Unmet::NotInProgram] =>
            {
                Unmet::NoSuchRule(definition)
            }
            (_, objection) => objection.into_unmet(),
        };
        let ids = [step.action.term(), step.action.mediator()].into_iter().flatten();
        let found = ids.filter_map(|id| Some(format!("{id} = {}", shown(self.named.get(&id)?))));
        let rule = Some((step.action.rule(), step.way));
        Refusal { step: self.firings.steps(), rule, unmet, found: found.collect() }
    }
}

impl Objection {
    /// A refusal of the start or the end.
    pub(super) fn outside_steps(self, step: u64) -> Refusal {
        Refusal { step, rule: None, unmet: self.into_unmet(), found: Box::default() }
    }

    fn into_unmet(self) -> Unmet {
        use reference::Unmet::{NoImplicitDup, TooLarge, UnknownPrimitive};
        let unmet = match self {
            Objection::Misnamed(unmet) => return unmet,
            Objection::Refused(Refused(unmet)) => unmet,
        };
        let text = unmet.iter().map(|&it| words(it)).collect::<Vec<_>>().join("; and ").into();
        match unmet[..] {
            [TooLarge | UnknownPrimitive] => Unmet::BeyondReference(text),
            [NoImplicitDup, ..] => Unmet::NoImplicitDup,
            _ => Unmet::Reference(text),
        }
    }
}

fn words(unmet: reference::Unmet) -> String {
    use reference::Unmet::*;
    let text = match unmet {
        StatesDiffer => "what the step acts on is not that side of the rule",
        NotInProgram => "P ⊢ δ fails: the definition is not in force",
        NotRound => "the rule needs an unmarked composite, (…)",
        NotSquare => "the rule needs a marked composite, […]",
        NoSuchItem => return Unmet::NoSuchItem.to_string(),
        InputsRemain => return Unmet::InputsRemain.to_string(),
        InputsMatched => "I′ is not empty",
        BindingsRemain => "B is not empty",
        GammaNotEmpty => return Unmet::GammaNotEmpty.to_string(),
        NotAnInput => "π ∈ I fails: the party has matched already",
        NotASubRule => "π ∈ R fails",
        Unbound => "B lacks a binding that the step needs",
        NotInGamma => return Unmet::NotInGamma.to_string(),
        LocalContext => return Unmet::LocalContext.to_string(),
        AtomsDiffer => "t ∼ π fails: the term lacks an atom of the pattern",
        NotComposite => "t ∼ π fails: the term has an atom where the pattern has a composite",
        NestedUnmarked => "t ∼ π fails: a nested composite is not marked as halting",
        LengthsDiffer => "t ∼ π fails: two composites differ in length",
        OtherSlot => "x:t ∼ π fails: the term is not in that sub-rule's slot",
        NotTopLevel => "x:t ∼ π fails: the context is not a top-level one",
        StrayBindings => return Unmet::StrayBindings.to_string(),
        FalseMark => "a composite would be marked, but no halting pattern matches it",
        InAHole => return Unmet::NotTopLevel.to_string(),
        NoImplicitDup => return Unmet::NoImplicitDup.to_string(),
        IsMagic => return Unmet::Magic.to_string(),
        NotMagic => return Unmet::NotMagic.to_string(),
        StillRunning => "an argument of the primitive is not halting throughout",
        OutsideDomain => "the primitive takes no such arguments, or cannot read that file",
        NotGround => return Unmet::NotGround.to_string(),
        WrongStart => "the steps do not start from the bag that the derivation claims",
        NotAtRest => return Unmet::NotAtRest.to_string(),
        WrongEnd => return Unmet::WrongEnd.to_string(),
        UnknownPrimitive => "the reference knows only the built-in primitives and `lattice.walk`",
        TooLarge => {
            return format!(
                "the reference takes states and definitions of at most {MAX_DEPTH} levels and \
                 {MAX_SIZE} parts, where the number n has n levels"
            );
        }
    };
    text.to_owned()
}

fn shown(named: &Named) -> String {
    if let Member::Term(Placed { x, t }) = &named.member {
        let x = match x {
            Context::Top(label) => plain(label).show().brief().to_string(),
            Context::Slot(beta) => beta.to_string(),
            Context::Hole { .. } => "(… • …)".to_owned(),
        };
        let body = plain(t);
        return match t.brackets() {
            Some(Round) => format!("{x}:({})", body.show().body().brief()),
            Some(Square) => format!("{x}:[{}]", body.show().body().brief()),
            None => format!("{x}:{body}"),
        };
    }
    let Some(notes) = &named.notes else { return String::new() };
    let bindings = notes.bindings.iter().take(MAX_SHOWN).map(|binding| match value(binding) {
        Some(t) => format!(", {}↦{}", variable(binding), t.show().brief()),
        None => format!(", {}↦…", variable(binding)),
    });
    let more = if notes.bindings.len() > MAX_SHOWN { ", …" } else { "" };
    format!("⟨definition {}{}{more}⟩", notes.definition.0, bindings.collect::<String>())
}
