//! Symbolic evaluation of `alethe` programs.

#[doc(hidden)]
pub mod induction;
mod symbolic;
