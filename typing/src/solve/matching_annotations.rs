//! Finds the overload that each annotation describes.

use aleph_syntax::{Annotation, Atom, Diagnostic, Relation};

use crate::graph::shape;
use crate::graph::unify::Mixing;
use crate::graph::written_type::{Reading, Variables, read};
use crate::state::engine::Engine;
use crate::state::inference::Inference;
use crate::state::type_errors;

impl Engine {
    /// The units that an annotation is about.
    pub(super) fn described_by(&self, annotation: &Annotation) -> Result<Vec<usize>, Diagnostic> {
        let relations: Vec<&Relation> = match annotation {
            Annotation::Isotype { relation, constraints } => {
                [relation].into_iter().chain(constraints).collect()
            }
            Annotation::Class(shape) => vec![shape],
            _ => return Ok(Vec::new()),
        };
        relations.iter().try_for_each(|relation| self.check_atoms(relation))?;
        let mut inference = Inference::new(self);
        let call = inference.written(&relations, Variables::Flexible)?.0.swap_remove(0);
        if matches!(annotation, Annotation::Class(_)) {
            return Ok(Vec::new());
        }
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
    fn check_atoms(&self, Relation { left, right, span, .. }: &Relation) -> Result<(), Diagnostic> {
        let (mut pending, names) =
            (vec![right.clone(), left.clone()], [left, right].map(shape::name));
        let is_known = |atom: Atom| {
            self.data.atoms.contains(&atom)
                || names.contains(&Some(atom))
                || atom.as_character().is_some()
        };
        while let Some(term) = pending.pop() {
            match (read(&self.data.declarations, &term), term.as_atom()) {
                (Reading::List(element), _) => pending.push(element),
                (Reading::Applied(_, arguments), _) => pending.extend_from_slice(arguments),
                (Reading::Literal, Some(atom)) if !is_known(atom) => {
                    return Err(type_errors::unknown_type(&self.data, atom, *span));
                }
                _ => pending.extend_from_slice(term.stored_items().unwrap_or_default()),
            }
        }
        Ok(())
    }
}
