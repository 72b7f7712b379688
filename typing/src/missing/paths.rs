//! Where a run from each side can go, and whether it may stall on the way.

use aleph_syntax::Term;
use rustc_hash::FxHashSet;

use crate::graph::shape;
use crate::graph::store::Store;
use crate::missing::cause::Cause;
use crate::missing::coverage::{not_halting, uncovered};
use crate::missing::route::{Context, same_items};
use crate::missing::start::{Kept, Stall, Start, Starts};
use crate::state::engine::Engine;
use crate::state::region::Place;
use crate::state::solution::{Member, Solution};

/// A step taken one way. That of a member's rule `n`, entered by `end`, has the number `2n + end`.
#[derive(Default)]
struct Move {
    next: Vec<usize>,
    previous: Vec<usize>,
    /// The shapes that it yields and that no further move matches.
    results: Vec<Term>,
    stall: Option<Stall>,
    /// By this move alone.
    kept: Kept,
}

/// The starts of each unit, at the type that is reported for it.
pub(crate) fn analyse_program(engine: &Engine) -> Starts {
    let (mut for_callers, mut completed) = (Starts::default(), Starts::default());
    for solution in engine.solutions() {
        if let Some(scheme) = &engine.units[solution.members[0].unit].completed {
            completed.extend(analyse(engine, &scheme.solution, &for_callers));
        }
        let starts = analyse(engine, solution, &for_callers);
        for_callers.extend(starts);
    }
    for_callers.extend(completed);
    for_callers
}

/// A recursive call is taken not to stall, and to keep all that it seems to, until that is refuted.
fn analyse(engine: &Engine, solution: &Solution, callees: &Starts) -> Starts {
    let (mut own, mut graphs, mut work) = (Starts::default(), Vec::new(), 0);
    for member in &solution.members {
        let (moves, firsts) = moves(engine, &solution.store, member);
        own.insert(member.unit, starts(engine, &solution.store, member, &moves, firsts, &mut work));
        graphs.push(moves);
    }
    let mut changed = true;
    while std::mem::take(&mut changed) {
        for (member, moves) in solution.members.iter().zip(&mut graphs) {
            let context = Context { engine, solution, own: &own, callees };
            for (at, it) in moves.iter_mut().enumerate().filter(|(_, it)| it.stall.is_none()) {
                match context.run_rule(&member.rules[at / 2], at % 2) {
                    Ok(kept) => it.kept.retain(|pair| kept.contains(pair)),
                    Err(stall) => it.stall = Some(stall),
                }
            }
            spread_stalls(moves);
            let kept = kept_to_the_end(moves);
            for start in own.get_mut(&member.unit).into_iter().flatten().flatten() {
                if let (None, Some(first)) = (start.stall, start.first) {
                    let before = start.kept.len();
                    start.kept.retain(|pair| kept[first].contains(pair));
                    start.stall = moves[first].stall;
                    changed |= start.stall.is_some() || start.kept.len() < before;
                }
            }
        }
    }
    own
}

/// Whatever leads to a move that may stall, may stall.
fn spread_stalls(moves: &mut [Move]) {
    let mut pending: Vec<usize> =
        (0..moves.len()).rev().filter(|&at| moves[at].stall.is_some()).collect();
    while let Some(at) = pending.pop() {
        for earlier in moves[at].previous.clone() {
            if moves[earlier].stall.is_none() {
                moves[earlier].stall = moves[at].stall;
                pending.push(earlier);
            }
        }
    }
}

/// For each move, what every run that starts with it has kept when it halts.
fn kept_to_the_end(moves: &[Move]) -> Vec<Kept> {
    let mut kept: Vec<Option<Kept>> =
        moves.iter().map(|it| (!it.results.is_empty()).then(|| it.kept.clone())).collect();
    let mut pending: Vec<usize> = (0..moves.len()).filter(|&at| kept[at].is_some()).collect();
    while let Some(at) = pending.pop() {
        let rest = kept[at].clone().unwrap_or_default();
        for &earlier in &moves[at].previous {
            let onward = |&(i, j): &(usize, usize)| {
                rest.iter().filter(move |pair| pair.0 == j).map(move |pair| (i, pair.1))
            };
            let mut through: Kept = moves[earlier].kept.iter().flat_map(onward).collect();
            through.sort_unstable();
            through.dedup();
            through.retain(|pair| kept[earlier].as_ref().is_none_or(|old| old.contains(pair)));
            if kept[earlier].as_ref().is_none_or(|old| through.len() < old.len()) {
                kept[earlier] = Some(through);
                pending.push(earlier);
            }
        }
    }
    kept.into_iter().map(Option::unwrap_or_default).collect()
}

/// The pattern by which a move is entered.
fn entered<'a>(engine: &'a Engine, member: &Member, at: usize) -> &'a Term {
    &engine.region_of(member.unit).steps[engine.units[member.unit].steps[at / 2]].ends[at % 2]
}

/// A member's moves, and for each side those that it can start with.
fn moves(engine: &Engine, store: &Store, member: &Member) -> (Vec<Move>, Vec<Vec<usize>>) {
    let (region, steps) = (engine.region_of(member.unit), &engine.units[member.unit].steps);
    let number = |step, end| Some(2 * steps.binary_search(&step).ok()? + end);
    let mut moves: Vec<Move> = (0..2 * steps.len()).map(|_| Move::default()).collect();
    let mut firsts = vec![Vec::new(); region.sides.len()];
    for &(from, to) in &region.links {
        let Place::End(step, end) = to else { continue };
        match (from, number(step, end)) {
            (Place::Side(side), Some(to)) => firsts[side].push(to),
            (Place::End(step, end), Some(to)) => {
                if let Some(from) = number(step, 1 - end) {
                    moves[from].next.push(to);
                    moves[to].previous.push(from);
                }
            }
            _ => {}
        }
    }
    for (at, it) in moves.iter_mut().enumerate() {
        let (typed, reached) = (&member.rules[at / 2], entered(engine, member, at ^ 1));
        let (rule, ty) = (engine.rule(typed.id), typed.ends[1 - at % 2]);
        let rows: Vec<_> = it.next.iter().map(|&next| entered(engine, member, next)).collect();
        it.results = uncovered(store, reached, ty, &rows);
        if !it.results.iter().all(|result| not_halting(engine, store, result, ty).is_empty()) {
            it.stall = Some((Cause::DeadEnd, rule.span));
        }
        if engine.settings.tracks_kept_items {
            it.kept = same_items(rule, at % 2);
        }
    }
    (moves, firsts)
}

fn starts(
    engine: &Engine,
    store: &Store,
    member: &Member,
    moves: &[Move],
    firsts: Vec<Vec<usize>>,
    work: &mut u64,
) -> Vec<Vec<Start>> {
    let (region, kept, mut all) =
        (engine.region_of(member.unit), kept_to_the_end(moves), Vec::new());
    for (((side, span), &ty), firsts) in region.sides.iter().zip(&member.sides).zip(firsts) {
        let nests = engine.patterns.loosen(side) != *side;
        let throughout = Cause::of_type(store, ty).or(nests.then_some(Cause::Nested));
        let stall = |shape: &Term, cause, span| {
            let halts = not_halting(engine, store, shape, ty).is_empty();
            throughout.or((!halts).then_some(cause)).map(|cause| (cause, span))
        };
        let rows: Vec<_> = firsts.iter().map(|&first| entered(engine, member, first)).collect();
        let mut starts = Vec::new();
        for shape in uncovered(store, side, ty, &rows) {
            let (stall, results) = (stall(&shape, Cause::NoRule, *span), vec![shape.clone()]);
            let items = shape.stored_items().filter(|_| engine.settings.tracks_kept_items);
            let kept = (0..items.map_or(0, <[Term]>::len)).map(|at| (at, at)).collect();
            starts.push(Start { shape, first: None, stall, results, kept });
        }
        for (first, row) in firsts.into_iter().zip(rows) {
            let shape = shape::meet(side, row);
            let stall =
                stall(&shape, Cause::NotHalting, engine.rule(member.rules[first / 2].id).span);
            // Past the work limit, the result may be in any side.
            let results = if *work > engine.settings.work {
                region.shapes().cloned().collect()
            } else {
                results(moves, first, work)
            };
            starts.push(Start {
                shape,
                first: Some(first),
                stall,
                results,
                kept: kept[first].clone(),
            });
        }
        all.push(starts);
    }
    all
}

fn results(moves: &[Move], first: usize, work: &mut u64) -> Vec<Term> {
    let (mut seen, mut pending, mut found) =
        (FxHashSet::from_iter([first]), vec![first], Vec::new());
    while let Some(at) = pending.pop() {
        found.extend(moves[at].results.iter().cloned());
        pending.extend(moves[at].next.iter().filter(|&&next| seen.insert(next)));
    }
    *work += (seen.len() + found.len()) as u64;
    found
}
