//! Instances of an isotype: real relations for its parameters, and a type for each variable.

use std::fmt;
use std::sync::Arc;

use aleph_syntax::{Atom, Relation, SourceKind, Term};

use super::isotype::{Constraint, constraints};
use crate::graph::constructor::Constructor;
use crate::graph::grammar::Grammar;
use crate::graph::printer::{Inferred, Names, Printer};
use crate::graph::shape;
use crate::graph::store::{Copies, Environment, Type};
use crate::graph::unify::Mixing;
use crate::rules::Entry;
use crate::state::call::{Call, CallKind, names_for};
use crate::state::engine::Engine;
use crate::state::inference::Inference;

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

/// The most general types of the items of `(() a b …)`, with type variables and parameters left open.
#[doc(hidden)]
#[derive(Clone, Debug)]
pub struct GeneralTypes {
    pub sets: Vec<Grammar>,
    /// The same, as they are written.
    pub types: Vec<Term>,
    /// An item that is called, and the two sides of the call.
    pub parameters: Vec<(usize, [Grammar; 2])>,
    pub constraints: Vec<Constraint>,
    /// The types that were named in order to write these.
    pub definitions: Vec<String>,
}

pub(super) struct Search<'a> {
    inference: Inference<'a>,
    shapes: Vec<Term>,
    sides: Vec<Type>,
    printer: Printer<'a>,
    /// Whether each variable becomes a different type.
    is_strict: bool,
    /// Type variables become numbers, and also the type of each of these.
    values: &'a [Term],
    found: Vec<Instance>,
    wanted: usize,
}

impl<'a> Search<'a> {
    pub(super) fn new(engine: &'a Engine, inferred: Inferred, wanted: usize) -> Search<'a> {
        let (shapes, sides, is_strict, values, found) = Default::default();
        let (inference, printer) = (Inference::new(engine), engine.printer(inferred));
        Search { inference, shapes, sides, printer, is_strict, values, found, wanted }
    }

    pub(super) fn holding(self, values: &'a [Term]) -> Search<'a> {
        Search { values, ..self }
    }

    pub(super) fn of_unit(mut self, unit: usize) -> Vec<Instance> {
        let constraints = self.start_from(unit);
        self.meeting(constraints)
    }

    pub(super) fn strict(mut self, unit: usize, holding: Option<(usize, &Term)>) -> Vec<Instance> {
        let constraints = self.start_from(unit);
        self.is_strict = true;
        if let Some((side, body)) = holding {
            let ty = self.inference.store.pattern(body, &mut Environment::default(), None);
            if self.inference.store.unify(self.sides[side], ty, Mixing::Open).is_err() {
                return Vec::new();
            }
        }
        self.meeting(constraints)
    }

    pub(super) fn of_statements(
        mut self,
        rules: &[Entry],
        side: &Term,
        statements: &[Relation],
    ) -> Vec<Instance> {
        self.solve(rules, side, statements).map_or_else(Vec::new, |calls| self.meeting(calls))
    }

    pub(super) fn general(
        mut self,
        rules: &[Entry],
        side: &Term,
        statements: &[Relation],
    ) -> Option<GeneralTypes> {
        let calls = self.solve(rules, side, statements)?;
        let store = Arc::new(self.inference.store.clone());
        let mut names = names_for(&store, &calls);
        let items = &store.alternative_for(self.sides[0], side)?.fields[1..];
        let shown = self.printer.body(&store, &mut names, &self.shapes[0], self.sides[0]);
        let parameter = |call: &Call| {
            let called = call.parameter(&store)?;
            let item = items.iter().position(|&ty| store.find(ty) == store.find(called))?;
            Some((item, call.types.map(|ty| Grammar::of(&store, ty))))
        };
        Some(GeneralTypes {
            sets: items.iter().map(|&ty| Grammar::of(&store, ty)).collect(),
            types: shown.stored_items()?[1..].to_vec(),
            parameters: calls.iter().filter_map(parameter).collect(),
            constraints: constraints(&mut self.printer, &store, &mut names, &calls),
            definitions: self.printer.definitions(&names),
        })
    }

    /// Types the statements together, and gives the constraints that are left.
    fn solve(
        &mut self,
        rules: &[Entry],
        side: &Term,
        statements: &[Relation],
    ) -> Option<Vec<Call>> {
        let (inference, mut variables) = (&mut self.inference, Environment::default());
        self.sides = vec![inference.store.pattern(side, &mut variables, None)];
        self.shapes = vec![shape::blank(side)];
        for Relation { left, right, span, .. } in statements {
            let types = [left, right].map(|body| inference.type_body(body, &mut variables, *span));
            inference.share_infix([left, right], types);
            let patterns =
                [left, right].map(|body| shape::blank(&inference.engine.patterns.loosen(body)));
            inference.ask(Call::new(patterns, types, CallKind::SubRule, *span));
        }
        let solved = inference.solve(rules).and_then(|()| {
            // A law is about what its relations handle, unless that leaves a variable with no value.
            if inference.store.holds_empty_type(self.sides[0]) {
                inference.complete(rules, &self.sides)?;
            }
            inference.constraints()
        });
        solved.ok()
    }

    /// Copies a unit's sides, and gives its constraints.
    fn start_from(&mut self, unit: usize) -> Vec<Call> {
        let (engine, mut copies) = (self.inference.engine, Copies::default());
        let Some(scheme) = engine.reported(unit) else { return Vec::new() };
        let (sides, constraints) =
            self.inference.instantiate(scheme, &mut copies, engine.span(unit));
        // The missing cases were found for these alternatives, so a parameter must not add any.
        self.inference.store.reachable(&sides).into_iter().for_each(|ty| self.inference.close(ty));
        (self.shapes, self.sides) = (engine.region_of(unit).shapes().cloned().collect(), sides);
        self.printer.subject = engine.name(unit);
        constraints
    }

    fn meeting(mut self, calls: Vec<Call>) -> Vec<Instance> {
        self.meet(calls.into_iter().rev().map(|call| (call, 0)).collect(), 0);
        self.found
    }

    /// Tries each relation for the last call. Each call comes with how deeply it is nested.
    fn meet(&mut self, mut calls: Vec<(Call, usize)>, choices: usize) {
        let Some((call, nesting)) = calls.pop() else { return self.record() };
        let engine = self.inference.engine;
        let is_parameter = call
            .parameter(&self.inference.store)
            .is_some_and(|ty| self.inference.store.is_variable(ty));
        let regions =
            call.region.map_or_else(|| engine.regions_for(&call.patterns), |region| vec![region]);
        let units = regions.into_iter().flat_map(|region| &engine.overloads[region]).copied();
        let mut candidates: Vec<_> =
            units.filter_map(|unit| Some((unit, engine.scheme(unit)?))).collect();
        candidates.retain(|&(unit, scheme)| {
            let shapes = &engine.region_of(unit).sides;
            let is_relation = matches!(&shapes[..], [(a, _), (b, _)] if shape::name(a).is_some() && shape::name(a) == shape::name(b));
            (!is_parameter || is_relation) && choices < MAX_CHOICES && (scheme.constraints().is_empty() || nesting < MAX_NESTING)
        });
        // The program's own plain relations make the most telling inputs.
        candidates.sort_by_key(|&(unit, scheme)| {
            let source = engine.checked.program().sources().kind(engine.span(unit));
            (
                matches!(source, SourceKind::Library | SourceKind::Prelude),
                scheme.constraints().len(),
                engine.name(unit).is_none_or(|name| name.scope() != 0 || name == Atom::DUP),
            )
        });
        for (unit, scheme) in candidates {
            if self.found.len() >= self.wanted || self.inference.check_work().is_err() {
                return;
            }
            let before = self.inference.store.snapshot();
            let mut copies = Copies::default();
            let (sides, constraints) = self.inference.instantiate(scheme, &mut copies, call.span);
            for &ty in copies.values() {
                let is_name = self.inference.store.node(ty).marks.is_name
                    && !self.inference.store.is_variable(ty);
                self.inference.store.marks(ty).closed |= is_name;
            }
            if self
                .inference
                .store
                .unify_all(self.inference.matching(&call, unit, &sides), self.inference.within())
                .is_ok()
            {
                let more = constraints.into_iter().map(|call| (call, nesting + 1));
                // Other parameters must leave room for this one to vary too.
                let wanted = self.wanted;
                if is_parameter && !calls.is_empty() {
                    self.wanted = wanted.min(self.found.len() + wanted.isqrt());
                }
                self.meet(calls.iter().cloned().chain(more).collect(), choices + 1);
                self.wanted = wanted;
            }
            self.inference.store.roll_back(before);
        }
    }

    fn record(&mut self) {
        self.record_with(None);
        self.values.iter().for_each(|value| self.record_with(Some(value)));
    }

    fn record_with(&mut self, value: Option<&Term>) {
        let before = self.inference.store.snapshot();
        value.into_iter().for_each(|value| self.fill_variables_like(value));
        self.fill_variables();
        let (store, mut names) = (Arc::new(self.inference.store.clone()), Names::default());
        self.inference.store.roll_back(before);
        let shapes = self.shapes.iter().zip(&self.sides);
        let sides: Vec<_> =
            shapes.map(|(shape, &ty)| Grammar::of(&store, ty).matching(shape)).collect();
        let is_inhabited = sides.iter().any(|side| !side.productions(side.start()).is_empty());
        if is_inhabited
            && self.found.len() < self.wanted
            && self.found.iter().all(|old| old.sides != sides)
        {
            let text = self.printer.signature(&store, &mut names, &self.shapes, &self.sides);
            self.found.push(Instance { sides, text });
        }
    }

    /// Gives each type variable this value, all that can share a type with it, and a new one.
    fn fill_variables_like(&mut self, value: &Term) {
        let (inference, other) = (&mut self.inference, Term::from(Atom::new("Other")));
        for variable in inference.store.variables_in(&self.sides) {
            for value in [value].into_iter().chain(self.values).chain([&other]) {
                let before = inference.store.snapshot();
                let ty = inference.store.pattern(value, &mut Environment::default(), None);
                if inference.store.unify(variable, ty, inference.within()).is_err() {
                    inference.store.roll_back(before);
                }
            }
        }
    }

    fn fill_variables(&mut self) {
        let has_numbers = self.inference.engine.data.owner(Constructor::SUCCESSOR).is_some();
        let usual = self
            .inference
            .written_type(&Atom::new(if has_numbers { "Nat" } else { "Bool" }).into());
        let (usual, store) =
            (usual.expect("a built-in type is well formed"), &mut self.inference.store);
        let mut variables = store.reachable(&self.sides);
        variables.retain(|&ty| store.is_variable(ty));
        for (number, variable) in variables.into_iter().enumerate() {
            if self.is_strict && number > 0 {
                for value in ["This", "That"].map(|name| Atom::new(&format!("{name}{number}"))) {
                    let value = store.atom(value, None);
                    _ = store.unify(variable, value, Mixing::Open);
                }
            } else {
                // A variable unifies with anything.
                _ = store.unify(variable, usual, Mixing::Open);
            }
        }
    }
}
