//! One inference in progress, for units that call one another.

use std::fmt;
use std::sync::Arc;

use aleph_syntax::{Diagnostic, Span, Term};
use rustc_hash::FxHashSet;

use crate::graph::shape;
use crate::graph::store::{Copies, Store, Type};
use crate::graph::unify::Mixing;
use crate::graph::written_type::{Expander, Literals, Variables};
use crate::state::call::{Call, Source};
use crate::state::engine::{Engine, Misfit};
use crate::state::region::Obstacle;
use crate::state::solution::{Firing, Member, Scheme, Site, Solution};

/// The types of a relation, or of several that call one another, while they are being inferred.
/// A [`Rule`](crate::Rule) reads and changes them through this.
pub struct Inference<'a> {
    pub(crate) engine: &'a Engine,
    pub(crate) store: Store,
    pub(crate) members: Vec<Member>,
    /// The calls that no rule has settled yet.
    pub(crate) pending: Vec<Call>,
    /// The constraints that annotations provide.
    pub(crate) given: Vec<Call>,
    /// The constraints that (need) has made.
    pub(crate) needed: Vec<Call>,
    pub(crate) sites: Vec<Site>,
    pub(crate) firings: Vec<Firing>,
    /// What a call that is made now stands under.
    pub(crate) source: Source,
    /// [`Store::tags`], as it was when the current rule began.
    pub(crate) tags: FxHashSet<Type>,
    /// The callees that must be inferred first.
    pub(crate) waits_for: Vec<usize>,
    /// The units that a term being asked about belongs to, with their sides.
    pub(crate) answers: Vec<(usize, Vec<Type>)>,
    /// What rules out an isotype, though the sub-rules can still be checked.
    pub(crate) obstacle: Option<Obstacle>,
    pub(crate) misfit: Option<Misfit>,
}

/// Why an inference cannot go on: most often, a type error. A rule passes it on with `?`.
pub struct Stop(pub(crate) Reason);

pub(crate) enum Reason {
    /// These units must be inferred first.
    WaitsFor(Vec<usize>),
    /// The type of this overload might settle a call that is still open.
    Consults(usize),
    /// The overloads of this region share values, so they are one unit after all.
    Inseparable(usize),
    Obstacle(Obstacle),
}

pub(crate) type Solved<T = ()> = Result<T, Stop>;

impl<'a> Inference<'a> {
    pub(crate) fn new(engine: &'a Engine) -> Inference<'a> {
        Inference {
            engine,
            store: Store { ignores_tags: !engine.settings.reads_tags, ..Store::default() },
            members: Vec::new(),
            pending: Vec::new(),
            given: Vec::new(),
            needed: Vec::new(),
            sites: Vec::new(),
            firings: Vec::new(),
            source: Source::Outside,
            tags: FxHashSet::default(),
            waits_for: Vec::new(),
            answers: Vec::new(),
            obstacle: None,
            misfit: None,
        }
    }

    /// Takes up a finished inference again.
    pub(crate) fn resume(engine: &'a Engine, solution: &Solution) -> Inference<'a> {
        Inference {
            store: Store { work: 0, ..Store::clone(&solution.store) },
            members: solution.members.clone(),
            needed: solution.constraints.clone(),
            sites: solution.sites.clone(),
            firings: solution.firings.clone(),
            ..Inference::new(engine)
        }
    }

    /// Generalises: from here on, each use takes a fresh copy. There is a scheme for each member.
    pub(crate) fn into_schemes(mut self, number: usize) -> Solved<Vec<Scheme>> {
        let (constraints, count) = (self.constraints()?, self.members.len());
        let Inference { store, members, sites, firings, .. } = self;
        let store = Arc::new(Store { trail: Vec::new(), ..store });
        let solution = Arc::new(Solution { number, store, members, constraints, sites, firings });
        Ok((0..count).map(|member| Scheme { solution: solution.clone(), member }).collect())
    }

    /// The calls that are left for each use to settle, without repeats.
    pub(crate) fn constraints(&mut self) -> Solved<Vec<Call>> {
        let mut kept: Vec<Call> = Vec::new();
        for call in [&mut self.given, &mut self.needed].map(std::mem::take).concat() {
            let is_same =
                |old: &Call| (0..2).all(|end| self.store.same(old.types[end], call.types[end]));
            if !kept.iter().any(is_same) {
                kept.push(call);
            }
            self.store.work += kept.len() as u64 * 10;
            self.check_work()?;
        }
        Ok(kept)
    }

    /// A unit's own sides, if it is being inferred here.
    pub(crate) fn live_sides(&self, unit: usize) -> Option<Vec<Type>> {
        self.members.iter().find(|member| member.unit == unit).map(|member| member.sides.clone())
    }

    /// The sides to try a call against, as far as they are known. The caller rolls them back.
    pub(crate) fn trial_sides(&mut self, call: &Call, unit: usize) -> Option<Vec<Type>> {
        self.live_sides(unit).or_else(|| {
            let scheme = self.engine.known_scheme(unit)?;
            Some(self.copy_sides(scheme, &mut Copies::default(), call.span))
        })
    }

    /// Whether the call could go to this unit. Nothing changes.
    pub(crate) fn fits(&mut self, call: &Call, unit: usize, mixing: Mixing) -> bool {
        let before = self.store.snapshot();
        let fits = self.trial_sides(call, unit).is_none_or(|sides| {
            self.store.unify_all(self.matching(call, unit, &sides), mixing).is_ok()
        });
        self.store.roll_back(before);
        fits
    }

    /// The overloads of a region that the call fits without mixing families. A lone one always does.
    pub(crate) fn fitting(&mut self, call: &Call, region: usize) -> Vec<usize> {
        let mut overloads = self.engine.overloads[region].clone();
        if overloads.len() > 1 {
            overloads.retain(|&unit| self.fits(call, unit, self.within()));
        }
        overloads
    }

    /// For each constraint of an annotation that the call fits, the types to merge.
    pub(crate) fn fitting_givens(&mut self, call: &Call) -> Vec<Vec<(Type, Type)>> {
        let mut fitting = Vec::new();
        for given in self.given.iter().filter(|given| given.name() == call.name()) {
            fitting.extend([[0, 1], [1, 0]].into_iter().find_map(|[a, b]| {
                let pairs = vec![(call.types[0], given.types[a]), (call.types[1], given.types[b])];
                let fits = shape::overlap(&call.patterns[0], &given.patterns[a])
                    && shape::overlap(&call.patterns[1], &given.patterns[b])
                    && self.store.would_unify(pairs.clone(), Mixing::Open);
                fits.then_some(pairs)
            }));
        }
        fitting
    }

    /// Each end of the call, with each side that it can match.
    pub(crate) fn matching(&self, call: &Call, unit: usize, sides: &[Type]) -> Vec<(Type, Type)> {
        let pairs = |end: usize| {
            let all = self.engine.region_of(unit).shapes().zip(sides);
            let matched = all.filter(move |(shape, _)| shape::overlap(shape, &call.patterns[end]));
            matched.map(move |(_, &side)| (call.types[end], side))
        };
        pairs(0).chain(pairs(1)).collect()
    }

    fn copy_sides(&mut self, scheme: &Scheme, copies: &mut Copies, at: Span) -> Vec<Type> {
        let copy = |&side| self.store.import(scheme.store(), side, copies, Some(at));
        scheme.sides().iter().map(copy).collect()
    }

    /// A fresh copy of a scheme's sides and constraints.
    pub(crate) fn instantiate(
        &mut self,
        scheme: &Scheme,
        copies: &mut Copies,
        span: Span,
    ) -> (Vec<Type>, Vec<Call>) {
        let sides = self.copy_sides(scheme, copies, span);
        let asked_by = self.engine.name(scheme.solution.members[scheme.member].unit);
        let constraints = scheme.constraints().iter().map(|constraint| {
            let copy = |ty| self.store.import(scheme.store(), ty, copies, Some(span));
            Call {
                types: constraint.types.map(copy),
                span,
                site: None,
                asked_by,
                ..constraint.clone()
            }
        });
        (sides, constraints.collect())
    }

    pub(crate) fn written_type(&mut self, ty: &Term) -> Result<Type, Diagnostic> {
        Expander::new(&self.engine.data.declarations, &mut self.store, Variables::Flexible, None)
            .expression(ty, Literals::Closed)
    }

    /// How types mix within one isotype.
    pub(crate) fn mixing(&self) -> Mixing<'a> {
        if self.engine.settings.is_lenient { Mixing::Free } else { Mixing::Open }
    }

    /// How a caller's types mix with its callee's.
    pub(crate) fn across_calls(&self) -> Mixing<'a> {
        match self.mixing() {
            Mixing::Open if self.engine.settings.refuses_foreign_types => {
                Mixing::Named(&self.engine.data.families)
            }
            other => other,
        }
    }

    /// How types mix in a guess.
    pub(crate) fn within(&self) -> Mixing<'a> {
        Mixing::Within(&self.engine.data.families)
    }

    pub(crate) fn obstruct(&mut self, obstacle: Obstacle) {
        self.obstacle.get_or_insert(obstacle);
    }

    pub(crate) fn check_work(&self) -> Solved {
        let is_over = self.store.work > self.engine.settings.work;
        if is_over { Err(Obstacle::Limit.into()) } else { Ok(()) }
    }

    /// Adds a call for the rules to settle.
    pub fn ask(&mut self, call: Call) {
        self.pending.push(Call { source: self.source, ..call });
    }
}

impl From<Obstacle> for Stop {
    fn from(obstacle: Obstacle) -> Stop {
        Stop(Reason::Obstacle(obstacle))
    }
}

/// A type error.
impl From<Diagnostic> for Stop {
    fn from(error: Diagnostic) -> Stop {
        Obstacle::Error(Box::new(error)).into()
    }
}

impl fmt::Debug for Stop {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.0 {
            Reason::Obstacle(Obstacle::Error(error)) => {
                f.debug_tuple("Stop").field(&error.message).finish()
            }
            _ => f.write_str("Stop"),
        }
    }
}
