//! Written relations between types, as calls.

use std::iter::zip;

use aleph_syntax::{Annotation, Diagnostic, Relation, Term};

use crate::graph::shape;
use crate::graph::store::Type;
use crate::graph::written_type::{Expander, Reading, Variables, read};
use crate::state::call::{Call, CallKind};
use crate::state::engine::Engine;
use crate::state::inference::Inference;

impl Inference<'_> {
    /// Calls that share their variables, and the nodes that stand for `Garbage` in them.
    pub(crate) fn written(
        &mut self,
        relations: &[&Relation],
        variables: Variables,
    ) -> Result<(Vec<Call>, Vec<Type>), Diagnostic> {
        let (engine, span) = (self.engine, Some(relations[0].span));
        let mut expander =
            Expander::new(&engine.data.declarations, &mut self.store, variables, span);
        let mut calls = Vec::new();
        for relation in relations {
            let types = [expander.body(&relation.left)?, expander.body(&relation.right)?];
            let patterns = engine.shapes_of(relation);
            calls.push(Call::new(patterns, types, CallKind::SubRule, relation.span));
        }
        Ok((calls, expander.garbage))
    }
}

impl Engine {
    /// The classes that speak of a region.
    pub(crate) fn classes(&self, region: usize) -> Vec<&Relation> {
        let classes =
            self.program().annotations().iter().filter_map(|annotation| match annotation {
                Annotation::Class(class) => Some(class),
                _ => None,
            });
        classes.filter(|class| self.regions_for(&self.shapes_of(class)).contains(&region)).collect()
    }

    /// The pattern that each written side is about: its spine, and outside an infix its literal atoms.
    fn shapes_of(&self, relation: &Relation) -> [Term; 2] {
        [&relation.left, &relation.right].map(|body| {
            let skeleton = shape::skeleton(body);
            let (Some(items), Some(blanks)) = (body.stored_items(), skeleton.stored_items()) else {
                return skeleton;
            };
            let is_literal = |item: &Term| {
                !shape::is_infix_side(body)
                    && item.as_atom().is_some()
                    && matches!(read(&self.data.declarations, item), Reading::Literal)
            };
            let kept =
                zip(items, blanks).map(|(it, blank)| if is_literal(it) { it } else { blank });
            Term::composite(kept.cloned())
        })
    }
}
