//! What is claimed about a program, and how each claim came out.

use aleph_syntax::{DefId, Span, Term};
use serde::Serialize;

use super::Witness;

/// That one place in a program gives no second answer.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Claim {
    /// What sort of place it is.
    pub kind: Kind,
    /// The rules that it belongs to.
    pub rules: Vec<DefId>,
    /// The patterns concerned.
    pub spans: Vec<Span>,
    /// For a triangle, a term that all its patterns match. Otherwise the pattern in question.
    pub term: Term,
    /// Whether a rule of the triangle is marked `-- overlap intended`, and none is exclusive.
    pub intended: bool,
    /// Whether a rule of the triangle is marked `-- overlap exclusive`.
    pub exclusive: bool,
    /// How it came out.
    pub verdict: ClaimVerdict,
}

/// The ways in which a program can have a second answer.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Kind {
    /// Three patterns share a term. The claim is that their rules cannot all complete on it.
    Triangle,
    /// The two sides of a sub-rule overlap.
    TwoWay,
    /// One side of a sub-rule may fit both ends of a computation.
    SubRuleSide,
    /// A nested pattern may fit both ends of a computation.
    Nested,
    /// Three patterns may share a term once its nested computations have moved.
    NestedTriangle,
    /// A rule fails a hypothesis, and does have a second answer. Such a claim is always refuted.
    SecondAnswer,
}

/// How a claim came out.
#[derive(Clone, Debug)]
pub enum ClaimVerdict {
    /// It holds for terms of every size and runs of every length.
    Proved(Proof),
    /// It fails, and the witness has been confirmed.
    Refuted(Witness),
    /// Neither.
    Unknown(Doubt),
}

/// Why a claim holds.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Proof {
    /// The argument.
    pub basis: Basis,
    /// What it takes for granted about the input.
    pub assumptions: Vec<Assumption>,
}

/// The argument of a proof.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Basis {
    /// No term that fits is both halting and able to move.
    Immobile,
    /// No chain of rules leads from the one pattern to the other.
    NoRun,
    /// The relations involved are partial bijections, which was proved too, and that and their
    /// definitions contradict a second answer.
    Bijection,
}

/// What a proof takes for granted about the input.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Assumption {
    /// It belongs to the isotype that a `::` statement declares.
    WellTyped,
    /// It holds no nested computation, whose two ends `data.any.eq` would tell apart.
    NoNestedInput,
    /// No file changes while `io.file.read` reads it.
    FilesUnchanged,
}

/// Why a claim is undecided.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Doubt {
    /// No witness turned up among this many unfolded terms. That is no proof.
    Bounded(usize),
    /// The solver reached this limit.
    Limit(String),
    /// There would be a proof if the rule at this place were a partial bijection, which is in
    /// doubt for this reason.
    Rests(Span, &'static str),
    /// The solver's witness was not confirmed, for this reason.
    Unconfirmed(String),
    /// All was unfolded and gave no witness, yet the proof does not cover the rules involved.
    Beyond,
}
