//! Bags of bindings: `B` and `b`. A variable may be bound several times, to different values.

use aleph_syntax::{Term, Var};

use super::context::Context;
use super::marked::Marked;
use super::positions::Positions;
use super::refusal::{Met, premise};
use crate::Unmet;

#[derive(Clone, PartialEq)]
pub(crate) struct Binding {
    pub(crate) variable: Var,
    pub(crate) value: Value,
}

#[derive(Clone, PartialEq)]
pub(crate) enum Value {
    /// Of an ordinary variable.
    Term(Marked),
    /// Of an opaque variable.
    Context(Context),
}

/// What a step says of its `b`. See [`Step::bindings`](crate::Step::bindings).
pub(crate) type Claims<'a> = &'a [(Var, Term)];

impl Binding {
    /// Opaque variables are a set apart from ordinary ones, whatever their spelling.
    #[inline]
    pub(crate) fn key(&self) -> (Var, bool) {
        (self.variable, matches!(self.value, Value::Context(_)))
    }

    /// The value as a term, unless it is a slot or a hole.
    pub(crate) fn term(&self) -> Option<&Marked> {
        match &self.value {
            Value::Term(term) => Some(term),
            Value::Context(context) => context.top_level(),
        }
    }

    fn has_value(&self, claimed: &Term) -> bool {
        self.term().is_some_and(|term| term.plain() == *claimed)
    }
}

/// Every claim is true of `b`.
#[inline(always)]
pub(crate) fn confirm<'a>(claims: Claims, b: impl Iterator<Item = &'a Binding> + Clone) -> Met {
    if claims.is_empty() {
        return Ok(());
    }
    claims.iter().try_for_each(|(variable, value)| {
        let holds = b.clone().any(|bound| bound.variable == *variable && bound.has_value(value));
        premise(holds, Unmet::FalseClaim(*variable))
    })
}

/// Splits `B ∪ b`: chooses `b` one binding at a time, and leaves the bag as it is.
pub(crate) struct Draw<'a> {
    bag: &'a [Binding],
    claims: Claims<'a>,
    drawn: Positions,
}

impl<'a> Draw<'a> {
    #[inline(always)]
    pub(crate) fn new(bag: &'a [Binding], claims: Claims<'a>) -> Draw<'a> {
        Draw { bag, claims, drawn: Positions::default() }
    }

    /// The latest binding of `variable` that `fits`, and has the claimed value if there is one.
    #[inline(always)]
    pub(crate) fn take<T>(
        &mut self,
        variable: Var,
        fits: impl Fn(usize, &'a Binding) -> Option<T>,
    ) -> Met<T> {
        let claim = if self.claims.is_empty() { None } else { self.next_claim(variable) };
        let mut is_bound = false;
        for (position, bound) in self.bag.iter().enumerate().rev() {
            if bound.variable == variable
                && !self.drawn.contains(position)
                && let Some(value) = fits(position, bound)
            {
                if claim.is_none_or(|claim| bound.has_value(claim)) {
                    self.drawn.add(position);
                    return Ok(value);
                }
                is_bound = true;
            }
        }
        Err(if is_bound { Unmet::FalseClaim(variable) } else { Unmet::Unbound(variable) })
    }

    /// Where a variable repeats, its claims go to its occurrences in order.
    fn next_claim(&self, variable: Var) -> Option<&'a Term> {
        let earlier = self.taken().filter(|bound| bound.variable == variable);
        let mut claims = self.claims.iter().filter(|(claimed, _)| *claimed == variable);
        claims.nth(earlier.count()).map(|(_, value)| value)
    }

    fn taken(&self) -> impl Iterator<Item = &'a Binding> + Clone {
        self.drawn.pick(self.bag, true)
    }

    #[inline(always)]
    pub(crate) fn finish(self) -> Met<Positions> {
        confirm(self.claims, self.taken())?;
        Ok(self.drawn)
    }
}

/// `B ∪ b` becomes `B`.
#[inline(always)]
pub(crate) fn remove(bag: &mut Vec<Binding>, drawn: &Positions) {
    if drawn.len() == bag.len() {
        return bag.clear();
    }
    let mut kept = 0;
    for position in 0..bag.len() {
        if !drawn.contains(position) {
            bag.swap(kept, position);
            kept += 1;
        }
    }
    bag.truncate(kept);
}
