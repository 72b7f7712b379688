//! Which rules could move a term.
//!
//! A run that stops early is still a derivation, so the step checker cannot object to it. This is
//! the second opinion on where a run must go on.

use std::sync::LazyLock;

use aleph_semantics::Way;
use aleph_syntax::{Atom, DefId, Program, Term, Var};
use rustc_hash::FxHashMap;

type Side<'a> = (DefId, Way, &'a Term);

/// The sides of the rules that rewrite a term in place, by length and then by name.
pub(super) struct Sides<'a>(FxHashMap<usize, FxHashMap<Option<Atom>, Vec<Side<'a>>>>);

impl<'a> Sides<'a> {
    pub(super) fn new(program: &'a Program) -> Sides<'a> {
        let mut sides = Sides(FxHashMap::default());
        for (id, definition) in program.running() {
            let Some((left, right)) = definition.as_rule().and_then(|rule| rule.sequential())
            else {
                continue;
            };
            for (way, side) in [(Way::Forward, left), (Way::Backward, right)] {
                let (length, name) = shape(side);
                sides.0.entry(length).or_default().entry(name).or_default().push((id, way, side));
            }
        }
        sides
    }

    /// The rules that match this ground composite, each with the direction that it would take.
    pub(super) fn movers(&self, term: &Term) -> impl Iterator<Item = (DefId, Way)> {
        let (length, name) = shape(term);
        let names = name.map(Some).into_iter().chain([None]);
        let candidates = names.filter_map(move |name| self.0.get(&length)?.get(&name)).flatten();
        candidates.filter(|side| overlap(side.2, term)).map(|side| (side.0, side.1))
    }

    /// Whether a rule may move any composite that is nested in a body, once that is built.
    pub(super) fn may_move_inside(&self, body: &Term) -> bool {
        let mut pending: Vec<&Term> =
            body.stored_items().map_or(vec![body], |items| items.iter().collect());
        while let Some(term) = pending.pop() {
            match term.stored_items() {
                Some(_) if self.may_move(term) => return true,
                Some(items) => pending.extend(items),
                None if term.items().is_some() && self.may_move_numbers() => return true,
                None => {}
            }
        }
        false
    }

    pub(super) fn may_move_numbers(&self) -> bool {
        static SUCCESSOR: LazyLock<Term> =
            LazyLock::new(|| Term::composite([Atom::S.into(), Var::new("n").into()]));
        self.may_move(&SUCCESSOR)
    }

    fn may_move(&self, pattern: &Term) -> bool {
        match shape(pattern) {
            (length, None) => {
                let mut sides =
                    self.0.get(&length).into_iter().flat_map(|by_name| by_name.values().flatten());
                sides.any(|side| overlap(side.2, pattern))
            }
            _ => self.movers(pattern).next().is_some(),
        }
    }
}

/// The length, and `F` in `F x ()`, `() y F`, `(F p) x ()` or `() y (F p)`.
fn shape(composite: &Term) -> (usize, Option<Atom>) {
    let items = composite.items();
    let items = items.as_deref().unwrap_or_default();
    let named = items.first().filter(|first| **first != Term::UNIT).or(items.last());
    (
        items.len(),
        named.and_then(|item| item.as_atom().or_else(|| item.items()?.first()?.as_atom())),
    )
}

/// Whether some term matches both, if no variable repeats.
pub(super) fn overlap(a: &Term, b: &Term) -> bool {
    align(a, b, &mut |_, _| true)
}

/// Whether a term matches a pattern in which a repeated variable stands for equal terms.
pub(super) fn matches(pattern: &Term, term: &Term) -> bool {
    let mut values = FxHashMap::default();
    align(pattern, term, &mut |variable, value| {
        values.entry(variable).or_insert(value.clone()) == value
    })
}

fn align(a: &Term, b: &Term, bind: &mut dyn FnMut(Var, &Term) -> bool) -> bool {
    let mut pending = Vec::new();
    let mut layer = |a: &Term, b: &Term, pending: &mut Vec<(Term, Term)>| {
        let (Some(left), Some(right)) = (a.items(), b.items()) else { return false };
        left.len() == right.len()
            && left.iter().zip(right.iter()).all(|(a, b)| match (a.as_var(), b.as_var()) {
                (Some(variable), _) => bind(variable, b),
                (_, Some(variable)) => bind(variable, a),
                _ if a.is_ground() && b.is_ground() => a == b,
                _ => {
                    pending.push((a.clone(), b.clone()));
                    true
                }
            })
    };
    let mut agrees = layer(a, b, &mut pending);
    while agrees && let Some((a, b)) = pending.pop() {
        agrees = layer(&a, &b, &mut pending);
    }
    agrees
}
