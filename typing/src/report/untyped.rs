//! The relations that have no isotype, and why.

use aleph_syntax::{Atom, Origin, Span};
use rustc_hash::FxHashSet;

use crate::graph::constructor::Constructor;
use crate::graph::printer::written;
use crate::graph::shape;
use crate::report::isotype::{is_local, name};
use crate::state::engine::Engine;
use crate::state::region::{Obstacle, sequential};
use crate::state::type_errors::quoted;

/// A relation that has no isotype.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Untyped {
    /// As [`Isotype::name`](crate::Isotype::name).
    pub name: String,
    /// Its first rule.
    pub span: Span,
    /// As [`Isotype::is_local`](crate::Isotype::is_local).
    pub is_local: bool,
    /// The kind of reason.
    pub why: Why,
    /// The reason, as a phrase.
    pub reason: String,
}

/// The kinds of reason for having no isotype.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Why {
    /// It has a type error.
    IllTyped,
    /// Its terms meet other terms.
    Concurrent,
    /// It does something that the system cannot describe.
    Unsupported,
    /// It uses a relation that has none.
    Depends,
    /// The work limit was reached.
    Limit,
}

impl Why {
    /// A stable name, such as `ill-typed`.
    pub fn name(self) -> &'static str {
        match self {
            Why::IllTyped => "ill-typed",
            Why::Concurrent => "concurrent",
            Why::Unsupported => "unsupported",
            Why::Depends => "depends",
            Why::Limit => "limit",
        }
    }
}

/// Each relation of a unit that has no isotype. Rules with a variable for a name can tie many
/// relations into one unit, and data too.
pub(super) fn untyped(engine: &Engine, unit: usize, obstacle: &Obstacle) -> Vec<Untyped> {
    let (region, (why, reason)) = (engine.region_of(unit), reason(engine, obstacle));
    let relation =
        |name, span, is_local| Untyped { name, span, is_local, why, reason: reason.clone() };
    let mut halting: FxHashSet<Atom> =
        engine.shapes.entries().iter().filter_map(|(it, _)| shape::name(it)).collect();
    let mut rules: Vec<_> =
        engine.units[unit].steps.iter().map(|&step| region.steps[step].rule).collect();
    rules.sort_unstable();
    let own =
        rules.into_iter().map(|id| engine.rule(id)).filter(|rule| rule.origin == Origin::Written);
    let defined = own.filter_map(|rule| {
        let name = shape::name(rule.sequential()?.0).filter(|name| halting.remove(name))?;
        let text = if name == Atom::NIL { name.name().into() } else { written(name) };
        Some(relation(text, rule.span, name.scope() != 0))
    });
    let mut all: Vec<Untyped> = defined.collect();
    let first = relation(name(engine, unit), engine.span(unit), is_local(engine, unit));
    let is_data =
        Constructor::of(&region.sides[0].0).is_some_and(|c| engine.data.families.of(c).is_some());
    if all.is_empty() || !is_data {
        all.retain(|other| other.name != first.name);
        all.insert(0, first);
    }
    all
}

/// The names that only rules outside every region have.
pub(super) fn unreached(engine: &Engine) -> Vec<Untyped> {
    let steps = engine.regions.iter().flat_map(|region| &region.steps).flat_map(|step| &step.ends);
    let shapes = engine.shapes.entries().iter().map(|(shape, _)| shape);
    let mut known: FxHashSet<Atom> = steps.chain(shapes).filter_map(shape::name).collect();
    let relations = engine.unreached_rules().filter_map(|(_, rule)| {
        let head = &rule.sides().next()?.body;
        let name = shape::name(head).filter(|&name| known.insert(name))?;
        let unreached = "no sequential run from a halting pattern reaches its rules";
        let (why, reason) = match sequential(rule) {
            Some(_) => (Why::Unsupported, unreached.into()),
            None => reason(engine, &Obstacle::Concurrent(rule.span)),
        };
        let is_local = name.scope() != 0;
        Some(Untyped { name: written(name), span: rule.span, is_local, why, reason })
    });
    relations.collect()
}

pub(super) fn reason(engine: &Engine, obstacle: &Obstacle) -> (Why, String) {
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
            (Why::Limit, format!("inference reached the work limit of {}", engine.settings.work))
        }
    }
}
