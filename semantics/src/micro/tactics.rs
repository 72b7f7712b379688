//! A tactic for each rule of the tables.
//!
//! Each is written for one direction. The other is its mirror image: the same steps, each reversed,
//! last first. (ext), (ext′) and (sub₃) are the paths of the steps, and (refl) takes none.

use aleph_syntax::{Program, Var};

use super::block::{Block, Kind, Magic};
use super::layout::{bag_of, path_to_bag, rank};
use super::limits::Meter;
use super::machine::Machine;
use super::rules::{B, GAMMA, HEAD, I, R};
use super::walks::{Done, Walker};
use super::{MicroStep, Rule};
use crate::{Action, Id, State, Way};

/// The microscopic steps for a step that the tables have accepted, between these two states.
pub(super) fn expand(
    program: &Program,
    [before, after]: [&State; 2],
    step: &crate::Step,
    expansion: u64,
    meter: &mut Meter,
) -> Done<Vec<MicroStep>> {
    let mirrored = match step.action {
        // These undo themselves, so the mediator tells the direction.
        Action::Rev1 { mediator } | Action::Rev2 { mediator } | Action::Prim { mediator } => {
            before.mediator(mediator).is_ok_and(|m| m.facing == Way::Backward)
        }
        // Its tactic matches, as that of (inp) does.
        Action::Sub1 { .. } => step.way == Way::Forward,
        _ => step.way == Way::Backward,
    };
    let [from, to] = if mirrored { [after, before] } else { [before, after] };
    let machine = Machine::between(program, [from, to], step.action, expansion, meter)?;
    let mut tactic = Tactic { walker: Walker { machine, meter, steps: Vec::new() }, from, to };
    tactic.run(step.action)?;
    let Walker { machine, mut steps, .. } = tactic.walker;
    machine.arrive()?;
    if mirrored {
        steps.reverse();
        steps.iter_mut().for_each(|step| step.way = step.way.reversed());
    }
    Ok(steps)
}

struct Tactic<'a> {
    walker: Walker<'a>,
    from: &'a State,
    to: &'a State,
}

impl Tactic<'_> {
    fn run(&mut self, action: Action) -> Done {
        use Rule::*;
        match action {
            Action::Refl => Ok(()),
            Action::InstComp { within, .. } => self.inst([InstComp1, InstComp2], within),
            Action::InstHalt { within, .. } => self.inst([InstHalt1, InstHalt2], within),
            Action::Ohc1 { term, position } => self.ohc([Ohc11, Ohc12, Ohc13], term, position),
            Action::Ohc2 { term, position } => self.ohc([Ohc21, Ohc22, Ohc23], term, position),
            Action::Term { term, mediator } => self.term(mediator, term),
            Action::Rev1 { mediator } => self.walker.forward(Rev1, &path_to(self.from, mediator)),
            Action::Rev2 { mediator } => self.walker.forward(Rev2, &path_to(self.from, mediator)),
            Action::Inp { mediator, party, term } => self.inp(mediator, party, term),
            Action::Sub1 { mediator, sub_rule, term } => self.sub1(mediator, sub_rule, term),
            Action::Sub2 { mediator, term } => self.sub2(mediator, term),
            Action::Dup { mediator, variable } => self.dup(mediator, variable),
            Action::Prim { mediator } => self.prim(mediator),
        }
    }

    /// (inst-comp) and (inst-halt): bar the definition, copy its parts, and let the copy go.
    fn inst(&mut self, [bar, release]: [Rule; 2], within: Option<Id>) -> Done {
        const DEFINITION: &[u32] = &[1];
        let (walker, bag) = (&mut self.walker, path_to_bag(self.from, within));
        walker.forward(bar, DEFINITION)?;
        for part in 0..walker.block(DEFINITION).parts.len() {
            walker.copy(below(DEFINITION, part))?;
        }
        walker.forward(release, &bag)?;
        walker.arrange(&bag, &bag)
    }

    /// (ohc₁) and (ohc₂): set the marker, move it along, and open the hole.
    fn ohc(&mut self, [set, shift, open]: [Rule; 3], term: Id, position: u32) -> Done {
        let at = path_to(self.from, term);
        self.walker.forward(set, &at)?;
        (0..position).try_for_each(|item| self.walker.on_item(shift, &at, item))?;
        self.walker.on_item(open, &at, position)
    }

    /// (term): take the term apart against `τ`, and put it together with its mark.
    fn term(&mut self, mediator: Id, term: Id) -> Done {
        let (bag, walker) = (self.bring_together(mediator, term)?, &mut self.walker);
        let docked = below(&below(&bag, 0), 1);
        walker.forward(Rule::Term1, &bag)?;
        walker.inspect(below(&docked, 0), |walker, _| walker.forward(Rule::Term2, &docked))?;
        walker.backward(Rule::Term1, &bag)?;
        walker.arrange(&bag, &bag)
    }

    /// (inp): draw the party and the term, and read the one against the other.
    fn inp(&mut self, mediator: Id, party: u32, term: Id) -> Done {
        let matched = self.from.mediator(mediator).map(|m| m.matched.clone()).unwrap_or_default();
        let place =
            (0..party as usize).filter(|&earlier| !matched.contains(earlier)).count() as u32;
        let bag = self.bring_together(mediator, term)?;
        let m = below(&bag, 0);
        self.walker.shuffle(&below(&m, I), place, 0)?;
        self.walker.forward(Rule::Inp1, &bag)?;
        self.walker.read(below(&m, HEAD))?;
        self.walker.forward(Rule::Inp2, &m)?;
        self.arrange_mediator(&m, mediator)?;
        self.walker.arrange(&bag, &bag)
    }

    /// (sub₁) in reverse: as (inp), with a party of `R` and a term of `Γ`.
    fn sub1(&mut self, mediator: Id, sub_rule: u32, term: Id) -> Done {
        let m = path_to(self.from, mediator);
        self.walker.shuffle(&below(&m, R), sub_rule, 0)?;
        self.walker.shuffle(&below(&m, GAMMA), rank(self.from, term), 0)?;
        self.walker.backward(Rule::Sub12, &m)?;
        self.walker.read(below(&m, HEAD))?;
        self.walker.backward(Rule::Sub11, &m)?;
        self.arrange_mediator(&m, mediator)
    }

    /// (sub₂): draw the mediator, and then the term.
    fn sub2(&mut self, mediator: Id, term: Id) -> Done {
        let (walker, bag) = (&mut self.walker, path_to_bag(self.from, bag_of(self.from, mediator)));
        walker.shuffle(&bag, rank(self.from, mediator), 0)?;
        walker.shuffle(&below(&below(&bag, 0), GAMMA), rank(self.from, term), 0)?;
        walker.forward(Rule::Sub2, &bag)?;
        walker.arrange(&bag, &bag)
    }

    /// (dup): copy the binding of which the goal has one more.
    fn dup(&mut self, mediator: Id, variable: Var) -> Done {
        let m = path_to(self.from, mediator);
        let bag = below(&m, B);
        let (now, goal) = (self.walker.block(&bag), self.walker.machine.goal.at(&bag));
        let count = |bag: &Block, b: &Block| bag.parts.iter().filter(|it| it.equals(b)).count();
        let place = now.parts.iter().position(|b| {
            (b.binds(Kind::Var(variable)) || b.binds(Kind::Opaque(variable)))
                && goal.is_some_and(|goal| count(goal, b) > count(now, b))
        });
        self.walker.shuffle(&bag, place.unwrap_or(0) as u32, 0)?;
        self.copy_first_binding(&m, Rule::Dup2)?;
        self.arrange_mediator(&m, mediator)
    }

    /// (prim): copy or compare block by block, or else take the offer whole.
    fn prim(&mut self, mediator: Id) -> Done {
        let m = path_to(self.from, mediator);
        match self.walker.block(&m).kind {
            Kind::Mediator(Magic::Dup, _) => {
                self.draw_binding(&m, "orig")?;
                self.copy_first_binding(&m, Rule::PrimDup)?;
            }
            Kind::Mediator(Magic::Eq, _) => {
                self.draw_binding(&m, "y")?;
                self.draw_binding(&m, "x")?;
                self.walker.forward(Rule::PrimEq1, &m)?;
                self.walker.inspect(below(&m, HEAD), |walker, stuck| match stuck {
                    None => walker.forward(Rule::PrimEq2, &m),
                    Some(head) => walker.forward(Rule::PrimEq3, &head),
                })?;
                self.walker.forward(Rule::PrimEq4, &m)?;
            }
            _ => self.walker.forward(Rule::Prim, &m)?,
        }
        self.arrange_mediator(&m, mediator)
    }

    /// Shuffles a mediator and then a term to the front of their bag, and gives the path to that.
    fn bring_together(&mut self, mediator: Id, term: Id) -> Done<Vec<u32>> {
        let bag = path_to_bag(self.from, bag_of(self.from, mediator));
        let (m, t) = (rank(self.from, mediator), rank(self.from, term));
        self.walker.shuffle(&bag, m, 0)?;
        self.walker.shuffle(&bag, t + u32::from(t < m), 1)?;
        Ok(bag)
    }

    /// Shuffles the latest binding of a variable to the front of `B`.
    fn draw_binding(&mut self, m: &[u32], name: &str) -> Done {
        let (bag, variable) = (below(m, B), Kind::variable(name));
        let place = self.walker.block(&bag).parts.iter().rposition(|b| b.binds(variable));
        self.walker.shuffle(&bag, place.unwrap_or(0) as u32, 0)
    }

    fn copy_first_binding(&mut self, m: &[u32], release: Rule) -> Done {
        self.walker.forward(Rule::Dup1, m)?;
        self.walker.copy(below(&below(m, B), 0))?;
        self.walker.forward(release, m)
    }

    fn arrange_mediator(&mut self, m: &[u32], mediator: Id) -> Done {
        let goal = path_to(self.to, mediator);
        (0..HEAD).try_for_each(|bag| self.walker.arrange(&below(m, bag), &below(&goal, bag)))
    }
}

fn path_to(state: &State, member: Id) -> Vec<u32> {
    below(&path_to_bag(state, bag_of(state, member)), rank(state, member) as usize)
}

fn below(path: &[u32], part: usize) -> Vec<u32> {
    [path, &[part as u32]].concat()
}
