//! The tests of `aleph-props`.

mod prove;
