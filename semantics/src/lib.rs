//! The rule tables of the ℵ calculus, with derivations, search and simulation.

pub mod micro;
pub mod search;
pub mod simulate;
