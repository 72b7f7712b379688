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
        let mut relations: BTreeMap<(String, Option<Span>), (Span, [Vec<String>; 2])> =
            BTreeMap::new();
        for (which, typing) in [self, other].into_iter().enumerate() {
            let typed =
                typing.isotypes().iter().map(|it| (&it.name, it.span, it.is_local, describe(it)));
            let untyped = typing.untyped().iter().map(|it| {
                (&it.name, it.span, it.is_local, vec![format!("-- no isotype: {}", it.reason)])
            });
            for (name, span, is_local, lines) in typed.chain(untyped) {
                let entry = relations.entry((name.clone(), is_local.then_some(span)));
                let (first, texts) = entry.or_insert((span, Default::default()));
                *first = span.min(*first);
                texts[which].extend(lines);
            }
        }
        let change =
            |((name, local), (span, [before, after])): ((_, Option<_>), (_, [Vec<String>; 2]))| {
                Change {
                    name,
                    span,
                    is_local: local.is_some(),
                    before: lacking(&before, &after),
                    after: lacking(&after, &before),
                }
            };
        let mut changes: Vec<Change> = relations.into_iter().map(change).collect();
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
