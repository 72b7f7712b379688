//! A rule in one direction, as a list of steps over numbered slots.
//!
//! Each slot is written once, so a frame can always say what its rule has built.

use std::sync::Arc;

use aleph_checker::{Move, PlanWay};
use aleph_syntax::{Context, Primitive, Rule, Term, Var};
use rustc_hash::FxHashMap;

use super::select::Selector;
use super::{Reg, Sym};
use crate::matchable::{Numeral, Pattern, Rules, Side};
use crate::{Direction, Host, Reason};

pub(crate) struct Body {
    /// None for the body that runs one composite of a query, or tries a rule.
    pub(crate) side: Option<Side>,
    /// The variables of the matched side, which fill the first slots.
    pub(crate) inputs: Arc<[Var]>,
    pub(crate) steps: Vec<Step>,
    pub(crate) output: Sym,
    pub(crate) slots: Reg,
    /// For each nested composite, the one that holds it and its index there.
    pub(crate) nesting: Vec<(Option<u32>, usize)>,
    /// For each slot, the last step that reads it. The output is the step after the last.
    pub(crate) last_read: Vec<usize>,
    /// For a slot whose variable was known before, the slot that it had then.
    pub(crate) relearned: FxHashMap<Reg, Reg>,
}

pub(crate) struct Step {
    /// The number of slots filled so far. This step fills the next.
    pub(crate) filled: Reg,
    pub(crate) action: Action,
}

pub(crate) enum Action {
    /// Builds a composite and runs it. The result fills one slot, unless it is consumed at once.
    Run {
        term: Sym,
        place: Place,
        consume: Option<Consume>,
    },
    Consume {
        term: Sym,
        consume: Consume,
    },
    /// Elides a copy of a variable.
    Same(Var, [Sym; 2]),
    Compare([Sym; 2]),
    Read(Sym),
    Stall(Reason),
    NumeralTooLarge,
}

/// Where a composite is written.
#[derive(Clone, Copy)]
pub(crate) struct Place {
    pub(crate) host: Host,
    /// Its entry in [`Body::nesting`], unless it is the host's own body.
    pub(crate) nested: Option<u32>,
}

pub(crate) struct Consume {
    pub(crate) pattern: Pattern,
    pub(crate) variables: Arc<[Var]>,
    pub(crate) step: usize,
    pub(crate) sub_rule: usize,
}

impl Step {
    pub(super) fn is_nested(&self) -> bool {
        matches!(self.action, Action::Run { place: Place { nested: Some(_), .. }, .. })
    }
}

impl Consume {
    pub(crate) fn host(&self) -> Host {
        Host::SubRule { step: self.step, sub_rule: self.sub_rule }
    }
}

impl Body {
    pub(super) fn of_rule(side: Side, rules: &Rules, selector: &mut Selector) -> Body {
        let program = rules.checked.program();
        let (rule, (input, output)) = (side.definition(program), side.bodies(program));
        let inputs: Arc<[Var]> = input.variables().into();
        let mut lowering = Lowering {
            rules,
            selector,
            values: inputs.iter().copied().zip((0..).map(Sym::Reg)).collect(),
            running: FxHashMap::default(),
            body: Body::new(Some(side), inputs.len() as Reg),
        };
        let plan = rules.checked.plan(side.rule).expect("every rule has a plan");
        let finished = match (&rule.primitive, side.direction) {
            (Some(primitive), direction) => lowering.primitive(primitive, direction),
            (None, Direction::Forward) => lowering.route(rule, plan.moves()),
            (None, Direction::Backward) => lowering.route(rule, plan.reversed().moves()),
        };
        let output = finished.and_then(|()| lowering.build(output, Host::Output));
        Body { inputs, output: output.unwrap_or(Sym::Const(Term::UNIT)), ..lowering.body }
            .with_reads()
    }

    pub(super) fn of_query(term: Sym, nested: bool) -> Body {
        let mut body = Body::new(None, term.extent());
        let place = Place { host: Host::Query, nested: nested.then_some(0) };
        body.output = body.push(Action::Run { term, place, consume: None }, 1);
        body.with_reads()
    }

    fn with_reads(self) -> Body {
        let mut last_read = vec![0; self.slots as usize];
        let reads = self.steps.iter().map(|step| match &step.action {
            Action::Run { term, .. } | Action::Consume { term, .. } | Action::Read(term) => {
                std::slice::from_ref(term)
            }
            Action::Same(_, terms) | Action::Compare(terms) => terms,
            Action::Stall(_) | Action::NumeralTooLarge => &[],
        });
        for (step, terms) in reads.chain([std::slice::from_ref(&self.output)]).enumerate() {
            terms
                .iter()
                .for_each(|term| term.each_register(&mut |slot| last_read[slot as usize] = step));
        }
        Body { last_read, ..self }
    }

    fn new(side: Option<Side>, slots: Reg) -> Body {
        let (inputs, steps, nesting, last_read, relearned) = Default::default();
        Body {
            side,
            inputs,
            steps,
            output: Sym::Const(Term::UNIT),
            slots,
            nesting,
            last_read,
            relearned,
        }
    }

    /// Adds a step that fills this many slots, and returns the first.
    fn push(&mut self, action: Action, fills: Reg) -> Sym {
        self.steps.push(Step { filled: self.slots, action });
        self.slots += fills;
        Sym::Reg(self.slots - fills)
    }

    /// Whether this step is the last, and only a nested composite or two come before it.
    pub(super) fn has_only_call(&self, step: usize) -> bool {
        step + 1 == self.steps.len() && step <= 2 && self.steps[..step].iter().all(Step::is_nested)
    }

    pub(crate) fn path(&self, mut nested: Option<u32>) -> Vec<usize> {
        let mut path = Vec::new();
        while let Some(&(holder, index)) = nested.and_then(|at| self.nesting.get(at as usize)) {
            path.push(index);
            nested = holder;
        }
        path.reverse();
        path
    }
}

/// Each method returns `None` once it has added a step that cannot be passed.
struct Lowering<'a> {
    rules: &'a Rules,
    selector: &'a mut Selector,
    values: FxHashMap<Var, Sym>,
    /// The results of sub-rules that are not yet consumed, by opaque variable.
    running: FxHashMap<Var, Sym>,
    body: Body,
}

/// A composite of a pattern, partly built.
struct Open {
    pattern: Term,
    nested: Option<u32>,
    items: Vec<Sym>,
    unstored: usize,
}

impl Lowering<'_> {
    fn route(&mut self, rule: &Rule, moves: &[Move]) -> Option<()> {
        for (step, planned) in moves.iter().enumerate() {
            let (party, sub_rule) = (&rule.sub_rules[planned.sub_rule].party, planned.sub_rule);
            let host = Host::SubRule { step, sub_rule };
            let Context::Opaque(slot) = party.context else {
                return self.give_up(Action::Stall(Reason::NotSequential));
            };
            if planned.way == PlanWay::Create {
                let (term, place) = (self.build(&party.body, host)?, Place { host, nested: None });
                let result = self.body.push(Action::Run { term, place, consume: None }, 1);
                self.running.insert(slot, result);
            } else {
                let pattern = Pattern::new(&party.body, &self.rules.tuning);
                let variables = party.variables().into();
                let term = self.running.remove(&slot).expect("a route consumes what it created");
                self.consume(term, Consume { pattern, variables, step, sub_rule }, planned);
            }
        }
        Some(())
    }

    fn consume(&mut self, term: Sym, consume: Consume, planned: &Move) {
        let variables = consume.variables.clone();
        match self.body.steps.last_mut() {
            Some(Step { filled, action: Action::Run { consume: at_once @ None, .. } })
                if term == Sym::Reg(*filled) =>
            {
                *at_once = Some(consume);
                self.body.slots = *filled;
            }
            _ => _ = self.body.push(Action::Consume { term, consume }, 0),
        }
        let first = self.body.slots;
        self.body.slots += variables.len() as Reg;
        for (&var, slot) in variables.iter().zip(first..) {
            let Some(known) = self.values.insert(var, Sym::Reg(slot)) else { continue };
            if let Sym::Reg(earlier) = known {
                self.body.relearned.insert(slot, earlier);
            }
            if planned.duplicated.contains(&var) {
                self.body.push(Action::Same(var, [known, Sym::Reg(slot)]), 0);
            }
        }
    }

    fn primitive(&mut self, primitive: &Primitive, direction: Direction) -> Option<()> {
        let Some((kept, yielded)) = primitive.signature() else {
            let why = format!("the evaluator cannot carry out \"{}\"", primitive.name());
            return self.give_up(Action::Stall(Reason::Primitive(why)));
        };
        let kept = |index: usize| self.values[&kept[index]].clone();
        let value = match primitive {
            Primitive::Eq => self.body.push(Action::Compare([kept(0), kept(1)]), 1),
            Primitive::ReadFile => self.body.push(Action::Read(kept(0)), 1),
            _ => kept(0),
        };
        if direction == Direction::Backward {
            self.body
                .push(Action::Same(yielded, [value.clone(), self.values[&yielded].clone()]), 0);
        }
        self.values.insert(yielded, value);
        Some(())
    }

    /// Adds the steps that run a body's nested composites, and returns the body.
    fn build(&mut self, body: &Term, host: Host) -> Option<Sym> {
        let start = |pattern, nested| Open { pattern, nested, items: Vec::new(), unstored: 0 };
        let mut open = vec![start(body.clone(), None)];
        loop {
            let top = open.last_mut()?;
            let index = top.items.len();
            let Some(item) = top.pattern.items().and_then(|items| items.get(index).cloned()) else {
                let done = open.pop()?;
                let Some(holder) = open.last_mut() else { return Some(Sym::composite(done.items)) };
                let (value, unstored) = self.close(done, host);
                holder.items.push(value);
                holder.unstored += unstored;
                continue;
            };
            match (item.as_var(), self.rules.numeral(&item)) {
                (Some(var), _) => top.items.push(self.values[&var].clone()),
                (_, Some(Numeral::TooLarge)) => return self.give_up(Action::NumeralTooLarge),
                (_, Some(Numeral::Value)) => top.items.push(Sym::Const(item)),
                _ if item == Term::UNIT && !self.rules.unit_moves => {
                    top.items.push(Sym::Const(item))
                }
                _ if item.as_atom().is_some() => top.items.push(Sym::Const(item)),
                _ => {
                    self.body.nesting.push((top.nested, index));
                    open.push(start(item, Some(self.body.nesting.len() as u32 - 1)));
                }
            }
        }
    }

    /// The value of a nested composite whose items are built, and how much of it is unstored.
    fn close(&mut self, done: Open, host: Host) -> (Sym, usize) {
        let constant = done.items.iter().all(|item| matches!(item, Sym::Const(_)));
        let head =
            if let Some(Sym::Const(head)) = done.items.first() { head.as_atom() } else { None };
        let length = done.items.len();
        let term = Sym::composite(done.items);
        let is_value = head
            .is_some_and(|head| self.selector.is_constructor(self.rules, head, length))
            || self.selector.is_value(self.rules, &term);
        if is_value && constant {
            (Sym::Const(done.pattern), 0)
        } else if is_value && done.unstored < self.rules.tuning.unstored_composites {
            (term, done.unstored + 1)
        } else {
            let place = Place { host, nested: done.nested };
            (self.body.push(Action::Run { term, place, consume: None }, 1), 0)
        }
    }

    fn give_up<T>(&mut self, action: Action) -> Option<T> {
        self.body.push(action, 0);
        None
    }
}
