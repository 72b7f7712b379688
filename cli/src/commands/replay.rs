//! `aleph replay`.

use std::fs::File;
use std::io::{self, BufReader, Read};
use std::path::PathBuf;

use aleph_semantics::{Entry, Files, Refusal, ReplayError, Replayed, Tables, Unmet};

use crate::console::Console;
use crate::exit::{Exit, Outcome, Stop};
use crate::loading::ProgramArgs;
use crate::verdicts;

/// Check a derivation, step by step, against a program's definitions
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Args {
    #[command(flatten)]
    program: ProgramArgs,
    /// What `derive --json` or another implementation wrote, or - for standard input
    #[arg(long, value_name = "D.json")]
    derivation: PathBuf,
    /// Use the tables as the paper prints them, without the side conditions that make them sound
    #[arg(long)]
    as_printed: bool,
    /// Let `io.file.read` read outside the working directory
    #[arg(long)]
    allow_read: bool,
}

const EXAMPLES: &str = "\
Example:
  aleph derive arith.al -e '> 3 `Sq` m' --json > square.json
  aleph replay arith.al --derivation square.json";

/// The most terms of a bag that are shown as text.
const MAX_SHOWN: usize = 8;

impl Args {
    fn name(&self) -> String {
        match self.derivation.to_str() {
            Some("-") => "the input".to_owned(),
            _ => self.derivation.display().to_string(),
        }
    }
}

pub(crate) fn run(args: Args, console: &Console) -> Outcome {
    let name = args.name();
    let unreadable = |error| Stop::usage(format!("cannot read {name}: {error}"));
    let input: Box<dyn Read> = match args.derivation.to_str() {
        Some("-") => Box::new(io::stdin()),
        _ => Box::new(File::open(&args.derivation).map_err(unreadable)?),
    };
    // No static checks: a derivation stands on the definitions alone.
    let program = args.program.load()?;
    let tables = Tables::new(&program).files(if args.allow_read {
        Files::Anywhere
    } else {
        Files::default()
    });
    let tables = if args.as_printed { tables.as_printed() } else { tables };

    let size = args.derivation.metadata().ok().filter(|it| it.is_file()).map(|it| it.len());
    let progress = console.progress("replaying", size);
    let replayed = tables.replay(BufReader::with_capacity(1 << 16, progress.wrap_read(input)));
    progress.finish_and_clear();
    match replayed {
        Ok(replayed) => accepted(&replayed, &args, console),
        Err(ReplayError::Refused(refusal)) => refused(&refusal, &args, console),
        Err(ReplayError::Unreadable(error)) => Err(unreadable(error)),
        Err(error) => Err(Stop::Message(Exit::Finding, format!("{name} is {error}"))),
    }
}

fn accepted(replayed: &Replayed, args: &Args, console: &Console) -> Outcome {
    let Replayed { start, end, firings, .. } = replayed;
    if console.json {
        let report = serde_json::json!({
            "verdict": "accepted",
            "as_printed": args.as_printed,
            "start": start,
            "end": end,
            "applications": firings.applications(),
            "steps": firings.steps(),
            "firings": firings,
        });
        console.report("aleph-replay", 1, report)?;
    } else {
        let tables = if args.as_printed { " as printed" } else { "" };
        let (start, end, size) = (bag(start), bag(end), verdicts::size(firings));
        console.print(format_args!("  {start}\n↔ {end}\nok: {size}{tables}, each checked"))?;
    }
    Ok(Exit::Holds)
}

fn refused(refusal: &Refusal, args: &Args, console: &Console) -> Outcome {
    let (exit, verdict) = match refusal.unmet.is_limit() {
        true => (Exit::Undecided, "undecided"),
        false => (Exit::Finding, "refused"),
    };
    console.note(format_args!("error: {} is {verdict}: {refusal}", args.name()));
    if refusal.unmet == Unmet::NoImplicitDup {
        console.note("help: --implicit-dup turns it on");
    }
    if console.json {
        let report = serde_json::json!({
            "verdict": verdict,
            "as_printed": args.as_printed,
            "steps": refusal.step,
            "rule": refusal.rule.map(|(rule, _)| rule.ascii()),
            "way": refusal.rule.map(|(_, way)| way),
            "premise": refusal.unmet.to_string(),
            "found": refusal.found,
        });
        console.report("aleph-replay", 1, report)?;
    }
    Ok(exit)
}

fn bag(entries: &[Entry]) -> String {
    let shown: Vec<_> = entries.iter().take(MAX_SHOWN).map(Entry::to_string).collect();
    format!("{{{}{}}}", shown.join("; "), if entries.len() > MAX_SHOWN { "; …" } else { "" })
}
