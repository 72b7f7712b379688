//! Follows a rule from step to step, and a term from rule to rule.

use std::mem::take;
use std::ops::ControlFlow::{self, Break, Continue};

use super::facts::Fit;
use super::select::Choice;
use super::{
    Action, Activation, Body, Caller, Compiler, Fault, FaultKind, Goal, Label, Moving, NoteKind,
    Op, Point, Rare, Reg, Slots, Source, State, Sym, number,
};
use crate::Reason;
use crate::matchable::Side;

/// `Break` ends the visit.
pub(super) type Flow = ControlFlow<()>;

impl Compiler<'_> {
    pub(super) fn run(mut self) {
        loop {
            let body = self.code.bodies[self.state.point.body as usize].clone();
            let flow = match self.state.goal.clone() {
                Goal::Join => self.join(&body),
                Goal::Step => self.step(&body),
                Goal::Run(moving) => self.run_term(&body, moving),
                Goal::Take(term) => self.take(&body, term),
                Goal::Fail(kind) => self.fail(kind),
            };
            if flow.is_break() {
                return;
            }
        }
    }

    fn step(&mut self, body: &Body) -> Flow {
        let step = body.steps.get(self.state.point.step);
        let Some(step) = step else { return self.output(body) };
        match &step.action {
            Action::Run { term, .. } => {
                if let Point { body, step, forked: true } = self.state.point {
                    self.count_steps();
                    self.emit(Op::Rare(Rare::Turn { body, step: step as u32 }));
                }
                return self.aim(Goal::Run(Moving::new(self.state.slots.locate(term), None, 0)));
            }
            Action::Consume { term, .. } => {
                return self.aim(Goal::Take(self.state.slots.locate(term)));
            }
            Action::Same(var, values) => {
                let values = values.each_ref().map(|value| self.state.slots.locate(value));
                let failure = Goal::Fail(FaultKind::Unequal(*var, values.clone()));
                let values = values.each_ref().map(|value| self.register(value));
                self.guard(Op::Equal { values, otherwise: 0 }, |state| state.goal = failure);
            }
            Action::Compare(values) => {
                let to = self.fresh(1);
                let values =
                    values.each_ref().map(|value| self.register(&self.state.slots.locate(value)));
                self.emit(Op::Rare(Rare::Compare { to, values }));
                self.state.slots.later.push(Sym::Reg(to));
            }
            Action::Read(path) => {
                let (to, path) = (self.fresh(1), self.register(&self.state.slots.locate(path)));
                let fault = self.fault(FaultKind::Read);
                self.count_steps();
                self.emit(Op::Rare(Rare::Read { to, path, fault }));
                self.state.slots.later.push(Sym::Reg(to));
            }
            Action::Stall(reason) => return self.fail(FaultKind::Rule(reason.clone())),
            Action::NumeralTooLarge => return self.fail(FaultKind::NumeralTooLarge),
        }
        self.next_step(body)
    }

    fn output(&mut self, body: &Body) -> Flow {
        let term = self.state.slots.locate(&body.output);
        let Some(side) = body.side else {
            let (from, steps) = (self.register(&term), take(&mut self.state.steps));
            return self.end(Op::Rare(Rare::Done { from, steps }));
        };
        self.note(&term, NoteKind::Fired(side));
        let Some(Activation { point, slots }) = self.state.outer.pop() else {
            return self.aim(Goal::Run(Moving::new(term, Some(side), 0)));
        };
        (self.state.point, self.state.slots, self.state.recursed) = (point, slots, true);
        // Nothing more is inlined or unrolled on this term.
        self.aim(Goal::Run(Moving::new(term, Some(side), u8::MAX)))
    }

    fn run_term(&mut self, body: &Body, mut moving: Moving) -> Flow {
        let point = self.state.point;
        let place = match body.steps.get(point.step).map(|step| &step.action) {
            Some(Action::Run { place, .. }) => Some(*place),
            _ => None,
        };
        let choice = self.code.selector.choose(self.rules, &mut moving, &self.state.facts);
        let Moving { term, last, inlined, .. } = moving.clone();
        self.state.goal = Goal::Run(moving);
        let (moves, stalls) =
            (matches!(choice, Choice::Fire(..)), matches!(choice, Choice::Stall(_)));
        let decided = moves || stalls || matches!(choice, Choice::Halt);
        // An observer hears of a nested composite only if it moves.
        let heard = place.filter(|place| moves || last.is_some() || place.nested.is_none());
        if let Some(place) = heard.filter(|_| decided && last.is_none()) {
            self.note(&term, NoteKind::Enter(point.body, place));
        }
        match choice {
            Choice::Test(reg, tests) => self.test(reg, &tests),
            Choice::Walk(pattern) => self.walk(pattern, &term),
            Choice::Try(side, pattern) => self.try_rule(side, pattern, &term),
            Choice::Guess(reg) => self.guess(reg),
            Choice::Stall(reason) => self.fail(FaultKind::Stuck { reason, term, last }),
            Choice::Halt if place.is_none() => {
                let shape = number(&term, &mut self.code.shapes, &mut self.code.shape_numbers);
                let steps = take(&mut self.state.steps);
                self.end(Op::Return { shape, steps })
            }
            Choice::Halt => {
                if let Some(place) = heard {
                    self.note(&term, NoteKind::Exit(point.body, place));
                }
                self.state.facts.walked.clear();
                self.aim(Goal::Take(term))
            }
            Choice::Fire(side, pattern) => {
                let values = self.state.facts.bindings(pattern, &term);
                self.state.facts.walked.clear();
                self.fire(body, &term, side, values, inlined)
            }
        }
    }

    fn fire(&mut self, body: &Body, term: &Sym, side: Side, values: Vec<Sym>, inlined: u8) -> Flow {
        let callee = self.code.rule_body(side, self.rules);
        let next = self.code.bodies[callee as usize].clone();
        self.note(term, NoteKind::Fire(side, next.inputs.clone(), values.clone()));
        self.state.steps += 1;
        if next.steps.is_empty() && inlined < self.rules.tuning.inlined {
            let term = next.output.map(&|slot| values[slot as usize].clone());
            self.note(&term, NoteKind::Fired(side));
            return self.aim(Goal::Run(Moving::new(term, Some(side), inlined + 1)));
        }
        let point = self.state.point;
        let recurs = callee == point.body && inlined == 0 && body.has_only_call(point.step);
        if recurs && self.state.outer.len() + 1 < self.rules.tuning.unrolled {
            let slots =
                std::mem::replace(&mut self.state.slots, Slots { settled: 0, later: values });
            self.state.outer.push(Activation { point, slots });
            self.state.point = Point::entry(callee);
            return self.aim(Goal::Step);
        }
        // The slot below a callee's frame says where to return.
        let offset = if point.step < body.steps.len() { self.state.free + 1 } else { 0 };
        self.place(offset, values);
        let entry = State::at(Point::entry(callee), Goal::Join);
        let target = match self.code.joins.get(&entry.point) {
            Some(&(Some(label), _)) => label,
            _ => self.code.stub(Source::Op(self.code.ops.len()), entry),
        };
        let steps = take(&mut self.state.steps);
        if offset == 0 {
            return self.end(Op::Jump { target, body: callee, steps });
        }
        let (activations, facts) = (self.state.activations(), take(&mut self.state.facts));
        let site = self.code.call_site(offset, Caller { activations, callee, facts });
        self.end(Op::Call { target, site, offset, steps })
    }

    fn take(&mut self, body: &Body, term: Sym) -> Flow {
        let step = &body.steps[self.state.point.step];
        let (Action::Run { consume: Some(consume), .. } | Action::Consume { consume, .. }) =
            &step.action
        else {
            self.fill(vec![term]);
            return self.next_step(body);
        };
        match self.state.facts.fit(&consume.pattern, &term) {
            Fit::Depends(reg, test) => self.test(reg, &[test]),
            Fit::Walk => self.walk(&consume.pattern, &term),
            Fit::No => {
                let reason = Reason::SubRuleMismatch { expected: consume.pattern.term.clone() };
                self.fail(FaultKind::Stuck { reason, term, last: None })
            }
            Fit::Yes => {
                let values = self.state.facts.bindings(&consume.pattern, &term);
                let kind = NoteKind::Consume {
                    step: consume.step,
                    sub_rule: consume.sub_rule,
                    variables: consume.variables.clone(),
                    values: values.clone(),
                };
                self.note(&term, kind);
                self.fill(values);
                self.next_step(body)
            }
        }
    }

    /// Leaves no step uncounted and no note untold.
    pub(super) fn count_steps(&mut self) {
        if self.state.steps > 0 || !self.state.notes.is_empty() {
            let (target, steps) = (self.code.ops.len() as Label + 1, take(&mut self.state.steps));
            self.emit(Op::Goto { target, steps });
        }
    }

    fn fail(&mut self, kind: FaultKind) -> Flow {
        let (fault, steps) = (self.fault(kind), take(&mut self.state.steps));
        self.end(Op::Rare(Rare::Fail { fault, steps }))
    }

    fn fault(&mut self, kind: FaultKind) -> u32 {
        self.code.faults.push(Fault { activations: self.state.activations(), kind });
        self.code.faults.len() as u32 - 1
    }

    pub(super) fn aim(&mut self, goal: Goal) -> Flow {
        self.state.goal = goal;
        Continue(())
    }

    pub(super) fn end(&mut self, op: Op) -> Flow {
        self.emit(op);
        Break(())
    }

    /// Keeps the registers below `end` from being used for anything else.
    pub(super) fn claim_up_to(&mut self, end: Reg) {
        self.state.free = self.state.free.max(end);
        self.code.frame = self.code.frame.max(self.state.free as usize);
    }
}
