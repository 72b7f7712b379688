//! Property and differential testing of ℵ programs and implementations.
//!
//! Start with `tests/properties.rs`. It states the two central properties, refinement and round trip.

pub mod batch;
pub mod campaign;
mod dead_ends;
pub mod diff;
pub mod equiv;
pub mod generate;
mod oracle;
pub mod prove;
pub mod refine;
pub mod soundness;
pub mod theorems;
pub mod verify;
pub mod witness;

/// The example in this page is a test.
#[cfg(doctest)]
#[doc = include_str!("../../docs/isotype-experiments.md")]
struct IsotypeExperiments;
