//! Executes compiled code, and attends to whatever makes it pause.

mod execute;
mod memory;
mod query;
mod report;
mod watch;

use std::cell::RefCell;

use aleph_syntax::{Atom, Term};

use crate::compile::{Code, Label, Reg, Waiting};
use crate::heap::{Exported, Garbage, Heap, Word};
use crate::rules::Rules;
use crate::{Limit, Observer, Options, Outcome, Reason};
use memory::Generations;
use report::Position;

/// The most steps between two looks at the limits.
const QUANTUM: u64 = 4096;

/// Code that has grown past this many bytes is dropped after its run.
const MOST_CODE_KEPT: usize = 64 << 20;

/// What outlives a run: the code, and the numbering of the atoms in it.
pub(crate) struct Machine {
    code: Code,
    heap: Heap,
}

/// A run under way.
pub(crate) struct Running<'a> {
    code: &'a mut Code,
    heap: &'a mut Heap,
    rules: &'a Rules,
    options: &'a Options,
    observer: Option<&'a mut dyn Observer>,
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
    /// The parts of a term that is being built, and those of them that may be needed again.
    parts: Vec<Word>,
    shared: Vec<Word>,
    /// Where the running composite is in the query.
    path: Vec<usize>,
    generations: Generations,
    exported: RefCell<Exported>,
}

/// Why [`Running::execute`] returns.
enum Pause {
    Done(Word),
    Fault(u32),
    Uncompiled,
    /// The fuel has run out, or the stack has grown.
    Poll(Position),
    /// The fuel has run out, or the call site has no code listed for this shape.
    Returned {
        site: u32,
        shape: u32,
    },
    Load {
        to: Reg,
        constant: u32,
    },
    Read {
        to: Reg,
        path: Reg,
        fault: u32,
    },
    /// The observer broke off at this note.
    Broken(usize),
}

/// A value, or the end of the run.
type Attempt<T> = Result<T, Box<Outcome>>;

impl Machine {
    pub(crate) fn new() -> Machine {
        Machine { code: Code::default(), heap: Heap::new() }
    }

    pub(crate) fn start<'a>(
        &'a mut self,
        rules: &'a Rules,
        options: &'a Options,
        observer: Option<&'a mut dyn Observer>,
    ) -> Running<'a> {
        Running {
            code: &mut self.code,
            heap: &mut self.heap,
            rules,
            options,
            observer,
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
            exported: RefCell::default(),
        }
    }

    pub(crate) fn is_worth_keeping(&self) -> bool {
        self.code.bytes() < MOST_CODE_KEPT
    }
}

impl Running<'_> {
    /// Goes on from `next` until a composite of the query halts.
    fn finish(&mut self) -> Attempt<Word> {
        loop {
            self.make_room();
            let observed = self.observer.is_some();
            match if observed { self.execute::<true>() } else { self.execute::<false>() } {
                Pause::Done(value) => {
                    self.check_steps(Position::Value(value))?;
                    return Ok(value);
                }
                Pause::Fault(fault) => return Err(self.fault(fault, None)),
                Pause::Uncompiled => {
                    let label = self.next;
                    self.next = self.compile(|code, machine| code.compile(label, machine));
                }
                Pause::Poll(position) => self.poll(position)?,
                Pause::Returned { site, shape } => {
                    self.next =
                        self.compile(|code, machine| code.after_return(site, shape, machine));
                    if self.fuel < 0 {
                        self.poll(Position::Returned { site, shape })?;
                    }
                }
                Pause::Load { to, constant } => {
                    let value = self.build(&self.code.terms[constant as usize].clone(), false)?;
                    self.constants.resize(self.code.terms.len(), Word::ZERO);
                    self.constants[constant as usize] = value;
                    self.stack[self.base + to as usize] = value;
                }
                Pause::Read { to, path, fault } => {
                    let contents = self.read(self.stack[self.base + path as usize], fault)?;
                    self.stack[self.base + to as usize] = contents;
                }
                Pause::Broken(note) => {
                    return Err(self.stopped(Limit::Interrupted, Position::Note(note)));
                }
            }
        }
    }

    fn compile(&mut self, visit: impl FnOnce(&mut Code, Waiting) -> Label) -> Label {
        let frame = &self.stack[self.base..];
        visit(self.code, Waiting { rules: self.rules, heap: self.heap, frame })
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
        if !self.fits_in_memory() {
            return Err(self.stopped(Limit::Memory(self.options.memory), position));
        }
        // A step can store about as much as its frame holds, so wide frames get less fuel.
        let quantum = QUANTUM.min(QUANTUM * 64 / (self.code.frame as u64 + 1));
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

    /// Gives back the fuel, so that the next step looks at the limits.
    fn refuel_soon(&mut self) {
        (self.granted, self.fuel) = (self.steps(), 0);
    }
}
