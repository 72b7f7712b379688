//! The isotypes of a program, as text and as JSON.

use aleph_checker::Checked;
use aleph_eval::Evaluator;
use aleph_props::witness;
use aleph_syntax::{Query, SourceKind, Sources, Span, infix_parts};
use aleph_typing::{Deduction, Isotype, Typing, Untyped};
use serde_json::{Value, json};

use super::Args;
use crate::console::Console;
use crate::exit::Outcome;

/// The most missing cases shown for one side, without `--all`.
const SHOWN_CASES: usize = 3;
/// The steps that one run may take in the search for a witness.
const WITNESS_STEPS: u64 = 2000;

/// The relations that the user asked about.
pub(super) struct Chosen<'a> {
    isotypes: Vec<&'a Isotype>,
    untyped: Vec<Untyped>,
}

/// An isotype, with a witness or none for each missing case of each side.
struct Row<'a> {
    isotype: &'a Isotype,
    witnesses: Vec<Vec<Option<Query>>>,
    explanation: Option<String>,
    derivation: Option<Vec<Deduction>>,
}

impl Chosen<'_> {
    pub(super) fn is_empty(&self) -> bool {
        self.relations().next().is_none()
    }

    /// The name and the first rule of each.
    pub(super) fn relations(&self) -> impl Iterator<Item = (&str, Span)> {
        let typed = self.isotypes.iter().map(|it| (&*it.name, it.span));
        typed.chain(self.untyped.iter().map(|it| (&*it.name, it.span)))
    }
}

pub(super) fn select<'a>(args: &Args, typing: &'a Typing, sources: &Sources) -> Chosen<'a> {
    let untyped = [typing.untyped(), &typing.unreached()].concat();
    let mut chosen = Chosen { isotypes: typing.isotypes().iter().collect(), untyped };
    if let Some(name) = args.expression.as_deref().map(str::trim) {
        chosen.untyped.retain(|relation| relation.name == name);
        return Chosen { isotypes: typing.named(name).collect(), ..chosen };
    }
    // `aleph types std` names a file that only imports.
    let has_own = chosen.relations().any(|(_, span)| sources.kind(span) == SourceKind::Given);
    let is_shown = |span: Span, is_local: bool| {
        args.all || (!is_local && (!has_own || sources.kind(span) != SourceKind::Library))
    };
    chosen.isotypes.retain(|isotype| is_shown(isotype.span, isotype.is_local));
    chosen.untyped.retain(|relation| is_shown(relation.span, relation.is_local));
    chosen
}

pub(super) fn show(
    args: &Args,
    checked: &Checked,
    typing: &Typing,
    chosen: &Chosen,
    console: &Console,
) -> Outcome<()> {
    let (evaluator, limits) = (Evaluator::new(checked), args.limits.generated(WITNESS_STEPS));
    let progress = console.progress("looking for stalls", Some(chosen.isotypes.len() as u64));
    let search = |isotype| witness::search(typing, isotype, &evaluator, &limits, args.tries);
    let rows = Vec::from_iter(chosen.isotypes.iter().map(|&isotype| {
        let witnesses = if args.brief { Vec::new() } else { search(isotype) };
        progress.inc(1);
        let (explanation, derivation) =
            args.explain.then(|| (typing.explain(isotype), typing.derivation(isotype))).unzip();
        Row { isotype, witnesses, explanation, derivation }
    }));
    progress.finish_and_clear();
    let sources = checked.program().sources();
    if console.json {
        console.report("aleph-types", 1, report(&rows, &chosen.untyped, typing, sources))
    } else {
        console.print(listing(&rows, &chosen.untyped, args, sources))
    }
}

/// All but the `::` statements is a comment, so that they can be pasted into the program.
fn listing(rows: &[Row], untyped: &[Untyped], args: &Args, sources: &Sources) -> String {
    let (mut lines, mut defined) = (Vec::new(), std::collections::HashSet::new());
    for Row { isotype, witnesses, explanation, .. } in rows {
        lines.extend(isotype.definitions.iter().filter(|it| defined.insert(*it)).cloned());
        lines.push(isotype.to_string());
        for (index, (side, witnesses)) in isotype.sides.iter().zip(witnesses).enumerate() {
            let direction = direction(isotype, index);
            let mut cases: Vec<_> = side.missing.iter().zip(witnesses).collect();
            cases.sort_by_key(|(_, witness)| witness.is_none());
            let shown = if args.all { cases.len() } else { cases.len().min(SHOWN_CASES) };
            for (case, witness) in &cases[..shown] {
                lines.push(match witness {
                    Some(query) => format!("--   {direction}: stalls, witness confirmed: {query}"),
                    None => format!("--   {direction}: may stall"),
                });
                let (shape, place) =
                    (case.pattern.show().body().brief(), sources.locate(case.span));
                lines.push(format!("--     in the case  {shape}  {} ({place})", case.cause));
            }
            match cases.len() - shown {
                0 if shown == 0 => lines.push(format!("--   {direction}: no missing case")),
                0 => {}
                more => lines.push(format!("--   {direction}: {more} more; --all lists them")),
            }
        }
        let explained = explanation.iter().flat_map(|text| text.lines());
        lines.extend(explained.map(|line| format!("--   {line}")));
        lines.extend((!args.brief || args.explain).then(String::new));
    }
    for Untyped { name, span, reason, .. } in untyped {
        lines.push(format!("-- no isotype for `{name}` at {}: {reason}", sources.locate(*span)));
    }
    lines.push(format!("-- typed: {} of {}", rows.len(), rows.len() + untyped.len()));
    lines.join("\n")
}

fn direction(isotype: &Isotype, side: usize) -> String {
    match &isotype.sides[..] {
        [left, right] => {
            let is_turned = infix_parts(&right.ty, &left.ty).is_some();
            if (side == 0) != is_turned { "forward" } else { "backward" }.into()
        }
        sides => format!("from {}", sides[side].pattern.show().body().brief()),
    }
}

fn report(rows: &[Row], untyped: &[Untyped], typing: &Typing, sources: &Sources) -> Value {
    let isotype = |Row { isotype, witnesses, explanation, derivation }: &Row| {
        let sides = isotype.sides.iter().enumerate().map(|(index, side)| {
            let missing = witnesses.get(index).map(|witnesses| {
                let cases = side.missing.iter().zip(witnesses).map(|(case, witness)| {
                    json!({
                        "pattern": case.pattern,
                        "cause": case.cause.name(),
                        "location": sources.locate(case.span),
                        "witness": witness.as_ref().map(Query::to_string),
                    })
                });
                cases.collect::<Vec<_>>()
            });
            json!({ "type": side.ty, "sealed": side.is_sealed, "missing": missing })
        });
        json!({
            "name": isotype.name,
            "location": sources.locate(isotype.span),
            "signature": isotype.signature(),
            "constraints": isotype.constraints.iter().map(ToString::to_string).collect::<Vec<_>>(),
            "definitions": isotype.definitions,
            "annotated": isotype.is_annotated,
            "sides": sides.collect::<Vec<_>>(),
            "explanation": explanation,
            "derivation": derivation.as_ref().map(|trees| deductions(trees, sources)),
        })
    };
    let untyped = untyped.iter().map(|Untyped { name, span, why, reason, .. }| {
        json!({ "name": name, "location": sources.locate(*span), "why": why.name(), "reason": reason })
    });
    json!({
        "isotypes": rows.iter().map(isotype).collect::<Vec<_>>(),
        "untyped": untyped.collect::<Vec<_>>(),
        "errors": typing.errors().iter().map(|error| error.located(sources)).collect::<Vec<_>>(),
        "undecided": typing.is_undecided(),
    })
}

fn deductions(trees: &[Deduction], sources: &Sources) -> Vec<Value> {
    let node = |tree: &Deduction| {
        json!({
            "rule": tree.rule,
            "location": tree.span.map(|span| sources.locate(span)),
            "conclusion": tree.conclusion,
            "children": deductions(&tree.children, sources),
        })
    };
    trees.iter().map(node).collect()
}
