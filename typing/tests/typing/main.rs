//! The tests of this crate, in one binary.

mod annotations;
mod experiments;
mod grammars;
mod implied;
mod inference;
mod limits;
mod missing;
mod rules;
mod sharing;
mod support;
