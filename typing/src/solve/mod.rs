//! Runs the rules: which one next, and which relation first.

pub(crate) mod agenda;
mod declared_together;
mod implied_types;
mod matching_annotations;
pub(crate) mod order;
