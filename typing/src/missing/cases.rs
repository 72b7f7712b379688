//! The missing cases of a side, as patterns that a person would write.

use aleph_syntax::{Span, Term, Var};

use crate::graph::constructor::Constructor;
use crate::graph::shape;
use crate::graph::store::Type;
use crate::missing::cause::Cause;
use crate::missing::foreign_garbage::Sides;
use crate::missing::start::{Start, Starts};
use crate::missing::undeclared::undeclared;
use crate::state::engine::Engine;
use crate::state::solution::Scheme;

/// Well-typed terms from which a run may stall.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct MissingCase {
    /// The terms, as a pattern over the side: `(() (S n) 0 +)`.
    pub pattern: Term,
    /// Why.
    pub cause: Cause,
    /// The rule or sub-rule where it would happen, or else the halting pattern.
    pub span: Span,
}

impl MissingCase {
    /// Whether a body of the side is one of these terms.
    pub fn matches(&self, body: &Term) -> bool {
        shape::subsumes(&self.pattern, body)
    }
}

pub(crate) fn missing_cases(
    engine: &Engine,
    scheme: &Scheme,
    side: usize,
    starts: &Starts,
    foreign: &Sides,
) -> Vec<MissingCase> {
    let unit = scheme.solution.members[scheme.member].unit;
    let region = engine.region_of(unit);
    let ((shape, span), ty) = (&region.sides[side], scheme.sides()[side]);
    let named = |shape: &Term| with_names(scheme, shape, ty);
    let case = |shape: &Term, (cause, span)| MissingCase { pattern: named(shape), cause, span };
    if let Some(cause) = Cause::of_type(scheme.store(), ty) {
        return vec![case(shape, (cause, *span))];
    }
    let missing = |start: &Start| {
        // A term that no rule moves is a result already, if it belongs to another side too.
        let mut others = region.shapes().enumerate().filter(|(other, _)| *other != side);
        let is_stuck =
            start.first.is_none() && !others.any(|(_, shape)| shape::subsumes(shape, &start.shape));
        Some(case(&start.shape, start.stall.or(is_stuck.then_some((Cause::NoRule, *span)))?))
    };
    let mut cases: Vec<MissingCase> = starts[&unit][side].iter().filter_map(missing).collect();
    for (body, origin) in undeclared(engine, scheme.store(), shape, ty) {
        let says_so = |old: &MissingCase| {
            matches!(old.cause, Cause::NotHalting | Cause::Nested) && old.matches(&body)
        };
        if !cases.iter().any(says_so) {
            cases.push(case(&body, (Cause::Undeclared, origin.unwrap_or(*span))));
        }
    }
    if foreign.contains(&(unit, side)) {
        cases.push(case(shape, (Cause::Garbage, *span)));
    }
    cases
}

/// Names each hole after its type: `n` for a number, `xs` for a list, `f` for a relation.
pub(crate) fn with_names(scheme: &Scheme, shape: &Term, ty: Type) -> Term {
    const NAMES: [[&str; 3]; 4] =
        [["f", "g", "h"], ["n", "m", "k"], ["xs", "ys", "zs"], ["x", "y", "z"]];
    let store = scheme.store();
    let parameters = scheme.constraints().iter().filter_map(|call| call.parameter(store));
    let parameters: Vec<_> = parameters.map(|ty| store.find(ty)).collect();
    let (mut types, mut used) = (store.at_variables(shape, ty).into_iter(), [0; 4]);
    shape.substitute(|_| {
        let ty = types.next().flatten().map(|ty| store.find(ty));
        let has = |wanted| ty.is_some_and(|ty| store.constructors(ty).any(|it| it == wanted));
        let is_parameter = ty.is_some_and(|ty| parameters.contains(&ty));
        let kinds = [is_parameter, has(Constructor::SUCCESSOR), has(Constructor::CONS)];
        let kind = kinds.iter().position(|&is| is).unwrap_or(3);
        let (name, round) = (NAMES[kind][used[kind] % 3], used[kind] / 3);
        used[kind] += 1;
        Some(Var::new(&if round == 0 { name.into() } else { format!("{name}{round}") }).into())
    })
}
