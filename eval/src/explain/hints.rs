//! Guesses at the slip behind a stall.

use aleph_syntax::{Atom, Origin, Program, Rule, Term};
use rustc_hash::FxHashSet;

use super::nearest::a_rule_fits;
use super::{body, quoted};
use crate::{Reason, Stall};

pub(super) fn for_stall(stall: &Stall, program: &Program) -> Option<String> {
    let term = &stall.term;
    let hint = wrong_way(stall, program);
    if hint.is_some() || stall.reason != Reason::NotHalting {
        return hint;
    }
    if a_rule_fits(program, term) {
        return Some(
            "a rule matches it, but a run starts only from a halting term; `!` declares one".into(),
        );
    }
    let halting = program.running().filter_map(|(_, definition)| definition.as_halting());
    let (name, halting): (_, Vec<_>) =
        (term.name()?, halting.map(|found| &found.pattern).collect());
    misspelt(name, &halting, program).or_else(|| miscounted(name, term, &halting))
}

/// For a query that no rule matches, though one would with its values on the other side.
fn wrong_way(stall: &Stall, program: &Program) -> Option<String> {
    let (infix, arguments, is_left) = call(&stall.term)?;
    let is_query = stall.chain.calls.is_empty() && stall.start.as_ref() == Some(&stall.term);
    let (first, last) = if is_left { (&Term::UNIT, infix) } else { (infix, &Term::UNIT) };
    let mirrored = Term::composite([first].into_iter().chain(arguments).chain([last]).cloned());
    if !is_query || a_rule_fits(program, &stall.term) || !a_rule_fits(program, &mirrored) {
        return None;
    }
    let values = Term::composite(arguments.iter().cloned());
    let (values, infix) = (values.show().body().hashed().brief(), infix.show().body().brief());
    Some(if is_left {
        format!("these values fit the right side; to run backward, write < … `{infix}` {values}")
    } else {
        format!("these values fit the left side; to run forward, write > {values} `{infix}` …")
    })
}

/// A relation's call, as its infix, its arguments, and whether they are its left side.
fn call(term: &Term) -> Option<(&Term, &[Term], bool)> {
    match term.stored_items()? {
        [infix, arguments @ .., end] if *end == Term::UNIT && *infix != Term::UNIT => {
            Some((infix, arguments, true))
        }
        [start, arguments @ .., infix] if *start == Term::UNIT => Some((infix, arguments, false)),
        _ => None,
    }
}

fn misspelt(name: Atom, halting: &[&Term], program: &Program) -> Option<String> {
    let declared: FxHashSet<Atom> = halting.iter().filter_map(|pattern| pattern.name()).collect();
    if declared.contains(&name) {
        return None;
    }
    let written = name.name().to_lowercase();
    let similar = declared.into_iter().filter_map(|known| {
        let distance = strsim::damerau_levenshtein(&written, &known.name().to_lowercase());
        let near =
            distance <= written.chars().count().div_ceil(3) && distance < written.chars().count();
        let visible = known.scope() == 0 || distance == 0;
        (near && visible).then_some((distance, known.scope() != 0, known))
    });
    let shown = quoted(&name.into());
    Some(match similar.min() {
        Some((_, false, known)) => format!("nothing is called {shown}; did you mean `{known}`?"),
        Some((_, true, known)) => {
            format!("nothing is called {shown} here; `{known}` is local to a definition")
        }
        None if is_in_parties(name, program) => {
            format!("{shown} is used by rules with several parties, which `aleph explore` runs")
        }
        None => {
            format!("nothing is called {shown}; a relation needs a rule, and a value needs `data`")
        }
    })
}

/// For a name that is declared, but never with this many items.
fn miscounted(name: Atom, term: &Term, halting: &[&Term]) -> Option<String> {
    let shape = |term: &Term| {
        let infix = call(term)
            .map(|(infix, _, is_left)| (infix.stored_items().map(<[Term]>::len), is_left));
        (term.stored_items().map(<[Term]>::len), infix)
    };
    let namesakes = || halting.iter().filter(|pattern| pattern.name() == Some(name));
    if namesakes().any(|pattern| shape(pattern) == shape(term)) {
        return None;
    }
    let mut seen = FxHashSet::default();
    let distinct = namesakes().filter(|pattern| seen.insert(shape(pattern)));
    let forms: Vec<_> = distinct.take(4).map(|form| body(form)).collect();
    Some(format!("{} halts in other forms: {}", quoted(&name.into()), forms.join(", ")))
}

fn is_in_parties(wanted: Atom, program: &Program) -> bool {
    let rules = program.running().filter_map(|(_, definition)| definition.as_rule());
    let concurrent = rules.filter(|it| it.origin == Origin::Written && it.sequential().is_none());
    concurrent.flat_map(Rule::sides).any(|party| party.body.name() == Some(wanted))
}
