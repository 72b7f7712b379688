//! Reachability: the rules and halting shapes that can be reached from a halting pattern.

use std::collections::VecDeque;

use aleph_syntax::{DefId, Definition, Program, Rule, Span, Term, Var};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::constructor::Constructor;
use crate::data::DataTypes;
use crate::pattern::{self, Index};
use crate::report::Obstacle;
use crate::{Options, Specialisation, errors};

/// How much of a continuation is remembered.
const CONTINUATION_DEPTH: usize = 3;
/// How many scopes one rule may have. Further paths share a general one.
const MAX_SCOPES: usize = 32;

/// A program's patterns, ready for looking up.
#[derive(Default)]
pub(crate) struct Patterns {
    pub(crate) halting: Index<()>,
    /// Halting patterns, with all those on one side of an infix taken as one.
    pub(crate) shapes: Index<Span>,
    /// The sides of sequential rules: 0 is the left.
    pub(crate) sides: Index<(DefId, usize)>,
    /// The parties of all other rules.
    parties: Index<Span>,
}

impl Patterns {
    pub(crate) fn new(program: &Program) -> Patterns {
        let mut patterns = Patterns::default();
        for (id, definition) in program.running() {
            match definition {
                Definition::Halting(halting) => {
                    let body = pattern::blank(&halting.pattern);
                    let shape = if pattern::is_infix_side(&body) {
                        pattern::skeleton(&body)
                    } else {
                        body.clone()
                    };
                    if !patterns.shapes.has(&shape) {
                        patterns.shapes.insert(shape, halting.span);
                    }
                    if !patterns.halting.has(&body) {
                        patterns.halting.insert(body, ());
                    }
                }
                Definition::Rule(rule) => match sequential(rule) {
                    Some(sides) => {
                        for (end, side) in sides.into_iter().enumerate() {
                            patterns.sides.insert(pattern::blank(side), (id, end));
                        }
                    }
                    None => {
                        // `Junk| x` holds any term, but as data.
                        let parties = rule.inputs.iter().chain(&rule.outputs);
                        let is_holder = |body: &Term| matches!(body.stored_items(), Some([only]) if only.as_var().is_some());
                        for party in parties.filter(|party| !is_holder(&party.body)) {
                            patterns.parties.insert(pattern::blank(&party.body), rule.span);
                        }
                    }
                },
            }
        }
        patterns
    }

    /// The body with a hole for each computation nested in it, as that may rest at any of its ends.
    pub(crate) fn loosen(&self, body: &Term) -> Term {
        fn down(patterns: &Patterns, term: &Term, depth: usize) -> Term {
            match term.stored_items() {
                None | Some([]) => term.clone(),
                Some(_) if depth > 32 || (depth > 0 && patterns.nests(term)) => pattern::hole(),
                Some(items) => {
                    Term::composite(items.iter().map(|item| down(patterns, item, depth + 1)))
                }
            }
        }
        let nests = pattern::nested(body, true).into_iter().any(|term| self.nests(term));
        if nests { down(self, body, 0) } else { body.clone() }
    }

    fn nests(&self, composite: &Term) -> bool {
        pattern::name(composite).is_some() && self.may_move(composite)
    }

    /// Whether a rule may move a composite with this head.
    pub(crate) fn may_move(&self, composite: &Term) -> bool {
        !self.sides.overlapping(&pattern::skeleton(composite)).is_empty()
    }
}

/// The sides of a rule that rewrites one term in place, and whose sub-rules touch no other.
pub(crate) fn sequential(rule: &Rule) -> Option<[&Term; 2]> {
    let stays_inside =
        |sub: &aleph_syntax::SubRule| matches!(sub.party.context, aleph_syntax::Context::Opaque(_));
    rule.sequential().filter(|_| rule.sub_rules.iter().all(stays_inside)).map(<[_; 2]>::from)
}

/// All that is connected to one halting shape.
#[derive(Default)]
pub(crate) struct Region {
    pub(crate) sides: Vec<(Term, Span)>,
    pub(crate) steps: Vec<Step>,
    /// A term that has come to the first place may match the second.
    pub(crate) links: Vec<(Place, Place)>,
    pub(crate) obstacle: Option<Obstacle>,
}

/// A rule in one scope.
pub(crate) struct Step {
    pub(crate) rule: DefId,
    /// Its two sides, with the scope's continuations filled in.
    pub(crate) ends: [Term; 2],
    pub(crate) scope: Scope,
}

/// What is known of the variables that a rule only carries across.
pub(crate) type Scope = Vec<(Var, Term)>;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Place {
    Side(usize),
    /// A step, and one of its two ends.
    End(usize, usize),
}

impl Region {
    pub(crate) fn pattern(&self, place: Place) -> &Term {
        match place {
            Place::Side(side) => &self.sides[side].0,
            Place::End(step, end) => &self.steps[step].ends[end],
        }
    }
}

pub(crate) struct Explorer<'a> {
    program: &'a Program,
    patterns: &'a Patterns,
    data: &'a DataTypes,
    options: &'a Options,
    region: Region,
    scopes: FxHashMap<DefId, Vec<usize>>,
    seen: FxHashSet<Place>,
    pending: VecDeque<Place>,
}

impl Explorer<'_> {
    /// The regions of a program, in the order of their first halting patterns.
    pub(crate) fn regions(
        program: &Program,
        patterns: &Patterns,
        data: &DataTypes,
        options: &Options,
    ) -> Vec<Region> {
        let (mut regions, mut placed) = (Vec::new(), FxHashSet::default());
        for shape in patterns.shapes.entries() {
            if !placed.contains(&shape.0) {
                let (region, scopes, seen, pending) = Default::default();
                let explorer =
                    Explorer { program, patterns, data, options, region, scopes, seen, pending };
                let region = explorer.explore(shape);
                placed.extend(region.sides.iter().map(|(side, _)| side.clone()));
                regions.push(region);
            }
        }
        regions
    }

    fn explore(mut self, start: &(Term, Span)) -> Region {
        self.side(start);
        while let Some(place) = self.pending.pop_front() {
            self.follow(place);
            if self.region.links.len() as u64 > self.options.work / 10 {
                self.region.obstacle = Some(Obstacle::Limit);
                break;
            }
        }
        self.region
    }

    fn follow(&mut self, from: Place) {
        let state = self.region.pattern(from).clone();
        if let Some((_, span)) = self.patterns.parties.overlapping(&state).first() {
            self.region.obstacle.get_or_insert(Obstacle::Concurrent(*span));
        }
        let mut is_within_infix = false;
        for shape in self.patterns.shapes.overlapping(&state) {
            let side = self.side(shape);
            if side != from {
                self.region.links.push((from, side));
                is_within_infix |=
                    pattern::is_infix_side(&shape.0) && pattern::subsumes(&shape.0, &state);
            }
        }
        // The side will meet every rule that this state could, and so spares a quadratic search.
        if is_within_infix {
            return;
        }
        for (_, (rule, end)) in self.patterns.sides.overlapping(&state) {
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
        let rule = self.program.definition(id)?.as_rule()?;
        let sides = sequential(rule)?;
        let mut scope = self.continuations(rule, sides[end], sides[1 - end], state);
        let (known, steps) = (self.scopes.entry(id).or_default(), &mut self.region.steps);
        if self.options.specialisation == Specialisation::Eager
            && let Some(conflict) =
                known.iter().find_map(|&old| conflict(&steps[old].scope, &scope))
        {
            let error = errors::monomorphic(rule.span, self.region.sides[0].1, conflict);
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
            self.patterns.loosen(side).substitute(|var| filled(var).or(Some(pattern::hole())))
        });
        known.push(steps.len());
        steps.push(Step { rule: id, ends, scope });
        Some(steps.len() - 1)
    }

    fn continuations(&self, rule: &Rule, near: &Term, far: &Term, state: &Term) -> Scope {
        let (mut scope, mut pending) = (Scope::new(), vec![(near, state)]);
        while let Some((pattern, state)) = pending.pop() {
            if let (Some(xs), Some(ys)) = (pattern.stored_items(), state.stored_items()) {
                pending.extend(xs.iter().zip(ys));
            } else if let Some(var) = pattern.as_var().filter(|_| state.as_var().is_none()) {
                scope.push((var, self.control(state, CONTINUATION_DEPTH)));
            }
        }
        if !scope.is_empty() {
            let mut carried: FxHashSet<Var> = far.variables().into_iter().collect();
            for var in rule.sub_rules.iter().flat_map(|sub| sub.party.variables()) {
                carried.remove(&var);
            }
            scope.retain(|(var, term)| term.as_var().is_none() && carried.contains(var));
            scope.sort_by_key(|(var, _)| *var);
        }
        scope
    }

    /// The part of a term that may steer a computation: all but data of named types.
    fn control(&self, term: &Term, depth: usize) -> Term {
        let is_data = Constructor::of(term).is_none_or(|c| self.data.owner(c).is_some());
        match term.stored_items() {
            _ if is_data || (depth == 0 && term.as_atom().is_none()) => pattern::hole(),
            None => term.clone(),
            Some(_) if self.patterns.may_move(term) => pattern::hole(),
            Some(items) => Term::composite(items.iter().map(|item| self.control(item, depth - 1))),
        }
    }
}

fn conflict(old: &Scope, new: &Scope) -> Option<(Var, Term, Term)> {
    old.iter().find_map(|(var, first)| {
        let (_, second) =
            new.iter().find(|(v, second)| v == var && !pattern::overlap(first, second))?;
        Some((*var, first.clone(), second.clone()))
    })
}
