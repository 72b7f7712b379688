//! `aleph derive`.

use std::io;
use std::ops::ControlFlow;

use aleph_eval::{Evaluator, Outcome as Ended};
use aleph_props::refine::{Refiner, RunVerdict};
use aleph_semantics::micro::{Expander, Failure, Limits};
use aleph_semantics::{Entry, JsonWriter, Step, Transcript};
use aleph_syntax::{Program, Query, Rejection};
use serde_json::json;

use crate::console::Console;
use crate::exit::{Exit, Outcome, Stop};
use crate::limits::LimitArgs;
use crate::loading::ProgramArgs;
use crate::micro::{self, MicroArgs};
use crate::{results, verdicts};

/// Print a run as a derivation in the paper's rule tables
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Args {
    #[command(flatten)]
    program: ProgramArgs,
    /// `| term`, `> relation` to run it forward, or `< relation` to run it backward
    #[arg(
        short = 'e',
        long = "query",
        value_name = "QUERY",
        required_unless_present = "definitions"
    )]
    query: Option<String>,
    /// Print a LaTeX document
    #[arg(long)]
    latex: bool,
    /// Expand each step into the microscopic rules
    #[arg(long, conflicts_with_all = ["latex", "definitions"])]
    micro: bool,
    /// List the numbers by which a derivation names definitions
    #[arg(long, conflicts_with_all = ["query", "latex"])]
    definitions: bool,
    #[command(flatten)]
    limits: LimitArgs,
    #[command(flatten)]
    micro_limits: MicroArgs,
}

const EXAMPLES: &str = "\
Examples:
  aleph derive arith.al -e '> 3 4 + a b'
  aleph derive arith.al -e '> 3 4 + a b' --latex > sum.tex
  aleph derive arith.al -e '> 0 1 + a b' --micro
  aleph derive arith.al -e '> 3 `Sq` m' --json > square.json";

pub(crate) fn run(args: Args, console: &Console) -> Outcome {
    let Some(query) = &args.query else { return list_definitions(&args.program.load()?, console) };
    if args.latex && console.json {
        return Err(Stop::usage("choose one of --latex and --json"));
    }
    if args.micro_limits.are_given() && !args.micro {
        return Err(Stop::usage("--max-blocks and --max-work apply only with --micro"));
    }
    let query = Query::parse(query).map_err(Stop::bad_argument)?;
    let evaluator = Evaluator::new(&args.program.check(console)?);
    let options = args.limits.options()?;
    // Only JSON spells the end out.
    if console.json
        && let Ended::Halted(end) = evaluator.query(&query, &options).outcome
        && !end.fits_as_text()
    {
        return Err(Stop::Message(Exit::Undecided, results::TOO_LARGE.into()));
    }
    let refiner = Refiner::new(&evaluator, options);
    if args.micro {
        return expand(&refiner, &query, args.micro_limits.limits(), console);
    }
    let stop = |verdict| failure(&verdict, evaluator.program());

    // Checked once before anything is printed, so that no one is left with half a derivation.
    let end = console.busy("checking", || refiner.refine(&query));
    let (start, end) = ([Entry::alone(query.start.clone())], [Entry::alone(end.map_err(stop)?)]);

    let mut failed = None;
    let mut write_steps = |write: &mut dyn FnMut(&Step) -> io::Result<()>| {
        each_step(&refiner, &query, write).map(|verdict| failed = verdict)
    };
    console.stream(|out| {
        if console.json {
            let mut json = JsonWriter::new(&start, out)?;
            write_steps(&mut |step| json.step(step))?;
            return json.finish(&end);
        }
        let begin = if args.latex { Transcript::latex } else { Transcript::text };
        let mut transcript = begin(refiner.tables(), &start, out)?;
        write_steps(&mut |step| transcript.step(step))?;
        transcript.finish()
    })?;
    // A file that the run reads may have changed in between.
    failed.map_or(Ok(Exit::Holds), |verdict| Err(stop(verdict)))
}

/// Hands on a run's steps until `take` fails. Gives the verdict if the run has no derivation.
fn each_step<E>(
    refiner: &Refiner,
    query: &Query,
    mut take: impl FnMut(&Step) -> Result<(), E>,
) -> Result<Option<RunVerdict>, E> {
    let mut taken = Ok(());
    let derived = refiner.derive(query, &mut |step| {
        taken = take(step);
        if taken.is_ok() { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
    });
    taken.map(|()| derived.err())
}

/// Prints nothing until the whole expansion is known to fit its limits.
fn expand(refiner: &Refiner, query: &Query, limits: Limits, console: &Console) -> Outcome {
    let stop = |failure: Failure| {
        let exit = if failure.is_limit() { Exit::Undecided } else { Exit::Finding };
        Stop::Message(exit, micro::explain(&failure))
    };
    let (tables, start) = (refiner.tables(), [Entry::alone(query.start.clone())]);
    let mut expander = Expander::new(tables, &start, limits).map_err(stop)?;
    let expanded = console.busy("expanding", || each_step(refiner, query, |it| expander.step(it)));
    expanded.map_err(stop)?.map_or(Ok(()), |verdict| Err(failure(&verdict, tables.program())))?;
    let derivation = expander.finish().map_err(stop)?;
    console.stream(|out| match console.json {
        true => derivation.write_json(out),
        false => derivation.write_text(tables, limits, out),
    })?;
    Ok(Exit::Holds)
}

fn failure(verdict: &RunVerdict, program: &Program) -> Stop {
    let (exit, diagnostic) = verdicts::explain(verdict, program).unzip();
    let rejection = Rejection::new(program.sources().clone(), diagnostic.into_iter().collect());
    Stop::Diagnostics(exit.unwrap_or(Exit::Finding), rejection)
}

fn list_definitions(program: &Program, console: &Console) -> Outcome {
    let listed = program.running().map(|(id, it)| {
        let location = program.sources().locate(it.span());
        json!({ "number": id.0, "text": it.to_string(), "location": location })
    });
    let lines = program
        .running()
        .map(|(id, it)| format!("{:>5}  {}", id.0, it.to_string().replace('\n', "\n       ")));
    let json = json!({ "definitions": Vec::from_iter(listed) });
    console.answer("aleph-definitions", json, Vec::from_iter(lines).join("\n"))?;
    Ok(Exit::Holds)
}
