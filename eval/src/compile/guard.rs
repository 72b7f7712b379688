//! Emits tests.

use std::ops::ControlFlow::{Break, Continue};

use aleph_syntax::{Atom, Term};
use rustc_hash::FxHashSet;

use super::facts::Test;
use super::flow::Flow;
use super::{Compiler, Goal, Op, Rare, Reg, Source, State, Sym, number};
use crate::heap::Word;
use crate::matchable::{Pattern, Side};

impl Compiler<'_> {
    /// Emits one of these distinct tests, and goes on where it has passed.
    pub(super) fn test(&mut self, from: Reg, tests: &[Test]) -> Flow {
        if tests.len() > 1 {
            self.catch_up()?;
        }
        let value = self.frame.get(from as usize).copied().filter(|_| tests.len() > 1);
        let passed = value.and_then(|value| tests.iter().find(|test| self.passes(value, test)));
        let test = passed.unwrap_or(&tests[0]);
        match test {
            _ if tests.len() <= self.rules.tuning.tests_in_turn => self.single(from, test.clone()),
            Test::Is(constant) if self.heap.immediate(constant).is_some() => {
                return self.switch(from, tests);
            }
            // No table holds large numbers, so one that fits no pattern is told by its own value.
            Test::Is(_)
                if passed.is_none()
                    && let Some(own) = value.and_then(|value| self.heap.leaf(value)) =>
            {
                self.single(from, Test::Is(own));
            }
            _ => self.single(from, test.headless()),
        }
        Continue(())
    }

    /// Emits a test for the name that a register has now, which it mostly has the next time too.
    pub(super) fn guess(&mut self, from: Reg) -> Flow {
        self.catch_up()?;
        let widest = self.rules.tuning.large_pattern as usize;
        let name = |word| self.heap.leaf(word)?.as_atom();
        let test = self.frame.get(from as usize).and_then(|&value| match self.heap.items(value) {
            _ if value == Word::UNIT => Some(Test::Is(Term::UNIT)),
            Some(items) if items.len() < widest && items[0] != Word::S => {
                Some(Test::Composite { length: items.len(), head: Some(name(items[0])?) })
            }
            _ => Some(Test::Is(name(value)?.into())),
        });
        if let Goal::Run(moving) = &mut self.state.goal {
            moving.guesses = if test.is_some() { moving.guesses + 1 } else { u8::MAX };
        }
        test.into_iter().for_each(|test| self.single(from, test));
        Continue(())
    }

    /// Lets the machine execute what has been emitted, so that the frame shows the present values.
    fn catch_up(&mut self) -> Flow {
        if self.code.ops.len() == self.start {
            return Continue(());
        }
        let spent = State::at(self.state.point, Goal::Step);
        self.code.unfinished = Some(std::mem::replace(&mut self.state, spent));
        Break(())
    }

    /// Emits the match of a large pattern, and goes on where it has fitted.
    pub(super) fn walk(&mut self, pattern: &Pattern, term: &Sym) -> Flow {
        let (from, walked) = (self.fresh(1), pattern.term.clone());
        let to = self.fresh(walked.variables().len());
        self.put(from, term);
        let pattern = number(&walked, &mut self.code.terms, &mut self.code.term_numbers);
        let failed = |state: &mut State| state.facts.walked.push((walked.clone(), None));
        self.guard(Op::Rare(Rare::Match { from, pattern, otherwise: 0 }), failed);
        self.state.facts.walked.push((walked, Some(to)));
        Continue(())
    }

    /// Emits the trial of a rule that the term matches, and goes on where it has completed.
    pub(super) fn try_rule(&mut self, side: Side, pattern: &Pattern, term: &Sym) -> Flow {
        let values = self.state.facts.bindings(pattern, term);
        let (from, body) = (self.fresh(values.len()), self.code.trial_body(side, self.rules));
        (from..).zip(&values).for_each(|(to, value)| self.put(to, value));
        let record = |state: &mut State, tried| {
            if let Goal::Run(moving) = &mut state.goal {
                moving.tried.push(tried);
            }
        };
        let op = Op::Rare(Rare::Try { from, body, otherwise: 0 });
        self.guard(op, |state| record(state, (side, false)));
        record(&mut self.state, (side, true));
        Continue(())
    }

    /// Emits a test whose failure leads to a stub, with the present state as `failed` changes it.
    pub(super) fn guard(&mut self, op: Op, failed: impl FnOnce(&mut State)) {
        let at = self.code.ops.len();
        self.emit(op);
        let mut state = self.state.clone();
        failed(&mut state);
        let stub = self.code.stub(Source::Op(at), state);
        *self.code.ops[at].label_mut().expect("a test can fail") = stub;
    }

    fn single(&mut self, from: Reg, test: Test) {
        let (free, otherwise) = (self.state.free, 0);
        let fields = |to: Reg, count: usize| (to..).take(count).map(Sym::Reg);
        let headed = |head: Atom, to, count| {
            Sym::composite([Sym::Const(head.into())].into_iter().chain(fields(to, count)))
        };
        let (op, shape) = match test {
            Test::Is(ref constant) => {
                let shape = Sym::Const(constant.clone());
                match self.heap.immediate(constant) {
                    Some(value) => (Op::Is { from, value, otherwise }, shape),
                    None => (Op::Equal { values: [from, self.register(&shape)], otherwise }, shape),
                }
            }
            Test::Successor => {
                let to = self.fresh(1);
                (Op::Predecessor { to, from, otherwise }, headed(Atom::S, to, 1))
            }
            Test::Composite { length, head: Some(atom) } => {
                let (to, head) = (self.fresh(length - 1), self.heap.atom(atom));
                let op = match length as u16 - 1 {
                    2 => Op::Open2 { to, from, head, otherwise },
                    count => Op::Open { to, from, head, count, otherwise },
                };
                (op, headed(atom, to, length - 1))
            }
            Test::Composite { length, head: None } => {
                let (to, count) = (self.fresh(length), length as u32);
                (Op::Unpack { to, from, count, otherwise }, Sym::composite(fields(to, length)))
            }
        };
        self.guard(op, |state| {
            state.free = free;
            state.facts.fail(from, test);
        });
        self.state.facts.learn(from, shape);
    }

    fn switch(&mut self, from: Reg, tests: &[Test]) -> Flow {
        let constants = tests.iter().filter_map(|test| match test {
            Test::Is(constant) => Some((self.heap.immediate(constant)?, constant.clone())),
            _ => None,
        });
        let (words, constants): (Vec<Word>, FxHashSet<Term>) = constants.unzip();
        let table = self.code.tables.len() as u32;
        let op = Op::Switch { from, table, otherwise: 0 };
        self.guard(op, |state| state.facts.exclude(from, constants));
        let case = self.code.stub(Source::Case { table, from }, self.state.clone());
        self.code.tables.push(words.into_iter().map(|word| (word, case)).collect());
        Break(())
    }

    fn passes(&self, value: Word, test: &Test) -> bool {
        match (test, self.heap.items(value)) {
            (Test::Is(constant), _) => self.heap.leaf(value).as_ref() == Some(constant),
            (Test::Successor | Test::Composite { length: 2, head: None }, None)
            | (Test::Successor, _) => self.heap.is_successor(value),
            (Test::Composite { length, head }, Some(items)) => {
                items.len() == *length
                    && head.is_none_or(|head| self.heap.leaf(items[0]) == Some(head.into()))
            }
            (Test::Composite { .. }, None) => false,
        }
    }
}
