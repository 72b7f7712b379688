//! The paper's listing of unification, `t ∼π b`.
//!
//! It is a relation. [`unify`] reads it from `t` to `b`, and [`instantiate`] from `b` to `t`. Each
//! notes in `used` every rule that it applies.

use aleph_syntax::{Atom, Term, Var};

use super::bindings::{Binding, Claims, Draw, Value, confirm};
use super::context::Context;
use super::firings::Unifications;
use super::marked::{Focus, Marked, untag};
use super::positions::Positions;
use super::prepared::{ContextPattern, Party, Patterns, Piece};
use super::refusal::Met;
use super::state::Placed;
use crate::{Tables, Unmet};

/// How deep unification recurses before it keeps a stack of its own, so that no pattern overflows.
const MAX_RECURSION: u32 = 32;

/// `x:t ∼π b`: adds `b` to `bag`, or leaves it as it was. `t` is given by its items, since the
/// mark of a party's own body is the business of (inp) and (sub₁).
#[inline(always)]
pub(crate) fn unify(
    (x, t): (&Context, &[Marked]),
    party: &Party,
    bag: &mut Vec<Binding>,
    claims: Claims,
    used: &mut Unifications,
) -> Met {
    let before = bag.len();
    let fits = match &party.context {
        ContextPattern::Opaque(lambda) => unif_ctxt1(x, *lambda, bag, used),
        ContextPattern::Slot(beta) => unif_slot(x, *beta, used),
        ContextPattern::Top(label) => unif_ctxt2(x, label, bag, used),
    };
    let unmet = if !fits {
        Unmet::ContextMismatch
    } else if !unify_body(t, &party.body, into(bag), used) {
        Unmet::Mismatch
    } else if let Err(unmet) = confirm(claims, bag[before..].iter()) {
        unmet
    } else {
        return Ok(());
    };
    bag.truncate(before);
    Err(unmet)
}

/// `∃b′. t ∼τ b′`
#[inline]
pub(crate) fn matches(t: &[Marked], tau: &Patterns, used: &mut Unifications) -> bool {
    unify_body(t, tau, |_, _| {}, used)
}

/// (unif-sub) for the composite whose items these are.
#[inline(always)]
fn unify_body(
    t: &[Marked],
    pi: &Patterns,
    bind: impl FnMut(Var, &Term),
    used: &mut Unifications,
) -> bool {
    used.composites += 1;
    unify_all(t, pi, true, bind, used)
}

/// Adds each `v ↦ t` to a bag.
#[inline(always)]
fn into(b: &mut Vec<Binding>) -> impl FnMut(Var, &Term) {
    |v, t| b.push(Binding { variable: v, value: Value::Term(Marked::from_stored(t.clone())) })
}

/// `⋀ᵢ tᵢ ∼πᵢ bᵢ`
#[inline]
fn unify_all(
    terms: &[Marked],
    patterns: &Patterns,
    needs_marks: bool,
    bind: impl FnMut(Var, &Term),
    used: &mut Unifications,
) -> bool {
    let mut unifier = Unifier { bind, needs_marks, put_off: Vec::new(), used };
    unifier.unif_each(terms, Marked::stored, &patterns.items, 0)
}

/// Works on terms as [`Marked`] stores them. It goes from right to left, so that where a variable
/// repeats, its leftmost value is its latest.
struct Unifier<'a, Bind> {
    bind: Bind,
    needs_marks: bool,
    put_off: Vec<(Term, &'a Term)>,
    used: &'a mut Unifications,
}

impl<'a, Bind: FnMut(Var, &Term)> Unifier<'a, Bind> {
    /// `⋀ᵢ tᵢ ∼πᵢ bᵢ`
    #[inline(always)]
    fn unif_each<T>(
        &mut self,
        terms: &[T],
        stored: impl Fn(&T) -> &Term,
        patterns: &'a [Term],
        depth: u32,
    ) -> bool {
        if terms.len() != patterns.len() {
            return false;
        }
        for at in (0..terms.len()).rev() {
            let (t, pi) = (stored(&terms[at]), &patterns[at]);
            let holds = match (pi.as_var(), pi.as_atom()) {
                (Some(v), _) => self.unif_var(t, v),
                (_, Some(alpha)) => self.unif_atom(t, alpha),
                _ => match pi.stored_items() {
                    Some([]) if matches!(t.stored_items(), Some([])) => {
                        self.used.composites += 1;
                        true
                    }
                    Some(patterns) => self.unif_sub(t, patterns, depth),
                    None => self.unif_numeral(t, pi),
                },
            };
            if !holds {
                return false;
            }
        }
        true
    }

    /// (unif-atom) `α ∈ atom ⟹ α ∼α ∅`
    #[inline(always)]
    fn unif_atom(&mut self, t: &Term, alpha: Atom) -> bool {
        self.used.atoms += 1;
        t.as_atom() == Some(alpha)
    }

    /// (unif-var) `v ∈ var ⟹ t ∼v {v ↦ t}`
    #[inline(always)]
    fn unif_var(&mut self, t: &Term, v: Var) -> bool {
        self.used.variables += 1;
        (self.bind)(v, t);
        true
    }

    /// (unif-sub) for each layer of a numeral, which binds nothing. A term is stored as a number
    /// only if it is marked throughout, and in a context it need not be.
    #[inline(always)]
    fn unif_numeral(&mut self, t: &Term, numeral: &Term) -> bool {
        self.used.add_numeral(numeral);
        t == numeral || !self.needs_marks && Marked::from_stored(t.clone()).plain() == *numeral
    }

    /// (unif-sub) `⋀ᵢ tᵢ ∼πᵢ bᵢ ⟹ [t₁ … tₙ] ∼(π₁ … πₙ) ⋃ᵢ bᵢ`
    fn unif_sub(&mut self, t: &Term, patterns: &'a [Term], depth: u32) -> bool {
        self.used.composites += 1;
        let Some(stored) = t.stored_items() else {
            return t.items().is_some_and(|number| self.unif_items(&number, patterns, depth));
        };
        let (marked, items) = untag(stored);
        (marked || !self.needs_marks) && self.unif_items(items, patterns, depth)
    }

    #[inline(always)]
    fn unif_items(&mut self, items: &[Term], patterns: &'a [Term], depth: u32) -> bool {
        match depth {
            ..MAX_RECURSION => self.unif_each(items, |t| t, patterns, depth + 1),
            _ => self.unif_deep(items, patterns, depth),
        }
    }

    /// The same in the same order, in a loop. Calls from within the loop only add to its work.
    #[cold]
    fn unif_deep(&mut self, items: &[Term], patterns: &'a [Term], depth: u32) -> bool {
        let mut holds = items.len() == patterns.len();
        self.put_off.extend(items.iter().cloned().zip(patterns));
        while holds
            && depth == MAX_RECURSION
            && let Some((t, pi)) = self.put_off.pop()
        {
            holds = self.unif_each(&[t], |t| t, std::slice::from_ref(pi), depth + 1);
        }
        holds
    }
}

/// (unif-ctxt₁) `λ ∈ var′ ∧ t ∼π b ⟹ γ:t ∼(λ:π) {λ ↦ γ} ∪ b`
#[inline(always)]
fn unif_ctxt1(gamma: &Context, lambda: Var, b: &mut Vec<Binding>, used: &mut Unifications) -> bool {
    used.opaque_contexts += 1;
    b.push(Binding { variable: lambda, value: Value::Context(gamma.clone()) });
    true
}

/// (unif-ctxt₂) `γ ∼π₁ b₁ ∧ t ∼π₂ b₂ ⟹ γ:t ∼(π₁:π₂) b₁ ∪ b₂`
///
/// No pattern opens a one-hole context. A top-level one never runs, so it need not be halting.
fn unif_ctxt2(
    gamma: &Context,
    pi1: &Patterns,
    b: &mut Vec<Binding>,
    used: &mut Unifications,
) -> bool {
    used.top_contexts += 1;
    let Context::Top(label) = gamma else { return false };
    unify_all(std::slice::from_ref(label), pi1, false, into(b), used)
}

/// (unif-slot) `t ∼π b ⟹ β:t ∼(β:π) b`
#[inline(always)]
fn unif_slot(gamma: &Context, beta: Var, used: &mut Unifications) -> bool {
    used.slots += 1;
    matches!(gamma, Context::Slot(slot) if *slot == beta)
}

/// Makes `xt`, which has no items, the `x:t` for which `x:t ∼π b`. Tells where in `bag` that `b` lies.
#[inline(always)]
pub(crate) fn instantiate(
    tables: &Tables,
    party: &Party,
    marked: bool,
    bag: &[Binding],
    claims: Claims,
    xt: &mut Placed,
    used: &mut Unifications,
) -> Met<Positions> {
    let mut b = Draw::new(bag, claims);
    let Placed { context, focus: Focus::Composite(t) } = xt else { return Err(Unmet::Atom) };
    *context = match &party.context {
        ContextPattern::Opaque(lambda) => {
            used.opaque_contexts += 1;
            b.take(*lambda, |_, bound| match &bound.value {
                Value::Context(gamma) => Some(gamma),
                Value::Term(_) => None,
            })?
            .clone()
        }
        ContextPattern::Slot(beta) => {
            used.slots += 1;
            Context::Slot(*beta)
        }
        ContextPattern::Top(label) => {
            used.top_contexts += 1;
            let mark = |items: &[Marked], _| Ok(tables.halting.find(items).is_some());
            instantiate_all(label, &mut b, mark, &mut t.items, used)?;
            Context::Top(t.items.remove(0))
        }
    };
    let mark = |items: &[Marked], always_halts| tables.may_mark(items, always_halts).map(|()| true);
    instantiate_all(&party.body, &mut b, mark, &mut t.items, used)?;
    if marked {
        tables.may_mark(&t.items, party.halts_by.is_some())?;
    }
    used.composites += 1;
    t.marked = marked;
    b.finish()
}

#[inline]
fn instantiate_all(
    patterns: &Patterns,
    b: &mut Draw,
    mark: impl Fn(&[Marked], bool) -> Met<bool>,
    built: &mut Vec<Marked>,
    used: &mut Unifications,
) -> Met {
    for piece in &patterns.pieces {
        let t = match piece {
            // (unif-atom)
            Piece::Atom(alpha) => {
                used.atoms += 1;
                alpha.clone()
            }
            // (unif-var)
            Piece::Var(v) => {
                used.variables += 1;
                b.take(*v, |_, bound| match &bound.value {
                    Value::Term(t) => Some(t),
                    Value::Context(_) => None,
                })?
                .clone()
            }
            // (unif-sub)
            Piece::Numeral(numeral) => {
                used.add_numeral(numeral.stored());
                numeral.clone()
            }
            Piece::Unit(unit) => {
                used.composites += 1;
                unit.clone()
            }
            Piece::Composite { width, always_halts } => {
                used.composites += 1;
                let first = built.len() - width;
                Marked::composite(mark(&built[first..], *always_halts)?, built.drain(first..))
            }
        };
        built.push(t);
    }
    Ok(())
}
