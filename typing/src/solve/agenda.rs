//! Offers each rule its subjects, and records each firing.

use rustc_hash::FxHashSet;

use crate::graph::store::Type;
use crate::rules::{Body, Entry, Rule, Stage, check_garbage, regions_of_nested};
use crate::state::call::{Call, CallKind, Source};
use crate::state::inference::{Inference, Reason, Solved, Stop};
use crate::state::region::{Obstacle, Place};
use crate::state::solution::{Firing, Link, Member, Subject};

/// What a firing adds to the work, so that the work limit bounds the derivation too.
const WORK_PER_FIRING: u64 = 5;

impl Inference<'_> {
    /// Makes a unit a member, with the least types of its rules.
    pub(crate) fn add_unit(&mut self, unit: usize, annotation: Option<usize>) -> Solved {
        let region = self.engine.region_of(unit);
        match &region.obstacle {
            Some(obstacle @ Obstacle::Concurrent(_)) => self.obstruct(obstacle.clone()),
            Some(obstacle) => return Err(obstacle.clone().into()),
            None => {}
        }
        let mut rules = Vec::new();
        for &step in &self.engine.units[unit].steps {
            self.source = Source::Step(self.members.len(), step);
            rules.push(self.type_rule(region.steps[step].rule)?);
        }
        let (sides, promise, has_class) = Default::default();
        self.members.push(Member { unit, sides, rules, annotation, promise, has_class });
        Ok(())
    }

    /// Runs every stage but the last.
    pub(crate) fn solve(&mut self, rules: &[Entry]) -> Solved {
        self.run_once(rules, Stage::Heads)?;
        self.saturate(rules)?;
        self.run_once(rules, Stage::Close)
    }

    pub(crate) fn run_once(&mut self, rules: &[Entry], stage: Stage) -> Solved {
        let mut entries = rules.iter().filter(|entry| entry.stage == stage);
        entries.try_for_each(|entry| self.offer(entry, Self::all_types).map(drop))
    }

    /// Fires the first rule that can fire, until none can.
    pub(crate) fn saturate(&mut self, rules: &[Entry]) -> Solved {
        'again: loop {
            for entry in
                rules.iter().filter(|entry| matches!(entry.stage, Stage::Solve | Stage::Guess))
            {
                if self.offer(entry, Self::all_types)? {
                    self.store.work += self.store.nodes.len() as u64 / 4;
                    continue 'again;
                }
            }
            return check_garbage(self);
        }
    }

    /// Runs the last stage on the types inside these. Says whether anything fired.
    pub(crate) fn complete(&mut self, rules: &[Entry], sides: &[Type]) -> Solved<bool> {
        let mut fired = false;
        for entry in rules.iter().filter(|entry| entry.stage == Stage::Complete) {
            fired |= self.offer(entry, |inference| inference.store.reachable(sides))?;
        }
        if fired {
            self.saturate(rules)?;
        }
        Ok(fired)
    }

    fn all_types(&self) -> Vec<Type> {
        self.store.roots()
    }

    /// Offers a rule each of its subjects, but a guess only until it fires. Says whether it did.
    fn offer(&mut self, entry: &Entry, types: impl Fn(&Self) -> Vec<Type>) -> Solved<bool> {
        let (Rule { name, body }, before) = (entry.rule, self.firings.len());
        let goes_on = |this: &Self| entry.stage != Stage::Guess || this.firings.len() == before;
        match body {
            Body::OnShape(rule) => {
                for member in 0..self.members.len() {
                    for side in 0..self.engine.region_of(self.members[member].unit).sides.len() {
                        let subject = || Subject::Shape(member, side);
                        self.fire(name, |this| rule(this, member, side), subject)?;
                    }
                }
            }
            Body::OnMember(rule) => {
                for member in 0..self.members.len() {
                    self.fire(name, |this| rule(this, member), || Subject::Member(member))?;
                }
            }
            Body::OnSides(rule) => {
                for member in 0..self.members.len() {
                    let sides = self.members[member].sides.clone();
                    self.fire(name, |this| rule(this, &sides), || Subject::Member(member))?;
                }
            }
            Body::OnLink(rule) => {
                for link in self.links() {
                    self.fire(name, |this| rule(this, link), || Subject::Link(link))?;
                }
            }
            Body::OnCall(rule) => {
                self.look_up_calls()?;
                let (mut offered, mut open) =
                    (std::mem::take(&mut self.pending).into_iter(), Vec::new());
                let outcome: Solved = offered.try_for_each(|call| {
                    let subject = || Subject::Call(call.clone());
                    let fired = goes_on(self) && self.fire(name, |it| rule(it, &call), subject)?;
                    open.extend((!fired).then_some(call));
                    Ok(())
                });
                self.pending.splice(..0, open.into_iter().chain(offered));
                outcome?;
            }
            Body::OnType(rule) => {
                self.tags = self.store.tags();
                for ty in types(self) {
                    let (ty, count) = (self.store.find(ty), self.store.node(ty).alternatives.len());
                    if goes_on(self) {
                        self.fire(name, |this| rule(this, ty), || Subject::Type(ty, count))?;
                    }
                }
            }
        }
        if !self.waits_for.is_empty() {
            return Err(Stop(Reason::WaitsFor(std::mem::take(&mut self.waits_for))));
        }
        Ok(self.firings.len() > before)
    }

    fn fire(
        &mut self,
        name: &'static str,
        rule: impl FnOnce(&mut Self) -> Solved<bool>,
        subject: impl FnOnce() -> Subject,
    ) -> Solved<bool> {
        self.source = Source::Firing(self.firings.len());
        let fired = rule(self)?;
        if fired {
            self.firings.push(Firing { rule: name, on: subject() });
            self.store.work += WORK_PER_FIRING;
        }
        self.check_work()?;
        Ok(fired)
    }

    /// The links within each member. Of `p ⇝ q` and `q ⇝ p`, the one that was found first stands for both.
    fn links(&self) -> Vec<Link> {
        let mut links = Vec::new();
        for (member, Member { unit, sides, rules, .. }) in self.members.iter().enumerate() {
            let (steps, mut seen) = (&self.engine.units[*unit].steps, FxHashSet::default());
            let type_at = |place| match place {
                Place::Side(side) => sides.get(side).copied(),
                Place::End(step, end) => Some(rules[steps.binary_search(&step).ok()?].ends[end]),
            };
            for &(from, to) in &self.engine.region_of(*unit).links {
                if let (Some(p), Some(q)) = (type_at(from), type_at(to))
                    && !seen.contains(&(to, from))
                {
                    seen.insert((from, to));
                    links.push(Link { types: [p, q], member, from, to });
                }
            }
        }
        links
    }

    /// Turns each call by name into one call for each region that has such sides.
    fn look_up_calls(&mut self) -> Solved {
        let mut calls = Vec::with_capacity(self.pending.len());
        for call in std::mem::take(&mut self.pending) {
            if call.region.is_some() || call.parameter(&self.store).is_some() {
                calls.push(call);
                continue;
            }
            let regions = if call.kind == CallKind::Nested {
                regions_of_nested(self.engine, &call.patterns)
            } else {
                let regions = self.engine.regions_for(&call.patterns);
                if regions.is_empty() {
                    return Err(self.unknown_relation_error(&call).into());
                }
                regions.into_iter().map(|region| (region, call.patterns.clone())).collect()
            };
            for (region, patterns) in regions {
                calls.push(Call { region: Some(region), patterns, ..call.clone() });
            }
        }
        self.store.work += calls.len() as u64 / 4;
        self.pending = calls;
        Ok(())
    }
}
