//! `aleph export`.

use std::path::PathBuf;

use aleph_props::diff::{Diff, Suite};
use serde::Serialize;

use super::diff::DialectArg;
use crate::batch::random_seed;
use crate::console::Console;
use crate::exit::{Exit, Outcome};

/// Write a conformance suite: generated programs and queries with their answers, as JSON
#[derive(clap::Args)]
#[command(after_help = "Example:\n  aleph export --seed 1 --cases 10000 -o suite.json")]
pub(crate) struct Args {
    /// Where to write it [default: standard output]
    #[arg(long, short, value_name = "FILE")]
    output: Option<PathBuf>,
    /// The number of cases to generate; those without one confirmed answer are left out
    #[arg(long, value_name = "N", default_value_t = Diff::CASES)]
    cases: u64,
    /// What the programs may use
    #[arg(long, value_enum, default_value = "full")]
    dialect: DialectArg,
    /// The seed of all random choices [default: a random one, which is printed]
    #[arg(long)]
    seed: Option<u64>,
}

#[derive(Serialize)]
struct Versioned<'a> {
    format: &'a str,
    version: u32,
    #[serde(flatten)]
    suite: &'a Suite,
}

pub(crate) fn run(args: Args, console: &Console) -> Outcome {
    let (seed, bar) =
        (args.seed.unwrap_or_else(random_seed), console.progress("exporting", Some(args.cases)));
    let ticker = bar.clone();
    let diff = Diff::new(seed).cases(args.cases).dialect(args.dialect.into());
    let suite = diff.progress(move |cases| ticker.inc(cases)).suite();
    bar.finish_and_clear();
    match &args.output {
        Some(path) => console.save(path, |out| {
            let whole = Versioned { format: Suite::FORMAT, version: Suite::VERSION, suite: &suite };
            serde_json::to_writer_pretty(&mut *out, &whole)?;
            writeln!(out)
        })?,
        None => console.report(Suite::FORMAT, Suite::VERSION, &suite)?,
    }
    console.note(format_args!(
        "programs: {}, runs: {} of {} cases; seed {seed}",
        suite.programs(),
        suite.runs(),
        args.cases
    ));
    Ok(Exit::Holds)
}
