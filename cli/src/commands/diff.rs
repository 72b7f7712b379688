//! `aleph diff`.

use std::path::PathBuf;
use std::time::Duration;

use aleph_props::diff::{Diff, Peer};
use aleph_props::generate::Dialect;
use aleph_syntax::Query;

use crate::batch::{BatchArgs, FindingArgs, conclude};
use crate::console::Console;
use crate::exit::{Outcome, Stop};
use crate::limits::seconds;
use crate::loading::ProgramArgs;
use crate::signals::interrupt_flag;

/// Test another implementation against aleph, with the rule tables as judge
#[derive(clap::Args)]
#[command(
    group = clap::ArgGroup::new("peer").required(true),
    after_help = "Examples:
  aleph diff --alethe ./alethe --seed 1
  aleph diff --impl 'python3 mine.py' --cases 100000
  aleph diff arith.al --impl 'aleph serve' -e '> 3 `Sq` m'"
)]
pub(crate) struct Args {
    /// The .al files, loaded as one program [default: generated programs]
    #[arg(value_name = "FILE")]
    files: Vec<PathBuf>,
    /// The original interpreter, to be driven through its REPL
    #[arg(long, value_name = "PATH", group = "peer")]
    alethe: Option<PathBuf>,
    /// A command that speaks the JSON-lines protocol, as `aleph serve` does
    #[arg(long = "impl", value_name = "COMMAND", group = "peer")]
    command: Option<String>,
    /// Compare this query alone; it may be repeated
    #[arg(short = 'e', long = "query", value_name = "QUERY", requires = "files")]
    queries: Vec<String>,
    /// Let the files' rules copy and elide variables without `Dup`
    #[arg(long, requires = "files")]
    implicit_dup: bool,
    /// The number of generated cases, each a program with one query [default: 30000, or 6000 with --alethe or files]
    #[arg(long, value_name = "N")]
    cases: Option<u64>,
    /// What the implementation reads [default: original with --alethe, or else full]
    #[arg(long, value_enum)]
    dialect: Option<DialectArg>,
    /// Skip a case that takes aleph more steps than this [default: 2000, or 1000000 with -e]
    #[arg(long, value_name = "N")]
    max_steps: Option<u64>,
    /// How long the implementation may take over one reply
    #[arg(long, value_name = "SECONDS", default_value = "10", value_parser = seconds)]
    timeout: Duration,
    /// Fail on a different answer even if the rule tables allow it too, and exit 3 on "ok in part"
    #[arg(long)]
    strict: bool,
    /// Stop at the first failure
    #[arg(long)]
    fail_fast: bool,
    #[command(flatten)]
    findings: FindingArgs,
    #[command(flatten)]
    batch: BatchArgs,
}

#[derive(clap::ValueEnum, Clone, Copy)]
pub(super) enum DialectArg {
    /// All that aleph reads
    Full,
    /// ASCII, small numbers and no implicit duplication
    Original,
}

impl From<DialectArg> for Dialect {
    fn from(dialect: DialectArg) -> Dialect {
        match dialect {
            DialectArg::Full => Dialect::Full,
            DialectArg::Original => Dialect::Original,
        }
    }
}

/// The original interpreter is slow, and one program is soon covered.
const FEWER_CASES: u64 = 6_000;
/// The limit on a query that the user wrote, who will want it compared.
const NAMED_QUERY_STEPS: u64 = 1_000_000;

pub(crate) fn run(args: Args, console: &Console) -> Outcome {
    let (peer, dialect) = match &args.alethe {
        Some(path) => (Some(Peer::alethe(path)), DialectArg::Original),
        None => (args.command.as_deref().and_then(Peer::command), DialectArg::Full),
    };
    let peer = peer
        .ok_or_else(|| Stop::usage("the command of --impl is empty, or has an unclosed quote"))?;
    let queries = args.queries.iter().map(|text| Query::parse(text).map_err(Stop::bad_argument));
    let queries = queries.collect::<Outcome<Vec<_>>>()?;
    let program = match args.files.is_empty() {
        true => None,
        false => Some(ProgramArgs::new(args.files, args.implicit_dup).load()?),
    };

    // A peer has a process group of its own, so our signals do not reach it: we must end it.
    let interrupt = interrupt_flag()?;
    let peer = peer.timeout(args.timeout).interrupt(interrupt.clone());

    let (shard, default_steps) =
        (args.batch.shard(), if queries.is_empty() { Diff::MAX_STEPS } else { NAMED_QUERY_STEPS });
    let is_slow = args.alethe.is_some() || program.is_some();
    let cases = args.cases.unwrap_or(if is_slow { FEWER_CASES } else { Diff::CASES });
    let bar = console.progress("comparing", queries.is_empty().then(|| shard.share(cases)));
    let ticker = bar.clone();
    let diff = Diff::new(args.batch.seed())
        .cases(cases)
        .shard(shard)
        .jobs(args.batch.jobs)
        .dialect(args.dialect.unwrap_or(dialect).into())
        .max_steps(args.max_steps.unwrap_or(default_steps))
        .max_shrinks(args.findings.max_shrinks)
        .strict(args.strict)
        .fail_fast(args.fail_fast)
        .interrupt(interrupt)
        .progress(move |cases| ticker.inc(cases));
    let report = match &program {
        Some(program) => diff.run_on(program, &queries, || peer.clone()),
        None => diff.run(|| peer.clone()),
    };
    bar.finish_and_clear();
    let report = report.map_err(|failure| Stop::usage(failure.to_string()))?;
    let exit = conclude(&report, args.batch.junit.as_deref(), console)?;
    args.findings.save(&report.findings, console)?;
    Ok(exit)
}
