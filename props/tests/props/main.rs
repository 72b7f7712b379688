//! The tests of `aleph-props`.

mod campaign;
mod corruption;
mod diff;
mod equiv;
mod generate;
mod narrowing;
mod planted;
mod prove;
mod refine;
mod search;
mod stress;
mod theorems;
mod typing;
mod verdicts;
mod verify;
