//! What the rules read and write: the program's regions and units, and one inference in progress.
//!
//! All of it is bookkeeping. Nothing here decides a type.

mod annotations;
pub(crate) mod call;
pub(crate) mod engine;
mod for_rule_authors;
pub(crate) mod inference;
pub(crate) mod region;
pub(crate) mod settings;
pub(crate) mod solution;
pub(crate) mod type_errors;
mod typed_rule;
