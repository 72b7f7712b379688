//! `aleph export`.

use std::path::PathBuf;

use aleph_props::diff::{Diff, Suite};

use super::diff::DialectArg;
use crate::batch::random_seed;
use crate::console::{Console, write_report};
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

pub(crate) fn run(args: Args, console: &Console) -> Outcome {
    let seed = args.seed.unwrap_or_else(random_seed);
    let bar = console.progress("exporting", Some(args.cases));
    let diff = Diff::new(seed).cases(args.cases).dialect(args.dialect.into());
    let suite = diff.progress(move |cases| bar.inc(cases)).suite();
    match &args.output {
        Some(path) => {
            console.save(path, |it| write_report(it, Suite::FORMAT, Suite::VERSION, &suite))?
        }
        None => console.report(Suite::FORMAT, Suite::VERSION, &suite)?,
    }
    let (programs, runs, cases) = (suite.programs(), suite.runs(), args.cases);
    console.note(format_args!("programs: {programs}, runs: {runs} of {cases} cases; seed {seed}"));
    Ok(Exit::Holds)
}
