//! The paper's summary of unification. `t ∼π b` is read from `t` and `π` to `b`.

use aleph_syntax::{Atom, Var};

use super::Brackets::Square;
use super::Unmet::*;
use super::premises::{Met, premise};
use super::{Bag, Binding, Context, ContextPattern, Party, Pattern, Placed, Term};

type Bindings = Bag<Binding>;

/// Ours: no step of (term) reaches into a top-level context, so it needs no marks.
#[derive(Clone, Copy, PartialEq)]
enum Marks {
    Needed,
    Ignored,
}

/// `t ∼π b`, where `t` is the whole of a term in a bag. Its own brackets are for the rule of
/// transition to judge, so it is read as `[t]`. A body `π` is always a composite, so no variable
/// takes that mark.
pub(super) fn unify_body(t: &Term, pi: &Pattern) -> Met<Bindings> {
    unify(&t.marked(), pi, Marks::Needed)
}

/// `x:t ∼π b`
pub(super) fn unify_party(Placed { x, t }: &Placed, pi: &Party) -> Met<Bindings> {
    match &pi.context {
        ContextPattern::Opaque(lambda) => unif_ctxt1(x, t, *lambda, &pi.body),
        ContextPattern::Top(pi1) => unif_ctxt2(x, t, pi1, &pi.body),
        ContextPattern::Slot(beta) => unif_slot(x, t, *beta, &pi.body),
    }
}

fn unify(t: &Term, pi: &Pattern, marks: Marks) -> Met<Bindings> {
    match pi {
        Pattern::Atom(alpha) => unif_atom(t, *alpha),
        Pattern::Var(v) => unif_var(t, *v),
        Pattern::Composite(pis) => unif_sub(t, pis, marks),
    }
}

/// (unif-atom) `α ∈ atom ⟹ α ∼α ∅`
fn unif_atom(t: &Term, alpha: Atom) -> Met<Bindings> {
    premise(*t == Term::Atom(alpha), AtomsDiffer)?;
    Ok(Bag::empty())
}

/// (unif-var) `v ∈ var ⟹ t ∼v {v ↦ t}`
fn unif_var(t: &Term, v: Var) -> Met<Bindings> {
    Ok(Bag::empty().with(&Binding::Ordinary(v, t.clone())))
}

/// (unif-sub) `⋀ᵢ tᵢ ∼πᵢ bᵢ ⟹ [t₁ … tₙ] ∼(π₁ … πₙ) ⋃ᵢ bᵢ`
fn unif_sub(t: &Term, pis: &[Pattern], marks: Marks) -> Met<Bindings> {
    let Term::Composite(brackets, ts) = t else { return Err(NotComposite) };
    premise(*brackets == Square || marks == Marks::Ignored, NestedUnmarked)?;
    premise(ts.len() == pis.len(), LengthsDiffer)?;
    let mut pairs = ts.iter().zip(pis);
    pairs.try_fold(Bag::empty(), |b, (t, pi)| Ok(b.union(&unify(t, pi, marks)?)))
}

/// (unif-ctxt₁) `λ ∈ var′ ∧ t ∼π b ⟹ γ:t ∼(λ:π) {λ ↦ γ} ∪ b`
fn unif_ctxt1(gamma: &Context, t: &Term, lambda: Var, pi: &Pattern) -> Met<Bindings> {
    let b = unify_body(t, pi)?;
    Ok(b.with(&Binding::Opaque(lambda, gamma.clone())))
}

/// (unif-ctxt₂) `γ ∼π₁ b₁ ∧ t ∼π₂ b₂ ⟹ γ:t ∼(π₁:π₂) b₁ ∪ b₂`
fn unif_ctxt2(gamma: &Context, t: &Term, pi1: &Pattern, pi2: &Pattern) -> Met<Bindings> {
    let Context::Top(gamma) = gamma else { return Err(NotTopLevel) };
    let b1 = unify(gamma, pi1, Marks::Ignored)?;
    let b2 = unify_body(t, pi2)?;
    Ok(b1.union(&b2))
}

/// Ours: `t ∼π b ⟹ β:t ∼(β:π) b`, for an opaque variable `β` of a sub-rule. The paper's worked
/// addition uses `β` so, as a context that is never bound.
fn unif_slot(gamma: &Context, t: &Term, beta: Var, pi: &Pattern) -> Met<Bindings> {
    premise(*gamma == Context::Slot(beta), OtherSlot)?;
    unify_body(t, pi)
}
