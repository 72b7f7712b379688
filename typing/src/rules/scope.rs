//! The rule (scope).

use aleph_syntax::{Rule, Term, Var};
use rustc_hash::FxHashSet;

use crate::graph::constructor::Constructor;
use crate::graph::shape;
use crate::state::engine::Engine;
use crate::state::region::Scope;

/// ```text
///           p ⇝ s     s = t: R     x is in s and t, and not in R     p has the continuation c at x
/// (scope)   ──────────────────────────────────────────────────────────────────────────────────────
///                      the rule is reached with c for x, and has types of its own there
/// ```
///
/// A continuation is the top of a term, less its data of named types and its computations.
pub(super) fn scope(engine: &Engine, rule: &Rule, [s, t]: [&Term; 2], p: &Term) -> Scope {
    let Some(depth) = engine.settings.scope_depth else { return Scope::new() };
    let (mut scope, mut pending) = (Scope::new(), vec![(s, p)]);
    while let Some((s, p)) = pending.pop() {
        if let (Some(xs), Some(ys)) = (s.stored_items(), p.stored_items()) {
            pending.extend(xs.iter().zip(ys));
        } else if let Some(x) = s.as_var().filter(|_| p.as_var().is_none()) {
            scope.push((x, continuation(engine, p, depth)));
        }
    }
    if !scope.is_empty() {
        let mut carried: FxHashSet<Var> = t.variables().into_iter().collect();
        for x in rule.sub_rules.iter().flat_map(|sub| sub.party.variables()) {
            carried.remove(&x);
        }
        scope.retain(|(x, c)| c.as_var().is_none() && carried.contains(x));
        scope.sort_by_key(|(x, _)| *x);
    }
    scope
}

fn continuation(engine: &Engine, term: &Term, depth: usize) -> Term {
    let is_data = Constructor::of(term).is_none_or(|c| engine.data.owner(c).is_some());
    match term.stored_items() {
        _ if is_data || (depth == 0 && term.as_atom().is_none()) => shape::hole(),
        None => term.clone(),
        Some(_) if engine.patterns.may_move(term) => shape::hole(),
        Some(items) => {
            Term::composite(items.iter().map(|item| continuation(engine, item, depth - 1)))
        }
    }
}

/// A variable for which two scopes have continuations that differ.
pub(super) fn conflict(old: &Scope, new: &Scope) -> Option<(Var, Term, Term)> {
    old.iter().find_map(|(var, first)| {
        let (_, second) =
            new.iter().find(|(v, second)| v == var && !shape::overlap(first, second))?;
        Some((*var, first.clone(), second.clone()))
    })
}
