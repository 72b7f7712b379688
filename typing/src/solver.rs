//! Infers the types of units that call one another.

use std::sync::Arc;

use aleph_syntax::{DefId, Diagnostic, Term};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::annotation::Promise;
use crate::calls::{Call, Site};
use crate::constructor::Constructor;
use crate::engine::Engine;
use crate::expand::{Expander, Variables};
use crate::joining::Misfit;
use crate::overload;
use crate::reach::Place;
use crate::report::Obstacle;
use crate::rules::TypedRule;
use crate::stalls::{self, Entries};
use crate::store::{Copies, Store, Ty};
use crate::unify::Mixing;

/// The most nodes in one isotype. No one could read more.
pub(crate) const MAX_TYPE_SIZE: usize = 5000;

/// An isotype, whose variables each use may choose afresh.
pub(crate) struct Scheme {
    pub(crate) store: Arc<Store>,
    pub(crate) sides: Vec<Ty>,
    pub(crate) constraints: Vec<Call>,
    /// One for each step of the unit.
    pub(crate) rules: Vec<TypedRule>,
    /// How a run from each side can go.
    pub(crate) entries: Vec<Entries>,
}

/// Why a solver stopped.
pub(crate) enum Halt {
    /// These units must be inferred first.
    Needs(Vec<usize>),
    /// The type of this overload might settle a call that is still open.
    Consults(usize),
    /// The overloads of this region share values, so they are one unit after all.
    Inseparable(usize),
    Obstacle(Obstacle),
}

pub(crate) type Solved<T = ()> = Result<T, Halt>;

pub(crate) struct Member {
    pub(crate) unit: usize,
    pub(crate) sides: Vec<Ty>,
    pub(crate) rules: Vec<TypedRule>,
    pub(crate) promise: Option<Promise>,
}

pub(crate) struct Solver<'a> {
    pub(crate) engine: &'a Engine,
    pub(crate) store: Store,
    pub(crate) members: Vec<Member>,
    pub(crate) pending: Vec<Call>,
    /// The constraints that annotations provide.
    pub(crate) given: Vec<Call>,
    pub(crate) sites: Vec<Site>,
    pub(crate) needs: Vec<usize>,
    /// The units that a term being asked about belongs to, with their sides.
    pub(crate) answers: Vec<(usize, Vec<Ty>)>,
    /// What rules out an isotype, though the sub-rules can still be checked.
    pub(crate) obstacle: Option<Obstacle>,
    pub(crate) has_classes: bool,
    pub(crate) misfit: Option<Misfit>,
}

impl<'a> Solver<'a> {
    pub(crate) fn new(engine: &'a Engine) -> Solver<'a> {
        let (store, members, pending, given, sites, needs, answers, obstacle, has_classes, misfit) =
            Default::default();
        Solver {
            engine,
            store,
            members,
            pending,
            given,
            sites,
            needs,
            answers,
            obstacle,
            has_classes,
            misfit,
        }
    }

    /// Gives each step its types, and equates the types of places that are linked.
    pub(crate) fn add_unit(&mut self, unit: usize, annotation: Option<usize>) -> Solved {
        let (region, steps) = (self.engine.region_of(unit), &self.engine.units[unit].steps);
        match &region.obstacle {
            Some(obstacle @ Obstacle::Concurrent(_)) => self.obstruct(obstacle.clone()),
            Some(obstacle) => return Err(obstacle.clone().into()),
            None => {}
        }
        let sides = region
            .sides
            .iter()
            .map(|(side, span)| self.type_body(side, &mut Default::default(), *span));
        let sides: Vec<Ty> = sides.collect();
        let promise =
            annotation.map(|annotation| self.assume(annotation, unit, &sides)).transpose()?;
        let rules = steps.iter().map(|&step| self.type_rule(region.steps[step].rule));
        let rules: Vec<TypedRule> = rules.collect::<Solved<_>>()?;
        self.members.push(Member { unit, sides, rules, promise });
        let member = self.members.len() - 1;
        for &(from, to) in &region.links {
            let type_at = |place| match place {
                Place::Side(side) => Some(self.members[member].sides[side]),
                Place::End(step, end) => {
                    Some(self.members[member].rules[steps.binary_search(&step).ok()?].ends[end])
                }
            };
            if let (Some(a), Some(b)) = (type_at(from), type_at(to))
                && let Err(clash) = self.store.unify(a, b, self.mixing())
            {
                return Err(self.link_error(member, (from, to), clash).into());
            }
            self.check_work()?;
        }
        Ok(())
    }

    pub(crate) fn add_loose_rule(&mut self, id: DefId) -> Solved {
        self.type_rule(id).map(drop)
    }

    /// The type of a unit before any of its sub-rules is looked at.
    pub(crate) fn outline(mut self, unit: usize) -> Option<Arc<Scheme>> {
        self.add_unit(unit, self.engine.units[unit].annotations.first().copied()).ok()?;
        let (sides, (constraints, rules, entries)) =
            (self.members.pop()?.sides, Default::default());
        Some(Arc::new(Scheme { store: Arc::new(self.store), sides, constraints, rules, entries }))
    }

    /// Takes the surest step that is left, until none is.
    pub(crate) fn solve(&mut self) -> Solved {
        while self.resolve_calls()?
            || self.merge_tuples()?
            || self.assume_recursion()?
            || self.fold(false)?
            || self.fold(true)?
            || self.apply_classes()?
            || self.merge_garbage()
            || self.use_any_given()
        {
            self.store.work += self.store.nodes.len() as u64 / 4;
            self.check_work()?;
        }
        self.check_promises()
    }

    /// Merges tuples whose tags have grown until they no longer tell them apart.
    fn merge_tuples(&mut self) -> Solved<bool> {
        let pairs = self.parallel_fields(true);
        let merged = !pairs.is_empty();
        match self.store.unify_all(pairs.concat(), self.mixing()) {
            Ok(()) => Ok(merged),
            Err(clash) => Err(self.clash_error(clash).into()),
        }
    }

    /// Merges the garbage of different rules, wherever it has the same shape.
    fn merge_garbage(&mut self) -> bool {
        let within = self.within();
        self.parallel_fields(false)
            .into_iter()
            .any(|fields| self.store.unify_all(fields, within).is_ok())
    }

    /// The fields of each two alternatives of a type that one term could match, and that differ.
    fn parallel_fields(&self, colliding: bool) -> Vec<Vec<(Ty, Ty)>> {
        let mut found = Vec::new();
        for ty in self.store.roots() {
            let mut all = self.store.alternatives(ty);
            all.retain(|a| a.constructor.is_tuple() || a.site.is_some());
            for (index, a) in all.iter().enumerate() {
                for b in all[..index].iter().filter(|b| b.constructor == a.constructor) {
                    if if colliding { self.store.collide(a, b) } else { a.site.is_some() } {
                        found
                            .push(a.fields.iter().copied().zip(b.fields.iter().copied()).collect());
                    }
                }
            }
        }
        found
    }

    /// Completes each type that is part of a named one. Lists go last, as they equate their items.
    fn fold(&mut self, lists: bool) -> Solved<bool> {
        let (data, roots) = (&self.engine.data, self.store.roots());
        let mut tags = FxHashSet::default();
        for &ty in &roots {
            let mut tuples = self.store.alternatives(ty);
            tuples.retain(|a| self.store.tag(a).is_some());
            if tuples.len() > 1 {
                tags.extend(tuples.iter().map(|a| self.store.find(a.fields[1])));
            }
        }
        let mut folded = false;
        for ty in roots {
            let node = self.store.node(ty);
            let mut owners = node.alternatives.iter().map(|a| data.owner(a.constructor));
            let Some(Some(owner)) = owners.next() else { continue };
            if node.marks.closed
                || node.marks.is_name
                || tags.contains(&ty)
                || owners.any(|other| other != Some(owner))
                || lists != (data.owner(Constructor::NIL) == Some(owner))
            {
                continue;
            }
            let (before, named) = (self.store.snapshot(), &data.named[owner]);
            let origin = node.alternatives[0].origin;
            let whole = self.store.import(&named.store, named.root, &mut Copies::default(), origin);
            match self.store.unify(ty, whole, self.within()) {
                Ok(()) => folded = true,
                Err(_) => self.store.roll_back(before),
            }
            self.check_work()?;
        }
        Ok(folded)
    }

    /// Generalises each member.
    pub(crate) fn finish(mut self) -> Solved<Vec<Arc<Scheme>>> {
        if let Some(obstacle) = self.obstacle.take() {
            return Err(obstacle.into());
        }
        for member in &self.members {
            let (unit, region) =
                (&self.engine.units[member.unit], self.engine.region_of(member.unit));
            for link in &region.links {
                if let (Place::Side(side), end @ Place::End(step, _)) = *link
                    && unit.steps.binary_search(&step).is_err()
                    && !overload::exclude(
                        &mut self.store,
                        member.sides[side],
                        region.pattern(end),
                        &self.engine.data.families,
                    )
                {
                    return Err(Halt::Inseparable(unit.region));
                }
            }
            if self.store.reachable(&member.sides).len() > MAX_TYPE_SIZE {
                let why = "its type has more than 5000 parts";
                return Err(Obstacle::Unsupported(self.engine.span(member.unit), why).into());
            }
        }
        let constraints = self.constraints()?;
        let mut entries: FxHashMap<usize, Vec<Entries>> = stalls::analyse(&self)?;
        self.store.trail = Vec::new();
        let store = Arc::new(self.store);
        let scheme = |Member { unit, sides, rules, .. }| {
            let (store, constraints) = (store.clone(), constraints.clone());
            Arc::new(Scheme {
                store,
                sides,
                constraints,
                rules,
                entries: entries.remove(&unit).unwrap_or_default(),
            })
        };
        Ok(self.members.into_iter().map(scheme).collect())
    }

    /// The calls that are left for each use to resolve, without repeats.
    pub(crate) fn constraints(&mut self) -> Solved<Vec<Call>> {
        let mut kept: Vec<Call> = Vec::new();
        for call in
            std::mem::take(&mut self.given).into_iter().chain(std::mem::take(&mut self.pending))
        {
            if !kept
                .iter()
                .any(|old| (0..2).all(|end| self.store.same(old.types[end], call.types[end])))
            {
                kept.push(call);
            }
            self.store.work += kept.len() as u64 * 10;
            self.check_work()?;
        }
        Ok(kept)
    }

    pub(crate) fn written_type(&mut self, ty: &Term) -> Ty {
        let mut expander =
            Expander::new(&self.engine.data, &mut self.store, Variables::Flexible, None);
        expander.expression(ty, true).expect("a built-in type is well formed")
    }

    pub(crate) fn mixing(&self) -> Mixing<'a> {
        if self.engine.options.lenient { Mixing::Free } else { Mixing::Open }
    }

    pub(crate) fn across_calls(&self) -> Mixing<'a> {
        if self.engine.options.lenient {
            Mixing::Free
        } else {
            Mixing::Named(&self.engine.data.families)
        }
    }

    pub(crate) fn within(&self) -> Mixing<'a> {
        Mixing::Within(&self.engine.data.families)
    }

    pub(crate) fn obstruct(&mut self, obstacle: Obstacle) {
        self.obstacle.get_or_insert(obstacle);
    }

    pub(crate) fn check_work(&self) -> Solved {
        if self.store.work > self.engine.options.work {
            Err(Obstacle::Limit.into())
        } else {
            Ok(())
        }
    }
}

impl From<Obstacle> for Halt {
    fn from(obstacle: Obstacle) -> Halt {
        Halt::Obstacle(obstacle)
    }
}

impl From<Diagnostic> for Halt {
    fn from(error: Diagnostic) -> Halt {
        Halt::Obstacle(Obstacle::Error(Box::new(error)))
    }
}
