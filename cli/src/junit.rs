//! The file of `--junit`, in any command that takes the flag. An earlier run's never outlasts this one.

use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering};

use aleph_props::batch::Junit;

use crate::console::Console;
use crate::exit::{Outcome, Stop};

/// A command may still stop after its report, as on failing to write a page. The report then stays.
static HOLDS_REPORT: AtomicBool = AtomicBool::new(false);

/// Writes a command's report.
pub(crate) fn save_report(junit: &Junit, path: &Path, console: &Console) -> Outcome<()> {
    HOLDS_REPORT.store(true, Ordering::Relaxed);
    console.save(path, |out| write!(out, "{junit}"))
}

/// Runs a command. If it was given `--junit` and ends with no report, the file gets a failed test.
pub(crate) fn guard(
    matches: &clap::ArgMatches,
    console: &Console,
    command: impl FnOnce() -> Outcome,
) -> Outcome {
    let Some((name, args)) = matches.subcommand() else { return command() };
    let Ok(Some(path)) = args.try_get_one::<PathBuf>("junit") else { return command() };
    let fail = |message: &str, details: &str| {
        let junit = Junit::unfinished(&format!("aleph {name}"), message, details);
        console.save(path, |out| write!(out, "{junit}"))
    };
    // A process that is killed writes nothing more. Any error here comes again at the end.
    if path.metadata().is_ok_and(|old| old.is_file() && old.len() > 0) {
        _ = fail("the run has not finished, or was killed", "");
    }
    command().inspect_err(|stop| {
        let (message, details) = explain(stop);
        if !HOLDS_REPORT.load(Ordering::Relaxed)
            && let Err(unwritten) = fail(&message, &details)
        {
            console.note(format_args!("error: {}", explain(&unwritten).0));
        }
    })
}

/// A message, and details.
fn explain(stop: &Stop) -> (String, String) {
    match stop {
        Stop::Diagnostics(_, rejection) => {
            let error = rejection.diagnostics.iter().find(|it| it.is_error());
            (error.map(|it| it.message.clone()).unwrap_or_default(), rejection.to_string())
        }
        Stop::Message(_, message) => (message.clone(), String::new()),
        Stop::Output(error) => (format!("cannot write the result: {error}"), String::new()),
    }
}
