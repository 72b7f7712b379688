//! Symbolic evaluation of `alethe` programs.

mod symbolic;
#[doc(hidden)]
pub mod induction;
