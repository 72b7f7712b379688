//! Holding `::` statements to the rules, as `aleph types` does. Inputs are drawn from wider types,
//! which a false annotation does not stop.

use aleph_checker::Checked;
use aleph_checker::smt::Reach;
use aleph_syntax::{Annotation, DefId, Diagnostic, Span};
use aleph_typing::{Isotype, Typing};

use super::{Failure, Row, Verifier};

/// The type errors that only a `::` statement can cause. Others count if they point into one.
const CODES: [&str; 4] = ["annotation", "class", "type-declaration", "unknown-type"];

pub(super) struct Annotations<'a> {
    checked: &'a Checked,
    /// None if there is no `::` statement.
    typing: Option<Typing>,
}

impl<'a> Annotations<'a> {
    pub(super) fn check(checked: &'a Checked) -> Annotations<'a> {
        let has_any = !checked.program().annotations().is_empty();
        let typing = has_any.then(|| aleph_typing::infer(checked, &Default::default()));
        Annotations { checked, typing }
    }

    /// The errors; with `--only`, those in the chosen rows' annotations or in the rules that they reach.
    pub(super) fn failures(
        &self,
        settings: &Verifier,
        rows: &[Row],
        reach: &Reach,
    ) -> Vec<Failure> {
        let program = self.checked.program();
        let rules = (0..).map(DefId).zip(program.definitions());
        let reached = rules.filter(|(id, _)| reach.contains(*id)).map(|(_, it)| it.span());
        let chosen = program.annotations().iter().filter_map(|annotation| {
            let Annotation::Isotype { relation, .. } = annotation else { return None };
            let called = relation.left.name()?;
            rows.iter().any(|row| row.name == called.name()).then_some(relation.span)
        });
        let spans: Vec<Span> = reached.chain(chosen).collect();
        let is_own = |span: &Span| program.sources().is_users(*span);
        let own: Vec<Span> = program.annotations().iter().flat_map(parts).filter(is_own).collect();
        let is_wanted = |error: &&Diagnostic| {
            let points_into = |spans: &[Span]| {
                error.labels.iter().any(|label| spans.iter().any(|span| span.contains(label.0)))
            };
            // A limit leaves an annotation unchecked, not false.
            (CODES.contains(&error.code) || error.code != "limit" && points_into(&own))
                && (settings.only.is_empty() || points_into(&spans))
        };
        let errors = self.typing.iter().flat_map(Typing::errors).filter(is_wanted);
        errors
            .map(|it| Failure::new(program, it, Vec::new(), settings.command_for("types")))
            .collect()
    }

    /// Whether an error elsewhere, or a limit, kept this relation's annotation from being checked.
    pub(super) fn left_unchecked(&self, isotype: &Isotype) -> bool {
        let is_typed = |typing: &Typing| typing.isotypes().iter().any(|it| it.span == isotype.span);
        isotype.is_annotated && !self.typing.as_ref().is_some_and(is_typed)
    }
}

fn parts(annotation: &Annotation) -> Vec<Span> {
    match annotation {
        Annotation::Isotype { relation, constraints } => {
            [relation].into_iter().chain(constraints).map(|it| it.span).collect()
        }
        Annotation::Class(relation) => vec![relation.span],
        Annotation::Type { span, .. } => vec![*span],
        _ => Vec::new(),
    }
}
