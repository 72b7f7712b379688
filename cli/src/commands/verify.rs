//! `aleph verify`.

use std::path::PathBuf;

use aleph_eval::{Evaluator, Options, Outcome as Ended};
use aleph_props::verify::{Searched, Totality, Verifier};
use aleph_syntax::{Diagnostic, Query};

use crate::batch::{BatchArgs, conclude};
use crate::console::Console;
use crate::exit::{Exit, Outcome, Stop};
use crate::limits::{LimitArgs, count};
use crate::loading::ProgramArgs;
use crate::pictures::write_page;
use crate::recording::{RecordArgs, title};
use crate::{results, verdicts};

/// Test that a program is reversible, and that its laws hold
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Args {
    #[command(flatten)]
    program: ProgramArgs,
    /// Check this query alone: `| term`, `> relation` or `< relation`
    #[arg(short = 'e', long = "query", value_name = "QUERY")]
    #[arg(conflicts_with_all = ["only", "strict", "shard", "junit"])]
    query: Option<String>,
    /// The most cases for each direction of a relation, and for each law
    #[arg(long, value_name = "N", value_parser = count, default_value_t = Verifier::DEFAULT_CASES)]
    cases: u64,
    /// Test only what has this name, or starts at FILE:LINE; may be repeated
    #[arg(long, value_name = "NAME", allow_hyphen_values = true)]
    only: Vec<String>,
    /// Make a stall on a well-typed input a failure [default: forward]
    #[arg(long, value_name = "DIRECTION", require_equals = true)]
    total: Option<Option<Direction>>,
    /// Exit 3 if a relation is not exercised, or Z3 is missing
    #[arg(long)]
    strict: bool,
    /// Leave out the checks by Z3
    #[arg(long)]
    no_proofs: bool,
    #[command(flatten)]
    batch: BatchArgs,
    /// Write the first counterexample, or the query's run and its way back, as a page
    #[arg(long, value_name = "FILE")]
    html: Option<PathBuf>,
    #[command(flatten)]
    record: RecordArgs,
    #[command(flatten)]
    limits: LimitArgs,
    /// The most work for each search for a second answer
    #[arg(long, value_name = "N", value_parser = count, help_heading = "Limits")]
    #[arg(default_value_t = Verifier::DEFAULT_SEARCH_WORK)]
    search_work: u64,
}

#[derive(clap::ValueEnum, Clone, Copy)]
enum Direction {
    Forward,
    Backward,
    Both,
}

const EXAMPLES: &str = "\
Examples:
  aleph verify sort.al
  aleph verify sort.al --only Reverse --total=both --cases 1e4 --seed 1
  aleph verify arith.al -e '> 3 `Sq` m' --html square.html";

pub(crate) fn run(args: Args, console: &Console) -> Outcome {
    let query = args.query.as_deref().map(Query::parse).transpose().map_err(Stop::bad_argument)?;
    let evaluator = Evaluator::new(&args.program.check(console)?);
    let total = args.total.map(|direction| match direction {
        None | Some(Direction::Forward) => Totality::Forward,
        Some(Direction::Backward) => Totality::Backward,
        Some(Direction::Both) => Totality::Both,
    });
    let verifier = Verifier::new(args.batch.seed())
        .cases(args.cases)
        .steps(args.limits.max_steps.unwrap_or(Verifier::DEFAULT_STEPS))
        .search_work(args.search_work)
        .total(total)
        .only(args.only.clone())
        .proofs(!args.no_proofs)
        .strict(args.strict)
        .options(args.limits.options()?)
        .shard(args.batch.shard())
        .jobs(args.batch.jobs)
        .command_line(args.program.words(), args.limits.words());
    match query {
        Some(query) => one_query(&args, &verifier, &evaluator, &query, console),
        None => whole_program(&args, &verifier, &evaluator, console),
    }
}

fn whole_program(
    args: &Args,
    verifier: &Verifier,
    evaluator: &Evaluator,
    console: &Console,
) -> Outcome {
    let progress = console.progress("verifying", Some(1));
    let report = verifier.run_with_progress(evaluator.checked(), &|done, all| {
        progress.set_length(all);
        progress.set_position(done);
    });
    progress.finish_and_clear();
    let report = report?;
    if let Some(name) = args.only.iter().find(|it| !report.rows.iter().any(|row| row.is_called(it)))
    {
        return Err(Stop::usage(format!(
            "--only {name}: no top-level relation, law or expected result has that name or place"
        )));
    }
    let exit = conclude(&report, args.batch.junit.as_deref(), console)?;
    match (&args.html, report.failures().find_map(|it| Some((it, it.query.as_ref()?)))) {
        (None, _) => {}
        (Some(path), None) => {
            console.note(format_args!("no case failed, so {} was not written", path.display()));
        }
        (Some(_), Some((failure, query))) => {
            let options = match failure.property.as_str() {
                "expect" => args.limits.options()?,
                _ => args.limits.generated(Verifier::DEFAULT_STEPS),
            };
            save_page(args, evaluator, query, &options, &failure.details, console)?;
        }
    }
    Ok(exit)
}

fn one_query(
    args: &Args,
    verifier: &Verifier,
    evaluator: &Evaluator,
    query: &Query,
    console: &Console,
) -> Outcome {
    let progress = console.progress("verifying", None);
    let examined = verifier.query(evaluator, query);
    progress.finish_and_clear();

    let (verified, sources) = (&examined.verified, evaluator.program().sources());
    let failure = examined.failure.clone().map(|failure| (Exit::Finding, failure));
    let concurrent = (examined.searched == Searched::Concurrent).then(|| {
        let message = "undecided: a concurrent rule applies, and a run has only one term";
        (
            Exit::Undecided,
            Diagnostic::error("concurrent", message).help("`aleph explore` follows every way"),
        )
    });
    let verdict = match verified.verdict.name() {
        "holds" | "stalled" if failure.is_some() => "fault",
        "holds" | "stalled" if concurrent.is_some() => "undecided",
        name => name,
    };
    let (exit, diagnostic) = failure
        .or(concurrent)
        .or_else(|| verdicts::explain(&verified.verdict, evaluator.program()))
        .unzip();
    console.diagnostics(sources, diagnostic.as_slice());
    if console.json {
        let report = serde_json::json!({
            "verdict": verdict,
            "term": results::printable_term(&verified.run),
            "applications": verified.firings.applications(),
            "steps": verified.firings.steps(),
            "firings": verified.firings,
            "search": examined.searched,
            "diagnostic": diagnostic.as_ref().map(|diagnostic| diagnostic.located(sources)),
        });
        console.report("aleph-verify-query", 1, report)?;
    } else if let (None, Ended::Halted(result)) = (exit, &verified.run.outcome) {
        let (result, size) = (results::text_of(result), verdicts::size(&verified.firings));
        let search = match examined.searched {
            Searched::Complete => "the rule tables have no second answer",
            _ => "the run is too large to search for a second answer; see --search-work",
        };
        console.print(format_args!(
            "{result}\nok: {size}, each checked, and the result runs back\n{search}"
        ))?;
    }
    let finding = diagnostic.map(|it| it.render(sources, false)).unwrap_or_default();
    save_page(args, evaluator, query, &args.limits.options()?, &finding, console)?;
    Ok(exit.unwrap_or(Exit::Holds))
}

/// Writes a run and its way back, if a page was asked for.
fn save_page(
    args: &Args,
    evaluator: &Evaluator,
    query: &Query,
    options: &Options,
    finding: &str,
    console: &Console,
) -> Outcome<()> {
    let Some(path) = &args.html else { return Ok(()) };
    let (there, run) = args.record.record(evaluator, query, options);
    let back = results::printable_term(&run)
        .map(|end| args.record.record(evaluator, &Query::new(end, None), options).0);
    let (runs, sources) =
        (Vec::from_iter([there].into_iter().chain(back)), evaluator.program().sources());
    console.save(path, |out| write_page(out, sources, &title(query), finding, &runs))
}
