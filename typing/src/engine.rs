//! Finds a program's overloads, and infers each after those that it calls.

use std::sync::Arc;

use aleph_checker::Checked;
use aleph_syntax::{Atom, DefId, Diagnostic, Origin, Program, Rule, Span};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::data::DataTypes;
use crate::joining::{Misfit, Split};
use crate::pattern::{self, Index};
use crate::reach::{Explorer, Patterns, Region};
use crate::report::Obstacle;
use crate::solver::{Halt, Scheme, Solver};
use crate::{Options, overload};

/// The whole program may take this many times the work limit.
const PROGRAM_WORK: u64 = 20;

/// One overload: the part of a region that gets one isotype.
pub(crate) struct Unit {
    pub(crate) region: usize,
    pub(crate) steps: Vec<usize>,
    /// Positions in `Program::annotations`. The first becomes its type.
    pub(crate) annotations: Vec<usize>,
    /// Among several overloads, the type that its rules' heads give it.
    pub(crate) outline: Option<Arc<Scheme>>,
    pub(crate) outcome: Option<Result<Arc<Scheme>, Obstacle>>,
}

pub(crate) struct Engine {
    pub(crate) checked: Checked,
    pub(crate) options: Options,
    pub(crate) patterns: Patterns,
    pub(crate) data: DataTypes,
    pub(crate) regions: Vec<Region>,
    /// Each halting shape, with its region.
    pub(crate) shapes: Index<usize>,
    pub(crate) splits: Vec<Split>,
    pub(crate) misfits: Vec<Misfit>,
    pub(crate) units: Vec<Unit>,
    /// The units of each region.
    pub(crate) overloads: Vec<Vec<usize>>,
    /// Every atom that the definitions mention.
    pub(crate) atoms: FxHashSet<Atom>,
    /// The rules of every region in which some overlap.
    pub(crate) ambiguous: FxHashSet<DefId>,
    pub(crate) errors: Vec<Diagnostic>,
    /// Whether some check of an annotation or a concurrent rule ran out of work.
    pub(crate) unfinished: bool,
    work: u64,
}

/// Units that call one another, and the callees that they wait for.
#[derive(Default)]
struct Frame {
    units: Vec<usize>,
    waiting: Vec<usize>,
    /// Whether the frame below only wants to know if this overload fits. It can do without.
    is_optional: bool,
    /// The overloads that it has wanted to know about.
    consulted: Vec<usize>,
}

impl Engine {
    pub(crate) fn run(checked: &Checked, options: &Options) -> Engine {
        let (program, mut errors) = (checked.program(), Vec::new());
        let patterns = Patterns::new(program);
        let data = DataTypes::new(program, &patterns.sides, &mut errors);
        let regions = Explorer::regions(program, &patterns, &data, options);
        let mut shapes = Index::default();
        for (index, region) in regions.iter().enumerate() {
            region.sides.iter().for_each(|(side, _)| shapes.insert(side.clone(), index));
        }
        let ambiguous = ambiguous(checked, &regions);
        let mut engine = Engine {
            checked: checked.clone(),
            options: options.clone(),
            patterns,
            data,
            splits: vec![Split::ByFamilies; regions.len()],
            misfits: Vec::new(),
            regions,
            shapes,
            units: Vec::new(),
            overloads: Vec::new(),
            atoms: atoms(program),
            ambiguous,
            errors,
            unfinished: false,
            work: 0,
        };
        let declaration_errors = engine.errors.clone();
        engine.infer_all(&declaration_errors);
        engine.join_overloads(&declaration_errors);
        engine.check_the_rest();
        engine
    }

    /// Infers every unit afresh, with the regions split no finer than `splits` says.
    pub(crate) fn infer_all(&mut self, declaration_errors: &[Diagnostic]) {
        loop {
            (self.errors, self.misfits) = (declaration_errors.to_vec(), Vec::new());
            self.split();
            self.assign_annotations();
            match (0..self.units.len()).try_for_each(|unit| self.infer(unit)) {
                Ok(()) => return,
                Err(region) => self.splits[region] = self.splits[region].coarser(),
            }
        }
    }

    pub(crate) fn program(&self) -> &Program {
        self.checked.program()
    }

    pub(crate) fn rule(&self, id: DefId) -> &Rule {
        let rule = self.program().definition(id).and_then(|definition| definition.as_rule());
        rule.expect("a step is a rule of the program")
    }

    /// Whether `Dup` does nothing but copy.
    pub(crate) fn dup_is_plain(&self) -> bool {
        self.ambiguous.iter().all(|&id| self.rule(id).origin != Origin::DupPrimitive)
    }

    pub(crate) fn region_of(&self, unit: usize) -> &Region {
        &self.regions[self.units[unit].region]
    }

    pub(crate) fn scheme(&self, unit: usize) -> Option<&Arc<Scheme>> {
        self.units[unit].outcome.as_ref()?.as_ref().ok()
    }

    /// The atom that a unit goes by, if its first shape has one.
    pub(crate) fn name(&self, unit: usize) -> Option<Atom> {
        self.region_of(unit).sides.iter().find_map(|(side, _)| pattern::name(side))
    }

    /// Its first rule, or else its first halting pattern.
    pub(crate) fn span(&self, unit: usize) -> Span {
        let region = self.region_of(unit);
        let first = self.units[unit].steps.iter().map(|&step| region.steps[step].rule).min();
        first.map_or(region.sides[0].1, |rule| self.rule(rule).span)
    }

    fn split(&mut self) {
        (self.units, self.overloads) = Default::default();
        for (index, region) in self.regions.iter().enumerate() {
            let parts = match self.splits[index] {
                _ if region.obstacle.is_some() || region.steps.is_empty() => {
                    vec![(0..region.steps.len()).collect()]
                }
                Split::Never => vec![(0..region.steps.len()).collect()],
                Split::ByNamedTypes => overload::split(region, &self.data.families.without_runs()),
                Split::ByFamilies => overload::split(region, &self.data.families),
            };
            self.overloads.push((self.units.len()..).take(parts.len()).collect());
            self.units.extend(parts.into_iter().map(|steps| {
                let (annotations, outline, outcome) = Default::default();
                Unit { region: index, steps, annotations, outline, outcome }
            }));
        }
        (0..self.units.len()).for_each(|unit| self.draw_outline(unit));
    }

    pub(crate) fn draw_outline(&mut self, unit: usize) {
        if self.overloads[self.units[unit].region].len() > 1 {
            self.units[unit].outline = Solver::new(self).outline(unit);
        }
    }

    /// Fails with a region whose overloads turn out to share values.
    fn infer(&mut self, root: usize) -> Result<(), usize> {
        let mut stack = vec![Frame { waiting: vec![root], ..Frame::default() }];
        let mut depth_of: FxHashMap<usize, usize> = FxHashMap::default();
        while let Some(top) = stack.last_mut() {
            if let Some(callee) = top.waiting.pop() {
                if self.units[callee].outcome.is_none() {
                    enter(&mut stack, &mut depth_of, callee, false);
                }
                continue;
            }
            top.units.sort_unstable();
            let is_unread =
                |unit: &usize| !depth_of.contains_key(unit) && !top.consulted.contains(unit);
            match self.attempt(&top.units, &is_unread) {
                Err(Halt::Consults(overload)) => {
                    top.consulted.push(overload);
                    enter(&mut stack, &mut depth_of, overload, true);
                    continue;
                }
                Ok(schemes) => {
                    for (&unit, scheme) in top.units.iter().zip(schemes) {
                        self.units[unit].outcome = Some(Ok(scheme));
                    }
                }
                Err(Halt::Needs(callees)) => {
                    top.waiting = callees;
                    continue;
                }
                Err(Halt::Inseparable(region)) => return Err(region),
                Err(Halt::Obstacle(obstacle)) => {
                    self.report(&obstacle);
                    top.units
                        .iter()
                        .for_each(|&unit| self.units[unit].outcome = Some(Err(obstacle.clone())));
                }
            }
            stack.pop();
        }
        Ok(())
    }

    fn attempt(
        &mut self,
        units: &[usize],
        is_unread: &dyn Fn(&usize) -> bool,
    ) -> Result<Vec<Arc<Scheme>>, Halt> {
        if self.work / PROGRAM_WORK > self.options.work {
            return Err(Obstacle::Limit.into());
        }
        let mut solver = Solver::new(self);
        let solved = units
            .iter()
            .try_for_each(|&unit| {
                solver.add_unit(unit, self.units[unit].annotations.first().copied())
            })
            .and_then(|()| solver.solve());
        let work = solver.store.work;
        let open = solver
            .pending
            .iter()
            .filter_map(|call| call.region)
            .flat_map(|region| &self.overloads[region]);
        let unread =
            open.copied().filter(|&unit| self.units[unit].outcome.is_none()).find(is_unread);
        let misfit = solver.misfit.filter(|_| unread.is_none());
        let schemes = match (solved, unread) {
            (Ok(()) | Err(Halt::Obstacle(Obstacle::Error(_))), Some(overload)) => {
                Err(Halt::Consults(overload))
            }
            (solved, _) => solved.and_then(|()| solver.finish()),
        };
        self.work += work;
        self.misfits.extend(misfit);
        schemes
    }

    /// Checks further annotations, and the sub-rules of the rules that no isotype holds.
    fn check_the_rest(&mut self) {
        let mut outcomes = Vec::new();
        for (index, unit) in
            self.units.iter().enumerate().filter(|(index, _)| self.scheme(*index).is_some())
        {
            for &annotation in unit.annotations.iter().skip(1) {
                let mut solver = Solver::new(self);
                outcomes
                    .push(solver.add_unit(index, Some(annotation)).and_then(|()| solver.solve()));
            }
        }
        let reached: FxHashSet<DefId> =
            self.regions.iter().flat_map(|r| &r.steps).map(|step| step.rule).collect();
        for (id, definition) in self.program().running() {
            if definition.as_rule().is_some()
                && definition.origin() == Origin::Written
                && !reached.contains(&id)
            {
                let mut solver = Solver::new(self);
                outcomes.push(solver.add_loose_rule(id).and_then(|()| solver.solve()));
            }
        }
        for outcome in outcomes {
            if let Err(Halt::Obstacle(obstacle)) = outcome {
                self.report(&obstacle);
            }
        }
    }

    fn report(&mut self, obstacle: &Obstacle) {
        match obstacle {
            Obstacle::Error(error) if !self.errors.contains(error) => {
                self.errors.push((**error).clone())
            }
            Obstacle::Limit => self.unfinished = true,
            _ => {}
        }
    }
}

/// Puts a callee on the stack. If it is there already, all from there up are one frame.
fn enter(
    stack: &mut Vec<Frame>,
    depth_of: &mut FxHashMap<usize, usize>,
    callee: usize,
    is_optional: bool,
) {
    let depth = *depth_of.entry(callee).or_insert(stack.len());
    if depth == stack.len() {
        stack.push(Frame { units: vec![callee], is_optional, ..Frame::default() });
    } else if let Some(optional) = (depth + 1..stack.len()).rfind(|&at| stack[at].is_optional) {
        // An overload that uses its enquirer has to wait, or the enquirer would lose its polymorphism.
        stack
            .split_off(optional)
            .iter()
            .flat_map(|frame| &frame.units)
            .for_each(|unit| _ = depth_of.remove(unit));
    } else {
        for Frame { units, waiting, .. } in stack.split_off(depth + 1) {
            depth_of.extend(units.iter().map(|&unit| (unit, depth)));
            stack[depth].units.extend(units);
            stack[depth].waiting.extend(waiting);
        }
    }
}

fn atoms(program: &Program) -> FxHashSet<Atom> {
    let mut pending = Vec::new();
    for definition in program.definitions() {
        pending.extend(definition.as_halting().map(|halting| &halting.pattern));
        if let Some(rule) = definition.as_rule() {
            let parties = rule
                .inputs
                .iter()
                .chain(&rule.outputs)
                .chain(rule.sub_rules.iter().map(|sub| &sub.party));
            pending.extend(parties.map(|party| &party.body));
        }
    }
    let mut atoms = FxHashSet::from_iter([Atom::TRUE, Atom::FALSE]);
    while let Some(term) = pending.pop() {
        atoms.extend(term.as_atom());
        pending.extend(term.stored_items().unwrap_or_default());
    }
    atoms
}

/// An overlap can carry a run past a halting term, so it puts its whole region in doubt. The
/// triangle check does not see the `Dup` primitive, so any rule that joins that one counts too.
fn ambiguous(checked: &Checked, regions: &[Region]) -> FxHashSet<DefId> {
    let overlapping = overlapping(checked);
    let is_dup =
        |id| checked.program().definition(id).is_some_and(|d| d.origin() == Origin::DupPrimitive);
    let is_doubtful = |region: &&Region| {
        let mut rules = region.steps.iter().map(|step| step.rule);
        let joins_dup = rules.clone().any(is_dup) && !rules.clone().all(is_dup);
        joins_dup || rules.any(|id| overlapping.contains(&id))
    };
    regions
        .iter()
        .filter(is_doubtful)
        .flat_map(|region| &region.steps)
        .map(|step| step.rule)
        .collect()
}

fn overlapping(checked: &Checked) -> FxHashSet<DefId> {
    const ENOUGH: usize = 1000;
    if checked.is_deterministic() {
        return FxHashSet::default();
    }
    let triangles = aleph_checker::triangles(checked.program(), ENOUGH);
    if !triangles.complete {
        return checked.program().running().map(|(id, _)| id).collect();
    }
    triangles
        .found
        .iter()
        .flat_map(|triangle| &triangle.corners)
        .map(|corner| corner.definition)
        .collect()
}
