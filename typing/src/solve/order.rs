//! Finds a program's overloads, and infers each after those that it calls.

use aleph_checker::Checked;
use aleph_syntax::{DefId, Diagnostic, Origin};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::graph::named_types::DataTypes;
use crate::graph::shape::ShapeTable;
use crate::graph::store::MAX_TYPE_SIZE;
use crate::rules::reach::reach;
use crate::rules::split::split;
use crate::rules::{Entry, Stage};
use crate::solve::implied_types::add_implied_types;
use crate::state::engine::{Engine, Misfit, Split, Unit};
use crate::state::inference::{Inference, Reason, Solved, Stop};
use crate::state::region::{Obstacle, Patterns, Region};
use crate::state::settings::Settings;
use crate::state::solution::Scheme;

/// The whole program may take this many times the work limit.
const PROGRAM_WORK: u64 = 20;

pub(crate) fn infer_program(checked: &Checked, settings: Settings, rules: &[Entry]) -> Engine {
    let engine = find_regions(checked, settings);
    let finest = match engine.settings {
        Settings { splits: false, .. } => Split::Never,
        Settings { splits_by_runs: false, .. } => Split::ByNamedTypes,
        _ => Split::ByFamilies,
    };
    let mut run = Run {
        splits: vec![finest; engine.regions.len()],
        declaration_errors: engine.errors.clone(),
        engine,
        rules,
        misfits: Vec::new(),
        work: 0,
        solved: 0,
    };
    run.infer_all();
    run.join_overloads();
    run.check_the_rest();
    add_implied_types(&mut run.engine);
    run.complete_all();
    run.engine
}

fn find_regions(checked: &Checked, settings: Settings) -> Engine {
    let (patterns, mut errors) = (Patterns::new(checked.program()), Vec::new());
    let data = DataTypes::new(checked.program(), &patterns.sides, &mut errors);
    let (regions, units, overloads, implied, ambiguous, unfinished) = Default::default();
    let (checked, shapes) = (checked.clone(), ShapeTable::new(Vec::new()));
    let mut engine = Engine {
        checked,
        settings,
        patterns,
        data,
        regions,
        shapes,
        units,
        overloads,
        implied,
        ambiguous,
        errors,
        unfinished,
    };
    let (mut regions, mut shapes, mut placed) = (Vec::new(), Vec::new(), FxHashSet::default());
    for start in engine.patterns.shapes.entries() {
        if !placed.contains(&start.0) {
            let region = reach(&engine, start);
            placed.extend(region.shapes().cloned());
            shapes.extend(region.shapes().map(|shape| (shape.clone(), regions.len())));
            regions.push(region);
        }
    }
    engine.ambiguous = self::ambiguous(&engine.checked, &regions);
    Engine { regions, shapes: ShapeTable::new(shapes), ..engine }
}

struct Run<'a> {
    engine: Engine,
    rules: &'a [Entry],
    declaration_errors: Vec<Diagnostic>,
    /// One for each region.
    splits: Vec<Split>,
    misfits: Vec<Misfit>,
    work: u64,
    /// How many solutions have been numbered.
    solved: usize,
}

/// Units that call one another, and the callees that they wait for.
#[derive(Default)]
struct Frame {
    units: Vec<usize>,
    waiting: Vec<usize>,
    need: Need,
    /// The overloads that it has wanted to know about.
    consulted: Vec<usize>,
}

/// How much the frame below needs a frame.
#[derive(Default, PartialEq)]
enum Need {
    #[default]
    Required,
    /// It only wants to know if this overload fits, and can do without.
    Optional,
}

impl Run<'_> {
    /// Infers every unit afresh, with the regions split no finer than `splits` says.
    fn infer_all(&mut self) {
        loop {
            (self.engine.errors, self.misfits) = (self.declaration_errors.clone(), Vec::new());
            self.make_units();
            self.assign_annotations();
            let Err(region) = (0..self.engine.units.len()).try_for_each(|unit| self.infer(unit))
            else {
                return;
            };
            let split = &mut self.splits[region];
            *split = if *split == Split::ByFamilies { Split::ByNamedTypes } else { Split::Never };
        }
    }

    /// Keeps each coarser split that (join) proposes, if it mends its call and adds no error.
    fn join_overloads(&mut self) {
        let mut tried = FxHashSet::default();
        loop {
            let mut options = self.misfits.iter().flat_map(|&misfit| {
                [Split::ByNamedTypes, Split::Never].map(|split| (misfit, split))
            });
            let untried = options.find(|&(Misfit { region, coarsest, .. }, split)| {
                self.splits[region] < split && split <= coarsest && tried.insert((region, split))
            });
            let Some((misfit, split)) = untried else { return };
            let (splits, misfits, engine) =
                (self.splits.clone(), self.misfits.clone(), &mut self.engine);
            let (units, overloads) = (std::mem::take(&mut engine.units), engine.overloads.clone());
            let (errors, unfinished) = (engine.errors.clone(), engine.unfinished);
            self.splits[misfit.region] = split;
            self.infer_all();
            let engine = &mut self.engine;
            let mut labels = engine.errors.iter().flat_map(|error| error.labels.first());
            if labels.any(|(span, _)| *span == misfit.span)
                || engine.errors.len() > errors.len()
                || engine.unfinished != unfinished
            {
                (self.splits, self.misfits, engine.units) = (splits, misfits, units);
                (engine.overloads, engine.errors, engine.unfinished) =
                    (overloads, errors, unfinished);
            }
        }
    }

    fn make_units(&mut self) {
        let engine = &mut self.engine;
        (engine.units, engine.overloads) = Default::default();
        for (index, region) in engine.regions.iter().enumerate() {
            let is_whole = region.obstacle.is_some() || region.steps.is_empty();
            let parts = match if is_whole { Split::Never } else { self.splits[index] } {
                Split::Never => vec![(0..region.steps.len()).collect()],
                Split::ByNamedTypes => split(region, &engine.data.families.without_runs()),
                Split::ByFamilies => split(region, &engine.data.families),
            };
            engine.overloads.push((engine.units.len()..).take(parts.len()).collect());
            let unit = |steps| Unit { region: index, steps, ..Unit::default() };
            engine.units.extend(parts.into_iter().map(unit));
        }
        (0..engine.units.len()).for_each(|unit| self.draw_outline(unit));
    }

    fn assign_annotations(&mut self) {
        let checked = self.engine.checked.clone();
        for (index, annotation) in checked.program().annotations().iter().enumerate() {
            match self.engine.described_by(annotation) {
                Ok(units) => {
                    for unit in units {
                        self.engine.units[unit].annotations.push(index);
                        self.draw_outline(unit);
                    }
                }
                Err(error) => self.report(&Obstacle::Error(Box::new(error))),
            }
        }
    }

    /// Types one of several overloads by its heads alone, so that calls can be tried against it.
    fn draw_outline(&mut self, unit: usize) {
        let Unit { region, annotations, .. } = &self.engine.units[unit];
        if self.engine.overloads[*region].len() > 1 {
            let mut inference = Inference::new(&self.engine);
            let outline = inference
                .add_unit(unit, annotations.first().copied())
                .and_then(|()| inference.run_once(self.rules, Stage::Heads))
                .and_then(|()| Inference { given: Vec::new(), ..inference }.into_schemes(0));
            self.engine.units[unit].outline = outline.ok().and_then(|mut schemes| schemes.pop());
        }
    }

    /// Fails with a region whose overloads turn out to share values.
    fn infer(&mut self, root: usize) -> Result<(), usize> {
        let mut stack = vec![Frame { waiting: vec![root], ..Frame::default() }];
        let mut depth_of: FxHashMap<usize, usize> = FxHashMap::default();
        while let Some(top) = stack.last_mut() {
            if let Some(callee) = top.waiting.pop() {
                if self.engine.units[callee].outcome.is_none() {
                    enter(&mut stack, &mut depth_of, callee, Need::Required);
                }
                continue;
            }
            top.units.sort_unstable();
            let is_unread =
                |unit: &usize| !depth_of.contains_key(unit) && !top.consulted.contains(unit);
            match self.attempt(&top.units, &is_unread).map_err(|Stop(reason)| reason) {
                Err(Reason::Consults(overload)) => {
                    top.consulted.push(overload);
                    enter(&mut stack, &mut depth_of, overload, Need::Optional);
                    continue;
                }
                Err(Reason::WaitsFor(callees)) => {
                    top.waiting = callees;
                    continue;
                }
                Err(Reason::Inseparable(region)) => return Err(region),
                Err(Reason::Obstacle(obstacle)) => {
                    self.report(&obstacle);
                    for &unit in &top.units {
                        self.engine.units[unit].outcome = Some(Err(obstacle.clone()));
                    }
                }
                Ok(schemes) => {
                    for (&unit, scheme) in top.units.iter().zip(schemes) {
                        self.engine.units[unit].outcome = Some(Ok(scheme));
                    }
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
    ) -> Solved<Vec<Scheme>> {
        let engine = &self.engine;
        if self.work / PROGRAM_WORK > engine.settings.work {
            return Err(Obstacle::Limit.into());
        }
        let mut inference = Inference::new(engine);
        let solved = units
            .iter()
            .try_for_each(|&unit| {
                inference.add_unit(unit, engine.units[unit].annotations.first().copied())
            })
            .and_then(|()| inference.run_once(self.rules, Stage::Heads))
            .and_then(|()| inference.saturate(self.rules));
        self.work += inference.store.work;

        let open = inference.pending.iter().filter_map(|call| call.region);
        let overloads =
            open.map(|region| &engine.overloads[region]).filter(|all| all.len() > 1).flatten();
        let unread =
            overloads.copied().filter(|&unit| engine.units[unit].outcome.is_none()).find(is_unread);
        if let (Ok(()) | Err(Stop(Reason::Obstacle(Obstacle::Error(_)))), Some(overload)) =
            (&solved, unread)
        {
            return Err(Stop(Reason::Consults(overload)));
        }
        self.misfits.extend(inference.misfit);
        solved?;
        inference.run_once(self.rules, Stage::Close)?;
        self.solved += 1;
        generalise(inference, self.solved)
    }

    /// Checks further annotations, and the sub-rules of the rules that no isotype holds.
    fn check_the_rest(&mut self) {
        let (engine, mut outcomes) = (&self.engine, Vec::new());
        for unit in (0..engine.units.len()).filter(|&unit| engine.scheme(unit).is_some()) {
            for &annotation in engine.units[unit].annotations.iter().skip(1) {
                let mut inference = Inference::new(engine);
                let added = inference.add_unit(unit, Some(annotation));
                outcomes.push(added.and_then(|()| inference.solve(self.rules)));
            }
        }
        for (id, _) in engine.unreached_rules() {
            let mut inference = Inference::new(engine);
            outcomes.push(inference.type_rule(id).and_then(|_| inference.solve(self.rules)));
        }
        for outcome in outcomes {
            if let Err(Stop(Reason::Obstacle(obstacle))) = outcome {
                self.report(&obstacle);
            }
        }
    }

    /// Takes up each solution again for the last stage.
    fn complete_all(&mut self) {
        for unit in 0..self.engine.units.len() {
            let has_rules = self.engine.has_written_rules(unit);
            let Some(Scheme { solution, member: 0 }) =
                self.engine.scheme(unit).filter(|_| has_rules)
            else {
                continue;
            };
            let mut inference = Inference::resume(&self.engine, solution);
            let sides: Vec<_> =
                solution.members.iter().flat_map(|member| member.sides.clone()).collect();
            let completed = inference.complete(self.rules, &sides).and_then(|fired| {
                if fired { generalise(inference, solution.number) } else { Ok(Vec::new()) }
            });
            match completed {
                Ok(schemes) => {
                    for scheme in schemes {
                        let unit = scheme.solution.members[scheme.member].unit;
                        self.engine.units[unit].completed = Some(scheme);
                    }
                }
                // The type as it was still holds, so a failure here is no error.
                Err(Stop(reason)) => {
                    self.engine.unfinished |= matches!(reason, Reason::Obstacle(Obstacle::Limit))
                }
            }
        }
    }

    fn report(&mut self, obstacle: &Obstacle) {
        match obstacle {
            Obstacle::Error(error) if !self.engine.errors.contains(error) => {
                self.engine.errors.push((**error).clone())
            }
            Obstacle::Limit => self.engine.unfinished = true,
            _ => {}
        }
    }
}

fn generalise(mut inference: Inference, number: usize) -> Solved<Vec<Scheme>> {
    inference.obstacle.take().map_or(Ok(()), Err)?;
    for member in &inference.members {
        if inference.store.reachable(&member.sides).len() > MAX_TYPE_SIZE {
            let why = "its type has more than 5000 parts";
            return Err(Obstacle::Unsupported(inference.engine.span(member.unit), why).into());
        }
    }
    inference.into_schemes(number)
}

/// Puts a callee on the stack. If it is there already, all from there up are one frame.
fn enter(
    stack: &mut Vec<Frame>,
    depth_of: &mut FxHashMap<usize, usize>,
    callee: usize,
    need: Need,
) {
    let depth = *depth_of.entry(callee).or_insert(stack.len());
    if depth == stack.len() {
        stack.push(Frame { units: vec![callee], need, ..Frame::default() });
    } else if let Some(optional) =
        (depth + 1..stack.len()).rfind(|&at| stack[at].need == Need::Optional)
    {
        // An overload that uses its enquirer has to wait, or the enquirer would lose its polymorphism.
        for unit in stack.drain(optional..).flat_map(|frame| frame.units) {
            depth_of.remove(&unit);
        }
    } else {
        for Frame { units, waiting, .. } in stack.split_off(depth + 1) {
            depth_of.extend(units.iter().map(|&unit| (unit, depth)));
            stack[depth].units.extend(units);
            stack[depth].waiting.extend(waiting);
        }
    }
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
    let steps = regions.iter().filter(is_doubtful).flat_map(|region| &region.steps);
    steps.map(|step| step.rule).collect()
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
    triangles.found.iter().flat_map(|it| &it.corners).map(|corner| corner.definition).collect()
}
