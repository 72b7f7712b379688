//! Whether `↔` connects two terms, by equality saturation.
//!
//! Nothing here is trusted to say yes: `aleph_props::equiv` has the rule tables check each
//! [`Explanation`]. `docs/equivalence.md` says why a saturated class is complete.

mod classes;
mod explain;
mod fire;
mod graph;
mod halting;
mod matching;
mod rewrites;
mod saturate;

use std::{fmt, thread};

use aleph_syntax::{DefId, Program, Term, Var, setters};

pub use self::explain::{Call, Explanation, Link, Rewrite, Side};

/// egg recurses over terms and proofs, and neither is deeper than the graph has nodes.
const STACK_PER_NODE: usize = 4 << 10;
const STACK_BASE: usize = 4 << 20;

/// Grows an e-graph from two ground terms until they meet, or the class of one is complete.
pub fn saturate(
    program: &Program,
    terms: [&Term; 2],
    limits: Limits,
    primitives: Primitives,
) -> Saturation {
    let stack = limits.nodes.saturating_mul(STACK_PER_NODE).saturating_add(STACK_BASE);
    let no_room = Saturation { answer: Err(Reason::Stack(limits.nodes)), nodes: 0, classes: 0 };
    if isize::try_from(stack).is_err() {
        return no_room;
    }
    thread::scope(|scope| {
        let run = || saturate::run(program, terms, limits, primitives);
        match thread::Builder::new().stack_size(stack).spawn_scoped(scope, run) {
            Ok(thread) => thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)),
            Err(_) => no_room,
        }
    })
}

/// Turns the variables of one side of a `magic` rule into those of the other, if they convert.
pub type Primitives<'a> =
    &'a (dyn Fn(DefId, Side, Vec<(Var, Term)>) -> Result<Option<Vec<(Var, Term)>>, Gap> + Sync);

/// How a saturation ended.
#[derive(Debug)]
pub struct Saturation {
    /// How the terms are connected, or nothing if they are not.
    pub answer: Result<Option<Explanation>, Reason>,
    /// The terms in the e-graph.
    pub nodes: usize,
    /// Its classes.
    pub classes: usize,
}

/// The bounds of one question.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Limits {
    /// The most terms to keep in the e-graph.
    pub nodes: usize,
    /// The most work to do. A unit is about one node visited.
    pub work: u64,
    /// The most steps in the derivation.
    pub steps: u64,
}

impl Default for Limits {
    fn default() -> Limits {
        Limits { nodes: 100_000, work: 50_000_000, steps: 5_000_000 }
    }
}

impl Limits {
    setters! {
        /// Sets the most nodes.
        nodes: usize,
        /// Sets the most work.
        work: u64,
        /// Sets the most steps.
        steps: u64,
    }
}

/// Why a question is undecided.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Reason {
    /// [`Limits::nodes`] was reached.
    Nodes(usize),
    /// [`Limits::work`] was reached.
    Work(u64),
    /// [`Limits::steps`] was reached.
    Steps(u64),
    /// The system would not reserve the stack for so many nodes.
    Stack(usize),
    /// This rule may do more than the e-graph shows.
    Gap(DefId, Gap),
}

/// What a rule can do that the e-graph does not follow.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Gap {
    /// It has several parties, or reads or changes a context.
    Concurrent,
    /// One of its patterns repeats a variable.
    RepeatedVariable,
    /// Its mediator can bind a variable twice, and that may lead to another result.
    Relearning,
    /// Its primitive would look at a variable of the question.
    PrimitiveOnVariable,
    /// Its primitive would look at a nested computation, which has several forms.
    PrimitiveOnComputation,
    /// Its primitive depends on the world outside, and gave no answer.
    PrimitiveFailed,
}

impl Reason {
    /// A name for scripts.
    pub fn name(self) -> &'static str {
        match self {
            Reason::Nodes(_) => "nodes",
            Reason::Work(_) => "work",
            Reason::Steps(_) => "steps",
            Reason::Stack(_) => "stack",
            Reason::Gap(_, Gap::Concurrent) => "concurrent",
            Reason::Gap(_, Gap::RepeatedVariable) => "repeated-variable",
            Reason::Gap(_, Gap::Relearning) => "relearning",
            Reason::Gap(_, Gap::PrimitiveOnVariable) => "primitive-on-variable",
            Reason::Gap(_, Gap::PrimitiveOnComputation) => "primitive-on-computation",
            Reason::Gap(_, Gap::PrimitiveFailed) => "primitive-failed",
        }
    }
}

impl fmt::Display for Reason {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Reason::Nodes(n) => write!(f, "stopped at the limit of {n} nodes"),
            Reason::Work(n) => write!(f, "stopped at the limit of {n} units of work"),
            Reason::Steps(n) => write!(f, "the terms meet, but checking that takes over {n} steps"),
            Reason::Stack(n) => write!(f, "there is not enough memory for a limit of {n} nodes"),
            Reason::Gap(_, gap) => f.write_str(match gap {
                Gap::Concurrent => "a rule that involves other terms or a context may apply",
                Gap::RepeatedVariable => "a rule that repeats a variable may apply",
                Gap::Relearning => "a rule may reach more by binding one variable twice",
                Gap::PrimitiveOnVariable => "a primitive would look at the value of a variable",
                Gap::PrimitiveOnComputation => "a primitive would look at a nested computation",
                Gap::PrimitiveFailed => "a primitive gave no answer",
            }),
        }
    }
}

/// The result of work that a limit may cut short.
type Bounded<T = ()> = Result<T, Reason>;
