//! `aleph completions`.

use clap::CommandFactory;
use clap_complete::Shell;

use crate::Cli;
use crate::console::Console;
use crate::exit::{Exit, Outcome};

/// Print a script that completes aleph's commands and flags in a shell
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  aleph completions bash > ~/.local/share/bash-completion/completions/aleph"
)]
pub(crate) struct Args {
    /// The shell
    shell: Shell,
}

pub(crate) fn run(args: Args, console: &Console) -> Outcome {
    let mut script = Vec::new();
    clap_complete::generate(args.shell, &mut Cli::command(), "aleph", &mut script);
    if console.json {
        let script = String::from_utf8_lossy(&script);
        console.report("aleph-completions", 1, serde_json::json!({ "script": script }))?;
    } else {
        console.stream(|out| out.write_all(&script))?;
    }
    Ok(Exit::Holds)
}
