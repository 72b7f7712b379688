//! Isotypes as grammars, which is all that the proofs know about types.

use std::collections::BTreeMap;

use aleph_syntax::{Term, Var};

use super::script::{Script, all, any};

/// A grammar is unfolded this far. Below that any term is admitted, which can only lose a proof.
const DEPTH: usize = 5;
const MAX_ALTERNATIVES: usize = 400;

/// The inputs that `::` statements declare for one rule.
///
/// A nonterminal is a variable. One that has no production stands for any term.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Isotypes {
    /// For each nonterminal, patterns whose variables are nonterminals.
    pub productions: BTreeMap<Var, Vec<Term>>,
    /// For the left side and the right, nonterminals that between them derive its well-typed
    /// bodies. With none, every body is.
    pub sides: [Vec<Var>; 2],
    /// Whether the rules that call this one are known to keep to its isotype.
    pub callers_checked: bool,
}

impl Isotypes {
    /// A formula that holds if a body of this side is well typed.
    pub(super) fn admit(&self, side: usize, body: &Term, script: &mut Script) -> String {
        if self.sides[side].is_empty() {
            return "true".into();
        }
        let mut room = MAX_ALTERNATIVES;
        any(self.sides[side].iter().map(|&of| self.derives(of, body, DEPTH, &mut room, script)))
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
