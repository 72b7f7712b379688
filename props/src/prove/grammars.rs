//! Hands a rule's types to the prover, as grammars.

use std::collections::BTreeSet;

use aleph_checker::smt::Isotypes;
use aleph_syntax::{DefId, Party, Program, Term, Var};
use aleph_typing::{Grammar, Nonterminal, Production, Typing};

/// None unless the whole program is well typed, as only then do runs keep to their types.
pub(super) fn of_rule(program: &Program, typing: &Typing, id: DefId) -> Option<Isotypes> {
    if !typing.errors().is_empty() || typing.is_undecided() {
        return None;
    }
    let rule = program.definition(id)?.as_rule()?;
    let sub_rules = rule.sub_rules.iter().map(|sub_rule| &sub_rule.party);
    let parties = rule.inputs.iter().chain(&rule.outputs).chain(sub_rules);
    let (mut isotypes, mut named) = (Isotypes::default(), 0);
    for var in parties.flat_map(Party::variables).collect::<BTreeSet<Var>>() {
        let Some(grammars) = typing.variable(id, var) else { continue };
        let starts = grammars.iter().map(|it| add(it, &mut named, &mut isotypes)).collect();
        isotypes.variables.insert(var, starts);
    }
    let mut owners = typing.isotypes().iter().filter(|it| it.rules.contains(&id)).peekable();
    isotypes.declared = owners.peek().is_some() && owners.all(|it| it.is_annotated);
    (!isotypes.variables.is_empty()).then_some(isotypes)
}

/// Returns the grammar's start. A set that the prover cannot describe is left to be any term.
fn add(grammar: &Grammar, named: &mut usize, isotypes: &mut Isotypes) -> Var {
    let first = std::mem::replace(named, *named + grammar.nonterminals());
    let name = |set: Nonterminal| Var::new(&format!("n{}", first + set.0));
    for set in (0..grammar.nonterminals()).map(Nonterminal) {
        let alternatives = grammar.productions(set).iter().map(|production| match production {
            Production::Literal(term) => Some(term.clone()),
            Production::Composite(sets) => {
                Some(Term::composite(sets.iter().map(|&it| name(it).into())))
            }
            _ => None,
        });
        isotypes.productions.extend(alternatives.collect::<Option<_>>().map(|it| (name(set), it)));
    }
    name(grammar.start())
}
