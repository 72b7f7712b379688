//! Calls: what is left of a sub-rule, a nested computation or a constraint until a rule settles it.

use std::sync::Arc;

use aleph_syntax::{Atom, Span, Term};

use crate::graph::printer::{Names, Printer};
use crate::graph::shape;
use crate::graph::store::{Store, Type};

/// The demand that two bodies be sides of one isotype.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Call {
    /// The two bodies, in which each variable is a wildcard.
    pub patterns: [Term; 2],
    /// Their types.
    pub types: [Type; 2],
    /// The text that makes it.
    pub span: Span,
    pub(crate) kind: CallKind,
    pub(crate) source: Source,
    /// The sub-rule that makes it, as a position in `Inference::sites`.
    pub(crate) site: Option<usize>,
    /// The region that it is known to go to.
    pub(crate) region: Option<usize>,
    /// The relation whose constraint it is.
    pub(crate) asked_by: Option<Atom>,
    /// Whether (method) has seen it.
    pub(crate) has_class: bool,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum CallKind {
    SubRule,
    /// A computation inside a term, which may rest at any of its sides.
    Nested,
    /// A term that the user asks about.
    Asked,
}

/// What a call stands under in a derivation.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) enum Source {
    #[default]
    Outside,
    /// A member, and a step of its region.
    Step(usize, usize),
    /// A position in `Inference::firings`.
    Firing(usize),
}

impl Call {
    pub(crate) fn new(patterns: [Term; 2], types: [Type; 2], kind: CallKind, span: Span) -> Call {
        let (source, site, region, asked_by, has_class) = Default::default();
        Call { patterns, types, span, kind, source, site, region, asked_by, has_class }
    }

    /// The type of `f` in ``x `f` y``.
    pub(crate) fn parameter(&self, store: &Store) -> Option<Type> {
        let spine = store.spine(&self.patterns[0], self.types[0]);
        let is_whole = spine.len() == shape::spine(&self.patterns[0]).count();
        spine.last().copied().filter(|_| is_whole && self.patterns.iter().all(shape::is_nameless))
    }

    /// The relation that it calls, unless that is a parameter.
    pub fn name(&self) -> Option<Atom> {
        self.patterns.iter().find_map(shape::name)
    }

    /// The two bodies, with a type in each place.
    pub(crate) fn typed(
        &self,
        printer: &mut Printer,
        store: &Arc<Store>,
        names: &mut Names,
    ) -> [Term; 2] {
        [0, 1].map(|end| {
            printer.body(store, names, &shape::skeleton(&self.patterns[end]), self.types[end])
        })
    }
}

/// The names for a statement that has these constraints.
pub(crate) fn names_for(store: &Store, constraints: &[Call]) -> Names {
    Names::with_parameters(store, constraints.iter().filter_map(|call| call.parameter(store)))
}
