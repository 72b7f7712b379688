//! Finds the pattern that comes closest to matching a term, and says where it fails.

use std::fmt;

use aleph_syntax::{Atom, Definition, Origin, Program, Span, Term, Var};
use rustc_hash::FxHashMap;

use super::{matched_span, quoted};
use crate::Direction;
use crate::heap::elision;
use crate::matchable::Side;

#[derive(Clone, Copy)]
pub(super) enum Wanted {
    Halting,
    Rule,
    /// A rule other than the one that would undo the last step, and a halting pattern.
    Any {
        but: Option<Side>,
    },
}

pub(super) struct Near {
    pub(super) span: Span,
    pub(super) is_rule: bool,
    pub(super) miss: Miss,
}

/// How a pattern and a term compare.
#[derive(Default)]
pub(super) struct Miss {
    /// The parts of the pattern that fail, each with what the term has there.
    pub(super) clashes: Vec<(Term, Term)>,
    /// How many atoms agree that are not those of numbers and lists.
    names: usize,
    agreements: usize,
    /// A variable that repeats, with its first value.
    repeated: Option<(Var, Term)>,
}

/// The nearest pattern of each kind that is wanted. It must share a name with the term.
pub(super) fn find(program: &Program, term: &Term, wanted: Wanted) -> Vec<Near> {
    let (mut rules, mut halting) = (Vec::new(), Vec::new());
    let but = if let Wanted::Any { but } = wanted { but } else { None };
    let near = |span, pattern, is_rule| Near { span, is_rule, miss: Miss::between(pattern, term) };
    for (rule, definition) in program.running().filter(|(_, it)| it.origin() != Origin::Derived) {
        match (definition, wanted) {
            (Definition::Halting(found), Wanted::Halting | Wanted::Any { .. }) => {
                halting.push(near(found.span, &found.pattern, false));
            }
            (Definition::Rule(found), Wanted::Rule | Wanted::Any { .. })
                if found.sequential().is_some() =>
            {
                let sides = [Direction::Forward, Direction::Backward]
                    .map(|direction| Side { rule, direction });
                for side in sides.into_iter().filter(|side| Some(*side) != but) {
                    rules.push(near(matched_span(program, side), side.bodies(program).0, true));
                }
            }
            _ => {}
        }
    }
    let is_near = |near: &Near| near.miss.names > 0 && !near.miss.clashes.is_empty();
    let nearest =
        |all: Vec<Near>| all.into_iter().filter(is_near).min_by_key(|it| it.miss.distance());
    [rules, halting].into_iter().filter_map(nearest).collect()
}

pub(super) fn a_rule_fits(program: &Program, term: &Term) -> bool {
    let mut sides =
        program.running().filter_map(|(_, definition)| definition.as_rule()?.sequential());
    sides.any(|(left, right)| fits(left, term) || fits(right, term))
}

pub(super) fn fits(pattern: &Term, term: &Term) -> bool {
    Miss::between(pattern, term).clashes.is_empty()
}

impl Miss {
    pub(super) fn between(pattern: &Term, term: &Term) -> Miss {
        let (mut miss, mut bound, elided) = (Miss::default(), FxHashMap::default(), elision());
        let mut pending = vec![(pattern.clone(), term.clone())];
        while let Some((pattern, term)) = pending.pop() {
            if let Some(var) = pattern.as_var() {
                let first: &Term = bound.entry(var).or_insert_with(|| term.clone());
                if *first != term && miss.clashes.is_empty() {
                    miss.repeated = Some((var, first.clone()));
                    miss.clashes.push((pattern, term));
                }
                continue;
            }
            match (pattern.items(), term.items()) {
                _ if term == elided => {}
                _ if pattern.is_nat() && term.is_nat() && pattern != term => {
                    miss.clash(&pattern, &term)
                }
                _ if pattern.stored_items().is_none() && pattern == term => {
                    let is_data = |atom| [Atom::S, Atom::Z, Atom::CONS, Atom::NIL].contains(&atom);
                    miss.agreements += 1;
                    miss.names += usize::from(pattern.as_atom().is_some_and(|atom| !is_data(atom)));
                }
                (Some(patterns), Some(items)) if patterns.len() == items.len() => {
                    miss.agreements += 1;
                    pending.extend(patterns.iter().cloned().zip(items.iter().cloned()).rev());
                }
                _ => miss.clash(&pattern, &term),
            }
        }
        miss
    }

    fn clash(&mut self, pattern: &Term, term: &Term) {
        self.clashes.push((pattern.clone(), term.clone()));
    }

    fn distance(&self) -> impl Ord + use<> {
        use std::cmp::Reverse;
        (Reverse(self.names), self.clashes.len(), Reverse(self.agreements))
    }
}

impl fmt::Display for Miss {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Some((pattern, term)) = self.clashes.first() else {
            return f.write_str("they differ too deep inside to show");
        };
        match &self.repeated {
            Some((var, first)) => {
                write!(f, "`{var}` would be both {} and {}", quoted(first), quoted(term))
            }
            None => write!(f, "it needs {} where the term has {}", quoted(pattern), quoted(term)),
        }
    }
}
