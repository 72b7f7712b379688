//! `aleph run`.

use std::path::PathBuf;

use aleph_eval::Evaluator;
use aleph_syntax::Query;

use crate::console::Console;
use crate::exit::{Outcome, Stop};
use crate::limits::LimitArgs;
use crate::loading::ProgramArgs;
use crate::pictures::write_page;
use crate::recording::{RecordArgs, title};
use crate::results::show_run;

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
    /// Also write the run as a page to step through in a browser
    #[arg(long, value_name = "FILE", conflicts_with = "parallel")]
    html: Option<PathBuf>,
    #[command(flatten)]
    record: RecordArgs,
    #[command(flatten)]
    limits: LimitArgs,
}

const EXAMPLES: &str = "\
Examples:
  aleph run arith.al -e '> 3 `Sq` m'
  aleph run arith.al -e '< n `Sq` 9' --html root.html
  aleph run arith.al -e '| Sq 3 ()' --max-steps 1e6";

pub(crate) fn run(args: Args, console: &Console) -> Outcome {
    let query = Query::parse(&args.query).map_err(Stop::bad_argument)?;
    let evaluator = Evaluator::new(&args.program.check(console)?);
    let cores = || std::thread::available_parallelism().map_or(1, usize::from);
    let threads = args.parallel.map_or(1, |given| given.map_or_else(cores, usize::from));
    let options = args.limits.options()?.threads(threads);

    let (recording, run) = console.busy("running", || match args.html {
        Some(_) => {
            let (recording, run) = args.record.record(&evaluator, &query, &options);
            (Some(recording), run)
        }
        None => (None, evaluator.query(&query, &options)),
    });

    let program = evaluator.program();
    let exit = show_run(&run, program, args.garbage, console)?;
    if let Some(path) = &args.html {
        let (title, runs) = (title(&query), recording.as_slice());
        console.save(path, |out| write_page(out, program.sources(), &title, "", runs))?;
    }
    Ok(exit)
}
