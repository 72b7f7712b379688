//! `aleph types`.

use aleph_checker::{Checked, Checker};
use aleph_eval::Evaluator;
use aleph_props::witness;
use aleph_syntax::{Query, SourceKind, Sources, Span, Term, infix_parts};
use aleph_typing::{Isotype, Options, Specialisation, Typing, Untyped};
use serde_json::{Value, json};

use crate::console::Console;
use crate::exit::{Exit, Outcome, Stop};
use crate::limits::LimitArgs;
use crate::loading::ProgramArgs;

/// The most missing cases shown for one side, without `--all`.
const SHOWN_CASES: usize = 3;
/// The steps that one run may take in the search for a witness.
const WITNESS_STEPS: u64 = 2000;

/// Infer isotypes, check `::` annotations and list missing cases
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  aleph types sort.al\n  \
    aleph types sort.al -e Reverse --explain\n  aleph types sort.al -e '(Map Not) [True] ()'")]
pub(crate) struct Args {
    #[command(flatten)]
    program: ProgramArgs,
    /// Show only the relation with this name, or the type of this term
    #[arg(short, long, value_name = "NAME|TERM", allow_hyphen_values = true)]
    expression: Option<String>,
    /// Show how each isotype arose, rule by rule
    #[arg(long)]
    explain: bool,
    /// Show local and built-in relations too, and every missing case
    #[arg(long)]
    all: bool,
    /// Leave out the missing cases
    #[arg(long)]
    brief: bool,
    /// What to do where two paths of one isotype share a rule
    #[arg(long, value_enum, value_name = "HOW", default_value = "scoped")]
    specialise: How,
    /// The most work to spend on inferring one relation
    #[arg(long, value_name = "N", default_value_t = Options::default().work, help_heading = "Limits")]
    max_work: u64,
    /// The most terms to try as a witness for one missing case
    #[arg(long, value_name = "N", default_value_t = 40, help_heading = "Limits")]
    tries: usize,
    #[command(flatten)]
    limits: LimitArgs,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum How {
    /// Open a scope for each continuation
    Scoped,
    /// Let the first continuation fix the rule's types
    Eager,
}

/// An isotype, with a witness or none for each missing case of each side.
struct Row<'a> {
    isotype: &'a Isotype,
    witnesses: Vec<Vec<Option<Query>>>,
    explanation: Option<String>,
}

pub(crate) fn run(args: Args, console: &Console) -> Outcome {
    let checked =
        args.program.check_with(console, Checker::new().allow_ambiguity(true).warnings(false))?;
    let mut options = Options::default();
    options.work = args.max_work;
    options.specialisation = match args.specialise {
        How::Scoped => Specialisation::Scoped,
        How::Eager => Specialisation::Eager,
    };
    let (typing, sources) = (aleph_typing::infer(&checked, &options), checked.program().sources());
    console.diagnostics(sources, typing.errors());
    let (isotypes, untyped) = select(&args, &typing, sources);
    match &args.expression {
        Some(term) if isotypes.is_empty() && untyped.is_empty() => {
            show_term(term, &typing, sources, console)?
        }
        _ => {
            let rows = examine(&args, &checked, &typing, &isotypes, console);
            if console.json {
                console.report("aleph-types", 1, report(&rows, &untyped, &typing, sources))?;
            } else {
                console.print(listing(&rows, &untyped, &args, sources))?;
            }
        }
    }
    if typing.is_undecided() {
        console.note("undecided: inference reached its work limit; --max-work raises it");
    }
    Ok(match typing.errors() {
        [] if typing.is_undecided() => Exit::Undecided,
        [] => Exit::Holds,
        _ => Exit::Finding,
    })
}

fn select<'a>(
    args: &Args,
    typing: &'a Typing,
    sources: &Sources,
) -> (Vec<&'a Isotype>, Vec<&'a Untyped>) {
    if let Some(name) = args.expression.as_deref().map(str::trim) {
        return (
            typing.named(name).collect(),
            typing.untyped().iter().filter(|relation| relation.name == name).collect(),
        );
    }
    let is_given = |span| sources.kind(span) == SourceKind::Given;
    // `aleph types std` names a file that only imports.
    let has_own = typing
        .isotypes()
        .iter()
        .map(|isotype| isotype.span)
        .chain(typing.untyped().iter().map(|relation| relation.span))
        .any(is_given);
    let is_shown = |span: Span, is_local: bool| {
        args.all || (!is_local && (!has_own || sources.kind(span) != SourceKind::Library))
    };
    (
        typing
            .isotypes()
            .iter()
            .filter(|isotype| is_shown(isotype.span, isotype.is_local))
            .collect(),
        typing
            .untyped()
            .iter()
            .filter(|relation| is_shown(relation.span, relation.is_local))
            .collect(),
    )
}

fn show_term(text: &str, typing: &Typing, sources: &Sources, console: &Console) -> Outcome<()> {
    let found = typing.type_of(text).map_err(|rejection| {
        let exit = match rejection.diagnostics.first().map(|error| error.code) {
            Some("limit") => Exit::Undecided,
            _ if Term::parse_body(text).is_err() && Query::parse(text).is_err() => Exit::Usage,
            _ => Exit::Finding,
        };
        Stop::Diagnostics(exit, rejection)
    })?;
    if !console.json {
        return console.print(found);
    }
    let errors: Vec<_> = typing.errors().iter().map(|error| error.located(sources)).collect();
    let body = json!({ "term": text, "types": found.types, "definitions": found.definitions, "errors": errors });
    console.report("aleph-term-type", 1, body)
}

fn examine<'a>(
    args: &Args,
    checked: &Checked,
    typing: &Typing,
    isotypes: &[&'a Isotype],
    console: &Console,
) -> Vec<Row<'a>> {
    let (evaluator, limits) = (Evaluator::new(checked), args.limits.generated(WITNESS_STEPS));
    let progress = console.progress("looking for stalls", Some(isotypes.len() as u64));
    let row = |&isotype: &&'a Isotype| {
        let witnesses = if args.brief {
            Vec::new()
        } else {
            witness::search(typing, isotype, &evaluator, &limits, args.tries)
        };
        progress.inc(1);
        Row { isotype, witnesses, explanation: args.explain.then(|| typing.explain(isotype)) }
    };
    let rows = isotypes.iter().map(row).collect();
    progress.finish_and_clear();
    rows
}

/// All but the `::` statements is a comment, so that they can be pasted into the program.
fn listing(rows: &[Row], untyped: &[&Untyped], args: &Args, sources: &Sources) -> String {
    let (mut lines, mut defined) = (Vec::new(), std::collections::HashSet::new());
    for Row { isotype, witnesses, explanation } in rows {
        lines.extend(
            isotype.definitions.iter().filter(|definition| defined.insert(*definition)).cloned(),
        );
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
        lines.extend(
            explanation.iter().flat_map(|text| text.lines()).map(|line| format!("--   {line}")),
        );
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

fn report(rows: &[Row], untyped: &[&Untyped], typing: &Typing, sources: &Sources) -> Value {
    let isotype = |Row { isotype, witnesses, explanation }: &Row| {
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
