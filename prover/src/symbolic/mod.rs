//! The symbolic evaluator: runs a body that has holes, and looks at a hole only when a rule must.
//!
//! A hole stands for any value, which is a term in which nothing can run. Whatever [`End`] a run
//! has, but for `Needs`, `Limit` and `Unsupported`, is the evaluator's for every way to fill the holes
//! that meets the [assumptions](Machine::assume_apart).
//!
//! Terms are shared, so that equal terms have one [`Id`], and each remembers how its run ended. A
//! finished call also answers its own undoing. Without that, a recursion that computes a call and
//! then undoes it would double at each level.

mod compare;
mod compile;
mod machine;
mod pattern;
mod select;
mod store;
#[cfg(test)]
mod tests;

pub(crate) use compare::{Answer, Need};
pub(crate) use machine::{End, Machine};
pub(crate) use pattern::{Pattern, Scope};
pub(crate) use store::{Hole, Id, Store};
