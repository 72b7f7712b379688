//! Names for definitions and local scopes that stay the same when other definitions are added.

use std::collections::BTreeMap;

use aleph_semantics::proof;
use aleph_syntax::{Atom, DefId, Definition, Program, Term};
use serde::{Deserialize, Serialize};
use serde_json::Value;

/// How a local atom starts, before the number of its scope.
const LOCAL: &str = "#~";

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(super) struct RuleName {
    /// The definition, with no numbers of scopes.
    pub(super) text: String,
    /// How many earlier ones have that text.
    pub(super) repeat: usize,
}

pub(super) struct RuleNames {
    pub(super) rules: BTreeMap<DefId, RuleName>,
    /// A scope has the name of its first atom, and of the definition that holds that.
    pub(super) scopes: BTreeMap<u32, RuleName>,
}

impl RuleNames {
    pub(super) fn of(program: &Program) -> RuleNames {
        let (mut rules, mut scopes) = (BTreeMap::new(), BTreeMap::new());
        let mut repeats = BTreeMap::<String, usize>::new();
        let mut name = |text: String| {
            let repeat = repeats.entry(text.clone()).or_default();
            *repeat += 1;
            RuleName { text, repeat: *repeat - 1 }
        };
        for (id, definition) in program.numbered() {
            let text = without_scopes(&definition.to_string());
            let bodies = match definition {
                Definition::Rule(rule) => rule.parties().map(|party| &party.body).collect(),
                Definition::Halting(halting) => vec![&halting.pattern],
            };
            let atoms = bodies.into_iter().flat_map(Term::parts).filter_map(Term::as_atom);
            let own = name(text.clone());
            for atom in atoms.filter(|atom| atom.scope() != 0) {
                scopes
                    .entry(atom.scope())
                    .or_insert_with(|| name(format!("{} in {text}", atom.name())));
            }
            rules.insert(id, own);
        }
        RuleNames { rules, scopes }
    }
}

fn without_scopes(text: &str) -> String {
    let pieces = text.split(LOCAL).enumerate();
    let bare = pieces.map(|(at, it)| it.trim_start_matches(|c: char| at > 0 && c.is_ascii_digit()));
    Vec::from_iter(bare).join(LOCAL)
}

/// Gives each local atom another scope, in each string that is a term of a proof.
pub(super) fn rescope(json: &mut Value, scope: &mut impl FnMut(u32) -> Option<u32>) -> Option<()> {
    fn within(
        term: &proof::Term,
        scope: &mut impl FnMut(u32) -> Option<u32>,
    ) -> Option<proof::Term> {
        Some(match term {
            proof::Term::Atom(atom) if atom.scope() != 0 => {
                proof::Term::Atom(Atom::scoped(scope(atom.scope())?, atom.name()))
            }
            proof::Term::Composite(items) => proof::Term::Composite(
                items.iter().map(|item| within(item, scope)).collect::<Option<_>>()?,
            ),
            _ => term.clone(),
        })
    }
    match json {
        Value::Array(items) => items.iter_mut().try_for_each(|item| rescope(item, scope)),
        Value::Object(fields) => fields.values_mut().try_for_each(|item| rescope(item, scope)),
        Value::String(text) if text.contains(LOCAL) => {
            if let Some(term) = text.parse::<Term>().ok().and_then(|it| it.try_into().ok()) {
                *text = Term::from(within(&term, scope)?).to_string();
            }
            Some(())
        }
        _ => Some(()),
    }
}
