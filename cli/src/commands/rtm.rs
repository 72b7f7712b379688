//! `aleph rtm`.

use crate::console::Console;
use crate::exit::{Outcome, Stop};

#[derive(clap::Args)]
pub(crate) struct Args {}

pub(crate) fn run(_: Args, _: &Console) -> Outcome {
    Err(Stop::usage("this command is not built yet"))
}
