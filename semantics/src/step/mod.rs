//! The fast step checker: the twin of [`crate::reference`], and tested against it.
//!
//! Start at [`checker`], which takes one [`action::Step`] at a time through [`fast_rules`].

pub(crate) mod action;
pub(crate) mod bindings;
pub(crate) mod checker;
pub(crate) mod context;
pub(crate) mod entry;
pub(crate) mod files;
pub(crate) mod firings;
pub(crate) mod legal;
pub(crate) mod marked;
pub(crate) mod notation;
pub(crate) mod primitive;
pub(crate) mod refusal;
pub(crate) mod state;
pub(crate) mod tables;

mod fast_rules;
mod free_list;
mod halting;
mod positions;
mod prepared;
mod unify;
