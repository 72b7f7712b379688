//! `aleph repl`.

use crate::console::Console;
use crate::exit::Outcome;
use crate::limits::LimitArgs;
use crate::loading::ProgramArgs;
use crate::recording::RecordArgs;
use crate::repl::converse;

/// Run queries one after another, and step through them
#[derive(clap::Args)]
#[command(after_help = EXAMPLES, mut_arg("files", |files| files.required(false)))]
pub(crate) struct Args {
    #[command(flatten)]
    program: ProgramArgs,
    #[command(flatten)]
    record: RecordArgs,
    #[command(flatten)]
    limits: LimitArgs,
}

const EXAMPLES: &str = "\
Examples:
  aleph repl arith.al
  echo '> 3 `Sq` m' | aleph repl arith.al";

pub(crate) fn run(args: Args, console: &Console) -> Outcome {
    converse(args.program, args.limits.options()?, args.record, console)
}
