//! The instructions that the interpreter leaves its loop for.

use aleph_syntax::{Atom, Term};

use super::trial::Verdict;
use super::{Attempt, Position, Progress, Running};
use crate::compile::{Op, Point, Rare, Reg};
use crate::heap::{Exported, Garbage, Word};
use crate::{Limit, Reason};

impl Running<'_> {
    /// Executes the op before `next`.
    pub(super) fn rare(&mut self) -> Attempt<Progress> {
        let op = match self.code.ops[self.next as usize - 1] {
            Op::Rare(op) => op,
            Op::Load { to, constant } => return self.load(to, constant as usize),
            _ => unreachable!("the loop executes the other ops"),
        };
        let base = self.base;
        let at = |reg: Reg| base + reg as usize;
        match op {
            Rare::Compare { to, values: [a, b] } => {
                let equal = self.heap.equal(self.stack[at(a)], self.stack[at(b)]);
                self.stack[at(to)] = self.heap.atom(if equal { Atom::TRUE } else { Atom::FALSE });
            }
            Rare::Read { to, path, fault } => {
                self.stack[at(to)] = self.read(self.stack[at(path)], fault)?
            }
            Rare::Match { from, pattern, otherwise } => {
                match self.heap.bind(&self.code.terms[pattern as usize], self.stack[at(from)]) {
                    Some(bound) => (from + 1..)
                        .zip(bound)
                        .for_each(|(to, (_, value))| self.stack[at(to)] = value),
                    None => self.next = otherwise,
                }
            }
            Rare::Try { from, body, .. } => self.begin_trial(body, at(from))?,
            Rare::Turn { body, step } => {
                return Ok(Progress::Turn(Point { body, step: step as usize, forked: true }));
            }
            Rare::Done { from, steps } => {
                self.fuel -= i64::from(steps);
                self.check_steps(Position::Value(self.stack[at(from)]))?;
                if !self.trials.are_open() {
                    return Ok(Progress::Done(self.stack[at(from)]));
                }
                self.end_trial(Verdict::Completes);
            }
            Rare::Fail { fault, steps } => {
                self.fuel -= i64::from(steps);
                if !self.fails_trial(fault) {
                    return Err(self.fault(fault, None));
                }
                self.end_trial(Verdict::Stalls);
            }
        }
        Ok(Progress::Going)
    }

    /// Stores a constant when a run first needs it.
    fn load(&mut self, to: Reg, constant: usize) -> Attempt<Progress> {
        let value = self.build(&self.code.terms[constant].clone(), false, &mut None)?;
        self.constants.resize(self.code.terms.len(), Word::ZERO);
        self.constants[constant] = value;
        self.refuel_soon();
        self.stack[self.base + to as usize] = value;
        Ok(Progress::Going)
    }

    /// Carries out `io.file.read`.
    fn read(&mut self, path: Word, fault: u32) -> Attempt<Word> {
        const BYTES_A_CHARACTER: u64 = 21;
        let position = Position::Fault(fault);
        self.check_steps(position)?;
        let path = self.heap.export(path, Garbage::Kept, &mut Exported::default());
        let room = self.options.memory.saturating_sub(self.bytes()) / BYTES_A_CHARACTER;
        let text = match path.as_string().map(|path| self.options.files.read(&path, room)) {
            Some(Ok(Some(text))) => text,
            Some(Ok(None)) => {
                return Err(self.stopped(Limit::Memory(self.options.memory), position));
            }
            Some(Err(reason)) => return Err(self.fault(fault, Some(reason))),
            None => {
                let why = format!("the path {} is not a string", Term::show(&path).brief());
                return Err(self.fault(fault, Some(Reason::Primitive(why))));
            }
        };
        let (cons, nil) = (self.heap.atom(Atom::CONS), self.heap.atom(Atom::NIL));
        let mut atoms = rustc_hash::FxHashMap::default();
        self.refuel_soon();
        Ok(text.chars().rfold(nil, |rest, c| {
            let item = *atoms.entry(c).or_insert_with(|| self.heap.atom(Atom::character(c)));
            self.heap.composite(&[cons, item, rest])
        }))
    }
}
