//! Watching a run.

use std::cell::RefCell;
use std::ops::ControlFlow;

use aleph_syntax::{DefId, Term, Var};
use serde::Serialize;

use crate::compile::{Body, Sym};
use crate::heap::{Exported, Garbage, Heap, Word};

/// Hears each [`Event`] of a run as it happens. A closure is one.
///
/// An observed run executes the same compiled code as any other.
pub trait Observer {
    /// `Break` stops the run, as [`Limit::Interrupted`](crate::Limit::Interrupted).
    fn observe(&mut self, event: Event<'_>) -> ControlFlow<()>;
}

impl<F: FnMut(Event<'_>) -> ControlFlow<()>> Observer for F {
    fn observe(&mut self, event: Event<'_>) -> ControlFlow<()> {
        self(event)
    }
}

/// Something that a run does. Events nest like this, and a stall or a limit cuts them short:
///
/// ```text
/// query = run* run                                    nested composites, then the body
/// run   = Enter rule* Exit
/// rule  = Fire (run* run | Consume)* run* Fired       the plan's moves, then the other side
/// ```
///
/// Nested composites run innermost first, from left to right. One that no rule moves is silent.
#[derive(Clone, Copy)]
#[non_exhaustive]
pub enum Event<'a> {
    /// A composite has been built, and starts to run.
    Enter {
        /// Where it is written.
        site: Site<'a>,
        /// The composite, with those nested in it already run.
        term: Seen<'a>,
    },
    /// A side of a rule has matched. There is one of these for each step.
    Fire {
        /// The rule.
        rule: DefId,
        /// Which side matched.
        direction: Direction,
        /// The term that it matched.
        term: Seen<'a>,
        /// The variables of that side.
        bindings: Bindings<'a>,
    },
    /// A sub-rule has matched the result of a run.
    Consume {
        /// The move's position in the rule's plan, or in the reversed plan when running backward.
        step: usize,
        /// The party's position in the rule's sub-rules.
        sub_rule: usize,
        /// The result.
        term: Seen<'a>,
        /// The variables of the party.
        bindings: Bindings<'a>,
    },
    /// A rule has built its other side.
    Fired {
        /// The rule.
        rule: DefId,
        /// Which side had matched.
        direction: Direction,
        /// The new term, with the composites nested in it already run.
        term: Seen<'a>,
    },
    /// A composite has halted.
    Exit {
        /// Where it is written.
        site: Site<'a>,
        /// What it has become.
        term: Seen<'a>,
    },
}

/// The way in which a rule is applied.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Direction {
    /// From its left side to its right.
    Forward,
    /// From its right side to its left.
    Backward,
}

impl Direction {
    /// The other direction.
    pub fn reversed(self) -> Direction {
        if self == Direction::Forward { Direction::Backward } else { Direction::Forward }
    }
}

/// Where a running composite is written.
#[derive(Clone, Copy)]
pub struct Site<'a> {
    /// The body that it is, or is nested in.
    pub host: Host,
    pub(crate) nesting: Nesting<'a>,
}

#[derive(Clone, Copy)]
pub(crate) enum Nesting<'a> {
    Query(&'a [usize]),
    Rule(&'a Body, Option<u32>),
}

/// A body that gets built.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Host {
    /// The term that the run starts from.
    Query,
    /// A sub-rule of the innermost rule being applied.
    SubRule {
        /// The move's position in the rule's plan, or in the reversed plan when running backward.
        step: usize,
        /// The party's position in the rule's sub-rules.
        sub_rule: usize,
    },
    /// The other side of that rule.
    Output,
}

impl Site<'_> {
    /// Whether the composite lies inside its host's body.
    pub fn is_nested(&self) -> bool {
        match self.nesting {
            Nesting::Query(path) => !path.is_empty(),
            Nesting::Rule(_, nested) => nested.is_some(),
        }
    }

    /// The positions of the items that lead to it from the host's body. A number is `(S n)`.
    pub fn path(&self) -> Vec<usize> {
        match self.nesting {
            Nesting::Query(path) => path.to_vec(),
            Nesting::Rule(body, nested) => body.path(nested),
        }
    }
}

/// A term inside the evaluator.
#[derive(Clone, Copy)]
pub struct Seen<'a> {
    pub(crate) term: &'a Sym,
    pub(crate) view: &'a View<'a>,
}

impl Seen<'_> {
    /// The term. Only the parts that this run has not shown before take any time.
    pub fn term(&self) -> Term {
        let View { heap, frame, made } = self.view;
        let made = &mut made.borrow_mut();
        self.term.to_term(&mut |reg| heap.export(frame[reg as usize], Garbage::Kept, made))
    }
}

/// The values that a pattern's variables have taken.
#[derive(Clone, Copy)]
pub struct Bindings<'a> {
    pub(crate) variables: &'a [Var],
    pub(crate) values: &'a [Sym],
    pub(crate) view: &'a View<'a>,
}

impl Bindings<'_> {
    /// Each variable with its value, from left to right.
    pub fn to_vec(&self) -> Vec<(Var, Term)> {
        let values = self.values.iter().map(|term| Seen { term, view: self.view }.term());
        self.variables.iter().copied().zip(values).collect()
    }
}

/// The machine, as far as an event can see it.
pub(crate) struct View<'a> {
    pub(crate) heap: &'a Heap,
    pub(crate) frame: &'a [Word],
    pub(crate) made: &'a RefCell<Exported>,
}
