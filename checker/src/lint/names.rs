//! What relations are called, and what a name that no rule has might have meant.

use aleph_syntax::{Atom, Diagnostic, Program, Span, Term};
use rustc_hash::FxHashSet;

use crate::pattern::Pattern;
use crate::wording::{name_of, shown};

/// What the sides of a program's rules look like from outside.
pub(super) struct Shapes(FxHashSet<(Atom, usize, bool)>);

impl Shapes {
    pub(super) fn of(sides: &[Pattern]) -> Shapes {
        Shapes(sides.iter().filter_map(|side| shape(&side.body)).collect())
    }

    /// Whether a composite within `body` may run as it is built, so that the term which comes
    /// out need not look like `body`.
    pub(super) fn may_run_within(&self, body: &Term) -> bool {
        let mut within =
            body.parts().skip(1).filter(|it| matches!(it.stored_items(), Some([_, ..])));
        within.any(|term| shape(term).is_none_or(|shape| self.0.contains(&shape)))
    }
}

fn shape(body: &Term) -> Option<(Atom, usize, bool)> {
    let items = body.stored_items()?;
    Some((name_of(body)?, items.len(), items[0].as_atom().is_some()))
}

/// The name and place of each side of a rule, nearest to the definition `position` first.
pub(super) fn defined(program: &Program, position: usize) -> Vec<(Atom, Span)> {
    let rules = program.running().filter_map(|(id, def)| Some((id.0 as usize, def.as_rule()?)));
    let mut rules: Vec<_> = rules.collect();
    rules.sort_by_key(|(other, _)| other.abs_diff(position));
    let sides = rules.iter().flat_map(|(_, rule)| {
        rule.sides().filter_map(|party| Some((name_of(&party.body)?, rule.span)))
    });
    let mut sides: Vec<_> = sides.collect();
    sides.dedup();
    sides
}

/// Adds advice on a name that is not among those `defined`.
pub(super) fn advise(warning: Diagnostic, name: Atom, defined: &[(Atom, Span)]) -> Diagnostic {
    if let Some(&(other, span)) = defined.iter().find(|(other, _)| other.name() == name.name()) {
        let change = match (name.scope(), other.scope()) {
            (_, 0) => "drop the tildes",
            (used, meant) if used == 0 || meant < used => "add a tilde",
            _ => "drop a tilde",
        };
        return warning
            .at(span, format!("this `{}` belongs to another scope", shown(other)))
            .help(format!("each tilde reaches one scope further out; to mean that one, {change}"));
    }
    let typed = name.name().to_lowercase();
    let allowed = typed.chars().count() / 3;
    let in_reach = defined.iter().filter(|(other, _)| {
        [0, name.scope()].contains(&other.scope())
            && other.name().len().abs_diff(typed.len()) <= 4 * allowed
            && typed.len() <= MAX_COMPARED_BYTES
    });
    let distances = in_reach
        .map(|&(other, _)| (strsim::osa_distance(&typed, &other.name().to_lowercase()), other));
    let near = distances.filter(|&(distance, _)| distance <= allowed);
    match near.min_by_key(|&(distance, _)| distance) {
        Some((_, other)) => warning.help(format!("did you mean `{}`?", shown(other))),
        None => warning,
    }
}

/// Edit distance takes quadratic time.
pub(super) const MAX_COMPARED_BYTES: usize = 100;
