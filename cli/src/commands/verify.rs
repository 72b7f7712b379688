//! `aleph verify`.

use std::path::PathBuf;

use aleph_eval::{Evaluator, Options, Outcome as Ended};
use aleph_props::batch::Summary;
use aleph_props::verify::{Searched, Totality, Verifier};
use aleph_semantics::search::Limits;
use aleph_syntax::{Diagnostic, Query, Term, Var};

use crate::batch::{BatchArgs, conclude};
use crate::console::Console;
use crate::exit::{Exit, Outcome, Stop, StrictArg};
use crate::limits::{LimitArgs, count};
use crate::loading::ProgramArgs;
use crate::pictures::write_page;
use crate::recording::{RecordArgs, title};
use crate::signals::interrupt_flag;
use crate::{results, verdicts};

/// Test that a program is reversible, and that its laws hold
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Args {
    #[command(flatten)]
    program: ProgramArgs,
    /// Check this query alone: `| term`, `> relation` or `< relation`
    #[arg(short = 'e', long = "query", value_name = "QUERY")]
    #[arg(conflicts_with_all = ["only", "given", "shard", "junit"])]
    query: Option<String>,
    /// The most cases for each direction of a relation, and for each law
    #[arg(long, value_name = "N", value_parser = count, default_value_t = Verifier::DEFAULT_CASES)]
    cases: u64,
    /// The size of the largest input, in composites; a number counts its value [default: 40 × √cases]
    #[arg(long, value_name = "N", value_parser = count)]
    max_size: Option<u64>,
    /// Test only what has this name, or starts at FILE:LINE; may be repeated
    #[arg(long, value_name = "NAME", allow_hyphen_values = true)]
    only: Vec<String>,
    /// Try the chosen laws on one case, with this value for this variable; give one for each
    #[arg(long, num_args = 2, value_names = ["VARIABLE", "TERM"], requires = "only")]
    #[arg(allow_hyphen_values = true)]
    given: Vec<String>,
    /// Make a stall on a well-typed input a failure [default: forward]
    #[arg(long, value_name = "DIRECTION", require_equals = true)]
    total: Option<Option<Direction>>,
    #[command(flatten)]
    partial: StrictArg,
    /// Stop at the first failure
    #[arg(long)]
    fail_fast: bool,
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
    /// The most states to search for a claim about a bag, those with a live mediator included
    #[arg(long, value_name = "N", value_parser = count, help_heading = "Limits")]
    #[arg(default_value_t = Limits::default().states as u64)]
    max_states: u64,
    /// The most work to spend on that search; a unit is about one node
    #[arg(long, value_name = "N", value_parser = count, help_heading = "Limits")]
    #[arg(default_value_t = Limits::default().work)]
    max_work: u64,
}

#[derive(clap::ValueEnum, Clone, Copy)]
pub(super) enum Direction {
    Forward,
    Backward,
    Both,
}

impl Direction {
    /// What `--total` means, with or without a value.
    pub(super) fn totality(given: Option<Direction>) -> Totality {
        match given {
            None | Some(Direction::Forward) => Totality::Forward,
            Some(Direction::Backward) => Totality::Backward,
            Some(Direction::Both) => Totality::Both,
        }
    }
}

const EXAMPLES: &str = "\
Examples:
  aleph verify sort.al
  aleph verify sort.al --only Reverse --total=both --cases 1e4 --seed 1
  aleph verify arith.al -e '> 3 `Sq` m' --html square.html";

pub(crate) fn run(args: Args, console: &Console) -> Outcome {
    let query = args.query.as_deref().map(Query::parse).transpose().map_err(Stop::bad_argument)?;
    let evaluator = Evaluator::new(&args.program.check(console)?);
    let total = args.total.map(Direction::totality);
    let states = usize::try_from(args.max_states).unwrap_or(usize::MAX);
    let verifier = Verifier::new(args.batch.seed())
        .cases(args.cases)
        .max_size(args.max_size)
        .search_work(args.search_work)
        .limits(Limits::default().states(states).work(args.max_work))
        .total(total)
        .only(args.only.clone())
        .proofs(!args.no_proofs)
        .given(args.given.chunks(2).map(|pair| given(&pair[0], &pair[1])).collect::<Outcome<_>>()?)
        .strict(args.partial.strict)
        .fail_fast(args.fail_fast)
        .options(args.limits.options()?)
        .shard(args.batch.shard())
        .jobs(args.batch.jobs)
        .command_line(args.program.words(), args.limits.words());
    let verifier = args.limits.max_steps.into_iter().fold(verifier, Verifier::steps);
    match query {
        Some(query) => one_query(&args, &verifier, &evaluator, &query, console),
        None => whole_program(&args, &verifier.interrupt(interrupt_flag()?), &evaluator, console),
    }
}

fn given(variable: &str, value: &str) -> Outcome<(Var, Term)> {
    let term: Term = value.parse().map_err(Stop::bad_argument)?;
    match term.is_ground() {
        true => Ok((Var::new(variable), term)),
        false => Err(Stop::usage(format!("--given {variable}: `{value}` holds a variable"))),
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
        let rows = if args.given.is_empty() {
            "top-level relation, law or expected result"
        } else {
            "law"
        };
        return Err(Stop::usage(format!("--only {name}: no {rows} has that name or place")));
    }
    let exit = conclude(&report, args.batch.junit.as_deref(), console)?;
    match (&args.html, report.failures().find_map(|it| Some((it, it.query.as_ref()?)))) {
        (None, _) => {}
        (Some(path), None) => {
            let failed = report.rows.iter().any(|row| !row.failures.is_empty());
            let why = if failed { "no failure has a run to show" } else { "no case failed" };
            console.note(format_args!("{why}, so {} was not written", path.display()));
        }
        (Some(_), Some((failure, query))) => {
            let options = match failure.property.as_str() {
                "expect" => args.limits.options()?,
                "law" => args.limits.generated(Options::DEFAULT_STEPS),
                _ => args.limits.generated(Verifier::DEFAULT_STEPS),
            };
            save_page(
                args,
                evaluator,
                &failure.earlier,
                query,
                &options,
                &failure.details,
                console,
            )?;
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
        .map(|(exit, diagnostic)| {
            (exit, examined.dead_end_link.iter().fold(diagnostic, Diagnostic::note))
        })
        .unzip();
    console.diagnostics(sources, diagnostic.as_slice());
    let unsearched = examined.in_doubt.first().filter(|_| exit.is_none()).map(|&rule| {
        let rule = evaluator.program().place_of(rule);
        format!("the search did not finish, and the rule at {rule} may have a second answer")
    });
    let checked =
        format!("{}, each checked, and the result runs back", verdicts::size(&verified.firings));
    let summary = Summary::holds(checked, unsearched);
    if console.json {
        let report = serde_json::json!({
            "verdict": verdict,
            "term": results::printable_term(&verified.run),
            "applications": verified.firings.applications(),
            "steps": verified.firings.steps(),
            "firings": verified.firings,
            "search": examined.searched,
            "partial": summary.gaps,
            "diagnostic": diagnostic.as_ref().map(|diagnostic| diagnostic.located(sources)),
        });
        console.report("aleph-verify-query", 1, report)?;
    } else if let (None, Ended::Halted(result)) = (exit, &verified.run.outcome) {
        let search = match examined.searched {
            Searched::Complete => "the rule tables have no second answer",
            _ => "the run is too large to search for a second answer; see --search-work",
        };
        console.print(format_args!("{}\n{summary}\n{search}", results::text_of(result)))?;
    }
    let finding = diagnostic.map(|it| it.render(sources, false)).unwrap_or_default();
    save_page(args, evaluator, &[], query, &args.limits.options()?, &finding, console)?;
    Ok(exit.unwrap_or(args.partial.exit(&summary)))
}

/// Writes the earlier runs, then a run and its way back, if a page was asked for.
fn save_page(
    args: &Args,
    evaluator: &Evaluator,
    earlier: &[Query],
    query: &Query,
    options: &Options,
    finding: &str,
    console: &Console,
) -> Outcome<()> {
    let Some(path) = &args.html else { return Ok(()) };
    let (there, run) = args.record.record(evaluator, query, options);
    let back = results::printable_term(&run)
        .map(|end| args.record.record(evaluator, &Query::new(end, None), options).0);
    let earlier = earlier.iter().map(|query| args.record.record(evaluator, query, options).0);
    let runs = Vec::from_iter(earlier.chain([there]).chain(back));
    let sources = evaluator.program().sources();
    console.save(path, |out| write_page(out, sources, &title(query), finding, &runs))
}
