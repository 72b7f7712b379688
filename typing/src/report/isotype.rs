//! An isotype, as it is reported.

use std::fmt;
use std::sync::Arc;

use aleph_syntax::{DefId, Span, Term};

use crate::graph::grammar::Grammar;
use crate::graph::printer::{Names, Printer, signature, written};
use crate::graph::shape;
use crate::graph::store::{Store, Type};
use crate::missing::cases::{MissingCase, missing_cases, with_names};
use crate::missing::foreign_garbage::Sides;
use crate::missing::start::Starts;
use crate::state::call::{Call, names_for};
use crate::state::engine::Engine;
use crate::state::solution::Scheme;

/// Halting shapes that rules connect. Each overload of a name has its own.
///
/// Prints as the `::` statement that declares it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Isotype {
    /// The name in its first shape: `Sq`, `+`, or `~Go` for a local one.
    pub name: String,
    /// Its first rule.
    pub span: Span,
    /// Whether all its shapes have local names.
    pub is_local: bool,
    /// Whether a `::` statement declares it.
    pub is_annotated: bool,
    /// Its halting shapes. A relation with an infix has two: the left, then the right.
    pub sides: Vec<Side>,
    /// What its parameters, or its overloaded sub-rules, must satisfy.
    pub constraints: Vec<Constraint>,
    /// A `:: type` statement for each inferred name that it mentions.
    pub definitions: Vec<String>,
    /// The rules that connect its shapes, without those that their sub-rules use.
    pub rules: Vec<DefId>,
    pub(crate) unit: usize,
}

/// One halting shape of an isotype.
#[derive(Clone)]
#[non_exhaustive]
pub struct Side {
    /// The shape, with a type in each place: `(Sq Nat ())`.
    pub ty: Term,
    /// The shape as a pattern: `(Sq n ())`.
    pub pattern: Term,
    /// The terms of this side from which a run may stall. With none, every run that ends, halts.
    pub missing: Vec<MissingCase>,
    /// Whether it holds garbage that only a run can make, or its rules hand one relation's garbage to
    /// another. A run from a body that was merely drawn from the grammar may halt outside the other sides.
    pub is_sealed: bool,
    pub(crate) node: (Arc<Store>, Type),
}

/// Two bodies, with types in them, that must be sides of one isotype: ``a `f` b``.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Constraint {
    /// The left body.
    pub left: Term,
    /// The right body.
    pub right: Term,
}

impl Isotype {
    pub(super) fn new(
        engine: &Engine,
        printer: &mut Printer,
        unit: usize,
        scheme: &Scheme,
        starts: &Starts,
        foreign: &Sides,
    ) -> Isotype {
        let (region, store) = (engine.region_of(unit), scheme.store());
        let mut names = names_for(store, scheme.constraints());
        printer.subject = engine.name(unit);
        let sides =
            region.shapes().zip(scheme.sides()).enumerate().map(|(side, (shape, &ty))| Side {
                ty: printer.body(store, &mut names, shape, ty),
                missing: missing_cases(engine, scheme, side, starts, foreign),
                is_sealed: store.holds_sealed_garbage(ty) || foreign.contains(&(unit, side)),
                pattern: with_names(scheme, shape, ty),
                node: (store.clone(), ty),
            });
        let sides: Vec<Side> = sides.collect();
        let constraints = constraints(printer, store, &mut names, scheme.constraints());
        let mut rules: Vec<DefId> = scheme.rules().iter().map(|rule| rule.id).collect();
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

    /// The shapes alone, with no constraints: ``[a] `Map f` [b]``.
    pub fn signature(&self) -> String {
        signature(&self.sides.iter().map(|side| side.ty.clone()).collect::<Vec<_>>())
    }
}

impl Side {
    /// The bodies of this side. A type variable is any term, and the constraints are left out:
    /// [`Typing::instances`](crate::Typing::instances) meets them.
    pub fn grammar(&self) -> Grammar {
        Grammar::of(&self.node.0, self.node.1).matching(&self.pattern)
    }

    /// The values of each variable of the pattern, from left to right.
    #[doc(hidden)]
    pub fn variable_grammars(&self) -> Option<Vec<Grammar>> {
        let (store, ty) = &self.node;
        let types = store.at_variables(&self.pattern, *ty).into_iter();
        types.map(|ty| Some(Grammar::of(store, ty?))).collect()
    }
}

pub(super) fn is_local(engine: &Engine, unit: usize) -> bool {
    let mut names = engine.region_of(unit).shapes().map(shape::name);
    names.all(|name| name.is_some_and(|name| name.scope() != 0))
}

pub(super) fn name(engine: &Engine, unit: usize) -> String {
    let first_side = || engine.region_of(unit).sides[0].0.show().body().to_string();
    engine.name(unit).map_or_else(first_side, written)
}

pub(super) fn constraints(
    printer: &mut Printer,
    store: &Arc<Store>,
    names: &mut Names,
    calls: &[Call],
) -> Vec<Constraint> {
    let show = |call: &Call| {
        let [left, right] = call.typed(printer, store, names);
        Constraint { left, right }
    };
    calls.iter().map(show).collect()
}

pub(super) fn statement(signature: &str, constraints: &[Constraint]) -> String {
    let below: String =
        constraints.iter().map(|constraint| format!("\n::     {constraint}.")).collect();
    format!(":: {signature}{}{below}", if constraints.is_empty() { ';' } else { ':' })
}

impl fmt::Display for Isotype {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&statement(&self.signature(), &self.constraints))
    }
}

impl fmt::Display for Constraint {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&signature(&[self.left.clone(), self.right.clone()]))
    }
}

impl fmt::Debug for Side {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Side")
            .field("ty", &self.ty)
            .field("missing", &self.missing)
            .finish_non_exhaustive()
    }
}
