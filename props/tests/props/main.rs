//! The tests of `aleph-props`.

mod corruption;
mod prove;
mod refine;
mod typing;
