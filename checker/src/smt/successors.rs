//! Where a run can go, judged by patterns alone.
//!
//! A *run* leads from a halting term to the next one, and never undoes the step that it has just
//! made. Following every side that is compatible with the last one covers all runs, of any length.

use std::collections::BTreeSet;

use aleph_syntax::{Term, Var};
use rustc_hash::FxHashSet;

use super::theory::{Site, Theory};
use crate::Corner;
use crate::plain_matching::compatible;

/// Item positions that lead to a part of a term.
type Path = Vec<usize>;

/// A part that lies deeper is lost sight of, so that there are only so many sets of paths.
const MAX_PATH: usize = 6;
const MAX_STATES: usize = 10_000;

impl Theory<'_> {
    /// Whether a run of one step or more may lead from an instance of one to one of the other.
    pub(super) fn may_lead(&self, from: &Term, to: &Term) -> bool {
        self.may_reach(from, to, false)
    }

    /// The same for any number of runs in a row, which differs only where rules overlap.
    pub(super) fn may_connect(&self, from: &Term, to: &Term) -> bool {
        self.may_reach(from, to, true)
    }

    fn may_reach(&self, from: &Term, to: &Term, past_halting: bool) -> bool {
        let mut pending = self.first_sides(from);
        let mut seen: FxHashSet<Corner> = pending.iter().copied().collect();
        while let Some(side) = pending.pop() {
            let Some(exit) = self.successor(side) else { continue };
            if self.may_end(exit, to) {
                return true;
            }
            pending.extend(self.next_sides(exit, past_halting).filter(|&next| seen.insert(next)));
        }
        false
    }

    /// Whether two patterns may match one term, as its nested computations go from end to end.
    pub(super) fn may_meet(&self, left: Site, right: Site) -> bool {
        let live =
            |site, written: &Term| self.holes(site).iter().find(|hole| hole.written == *written);
        let mut pending = vec![(self.written(left).clone(), self.written(right).clone())];
        while let Some((a, b)) = pending.pop() {
            let connected = match (live(left, &a), live(right, &b)) {
                (Some(hole), _) if hole.unopened => true,
                (_, Some(hole)) if hole.unopened => true,
                (Some(a), Some(b)) => self.may_connect(&a.pattern, &b.pattern),
                _ => false,
            };
            if connected || a == b || a.as_var().is_some() || b.as_var().is_some() {
                continue;
            }
            match (a.items(), b.items()) {
                _ if a.is_nat() && b.is_nat() && !self.numbers_move() => return false,
                (Some(a), Some(b)) if a.len() == b.len() => {
                    pending.extend(a.iter().cloned().zip(b.iter().cloned()));
                }
                _ => return false,
            }
        }
        true
    }

    /// Whether every run from `from` to `to` leaves `var`, which stands in both, as it was. It
    /// takes for granted that the rules on the way do the same with their own variables.
    pub(super) fn keeps(&self, var: Var, from: &Term, to: &Term) -> bool {
        let (start, end) = (places(from, &var.into()), places(to, &var.into()));
        let at_once = self.may_halt(from, to);
        if start.is_empty() || end.is_empty() || at_once && start != end {
            return false;
        }
        let first = self.first_sides(from).into_iter().map(|side| (side, start.clone()));
        let mut pending: Vec<(Corner, BTreeSet<Path>)> = first.collect();
        let mut seen = FxHashSet::default();
        while let Some((side, paths)) = pending.pop() {
            let Some(exit) = self.successor(side) else { continue };
            let [before, after] = [side, exit].map(|corner| self.pattern(Site::Head(corner)));
            let paths: BTreeSet<Path> =
                paths.iter().flat_map(|it| carry(it, before, after)).collect();
            if self.may_end(exit, to) && !end.is_subset(&paths) || seen.len() > MAX_STATES {
                return false;
            }
            let next = self.next_sides(exit, false).map(|next| (next, paths.clone()));
            pending.extend(next.filter(|state| seen.insert(state.clone())));
        }
        true
    }

    /// The sides by which a run can start from a halting instance of the pattern.
    pub(super) fn first_sides(&self, from: &Term) -> Vec<Corner> {
        let sides = self.movers.fitting(from).filter(|(side, _)| self.may_halt(side, from));
        sides.map(|(_, side)| *side).collect()
    }

    fn may_end(&self, exit: Corner, to: &Term) -> bool {
        self.may_halt(self.pattern(Site::Head(exit)), to)
    }

    /// Whether a halting term may fit both patterns.
    fn may_halt(&self, one: &Term, other: &Term) -> bool {
        compatible(one, other) && self.halting.fitting(one).any(|(it, _)| compatible(it, other))
    }

    /// The sides by which a run can go on, after it has left a rule by `exit`.
    fn next_sides(&self, exit: Corner, past_halting: bool) -> impl Iterator<Item = Corner> {
        let term = self.pattern(Site::Head(exit));
        let sides = (past_halting || !self.always_halts(term)).then(|| self.movers.fitting(term));
        sides.into_iter().flatten().map(|(_, side)| *side).filter(move |&side| side != exit)
    }
}

/// The places in `after` that hold whatever `before` has at `path`.
fn carry(path: &[usize], before: &Term, after: &Term) -> Vec<Path> {
    let (mut part, mut rest) = (before.clone(), path);
    while let [at, deeper @ ..] = rest
        && let Some(item) = part.items().and_then(|items| items.get(*at).cloned())
    {
        (part, rest) = (item, deeper);
    }
    let extended = places(after, &part).into_iter().map(|place| [&place, rest].concat());
    extended.filter(|path| path.len() <= MAX_PATH).collect()
}

fn places(term: &Term, part: &Term) -> BTreeSet<Path> {
    let (mut found, mut pending) = (BTreeSet::new(), vec![(term, Path::new())]);
    while let Some((term, path)) = pending.pop() {
        if term == part {
            found.insert(path);
        } else if path.len() < MAX_PATH {
            let items = term.stored_items().unwrap_or_default().iter().enumerate();
            pending.extend(items.map(|(at, item)| (item, [&path[..], &[at]].concat())));
        }
    }
    found
}
