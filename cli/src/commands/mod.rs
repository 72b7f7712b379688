//! The commands, one to a file. Each `Args` carries the help of its command.

mod campaign;
mod check;
mod completions;
mod derive;
mod diff;
mod equiv;
mod explore;
mod export;
mod merge;
mod plan;
mod prove;
mod repl;
mod replay;
mod rtm;
mod run;
mod serve;
mod sigma;
mod simulate;
mod types;
mod verify;

use crate::console::Console;
use crate::exit::Outcome;

#[derive(clap::Subcommand)]
pub(crate) enum Command {
    Verify(verify::Args),
    Check(check::Args),
    Run(run::Args),
    Repl(repl::Args),
    Plan(plan::Args),
    Derive(derive::Args),
    Replay(replay::Args),
    Explore(explore::Args),
    Simulate(simulate::Args),
    Types(types::Args),
    Prove(prove::Args),
    Equiv(equiv::Args),
    Diff(diff::Args),
    Serve(serve::Args),
    Campaign(campaign::Args),
    Merge(merge::Args),
    Export(export::Args),
    Sigma(sigma::Args),
    Rtm(rtm::Args),
    Completions(completions::Args),
}

impl Command {
    pub(crate) fn run(self, console: &Console) -> Outcome {
        match self {
            Command::Verify(args) => verify::run(args, console),
            Command::Check(args) => check::run(args, console),
            Command::Run(args) => run::run(args, console),
            Command::Repl(args) => repl::run(args, console),
            Command::Plan(args) => plan::run(args, console),
            Command::Derive(args) => derive::run(args, console),
            Command::Replay(args) => replay::run(args, console),
            Command::Explore(args) => explore::run(args, console),
            Command::Simulate(args) => simulate::run(args, console),
            Command::Types(args) => types::run(args, console),
            Command::Prove(args) => prove::run(args, console),
            Command::Equiv(args) => equiv::run(args, console),
            Command::Diff(args) => diff::run(args, console),
            Command::Serve(args) => serve::run(args, console),
            Command::Campaign(args) => campaign::run(args, console),
            Command::Merge(args) => merge::run(args, console),
            Command::Export(args) => export::run(args, console),
            Command::Sigma(args) => sigma::run(args, console),
            Command::Rtm(args) => rtm::run(args, console),
            Command::Completions(args) => completions::run(args, console),
        }
    }
}
