//! Pieces of text that several messages use.

use aleph_syntax::{Atom, Sources, Span, Term, Var};

/// The most variables that one message names.
pub(crate) const MAX_NAMED: usize = 6;

/// "`a`, `b` and `c`".
pub(crate) fn listed(variables: &[Var]) -> String {
    let mut names: Vec<_> = variables.iter().take(MAX_NAMED).map(|v| format!("`{v}`")).collect();
    if variables.len() > MAX_NAMED {
        names.push(format!("{} more", variables.len() - MAX_NAMED));
    }
    match names.split_last() {
        Some((last, others @ [_, ..])) => format!("{} and {last}", others.join(", ")),
        _ => names.concat(),
    }
}

/// The atom that leads a body, or that ends one which starts with the unit, as an infix does.
/// A variable there makes the relation a parameter, with no name.
pub(crate) fn name_of(body: &Term) -> Option<Atom> {
    let mut term = match body.stored_items()? {
        [first, .., last] if *first == Term::UNIT => last,
        items => items.first()?,
    };
    for _ in 0..MAX_NAME_DEPTH {
        term = term.stored_items().and_then(<[Term]>::first).unwrap_or(term);
    }
    term.as_atom()
}

/// How many brackets may open before a name, as in `((< a) b) ()`.
const MAX_NAME_DEPTH: usize = 4;

/// A name as its author wrote it, give or take tildes.
pub(crate) fn shown(name: Atom) -> String {
    match name.scope() {
        0 => Term::from(name).to_string(),
        _ => format!("~{}", name.name()),
    }
}

/// Where a variable is first written within a span, or else the whole span.
pub(crate) fn place_of(sources: &Sources, var: Var, within: Span) -> Span {
    sources.occurrences(var, within).first().copied().unwrap_or(within)
}
