//! Ours: what the side conditions mean. The listing allows more than the paper's prose does.

use aleph_syntax::Var;

use super::Brackets::Square;
use super::premises::{Met, premise};
use super::unification::unify_body;
use super::{
    Bag, Binding, Calculus, Context, ContextPattern, Definition, Mediator, Party, Pattern, Placed,
    Term, Unmet,
};

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Reading {
    WithSideConditions,
    AsPrinted,
}

impl Calculus<'_> {
    pub(super) fn side_condition(&self, holds: bool, otherwise: Unmet) -> Met {
        premise(holds || self.reading == Reading::AsPrinted, otherwise)
    }

    /// Whether (term) could mark `t`: `P ⊢ (! τ)` and `t ∼τ b′`, for some `τ`.
    pub(crate) fn halts(&self, t: &Term) -> bool {
        self.program.iter().any(|definition| match definition {
            Definition::Halting(tau) => unify_body(t, tau).is_ok(),
            Definition::Rule(_) => false,
        })
    }

    /// Whether every `[…]` halts, at any depth of `t`, and of `x` if that is a top-level context.
    pub(super) fn marks_are_true(&self, Placed { x, t }: &Placed) -> bool {
        match x {
            Context::Top(x) => self.is_truly_marked(x) && self.is_truly_marked(t),
            Context::Slot(_) | Context::Hole { .. } => self.is_truly_marked(t),
        }
    }

    fn is_truly_marked(&self, t: &Term) -> bool {
        let own_mark_is_true = t.brackets() != Some(Square) || self.halts(t);
        own_mark_is_true && t.items().iter().all(|item| self.is_truly_marked(item))
    }
}

/// Whether `B` binds each variable just as often as it occurs in `I′`.
pub(super) fn binds_exactly_what_matched(m: &Mediator) -> bool {
    let bound = m.bindings.iter().map(|binding| match binding {
        Binding::Ordinary(v, _) => Variable::Ordinary(*v),
        Binding::Opaque(lambda, _) => Variable::Opaque(*lambda),
    });
    Bag::from_iter(bound) == m.matched.iter().flat_map(variables_of_party).collect()
}

/// `var` and `var′` are sets apart.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
enum Variable {
    Ordinary(Var),
    Opaque(Var),
}

fn variables_of_party(pi: &Party) -> Vec<Variable> {
    let of_context = match &pi.context {
        ContextPattern::Top(tau) => variables(tau),
        ContextPattern::Opaque(lambda) => vec![Variable::Opaque(*lambda)],
        ContextPattern::Slot(_) => vec![],
    };
    [of_context, variables(&pi.body)].concat()
}

fn variables(tau: &Pattern) -> Vec<Variable> {
    match tau {
        Pattern::Atom(_) => vec![],
        Pattern::Var(v) => vec![Variable::Ordinary(*v)],
        Pattern::Composite(items) => items.iter().flat_map(variables).collect(),
    }
}
