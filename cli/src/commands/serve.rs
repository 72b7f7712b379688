//! `aleph serve`.

use std::io;

use aleph_props::diff::{Aleph, serve};

use crate::console::Console;
use crate::exit::{Exit, Outcome, Stop};

/// Answer the JSON-lines protocol of `aleph diff` on standard input and output
#[derive(clap::Args)]
#[command(after_help = r#"Example:
  aleph serve <<'END'
  {"id": 1, "op": "load", "version": 1, "source": "n `Inc` (S n);"}
  {"id": 2, "op": "run", "term": "(Inc 2 ())", "max_steps": 1000}
  END"#)]
pub(crate) struct Args {}

pub(crate) fn run(_: Args, _: &Console) -> Outcome {
    match serve(&mut Aleph::default(), io::stdin().lock(), io::stdout().lock()) {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
            Err(Stop::usage(format!("cannot go on serving: {error}")))
        }
        _ => Ok(Exit::Holds),
    }
}
