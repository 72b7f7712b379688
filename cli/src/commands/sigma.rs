//! `aleph sigma`.

use std::path::PathBuf;

use aleph_sigma::{Direction, Options, Outcome as Ending, Program, Run, SigmaStep, Stall};
use serde::Serialize;

use crate::console::Console;
use crate::exit::{Exit, Outcome, Stop};

/// A trace is indented no further than this many levels.
const MAX_INDENT: usize = 40;

/// Run a term of the Σ calculus either way, or check a file of its definitions
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  aleph sigma corpus/sigma/reverse.sig -e '(Rev [1 4 6 2] ⊤)'
  aleph sigma -e '(2 1 <p x y : y x p>)' --backward --trace")]
pub(crate) struct Args {
    /// The .sig file of definitions
    #[arg(required_unless_present = "term")]
    file: Option<PathBuf>,
    /// The term to run
    #[arg(short = 'e', long = "eval", value_name = "TERM")]
    term: Option<String>,
    /// Undo the permutation in the last place, rather than apply the one in the first
    #[arg(long, requires = "term")]
    backward: bool,
    /// Print every state, with nested computations indented
    #[arg(long, requires = "term")]
    trace: bool,
    /// Stop after this many steps
    #[arg(long, value_name = "N", default_value_t = Options::default().max_steps)]
    max_steps: u64,
    /// Stop before a term has more than this many parts
    #[arg(long, value_name = "N", default_value_t = Options::default().max_size)]
    max_size: u64,
}

#[derive(Serialize)]
struct Report<'a> {
    direction: Direction,
    #[serde(flatten)]
    run: &'a Run,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    trace: Vec<State>,
}

#[derive(Serialize)]
struct State {
    depth: usize,
    direction: Direction,
    term: String,
}

pub(crate) fn run(args: Args, console: &Console) -> Outcome {
    let program = args.file.as_deref().map(Program::load).transpose()?.unwrap_or_default();
    let Some(term) = &args.term else { return describe(&program, console) };
    let direction = if args.backward { Direction::Backward } else { Direction::Forward };
    let mut options = Options::default();
    (options.max_steps, options.max_size) = (args.max_steps, args.max_size);

    let streams = args.trace && !console.json;
    let progress = (!streams).then(|| console.progress("running", None));
    let (mut trace, mut printed) = (Vec::new(), Ok(()));
    let run = program.trace(term, direction, options, &mut |step| {
        if streams && printed.is_ok() {
            printed = print_step(step, console);
        } else if args.trace && console.json {
            let (depth, direction) = (step.depth, step.direction);
            trace.push(State { depth, direction, term: step.to_string() });
        }
    });
    progress.inspect(|progress| progress.finish_and_clear());
    let run = run.map_err(Stop::bad_argument)?;
    printed?;

    if console.json {
        console.report("aleph-sigma", 1, Report { direction, run: &run, trace })?;
    } else if run.outcome == Ending::Halted && !args.trace {
        console.print(&run.term)?;
    }
    Ok(conclude(&run, &args, console))
}

fn print_step(step: SigmaStep, console: &Console) -> Outcome<()> {
    let arrow = if step.direction == Direction::Forward { '→' } else { '←' };
    let indent = 2 * step.depth.min(MAX_INDENT);
    console.print(format_args!("{:indent$}{arrow} {step}", ""))
}

fn conclude(run: &Run, args: &Args, console: &Console) -> Exit {
    let undecided = |limit: String, flag: &str| {
        console.note(format_args!("undecided: {limit}; raise the limit with {flag}"));
        Exit::Undecided
    };
    match &run.outcome {
        Ending::Halted => {
            if run.steps == 0 {
                let (place, other) =
                    if args.backward { ("last", "without") } else { ("first", "with") };
                console.note(format_args!(
                    "note: no permutation is in the {place} place; {other} --backward, the other end acts"
                ));
            }
            Exit::Holds
        }
        Ending::Stalled(Stall { term, location, reason, .. }) => {
            console.note(format_args!("error: the run stalls at {term}\n  {location}: {reason}"));
            Exit::Finding
        }
        Ending::SizeLimit => undecided(
            format!("a term grew beyond {} parts, or too long to print", args.max_size),
            "--max-size",
        ),
        _ => undecided(format!("still running after {} steps", run.steps), "--max-steps"),
    }
}

fn describe(program: &Program, console: &Console) -> Outcome {
    let definitions = program.definition_count();
    let json = serde_json::json!({ "definitions": definitions });
    let text = format!("well formed; definitions: {definitions}");
    console.answer("aleph-sigma-check", json, text)?;
    Ok(Exit::Holds)
}
