//! `aleph rtm`.

use std::path::PathBuf;

use aleph_sigma::TuringMachine;

use crate::console::Console;
use crate::exit::{Exit, Outcome};

/// Check a reversible Turing machine, and translate it into ℵ
#[derive(clap::Args)]
#[command(after_help = "\
Example:
  aleph rtm corpus/machines/increment.rtm -o increment.al
  aleph run increment.al -e '> (Tape [] Blank [(Sym 1) (Sym 0)]) `Run` t'")]
pub(crate) struct Args {
    /// The .rtm file, with one rule a line: S1 A / → B + S2
    file: PathBuf,
    /// Write the program to this file, rather than to standard output
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
}

pub(crate) fn run(args: Args, console: &Console) -> Outcome {
    let machine = TuringMachine::load(&args.file)?;
    let (warnings, program) = (machine.warnings(), machine.to_alethe());
    console.diagnostics(machine.sources(), &warnings);
    if let Some(path) = &args.output {
        console.save(path, |out| out.write_all(program.as_bytes()))?;
    }
    if console.json {
        let diagnostics: Vec<_> = warnings.iter().map(|w| w.located(machine.sources())).collect();
        let report = serde_json::json!({
            "tapes": machine.tapes(),
            "rules": machine.rule_count(),
            "program": program,
            "diagnostics": diagnostics,
        });
        console.report("aleph-rtm", 1, report)?;
    } else if args.output.is_none() {
        console.stream(|out| out.write_all(program.as_bytes()))?;
    }
    Ok(Exit::Holds)
}
