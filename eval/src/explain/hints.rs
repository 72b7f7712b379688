//! Guesses at the slip behind a stall.

use aleph_syntax::{Atom, Definition, Origin, Program, Term};
use rustc_hash::FxHashSet;

use super::nearest::fits;
use super::{body, quoted};
use crate::{Reason, Stall};

pub(super) fn for_stall(stall: &Stall, program: &Program) -> Vec<String> {
    let halting: Vec<&Term> = program
        .running()
        .filter_map(|(_, definition)| Some(&definition.as_halting()?.pattern))
        .collect();
    let is_halting = |term: &Term| halting.iter().any(|pattern| fits(pattern, term));
    let mut hints = Vec::new();
    if stall.reason == Reason::NotHalting {
        let about_name = name(&stall.term).and_then(|name| {
            misspelt(name, &halting, program).or_else(|| miscounted(name, &stall.term, &halting))
        });
        let midway = || {
            is_midway(&stall.term, program).then(|| {
            "a rule matches it, but a run can start only from a halting term; `!` declares one".to_owned()
        })
        };
        hints.extend(midway().or(about_name));
    }
    // A query that could not even start, but could from the other end.
    if let Some(start) = stall.start.as_ref().filter(|_| stall.reason == Reason::NotHalting)
        && stall.chain.calls.is_empty()
        && *start == stall.term
        && let Some(other) = mirrored(start).filter(|other| is_halting(other))
    {
        let sign = if start.stored_items().and_then(<[Term]>::first) == Some(&Term::UNIT) {
            '>'
        } else {
            '<'
        };
        hints = vec![format!(
            "these values fit the other side, {}: swap the sides and use `{sign}` to run it that way",
            body(&other)
        )];
    }
    hints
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

/// The same arguments on the relation's other side.
fn mirrored(term: &Term) -> Option<Term> {
    let (infix, arguments, is_left) = call(term)?;
    let (first, last) = if is_left { (&Term::UNIT, infix) } else { (infix, &Term::UNIT) };
    Some(Term::composite([first].into_iter().chain(arguments).chain([last]).cloned()))
}

/// The atom that a body is known by.
fn name(term: &Term) -> Option<Atom> {
    let mut name = call(term).map_or(term, |(infix, ..)| infix);
    while let Some([first, ..]) = name.stored_items() {
        name = first;
    }
    name.as_atom()
}

fn misspelt(name: Atom, halting: &[&Term], program: &Program) -> Option<String> {
    let declared: FxHashSet<Atom> =
        halting.iter().filter_map(|pattern| self::name(pattern)).collect();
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
    let namesakes = || halting.iter().filter(|pattern| self::name(pattern) == Some(name));
    if namesakes().any(|pattern| shape(pattern) == shape(term)) {
        return None;
    }
    let mut seen = FxHashSet::default();
    let forms: Vec<_> = namesakes()
        .filter(|pattern| seen.insert(shape(pattern)))
        .take(4)
        .map(|form| body(form))
        .collect();
    Some(format!("{} halts in other forms: {}", quoted(&name.into()), forms.join(", ")))
}

fn is_midway(term: &Term, program: &Program) -> bool {
    let mut sides =
        program.running().filter_map(|(_, definition)| definition.as_rule()?.sequential());
    sides.any(|(left, right)| fits(left, term) || fits(right, term))
}

fn is_in_parties(wanted: Atom, program: &Program) -> bool {
    program.running().any(|(_, definition)| match definition {
        Definition::Rule(rule) if rule.origin == Origin::Written && rule.sequential().is_none() => {
            rule.inputs.iter().chain(&rule.outputs).any(|party| name(&party.body) == Some(wanted))
        }
        _ => false,
    })
}
