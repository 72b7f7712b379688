//! Running a term: what goes in, and what comes out.

use std::fmt;

use aleph_syntax::{Location, Rejection};
use serde::Serialize;

use crate::lexer::{Kind, tokens};
use crate::parser::Parser;
use crate::print::Shown;
use crate::{Program, machine};

impl Program {
    /// Runs a term until the item that would act is not a permutation. Fails if it does not parse.
    pub fn run(
        &self,
        term: &str,
        direction: Direction,
        options: Options,
    ) -> Result<Run, Rejection> {
        self.trace(term, direction, options, &mut |_| {})
    }

    /// The same, showing `observe` the start and the result of every step, nested ones included.
    pub fn trace(
        &self,
        term: &str,
        direction: Direction,
        options: Options,
        observe: &mut dyn FnMut(SigmaStep<'_>),
    ) -> Result<Run, Rejection> {
        // The term may bring permutations of its own.
        let mut program = self.clone();
        let span = program.sources.add("<term>", term.to_owned());
        let start = tokens(term, span)
            .and_then(|tokens| Parser::new(&mut program, &tokens).only_term(Kind::End));
        match start {
            Ok(start) => Ok(machine::run(&program, start, direction, options, observe)),
            Err(error) => Err(Rejection::new(program.sources, vec![error])),
        }
    }
}

/// Which way a term runs.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Direction {
    /// The permutation in the first place acts.
    Forward,
    /// The permutation in the last place is undone.
    Backward,
}

/// The limits of a run.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Options {
    /// The most steps, nested ones included.
    pub max_steps: u64,
    /// The most parts in one term. A shared part counts each time that it occurs.
    /// The last term's text may have 16 times as many characters, or 2²⁰ if that is more.
    pub max_size: u64,
}

impl Default for Options {
    fn default() -> Options {
        Options { max_steps: 1_000_000, max_size: 10_000_000 }
    }
}

/// How a run went.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Run {
    /// The last state of the outermost term, as text that parses again, unless it is too long for
    /// [`Options::max_size`].
    pub term: String,
    /// How many permutations acted, in nested terms too.
    pub steps: u64,
    /// Why it ended.
    #[serde(flatten)]
    pub outcome: Outcome,
}

/// Why a run ended.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[serde(tag = "outcome", content = "stall", rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Outcome {
    /// The item that would act is not a permutation.
    Halted,
    /// A permutation does not fit its term.
    Stalled(Stall),
    /// It reached [`Options::max_steps`].
    StepLimit,
    /// It reached [`Options::max_size`].
    SizeLimit,
}

/// A permutation that does not fit its term. Long terms are cut short.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Stall {
    /// The stuck term, which may be a nested one.
    pub term: String,
    /// Which part did not fit.
    pub reason: String,
    /// Where the permutation is written.
    pub location: Location,
}

/// A state that a run has reached. Prints as the term.
#[derive(Clone, Copy)]
pub struct SigmaStep<'a> {
    /// How many terms wait for this one: 0 for the outermost.
    pub depth: usize,
    /// Which way this term is running.
    pub direction: Direction,
    pub(crate) term: Shown<'a>,
}

impl fmt::Display for SigmaStep<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.term.fmt(f)
    }
}
