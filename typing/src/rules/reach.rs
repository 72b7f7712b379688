//! The rule (reach).

use std::collections::VecDeque;

use aleph_syntax::{DefId, Span, Term};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::graph::shape;
use crate::rules::scope::{conflict, scope};
use crate::state::engine::Engine;
use crate::state::region::{Obstacle, Place, Region, Step, sequential};
use crate::state::settings::Specialisation;
use crate::state::type_errors;

/// How many scopes one rule may have. Further paths share a general one.
const MAX_SCOPES: usize = 32;

/// ```text
///           p is reached     p ⋈ q     q is a halting shape, or one side of a rule
/// (reach)   ──────────────────────────────────────────────────────────────────────
///                 p ⇝ q     that shape, or the rule's other side, is reached
/// ```
///
/// Gives the region of all that is reached from one halting shape.
pub(crate) fn reach(engine: &Engine, start: &(Term, Span)) -> Region {
    let (region, scopes, seen, pending) = Default::default();
    let mut search = Search { engine, region, scopes, seen, pending };
    search.side(start);
    while let Some(p) = search.pending.pop_front() {
        search.follow(p);
        if search.region.links.len() as u64 > engine.settings.work / 10 {
            search.region.obstacle = Some(Obstacle::Limit);
            break;
        }
    }
    search.region
}

struct Search<'a> {
    engine: &'a Engine,
    region: Region,
    /// The steps of each rule: one for each of its scopes.
    scopes: FxHashMap<DefId, Vec<usize>>,
    seen: FxHashSet<Place>,
    pending: VecDeque<Place>,
}

impl Search<'_> {
    fn follow(&mut self, from: Place) {
        let state = self.region.pattern(from).clone();
        if let Some((_, span)) = self.engine.patterns.parties.overlapping(&state).first() {
            self.region.obstacle.get_or_insert(Obstacle::Concurrent(*span));
        }
        let mut is_within_infix = false;
        for shape in self.engine.patterns.shapes.overlapping(&state) {
            let side = self.side(shape);
            if side != from {
                self.region.links.push((from, side));
                is_within_infix |=
                    shape::is_infix_side(&shape.0) && shape::subsumes(&shape.0, &state);
            }
        }
        // The side will meet every rule that this state could, and so spares a quadratic search.
        if is_within_infix {
            return;
        }
        for (_, (rule, end)) in self.engine.patterns.sides.overlapping(&state) {
            if matches!(from, Place::End(step, at) if self.region.steps[step].rule == *rule && at == *end)
            {
                continue;
            }
            if let Some(step) = self.step(*rule, *end, &state) {
                self.region.links.push((from, Place::End(step, *end)));
                self.visit(Place::End(step, 1 - end));
            }
        }
    }

    fn visit(&mut self, place: Place) {
        if self.seen.insert(place) {
            self.pending.push_back(place);
        }
    }

    fn side(&mut self, shape: &(Term, Span)) -> Place {
        let sides = &mut self.region.sides;
        let side = sides.iter().position(|(side, _)| *side == shape.0).unwrap_or_else(|| {
            sides.push(shape.clone());
            sides.len() - 1
        });
        self.visit(Place::Side(side));
        Place::Side(side)
    }

    /// The rule, specialised to the continuations that `state` hands it.
    fn step(&mut self, id: DefId, end: usize, state: &Term) -> Option<usize> {
        let rule = self.engine.program().rule(id)?;
        let sides = sequential(rule)?;
        let mut scope = scope(self.engine, rule, [sides[end], sides[1 - end]], state);
        let (known, steps) = (self.scopes.entry(id).or_default(), &mut self.region.steps);
        if self.engine.settings.specialisation == Specialisation::Eager
            && let Some(conflict) =
                known.iter().find_map(|&old| conflict(&steps[old].scope, &scope))
        {
            let error = type_errors::monomorphic(rule.span, self.region.sides[0].1, conflict);
            self.region.obstacle.get_or_insert(Obstacle::Error(Box::new(error)));
        }
        if known.len() >= MAX_SCOPES && known.iter().all(|&old| steps[old].scope != scope) {
            scope.clear();
        }
        if let Some(&step) = known.iter().find(|&&old| steps[old].scope == scope) {
            return Some(step);
        }
        let filled = |var| scope.iter().find(|(v, _)| *v == var).map(|(_, term)| term.clone());
        let ends = sides.map(|side| {
            self.engine.patterns.loosen(side).substitute(|var| filled(var).or(Some(shape::hole())))
        });
        known.push(steps.len());
        steps.push(Step { rule: id, ends, scope });
        Some(steps.len() - 1)
    }
}
