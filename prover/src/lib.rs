//! Symbolic evaluation of `alethe` programs.

#[doc(hidden)]
pub mod induction;
#[doc(hidden)]
pub mod narrow;
mod symbolic;
