//! Instances of an isotype: real relations for its parameters, and a type for each variable.

use std::fmt;
use std::sync::Arc;

use aleph_syntax::{Atom, Relation, Term};

use crate::calls::{Call, Ends};
use crate::constructor::Constructor;
use crate::engine::Engine;
use crate::grammar::Grammar;
use crate::pattern;
use crate::print::{Inferred, Names, Printer};
use crate::report::signature;
use crate::solver::Solver;
use crate::store::{Copies, Environment, Ty};

/// How deep relations are passed to relations that are themselves passed.
const MAX_NESTING: usize = 2;
/// How many constraints one instance may have to meet.
const MAX_CHOICES: usize = 64;

/// An isotype with no variables and no constraints. Prints like ``[Nat] `Map Sq` [Nat]``.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Instance {
    /// The bodies of each side, in the order of [`Isotype::sides`](crate::Isotype::sides).
    pub sides: Vec<Grammar>,
    text: String,
}

impl fmt::Display for Instance {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.text)
    }
}

struct Search<'a> {
    solver: Solver<'a>,
    shapes: Vec<Term>,
    sides: Vec<Ty>,
    printer: Printer<'a>,
    found: Vec<Instance>,
    wanted: usize,
}

pub(crate) fn instances(
    engine: &Engine,
    inferred: Inferred,
    unit: usize,
    wanted: usize,
) -> Vec<Instance> {
    let Some(scheme) = engine.scheme(unit) else { return Vec::new() };
    let mut solver = Solver::new(engine);
    let (sides, constraints) =
        solver.instantiate(unit, scheme, &mut Copies::default(), engine.span(unit));
    // The missing cases were found for these alternatives, so a parameter must not add any.
    for ty in solver.store.reachable(&sides) {
        solver.store.marks(ty).closed = !solver.store.is_variable(ty);
    }
    let printer = Printer::new(engine, inferred);
    let shapes = engine.region_of(unit).sides.iter().map(|(shape, _)| shape.clone()).collect();
    let mut search = Search { solver, shapes, sides, printer, found: Vec::new(), wanted };
    search.meet(constraints.into_iter().rev().map(|call| (call, 0)).collect(), 0);
    search.found
}

pub(crate) fn instances_of(
    engine: &Engine,
    inferred: Inferred,
    shape: &Term,
    statements: &[Relation],
    wanted: usize,
) -> Vec<Instance> {
    let (mut solver, mut variables) = (Solver::new(engine), Environment::default());
    let sides = vec![solver.store.pattern(shape, &mut variables, None)];
    for Relation { left, right, span, .. } in statements {
        let types = [left, right].map(|body| solver.type_body(body, &mut variables, *span));
        solver.share_infix([left, right], types);
        let patterns = [left, right].map(|body| pattern::blank(&engine.patterns.loosen(body)));
        solver.pending.push(Call::new(patterns, types, Ends::Both, *span));
    }
    let Ok(calls) = solver.solve().and_then(|()| solver.constraints()) else { return Vec::new() };
    let (shapes, printer) = (vec![pattern::blank(shape)], Printer::new(engine, inferred));
    let mut search = Search { solver, shapes, sides, printer, found: Vec::new(), wanted };
    search.meet(calls.into_iter().rev().map(|call| (call, 0)).collect(), 0);
    search.found
}

impl Search<'_> {
    /// Tries each relation for the last call. Each call comes with how deeply it is nested.
    fn meet(&mut self, mut calls: Vec<(Call, usize)>, choices: usize) {
        let Some((call, nesting)) = calls.pop() else { return self.record() };
        let engine = self.solver.engine;
        let is_parameter =
            call.parameter(&self.solver.store).is_some_and(|ty| self.solver.store.is_variable(ty));
        let regions = call
            .region
            .map_or_else(|| self.solver.regions_for(&call.patterns), |region| vec![region]);
        let units = regions.into_iter().flat_map(|region| &engine.overloads[region]).copied();
        let mut candidates: Vec<_> =
            units.filter_map(|unit| Some((unit, engine.scheme(unit)?))).collect();
        candidates.retain(|&(unit, scheme)| {
            let shapes = &engine.region_of(unit).sides;
            let is_relation = matches!(&shapes[..], [(a, _), (b, _)] if pattern::name(a).is_some() && pattern::name(a) == pattern::name(b));
            (!is_parameter || is_relation) && choices < MAX_CHOICES && (scheme.constraints.is_empty() || nesting < MAX_NESTING)
        });
        // The program's own plain relations make the most telling inputs.
        candidates.sort_by_key(|&(unit, scheme)| {
            (
                scheme.constraints.len(),
                engine.name(unit).is_none_or(|name| name.scope() != 0 || name == Atom::DUP),
            )
        });
        for (unit, scheme) in candidates {
            if self.found.len() >= self.wanted || self.solver.check_work().is_err() {
                return;
            }
            let before = self.solver.store.snapshot();
            let mut copies = Copies::default();
            let (sides, constraints) =
                self.solver.instantiate(unit, scheme, &mut copies, call.span);
            for &ty in copies.values() {
                let is_name =
                    self.solver.store.node(ty).marks.is_name && !self.solver.store.is_variable(ty);
                self.solver.store.marks(ty).closed |= is_name;
            }
            if self
                .solver
                .store
                .unify_all(self.solver.matching(&call, unit, &sides), self.solver.within())
                .is_ok()
            {
                let more = constraints.into_iter().map(|call| (call, nesting + 1));
                self.meet(calls.iter().cloned().chain(more).collect(), choices + 1);
            }
            self.solver.store.roll_back(before);
        }
    }

    fn record(&mut self) {
        let (engine, before) = (self.solver.engine, self.solver.store.snapshot());
        let has_numbers = engine.data.owner(Constructor::SUCCESSOR).is_some();
        let filling =
            self.solver.written_type(&Atom::new(if has_numbers { "Nat" } else { "Bool" }).into());
        let mut variables = self.solver.store.reachable(&self.sides);
        variables.retain(|&ty| self.solver.store.is_variable(ty));
        // A variable unifies with anything.
        _ = self.solver.store.unify_all(
            variables.into_iter().map(|ty| (ty, filling)).collect(),
            self.solver.within(),
        );
        let (store, mut names) = (Arc::new(self.solver.store.clone()), Names::default());
        self.solver.store.roll_back(before);
        let shapes = self.shapes.iter().zip(&self.sides);
        let sides: Vec<_> =
            shapes.clone().map(|(shape, &ty)| Grammar::of(&store, ty).matching(shape)).collect();
        let is_inhabited = sides.iter().any(|side| !side.productions(side.start()).is_empty());
        if is_inhabited
            && self.found.len() < self.wanted
            && self.found.iter().all(|old| old.sides != sides)
        {
            let types: Vec<Term> = shapes
                .map(|(shape, &ty)| self.printer.body(&store, &mut names, shape, ty))
                .collect();
            self.found.push(Instance { sides, text: signature(&types.iter().collect::<Vec<_>>()) });
        }
    }
}
