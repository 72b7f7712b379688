//! What inference has found, in the form that users get.

pub(crate) mod changes;
pub(crate) mod deduction;
pub(crate) mod instances;
pub(crate) mod isotype;
pub(crate) mod term_type;
pub(crate) mod typing;
pub(crate) mod untyped;
