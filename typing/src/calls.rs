//! Sub-rules: finding the isotype that each one uses.

use std::sync::Arc;

use aleph_syntax::{Atom, Span, Term};

use crate::constructor::Constructor;
use crate::report::Obstacle;
use crate::solver::{Halt, Scheme, Solved, Solver};
use crate::store::{Copies, Store, Ty};
use crate::unify::Mixing;
use crate::{overload, pattern};

/// The demand that two bodies be sides of one isotype.
#[derive(Clone)]
pub(crate) struct Call {
    pub(crate) patterns: [Term; 2],
    pub(crate) types: [Ty; 2],
    pub(crate) ends: Ends,
    pub(crate) span: Span,
    /// The sub-rule that makes it, as a position in `Solver::sites`.
    pub(crate) site: Option<usize>,
    /// The region that it is known to go to.
    pub(crate) region: Option<usize>,
    /// The relation whose constraint it is.
    pub(crate) asked_by: Option<Atom>,
    pub(crate) has_class: bool,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Ends {
    Both,
    /// A computation inside a term, which may rest at any of its sides.
    Nested,
    /// A term that the user asks about.
    Asked,
}

/// What a sub-rule turned out to call.
#[derive(Default)]
pub(crate) struct Site {
    pub(crate) callees: Vec<usize>,
    /// Each type of the callee, with the number of alternatives that the callee expects of it.
    pub(crate) breadths: Vec<(Ty, usize)>,
}

impl Call {
    pub(crate) fn new(patterns: [Term; 2], types: [Ty; 2], ends: Ends, span: Span) -> Call {
        Call {
            patterns,
            types,
            ends,
            span,
            site: None,
            region: None,
            asked_by: None,
            has_class: false,
        }
    }

    /// The type of `f` in ``x `f` y``.
    pub(crate) fn parameter(&self, store: &Store) -> Option<Ty> {
        let spine = store.spine(&self.patterns[0], self.types[0]);
        let is_whole = spine.len() == pattern::spine(&self.patterns[0]).count();
        spine.last().copied().filter(|_| is_whole && self.patterns.iter().all(pattern::is_nameless))
    }

    pub(crate) fn name(&self) -> Option<Atom> {
        self.patterns.iter().find_map(pattern::name)
    }
}

impl Store {
    /// The number of alternatives, with all characters counting as one where it has them all.
    pub(crate) fn breadth(&self, ty: Ty) -> usize {
        let all = self.alternatives(ty);
        let has_others = all.iter().any(|a| a.constructor == Constructor::OtherCharacter);
        all.iter().filter(|a| !(has_others && a.constructor.is_character())).count()
    }
}

impl Solver<'_> {
    /// Resolves every call that has only one reading. Says whether there was any.
    pub(crate) fn resolve_calls(&mut self) -> Solved<bool> {
        let (mut progress, mut waiting) = (false, Vec::new());
        for call in std::mem::take(&mut self.pending) {
            if self.resolve(&call)? {
                progress = true;
            } else {
                waiting.push(call);
            }
            self.store.work += 1;
            self.check_work()?;
        }
        self.pending.splice(..0, waiting);
        if self.needs.is_empty() {
            Ok(progress)
        } else {
            Err(Halt::Needs(std::mem::take(&mut self.needs)))
        }
    }

    fn resolve(&mut self, call: &Call) -> Solved<bool> {
        let Some(region) = call.region else {
            return match call.parameter(&self.store) {
                Some(parameter) => self.resolve_parameter(call, parameter),
                None => self.find_regions(call).map(|()| true),
            };
        };
        let overloads = &self.engine.overloads[region];
        let mut fitting = overloads.clone();
        if overloads.len() > 1 {
            fitting.retain(|&unit| self.fits(call, unit, self.within()));
        }
        if fitting.is_empty() {
            if !self.fitting_givens(call).is_empty() {
                return Ok(self.use_given(call, true));
            }
            fitting = overloads
                .iter()
                .copied()
                .filter(|&unit| self.fits(call, unit, self.across_calls()))
                .collect();
        }
        match fitting[..] {
            [] => {
                self.misfit = Some(self.misfit(call, region));
                Err(self.no_overload_error(call, overloads).into())
            }
            [unit] => self.commit(call, unit).map(|()| true),
            _ => Ok(false),
        }
    }

    /// The regions that have a side for each end.
    pub(crate) fn regions_for(&self, patterns: &[Term; 2]) -> Vec<usize> {
        let [mut left, right] = [0, 1].map(|end| {
            self.engine
                .shapes
                .overlapping(&patterns[end])
                .iter()
                .map(|entry| entry.1)
                .collect::<Vec<_>>()
        });
        left.dedup();
        left.retain(|region| right.binary_search(region).is_ok());
        left
    }

    fn find_regions(&mut self, call: &Call) -> Solved {
        let regions = self.regions_for(&call.patterns);
        if regions.is_empty() && call.ends != Ends::Nested {
            return Err(self.unknown_relation_error(call).into());
        }
        self.pending.extend(
            regions.into_iter().map(|region| Call { region: Some(region), ..call.clone() }),
        );
        Ok(())
    }

    /// Once the parameter is known, the call goes to each relation that it can be.
    fn resolve_parameter(&mut self, call: &Call, parameter: Ty) -> Solved<bool> {
        let node = self.store.node(parameter);
        if !node.marks.rigid.is_empty() {
            return Ok(self.use_given(call, true));
        }
        if pattern::spine(&call.patterns[0]).count() + 1 >= pattern::MAX_SPINE {
            let why = "it calls a parameter whose head contains itself";
            return Err(Obstacle::Unsupported(call.span, why).into());
        }
        let other = self.store.spine(&call.patterns[1], call.types[1]).pop();
        let is_shared =
            other.is_some_and(|other| self.store.find(other) == self.store.find(parameter));
        for alternative in self.store.alternatives(parameter) {
            let name =
                alternative.constructor.pattern().unwrap_or_else(|| Atom::character('a').into());
            let [left, right] = &call.patterns;
            let right = if is_shared { pattern::with_name(right, &name) } else { right.clone() };
            self.pending.push(Call {
                patterns: [pattern::with_name(left, &name), right],
                site: None,
                ..call.clone()
            });
        }
        let is_known = !self.store.is_variable(parameter);
        let marks = self.store.marks(parameter);
        marks.closed |= is_known;
        marks.is_name |= is_known;
        Ok(is_known)
    }

    /// The best type known for a unit that is not being inferred.
    pub(crate) fn known_scheme(&self, unit: usize) -> Option<Arc<Scheme>> {
        self.engine.scheme(unit).or(self.engine.units[unit].outline.as_ref()).cloned()
    }

    fn live_sides(&self, unit: usize) -> Option<Vec<Ty>> {
        self.members.iter().find(|member| member.unit == unit).map(|member| member.sides.clone())
    }

    /// The sides to try a call against, as far as they are known. The caller rolls them back.
    pub(crate) fn trial_sides(&mut self, call: &Call, unit: usize) -> Option<Vec<Ty>> {
        self.live_sides(unit).or_else(|| {
            let scheme = self.known_scheme(unit)?;
            Some(self.import_sides(&scheme, &mut Copies::default(), call.span))
        })
    }

    fn fits(&mut self, call: &Call, unit: usize, mixing: Mixing) -> bool {
        let before = self.store.snapshot();
        let fits = self.trial_sides(call, unit).is_none_or(|sides| {
            self.store.unify_all(self.matching(call, unit, &sides), mixing).is_ok()
        });
        self.store.roll_back(before);
        fits
    }

    /// Each end of the call, with each side that it can match.
    pub(crate) fn matching(&self, call: &Call, unit: usize, sides: &[Ty]) -> Vec<(Ty, Ty)> {
        let shapes = &self.engine.region_of(unit).sides;
        let pairs = |end: usize| {
            let matched = shapes
                .iter()
                .zip(sides)
                .filter(move |(shape, _)| pattern::overlap(&shape.0, &call.patterns[end]));
            matched.map(move |(_, &side)| (call.types[end], side))
        };
        pairs(0).chain(pairs(1)).collect()
    }

    pub(crate) fn import_sides(
        &mut self,
        scheme: &Scheme,
        copies: &mut Copies,
        at: Span,
    ) -> Vec<Ty> {
        scheme
            .sides
            .iter()
            .map(|&side| self.store.import(&scheme.store, side, copies, Some(at)))
            .collect()
    }

    /// A fresh copy of a scheme's sides and constraints.
    pub(crate) fn instantiate(
        &mut self,
        unit: usize,
        scheme: &Scheme,
        copies: &mut Copies,
        span: Span,
    ) -> (Vec<Ty>, Vec<Call>) {
        let sides = self.import_sides(scheme, copies, span);
        let constraints = scheme.constraints.iter().map(|constraint| {
            let types =
                constraint.types.map(|ty| self.store.import(&scheme.store, ty, copies, Some(span)));
            Call { types, span, site: None, asked_by: self.engine.name(unit), ..constraint.clone() }
        });
        (sides, constraints.collect())
    }

    fn commit(&mut self, call: &Call, unit: usize) -> Solved {
        let mut breadths = Vec::new();
        let sides = match (self.live_sides(unit), &self.engine.units[unit].outcome) {
            (Some(sides), _) => sides,
            (None, None) => {
                self.needs.push(unit);
                return Ok(());
            }
            (None, Some(Err(_))) => {
                self.obstruct(Obstacle::Depends(unit));
                return Ok(());
            }
            (None, Some(Ok(scheme))) => {
                let mut copies = Copies::default();
                let (sides, constraints) = self.instantiate(unit, scheme, &mut copies, call.span);
                self.pending.extend(constraints);
                let data = copies.values().filter(|&&ty| !self.store.is_variable(ty));
                breadths = data.map(|&ty| (ty, self.store.breadth(ty))).collect();
                sides
            }
        };
        let mut pairs = self.matching(call, unit, &sides);
        match call.ends {
            Ends::Nested => pairs.extend(sides.iter().map(|&side| (call.types[0], side))),
            Ends::Asked => self.answers.push((unit, sides)),
            Ends::Both => {}
        }
        let mixing =
            if self.live_sides(unit).is_some() { self.mixing() } else { self.across_calls() };
        if let Err(clash) = self.store.unify_all(pairs, mixing) {
            return Err(self.call_error(call, unit, clash).into());
        }
        if let Some(site) = call.site {
            self.sites[site].callees.push(unit);
            self.sites[site].breadths.extend(breadths);
        }
        Ok(())
    }

    /// Takes a call to a member's own name as recursion, where the member works on an unnamed
    /// data type: nothing else would ever say that its fields are of that type too.
    pub(crate) fn assume_recursion(&mut self) -> Solved<bool> {
        let engine = self.engine;
        for index in 0..self.pending.len() {
            let call = self.pending[index].clone();
            for unit in self.members.iter().map(|member| member.unit).collect::<Vec<_>>() {
                if call.region == Some(engine.units[unit].region)
                    && overload::spans_a_run(
                        engine.region_of(unit),
                        &engine.units[unit].steps,
                        &engine.data.families,
                    )
                    && self.fits(&call, unit, self.within())
                {
                    self.pending.remove(index);
                    return self.commit(&call, unit).map(|()| true);
                }
            }
        }
        Ok(false)
    }

    fn fitting_givens(&mut self, call: &Call) -> Vec<Vec<(Ty, Ty)>> {
        let mut fitting = Vec::new();
        for given in &self.given {
            for [a, b] in [[0, 1], [1, 0]] {
                let pairs = vec![(call.types[0], given.types[a]), (call.types[1], given.types[b])];
                let before = self.store.snapshot();
                if pattern::overlap(&call.patterns[0], &given.patterns[a])
                    && pattern::overlap(&call.patterns[1], &given.patterns[b])
                    && call.name() == given.name()
                    && self.store.unify_all(pairs.clone(), Mixing::Open).is_ok()
                {
                    self.store.roll_back(before);
                    fitting.push(pairs);
                    break;
                }
            }
        }
        fitting
    }

    /// Meets a call with a constraint of an annotation.
    fn use_given(&mut self, call: &Call, only_if_unique: bool) -> bool {
        let mut fitting = self.fitting_givens(call);
        let is_settled = fitting.len() == 1 || (!only_if_unique && !fitting.is_empty());
        is_settled && self.store.unify_all(fitting.swap_remove(0), Mixing::Open).is_ok()
    }

    pub(crate) fn use_any_given(&mut self) -> bool {
        let used = self.pending.clone().iter().position(|call| self.use_given(call, false));
        used.map(|index| self.pending.remove(index)).is_some()
    }
}
