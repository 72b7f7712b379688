//! Missing cases: where a run from each side can go, and whether it may stall on the way.

use aleph_syntax::{Span, Term};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::coverage::uncovered;
use crate::pattern;
use crate::reach::Place;
use crate::report::{Cause, Obstacle};
use crate::solver::{Member, Solved, Solver};
use crate::store::{Store, Ty};

/// Between them, the entries of a side match all of its terms.
pub(crate) type Entries = Vec<Entry>;

/// The runs that start from one shape.
pub(crate) struct Entry {
    pub(crate) start: Term,
    /// The step that moves it, and the end that it matches. None if no rule does.
    first: Option<usize>,
    pub(crate) hazard: Option<Hazard>,
    /// The halting shapes that they can end in.
    pub(crate) results: Vec<Term>,
}

/// A reason why a run may stall, and where.
pub(crate) type Hazard = (Cause, Span);

impl Entry {
    pub(crate) fn moves(&self) -> bool {
        self.first.is_some()
    }
}

/// A step taken one way. That of a member's rule `n`, entered by `end`, has the number `2n + end`.
#[derive(Default)]
struct Passage {
    next: Vec<usize>,
    previous: Vec<usize>,
    results: Vec<Term>,
    hazard: Option<Hazard>,
}

/// The entries of each member. A recursive call is taken not to stall until it is shown that it may.
pub(crate) fn analyse(solver: &Solver) -> Solved<FxHashMap<usize, Vec<Entries>>> {
    let (mut known, mut graphs, mut work) = (FxHashMap::default(), Vec::new(), solver.store.work);
    for member in &solver.members {
        let (passages, entries) = chart(solver, member, &mut work)?;
        known.insert(member.unit, entries);
        graphs.push(passages);
    }
    let mut changed = true;
    while std::mem::take(&mut changed) {
        for (member, passages) in solver.members.iter().zip(&mut graphs) {
            for (at, passage) in
                passages.iter_mut().enumerate().filter(|(_, passage)| passage.hazard.is_none())
            {
                passage.hazard = solver.hazard(&member.rules[at / 2], at % 2, &known);
            }
            spread(passages);
            for entry in known.get_mut(&member.unit).into_iter().flatten().flatten() {
                if let (None, Some(first)) = (entry.hazard, entry.first) {
                    entry.hazard = passages[first].hazard;
                    changed |= entry.hazard.is_some();
                }
            }
        }
    }
    Ok(known)
}

/// Whatever leads to a passage that may stall, may stall.
fn spread(passages: &mut [Passage]) {
    let mut pending: Vec<usize> =
        (0..passages.len()).rev().filter(|&at| passages[at].hazard.is_some()).collect();
    while let Some(at) = pending.pop() {
        for earlier in passages[at].previous.clone() {
            if passages[earlier].hazard.is_none() {
                passages[earlier].hazard = passages[at].hazard;
                pending.push(earlier);
            }
        }
    }
}

fn chart(solver: &Solver, member: &Member, work: &mut u64) -> Solved<(Vec<Passage>, Vec<Entries>)> {
    let (engine, store) = (solver.engine, &solver.store);
    let (region, steps) = (engine.region_of(member.unit), &engine.units[member.unit].steps);
    let halting = &engine.patterns.halting;
    let halts = |shape: &Term, ty| {
        halting.has(shape) || {
            let rows: Vec<_> = halting.overlapping(shape).iter().map(|(row, ())| row).collect();
            uncovered(store, shape, ty, &rows).is_empty()
        }
    };
    let number = |step, end| Some(2 * steps.binary_search(&step).ok()? + end);
    let entered = |at: usize| &region.steps[steps[at / 2]].ends[at % 2];
    let mut passages: Vec<Passage> = (0..2 * steps.len()).map(|_| Passage::default()).collect();
    let mut firsts = vec![Vec::new(); region.sides.len()];
    for &(from, to) in &region.links {
        let Place::End(step, end) = to else { continue };
        match (from, number(step, end)) {
            (Place::Side(side), Some(to)) => firsts[side].push(to),
            (Place::End(step, end), Some(to)) => {
                if let Some(from) = number(step, 1 - end) {
                    passages[from].next.push(to);
                    passages[to].previous.push(from);
                }
            }
            _ => {}
        }
    }
    for (at, passage) in passages.iter_mut().enumerate() {
        let (rule, reached) = (&member.rules[at / 2], entered(at ^ 1));
        let rows: Vec<_> = passage.next.iter().map(|&next| entered(next)).collect();
        passage.results = uncovered(store, reached, rule.ends[1 - at % 2], &rows);
        if !passage.results.iter().all(|result| halts(result, rule.ends[1 - at % 2])) {
            passage.hazard = Some((Cause::DeadEnd, engine.rule(rule.id).span));
        }
    }
    let mut all = Vec::new();
    for (((shape, span), &ty), firsts) in region.sides.iter().zip(&member.sides).zip(firsts) {
        let rows: Vec<_> = firsts.iter().map(|&first| entered(first)).collect();
        let mut entries: Entries = Vec::new();
        let nests = engine.patterns.loosen(shape) != *shape;
        let throughout = store
            .holds_sealed_garbage(ty)
            .then_some(Cause::Garbage)
            .or(nests.then_some(Cause::Nested));
        for start in uncovered(store, shape, ty, &rows) {
            let hazard = throughout
                .or((!halts(&start, ty)).then_some(Cause::NoRule))
                .map(|cause| (cause, *span));
            entries.push(Entry { results: vec![start.clone()], start, first: None, hazard });
        }
        for first in firsts {
            let (start, span) = (
                pattern::meet(shape, entered(first)),
                engine.rule(member.rules[first / 2].id).span,
            );
            let cause = throughout.or((!halts(&start, ty)).then_some(Cause::NotHalting));
            let results = results(&passages, first, work);
            entries.push(Entry {
                start,
                first: Some(first),
                hazard: cause.map(|cause| (cause, span)),
                results,
            });
            if *work > engine.options.work {
                return Err(Obstacle::Limit.into());
            }
        }
        all.push(entries);
    }
    Ok((passages, all))
}

fn results(passages: &[Passage], first: usize, work: &mut u64) -> Vec<Term> {
    let (mut seen, mut pending, mut found) =
        (FxHashSet::from_iter([first]), vec![first], Vec::new());
    while let Some(at) = pending.pop() {
        found.extend(passages[at].results.iter().cloned());
        pending.extend(passages[at].next.iter().filter(|&&next| seen.insert(next)));
    }
    *work += (seen.len() + found.len()) as u64;
    found
}

impl Store {
    /// Whether the type has garbage in which one term could be read as two different rules'.
    pub(crate) fn holds_sealed_garbage(&self, ty: Ty) -> bool {
        self.reachable(&[ty]).into_iter().any(|part| {
            let mut seen = FxHashSet::default();
            self.alternatives(part).iter().any(|a| a.site.is_some() && !seen.insert(a.constructor))
        })
    }
}
