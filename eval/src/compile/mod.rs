//! Compiles rules to instructions, one path at a time, as a run first takes it.
//!
//! A term's body is never stored: the compiler knows its shape, and its parts lie in registers. So
//! each place that builds a term gets its own decision tree, which tests only what is not known
//! there. A branch that no run has taken is a stub, which holds the compiler's state.

mod body;
mod call_sites;
mod emit;
mod facts;
mod flow;
mod guard;
mod index;
mod join;
mod op;
mod select;
mod slots;
mod split;
mod sym;

use std::ops::Range;
use std::sync::Arc;

use aleph_syntax::{Term, Var};
use rustc_hash::FxHashMap;

pub(crate) use body::{Action, Body, Place};
pub(crate) use call_sites::{CallSite, Caller};
pub(crate) use op::{Label, Op, Put, Rare, Reg};
pub(crate) use slots::{Activation, Slots};
pub(crate) use sym::Sym;

use crate::Reason;
use crate::heap::{Heap, Word};
use crate::matchable::{Rules, Side};
use facts::Facts;
use select::Selector;

/// The label of the first stub.
const STUBS: Label = 1 << 31;

/// The instructions compiled so far, and the tables that they refer to.
#[derive(Default)]
pub(crate) struct Code {
    pub(crate) ops: Vec<Op>,
    pub(crate) notes: Vec<Note>,
    /// For each op, the end of its notes.
    pub(crate) note_ends: Vec<u32>,
    pub(crate) operands: Vec<Word>,
    /// Constants and large patterns.
    pub(crate) terms: Vec<Term>,
    pub(crate) tables: Vec<FxHashMap<Word, Label>>,
    pub(crate) sites: Vec<CallSite>,
    pub(crate) callers: Vec<Caller>,
    pub(crate) shapes: Vec<Sym>,
    pub(crate) faults: Vec<Fault>,
    pub(crate) bodies: Vec<Arc<Body>>,
    /// The most registers that any frame uses.
    pub(crate) frame: usize,
    /// The most items in a composite that the code stores.
    pub(crate) widest: usize,
    pub(crate) selector: Selector,
    term_numbers: FxHashMap<Term, u32>,
    shape_numbers: FxHashMap<Sym, u32>,
    rule_bodies: FxHashMap<Side, u32>,
    trial_bodies: FxHashMap<Side, u32>,
    query_bodies: FxHashMap<(Sym, bool), u32>,
    /// The code that all paths to a step share, and how many have had a copy of their own.
    joins: FxHashMap<Point, (Option<Label>, u8)>,
    unlisted_returns: FxHashMap<(u32, u32), Label>,
    forked_sites: FxHashMap<usize, u32>,
    after_joins: FxHashMap<Point, Label>,
    stubs: Vec<Option<Box<Stub>>>,
    /// Where the compiler left off at the end of `ops`.
    unfinished: Option<State>,
}

/// A step of a body, or its output if it has no such step.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Point {
    pub(crate) body: u32,
    pub(crate) step: usize,
    /// Whether this is in the copy of the code for frames that have forked a step.
    pub(crate) forked: bool,
}

pub(crate) struct Fault {
    /// Outermost first.
    pub(crate) activations: Vec<Activation>,
    pub(crate) kind: FaultKind,
}

#[derive(Clone)]
pub(crate) enum FaultKind {
    /// This term, which `last` made, goes no further.
    Stuck {
        reason: Reason,
        term: Sym,
        last: Option<Side>,
    },
    /// The rule cannot go on.
    Rule(Reason),
    Unequal(Var, [Sym; 2]),
    /// The machine knows why.
    Read,
    NumeralTooLarge,
}

/// An [`Event`](crate::Event) in terms of registers.
#[derive(Clone)]
pub(crate) struct Note {
    pub(crate) term: Sym,
    pub(crate) kind: NoteKind,
}

#[derive(Clone)]
pub(crate) enum NoteKind {
    Enter(u32, Place),
    Fire(Side, Arc<[Var]>, Vec<Sym>),
    Consume { step: usize, sub_rule: usize, variables: Arc<[Var]>, values: Vec<Sym> },
    Fired(Side),
    Exit(u32, Place),
}

#[derive(Clone)]
struct Stub {
    source: Source,
    state: State,
}

/// What leads to a stub.
#[derive(Clone, Copy)]
enum Source {
    Op(usize),
    /// Any case of a switch that has no code yet.
    Case {
        table: u32,
        from: Reg,
    },
}

/// All that the compiler knows at one place in the code.
#[derive(Clone)]
struct State {
    point: Point,
    goal: Goal,
    slots: Slots,
    /// The applications of this rule that wait for this one, in the same frame.
    outer: Vec<Activation>,
    /// Whether the result in hand has come from this same rule.
    recursed: bool,
    facts: Facts,
    /// The first register that holds nothing.
    free: Reg,
    /// The rules applied since an op last counted them.
    steps: u32,
    /// The notes for the next op.
    notes: Vec<Note>,
}

#[derive(Clone)]
enum Goal {
    /// Share the code of this step with other paths.
    Join,
    Step,
    Run(Moving),
    /// Take the result of this step.
    Take(Sym),
    Fail(FaultKind),
}

/// A term that is to run on.
#[derive(Clone)]
struct Moving {
    term: Sym,
    /// The rule that made it, unless it was just built.
    last: Option<Side>,
    /// How many rules have been applied to it in this frame.
    inlined: u8,
    /// How often its name has been guessed, or `u8::MAX` if it cannot be.
    guesses: u8,
    /// The heads that the tests so far have left, if they are few.
    candidates: Option<Arc<[u32]>>,
    /// The rules that have been tried on it, and whether each completes.
    tried: Vec<(Side, bool)>,
}

/// One visit of the compiler.
struct Compiler<'a> {
    code: &'a mut Code,
    rules: &'a Rules,
    heap: &'a mut Heap,
    /// The running frame. Until this visit emits something, it shows which test to put first.
    frame: &'a [Word],
    start: usize,
    /// The last place in this visit that other code may jump to.
    label: usize,
    state: State,
}

/// What the compiler needs of the machine that waits for it.
pub(crate) struct Waiting<'a> {
    pub(crate) rules: &'a Rules,
    pub(crate) heap: &'a mut Heap,
    pub(crate) frame: &'a [Word],
}

impl Code {
    /// Compiles some code for a label that has none, and returns where it is.
    pub(crate) fn compile(&mut self, label: Label, machine: Waiting) -> Label {
        let Some(stub) = label.checked_sub(STUBS).map(|stub| stub as usize) else {
            let state = self.unfinished.take().expect("only unfinished code runs off the end");
            return self.visit(state, machine);
        };
        let Stub { source, mut state } = *self.stubs[stub].take().expect("a stub is reached once");
        match source {
            Source::Op(at) => {
                let target = self.visit(state, machine);
                *self.ops[at].label_mut().expect("it led to the stub") = target;
                target
            }
            Source::Case { table, from } => {
                self.stubs[stub] = Some(Box::new(Stub { source, state: state.clone() }));
                let value = machine.frame[from as usize];
                state.facts.learn(from, Sym::Const(machine.heap.leaf(value).expect("a constant")));
                let target = self.visit(state, machine);
                self.tables[table as usize].insert(value, target);
                target
            }
        }
    }

    /// The code that runs a composite of a query, whose unknown items fill the first slots.
    pub(crate) fn query(&mut self, term: Sym, nested: bool, machine: Waiting) -> Label {
        let body = *self.query_bodies.entry((term, nested)).or_insert_with_key(|(term, _)| {
            self.bodies.push(Arc::new(Body::of_query(term.clone(), nested)));
            self.bodies.len() as u32 - 1
        });
        self.visit(State::at(Point::entry(body), Goal::Join), machine)
    }

    /// The code of a trial, whose values fill the first slots.
    pub(crate) fn trial(&mut self, body: u32, machine: Waiting) -> Label {
        self.visit(State::at(Point::entry(body), Goal::Join), machine)
    }

    /// Where in `notes` to find what an observer is told before this op.
    #[inline(always)]
    pub(crate) fn notes_on(&self, op: usize) -> Range<usize> {
        let first = self.note_ends.get(op.wrapping_sub(1)).map_or(0, |&end| end as usize);
        first..self.note_ends[op] as usize
    }

    /// About how many bytes the code and its tables take.
    pub(crate) fn bytes(&self) -> usize {
        self.ops.len() * 96 + self.stubs.len() * 256
    }

    fn visit(&mut self, state: State, Waiting { rules, heap, frame }: Waiting) -> Label {
        if let (Goal::Join, Some(&(Some(label), _))) = (&state.goal, self.joins.get(&state.point)) {
            return label;
        }
        if let Some(state) = self.unfinished.take() {
            let target = self.stub(Source::Op(self.ops.len()), state);
            self.ops.push(Op::Goto { target, steps: 0 });
            self.note_ends.push(self.notes.len() as u32);
        }
        let start = self.ops.len();
        self.frame = self.frame.max(state.free as usize);
        Compiler { code: self, rules, heap, frame, start, label: start, state }.run();
        start as Label
    }

    fn stub(&mut self, source: Source, state: State) -> Label {
        self.stubs.push(Some(Box::new(Stub { source, state })));
        STUBS + self.stubs.len() as Label - 1
    }

    /// A rule's steps, which end as those of a query do.
    fn trial_body(&mut self, side: Side, rules: &Rules) -> u32 {
        *self.trial_bodies.entry(side).or_insert_with(|| {
            let body = Body { side: None, ..Body::of_rule(side, rules, &mut self.selector) };
            self.bodies.push(Arc::new(body));
            self.bodies.len() as u32 - 1
        })
    }

    fn rule_body(&mut self, side: Side, rules: &Rules) -> u32 {
        *self.rule_bodies.entry(side).or_insert_with(|| {
            self.bodies.push(Arc::new(Body::of_rule(side, rules, &mut self.selector)));
            self.bodies.len() as u32 - 1
        })
    }
}

impl Point {
    fn entry(body: u32) -> Point {
        Point { body, step: 0, forked: false }
    }
}

impl Moving {
    fn new(term: Sym, last: Option<Side>, inlined: u8) -> Moving {
        Moving { term, last, inlined, guesses: 0, candidates: None, tried: Vec::new() }
    }
}

impl State {
    fn at(point: Point, goal: Goal) -> State {
        let (slots, outer, facts, notes) = Default::default();
        State { point, goal, slots, outer, recursed: false, facts, free: 0, steps: 0, notes }
    }

    fn activations(&self) -> Vec<Activation> {
        let innermost = Activation { point: self.point, slots: self.slots.clone() };
        self.outer.iter().cloned().chain([innermost]).collect()
    }
}

/// The position of an item in a table, to which it is added if it is new.
fn number<T: Clone + Eq + std::hash::Hash>(
    item: &T,
    table: &mut Vec<T>,
    numbers: &mut FxHashMap<T, u32>,
) -> u32 {
    *numbers.entry(item.clone()).or_insert_with(|| {
        table.push(item.clone());
        table.len() as u32 - 1
    })
}
