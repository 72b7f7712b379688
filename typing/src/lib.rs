//! Isotype inference for the ℵ calculus.
