//! How a run's outcome is told, by `run` and in the REPL.

use std::collections::BTreeMap;

use aleph_eval::{Chain, Direction, Halted, Outcome as Ended, Run};
use aleph_syntax::{Diagnostic, Location, Program, Term};
use serde::Serialize;

use crate::console::Console;
use crate::exit::{Exit, Outcome, Stop};
use crate::limits::{explain_limit, explain_stall};

pub(crate) const TOO_LARGE: &str =
    "the run halted, but its result is too large to print within --max-memory";

/// A result as it prints, or else why it does not.
pub(crate) fn text_of(halted: &Halted) -> String {
    if halted.without_garbage().fits_as_text() { halted.to_string() } else { TOO_LARGE.into() }
}

/// The final term with its garbage, if the run halted and that is short enough to write out.
pub(crate) fn printable_term(run: &Run) -> Option<Term> {
    match &run.outcome {
        Ended::Halted(halted) if halted.fits_as_text() => Some(halted.term()),
        _ => None,
    }
}

/// Prints the result, with the contents of `Garbage` if asked, or explains why there is none.
pub(crate) fn show_run(run: &Run, program: &Program, garbage: bool, console: &Console) -> Outcome {
    let mut run = run.clone();
    if let Ended::Halted(halted) = &mut run.outcome {
        if !garbage {
            *halted = halted.without_garbage();
        }
        if !halted.fits_as_text() {
            return Err(Stop::Message(Exit::Undecided, TOO_LARGE.into()));
        }
    }
    let (exit, diagnostic) = match &run.outcome {
        Ended::Halted(halted) if run.steps == 0 => (Exit::Holds, halted.concurrency(program)),
        Ended::Halted(_) => (Exit::Holds, None),
        Ended::Stalled(stall) => (Exit::Finding, Some(explain_stall(stall, program))),
        Ended::Stopped(stopped) => (Exit::Undecided, Some(explain_limit(stopped, program))),
    };
    console.diagnostics(program.sources(), diagnostic.as_slice());
    match &run.outcome {
        _ if console.json => report(&run, garbage, diagnostic.as_ref(), program, console)?,
        Ended::Halted(halted) if garbage => console.print(format_args!("{halted:#}"))?,
        Ended::Halted(halted) => console.print(halted)?,
        _ => {}
    }
    Ok(exit)
}

#[derive(Serialize)]
struct Report<D> {
    outcome: &'static str,
    steps: u64,
    term: String,
    #[serde(flatten)]
    detail: Detail<D>,
}

#[derive(Serialize)]
#[serde(untagged)]
enum Detail<D> {
    Result { bindings: BTreeMap<&'static str, String> },
    Failure { reason: &'static str, depth: usize, chain: Vec<Waiting>, diagnostic: Option<D> },
}

#[derive(Serialize)]
struct Waiting {
    depth: usize,
    #[serde(flatten)]
    location: Location,
    direction: Direction,
    term: Term,
}

fn report(
    run: &Run,
    garbage: bool,
    diagnostic: Option<&Diagnostic>,
    program: &Program,
    console: &Console,
) -> Outcome<()> {
    let failure = |reason, chain: &Chain| {
        let calls = chain.calls.iter().map(|call| Waiting {
            depth: call.depth,
            location: program.sources().locate(call.span(program)),
            direction: call.direction,
            term: call.term.clone(),
        });
        let diagnostic = diagnostic.map(|diagnostic| diagnostic.located(program.sources()));
        Detail::Failure { reason, depth: chain.depth, chain: calls.collect(), diagnostic }
    };
    let text = |term: Term| if garbage { term.show() } else { term.show().result() }.to_string();
    let (outcome, term, detail) = match &run.outcome {
        Ended::Halted(halted) => {
            let bindings =
                halted.bindings().into_iter().map(|(var, value)| (var.name(), text(value)));
            ("halted", text(halted.term()), Detail::Result { bindings: bindings.collect() })
        }
        Ended::Stalled(stall) => {
            ("stalled", stall.term.to_string(), failure(stall.reason.name(), &stall.chain))
        }
        Ended::Stopped(stop) => {
            ("limit", stop.term.to_string(), failure(stop.limit.name(), &stop.chain))
        }
    };
    console.report("aleph-run", 1, Report { outcome, steps: run.steps, term, detail })
}
