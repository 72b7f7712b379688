//! Follows a rule from step to step, and a term from rule to rule.

use std::mem::take;
use std::ops::ControlFlow::{self, Break, Continue};

use super::facts::Fit;
use super::select::Choice;
use super::{
    Action, Body, CallSite, Compiler, Fault, FaultKind, Goal, LISTED_RETURNS, Label, NoteKind, Op,
    Point, Reg, Source, State, Sym, number,
};
use crate::Reason;
use crate::rules::Side;

/// How many rules with no steps of their own are applied in a row without a jump or a call.
const MOST_INLINED: u8 = 2;

/// How many paths get their own copy of a step, which saves them a jump.
const MOST_COPIES: u8 = 3;

/// `Break` ends the visit.
pub(super) type Flow = ControlFlow<()>;

impl Compiler<'_> {
    pub(super) fn run(mut self) {
        loop {
            let body = self.code.bodies[self.state.point.body as usize].clone();
            let flow = match self.state.goal.clone() {
                Goal::Join => self.join(),
                Goal::Step => self.step(&body),
                Goal::Run { term, last, inlined } => self.run_term(&body, term, last, inlined),
                Goal::Take(term) => self.take(&body, term),
                Goal::Fail(kind) => self.fail(kind),
            };
            if flow.is_break() {
                return;
            }
        }
    }

    /// Starts the code that paths to this step share.
    fn join(&mut self) -> Flow {
        self.code.joins.entry(self.state.point).or_default().0 = Some(self.code.ops.len() as Label);
        self.aim(Goal::Step)
    }

    fn step(&mut self, body: &Body) -> Flow {
        let step = body.steps.get(self.state.point.step);
        self.state.facts = Default::default();
        self.state.free = 0;
        self.claim_up_to(step.map_or(body.slots, |step| step.filled));
        let Some(step) = step else { return self.output(body) };
        match &step.action {
            Action::Run { term, .. } => {
                return self.aim(Goal::Run { term: term.clone(), last: None, inlined: 0 });
            }
            Action::Consume { term, .. } => return self.aim(Goal::Take(term.clone())),
            Action::Same(var, values) => {
                let failure = Goal::Fail(FaultKind::Unequal(*var, values.clone()));
                let values = values.each_ref().map(|value| self.register(value));
                self.guard(Op::Equal { values, otherwise: 0 }, |state| state.goal = failure);
            }
            Action::Compare(values) => {
                let to = self.fresh(1);
                let values = values.each_ref().map(|value| self.register(value));
                self.emit(Op::Compare { to, values });
            }
            Action::Read(path) => {
                let (to, path) = (self.fresh(1), self.register(path));
                let fault = self.fault(FaultKind::Rule(Reason::Primitive(String::new())));
                self.count_steps();
                self.emit(Op::Read { to, path, fault });
            }
            Action::Stall(reason) => return self.fail(FaultKind::Rule(reason.clone())),
            Action::NumeralTooLarge => return self.fail(FaultKind::NumeralTooLarge),
        }
        self.next_step()
    }

    fn output(&mut self, body: &Body) -> Flow {
        let term = body.output.clone();
        let Some(side) = body.side else {
            let (from, steps) = (self.register(&term), take(&mut self.state.steps));
            return self.end(Op::Done { from, steps });
        };
        self.note(&term, NoteKind::Fired(side));
        self.aim(Goal::Run { term, last: Some(side), inlined: 0 })
    }

    fn run_term(&mut self, body: &Body, term: Sym, last: Option<Side>, inlined: u8) -> Flow {
        let point = self.state.point;
        let place = match body.steps.get(point.step).map(|step| &step.action) {
            Some(Action::Run { place, .. }) => Some(*place),
            _ => None,
        };
        let choice = self.code.selector.choose(self.rules, &term, last, &self.state.facts);
        let (moves, stalls) =
            (matches!(choice, Choice::Fire(..)), matches!(choice, Choice::Stall(_)));
        let decided = moves || stalls || matches!(choice, Choice::Halt);
        // An observer hears of a nested composite only if it moves.
        let heard = place.filter(|place| moves || last.is_some() || place.nested.is_none());
        if let Some(place) = heard.filter(|_| decided && last.is_none()) {
            self.note(&term, NoteKind::Enter(point.body, place));
        }
        match choice {
            Choice::Test(reg, tests) => self.test(reg, tests),
            Choice::Walk(pattern) => self.walk(pattern, &term),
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
        if next.steps.is_empty() && inlined < MOST_INLINED {
            let term = next.output.map(&|slot| values[slot as usize].clone());
            self.note(&term, NoteKind::Fired(side));
            return self.aim(Goal::Run { term, last: Some(side), inlined: inlined + 1 });
        }
        // The slot below a callee's frame says where to return.
        let point = self.state.point;
        let offset = body.steps.get(point.step).map_or(0, |step| step.filled + 1);
        self.place(offset, values);
        let entry = State::at(Point { body: callee, step: 0 }, Goal::Join);
        let target = match self.code.joins.get(&entry.point) {
            Some(&(Some(label), _)) => label,
            _ => self.code.stub(Source::Op(self.code.ops.len()), entry),
        };
        let steps = take(&mut self.state.steps);
        if offset == 0 {
            return self.end(Op::Jump { target, body: callee, steps });
        }
        let (site, returns) = (self.code.sites.len() as u32, [(u32::MAX, 0); LISTED_RETURNS]);
        self.code.sites.push(CallSite { point, callee, offset, returns });
        self.end(Op::Call { target, site, offset, steps })
    }

    fn take(&mut self, body: &Body, term: Sym) -> Flow {
        let step = &body.steps[self.state.point.step];
        let (Action::Run { consume: Some(consume), .. } | Action::Consume { consume, .. }) =
            &step.action
        else {
            self.place(step.filled, vec![term]);
            return self.next_step();
        };
        match self.state.facts.fit(&consume.pattern, &term) {
            Fit::Depends(reg, test) => self.test(reg, vec![test]),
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
                self.place(step.filled, values);
                self.next_step()
            }
        }
    }

    fn next_step(&mut self) -> Flow {
        self.state.point.step += 1;
        let (shared, copies) = self.code.joins.entry(self.state.point).or_default();
        if *copies < MOST_COPIES {
            *copies += 1;
            return self.aim(Goal::Step);
        }
        let Some(target) = *shared else {
            self.count_steps();
            return self.aim(Goal::Join);
        };
        let steps = take(&mut self.state.steps);
        self.end(Op::Goto { target, steps })
    }

    /// Leaves no step uncounted and no note untold.
    fn count_steps(&mut self) {
        if self.state.steps > 0 || !self.state.notes.is_empty() {
            let (target, steps) = (self.code.ops.len() as Label + 1, take(&mut self.state.steps));
            self.emit(Op::Goto { target, steps });
        }
    }

    fn fail(&mut self, kind: FaultKind) -> Flow {
        let (fault, steps) = (self.fault(kind), take(&mut self.state.steps));
        self.end(Op::Fail { fault, steps })
    }

    fn fault(&mut self, kind: FaultKind) -> u32 {
        self.code.faults.push(Fault { point: self.state.point, kind });
        self.code.faults.len() as u32 - 1
    }

    fn aim(&mut self, goal: Goal) -> Flow {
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
