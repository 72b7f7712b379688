//! The tests of this crate, in one binary.

mod annotations;
mod grammars;
mod inference;
mod limits;
mod sharing;
mod support;
