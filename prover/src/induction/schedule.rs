//! An order in which facts can be computed, and the variables that must be given for that.

use std::collections::BTreeSet;

use aleph_semantics::proof::{End, Fact, Term};

#[derive(Clone, Copy, Debug)]
pub(super) enum Action {
    /// This variable is an input.
    Choose(u32),
    /// The run at this position is computed from this end.
    Run(usize, End),
    /// The equation at this position is solved, or the difference tested.
    Compare(usize),
}

/// Runs go forward where they can. `known` gains every variable of the facts.
pub(super) fn schedule(facts: &[Fact], known: &mut BTreeSet<u32>) -> Vec<Action> {
    schedule_from(End::First, facts, known)
}

/// The same, where a run whose results are partly known has the rest of this end chosen.
pub(super) fn schedule_from(end: End, facts: &[Fact], known: &mut BTreeSet<u32>) -> Vec<Action> {
    let mut waiting =
        Vec::from_iter((0..facts.len()).filter(|&at| !matches!(facts[at], Fact::Sorted(..))));
    let mut actions = Vec::new();
    while !waiting.is_empty() {
        let is_known =
            |term: &Term| !term.any(&mut |it| matches!(it, Term::Var(var) if !known.contains(var)));
        let ready = |end: End| {
            waiting.iter().find_map(|&at| match &facts[at] {
                Fact::Equal(a, b) if is_known(a) || is_known(b) => Some((at, Action::Compare(at))),
                Fact::Differ(a, b) if is_known(a) && is_known(b) => Some((at, Action::Compare(at))),
                Fact::Runs(a, b) if is_known(end.ordered(a, b).0) => {
                    Some((at, Action::Run(at, end)))
                }
                _ => None,
            })
        };
        if let Some((at, action)) = ready(End::First).or_else(|| ready(End::Last)) {
            known.extend(facts[at].variables());
            waiting.retain(|&it| it != at);
            actions.push(action);
            continue;
        }
        let mut runs = waiting.iter().map(|&at| &facts[at]).filter(|_| end == End::Last);
        if let Some(Fact::Runs(_, last)) =
            runs.find(|it| results(it).iter().any(|var| known.contains(var)))
        {
            let chosen = last.variables().into_iter().filter(|&var| known.insert(var));
            actions.extend(chosen.map(Action::Choose));
            continue;
        }
        let results = BTreeSet::from_iter(waiting.iter().flat_map(|&at| results(&facts[at])));
        let needs = |&at: &usize| match &facts[at] {
            Fact::Runs(first, _) => first.variables(),
            fact => fact.variables(),
        };
        let awaited = |at: &&usize| {
            needs(at).iter().filter(|it| !known.contains(it) && results.contains(it)).count()
        };
        let first = waiting.iter().min_by_key(awaited).expect("some fact is waiting");
        actions
            .extend(needs(first).into_iter().filter(|&var| known.insert(var)).map(Action::Choose));
    }
    actions
}

/// The variables that a run gives, and does not take.
pub(super) fn results(fact: &Fact) -> Vec<u32> {
    let Fact::Runs(first, last) = fact else { return Vec::new() };
    let taken = first.variables();
    last.variables().into_iter().filter(|var| !taken.contains(var)).collect()
}
