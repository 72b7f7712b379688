//! The evaluator, through its public interface.

mod depth;
mod exclusive;
mod files;
mod limits;
mod numbers;
mod observer;
mod parallel;
mod rules;
mod stalls;
mod support;
