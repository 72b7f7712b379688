//! A microscopic state on its way from one state of the tables to the next.

use aleph_syntax::Program;

use super::block::{Block, Environment, Kind, Magic};
use super::layout::{self, Plan};
use super::limits::Meter;
use super::{Failure, Limit, MicroStep, rules};
use crate::{Action, State};

pub(super) struct Machine {
    /// The bag, and then what lies beside it.
    pub(super) root: Block,
    pub(super) environment: Environment,
    /// Where it has to end.
    pub(super) goal: Block,
    size_at_start: u64,
    /// How many expansions came before this one, and how many steps this one has taken.
    progress: (u64, usize),
}

impl Machine {
    /// Lays out both ends of a step that the tables have accepted.
    pub(super) fn between(
        program: &Program,
        [from, to]: [&State; 2],
        action: Action,
        expansion: u64,
        meter: &mut Meter,
    ) -> Result<Machine, Limit> {
        let mut lay_out = |state: &State, other: &State| {
            // Listing a bag visits every id, used or not.
            meter.spend(state.new_id().0 as usize)?;
            let beside = beside(program, action, other).unwrap_or(layout::single(Kind::Strand));
            let root = Plan::Block(Kind::Strand, vec![layout::solution(state, None), beside]);
            layout::lay_out(program, state, root, meter)
        };
        let ((root, size_at_start), (goal, _)) = (lay_out(from, to)?, lay_out(to, from)?);
        let environment = Environment::default();
        Ok(Machine { root, environment, goal, size_at_start, progress: (expansion, 0) })
    }

    pub(super) fn step(&mut self, step: &MicroStep, meter: &mut Meter) -> Result<(), Failure> {
        meter.spend(step.at.len())?;
        if rules::apply(&mut self.root, &mut self.environment, step).is_none() {
            let ((expansion, index), found) = (self.progress, self.root.at(&step.at));
            let found = found.map(Block::to_string);
            return Err(Failure::Misfit { expansion, index, step: step.clone(), found });
        }
        self.progress.1 += 1;
        Ok(meter.hold(self.size_at_start.saturating_add_signed(self.environment.lent_in_all))?)
    }

    /// Checks that the state is the goal, block for block.
    pub(super) fn arrive(&self) -> Result<(), Failure> {
        let Some(at) = self.root.difference(&self.goal) else { return Ok(()) };
        let [reached, expected] = [&self.root, &self.goal]
            .map(|root| root.at(&at).map(Block::to_string).unwrap_or_default());
        Err(Failure::Astray { expansion: self.progress.0, at, reached, expected })
    }
}

/// The definition that a step copies, or the bindings that a foreign primitive offers: those that
/// the mediator has at the `other` end of the step.
fn beside(program: &Program, action: Action, other: &State) -> Option<Plan> {
    match action {
        Action::InstComp { definition, .. } | Action::InstHalt { definition, .. } => {
            Some(layout::definition(program, definition))
        }
        Action::Prim { mediator } => {
            let m = other.mediator(mediator).ok()?;
            let magic = layout::magic(program.rule(m.definition)?);
            (magic == Magic::Foreign).then(|| layout::bindings(m))
        }
        _ => None,
    }
}
