//! Static questions about alethe programs: ambiguity, plans, SMT and e-graphs.

pub mod equiv;
pub mod smt;
