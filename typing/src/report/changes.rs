//! The relations on which two configurations differ.

use std::collections::BTreeMap;

use aleph_syntax::Span;

use crate::graph::shape::blank;
use crate::report::isotype::Isotype;
use crate::report::typing::Typing;

/// A relation, with all its overloads, that two configurations type differently.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Change {
    /// As [`Isotype::name`].
    pub name: String,
    /// Its first rule.
    pub span: Span,
    /// As [`Isotype::is_local`].
    pub is_local: bool,
    /// The lines that only the first configuration has for it: `::` statements, and comments that
    /// say how many cases a side is missing, or why there is no isotype.
    pub before: Vec<String>,
    /// Those that only the second has.
    pub after: Vec<String>,
}

impl Typing {
    /// What is different in another typing of the same program, in the order of the program.
    pub fn changes(&self, other: &Typing) -> Vec<Change> {
        // Local relations of one name are told apart by their places.
        let mut changes: BTreeMap<(String, Option<Span>), Change> = BTreeMap::new();
        for (which, typing) in [self, other].into_iter().enumerate() {
            let typed =
                typing.isotypes().iter().map(|it| (&it.name, it.span, it.is_local, describe(it)));
            let untyped = typing.untyped().iter().map(|it| {
                (&it.name, it.span, it.is_local, vec![format!("-- no isotype: {}", it.reason)])
            });
            for (name, span, is_local, lines) in typed.chain(untyped) {
                let new =
                    Change { name: name.clone(), span, is_local, before: vec![], after: vec![] };
                let change = changes.entry((name.clone(), is_local.then_some(span))).or_insert(new);
                change.span = span.min(change.span);
                if which == 0 { &mut change.before } else { &mut change.after }.extend(lines);
            }
        }
        let differing = |it: Change| Change {
            before: lacking(&it.before, &it.after),
            after: lacking(&it.after, &it.before),
            ..it
        };
        let mut changes: Vec<Change> = changes.into_values().map(differing).collect();
        changes.retain(|change| !change.before.is_empty() || !change.after.is_empty());
        changes.sort_by_key(|change| change.span);
        changes
    }
}

fn describe(isotype: &Isotype) -> Vec<String> {
    let verdicts = isotype.sides.iter().map(|side| {
        let shape = blank(&side.pattern);
        format!("-- missing cases from {}: {}", shape.show().body().brief(), side.missing.len())
    });
    isotype.definitions.iter().cloned().chain([isotype.to_string()]).chain(verdicts).collect()
}

/// The lines that are left when each of `others` has cancelled one like it.
fn lacking(lines: &[String], others: &[String]) -> Vec<String> {
    let mut left = lines.to_vec();
    for other in others {
        if let Some(at) = left.iter().position(|line| line == other) {
            left.remove(at);
        }
    }
    left
}
