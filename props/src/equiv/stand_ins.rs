//! Fresh atoms in the place of variables.
//!
//! No pattern mentions a stand-in, so only a variable matches it, and would match any value as
//! well. No rule of the tables asks that a match fail or that two terms differ. So a derivation
//! stays one when values replace its stand-ins, unless a primitive has looked at them.

use aleph_syntax::{Atom, Context, Definition, Primitive, Program, Term, Var};
use rustc_hash::FxHashSet;

pub(super) struct StandIns(pub(super) Vec<(Var, Atom)>);

impl StandIns {
    pub(super) fn new(program: &Program, terms: [&Term; 2]) -> StandIns {
        let mut variables = terms.map(Term::variables).concat();
        variables.sort_unstable();
        variables.dedup();
        if variables.is_empty() {
            return StandIns(Vec::new());
        }
        let mut taken = atoms(program.definitions().iter().flat_map(patterns).chain(terms));
        let stand_in = |variable: Var| {
            let mut name = format!("?{variable}");
            while !taken.insert(Atom::new(&name)) {
                name.insert(0, '?');
            }
            (variable, Atom::new(&name))
        };
        StandIns(variables.into_iter().map(stand_in).collect())
    }

    pub(super) fn put_into(&self, term: &Term) -> Term {
        term.substitute(|variable| {
            let at = self.0.binary_search_by_key(&variable, |pair| pair.0).ok()?;
            Some(self.0[at].1.into())
        })
    }

    /// Whether a primitive that handles these terms might act otherwise on other values. `Dup`
    /// copies any value, and asks only that equal ones be equal.
    pub(super) fn are_seen_by<'a>(
        &self,
        primitive: Option<&Primitive>,
        terms: impl IntoIterator<Item = &'a Term>,
    ) -> bool {
        if self.0.is_empty() || matches!(primitive, None | Some(Primitive::Dup)) {
            return false;
        }
        let atoms = atoms(terms);
        self.0.iter().any(|(_, stand_in)| atoms.contains(stand_in))
    }
}

fn patterns(definition: &Definition) -> Vec<&Term> {
    let rule = match definition {
        Definition::Halting(halting) => return vec![&halting.pattern],
        Definition::Rule(rule) => rule,
    };
    let mut patterns = Vec::new();
    for party in rule.parties() {
        patterns.push(&party.body);
        if let Context::Pattern(context) = &party.context {
            patterns.push(context);
        }
    }
    patterns
}

fn atoms<'a>(terms: impl IntoIterator<Item = &'a Term>) -> FxHashSet<Atom> {
    let mut pending: Vec<_> = terms.into_iter().collect();
    let (mut atoms, mut opened) = (FxHashSet::default(), FxHashSet::default());
    while let Some(term) = pending.pop() {
        atoms.extend(term.as_atom());
        pending.extend(term.stored_items().filter(|it| opened.insert(it.as_ptr())).unwrap_or(&[]));
    }
    atoms
}
