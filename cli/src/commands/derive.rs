//! `aleph derive`.

use std::io;
use std::ops::ControlFlow;

use aleph_eval::Evaluator;
use aleph_props::refine::{Refiner, Verdict};
use aleph_semantics::{Entry, JsonWriter, Step, Transcript};
use aleph_syntax::{Program, Query, Rejection};

use crate::console::Console;
use crate::exit::{Exit, Outcome, Stop};
use crate::limits::LimitArgs;
use crate::loading::ProgramArgs;
use crate::verdicts;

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
    /// List the numbers by which a derivation names definitions
    #[arg(long, conflicts_with_all = ["query", "latex"])]
    definitions: bool,
    #[command(flatten)]
    limits: LimitArgs,
}

const EXAMPLES: &str = "\
Examples:
  aleph derive arith.al -e '> 3 4 + a b'
  aleph derive arith.al -e '> 3 4 + a b' --latex > sum.tex
  aleph derive arith.al -e '> 3 `Sq` m' --json > square.json";

pub(crate) fn run(args: Args, console: &Console) -> Outcome {
    let Some(query) = &args.query else { return list_definitions(&args.program.load()?, console) };
    if args.latex && console.json {
        return Err(Stop::usage("choose one of --latex and --json"));
    }
    let query = Query::parse(query).map_err(Stop::bad_argument)?;
    let evaluator = Evaluator::new(&args.program.check(console)?);
    let refiner = Refiner::new(&evaluator, args.limits.options()?);
    let stop = |verdict| failure(&verdict, evaluator.program());

    // Checked once before anything is printed, so that no one is left with half a derivation.
    let progress = console.progress("checking", None);
    let end = refiner.refine(&query);
    progress.finish_and_clear();
    let (start, end) = ([Entry::alone(query.start.clone())], [Entry::alone(end.map_err(stop)?)]);

    let mut failed = None;
    let mut each_step = |write: &mut dyn FnMut(&Step) -> io::Result<()>| {
        let mut written = Ok(());
        let derived = refiner.derive(&query, &mut |step| {
            written = write(step);
            if written.is_ok() { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
        });
        written.map(|()| failed = derived.err())
    };
    console.stream(|out| {
        if console.json {
            let mut json = JsonWriter::new(&start, out)?;
            each_step(&mut |step| json.step(step))?;
            return json.finish(&end);
        }
        let begin = if args.latex { Transcript::latex } else { Transcript::text };
        let mut transcript = begin(refiner.tables(), &start, out)?;
        each_step(&mut |step| transcript.step(step))?;
        transcript.finish()
    })?;
    // A file that the run reads may have changed in between.
    failed.map_or(Ok(Exit::Holds), |verdict| Err(stop(verdict)))
}

fn failure(verdict: &Verdict, program: &Program) -> Stop {
    let (exit, diagnostic) = verdicts::explain(verdict, program).unzip();
    let rejection = Rejection::new(program.sources().clone(), diagnostic.into_iter().collect());
    Stop::Diagnostics(exit.unwrap_or(Exit::Finding), rejection)
}

fn list_definitions(program: &Program, console: &Console) -> Outcome {
    let place = |span| program.sources().locate(span);
    if console.json {
        let listed = program.running().map(|(id, it)| {
            serde_json::json!({ "number": id.0, "text": it.to_string(), "location": place(it.span()) })
        });
        console.report(
            "aleph-definitions",
            1,
            serde_json::json!({ "definitions": listed.collect::<Vec<_>>() }),
        )?;
    } else {
        console.stream(|out| {
            program.running().try_for_each(|(id, it)| {
                writeln!(out, "{:>5}  {}", id.0, it.to_string().replace('\n', "\n       "))
            })
        })?;
    }
    Ok(Exit::Holds)
}
