//! Property and differential testing of ℵ programs and implementations.

pub mod batch;
pub mod campaign;
mod dead_ends;
pub mod diff;
pub mod equiv;
pub mod generate;
mod oracle;
pub mod prove;
pub mod refine;
pub mod verify;
pub mod witness;
