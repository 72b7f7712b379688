//! Hands the declared isotypes to the prover, as grammars.

use aleph_checker::smt::Isotypes;
use aleph_syntax::{DefId, Program, Term, Var};
use aleph_typing::{Grammar, Nonterminal, Production, Typing};

pub(super) fn of_rule(program: &Program, typing: &Typing, id: DefId) -> Option<Isotypes> {
    let (left, right) = program.rule(id)?.sequential()?;
    let (mut isotypes, mut named) = (Isotypes::default(), 0);
    for grammar in typing.declared().iter().flatten() {
        for (side, head) in [left, right].into_iter().enumerate() {
            let fitting = grammar.matching(head);
            if !fitting.productions(fitting.start()).is_empty() {
                let start = add(grammar, &mut named, &mut isotypes);
                isotypes.sides[side].push(start);
            }
        }
    }
    isotypes.callers_checked =
        typing.errors().is_empty() && typing.untyped().is_empty() && !typing.is_undecided();
    (named > 0).then_some(isotypes)
}

/// Whether an isotype is declared for the rule, and this input of it belongs to none.
pub(super) fn rule_out(program: &Program, typing: &Typing, id: DefId, input: &Term) -> bool {
    of_rule(program, typing, id).is_some()
        && !typing.declared().iter().flatten().any(|grammar| grammar.contains(input))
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
