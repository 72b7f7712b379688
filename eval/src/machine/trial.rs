//! Finds out whether a rule completes, where it overlaps with one that is marked exclusive.
//!
//! The run is set aside while the rule is tried on a stack of its own. No observer hears of that,
//! and its steps count towards the limit but are no part of the run.

use aleph_syntax::Term;
use rustc_hash::FxHashMap;

use super::{Attempt, Position, Running};
use crate::Reason;
use crate::compile::{FaultKind, Label, Op, Rare};
use crate::heap::{Garbage, Word};

const BYTES_AN_ENTRY: usize = 96;

/// The body of a trial, and the values that it starts with.
type Question = (u32, Vec<Term>);

#[derive(Default)]
pub(super) struct Trials {
    /// Innermost last.
    open: Vec<Suspended>,
    /// The words on their stacks.
    words: usize,
    /// The steps of those that have ended.
    steps: u64,
    /// How trials within trials came out. A recursion would otherwise double at each level.
    remembered: FxHashMap<Question, Verdict>,
}

#[derive(Clone, Copy)]
pub(super) enum Verdict {
    Completes,
    Stalls,
}

/// A run that waits for a trial.
struct Suspended {
    stack: Vec<Word>,
    base: usize,
    next: Label,
    steps: u64,
    question: Option<Question>,
}

impl Trials {
    pub(super) fn are_open(&self) -> bool {
        !self.open.is_empty()
    }

    pub(super) fn stacks(&mut self) -> impl Iterator<Item = &mut [Word]> {
        self.open.iter_mut().map(|run| &mut run.stack[..])
    }

    pub(super) fn words(&self) -> usize {
        self.words + self.remembered.len() * BYTES_AN_ENTRY / 4
    }

    /// How many of all the steps so far belong to the run itself.
    pub(super) fn own_steps(&self, all: u64) -> u64 {
        self.open.first().map_or(all, |run| run.steps) - self.steps
    }
}

impl Running<'_> {
    /// Starts a body on the values from `first` on.
    pub(super) fn begin_trial(&mut self, body: u32, first: usize) -> Attempt<()> {
        let values = self.stack[first..][..self.code.bodies[body as usize].inputs.len()].to_vec();
        let may_be_known = self.trials.are_open() || !self.trials.remembered.is_empty();
        let question = may_be_known.then(|| {
            let export = |&value| self.heap.export(value, Garbage::Kept, self.exported.get_mut());
            (body, values.iter().map(export).collect())
        });
        if let Some(&verdict) = question.as_ref().and_then(|it| self.trials.remembered.get(it)) {
            self.branch(verdict);
            return Ok(());
        }
        let question = question.filter(|_| self.trials.are_open());
        let (stack, steps) = (std::mem::replace(&mut self.stack, values), self.steps());
        self.trials.words += stack.len();
        self.trials.open.push(Suspended {
            stack,
            base: self.base,
            next: self.next,
            steps,
            question,
        });
        self.base = 0;
        self.next = self.compile(|code, machine| code.trial(body, machine));
        self.fuel -= 1;
        if self.fuel < 0 {
            self.make_room();
            self.poll(Position::Entering(body))?;
        }
        Ok(())
    }

    /// Goes back to the run that waits for the innermost trial.
    pub(super) fn end_trial(&mut self, verdict: Verdict) {
        let run = self.trials.open.pop().expect("a trial is open");
        self.trials.words -= run.stack.len();
        if !self.trials.are_open() {
            self.trials.steps += self.steps() - run.steps;
        }
        if self.trials.remembered.len() == self.rules.tuning.remembered_trials {
            self.trials.remembered.clear();
        }
        self.trials.remembered.extend(run.question.map(|question| (question, verdict)));
        (self.stack, self.base, self.next) = (run.stack, run.base, run.next);
        self.branch(verdict);
    }

    /// Whether this fault shows that the rule on trial does not complete. Others only show what
    /// the evaluator cannot do, and end the run.
    pub(super) fn fails_trial(&self, fault: u32) -> bool {
        self.trials.are_open()
            && match &self.code.faults[fault as usize].kind {
                FaultKind::Stuck { reason, .. } => !matches!(reason, Reason::Ambiguous(_)),
                kind => matches!(kind, FaultKind::Unequal(..)),
            }
    }

    /// The label is read afresh, since the trial itself may have had code compiled for it.
    fn branch(&mut self, verdict: Verdict) {
        if let (Verdict::Stalls, Op::Rare(Rare::Try { otherwise, .. })) =
            (verdict, self.code.ops[self.next as usize - 1])
        {
            self.next = otherwise;
        }
    }
}
