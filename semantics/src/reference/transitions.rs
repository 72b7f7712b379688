//! The paper's summary of the semantics, in its order, and then (dup) and our (prim).
//!
//! A rule takes its left side. Its premises are those before the paper's `⟹`, and whatever the
//! shape of that left side demands. Each `side_condition` is ours. `given` tests them all, so a
//! premise about a `b` that may not exist reads `b.iter().all(…)`, beside `exists(&b)`.

use std::rc::Rc;

use super::Brackets::{Round, Square};
use super::Unmet::*;
use super::premises::{exists, given, premise};
use super::side_conditions::binds_exactly_what_matched;
use super::unification::{unify_body, unify_party};
use super::{
    Bag, Binding, Brackets, Calculus, Context, Definition, Magic, Mediator, Member, Party, Pattern,
    Placed, Refused, Rule, Term,
};

/// `S ↔ T`. Its fields are private, so only the rules in this file can make one.
#[derive(Clone, Debug)]
pub(crate) struct Transition {
    left: Bag<Member>,
    right: Bag<Member>,
}

impl Transition {
    pub(crate) fn left(&self) -> &Bag<Member> {
        &self.left
    }

    pub(crate) fn right(&self) -> &Bag<Member> {
        &self.right
    }
}

type Derived = Result<Transition, Refused>;

/// `{left…} ↔ {right…}`
fn between<const L: usize, const R: usize>(left: [Member; L], right: [Member; R]) -> Transition {
    Transition { left: Bag::from_iter(left), right: Bag::from_iter(right) }
}

/// (refl) `S ↔ S`
pub(crate) fn refl(s: &Bag<Member>) -> Transition {
    Transition { left: s.clone(), right: s.clone() }
}

/// (symm) `S ↔ T ⟹ T ↔ S`
pub(crate) fn symm(st: &Transition) -> Transition {
    Transition { left: st.right.clone(), right: st.left.clone() }
}

/// (trans) `S ↔ T ∧ T ↔ U ⟹ S ↔ U`
pub(crate) fn trans(st: &Transition, tu: &Transition) -> Derived {
    premise(st.right == tu.left, StatesDiffer)?;
    Ok(Transition { left: st.left.clone(), right: tu.right.clone() })
}

/// (ext) `S ↔ T ⟹ ∀Γ. Γ ∪ S ↔ Γ ∪ T`
///
/// (ext′) `s ↔ t ⟹ ∀Γ. Γ ∪ {s} ↔ Γ ∪ {t}` is a case of it, since we write `s ↔ t` as `{s} ↔ {t}`.
pub(crate) fn ext(st: &Transition, gamma: &Bag<Member>) -> Transition {
    Transition { left: gamma.union(&st.left), right: gamma.union(&st.right) }
}

impl Calculus<'_> {
    /// (inst-comp) `P ⊢ (I = O: R) ⟹ {} ↔ {⟨I ∅ ∅ R ∅ O⟩}`
    pub(crate) fn inst_comp(&self, rule: &Rule) -> Derived {
        premise(self.program.contains(&Definition::Rule(rule.clone())), NotInProgram)?;
        let m = &Mediator {
            unmatched: rule.inputs.clone(),
            matched: Bag::empty(),
            bindings: Bag::empty(),
            sub_rules: rule.sub_rules.clone(),
            gamma: Bag::empty(),
            outputs: rule.outputs.clone(),
            magic: rule.magic.clone(),
        };
        Ok(between([], [m.into()]))
    }

    /// (inst-halt) `P ⊢ (! τ) ⟹ {} ↔ {⟨τ⟩}`
    pub(crate) fn inst_halt(&self, tau: &Pattern) -> Derived {
        premise(self.program.contains(&Definition::Halting(tau.clone())), NotInProgram)?;
        Ok(between([], [Member::Halting(tau.clone())]))
    }

    /// (ohc₁) `c:(l t r) ↔ (c:(l • r)):t`, where `l` has `n` items
    pub(crate) fn ohc1(&self, cltr: &Placed, n: usize) -> Derived {
        given([
            premise(cltr.t.brackets() == Some(Round), NotRound),
            premise(n < cltr.t.items().len(), NoSuchItem),
        ])?;
        Ok(between([cltr.into()], [focused(cltr, Round, n)]))
    }

    /// (ohc₂) `c:[l t r] ↔ (c:[l • r]):t`, where `l` has `n` items
    pub(crate) fn ohc2(&self, cltr: &Placed, n: usize) -> Derived {
        given([
            premise(cltr.t.brackets() == Some(Square), NotSquare),
            premise(n < cltr.t.items().len(), NoSuchItem),
            self.side_condition(self.marks_are_true(cltr), FalseMark),
        ])?;
        Ok(between([cltr.into()], [focused(cltr, Square, n)]))
    }

    /// (term) `∃b′. t ∼τ b′ ⟹ {x:t, ⟨τ⟩} ↔ {x:[t], ⟨τ⟩}`
    pub(crate) fn term(&self, xt: &Placed, tau: &Pattern) -> Derived {
        let b = unify_body(&xt.t, tau);
        given([exists(&b), premise(xt.t.brackets() == Some(Round), NotRound)])?;
        let m = Member::Halting(tau.clone());
        let marked = &Placed { t: xt.t.marked(), ..xt.clone() };
        Ok(between([xt.into(), m.clone()], [marked.into(), m]))
    }

    /// (rev₁) `⟨I ∅ ∅ R ∅ O⟩ ↔ ⟨O ∅ ∅ R ∅ I⟩`
    pub(crate) fn rev1(&self, m: &Mediator) -> Derived {
        given([
            premise(m.matched.is_empty(), InputsMatched),
            premise(m.bindings.is_empty(), BindingsRemain),
            premise(m.gamma.is_empty(), GammaNotEmpty),
        ])?;
        let (unmatched, outputs) = (m.outputs.clone(), m.unmatched.clone());
        let turned = &Mediator { unmatched, outputs, magic: m.magic.inverse(), ..m.clone() };
        Ok(between([m.into()], [turned.into()]))
    }

    /// (rev₂) `⟨∅ I B R Γ O⟩ ↔ ⟨∅ O B R Γ I⟩`, unless (prim) takes its place
    pub(crate) fn rev2(&self, m: &Mediator) -> Derived {
        given([
            premise(m.unmatched.is_empty(), InputsRemain),
            premise(m.magic == Magic::None, IsMagic),
        ])?;
        let (matched, outputs) = (m.outputs.clone(), m.matched.clone());
        let turned = &Mediator { matched, outputs, ..m.clone() };
        Ok(between([m.into()], [turned.into()]))
    }

    /// (inp) `x:t ∼π b ⟹ {x:t, ⟨(I ∪ {π}) I′ B R Γ O⟩} ↔ {⟨I (I′ ∪ {π}) (B ∪ b) R Γ O⟩}`
    pub(crate) fn inp(&self, xt: &Placed, m: &Mediator, pi: &Party) -> Derived {
        let b = unify_party(xt, pi);
        given([
            exists(&b),
            premise(xt.t.brackets() == Some(Round), NotRound),
            premise(m.unmatched.contains(pi), NotAnInput),
            self.side_condition(binds_exactly_what_matched(m), StrayBindings),
            self.side_condition(m.gamma.is_empty(), GammaNotEmpty),
            self.side_condition(self.marks_are_true(xt), FalseMark),
        ])?;
        let (unmatched, matched) = (m.unmatched.without(pi), m.matched.with(pi));
        let after = &Mediator { unmatched, matched, bindings: m.bindings.union(&b?), ..m.clone() };
        Ok(between([xt.into(), m.into()], [after.into()]))
    }

    /// (sub₁) `π ∈ R ∧ x:t ∼π b ⟹ ⟨I I′ (B ∪ b) R Γ O⟩ ↔ ⟨I I′ B R (Γ ∪ {x:[t]}) O⟩`
    ///
    /// It takes `x:[t]` too, from its right side.
    pub(crate) fn sub1(&self, m: &Mediator, pi: &Party, xt: &Placed) -> Derived {
        let b = unify_party(xt, pi);
        given([
            premise(m.sub_rules.contains(pi), NotASubRule),
            exists(&b),
            premise(b.iter().all(|b| m.bindings.includes(b)), Unbound),
            premise(xt.t.brackets() == Some(Square), NotSquare),
            self.side_condition(m.unmatched.is_empty(), InputsRemain),
            self.side_condition(self.marks_are_true(xt), FalseMark),
        ])?;
        let (bindings, gamma) = (m.bindings.minus(&b?), m.gamma.with(&xt.into()));
        let after = &Mediator { bindings, gamma, ..m.clone() };
        Ok(between([m.into()], [after.into()]))
    }

    /// (sub₂) `x ∉ var′ ⟹ {⟨I I′ B R (Γ ∪ {x:[t]}) O⟩} ↔ {x:[t], ⟨I I′ B R Γ O⟩}`
    pub(crate) fn sub2(&self, m: &Mediator, xt: &Placed) -> Derived {
        given([
            premise(!is_local(&xt.x), LocalContext),
            premise(m.gamma.contains(&xt.into()), NotInGamma),
            premise(xt.t.brackets() == Some(Square), NotSquare),
            self.side_condition(m.unmatched.is_empty(), InputsRemain),
            self.side_condition(!matches!(xt.x, Context::Hole { .. }), InAHole),
        ])?;
        let after = &Mediator { gamma: m.gamma.without(&xt.into()), ..m.clone() };
        Ok(between([m.into()], [xt.into(), after.into()]))
    }

    /// (sub₃) `Γ ↔ Γ′ ⟹ ⟨I I′ B R Γ O⟩ ↔ ⟨I I′ B R Γ′ O⟩`
    pub(crate) fn sub3(&self, inside: &Transition, m: &Mediator) -> Transition {
        let before = &Mediator { gamma: inside.left.clone(), ..m.clone() };
        let after = &Mediator { gamma: inside.right.clone(), ..m.clone() };
        between([before.into()], [after.into()])
    }

    /// (dup) `⟨I I′ (B ∪ {b}) R Γ O⟩ ↔ ⟨I I′ (B ∪ {b, b}) R Γ O⟩`, which the paper makes optional
    pub(crate) fn dup(&self, m: &Mediator, b: &Binding) -> Derived {
        given([
            premise(self.implicit_dup, NoImplicitDup),
            premise(m.bindings.contains(b), Unbound),
        ])?;
        let after = &Mediator { bindings: m.bindings.with(b), ..m.clone() };
        Ok(between([m.into()], [after.into()]))
    }

    /// Ours: (prim) `f(b) = b′ ⟹ ⟨∅ I (B ∪ b) R ∅ O⟩ ↔ ⟨∅ O (B ∪ b′) R ∅ I⟩`, for a `magic` rule
    /// that binds `I = O` to `f`. `b` gives the `arguments` to the parameters of `f`.
    pub(crate) fn prim(&self, m: &Mediator, arguments: &[Term]) -> Derived {
        let Magic::Apply(f) = &m.magic else { return Err(NotMagic.into()) };
        let applied = self.apply(f, arguments);
        given([
            exists(&applied),
            premise(applied.iter().all(|(b, _)| m.bindings.includes(b)), Unbound),
            premise(m.unmatched.is_empty(), InputsRemain),
            premise(m.gamma.is_empty(), GammaNotEmpty),
        ])?;
        let (b, b_prime) = applied?;
        let bindings = m.bindings.minus(&b).union(&b_prime);
        let (matched, outputs, magic) = (m.outputs.clone(), m.matched.clone(), m.magic.inverse());
        let turned = &Mediator { matched, bindings, outputs, magic, ..m.clone() };
        Ok(between([m.into()], [turned.into()]))
    }
}

/// `(c:(l • r)):t` or `(c:[l • r]):t`, where `l` has `n` items.
fn focused(cltr: &Placed, brackets: Brackets, n: usize) -> Member {
    let (c, ltr) = (Rc::new(cltr.x.clone()), cltr.t.items());
    let (l, t, r) = (ltr[..n].into(), ltr[n].clone(), ltr[n + 1..].into());
    Member::Term(Placed { x: Context::Hole { c, brackets, l, r }, t })
}

/// `x ∈ var′`. Ours: a hole in a term that sits there counts too.
fn is_local(x: &Context) -> bool {
    match x {
        Context::Top(_) => false,
        Context::Slot(_) => true,
        Context::Hole { c, .. } => is_local(c),
    }
}
