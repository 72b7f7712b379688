//! The entry point.

use std::sync::{Mutex, PoisonError};

use aleph_checker::Checked;
use aleph_syntax::{Program, Query, Term};

use crate::machine::Machine;
use crate::matchable::Rules;
use crate::{Observer, Options, Run, Tuning};

/// Runs the rules of one program that rewrite a term in place.
///
/// Making one costs little, since code is compiled as runs first reach it. Later runs reuse that
/// code, and nothing else. Threads can share an evaluator.
pub struct Evaluator {
    rules: Rules,
    /// Each has its own code, so that no run waits for another.
    idle: Mutex<Vec<Machine>>,
}

impl Evaluator {
    /// An evaluator for this program.
    pub fn new(checked: &Checked) -> Evaluator {
        Evaluator::tuned(checked, Tuning::USUAL)
    }

    /// One with other thresholds, for tests.
    #[doc(hidden)]
    pub fn tuned(checked: &Checked, tuning: Tuning) -> Evaluator {
        Evaluator { rules: Rules::new(checked, tuning), idle: Mutex::default() }
    }

    /// The program with its plans.
    pub fn checked(&self) -> &Checked {
        &self.rules.checked
    }

    /// The program.
    pub fn program(&self) -> &Program {
        self.rules.checked.program()
    }

    /// Runs a body to its other halting state, after the composites nested in it.
    pub fn run(&self, start: &Term, options: &Options) -> Run {
        self.evaluate(start, None, options, None)
    }

    /// Runs a query, and matches the result against its other side if it has one.
    pub fn query(&self, query: &Query, options: &Options) -> Run {
        self.evaluate(&query.start, query.expected.as_ref(), options, None)
    }

    /// Like [`Evaluator::query`], and tells an observer what happens.
    pub fn observe(&self, query: &Query, options: &Options, observer: &mut dyn Observer) -> Run {
        self.evaluate(&query.start, query.expected.as_ref(), options, Some(observer))
    }

    fn evaluate(
        &self,
        start: &Term,
        expected: Option<&Term>,
        options: &Options,
        observer: Option<&mut dyn Observer>,
    ) -> Run {
        let idle = || self.idle.lock().unwrap_or_else(PoisonError::into_inner);
        let machine = idle().pop().unwrap_or_else(|| Machine::new(&self.rules));
        let (run, machine) = machine.start(&self.rules, options).query(start, expected, observer);
        if machine.is_worth_keeping() {
            idle().push(machine);
        }
        run
    }
}

impl std::fmt::Debug for Evaluator {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Evaluator").finish_non_exhaustive()
    }
}
