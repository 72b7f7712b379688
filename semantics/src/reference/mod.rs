//! The ℵ calculus, transcribed from Hannah Earley's *The ℵ Calculus* (2020) to be checked by eye.
//!
//! | read | beside the paper's |
//! | --- | --- |
//! | [`grammar`], [`bag`] | section "The Calculus": its BNF, terms, contexts and mediators |
//! | [`unification`] | listing "Summary of unification semantics" |
//! | [`transitions`] | listing "Summary of ℵ semantics", and (dup) from the text |
//! | [`side_conditions`], [`primitives`], [`ends`] | nothing: these are ours |
//! | [`premises`], [`import`] | nothing: the names of premises, the way in, and its limits |
//!
//! A [`Transition`] is a fact `S ↔ T`, and only the rules can make one. Each rule is a function
//! from its left side to that fact, or to the premises that fail. No rule is written in reverse:
//! to go from `T` back to `S`, name `S`, apply the rule, and turn the result round by [`symm`].
//! Whoever names `S` need not be trusted, since [`trans`] joins only states that are equal.
//!
//! Nothing here is written for speed. `docs/semantics.md` lists each difference from the paper.

mod bag;
mod ends;
mod grammar;
mod import;
mod premises;
mod primitives;
mod side_conditions;
mod transitions;
mod unification;

use aleph_syntax::Program;

pub(crate) use bag::Bag;
pub(crate) use ends::Written;
pub(crate) use grammar::*;
pub(crate) use import::{
    MAX_DEPTH, MAX_SIZE, Size, import_definition, import_party, import_written,
};
pub(crate) use premises::{Refused, Unmet};
pub(crate) use primitives::is_marked_throughout;
pub(crate) use side_conditions::Reading;
pub(crate) use transitions::{Transition, ext, refl, symm, trans};

/// The relation `↔` of one program.
pub(crate) struct Calculus<'a> {
    /// `P`
    program: Vec<Definition>,
    /// Whether (dup) is a rule.
    implicit_dup: bool,
    reading: Reading,
    read_file: ReadFile<'a>,
}

/// The outside world: from a path to the text of that file.
pub(crate) type ReadFile<'a> = Box<dyn Fn(&str) -> Result<String, Unmet> + 'a>;

impl<'a> Calculus<'a> {
    /// A definition that is past the limits is left out of `P`, which can only make `↔` smaller.
    pub(crate) fn new(program: &Program, reading: Reading, read_file: ReadFile<'a>) -> Self {
        let definitions = program.running().filter_map(|(_, it)| import_definition(it).ok());
        let implicit_dup = program.implicit_dup();
        Calculus { program: definitions.collect(), implicit_dup, reading, read_file }
    }
}
