//! Queries for a program that somebody else wrote, made from its own patterns.

use std::collections::BTreeSet;

use aleph_checker::plain_matching::compatible;
use aleph_syntax::{Atom, Definition, Origin, Program, Query, SourceKind, Term, infix_parts};

use super::dice::Dice;
use super::sample::is_shallow;
use super::terms::parts;

/// How often a query is drawn again in the hope that it halts.
const ATTEMPTS: usize = 12;

pub(crate) struct Inputs {
    /// The sides of rules from which a run may start.
    starts: Vec<Term>,
    /// What the program's patterns hold, and the names of its relations.
    pieces: Vec<Term>,
}

impl Inputs {
    pub(crate) fn of(program: &Program) -> Inputs {
        let is_own = |d: &&Definition| {
            d.origin() != Origin::Derived && program.sources().kind(d.span()) != SourceKind::Prelude
        };
        let own: Vec<_> =
            program.running().map(|(_, definition)| definition).filter(is_own).collect();
        let halting: Vec<&Term> =
            own.iter().filter_map(|d| Some(&d.as_halting()?.pattern)).collect();
        let is_local = |part: &&Term| part.as_atom().is_some_and(|atom| atom.scope() != 0);
        let is_usable = |term: &&Term| is_shallow(term) && !parts(term).iter().any(is_local);
        let (mut starts, mut pieces) = (Vec::new(), BTreeSet::from([Term::from(Atom::NIL)]));
        for (left, right) in own.iter().filter_map(|d| d.as_rule()?.sequential()) {
            for side in [left, right].into_iter().filter(is_usable) {
                starts.extend(halting.iter().any(|h| compatible(h, side)).then(|| side.clone()));
            }
            let (xs, infix, ys) = infix_parts(left, right).unwrap_or((&[], left, &[]));
            let held = xs.iter().chain(ys).chain([infix]).filter(is_usable);
            pieces.extend(held.filter(|term| term.as_var().is_none()).cloned());
        }
        if starts.is_empty() {
            starts.extend(halting.into_iter().filter(is_usable).cloned());
        }
        Inputs { starts, pieces: pieces.into_iter().collect() }
    }

    /// The queries of one batch. Most are drawn until `halts` approves, and some are left to stall.
    pub(crate) fn draw(
        &self,
        seed: u64,
        batch: u64,
        count: usize,
        halts: impl Fn(&Term) -> bool,
    ) -> Vec<Query> {
        let dice = &mut Dice::new(seed, batch);
        let count = if self.starts.is_empty() { 0 } else { count };
        Vec::from_iter((0..count).map(|_| {
            let (pattern, attempts) =
                (dice.pick(&self.starts), dice.pick(&[1, ATTEMPTS, ATTEMPTS, ATTEMPTS]));
            let mut start = self.fill(dice, &pattern, 2);
            for _ in 1..attempts {
                if halts(&start) {
                    break;
                }
                start = self.fill(dice, &pattern, 2);
            }
            Query::new(start, None)
        }))
    }

    fn fill(&self, dice: &mut Dice, pattern: &Term, depth: usize) -> Term {
        pattern.substitute(|_| Some(self.value(dice, depth)))
    }

    fn value(&self, dice: &mut Dice, depth: usize) -> Term {
        match dice.below(10) {
            0..3 if depth > 0 => {
                Term::list(Vec::from_iter((0..dice.below(4)).map(|_| self.value(dice, depth - 1))))
            }
            3..6 if depth > 0 => {
                let piece = dice.pick(&self.pieces);
                self.fill(dice, &piece, depth - 1)
            }
            _ => Term::from(dice.below(6) as u64),
        }
    }
}
