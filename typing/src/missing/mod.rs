//! Missing cases: the well-typed terms from which a run may stall.

pub(crate) mod cases;
pub(crate) mod cause;
mod coverage;
pub(crate) mod foreign_garbage;
pub(crate) mod paths;
mod route;
pub(crate) mod start;
mod undeclared;
