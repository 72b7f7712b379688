//! `aleph check`.

use aleph_syntax::{SourceKind, counted};
use serde_json::json;

use crate::console::Console;
use crate::exit::{Exit, Outcome};
use crate::loading::ProgramArgs;

/// Run the static checks: variables, ambiguity and routes
#[derive(clap::Args)]
#[command(after_help = "Example:\n  aleph check sort.al")]
pub(crate) struct Args {
    #[command(flatten)]
    program: ProgramArgs,
}

pub(crate) fn run(args: Args, console: &Console) -> Outcome {
    let checked = args.program.check(console)?;
    let sources = checked.program().sources();
    let rules =
        checked.plans().filter(|(_, rule, _)| sources.kind(rule.span) != SourceKind::Prelude);
    let (rules, deterministic) = (rules.count(), checked.is_deterministic());
    let overlaps = if deterministic {
        "no ambiguity"
    } else if checked.plans().any(|(_, rule, _)| rule.overlap_exclusive) {
        "only marked overlaps (`aleph prove` confirms the exclusive ones)"
    } else {
        "only intended ambiguity"
    };
    // The triangle check leaves the primitive out, so only a warning tells of that overlap.
    let overlaps_dup = checked.warnings().iter().any(|it| it.code == "dup-overlap");
    let except = if overlaps_dup { " except with `Dup`" } else { "" };
    let warnings: Vec<_> = checked.warnings().iter().map(|w| w.located(sources)).collect();
    let json = json!({ "rules": rules, "deterministic": deterministic, "warnings": warnings });
    let (rules, warnings) = (counted(rules, "rule"), counted(warnings.len(), "warning"));
    console.answer("aleph-check", json, format!("ok: {rules}, {overlaps}{except}, {warnings}"))?;
    Ok(Exit::Holds)
}
