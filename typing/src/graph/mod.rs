//! Types as a graph: constructors, nodes, merging, and the way from and to the terms that people write.

pub(crate) mod constructor;
pub(crate) mod grammar;
pub(crate) mod named_types;
pub(crate) mod printer;
pub(crate) mod shape;
pub(crate) mod store;
mod type_names;
pub(crate) mod unify;
pub(crate) mod written_type;
