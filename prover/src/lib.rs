//! Symbolic evaluation of `alethe` programs.
