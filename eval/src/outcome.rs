//! How a run ends.

use std::fmt;
use std::sync::Arc;

use aleph_syntax::{DefId, Shown, Term, Var};

use crate::heap::{Exported, Garbage, Heap, Word};
use crate::matchable::Side;
use crate::{Direction, Host, Upkeep};

/// A finished run.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Run {
    /// How it ended.
    pub outcome: Outcome,
    /// How many rules it applied, primitives included.
    pub steps: u64,
    #[doc(hidden)]
    pub upkeep: Upkeep,
}

/// The three ways in which a run can end.
#[derive(Clone, Debug)]
pub enum Outcome {
    /// It reached a halting term.
    Halted(Halted),
    /// It can go no further, and has no result.
    Stalled(Stall),
    /// It reached a limit, so nothing is known.
    Stopped(Stopped),
}

impl Run {
    /// The final term, if the run halted.
    pub fn term(&self) -> Option<Term> {
        if let Outcome::Halted(halted) = &self.outcome { Some(halted.term()) } else { None }
    }
}

/// A result, in the evaluator's compact form.
///
/// It prints as the original interpreter prints one: the final term, then each variable of the
/// query, with the contents of `(Garbage …)` hidden. The alternate form, `{:#}`, shows them.
#[derive(Clone)]
pub struct Halted {
    pub(crate) heap: Arc<Heap>,
    pub(crate) body: Word,
    pub(crate) bindings: Vec<(Var, Word)>,
    pub(crate) garbage: Garbage,
    pub(crate) memory_limit: u64,
}

impl Halted {
    /// The final body. Each call builds it anew.
    pub fn term(&self) -> Term {
        self.export_body(self.garbage, &mut Exported::default())
    }

    /// The values of the variables on the query's other side, in order of name.
    pub fn bindings(&self) -> Vec<(Var, Term)> {
        self.export_bindings(self.garbage, &mut Exported::default())
    }

    /// The same result with each `(Garbage …)` emptied, which often makes it far smaller.
    pub fn without_garbage(&self) -> Halted {
        Halted { garbage: Garbage::Emptied, ..self.clone() }
    }

    /// Whether the result, as a [`Term`], fits in the run's memory limit. A term takes about ten times
    /// the memory of the evaluator's own form.
    pub fn fits_as_term(&self) -> bool {
        let Some(items) = self.heap.items(self.body) else { return true };
        self.heap.most_export_bytes() <= self.memory_limit
            || self.heap.export_bytes(items, self.garbage) <= self.memory_limit
    }

    /// Whether its text fits in the limit too. Sharing lets a few steps make one that never ends.
    #[doc(hidden)]
    pub fn fits_as_text(&self) -> bool {
        let mut printed = self.heap.items(self.body).map_or(vec![self.body], <[Word]>::to_vec);
        printed.extend(self.bindings.iter().map(|&(_, value)| value));
        self.fits_as_term() && self.heap.prints_within(self.memory_limit, &printed, self.garbage)
    }

    /// Whether [`Halted::term`] would give this, which it finds out without building anything.
    #[doc(hidden)]
    pub fn is(&self, term: &Term) -> bool {
        match self.garbage {
            Garbage::Kept => self.heap.holds(self.body, term),
            Garbage::Emptied => self.term() == *term,
        }
    }

    /// Whether the two lie in memory alike, which is a quick way to be sure that they are equal.
    #[doc(hidden)]
    pub fn is_stored_as(&self, other: &Halted) -> bool {
        (self.body, self.garbage) == (other.body, other.garbage)
            && self.heap.is_copy_of(&other.heap)
    }

    fn export_bindings(&self, garbage: Garbage, made: &mut Exported) -> Vec<(Var, Term)> {
        self.bindings.iter().map(|&(var, it)| (var, self.heap.export(it, garbage, made))).collect()
    }

    /// A body keeps its items, even if the first is `Garbage`.
    fn export_body(&self, garbage: Garbage, made: &mut Exported) -> Term {
        match self.heap.items(self.body) {
            Some(items) => {
                Term::composite(items.iter().map(|&item| self.heap.export(item, garbage, made)))
            }
            None => self.heap.export(self.body, garbage, made),
        }
    }
}

impl fmt::Display for Halted {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let garbage = if f.alternate() { self.garbage } else { Garbage::Emptied };
        let show = |shown| if garbage == Garbage::Kept { shown } else { Shown::result(shown) };
        let mut made = Exported::default();
        let body = self.export_body(garbage, &mut made);
        let values = self.export_bindings(garbage, &mut made);
        write!(f, "{}", show(body.show().body()))?;
        for (var, value) in &values {
            write!(f, "\n  {var} -> {}", show(value.show()))?;
        }
        Ok(())
    }
}

impl fmt::Debug for Halted {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{self:#}")
    }
}

/// A run that can go no further. [`Stall::diagnostic`] explains it.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Stall {
    /// What kind of stall it is.
    pub reason: Reason,
    /// The stuck body. Past 10,000 composites, its innermost parts are the atom `…`.
    pub term: Term,
    /// The sub-rules that led to it.
    pub chain: Chain,
    /// The rule that made the term, or that could not finish with it.
    pub(crate) rule: Option<Side>,
    /// The query, as far as it was built.
    pub(crate) start: Option<Term>,
}

/// Why a run stalls.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Reason {
    /// A composite was built that matches no halting pattern.
    NotHalting,
    /// The term is not halting, and no rule takes it further.
    NoRule,
    /// These rules give the term more than one way to go on.
    Ambiguous(Vec<DefId>),
    /// A sub-rule halted in a term that its other side does not match.
    SubRuleMismatch {
        /// That side.
        expected: Term,
    },
    /// The query halted in a term that its other side does not match.
    QueryMismatch {
        /// That side.
        expected: Term,
    },
    /// A copy was to be given up, but it differs from what it should be a copy of.
    Unequal {
        /// The variable that holds the copy.
        variable: Var,
        /// What it should be, and what it is.
        values: [Term; 2],
    },
    /// A primitive failed, for this reason.
    Primitive(String),
    /// A file may not be read, for this reason.
    FileRefused(String),
    /// A sub-rule releases or absorbs a top-level term.
    NotSequential,
}

impl Reason {
    /// A stable name, such as `no-rule`.
    pub fn name(&self) -> &'static str {
        match self {
            Reason::NotHalting => "not-halting",
            Reason::NoRule => "no-rule",
            Reason::Ambiguous(_) => "ambiguous",
            Reason::SubRuleMismatch { .. } => "sub-rule-mismatch",
            Reason::QueryMismatch { .. } => "query-mismatch",
            Reason::Unequal { .. } => "unequal",
            Reason::Primitive(_) => "primitive",
            Reason::FileRefused(_) => "file-refused",
            Reason::NotSequential => "not-sequential",
        }
    }
}

/// A run that reached a limit. [`Stopped::diagnostic`] says where it was.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Stopped {
    /// Which limit.
    pub limit: Limit,
    /// The body that was running, abridged like that of a [`Stall`].
    pub term: Term,
    /// The sub-rules that led to it.
    pub chain: Chain,
    /// The rule that was being applied to it.
    pub(crate) rule: Option<Side>,
}

/// What can stop a run.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Limit {
    /// It needs more rule applications than this.
    Steps(u64),
    /// It needs more bytes than this: the limit, or what the system would grant.
    Memory(u64),
    /// The program has rules on numbers, so a numeral must be run one `S` at a time, and one has
    /// more than 2²⁰ of them to run.
    Numeral,
    /// The interrupt flag was set, or an observer broke off.
    Interrupted,
}

impl Limit {
    /// A stable name, such as `steps`.
    pub fn name(&self) -> &'static str {
        match self {
            Limit::Steps(_) => "steps",
            Limit::Memory(_) => "memory",
            Limit::Numeral => "numeral",
            Limit::Interrupted => "interrupted",
        }
    }
}

/// The rules that wait for a term.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Chain {
    /// Innermost first. A long chain keeps only its two ends.
    pub calls: Vec<Call>,
    /// How long the whole chain is.
    pub depth: usize,
}

/// A rule that waits for a composite that it has built.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Call {
    /// The rule.
    pub rule: DefId,
    /// The way in which it is applied.
    pub direction: Direction,
    /// The body that the composite is, or is nested in.
    pub host: Host,
    /// The composite as it was built, abridged.
    pub term: Term,
    /// Its place in the whole chain, from 1 for the outermost.
    pub depth: usize,
}
