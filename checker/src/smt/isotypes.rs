//! Isotypes as grammars, which is all that the proofs know about types.

use std::collections::BTreeMap;

use aleph_syntax::{Term, Var};

use super::script::{Renaming, Script, all, any};

/// A grammar is unfolded this far. Below that any term is admitted, which can only lose a proof.
const DEPTH: usize = 4;
const MAX_ALTERNATIVES: usize = 400;

/// The values that the variables of one rule take in well-typed runs.
///
/// A nonterminal is a variable. One that has no production stands for any term.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Isotypes {
    /// For each nonterminal, patterns whose variables are nonterminals.
    pub productions: BTreeMap<Var, Vec<Term>>,
    /// For each variable of the rule, nonterminals that between them derive all its values.
    pub variables: BTreeMap<Var, Vec<Var>>,
    /// Whether the author wrote the isotype down, so that a witness outside it is of no interest.
    /// Any other isotype is used only after the search for a witness has failed.
    pub declared: bool,
}

impl Isotypes {
    /// A formula that holds if the pattern's variables are well typed.
    pub(super) fn admit(&self, pattern: &Term, renaming: &Renaming, script: &mut Script) -> String {
        let typed = |var| Some((renaming.get(&var)?, self.variables.get(&var)?));
        all(pattern.variables().into_iter().filter_map(typed).map(|(term, nonterminals)| {
            let mut room = MAX_ALTERNATIVES;
            any(nonterminals.iter().map(|&of| self.derives(of, term, DEPTH, &mut room, script)))
        }))
    }

    fn derives(
        &self,
        nonterminal: Var,
        term: &Term,
        depth: usize,
        room: &mut usize,
        script: &mut Script,
    ) -> String {
        let alternatives = self.productions.get(&nonterminal);
        let Some(alternatives) = alternatives.filter(|it| depth > 0 && it.len() <= *room) else {
            return "true".into();
        };
        *room -= alternatives.len();
        any(alternatives.iter().map(|alternative| {
            let mut parts = Vec::new();
            let instance = alternative.substitute(|of| {
                parts.push((of, script.fresh()));
                parts.last().map(|(_, part)| part.clone())
            });
            let shape = script.equal(term, &instance);
            let parts =
                parts.iter().map(|(of, part)| self.derives(*of, part, depth - 1, room, script));
            all(parts.chain([shape]))
        }))
    }
}
