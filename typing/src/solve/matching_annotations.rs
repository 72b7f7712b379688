//! Finds the overload that each annotation describes.

use aleph_syntax::{Annotation, Diagnostic, Relation};

use crate::graph::shape;
use crate::graph::unify::Mixing;
use crate::graph::written_type::{Reading, Variables, read};
use crate::state::engine::Engine;
use crate::state::inference::Inference;
use crate::state::type_errors;

impl Engine {
    /// The units that an annotation is about.
    pub(super) fn described_by(&self, annotation: &Annotation) -> Result<Vec<usize>, Diagnostic> {
        self.unknown_type(annotation).map_or(Ok(()), Err)?;
        let mut inference = Inference::new(self);
        let (relation, constraints) = match annotation {
            Annotation::Isotype { relation, constraints } => (relation, constraints),
            Annotation::Class(shape) => {
                return inference.written(&[shape], Variables::Flexible).map(|_| Vec::new());
            }
            _ => return Ok(Vec::new()),
        };
        let relations: Vec<_> = [relation].into_iter().chain(constraints).collect();
        let call = inference.written(&relations, Variables::Flexible)?.0.swap_remove(0);
        let regions = self.regions_for(&call.patterns);
        if regions.is_empty() || call.name().is_none() {
            return Err(inference.unknown_relation_error(&call));
        }
        let mut units = Vec::new();
        for overloads in regions.into_iter().map(|region| &self.overloads[region]) {
            // An overload that has an annotation already comes last. With a variable for a type, a
            // later one may fit too.
            let mut fitting = overloads.clone();
            fitting.retain(|&unit| {
                overloads.len() == 1
                    || (self.known_scheme(unit).is_some()
                        && inference.fits(&call, unit, Mixing::Open))
            });
            let unit = fitting.into_iter().min_by_key(|&unit| self.units[unit].annotations.len());
            units.push(unit.ok_or_else(|| inference.no_overload_error(&call, overloads))?);
        }
        Ok(units)
    }

    /// An atom that is no type and that no rule mentions is a slip.
    fn unknown_type(&self, annotation: &Annotation) -> Option<Diagnostic> {
        let relations: Vec<&Relation> = match annotation {
            Annotation::Isotype { relation, constraints } => {
                [relation].into_iter().chain(constraints).collect()
            }
            Annotation::Class(shape) => vec![shape],
            _ => return None,
        };
        relations.into_iter().find_map(|relation| {
            let mut pending = vec![relation.right.clone(), relation.left.clone()];
            let names = [&relation.left, &relation.right].map(shape::name);
            while let Some(term) = pending.pop() {
                match (read(&self.data.declarations, &term), term.as_atom()) {
                    (Reading::List(element), _) => pending.push(element),
                    (Reading::Applied(_, arguments), _) => pending.extend_from_slice(arguments),
                    (Reading::Literal, Some(atom)) => {
                        if !self.data.atoms.contains(&atom)
                            && !names.contains(&Some(atom))
                            && atom.as_character().is_none()
                        {
                            return Some(type_errors::unknown_type(
                                &self.data,
                                atom,
                                relation.span,
                            ));
                        }
                    }
                    _ => pending.extend_from_slice(term.stored_items().unwrap_or_default()),
                }
            }
            None
        })
    }
}
