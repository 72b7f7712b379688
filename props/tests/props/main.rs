//! The tests of `aleph-props`.

mod prove;
mod typing;
