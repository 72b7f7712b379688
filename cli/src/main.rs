//! The `aleph` command.

mod batch;
mod commands;
mod console;
mod exit;
mod junit;
mod limits;
mod loading;
mod micro;
mod pictures;
mod recording;
mod repl;
mod results;
mod saving;
mod searching;
mod signals;
mod verdicts;

use std::process::ExitCode;

use clap::{CommandFactory, FromArgMatches, Parser};

use crate::commands::Command;
use crate::console::Console;

/// The formal-methods toolkit for the ℵ calculus and its language, alethe
#[derive(Parser)]
#[command(name = "aleph", version, after_help = EXIT_CODES)]
struct Cli {
    #[command(subcommand)]
    command: Command,
    /// Print the result as JSON
    #[arg(long, global = true)]
    json: bool,
    /// Show the warnings about imported files too
    #[arg(long, global = true)]
    all_warnings: bool,
}

const EXIT_CODES: &str = "\
Example:
  aleph verify arith.al -e '> 3 `Sq` m'

Exit codes:
  0  it holds, or it ran
  1  a finding: the program is rejected, a run stalls, a property is false
  2  wrong usage, a file that cannot be read, or a missing solver
  3  undecided: a limit was reached";

fn main() -> ExitCode {
    let matches = Cli::command().get_matches();
    let cli = Cli::from_arg_matches(&matches).unwrap_or_else(|error| error.exit());
    let console = Console::new(cli.json, cli.all_warnings);
    let outcome = junit::guard(&matches, &console, || cli.command.run(&console));
    let exit = outcome.unwrap_or_else(|stop| console.stopped(stop));
    ExitCode::from(exit as u8)
}
