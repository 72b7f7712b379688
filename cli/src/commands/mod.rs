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

/// Declares each command's name with its module, which holds its `Args` and its `run`.
macro_rules! commands {
    ($($name:ident in $module:ident,)*) => {
        #[derive(clap::Subcommand)]
        pub(crate) enum Command {
            $($name($module::Args),)*
        }

        impl Command {
            pub(crate) fn run(self, console: &Console) -> Outcome {
                match self {
                    $(Command::$name(args) => $module::run(args, console),)*
                }
            }
        }
    };
}

commands! {
    Verify in verify,
    Check in check,
    Run in run,
    Repl in repl,
    Plan in plan,
    Derive in derive,
    Replay in replay,
    Explore in explore,
    Simulate in simulate,
    Types in types,
    Prove in prove,
    Equiv in equiv,
    Diff in diff,
    Serve in serve,
    Campaign in campaign,
    Merge in merge,
    Export in export,
    Sigma in sigma,
    Rtm in rtm,
    Completions in completions,
}
