//! `aleph prove`.

use std::fs;
use std::path::{Path, PathBuf};
use std::time::Duration;

use aleph_checker::{Checked, StaticChecker};
use aleph_props::prove::{Prover, Reach, Solver, SolverError, prove};
use aleph_props::theorems::{TheoremReport, Theorems};
use aleph_props::verify::Verifier;
use aleph_syntax::Program;

use super::verify::Direction;
use crate::console::Console;
use crate::exit::{Outcome, Stop, StrictArg};
use crate::limits::{count, seconds};
use crate::loading::ProgramArgs;

/// Prove that no input has a second answer, that laws hold, or that relations are total
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
#[command(group = clap::ArgGroup::new("claims").multiple(true))]
pub(crate) struct Args {
    #[command(flatten)]
    program: ProgramArgs,
    /// Prove by induction that each law holds for all inputs of its types
    #[arg(long, group = "claims")]
    laws: bool,
    /// Prove that each relation is reversible, by Z3 and by induction
    #[arg(long, group = "claims")]
    reversible: bool,
    /// Prove that every well-typed input halts [default: forward]
    #[arg(long, value_name = "DIRECTION", require_equals = true, group = "claims")]
    total: Option<Option<Direction>>,
    /// Write the proofs by induction to this file, for `aleph replay --proof`
    #[arg(long, value_name = "P.json", requires = "claims")]
    emit_proof: Option<PathBuf>,
    /// Print each proof by induction
    #[arg(long, requires = "claims")]
    show_proof: bool,
    /// The most work for the induction on one claim; a unit is about a microsecond
    #[arg(long, value_name = "N", value_parser = count, requires = "claims")]
    #[arg(default_value_t = Theorems::DEFAULT_WORK)]
    max_work: u64,
    /// Judge only this law or relation, or the one at FILE:LINE, and what it reaches; may be repeated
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

const EXAMPLES: &str = "\
Examples:
  aleph prove sort.al --reversible
  aleph prove arith.al --laws --total --emit-proof arith.json
  aleph prove guarded.al --emit-smt scripts";

pub(crate) fn run(args: Args, console: &Console) -> Outcome {
    let checked = args.program.check_with(console, StaticChecker::new().allow_ambiguity(true))?;
    if args.laws || args.reversible || args.total.is_some() {
        return by_induction(&args, &checked, console);
    }
    let reach = reach(checked.program(), &args.only)?;
    let (mut solver, prover) = (args.solver()?, args.prover().within(reach));
    let progress = console.progress("proving", None);
    let report = prove(&checked, &mut solver, &prover);
    progress.finish_and_clear();
    args.save_scripts(&solver, console)?;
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

impl Args {
    fn solver(&self) -> Outcome<Solver> {
        let solver = self.z3.as_ref().map_or_else(Solver::find, Solver::program)?;
        let solver = solver.time_limit(self.timeout.unwrap_or(Solver::DEFAULT_TIME_LIMIT));
        let Some(folder) = &self.emit_smt else { return Ok(solver) };
        make_room(folder).map(|()| solver.keep_transcripts())
    }

    fn prover(&self) -> Prover {
        Prover::new().unfold(self.unfold).max_overlaps(self.max_overlaps)
    }

    fn save_scripts(&self, solver: &Solver, console: &Console) -> Outcome<()> {
        let Some(folder) = &self.emit_smt else { return Ok(()) };
        solver.transcripts().iter().try_for_each(|script| {
            console.save(&folder.join(&script.name), |out| out.write_all(script.text.as_bytes()))
        })
    }
}

fn by_induction(args: &Args, checked: &Checked, console: &Console) -> Outcome {
    let refuter = Verifier::new(1).command_line(args.program.words(), Vec::new());
    let theorems = Theorems::new()
        .laws(args.laws)
        .total(args.total.map(Direction::totality))
        .only(args.only.clone())
        .work(args.max_work)
        .show_proofs(args.show_proof)
        .keep_proofs(args.emit_proof.is_some())
        .refuter(Some(refuter));
    if !checked.program().annotations().is_empty() {
        let typing = aleph_typing::infer(checked, &Default::default());
        if typing.errors().iter().any(|error| error.code == "annotation") {
            console.note("warning: a `::` statement is false, so the types below may differ from it; see `aleph types`");
        }
    }
    let mut solver = args.reversible.then(|| args.solver()).transpose()?;
    let mut report = console.busy("proving", || theorems.run(checked))?;
    if let Some(solver) = &mut solver {
        let first =
            console.busy("proving", || theorems.reversibility(checked, solver, &args.prover()));
        args.save_scripts(solver, console)?;
        report = report.after(first?);
    }
    if let Some(name) = args.only.iter().find(|it| !report.claims.iter().any(|c| c.is_called(it))) {
        return Err(Stop::usage(format!(
            "--only {name}: no claim that was asked for has that name or place"
        )));
    }
    let exit = conclude(&report, console)?;
    if let Some((path, json)) = args.emit_proof.as_ref().zip(report.proof_file.as_ref()) {
        console.save(path, |out| writeln!(out, "{json}"))?;
    }
    Ok(exit)
}

/// Prints a report on claims, and gives its exit code.
pub(crate) fn conclude(report: &TheoremReport, console: &Console) -> Outcome {
    let verdict = report.verdict();
    match console.json {
        true => console.report_with("aleph-theorems", 1, &verdict, report)?,
        false => console.print(report)?,
    }
    Ok(verdict.conclusion.into())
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
