//! Call sites, and the code that follows a return.

use super::facts::Facts;
use super::{
    Action, Activation, Code, Goal, Label, Note, NoteKind, Point, Reg, Slots, State, Sym, Waiting,
};
use crate::Tuning;

/// What a return needs of a call site.
pub(crate) struct CallSite {
    pub(crate) offset: Reg,
    /// Where to go on, for each shape that has come back.
    returns: [(u32, Label); Tuning::LISTED_RETURNS],
}

/// The rest of what is known at a call site.
#[derive(Clone)]
pub(crate) struct Caller {
    /// Outermost first.
    pub(crate) activations: Vec<Activation>,
    pub(crate) callee: u32,
    pub(super) facts: Facts,
}

impl CallSite {
    #[inline(always)]
    pub(crate) fn listed(&self, shape: u32) -> Option<Label> {
        self.returns.iter().find(|listed| listed.0 == shape).map(|listed| listed.1)
    }
}

impl Code {
    pub(super) fn call_site(&mut self, offset: Reg, caller: Caller) -> u32 {
        self.sites.push(CallSite { offset, returns: [(u32::MAX, 0); Tuning::LISTED_RETURNS] });
        self.callers.push(caller);
        self.sites.len() as u32 - 1
    }

    /// The code that takes a result of this shape at this call site.
    pub(crate) fn after_return(&mut self, site: u32, shape: u32, machine: Waiting) -> Label {
        let listed = self.sites[site as usize].listed(shape);
        if let Some(label) = listed.or_else(|| self.unlisted_returns.get(&(site, shape)).copied()) {
            return label;
        }
        let Caller { activations: mut outer, callee, facts } = self.callers[site as usize].clone();
        let Activation { point, slots } = outer.pop().expect("a rule made the call");
        let offset = self.sites[site as usize].offset;
        let term = self.shapes[shape as usize].map(&|reg| Sym::Reg(reg + offset));
        let free = term.extent().max(offset - 1);
        let mut state =
            State { outer, slots, facts, free, ..State::at(point, Goal::Take(term.clone())) };
        state.recursed = callee == point.body;
        let step = &self.bodies[point.body as usize].steps[point.step];
        if let Action::Run { place, .. } = step.action {
            state.notes.push(Note { term, kind: NoteKind::Exit(point.body, place) });
        }
        let most_listed = machine.rules.tuning.listed_returns;
        let label = self.visit(state, machine);
        let list = &mut self.sites[site as usize].returns[..most_listed];
        match list.iter_mut().find(|(shape, _)| *shape == u32::MAX) {
            Some(vacant) => *vacant = (shape, label),
            None => _ = self.unlisted_returns.insert((site, shape), label),
        }
        label
    }

    /// The registers of a frame that waits at this site, which nothing will read again.
    pub(crate) fn dead_registers(&self, site: usize) -> Vec<Reg> {
        let Caller { activations, facts, .. } = &self.callers[site];
        let mut dead = vec![true; self.sites[site].offset as usize - 1];
        let mut keep = |reg: Reg| dead[reg as usize] = false;
        for Activation { point, slots } in activations {
            let body = &self.bodies[point.body as usize];
            for slot in 0..body.steps[point.step].filled {
                // A fault shows the term that its rule matched.
                if (slot as usize) < body.inputs.len()
                    || body.last_read[slot as usize] >= point.step
                {
                    slots.locate(&Sym::Reg(slot)).each_register(&mut keep);
                }
            }
        }
        facts.each_register(&mut keep);
        (0..).zip(dead).filter_map(|(reg, dead)| dead.then_some(reg)).collect()
    }

    /// A call site like this one, after which the frame pauses at the turn of each step.
    pub(crate) fn forked_site(&mut self, site: usize) -> u32 {
        let mut caller = self.callers[site].clone();
        if std::mem::replace(&mut caller.activations[0].point.forked, true) {
            return site as u32;
        }
        if let Some(&forked) = self.forked_sites.get(&site) {
            return forked;
        }
        let forked = self.call_site(self.sites[site].offset, caller);
        self.forked_sites.insert(site, forked);
        forked
    }

    /// The code that takes a step's result from the first slot that the step fills.
    pub(crate) fn after_join(&mut self, point: Point, machine: Waiting) -> Label {
        if let Some(&label) = self.after_joins.get(&point) {
            return label;
        }
        let slot = self.bodies[point.body as usize].steps[point.step].filled;
        let state = State::at(point, Goal::Take(Sym::Reg(slot)));
        let label =
            self.visit(State { slots: Slots::settled(slot), free: slot + 1, ..state }, machine);
        self.after_joins.insert(point, label);
        label
    }
}
