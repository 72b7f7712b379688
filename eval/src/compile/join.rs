//! Goes from one step of a rule to the next, where paths may meet.

use std::mem::take;

use super::flow::Flow;
use super::{Body, Compiler, Goal, Label, Op, Reg, Slots, State, Sym};

impl Compiler<'_> {
    pub(super) fn next_step(&mut self, body: &Body) -> Flow {
        self.state.point.step += 1;
        if !self.state.outer.is_empty() {
            return self.aim(Goal::Step);
        }
        let tuning = &self.rules.tuning;
        let State { point, free, ref slots, .. } = self.state;
        let unsettled = (free - slots.settled).max(slots.later.len() as Reg);
        let (shared, copies) = self.code.joins.entry(point).or_default();
        let (shared, earlier) = (*shared, *copies);
        *copies = copies.saturating_add(1);
        // What a recursion returns would otherwise differ at each depth.
        let recursed = take(&mut self.state.recursed);
        // A nested composite is mostly a call's infix, which is worth keeping unstored.
        let special = if body.steps[point.step - 1].is_nested() {
            tuning.copies
        } else {
            tuning.special_copies
        };
        if recursed || earlier >= special || point.forked || unsettled > tuning.unsettled {
            self.settle(body);
        }
        if earlier < special || (earlier < tuning.copies && point.step == body.steps.len()) {
            return self.aim(Goal::Step);
        }
        let Some(target) = shared else {
            self.count_steps();
            return self.aim(Goal::Join);
        };
        let steps = take(&mut self.state.steps);
        self.end(Op::Goto { target, steps })
    }

    /// Starts the code that paths to this step share.
    pub(super) fn join(&mut self, body: &Body) -> Flow {
        self.label = self.code.ops.len();
        self.code.joins.entry(self.state.point).or_default().0 = Some(self.label as Label);
        self.forget(body);
        self.aim(Goal::Step)
    }

    /// Takes every slot to be in its own register, and nothing else to be known.
    fn forget(&mut self, body: &Body) {
        let filled = body.steps.get(self.state.point.step).map_or(body.slots, |step| step.filled);
        (self.state.slots, self.state.facts, self.state.free) =
            (Slots::settled(filled), Default::default(), 0);
        self.claim_up_to(filled);
    }

    /// Gives the next slots these values.
    pub(super) fn fill(&mut self, values: Vec<Sym>) {
        self.state.facts.walked.clear();
        for value in values {
            let is_large = value.size() > self.rules.tuning.unstored_parts;
            let value = if is_large { Sym::Reg(self.register(&value)) } else { value };
            self.state.slots.later.push(value);
        }
    }

    /// Moves each slot that is still needed to its own register.
    fn settle(&mut self, body: &Body) {
        let Slots { settled, later } = take(&mut self.state.slots);
        let is_needed = |slot: Reg| body.last_read[slot as usize] >= self.state.point.step;
        let values = (settled..)
            .zip(later)
            .map(|(slot, value)| if is_needed(slot) { value } else { Sym::Reg(slot) });
        self.place(settled, values.collect());
        self.forget(body);
    }
}
