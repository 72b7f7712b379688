//! `aleph run`.

use std::collections::BTreeMap;

use aleph_eval::{Chain, Direction, Evaluator, Outcome as Ended, Run};
use aleph_syntax::{Diagnostic, Location, Program, Query, Term};
use serde::Serialize;

use crate::console::Console;
use crate::exit::{Exit, Outcome, Stop};
use crate::limits::{LimitArgs, explain_limit, explain_stall};
use crate::loading::ProgramArgs;

/// Evaluate a query
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Args {
    #[command(flatten)]
    program: ProgramArgs,
    /// `| term`, `> relation` to run it forward, or `< relation` to run it backward
    #[arg(short = 'e', long = "query", value_name = "QUERY")]
    query: String,
    /// Print the contents of (Garbage …) too
    #[arg(long)]
    garbage: bool,
    /// Run independent sub-rules on this many threads [default: one for each core]
    #[arg(long, value_name = "THREADS", require_equals = true, value_parser = clap::value_parser!(u16).range(1..=1024))]
    parallel: Option<Option<u16>>,
    #[command(flatten)]
    limits: LimitArgs,
}

const EXAMPLES: &str = "\
Examples:
  aleph run arith.al -e '> 3 `Sq` m'
  aleph run arith.al -e '< n `Sq` 9'
  aleph run arith.al -e '| Sq 3 ()' --max-steps 1e6";

pub(crate) fn run(args: Args, console: &Console) -> Outcome {
    let query = Query::parse(&args.query).map_err(Stop::bad_argument)?;
    let evaluator = Evaluator::new(&args.program.check(console)?);
    let cores = || std::thread::available_parallelism().map_or(1, usize::from);
    let threads = args.parallel.map_or(1, |given| given.map_or_else(cores, usize::from));
    let options = args.limits.options()?.threads(threads);

    let progress = console.progress("running", None);
    let run = evaluator.query(&query, &options);
    progress.finish_and_clear();

    let program = evaluator.program();
    let (exit, diagnostic) = match &run.outcome {
        Ended::Halted(_) => (Exit::Holds, None),
        Ended::Stalled(stall) => (Exit::Finding, Some(explain_stall(stall, program))),
        Ended::Stopped(stopped) => (Exit::Undecided, Some(explain_limit(stopped, program))),
    };
    console.diagnostics(program.sources(), diagnostic.as_slice());
    match &run.outcome {
        _ if console.json => report(&run, diagnostic.as_ref(), program, console)?,
        Ended::Halted(halted) if args.garbage => console.print(format_args!("{halted:#}"))?,
        Ended::Halted(halted) => console.print(halted)?,
        _ => {}
    }
    Ok(exit)
}

#[derive(Serialize)]
struct Report<D> {
    outcome: &'static str,
    steps: u64,
    term: Term,
    #[serde(flatten)]
    detail: Detail<D>,
}

#[derive(Serialize)]
#[serde(untagged)]
enum Detail<D> {
    Result { bindings: BTreeMap<&'static str, Term> },
    Failure { reason: &'static str, depth: usize, chain: Vec<Waiting>, diagnostic: Option<D> },
}

#[derive(Serialize)]
struct Waiting {
    depth: usize,
    #[serde(flatten)]
    location: Location,
    direction: Direction,
    term: Term,
}

fn report(
    run: &Run,
    diagnostic: Option<&Diagnostic>,
    program: &Program,
    console: &Console,
) -> Outcome<()> {
    let failure = |reason, chain: &Chain| {
        let calls = chain.calls.iter().map(|call| Waiting {
            depth: call.depth,
            location: program.sources().locate(call.span(program)),
            direction: call.direction,
            term: call.term.clone(),
        });
        let diagnostic = diagnostic.map(|diagnostic| diagnostic.located(program.sources()));
        Detail::Failure { reason, depth: chain.depth, chain: calls.collect(), diagnostic }
    };
    let (outcome, term, detail) = match &run.outcome {
        Ended::Halted(halted) => {
            let bindings = halted.bindings().into_iter().map(|(var, value)| (var.name(), value));
            ("halted", halted.term(), Detail::Result { bindings: bindings.collect() })
        }
        Ended::Stalled(stall) => {
            ("stalled", stall.term.clone(), failure(stall.reason.name(), &stall.chain))
        }
        Ended::Stopped(stop) => {
            ("limit", stop.term.clone(), failure(stop.limit.name(), &stop.chain))
        }
    };
    console.report("aleph-run", 1, Report { outcome, steps: run.steps, term, detail })
}
