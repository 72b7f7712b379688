//! Two tokens in one place of a mediator, and statements that they are equal.

use std::collections::BTreeSet;

use aleph_semantics::proof::{Fact, Mediator, Run, Statement, Substitution, Term, Theory, World};

/// A place, an older token in it, and a newer one.
pub(super) type Rivals = (u32, [Term; 2]);

/// Each token that the last run has given for the first time, with each older one in its place.
/// A run that gives none may have made tokens one, and then any two in a place are rivals.
pub(super) fn rivals(world: &World) -> Vec<Rivals> {
    let Some(((_, newest), before)) = world.runs().split_last() else { return Vec::new() };
    let older = Vec::from_iter(before.iter().flat_map(|it| &it.1).chain([world.start()]));
    let mut found = Vec::new();
    for (&place, token) in newest.iter().flatten() {
        let others = BTreeSet::from_iter(older.iter().filter_map(|tokens| tokens.get(&place)));
        if !others.contains(token) {
            found.extend(others.into_iter().map(|other| (place, [other.clone(), token.clone()])));
        }
    }
    if found.is_empty() {
        let tokens = BTreeSet::from_iter(older.into_iter().flatten());
        for (at, &(&place, one)) in tokens.iter().enumerate() {
            let others = tokens.iter().skip(at + 1).take_while(|it| *it.0 == place);
            found.extend(others.map(|other| (place, [one.clone(), other.1.clone()])));
        }
    }
    found
}

/// That these runs make the two equal. Each token becomes a variable, unless no firing changes it.
pub(super) fn equation(
    (theory, mediator): (&Theory, &Mediator),
    runs: &[Run],
    (place, pair): &Rivals,
) -> Statement {
    let mut seen = Vec::<(Option<u32>, Term)>::new();
    let mut variable = |key| {
        let at = seen.iter().position(|it| *it == key).unwrap_or(seen.len());
        seen.extend((at == seen.len()).then_some(key));
        Term::Var(at as u32)
    };
    let mut general = |place: u32, token: &Term| match mediator.is_fixed(place) {
        true => token.map(&mut |var| variable((None, Term::Var(var)))),
        false => variable((Some(place), token.clone())),
    };
    let mut premises = Vec::new();
    for (call, ends) in runs {
        let ends = ends.each_ref().map(|tokens| {
            tokens.iter().map(|(&place, token)| (place, general(place, token))).collect()
        });
        let fact = mediator.fact(theory, &(*call, ends));
        premises.extend(fact.filter(|it| !premises.contains(it)));
    }
    let conclusions = vec![Fact::Equal(general(*place, &pair[0]), general(*place, &pair[1]))];
    Statement { universals: seen.len() as u32, premises, conclusions }
}

/// Values for which the premises of an equation are known, and its conclusion is not.
pub(super) fn instance(equation: &Statement, known: &[Fact]) -> Option<Vec<Term>> {
    fn extend(
        of: &Statement,
        at: usize,
        known: &[Fact],
        so_far: Substitution,
    ) -> Option<Vec<Term>> {
        let Some(Fact::Runs(first, last)) = of.premises.get(at) else {
            let is_idle = |var| of.conclusions.iter().all(|it| !it.variables().contains(&var));
            let value =
                |var| so_far.get(&var).cloned().or(is_idle(var).then(|| Term::composite([])));
            let values = (0..of.universals).map(value);
            let values = values.collect::<Option<Vec<_>>>()?;
            let is_news = |it: &Fact| !matches!(it.with(&values), Fact::Equal(a, b) if a == b);
            return of.conclusions.iter().any(is_news).then_some(values);
        };
        known.iter().find_map(|fact| {
            let Fact::Runs(from, to) = fact else { return None };
            let mut values = first.overlaps(from).then(|| so_far.clone())?;
            let fits = first.matches(from, &mut values) && last.matches(to, &mut values);
            extend(of, at + 1, known, Some(values).filter(|_| fits)?)
        })
    }
    extend(equation, 0, known, Substitution::new())
}
