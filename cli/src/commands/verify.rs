//! `aleph verify`.

use aleph_eval::{Evaluator, Outcome as Ended};
use aleph_props::refine::Refiner;
use aleph_syntax::Query;

use crate::console::Console;
use crate::exit::{Exit, Outcome, Stop};
use crate::limits::LimitArgs;
use crate::loading::ProgramArgs;
use crate::verdicts;

/// Check a program, then check a query's run against the rule tables and run it back
#[derive(clap::Args)]
#[command(after_help = "Example:\n  aleph verify arith.al -e '> 3 `Sq` m'")]
pub(crate) struct Args {
    #[command(flatten)]
    program: ProgramArgs,
    /// `| term`, `> relation` to run it forward, or `< relation` to run it backward
    #[arg(short = 'e', long = "query", value_name = "QUERY")]
    query: String,
    #[command(flatten)]
    limits: LimitArgs,
}

pub(crate) fn run(args: Args, console: &Console) -> Outcome {
    let query = Query::parse(&args.query).map_err(Stop::bad_argument)?;
    let evaluator = Evaluator::new(&args.program.check(console)?);
    let refiner = Refiner::new(&evaluator, args.limits.options()?);

    let progress = console.progress("verifying", None);
    let verified = refiner.verify(&query);
    progress.finish_and_clear();

    let sources = evaluator.program().sources();
    let (exit, diagnostic) = verdicts::explain(&verified.verdict, evaluator.program()).unzip();
    console.diagnostics(sources, diagnostic.as_slice());
    if console.json {
        let report = serde_json::json!({
            "verdict": verified.verdict.name(),
            "term": verified.run.term(),
            "applications": verified.firings.applications(),
            "steps": verified.firings.steps(),
            "firings": verified.firings,
            "diagnostic": diagnostic.as_ref().map(|diagnostic| diagnostic.located(sources)),
        });
        console.report("aleph-verify-query", 1, report)?;
    } else if let (None, Ended::Halted(result)) = (exit, &verified.run.outcome) {
        let size = verdicts::size(&verified.firings);
        console
            .print(format_args!("{result}\nok: {size}, each checked, and the result runs back"))?;
    }
    Ok(exit.unwrap_or(Exit::Holds))
}
