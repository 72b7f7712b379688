//! The types of a whole program, and the questions that can be put to them.

use std::fmt;
use std::sync::Arc;

use aleph_checker::Checked;
use aleph_syntax::{Annotation, DefId, Diagnostic, Origin, Query, Rejection, Relation, Span, Term};

use crate::calls::{Call, Ends};
use crate::engine::Engine;
use crate::errors::{self, quoted};
use crate::expand::{Expander, Variables};
use crate::grammar::Grammar;
use crate::instances::{self, Instance};
use crate::missing::{missing_cases, with_names};
use crate::print::{Inferred, Names, Printer};
use crate::report::{self, Constraint, Isotype, Obstacle, Side, Untyped, Why};
use crate::solver::{Halt, Scheme, Solver};
use crate::store::Store;
use crate::{explain, pattern};

/// Infers the isotypes of a program, and checks its annotations.
pub fn infer(checked: &Checked, options: &Options) -> Typing {
    let engine = Engine::run(checked, options);
    let mut units: Vec<usize> =
        (0..engine.units.len()).filter(|&unit| is_listed(&engine, unit)).collect();
    // Top-level relations get first choice of names for their types.
    units.sort_by_key(|&unit| (is_local(&engine, unit), unit));
    let (mut printer, mut isotypes, mut untyped) =
        (Printer::new(&engine, Inferred::default()), Vec::new(), Vec::new());
    for unit in units {
        match &engine.units[unit].outcome {
            Some(Ok(scheme)) => isotypes.push(isotype(&engine, &mut printer, unit, scheme)),
            Some(Err(obstacle)) => {
                let (why, reason) = reason(&engine, obstacle);
                let (name, span, is_local) =
                    (name(&engine, unit), engine.span(unit), is_local(&engine, unit));
                if !untyped.iter().any(|old: &Untyped| old.name == name && old.reason == reason) {
                    untyped.push(Untyped { name, span, is_local, why, reason });
                }
            }
            None => {}
        }
    }
    isotypes.sort_by_key(|isotype| isotype.rules.first().copied());
    let inferred = printer.inferred;
    Typing { engine, inferred, isotypes, untyped }
}

/// How to infer.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Options {
    /// What to do where two paths share a rule.
    pub specialisation: Specialisation,
    /// Whether one place may hold values of several named types. Fewer programs are then refused,
    /// and the types, though still sound, are wider. It suits making inputs for any program.
    pub lenient: bool,
    /// The most work for one relation, or for several that call one another. A unit is about one
    /// unification of two nodes.
    pub work: u64,
}

/// The paper's open choice for rules that several computations share.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Specialisation {
    /// Each continuation opens a scope, with its own types for the rule.
    #[default]
    Scoped,
    /// The first continuation fixes the rule's types for the whole isotype. A second is an error.
    Eager,
}

impl Default for Options {
    fn default() -> Options {
        Options { specialisation: Specialisation::default(), lenient: false, work: 10_000_000 }
    }
}

/// The result of [`infer`].
pub struct Typing {
    engine: Engine,
    inferred: Inferred,
    isotypes: Vec<Isotype>,
    untyped: Vec<Untyped>,
}

/// The type of a term. Prints as `::` statements, or as a data type.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct TermType {
    /// Its data type, or else each isotype that it is a side of, at the types that it has.
    pub types: Vec<String>,
    /// A `:: type` statement for each inferred name that they mention.
    pub definitions: Vec<String>,
}

impl Typing {
    /// The isotypes, in the order of their rules. Data and the `Dup` primitive are left out.
    pub fn isotypes(&self) -> &[Isotype] {
        &self.isotypes
    }

    /// The isotypes that have a shape with this name.
    pub fn named(&self, name: &str) -> impl Iterator<Item = &Isotype> {
        let is_named = move |side: &Side| {
            pattern::name(&side.pattern).is_some_and(|atom| report::written(atom) == name)
        };
        self.isotypes.iter().filter(move |isotype| isotype.sides.iter().any(is_named))
    }

    /// The relations that have no isotype.
    pub fn untyped(&self) -> &[Untyped] {
        &self.untyped
    }

    /// The type errors. They point into the program's sources.
    pub fn errors(&self) -> &[Diagnostic] {
        &self.engine.errors
    }

    /// Whether the work limit kept anything from being checked.
    pub fn is_undecided(&self) -> bool {
        self.engine.unfinished
    }

    /// Up to `count` ways to meet an isotype's constraints with the program's relations, simplest
    /// first. Variables that remain become `Nat`. An isotype with no constraints has one instance.
    pub fn instances(&self, isotype: &Isotype, count: usize) -> Vec<Instance> {
        instances::instances(&self.engine, self.inferred.clone(), isotype.unit, count)
    }

    /// Up to `count` instances whose one side is `shape`, with its variables at the types that
    /// these statements ask of them. None if the statements have no type together.
    #[doc(hidden)]
    pub fn instances_of(
        &self,
        shape: &Term,
        statements: &[Relation],
        count: usize,
    ) -> Vec<Instance> {
        instances::instances_of(&self.engine, self.inferred.clone(), shape, statements, count)
    }

    /// The left and right bodies of each `::` isotype, as written, whether or not the rules agree.
    /// Variables and `Garbage` are any term, and constraints are left out.
    pub fn declared(&self) -> Vec<[Grammar; 2]> {
        let grammars = |annotation: &Annotation| {
            let Annotation::Isotype { relation, .. } = annotation else { return None };
            let mut store = Store::default();
            let mut expander =
                Expander::new(&self.engine.data, &mut store, Variables::Flexible, None);
            let sides = [expander.body(&relation.left).ok()?, expander.body(&relation.right).ok()?];
            Some(sides.map(|side| Grammar::of(&store, side)))
        };
        self.engine.program().annotations().iter().filter_map(grammars).collect()
    }

    /// How an isotype arose, rule by rule.
    pub fn explain(&self, isotype: &Isotype) -> String {
        explain::explain(&self.engine, self.inferred.clone(), isotype)
    }

    /// The type of a body such as `Sq 3 ()`, of a value such as `[1 2]`, or of a relation's name.
    /// A query stands for the body that it starts from.
    pub fn type_of(&self, text: &str) -> Result<TermType, Rejection> {
        let body =
            Query::parse(text).map(|query| query.start).or_else(|_| Term::parse_body(text))?;
        let mut sources = self.engine.program().sources().clone();
        let span = sources.add("<term>", text.into());
        let refuse = |error: Diagnostic| Rejection::new(sources.clone(), vec![error]);
        let untyped = |what: &str, reason: &str| {
            refuse(
                Diagnostic::error("untyped", format!("{what} has no type: {reason}")).at(span, ""),
            )
        };
        let term = match body.stored_items() {
            Some([only]) => only,
            _ => &body,
        };
        if let Some(name) = term.as_atom().map(report::written) {
            let mut found = TermType { types: Vec::new(), definitions: Vec::new() };
            for isotype in self.named(&name) {
                found.types.push(isotype.to_string());
                let new: Vec<_> = isotype
                    .definitions
                    .iter()
                    .filter(|d| !found.definitions.contains(d))
                    .cloned()
                    .collect();
                found.definitions.extend(new);
            }
            match self.untyped.iter().find(|untyped| untyped.name == name) {
                _ if !found.types.is_empty() => return Ok(found),
                Some(relation) => return Err(untyped(&format!("`{name}`"), &relation.reason)),
                None => {}
            }
        }
        let atoms = &self.engine.atoms;
        if let Some(name) =
            term.as_atom().filter(|name| !atoms.contains(name) && name.as_character().is_none())
        {
            return Err(refuse(errors::unknown_name(atoms.iter().copied(), name, span)));
        }
        self.infer_term(term, std::ptr::eq(term, &body), span).map_err(|halt| match halt {
            Halt::Obstacle(Obstacle::Error(error)) => refuse(*error),
            Halt::Obstacle(Obstacle::Limit) => refuse(
                Diagnostic::error("limit", reason(&self.engine, &Obstacle::Limit).1).at(span, ""),
            ),
            Halt::Obstacle(Obstacle::Unsupported(_, why)) => untyped("this term", why),
            Halt::Obstacle(obstacle) => untyped("this term", &reason(&self.engine, &obstacle).1),
            Halt::Needs(_) | Halt::Consults(_) | Halt::Inseparable(_) => {
                unreachable!("every unit has been inferred")
            }
        })
    }

    fn infer_term(&self, term: &Term, is_body: bool, span: Span) -> Result<TermType, Halt> {
        let (engine, mut solver) = (&self.engine, Solver::new(&self.engine));
        let is_running = term.stored_items().is_some() && engine.patterns.may_move(term);
        let shape = pattern::blank(&engine.patterns.loosen(term));
        let ty = if is_running
            || (is_body && !term.is_nat() && !engine.patterns.halting.subsumes(&shape))
        {
            let ty = solver.type_body(term, &mut Default::default(), span);
            solver.pending.push(Call::new([shape.clone(), shape], [ty, ty], Ends::Asked, span));
            ty
        } else {
            // As the second item of a body it is data, and no name.
            let holder = Term::composite([pattern::hole(), term.clone()]);
            let ty = solver.type_body(&holder, &mut Default::default(), span);
            solver.store.node(ty).alternatives[0].fields[1]
        };
        solver.solve()?;
        solver.obstacle.take().map_or(Ok(()), Err)?;
        let calls = solver.constraints()?;
        let (store, mut names) = (Arc::new(solver.store), Names::default());
        let mut printer = Printer::new(engine, self.inferred.clone());
        names.name_parameters(&store, &calls);
        let mut signatures = Vec::new();
        for (unit, sides) in &solver.answers {
            let shapes = engine.region_of(*unit).sides.iter().zip(sides);
            let sides: Vec<_> = shapes
                .map(|((shape, _), &ty)| printer.body(&store, &mut names, shape, ty))
                .collect();
            signatures.push(report::signature(&sides.iter().collect::<Vec<_>>()));
        }
        let constraints = constraints(&mut printer, &store, &mut names, &calls);
        let mut types: Vec<_> =
            signatures.iter().map(|signature| report::statement(signature, &constraints)).collect();
        if types.is_empty() {
            types.push(printer.ty(&store, &mut names, ty).to_string());
        }
        Ok(TermType { types, definitions: printer.definitions(&names) })
    }
}

impl fmt::Display for TermType {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&[&self.definitions[..], &self.types[..]].concat().join("\n"))
    }
}

fn is_listed(engine: &Engine, unit: usize) -> bool {
    let region = engine.region_of(unit);
    let is_written = |&step: &usize| engine.rule(region.steps[step].rule).origin == Origin::Written;
    region.obstacle.is_some() || engine.units[unit].steps.iter().any(is_written)
}

fn is_local(engine: &Engine, unit: usize) -> bool {
    engine
        .region_of(unit)
        .sides
        .iter()
        .all(|(side, _)| pattern::name(side).is_some_and(|name| name.scope() != 0))
}

fn name(engine: &Engine, unit: usize) -> String {
    engine.name(unit).map_or_else(
        || engine.region_of(unit).sides[0].0.show().body().to_string(),
        report::written,
    )
}

fn isotype(engine: &Engine, printer: &mut Printer, unit: usize, scheme: &Scheme) -> Isotype {
    let (region, store, mut names) = (engine.region_of(unit), &scheme.store, Names::default());
    names.name_parameters(store, &scheme.constraints);
    printer.subject = engine.name(unit);
    let sides =
        region.sides.iter().zip(&scheme.sides).enumerate().map(|(side, ((shape, _), &ty))| Side {
            ty: printer.body(store, &mut names, shape, ty),
            missing: missing_cases(region, scheme, side),
            is_sealed: store.holds_sealed_garbage(ty),
            pattern: with_names(scheme, shape, ty),
            node: (store.clone(), ty),
        });
    let sides: Vec<Side> = sides.collect();
    let constraints = constraints(printer, store, &mut names, &scheme.constraints);
    let mut rules: Vec<DefId> = scheme.rules.iter().map(|rule| rule.id).collect();
    rules.sort_unstable();
    rules.dedup();
    Isotype {
        name: name(engine, unit),
        span: engine.span(unit),
        is_local: is_local(engine, unit),
        is_annotated: !engine.units[unit].annotations.is_empty(),
        sides,
        constraints,
        definitions: printer.definitions(&names),
        rules,
        unit,
    }
}

fn constraints(
    printer: &mut Printer,
    store: &Arc<Store>,
    names: &mut Names,
    calls: &[Call],
) -> Vec<Constraint> {
    let show = |call| {
        let [left, right] = printer.call(store, names, call);
        Constraint { left, right }
    };
    calls.iter().map(show).collect()
}

fn reason(engine: &Engine, obstacle: &Obstacle) -> (Why, String) {
    let place = |span| engine.program().sources().locate(span);
    match obstacle {
        Obstacle::Error(error) => (Why::IllTyped, error.message.clone()),
        Obstacle::Concurrent(span) => {
            (Why::Concurrent, format!("it is concurrent, by the rule at {}", place(*span)))
        }
        Obstacle::Unsupported(span, why) => (Why::Unsupported, format!("{why} ({})", place(*span))),
        Obstacle::Depends(unit) => {
            (Why::Depends, format!("it uses {}, which has none", quoted(engine.name(*unit))))
        }
        Obstacle::Limit => {
            (Why::Limit, format!("inference reached the work limit of {}", engine.options.work))
        }
    }
}
