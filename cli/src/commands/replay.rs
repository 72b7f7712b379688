//! `aleph replay`.

use std::fs::File;
use std::io::{self, BufReader, Read};
use std::path::{Path, PathBuf};

use aleph_checker::StaticChecker;
use aleph_props::theorems::{ProofFile, TheoremReport, Unreadable};
use aleph_semantics::micro::{Derivation, Failure};
use aleph_semantics::{
    Entry, Firings, Refusal, ReplayError, Replayed, RuleName, Tables, Unmet, Way,
};
use aleph_syntax::{Primitive, Program};

use crate::console::Console;
use crate::exit::{Exit, Outcome, Stop};
use crate::loading::{ProgramArgs, tables};
use crate::micro::{self, MicroArgs};
use crate::verdicts;

/// Check a derivation or a proof, step by step, against a program's definitions
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Args {
    #[command(flatten)]
    program: ProgramArgs,
    /// What `derive --json`, with or without --micro, or another implementation wrote, or - for standard input
    #[arg(long, value_name = "D.json", required_unless_present = "proof")]
    derivation: Option<PathBuf>,
    /// What `prove --emit-proof` wrote, or - for standard input
    #[arg(long, value_name = "P.json")]
    #[arg(conflicts_with_all = ["derivation", "as_printed", "reference", "allow_read"])]
    proof: Option<PathBuf>,
    /// Print each proof that is accepted
    #[arg(long, requires = "proof")]
    show_proof: bool,
    /// Use the tables as the paper prints them, without the side conditions that make them sound
    #[arg(long)]
    as_printed: bool,
    /// Check with the reference alone: a plain and slow transcription of the paper, for small terms
    #[arg(long)]
    reference: bool,
    /// Let `io.file.read` read outside the working directory
    #[arg(long)]
    allow_read: bool,
    #[command(flatten)]
    micro_limits: MicroArgs,
}

const EXAMPLES: &str = "\
Example:
  aleph derive arith.al -e '> 3 `Sq` m' --json > square.json
  aleph replay arith.al --derivation square.json
  aleph replay arith.al --derivation square.json --reference
  aleph replay arith.al --proof arith.json";

const RENUMBERED: &str = "help: definitions are numbered as they load, so an edit or another order \
of files renumbers them; `aleph derive FILE… --definitions` lists the numbers";

/// The most terms of a bag that are shown as text.
const MAX_SHOWN: usize = 8;

/// How many bytes are searched for the name of the microscopic format.
const OPENING: usize = 1 << 16;

impl Args {
    fn path(&self) -> &Path {
        self.derivation.as_ref().or(self.proof.as_ref()).expect("one of the two is required")
    }

    fn name(&self) -> String {
        match self.path().to_str() {
            Some("-") => "the input".to_owned(),
            _ => self.path().display().to_string(),
        }
    }

    fn checker(&self) -> &'static str {
        if self.reference { "reference" } else { "fast" }
    }
}

pub(crate) fn run(args: Args, console: &Console) -> Outcome {
    let name = args.name();
    let unreadable = |error| Stop::usage(format!("cannot read {name}: {error}"));
    let input: Box<dyn Read> = match args.path().to_str() {
        Some("-") => Box::new(io::stdin()),
        _ => Box::new(File::open(args.path()).map_err(unreadable)?),
    };
    if args.proof.is_some() {
        return replay_proof(&args, &io::read_to_string(input).map_err(unreadable)?, console);
    }
    // No static checks: a derivation stands on the definitions alone.
    let program = args.program.load()?;
    let tables = tables(&program, args.allow_read);
    let tables = if args.as_printed { tables.as_printed() } else { tables };

    let size = args.path().metadata().ok().filter(|it| it.is_file()).map(|it| it.len());
    let progress = console.progress("replaying", size);
    let (mut input, mut opening) = (progress.wrap_read(input), Vec::new());
    input.by_ref().take(OPENING as u64).read_to_end(&mut opening).map_err(unreadable)?;
    let input = BufReader::with_capacity(OPENING, opening.as_slice().chain(input));
    let reported = if Derivation::is_announced_by(&opening) {
        Derivation::read_json(input).map(|derivation| {
            let checked = check_micro(&derivation, &tables, &args);
            progress.finish_and_clear();
            let (Derivation { start, end, .. }, steps) = (&derivation, derivation.steps().count());
            match checked {
                Ok(firings) => {
                    accepted(&program, [start, end], &firings, Some(steps), &args, console)
                }
                Err(failure) => failed(&failure, &args, console),
            }
        })
    } else {
        let replayed =
            if args.reference { tables.replay_by_reference(input) } else { tables.replay(input) };
        replayed.map(|Replayed { start, end, firings, .. }| {
            progress.finish_and_clear();
            accepted(&program, [&start, &end], &firings, None, &args, console)
        })
    };
    progress.finish_and_clear();
    reported.unwrap_or_else(|error| match error {
        ReplayError::Refused(refusal) => refused(&refusal, &args, console),
        ReplayError::Unreadable(error) => Err(unreadable(error)),
        error => Err(Stop::Message(Exit::Finding, format!("{name} is {error}"))),
    })
}

fn replay_proof(args: &Args, text: &str, console: &Console) -> Outcome {
    let checked = args.program.check_with(console, StaticChecker::new().allow_ambiguity(true))?;
    let replay = || {
        let report = ProofFile::replay(text, &checked, args.show_proof)?;
        let first = ProofFile::replay_reversibility(text, &checked, args.show_proof)?;
        Ok(first.into_iter().fold(report, TheoremReport::after))
    };
    match console.busy("replaying", replay) {
        Ok(report) => super::prove::conclude(&report, console),
        Err(Unreadable::Rejected(rejection)) => Err(rejection.into()),
        Err(Unreadable::Solver(error)) => Err(error.into()),
        Err(error) => Err(Stop::Message(Exit::Finding, format!("{} is {error}", args.name()))),
    }
}

/// The reference has no microscopic rules, so it takes the steps of the tables that they expand.
fn check_micro(derivation: &Derivation, tables: &Tables, args: &Args) -> Result<Firings, Failure> {
    if args.reference {
        let steps = derivation.expansions.iter().map(|it| it.table.clone()).collect();
        let (start, end) = (derivation.start.clone(), derivation.end.clone());
        tables.check_by_reference(&aleph_semantics::Derivation { start, steps, end })?;
    }
    derivation.check(tables, args.micro_limits.limits())
}

fn accepted(
    program: &Program,
    [start, end]: [&[Entry]; 2],
    firings: &Firings,
    micro_steps: Option<usize>,
    args: &Args,
    console: &Console,
) -> Outcome {
    let mut notes = caveats(program, firings, micro_steps, args);
    if console.json {
        let mut report = serde_json::json!({
            "verdict": "accepted",
            "checker": args.checker(),
            "as_printed": args.as_printed,
            "start": start,
            "end": end,
            "applications": firings.applications(),
            "steps": firings.steps(),
            "firings": firings,
            "notes": notes,
        });
        if let Some(steps) = micro_steps {
            report["micro_steps"] = steps.into();
        }
        console.report("aleph-replay", 1, report)?;
    } else {
        let tables = if args.as_printed { " as printed" } else { "" };
        let micro = micro_steps.map(|n| format!(" and {n} microscopic steps")).unwrap_or_default();
        let by = if args.reference && micro_steps.is_none() { " by the reference" } else { "" };
        let (start, end, size) = (bag(start), bag(end), verdicts::size(firings));
        if start.contains('…') || end.contains('…') {
            notes.push("`…` stands for what is left out; --json has both bags whole");
        }
        let notes: String = notes.iter().map(|note| format!("note: {note}\n")).collect();
        console.print(format_args!(
            "  {start}\n↔ {end}\n{notes}ok: {size}{tables}{micro}, each checked{by}"
        ))?;
    }
    Ok(Exit::Holds)
}

/// What `start ↔ end` rests on besides the program, and what was not checked.
fn caveats(
    program: &Program,
    firings: &Firings,
    micro_steps: Option<usize>,
    args: &Args,
) -> Vec<&'static str> {
    let was_used =
        |id| [Way::Forward, Way::Backward].map(|way| firings.of_definition(id, way)) != [0; 2];
    let used = program.running().filter(|&(id, _)| was_used(id));
    let primitives: Vec<_> = used.filter_map(|(_, it)| it.as_rule()?.primitive.as_ref()).collect();
    let is_foreign = |it: &&Primitive| !matches!(it, Primitive::Dup | Primitive::Eq);
    let notes = [
        (
            args.as_printed,
            "the tables as printed are unsound, so the program may not connect these",
        ),
        (firings.of(RuleName::Dup) > 0, "it uses (dup), so it holds only with --implicit-dup"),
        (
            primitives.contains(&&Primitive::ReadFile),
            "it reads files, so it holds only while they stay as they are",
        ),
        (
            micro_steps.is_some() && primitives.iter().any(is_foreign),
            "it uses a primitive whose work has no microscopic steps",
        ),
        (
            micro_steps.is_some() && args.reference,
            "the reference checked the steps of the tables, and not the microscopic ones",
        ),
    ];
    notes.into_iter().filter_map(|(applies, note)| applies.then_some(note)).collect()
}

fn failed(failure: &Failure, args: &Args, console: &Console) -> Outcome {
    let (steps, step) = match failure {
        Failure::Tables(refusal) => return refused(refusal, args, console),
        Failure::Misfit { expansion, index, step, .. } => (Some(expansion), Some((index, step))),
        Failure::Astray { expansion, .. } => (Some(expansion), None),
        _ => (None, None),
    };
    let (exit, verdict) = verdict(failure.is_limit());
    console.note(format_args!("error: {} is {verdict}: {}", args.name(), micro::explain(failure)));
    if console.json {
        let text = failure.to_string();
        let mut lines = text.lines().map(str::trim);
        let report = serde_json::json!({
            "verdict": verdict,
            "checker": args.checker(),
            "as_printed": args.as_printed,
            "steps": steps,
            "micro_index": step.map(|(index, _)| index),
            "rule": step.map(|(_, step)| step.rule),
            "way": step.map(|(_, step)| step.way),
            "premise": lines.next(),
            "found": lines.collect::<Vec<_>>(),
        });
        console.report("aleph-replay", 1, report)?;
    }
    Ok(exit)
}

fn verdict(is_limit: bool) -> (Exit, &'static str) {
    if is_limit { (Exit::Undecided, "undecided") } else { (Exit::Finding, "refused") }
}

fn refused(refusal: &Refusal, args: &Args, console: &Console) -> Outcome {
    let (exit, verdict) = verdict(refusal.unmet.is_limit());
    console.note(format_args!("error: {} is {verdict}: {refusal}", args.name()));
    match refusal.unmet {
        Unmet::NoImplicitDup => console.note("help: --implicit-dup turns it on"),
        Unmet::NoSuchRule(_) | Unmet::NoSuchHaltingPattern(_) => console.note(RENUMBERED),
        Unmet::BeyondReference(_) => {
            console.note("help: without --reference, the limits are wider")
        }
        _ => {}
    }
    if console.json {
        let report = serde_json::json!({
            "verdict": verdict,
            "checker": args.checker(),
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
    let entries: Vec<_> = entries.iter().filter(|entry| entry.count > 0).collect();
    let shown: Vec<_> = entries.iter().take(MAX_SHOWN).map(|entry| entry.to_string()).collect();
    format!("{{{}{}}}", shown.join("; "), if entries.len() > MAX_SHOWN { "; …" } else { "" })
}
