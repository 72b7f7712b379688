//! The series of steps that tactics share: copying, reading and shuffling.

use super::block::{Block, Kind};
use super::limits::Meter;
use super::machine::Machine;
use super::rules::{PATTERN, TERMS};
use super::{Failure, MicroStep, Rule};
use crate::Way;

pub(super) type Done<T = ()> = Result<T, Failure>;

/// Takes steps and writes them down. It may look at whole terms, since the rules check each step.
pub(super) struct Walker<'a> {
    pub(super) machine: Machine,
    pub(super) meter: &'a mut Meter,
    pub(super) steps: Vec<MicroStep>,
}

impl Walker<'_> {
    pub(super) fn take(&mut self, step: MicroStep) -> Done {
        self.machine.step(&step, self.meter)?;
        self.steps.push(step);
        Ok(())
    }

    pub(super) fn forward(&mut self, rule: Rule, at: &[u32]) -> Done {
        self.take(MicroStep { rule, way: Way::Forward, at: at.to_vec(), position: None })
    }

    pub(super) fn backward(&mut self, rule: Rule, at: &[u32]) -> Done {
        self.take(MicroStep { rule, way: Way::Backward, at: at.to_vec(), position: None })
    }

    pub(super) fn on_item(&mut self, rule: Rule, at: &[u32], position: u32) -> Done {
        self.take(MicroStep { rule, way: Way::Forward, at: at.to_vec(), position: Some(position) })
    }

    pub(super) fn block(&self, at: &[u32]) -> &Block {
        self.machine.root.at(at).expect("a tactic follows the layout")
    }

    /// From `¯t` to `t/t`.
    pub(super) fn copy(&mut self, mut at: Vec<u32>) -> Done {
        let root = at.len();
        loop {
            while self.spread_bar(&at)? {
                at.push(0);
            }
            loop {
                if at.len() == root {
                    return Ok(());
                }
                let next = at.pop().unwrap_or_default() + 1;
                if next < self.width(&at) {
                    at.push(next);
                    break;
                }
                self.disentangle(&at)?;
            }
        }
    }

    /// Passes a bar on to a block's parts, or copies the block if it has none. Tells if it has any.
    fn spread_bar(&mut self, at: &[u32]) -> Done<bool> {
        let (kind, width) = (self.block(at).kind, self.width(at));
        if width == 0 {
            self.forward(Rule::DupFresh, at)?;
        } else if kind.is_pair() {
            self.forward(Rule::DupProp1, at)?;
        } else {
            self.forward(if kind.is_bag() { Rule::DupProp5 } else { Rule::DupProp2 }, at)?;
            (0..width - 1).try_for_each(|item| self.on_item(Rule::DupProp3, at, item))?;
            self.forward(Rule::DupProp4, at)?;
        }
        Ok(width > 0)
    }

    fn disentangle(&mut self, at: &[u32]) -> Done {
        let (ligate, part) = match self.block(at).kind {
            Kind::Colon | Kind::Binding => return self.forward(Rule::DupTopo3, at),
            Kind::Bag => (Rule::DupLig2, Rule::DupTopo2),
            _ => (Rule::DupLig1, Rule::DupTopo1),
        };
        (1..self.width(at)).try_for_each(|_| self.on_item(ligate, at, 0))?;
        self.forward(part, at)
    }

    /// From `▸π` to `π◂`. If the head sticks on the way, this gives the path to it.
    pub(super) fn read(&mut self, mut at: Vec<u32>) -> Done<Option<Vec<u32>>> {
        let root = at.len();
        loop {
            let reader = self.block(&at);
            if reader.head().is_some_and(|head| !head.past) {
                let (pattern, t) = (&reader.parts[PATTERN], &reader.parts[TERMS].parts[0]);
                let Some(rule) = rule_to_read(pattern, t) else { return Ok(Some(at)) };
                let descends = !pattern.parts.is_empty();
                self.forward(rule, &at)?;
                at.extend(descends.then_some(0));
            } else if at.len() == root {
                return Ok(None);
            } else {
                let item = at.pop().unwrap_or_default();
                if item + 1 < self.width(&at) {
                    self.on_item(Rule::UnifNext, &at, item)?;
                    at.push(item + 1);
                } else {
                    self.forward(Rule::UnifClose, &at)?;
                }
            }
        }
    }

    /// Reads as far as the head can go, has it `conclude` there, and puts the term together again.
    pub(super) fn inspect(
        &mut self,
        head: Vec<u32>,
        conclude: impl FnOnce(&mut Self, Option<Vec<u32>>) -> Done,
    ) -> Done {
        let first = self.steps.len();
        let stuck = self.read(head)?;
        let outward = first..self.steps.len();
        conclude(self, stuck)?;
        outward.rev().try_for_each(|step| self.take(self.steps[step].reversed()))
    }

    /// Shuffles a member of a bag towards its front.
    pub(super) fn shuffle(&mut self, bag: &[u32], from: u32, to: u32) -> Done {
        (to..from).rev().try_for_each(|position| self.on_item(Rule::BagShuff, bag, position))
    }

    /// Shuffles a bag into the order of one of the goal's.
    pub(super) fn arrange(&mut self, bag: &[u32], goal: &[u32]) -> Done {
        for place in 0..self.width(bag) {
            let wanted = self.machine.goal.at(goal).and_then(|goal| goal.at(&[place]));
            let mut members = (place..).zip(&self.block(bag).parts[place as usize..]);
            // With no such member, the check at the end says what is amiss.
            let found = members.find(|(_, member)| wanted.is_some_and(|it| it.equals(member)));
            self.shuffle(bag, found.map_or(place, |(position, _)| position), place)?;
        }
        Ok(())
    }

    fn width(&self, at: &[u32]) -> u32 {
        self.block(at).parts.len() as u32
    }
}

fn rule_to_read(pattern: &Block, t: &Block) -> Option<Rule> {
    match (pattern.kind, t.kind) {
        (Kind::Var(_), _) => Some(Rule::UnifVar),
        (Kind::Opaque(_), _) => Some(Rule::UnifCtxt1),
        _ if pattern.parts.len() != t.parts.len() => None,
        (Kind::Colon, Kind::Colon) => Some(Rule::UnifParty),
        (Kind::Round | Kind::Square, Kind::Square) => Some(Rule::UnifSub),
        (Kind::Round, Kind::Round) => Some(Rule::UnifCtxt2),
        (alpha, found) => (alpha == found).then_some(Rule::UnifAtom),
    }
}
