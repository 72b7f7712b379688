//! What is known of the runs that start from one shape.

use aleph_syntax::{Span, Term};
use rustc_hash::FxHashMap;

use crate::missing::cause::Cause;

/// Why a run may stall, and where.
pub(crate) type Stall = (Cause, Span);

/// Pairs `(i, j)`, such that item `i` of the term before a run is item `j` of the term after it.
pub(crate) type Kept = Vec<(usize, usize)>;

/// For each unit and each of its sides, starts that between them match all the side's terms.
pub(crate) type Starts = FxHashMap<usize, Vec<Vec<Start>>>;

pub(crate) struct Start {
    pub(crate) shape: Term,
    /// The move that it makes first. None if no rule matches it.
    pub(crate) first: Option<usize>,
    pub(crate) stall: Option<Stall>,
    /// The halting shapes that the runs can end in.
    pub(crate) results: Vec<Term>,
    pub(crate) kept: Kept,
}
