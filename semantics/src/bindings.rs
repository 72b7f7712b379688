//! Bags of bindings: `B` and `b`. A variable may be bound several times, to different values.

use aleph_syntax::{Term, Var};
use smallvec::SmallVec;

use crate::Unmet;
use crate::context::Context;
use crate::marked::Marked;
use crate::refusal::{Met, premise};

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
#[inline]
pub(crate) fn confirm<'a>(claims: Claims, b: impl Iterator<Item = &'a Binding> + Clone) -> Met {
    claims.iter().try_for_each(|(variable, value)| {
        let holds = b.clone().any(|bound| bound.variable == *variable && bound.has_value(value));
        premise(holds, Unmet::FalseClaim(*variable))
    })
}

/// Splits `B ∪ b`: chooses `b` one binding at a time, and leaves the bag as it is.
pub(crate) struct Draw<'a> {
    bag: &'a [Binding],
    claims: Claims<'a>,
    drawn: Drawn,
}

/// Positions in a bag of bindings.
pub(crate) type Drawn = SmallVec<[u32; 12]>;

impl<'a> Draw<'a> {
    #[inline]
    pub(crate) fn new(bag: &'a [Binding], claims: Claims<'a>) -> Draw<'a> {
        Draw { bag, claims, drawn: Drawn::new() }
    }

    /// The latest binding of `variable` that `fits`, and has the claimed value if there is one.
    #[inline]
    pub(crate) fn take<T>(
        &mut self,
        variable: Var,
        fits: impl Fn(&'a Binding) -> Option<T>,
    ) -> Met<T> {
        let claim = if self.claims.is_empty() { None } else { self.next_claim(variable) };
        let mut unmet = Unmet::Unbound(variable);
        for (position, bound) in self.bag.iter().enumerate().rev() {
            if bound.variable == variable
                && !self.drawn.contains(&(position as u32))
                && let Some(value) = fits(bound)
            {
                if claim.is_none_or(|claim| bound.has_value(claim)) {
                    self.drawn.push(position as u32);
                    return Ok(value);
                }
                unmet = Unmet::FalseClaim(variable);
            }
        }
        Err(unmet)
    }

    /// Where a variable repeats, its claims go to its occurrences in order.
    fn next_claim(&self, variable: Var) -> Option<&'a Term> {
        let earlier = self.drawn.iter().filter(|&&at| self.bag[at as usize].variable == variable);
        let mut claims = self.claims.iter().filter(|(claimed, _)| *claimed == variable);
        claims.nth(earlier.count()).map(|(_, value)| value)
    }

    #[inline]
    pub(crate) fn finish(self) -> Met<Drawn> {
        confirm(self.claims, self.drawn.iter().map(|&at| &self.bag[at as usize]))?;
        Ok(self.drawn)
    }
}

/// The bindings that a draw left: `B`.
#[inline]
pub(crate) fn remainder<'a>(
    bag: &'a [Binding],
    drawn: &'a [u32],
) -> impl Iterator<Item = &'a Binding> {
    let left = if drawn.len() == bag.len() { &[] } else { bag };
    (0..).zip(left).filter(|(at, _)| !drawn.contains(at)).map(|(_, bound)| bound)
}

/// `B ∪ b` becomes `B`.
#[inline]
pub(crate) fn remove(bag: &mut Vec<Binding>, drawn: &[u32]) {
    if drawn.len() == bag.len() {
        return bag.clear();
    }
    let mut positions = 0..;
    bag.retain(|_| positions.next().is_some_and(|at| !drawn.contains(&at)));
}
