//! Tells prose that starts like a claim from a claim with a slip in it.

use std::cell::OnceCell;

use rustc_hash::FxHashSet;

use crate::parse::lexer::is_operator;
use crate::{Program, Term};

/// What a text that does not parse as a claim is taken for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Likeness {
    Prose,
    /// It holds no relation, but it names one.
    Doubtful,
    /// It holds a relation.
    Claim,
}

pub(super) struct Judge<'a> {
    program: &'a Program,
    /// The names of the program's relations, which most programs never need.
    names: OnceCell<FxHashSet<&'static str>>,
}

impl<'a> Judge<'a> {
    pub(super) fn new(program: &'a Program) -> Judge<'a> {
        Judge { program, names: OnceCell::new() }
    }

    /// A relation has backticks, or `=`, or an operator that the program defines, or one of its
    /// names in quotes that stand for backticks.
    pub(super) fn likeness(&self, text: &str) -> Likeness {
        let equations =
            [">=", "<=", "==", "=>"].iter().fold(text.to_owned(), |t, s| t.replace(s, ""));
        if equations.contains(['`', '=']) {
            return Likeness::Claim;
        }
        let names = self.names.get_or_init(|| relation_names(self.program));
        let mut likeness = Likeness::Prose;
        for word in text.split(|c: char| c.is_whitespace() || "().;:,[]".contains(c)) {
            let bare = word.trim_matches(['\'', '´', '‘', '’']);
            if names.contains(word) && !is_operator(word) {
                likeness = Likeness::Doubtful;
            } else if names.contains(bare) && !bare.is_empty() {
                return Likeness::Claim;
            }
        }
        likeness
    }
}

fn relation_names(program: &Program) -> FxHashSet<&'static str> {
    let rules = program.definitions().iter().filter_map(|definition| definition.as_rule());
    let bodies = rules.flat_map(|rule| &rule.inputs).map(|party| &party.body);
    let name = |body: &Term| {
        std::iter::successors(Some(body), |term| term.stored_items()?.first()).last()?.as_atom()
    };
    bodies.filter_map(name).filter(|atom| atom.scope() == 0).map(|atom| atom.name()).collect()
}
