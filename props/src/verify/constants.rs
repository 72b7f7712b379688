//! The constants that a counterexample may need where a type variable stands, beside numbers.

use aleph_checker::smt::Reach;
use aleph_syntax::{ClauseKind, DefId, Law, Primitive, Program, Term};
use aleph_typing::Typing;

use super::law_inputs::is_premise;

/// The most constants that are kept, and the most parts of one body in which they are sought.
const MAX_CONSTANTS: usize = 16;
const MAX_PARTS: usize = 200;

/// Those that a conclusion says are never met, the loose atoms, and those that may be compared.
pub(super) fn of_law(law: &Law, program: &Program, typing: &Typing) -> Vec<Term> {
    let mut found = Vec::new();
    for clause in &law.written {
        let denies = matches!(clause.kind, ClauseKind::Differ | ClauseKind::Stalls)
            && !is_premise(law, clause);
        let is_wanted = if denies { is_data } else { is_loose };
        gather([&clause.from, &clause.to], &|part| is_wanted(typing, part), &mut found);
    }
    let runs =
        Vec::from_iter(law.written.iter().filter(|it| it.is_run()).map(|it| it.from.clone()));
    let compared = compared(program, typing, &[], &runs);
    gather(&compared, &|part| compared.contains(part), &mut found);
    found
}

/// The arguments that these rules and bodies may hand to `data.any.eq`. It takes two terms of any
/// two types, so neither tells the type of the other.
pub(super) fn compared(
    program: &Program,
    typing: &Typing,
    rules: &[DefId],
    bodies: &[Term],
) -> Vec<Term> {
    let all = || program.running().filter_map(|(id, it)| Some((id, it.as_rule()?)));
    let mut tests = all().filter(|it| it.1.primitive == Some(Primitive::Eq)).peekable();
    let (mut found, reach) =
        (Vec::new(), tests.peek().map(|_| Reach::from_roots(program, rules, bodies)));
    if let Some(reach) = reach.filter(|reach| tests.any(|it| reach.contains(it.0))) {
        let sub_rules = all().filter(|it| reach.contains(it.0)).flat_map(|it| &it.1.sub_rules);
        let calls = bodies.iter().chain(sub_rules.map(|it| &it.party.body));
        let is_result = |body: &&Term| body.stored_items().is_some_and(|it| it[0] == Term::UNIT);
        gather(calls.filter(|it| !is_result(it)), &|part| is_data(typing, part), &mut found);
    }
    found
}

fn gather<'a>(
    terms: impl IntoIterator<Item = &'a Term>,
    is_wanted: &dyn Fn(&Term) -> bool,
    found: &mut Vec<Term>,
) {
    for term in terms {
        let mut pending = vec![term];
        for _ in 0..MAX_PARTS {
            let Some(part) = pending.pop().filter(|_| found.len() < MAX_CONSTANTS) else { break };
            found.extend((is_wanted(part) && !found.contains(part)).then(|| part.clone()));
            let items = part.stored_items().unwrap_or_default();
            let names = items.first().and_then(Term::as_atom).into_iter().count();
            pending.extend(items[names..].iter().rev());
        }
    }
}

/// Whether it is a constant other than a number, a unit or the name of a relation.
fn is_data(typing: &Typing, part: &Term) -> bool {
    let is_relation = || part.name().is_none_or(|name| typing.named(name.name()).next().is_some());
    part.is_ground() && part.as_u64().is_none() && !is_relation()
}

/// Whether it is an atom of data that belongs to no named type.
pub(super) fn is_loose(typing: &Typing, part: &Term) -> bool {
    part.as_atom().is_some_and(|atom| !typing.is_of_a_named_type(atom)) && is_data(typing, part)
}
