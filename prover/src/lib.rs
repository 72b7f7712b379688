//! Symbolic evaluation of `alethe` programs.

mod symbolic;
