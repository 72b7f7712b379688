//! The paper's listing of unification, `t ∼π b`.
//!
//! It is a relation. [`unify`] reads it from `t` to `b`, and [`instantiate`] from `b` to `t`.

use aleph_syntax::{Atom, Term, Var};

use crate::bindings::{Binding, Claims, Draw, Drawn, Value, confirm};
use crate::context::Context;
use crate::marked::{Composite, Focus, Marked, untag};
use crate::pattern::{ContextPattern, Party, Patterns, Piece};
use crate::refusal::{Met, premise};
use crate::state::Placed;
use crate::{Tables, Unmet};

/// How deep unification recurses before it puts a premise off, so that no pattern overflows the stack.
const MAX_RECURSION: u32 = 32;

/// `x:t ∼π b`: adds `b` to `bag`, or leaves it as it was. `t` is given by its items, since the
/// mark of a party's own body is the business of (inp) and (sub₁).
#[inline]
pub(crate) fn unify(
    (x, t): (&Context, &[Marked]),
    party: &Party,
    bag: &mut Vec<Binding>,
    claims: Claims,
) -> Met {
    let before = bag.len();
    let fits = match &party.context {
        ContextPattern::Opaque(lambda) => unif_ctxt1(x, *lambda, bag),
        ContextPattern::Slot(beta) => *x == Context::Slot(*beta),
        ContextPattern::Top(label) => unif_ctxt2(x, label, bag),
    };
    premise(fits, Unmet::ContextMismatch)
        .and_then(|()| premise(unify_all(t, &party.body, true, Some(bag)), Unmet::Mismatch))
        .and_then(|()| confirm(claims, bag[before..].iter()))
        .inspect_err(|_| bag.truncate(before))
}

/// `∃b′. t ∼τ b′`
#[inline]
pub(crate) fn matches(t: &[Marked], tau: &Patterns) -> bool {
    unify_all(t, tau, true, None)
}

/// `⋀ᵢ tᵢ ∼πᵢ bᵢ`
#[inline]
fn unify_all(
    terms: &[Marked],
    patterns: &Patterns,
    needs_marks: bool,
    b: Option<&mut Vec<Binding>>,
) -> bool {
    let mut unifier = Unifier { b, needs_marks, put_off: Vec::new() };
    let mut holds = terms.len() == patterns.items.len()
        && (0..terms.len()).rev().all(|i| unifier.unif(terms[i].stored(), &patterns.items[i], 0));
    while holds && let Some((t, pi)) = unifier.put_off.pop() {
        holds = unifier.unif(&t, pi, 0);
    }
    holds
}

/// Works on terms as [`Marked`] stores them. It goes from right to left, so that where a variable
/// repeats, its leftmost value is its latest.
struct Unifier<'a> {
    b: Option<&'a mut Vec<Binding>>,
    needs_marks: bool,
    put_off: Vec<(Term, &'a Term)>,
}

impl<'a> Unifier<'a> {
    /// `t ∼π b`
    #[inline(always)]
    fn unif(&mut self, t: &Term, pi: &'a Term, depth: u32) -> bool {
        match (pi.as_var(), pi.as_atom()) {
            (Some(v), _) => self.unif_var(t, v),
            (_, Some(alpha)) => unif_atom(t, alpha),
            _ => self.unif_sub(t, pi, depth),
        }
    }

    /// (unif-var) `v ∈ var ⟹ t ∼v {v ↦ t}`
    #[inline(always)]
    fn unif_var(&mut self, t: &Term, v: Var) -> bool {
        if let Some(b) = &mut self.b {
            b.push(Binding { variable: v, value: Value::Term(Marked::from_stored(t.clone())) });
        }
        true
    }

    /// (unif-sub) `⋀ᵢ tᵢ ∼πᵢ bᵢ ⟹ [t₁ … tₙ] ∼(π₁ … πₙ) ⋃ᵢ bᵢ`
    fn unif_sub(&mut self, t: &Term, pi: &'a Term, depth: u32) -> bool {
        // A numeral binds nothing, and a term is stored as a number only if it is marked throughout.
        let Some(patterns) = pi.stored_items() else { return t == pi };
        if depth == MAX_RECURSION {
            self.put_off.push((t.clone(), pi));
            return true;
        }
        let mut premises = |items: &[Term]| {
            let (marked, items) = untag(items);
            (marked || !self.needs_marks)
                && items.len() == patterns.len()
                && (0..items.len()).rev().all(|i| self.unif(&items[i], &patterns[i], depth + 1))
        };
        match t.stored_items() {
            Some(items) => premises(items),
            None => t.items().is_some_and(|successor| premises(&successor)),
        }
    }
}

/// (unif-atom) `α ∈ atom ⟹ α ∼α ∅`
#[inline(always)]
fn unif_atom(t: &Term, alpha: Atom) -> bool {
    t.as_atom() == Some(alpha)
}

/// (unif-ctxt₁) `λ ∈ var′ ∧ t ∼π b ⟹ γ:t ∼(λ:π) {λ ↦ γ} ∪ b`
#[inline]
fn unif_ctxt1(gamma: &Context, lambda: Var, b: &mut Vec<Binding>) -> bool {
    b.push(Binding { variable: lambda, value: Value::Context(gamma.clone()) });
    true
}

/// (unif-ctxt₂) `γ ∼π₁ b₁ ∧ t ∼π₂ b₂ ⟹ γ:t ∼(π₁:π₂) b₁ ∪ b₂`
///
/// No pattern opens a one-hole context. A top-level one never runs, so it need not be halting.
fn unif_ctxt2(gamma: &Context, pi1: &Patterns, b: &mut Vec<Binding>) -> bool {
    let Context::Top(label) = gamma else { return false };
    unify_all(std::slice::from_ref(label), pi1, false, Some(b))
}

/// The `x:t` for which `x:t ∼π b`, and where in `bag` that `b` lies.
#[inline]
pub(crate) fn instantiate(
    tables: &Tables,
    party: &Party,
    marked: bool,
    bag: &[Binding],
    claims: Claims,
) -> Met<(Placed, Drawn)> {
    let mut b = Draw::new(bag, claims);
    let context = match &party.context {
        // (unif-ctxt₁)
        ContextPattern::Opaque(lambda) => b.take(*lambda, |bound| match &bound.value {
            Value::Context(gamma) => Some(gamma.clone()),
            Value::Term(_) => None,
        })?,
        ContextPattern::Slot(beta) => Context::Slot(*beta),
        // (unif-ctxt₂)
        ContextPattern::Top(label) => {
            let mark = |items: &[Marked], _| Ok(tables.halting.find(items).is_some());
            Context::Top(instantiate_all(label, &mut b, mark)?.remove(0))
        }
    };
    let mark = |items: &[Marked], always_halts| tables.may_mark(items, always_halts).map(|()| true);
    let items = instantiate_all(&party.body, &mut b, mark)?;
    if marked {
        tables.may_mark(&items, party.halts_by.is_some())?;
    }
    Ok((Placed { context, focus: Focus::Composite(Composite { marked, items }) }, b.finish()?))
}

#[inline]
fn instantiate_all(
    patterns: &Patterns,
    b: &mut Draw,
    mark: impl Fn(&[Marked], bool) -> Met<bool>,
) -> Met<Vec<Marked>> {
    let mut built = Vec::with_capacity(patterns.items.len() + 4);
    for piece in &patterns.pieces {
        let t = match piece {
            // (unif-atom)
            Piece::Atom(alpha) => alpha.clone(),
            // (unif-var)
            Piece::Var(v) => b.take(*v, |bound| match &bound.value {
                Value::Term(t) => Some(t.clone()),
                Value::Context(_) => None,
            })?,
            // (unif-sub)
            Piece::Composite { width, always_halts } => {
                let items: Vec<_> = built.drain(built.len() - width..).collect();
                Marked::composite(mark(&items, *always_halts)?, items)
            }
        };
        built.push(t);
    }
    Ok(built)
}
