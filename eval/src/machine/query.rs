//! Builds a query's term, runs it, and matches the result.

use std::sync::Arc;

use aleph_syntax::{Term, Var};
use rustc_hash::FxHashMap;

use super::{Attempt, Machine, Position, Running, Watcher};
use crate::compile::{Reg, Sym};
use crate::heap::{Garbage, Word};
use crate::matchable::Numeral;
use crate::{Halted, Limit, Outcome, Reason, Run};

/// A composite whose first items are in [`Running::parts`].
struct Open {
    term: Term,
    built: usize,
    /// The composites built for it that are not remembered.
    work: usize,
    steps_before: u64,
}

impl Running<'_> {
    /// Runs a query, and gives the machine back.
    pub(crate) fn query(
        mut self,
        start: &Term,
        expected: Option<&Term>,
        mut watcher: Watcher,
    ) -> (Run, Machine) {
        // A fork knows of one stack only, and a trial has its own.
        let may_fork = self.options.threads > 1 && self.rules.exclusive.is_empty();
        let result = match self.enter_body(start, &mut watcher) {
            Ok(()) if may_fork && watcher.is_none() => {
                let result;
                (self, result) = self.finish_in_parallel();
                result
            }
            entered => entered.and_then(|()| self.finish(&mut watcher)),
        };
        (self.conclude(result, start, expected), self.into_machine())
    }

    /// Builds the items of a body, and makes ready to run it.
    pub(super) fn enter_body(&mut self, start: &Term, watcher: &mut Watcher) -> Attempt<()> {
        let Some(items) = start.items().filter(|_| start.is_ground()) else {
            return Err(self.stalled(Reason::NotHalting, start.clone()));
        };
        for (index, item) in items.iter().enumerate() {
            self.path.push(index);
            let value = self.build(item, !self.options.settled, watcher)?;
            self.parts.push(value);
            self.path.pop();
        }
        self.enter(items.len());
        Ok(())
    }

    fn conclude(&mut self, result: Attempt<Word>, start: &Term, expected: Option<&Term>) -> Run {
        let steps = self.trials.own_steps(self.steps()).min(self.options.steps);
        let matched = result.and_then(|body| Ok((body, self.matches(expected, body)?)));
        let heap = self.heap.take();
        let mut outcome = match matched {
            Ok((body, bindings)) => Outcome::Halted(Halted {
                heap: Arc::new(heap),
                body,
                bindings,
                garbage: Garbage::Kept,
                memory_limit: self.options.memory,
            }),
            Err(outcome) => *outcome,
        };
        if let Outcome::Stalled(stall) = &mut outcome {
            stall.start = Some(start.clone());
        }
        Run { outcome, steps, upkeep: self.upkeep }
    }

    fn matches(&mut self, expected: Option<&Term>, body: Word) -> Attempt<Vec<(Var, Word)>> {
        let Some(expected) = expected else { return Ok(Vec::new()) };
        if let Some(mut bound) = self.heap.bind(expected, body) {
            bound.sort_by_key(|&(var, _)| var);
            bound.dedup_by(|(a, first), (b, second)| a == b && self.heap.equal(*first, *second));
            if bound.is_sorted_by(|(a, _), (b, _)| a < b) {
                return Ok(bound);
            }
        }
        let reason = Reason::QueryMismatch { expected: expected.clone() };
        Err(self.stalled(reason, self.show_value(body)))
    }

    /// Stores a term. If it is to `run`, so does each composite in it, innermost first.
    pub(super) fn build(&mut self, term: &Term, run: bool, watcher: &mut Watcher) -> Attempt<Word> {
        let (mut open, mut remembered) = (Vec::<Open>::new(), FxHashMap::default());
        let (outer_shared, mut next) = (self.shared.len(), term.clone());
        let identity = |term: &Term| term.stored_items().map(<[Term]>::as_ptr);
        loop {
            let known = identity(&next).and_then(|key| remembered.get(&key));
            let mut value = known.map(|&at: &usize| self.shared[at]);
            if value.is_none() {
                value = self.leaf(&next, run)?;
            }
            if value.is_none() {
                open.push(Open { term: next, built: 0, work: 1, steps_before: self.steps() });
                self.path.extend(run.then_some(0));
            }
            let mut work = 0;
            next = loop {
                let Some(top) = open.last_mut() else {
                    self.shared.truncate(outer_shared);
                    return Ok(value.unwrap_or_default());
                };
                self.parts.extend(value);
                (top.built, top.work) = (top.built + usize::from(value.is_some()), top.work + work);
                if let Some(item) = top.term.items().and_then(|items| items.get(top.built).cloned())
                {
                    if run && let Some(index) = self.path.last_mut() {
                        *index = top.built;
                    }
                    break item;
                }
                self.path.pop_if(|_| run);
                let closed = self.close(top.built, run, watcher)?;
                (value, work) = (Some(closed), top.work);
                // A composite that moved must run again wherever it stands.
                let is_value = self.steps() == top.steps_before;
                let is_dear = work >= self.rules.tuning.worth_remembering;
                if let Some(key) = identity(&top.term).filter(|_| is_value && is_dear) {
                    remembered.insert(key, self.shared.len());
                    self.shared.push(closed);
                    work = 0;
                }
                open.pop();
            };
        }
    }

    /// The value of a term that needs no building.
    fn leaf(&mut self, term: &Term, run: bool) -> Attempt<Option<Word>> {
        match self.rules.numeral(term).filter(|_| run) {
            Some(Numeral::Unfolded) => return Ok(None),
            Some(Numeral::TooLarge) => return Err(self.stopped_on(Limit::Numeral, term.clone())),
            _ if run && *term == Term::UNIT && self.rules.unit_moves => return Ok(None),
            _ => {}
        }
        Ok(self.heap.immediate(term).or_else(|| Some(self.heap.number(&term.as_nat()?))))
    }

    /// Makes a composite of the last `count` parts.
    fn close(&mut self, count: usize, run: bool, watcher: &mut Watcher) -> Attempt<Word> {
        let first = self.parts.len() - count;
        let head = self.parts.get(first).and_then(|&head| self.heap.leaf(head)?.as_atom());
        let is_constructor = |head| self.code.selector.is_constructor(self.rules, head, count);
        if run && !head.is_some_and(is_constructor) {
            self.enter(count);
            return self.finish(watcher);
        }
        let value = self.heap.composite(&self.parts[first..]);
        self.parts.truncate(first);
        if run && self.bytes() > self.options.memory {
            self.parts.push(value);
            self.poll(Position::LastPart)?;
            return Ok(self.parts.pop().unwrap_or_default());
        }
        Ok(value)
    }

    /// Makes ready to run the composite of the last `count` parts.
    fn enter(&mut self, count: usize) {
        let first = self.parts.len() - count;
        self.stack.clear();
        self.base = 0;
        // Code is kept for each choice of the two ends, where a relation's name stands.
        let items = self.parts.drain(first..).enumerate().map(|(index, value)| {
            let is_name = (index == 0 || index + 1 == count) && !value.is_small();
            match self.heap.leaf(value).filter(|leaf| is_name && !leaf.is_nat()) {
                Some(name) => Sym::Const(name),
                None => {
                    self.stack.push(value);
                    Sym::Reg(self.stack.len() as Reg - 1)
                }
            }
        });
        let (term, nested) = (Sym::composite(items), !self.path.is_empty());
        self.next = self.compile(|code, machine| code.query(term, nested, machine));
    }
}
