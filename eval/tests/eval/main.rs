//! The evaluator, through its public interface.

mod depth;
mod files;
mod limits;
mod numbers;
mod observer;
mod parallel;
mod rules;
mod stalls;
mod support;
