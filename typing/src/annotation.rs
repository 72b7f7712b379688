//! `::` annotations and classes.

use aleph_syntax::{Annotation, Diagnostic, Relation, Span, Term};

use crate::calls::{Call, Ends};
use crate::data::DataTypes;
use crate::engine::Engine;
use crate::expand::{Expander, Reading, Variables};
use crate::solver::{Member, Solved, Solver};
use crate::store::{Copies, Ty};
use crate::unify::Mixing;
use crate::{errors, pattern};

/// What an annotation leaves to be checked at the end.
pub(crate) struct Promise {
    pub(crate) span: Span,
    garbage: Vec<Ty>,
}

impl Engine {
    /// Hands each annotation to the overload that it describes.
    pub(crate) fn assign_annotations(&mut self) {
        let checked = self.checked.clone();
        for (index, annotation) in checked.program().annotations().iter().enumerate() {
            let found =
                self.unknown_type(annotation).map_or_else(|| self.described_by(annotation), Err);
            match found {
                Ok(units) => {
                    for unit in units {
                        self.units[unit].annotations.push(index);
                        self.draw_outline(unit);
                    }
                }
                Err(error) if self.errors.contains(&error) => {}
                Err(error) => self.errors.push(error),
            }
        }
    }

    fn described_by(&self, annotation: &Annotation) -> Result<Vec<usize>, Diagnostic> {
        let mut solver = Solver::new(self);
        let (relation, constraints) = match annotation {
            Annotation::Isotype { relation, constraints } => (relation, constraints),
            Annotation::Class(shape) => {
                return solver.written(&[shape], Variables::Flexible).map(|_| Vec::new());
            }
            _ => return Ok(Vec::new()),
        };
        let relations: Vec<_> = [relation].into_iter().chain(constraints).collect();
        let call = solver.written(&relations, Variables::Flexible)?.0.swap_remove(0);
        let regions = solver.regions_for(&call.patterns);
        if regions.is_empty() || call.name().is_none() {
            return Err(solver.unknown_relation_error(&call));
        }
        let mut units = Vec::new();
        for overloads in regions.into_iter().map(|region| &self.overloads[region]) {
            // An overload that has an annotation already comes last. With a variable for a type, a
            // later one may fit too.
            let mut fitting = overloads.clone();
            fitting.retain(|&unit| overloads.len() == 1 || solver.fits_outline(&call, unit));
            let unit = fitting.into_iter().min_by_key(|&unit| self.units[unit].annotations.len());
            units.push(unit.ok_or_else(|| solver.no_overload_error(&call, overloads))?);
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
            let names = [&relation.left, &relation.right].map(pattern::name);
            while let Some(term) = pending.pop() {
                match (self.data.read(&term), term.as_atom()) {
                    (Reading::List(element), _) => pending.push(element),
                    (Reading::Applied(_, arguments), _) => pending.extend_from_slice(arguments),
                    (Reading::Literal, Some(atom)) => {
                        if !self.atoms.contains(&atom)
                            && !names.contains(&Some(atom))
                            && atom.as_character().is_none()
                        {
                            return Some(errors::unknown_type(&self.data, atom, relation.span));
                        }
                    }
                    _ => pending.extend_from_slice(term.stored_items().unwrap_or_default()),
                }
            }
            None
        })
    }
}

impl Solver<'_> {
    /// Relations between types, as calls that share their variables, with the nodes for `Garbage`.
    fn written(
        &mut self,
        relations: &[&Relation],
        variables: Variables,
    ) -> Result<(Vec<Call>, Vec<Ty>), Diagnostic> {
        let data = &self.engine.data;
        let mut expander = Expander::new(data, &mut self.store, variables, Some(relations[0].span));
        let mut calls = Vec::new();
        for Relation { left, right, span, .. } in relations {
            let types = [expander.body(left)?, expander.body(right)?];
            calls.push(Call::new(
                [left, right].map(|side| shape(data, side)),
                types,
                Ends::Both,
                *span,
            ));
        }
        Ok((calls, expander.garbage))
    }

    fn fits_outline(&mut self, call: &Call, unit: usize) -> bool {
        let Some(outline) = self.known_scheme(unit) else { return false };
        let before = self.store.snapshot();
        let sides = self.import_sides(&outline, &mut Copies::default(), call.span);
        let fits = self.store.unify_all(self.matching(call, unit, &sides), Mixing::Open).is_ok();
        self.store.roll_back(before);
        fits
    }

    /// Gives a unit's sides their annotated types before any rule is read, so that a clash
    /// happens at the rule that disagrees.
    pub(crate) fn assume(
        &mut self,
        annotation: usize,
        unit: usize,
        sides: &[Ty],
    ) -> Solved<Promise> {
        let Annotation::Isotype { relation, constraints } =
            &self.engine.program().annotations()[annotation]
        else {
            unreachable!("only isotypes are assigned to units")
        };
        let relations: Vec<_> = [relation].into_iter().chain(constraints).collect();
        let (mut calls, garbage) = self.written(&relations, Variables::Rigid(annotation))?;
        let own = calls.remove(0);
        if let Err(clash) = self.store.unify_all(self.matching(&own, unit, sides), Mixing::Open) {
            return Err(self
                .disagreement(self.engine.region_of(unit).sides[0].1, relation.span, clash)
                .into());
        }
        self.given.extend(calls);
        Ok(Promise { span: relation.span, garbage })
    }

    pub(crate) fn check_promises(&self) -> Solved {
        for promise in self.members.iter().filter_map(|member| member.promise.as_ref()) {
            for &ty in &promise.garbage {
                if !self.store.node(ty).alternatives.iter().all(|a| a.constructor.is_garbage()) {
                    return Err(self.not_garbage_error(promise.span, ty).into());
                }
            }
            let is_rigid = |&ty: &Ty| !self.store.node(ty).marks.rigid.is_empty();
            if let Some(call) = self
                .pending
                .iter()
                .find(|call| self.store.reachable(&call.types).iter().any(is_rigid))
            {
                return Err(self.missing_constraint_error(promise.span, call).into());
            }
        }
        Ok(())
    }

    /// Narrows each member, and each call that is still open, to the shape of its class.
    pub(crate) fn apply_classes(&mut self) -> Solved<bool> {
        let (engine, before) = (self.engine, self.store.trail.len());
        let members =
            if std::mem::replace(&mut self.has_classes, true) { 0 } else { self.members.len() };
        let open: Vec<Call> = self
            .pending
            .iter()
            .filter(|call| !call.has_class && call.region.is_some())
            .cloned()
            .collect();
        self.pending.iter_mut().for_each(|call| call.has_class = call.region.is_some());
        for annotation in engine.program().annotations() {
            let Annotation::Class(class) = annotation else { continue };
            let shapes = [&class.left, &class.right].map(|side| shape(&engine.data, side));
            let regions = self.regions_for(&shapes);
            for member in 0..members {
                let Member { unit, sides, .. } = &self.members[member];
                let (unit, sides) = (*unit, sides.clone());
                if regions.contains(&engine.units[unit].region) {
                    let shape = self.written(&[class], Variables::Flexible)?.0.swap_remove(0);
                    let pairs = self.matching(&shape, unit, &sides);
                    let types = [pairs[0].1, pairs[pairs.len() - 1].1];
                    if self.store.unify_all(pairs, self.within()).is_err() {
                        let own = Call { types, span: engine.span(unit), ..shape };
                        return Err(self.class_error(class.span, "overload", &own).into());
                    }
                }
            }
            for call in open
                .iter()
                .filter(|call| call.region.is_some_and(|region| regions.contains(&region)))
            {
                let shape = self.written(&[class], Variables::Flexible)?.0.swap_remove(0);
                let ends = [(0, 0), (0, 1), (1, 0), (1, 1)].into_iter();
                let pairs = ends.filter(|&(a, b)| pattern::overlap(&shapes[a], &call.patterns[b]));
                let pairs = pairs.map(|(a, b)| (shape.types[a], call.types[b])).collect();
                if self.store.unify_all(pairs, self.within()).is_err() {
                    return Err(self.class_error(class.span, "sub-rule", call).into());
                }
            }
        }
        Ok(self.store.trail.len() > before)
    }
}

/// The pattern that a written side is about: its spine, and outside an infix its literal atoms.
fn shape(data: &DataTypes, body: &Term) -> Term {
    let skeleton = pattern::skeleton(body);
    let (Some(items), Some(outline)) = (body.stored_items(), skeleton.stored_items()) else {
        return skeleton;
    };
    let is_literal = |item: &Term| {
        !pattern::is_infix_side(body)
            && item.as_atom().is_some()
            && matches!(data.read(item), Reading::Literal)
    };
    Term::composite(
        items
            .iter()
            .zip(outline)
            .map(|(item, part)| if is_literal(item) { item } else { part })
            .cloned(),
    )
}
