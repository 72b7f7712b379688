//! `aleph prove`.

use std::fs;
use std::path::{Path, PathBuf};
use std::time::Duration;

use aleph_checker::StaticChecker;
use aleph_props::prove::{Prover, Reach, Solver, SolverError, prove};
use aleph_syntax::Program;

use crate::console::Console;
use crate::exit::{Outcome, Stop, StrictArg};
use crate::limits::seconds;
use crate::loading::ProgramArgs;

/// Prove with Z3 that no input has a second answer, or find one that has
#[derive(clap::Args)]
#[command(after_help = "Example:\n  aleph prove guarded.al --emit-smt scripts")]
pub(crate) struct Args {
    #[command(flatten)]
    program: ProgramArgs,
    /// Judge only what this relation, or the one at FILE:LINE, reaches; may be repeated
    #[arg(long, value_name = "NAME", allow_hyphen_values = true)]
    only: Vec<String>,
    #[command(flatten)]
    strict: StrictArg,
    /// The most terms to unfold for one claim
    #[arg(long, value_name = "TERMS", default_value_t = Prover::DEFAULT_UNFOLD)]
    unfold: usize,
    /// The most overlaps to list and sort
    #[arg(long, value_name = "N", default_value_t = Prover::DEFAULT_MAX_OVERLAPS)]
    max_overlaps: usize,
    /// The time that Z3 has for each query [default: 10]
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    timeout: Option<Duration>,
    /// The z3 program [default: $ALEPH_Z3, or else the linked library or z3 on the PATH]
    #[arg(long, value_name = "PATH")]
    z3: Option<PathBuf>,
    /// Write each query to this folder, as SMT-LIB that runs by itself
    #[arg(long, value_name = "DIR")]
    emit_smt: Option<PathBuf>,
}

pub(crate) fn run(args: Args, console: &Console) -> Outcome {
    let checked = args.program.check_with(console, StaticChecker::new().allow_ambiguity(true))?;
    let reach = reach(checked.program(), &args.only)?;
    let solver = args.z3.map_or_else(Solver::find, Solver::program)?;
    let mut solver = solver.time_limit(args.timeout.unwrap_or(Solver::DEFAULT_TIME_LIMIT));
    if let Some(folder) = &args.emit_smt {
        make_room(folder)?;
        solver = solver.keep_transcripts();
    }
    let prover = Prover::new().unfold(args.unfold).max_overlaps(args.max_overlaps).within(reach);
    let progress = console.progress("proving", None);
    let report = prove(&checked, &mut solver, &prover);
    progress.finish_and_clear();
    if let Some(folder) = &args.emit_smt {
        for script in solver.transcripts() {
            console
                .save(&folder.join(&script.name), |out| out.write_all(script.text.as_bytes()))?;
        }
    }
    let report = report?;
    console.diagnostics(checked.program().sources(), &report.diagnostics());
    let verdict = report.verdict();
    if console.json {
        console.report_with("aleph-prove", 1, &verdict, &report)?;
    } else {
        console.print(&report)?;
    }
    Ok(args.strict.exit(&verdict))
}

fn reach(program: &Program, only: &[String]) -> Outcome<Reach> {
    if only.is_empty() {
        return Ok(Reach::of(program));
    }
    let mut roots = Vec::new();
    for name in only {
        let rules = Reach::rules_called(program, name);
        if rules.is_empty() {
            return Err(Stop::usage(format!("--only {name}: no relation has that name or place")));
        }
        roots.extend(rules);
    }
    Ok(Reach::from_roots(program, &roots, &[]))
}

/// Scripts from an earlier run would be overwritten in part, and the rest taken for this run's.
fn make_room(folder: &Path) -> Outcome<()> {
    let refuse = |reason: &dyn std::fmt::Display| {
        Stop::usage(format!("cannot write scripts to {}: {reason}", folder.display()))
    };
    let entries = fs::create_dir_all(folder).and_then(|()| fs::read_dir(folder));
    let mut paths = entries.map_err(|error| refuse(&error))?.flatten().map(|entry| entry.path());
    if paths.any(|path| path.extension().is_some_and(|ending| ending == "smt2")) {
        return Err(refuse(&"it holds .smt2 files already; delete them, or choose another folder"));
    }
    Ok(())
}

impl From<SolverError> for Stop {
    fn from(error: SolverError) -> Stop {
        Stop::usage(error.to_string())
    }
}
