//! Executes compiled code, and attends to whatever makes it pause.

mod execute;
mod fork;
mod memory;
mod parallel;
mod query;
mod rare;
mod report;
mod trial;
mod watch;

use std::cell::RefCell;

use crate::compile::{Code, Label, Point, Waiting};
use crate::heap::{Exported, Heap, Word};
use crate::matchable::Rules;
use crate::{Limit, Observer, Options, Outcome, Upkeep};
use memory::Generations;
use report::Position;
use trial::Trials;

/// Code that has grown past this many bytes is dropped after its run.
const MOST_CODE_KEPT: usize = 64 << 20;

/// What outlives a run: the code, and the numbering of the atoms in it.
pub(crate) struct Machine {
    code: Code,
    heap: Heap,
}

/// A run under way.
pub(crate) struct Running<'a> {
    code: Code,
    heap: Heap,
    rules: &'a Rules,
    options: &'a Options,
    /// The frames. Below each but the first is the number of its call site. Every word here is a
    /// value, if perhaps a dead one, so the collector needs no map of them.
    stack: Vec<Word>,
    base: usize,
    next: Label,
    /// The steps so far are `granted - fuel`.
    granted: u64,
    fuel: i64,
    /// The values of `code.terms` that are stored, or zero.
    constants: Vec<Word>,
    /// The parts of a term that is being built.
    parts: Vec<Word>,
    /// Values kept for later: parts that the term shares, and the guesses of forks.
    shared: Vec<Word>,
    /// Where the running composite is in the query.
    path: Vec<usize>,
    generations: Generations,
    trials: Trials,
    exported: RefCell<Exported>,
    upkeep: Upkeep,
}

/// Why [`Running::execute`] returns.
enum Pause {
    /// At an op that the loop leaves to [`Running::rare`].
    Rare,
    Uncompiled,
    /// The fuel has run out, or the stack has grown.
    Poll(Position),
    /// The fuel has run out, or the call site has no code listed for this shape.
    Returned {
        site: u32,
        shape: u32,
    },
    /// The observer broke off at this note.
    Broken(usize),
}

/// How far [`Running::advance`] has come.
enum Progress {
    Going,
    /// To the turn of a step, in a frame that has forked one.
    Turn(Point),
    Done(Word),
}

pub(crate) type Watcher<'a> = Option<&'a mut dyn Observer>;

/// A value, or the end of the run.
type Attempt<T> = Result<T, Box<Outcome>>;

impl Machine {
    pub(crate) fn new(rules: &Rules) -> Machine {
        Machine { code: Code::default(), heap: Heap::new(&rules.atoms, rules.tuning.largest_small) }
    }

    pub(crate) fn start<'a>(self, rules: &'a Rules, options: &'a Options) -> Running<'a> {
        Running {
            code: self.code,
            heap: self.heap,
            rules,
            options,
            stack: Vec::new(),
            base: 0,
            next: 0,
            granted: 0,
            fuel: 0,
            constants: Vec::new(),
            parts: Vec::new(),
            shared: Vec::new(),
            path: Vec::new(),
            generations: Generations::default(),
            trials: Trials::default(),
            exported: RefCell::default(),
            upkeep: Upkeep::default(),
        }
    }

    pub(crate) fn is_worth_keeping(&self) -> bool {
        self.code.bytes() < MOST_CODE_KEPT
    }
}

impl Running<'_> {
    /// Goes on from `next` until a composite of the query halts.
    fn finish(&mut self, watcher: &mut Watcher) -> Attempt<Word> {
        loop {
            if let Progress::Done(value) = self.advance(watcher)? {
                return Ok(value);
            }
        }
    }

    /// Executes up to the next pause, and attends to it.
    fn advance(&mut self, watcher: &mut Watcher) -> Attempt<Progress> {
        self.make_room();
        let pause = match watcher {
            Some(_) if !self.trials.are_open() => self.execute::<true, false>(watcher),
            _ if self.is_narrow() => self.execute::<false, true>(watcher),
            _ => self.execute::<false, false>(watcher),
        };
        match pause {
            Pause::Rare => return self.rare(),
            Pause::Broken(note) => {
                return Err(self.stopped(Limit::Interrupted, Position::Note(note)));
            }
            Pause::Uncompiled => {
                let label = self.next;
                self.next = self.compile(|code, machine| code.compile(label, machine));
            }
            Pause::Poll(position) => self.poll(position)?,
            Pause::Returned { site, shape } => {
                self.next = self.compile(|code, machine| code.after_return(site, shape, machine));
                if self.fuel < 0 {
                    self.poll(Position::Returned { site, shape })?;
                }
            }
        }
        Ok(Progress::Going)
    }

    /// Whether the narrow loop will do. It takes every sum that fits in a word to be small.
    fn is_narrow(&self) -> bool {
        let tuning = &self.rules.tuning;
        self.code.frame <= tuning.narrow_frame && tuning.largest_small == Word::LARGEST_SMALL
    }

    fn into_machine(mut self) -> Machine {
        self.heap.take();
        Machine { code: self.code, heap: self.heap }
    }

    fn compile(&mut self, visit: impl FnOnce(&mut Code, Waiting) -> Label) -> Label {
        let frame = &self.stack[self.base..];
        visit(&mut self.code, Waiting { rules: self.rules, heap: &mut self.heap, frame })
    }

    fn steps(&self) -> u64 {
        self.granted.wrapping_add_signed(-self.fuel)
    }

    /// Looks at the limits, collects if it is time, and refuels.
    fn poll(&mut self, position: Position) -> Attempt<()> {
        self.check_steps(position)?;
        if self.options.is_interrupted() {
            return Err(self.stopped(Limit::Interrupted, position));
        }
        if let Err(bytes) = self.keep_to_memory() {
            return Err(self.stopped(Limit::Memory(bytes), position));
        }
        // Where one step can store much, the looks come sooner.
        let widest = self.code.frame.max(self.code.widest).max(self.heap.longest_number());
        let most = self.rules.tuning.quantum;
        let quantum = most.min(most * 64 / (widest as u64 + 1));
        let steps = self.steps();
        self.fuel = quantum.min(self.options.steps - steps) as i64;
        self.granted = steps + self.fuel as u64;
        Ok(())
    }

    fn check_steps(&self, position: Position) -> Attempt<()> {
        if self.steps() > self.options.steps {
            return Err(self.stopped(Limit::Steps(self.options.steps), position));
        }
        Ok(())
    }

    /// Gives back the fuel, so that the next step looks at the limits.
    fn refuel_soon(&mut self) {
        (self.granted, self.fuel) = (self.steps(), 0);
    }
}
