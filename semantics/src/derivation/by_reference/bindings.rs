//! Which `b` a stored step means: the latest value of each variable, unless it claims another.

use aleph_syntax::{self as syntax, Atom, Primitive, Var};

use super::Checked;
use crate::Unmet;
use crate::reference::Brackets::Round;
use crate::reference::{
    Bag, Binding, Calculus, Context, ContextPattern, Party, Pattern, Placed, Term,
};
use crate::step::bindings::Claims;

/// Stands for the value of a variable that has none, for the reference to refuse.
const MISSING: Term = Term::Atom(Atom::Z);

/// Takes bindings out of a mediator's list, one at a time.
pub(super) struct Draw<'a> {
    latest_last: &'a mut Vec<Binding>,
    claims: Claims<'a>,
    taken: Vec<Binding>,
}

impl<'a> Draw<'a> {
    pub(super) fn new(latest_last: &'a mut Vec<Binding>, claims: Claims<'a>) -> Draw<'a> {
        Draw { latest_last, claims, taken: Vec::new() }
    }

    /// `x:[t]`, for the `x:t` that fits `π`. In a context, a new composite is marked if it halts.
    pub(super) fn party(&mut self, pi: &Party, calculus: &Calculus) -> Checked<Placed> {
        let x = match &pi.context {
            ContextPattern::Top(tau) => Context::Top(self.build(tau, &|t| calculus.halts(t))?),
            ContextPattern::Slot(beta) => Context::Slot(*beta),
            ContextPattern::Opaque(lambda) => {
                match self.take(*lambda, |it| matches!(it, Binding::Opaque(..)))? {
                    Some(Binding::Opaque(_, gamma)) => gamma,
                    _ => Context::Top(MISSING),
                }
            }
        };
        Ok(Placed { x, t: self.build(&pi.body, &|_| true)? })
    }

    pub(super) fn term(&mut self, v: Var) -> Checked<Term> {
        Ok(match self.take(v, |it| matches!(it, Binding::Ordinary(..)))? {
            Some(Binding::Ordinary(_, t)) => t,
            _ => MISSING,
        })
    }

    pub(super) fn of_either_kind(&mut self, v: Var) -> Checked<Binding> {
        Ok(self.take(v, |_| true)?.unwrap_or(Binding::Ordinary(v, MISSING)))
    }

    pub(super) fn finish(self) -> Checked<Bag<Binding>> {
        confirm(self.claims, &self.taken)?;
        Ok(Bag::from_iter(self.taken))
    }

    fn build(&mut self, tau: &Pattern, is_marked: &dyn Fn(&Term) -> bool) -> Checked<Term> {
        match tau {
            Pattern::Atom(alpha) => Ok(Term::Atom(*alpha)),
            Pattern::Var(v) => self.term(*v),
            Pattern::Composite(items) => {
                let items = items.iter().map(|item| self.build(item, is_marked));
                let t = Term::Composite(Round, items.collect::<Checked<_>>()?);
                Ok(if is_marked(&t) { t.marked() } else { t })
            }
        }
    }

    /// The claims about a variable go to its occurrences in order.
    fn take(&mut self, v: Var, is_of_kind: fn(&Binding) -> bool) -> Checked<Option<Binding>> {
        let earlier = self.taken.iter().filter(|it| variable(it) == v).count();
        let claim = self.claims.iter().filter(|(claimed, _)| *claimed == v).nth(earlier);
        let binds_it = |it: &Binding| variable(it) == v && is_of_kind(it);
        let fits = |it: &Binding| binds_it(it) && claim.is_none_or(|claim| bears_out(it, claim));
        match self.latest_last.iter().rposition(fits) {
            Some(at) => {
                self.taken.push(self.latest_last.remove(at));
                Ok(self.taken.last().cloned())
            }
            None if self.latest_last.iter().any(binds_it) => Err(Unmet::FalseClaim(v).into()),
            None => Ok(None),
        }
    }
}

/// The `b` of `x:t ∼π b` if that holds, the latest last: the context's and then the body's, each
/// from right to left.
pub(super) fn found_in(Placed { x, t }: &Placed, pi: &Party) -> Vec<Binding> {
    fn visit(t: &Term, tau: &Pattern, b: &mut Vec<Binding>) {
        match tau {
            Pattern::Atom(_) => {}
            Pattern::Var(v) => b.push(Binding::Ordinary(*v, t.clone())),
            Pattern::Composite(items) => {
                t.items().iter().zip(items.iter()).rev().for_each(|(t, tau)| visit(t, tau, b));
            }
        }
    }
    let mut b = Vec::new();
    match (&pi.context, x) {
        (ContextPattern::Opaque(lambda), _) => b.push(Binding::Opaque(*lambda, x.clone())),
        (ContextPattern::Top(tau), Context::Top(label)) => visit(label, tau, &mut b),
        _ => {}
    }
    visit(t, &pi.body, &mut b);
    b
}

pub(super) fn confirm(claims: Claims, b: &[Binding]) -> Checked {
    match claims.iter().find(|claim| !b.iter().any(|binding| bears_out(binding, claim))) {
        Some((v, _)) => Err(Unmet::FalseClaim(*v).into()),
        None => Ok(()),
    }
}

/// The parameters of a primitive that the reference knows, and its results. The value of each
/// parameter ends up in the result at the same position.
pub(super) fn primitive_names(f: &Primitive) -> Option<[Vec<Var>; 2]> {
    let walk = || [["here", "to"], ["from", "there"]].map(|names| names.map(Var::new).to_vec());
    match f.signature() {
        Some((kept, yielded)) => Some([kept.clone(), [kept, vec![yielded]].concat()]),
        None => (f.name() == "lattice.walk").then(walk),
    }
}

pub(super) fn variable(binding: &Binding) -> Var {
    let (Binding::Ordinary(v, _) | Binding::Opaque(v, _)) = binding;
    *v
}

/// A slot and a hole have no value that a step could claim.
pub(super) fn value(binding: &Binding) -> Option<syntax::Term> {
    match binding {
        Binding::Ordinary(_, t) | Binding::Opaque(_, Context::Top(t)) => Some(plain(t)),
        Binding::Opaque(..) => None,
    }
}

fn bears_out(binding: &Binding, (v, claimed): &(Var, syntax::Term)) -> bool {
    variable(binding) == *v && value(binding).as_ref() == Some(claimed)
}

/// Without its marks.
pub(super) fn plain(t: &Term) -> syntax::Term {
    match t {
        Term::Atom(alpha) => (*alpha).into(),
        Term::Composite(_, items) => syntax::Term::composite(items.iter().map(plain)),
    }
}
