//! `aleph campaign`.

use aleph_props::campaign::Campaign;

use crate::batch::{BatchArgs, FindingArgs, conclude};
use crate::console::Console;
use crate::exit::{Outcome, StrictArg};
use crate::signals::interrupt_flag;

/// Test aleph's own checker and evaluator against the rule tables, on generated programs
#[derive(clap::Args)]
#[command(after_help = "Examples:
  aleph campaign --seed 1 --cases 1000000
  aleph campaign --seed 1 --cases 1000000 --shard 2/8 --json > 2.json")]
pub(crate) struct Args {
    /// The number of cases, each a program with one query
    #[arg(long, value_name = "N", default_value_t = Campaign::CASES)]
    cases: u64,
    /// Leave a case undecided if it takes more steps than this
    #[arg(long, value_name = "N", default_value_t = Campaign::MAX_STEPS)]
    max_steps: u64,
    /// The most work for each search of the tables
    #[arg(long, value_name = "N", default_value_t = Campaign::MAX_WORK)]
    max_work: u64,
    #[command(flatten)]
    partial: StrictArg,
    /// Stop at the first disagreement
    #[arg(long)]
    fail_fast: bool,
    #[command(flatten)]
    findings: FindingArgs,
    #[command(flatten)]
    batch: BatchArgs,
}

pub(crate) fn run(args: Args, console: &Console) -> Outcome {
    let bar = console.progress("testing", Some(args.batch.shard().share(args.cases)));
    let report = Campaign::new(args.batch.seed())
        .cases(args.cases)
        .shard(args.batch.shard())
        .jobs(args.batch.jobs)
        .max_steps(args.max_steps)
        .max_work(args.max_work)
        .max_shrinks(args.findings.max_shrinks)
        .strict(args.partial.strict)
        .fail_fast(args.fail_fast)
        .interrupt(interrupt_flag()?)
        .progress(move |cases| bar.inc(cases))
        .run();
    let exit = conclude(&report, args.batch.junit.as_deref(), console)?;
    args.findings.save(&report.disagreements, console)?;
    Ok(exit)
}
