//! The smt module.
