//! Times a function or a command. Times are processor times, in seconds, unless they say otherwise.

use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use aleph_checker::Checked;
use aleph_eval::{Evaluator, Options, Outcome};
use aleph_props::refine::Refiner;
use aleph_syntax::{Loader, Query};
use nix::sys::resource::{UsageWho, getrusage};
use nix::sys::time::TimeValLike;

use crate::Result;

pub(crate) const ALEPH: &str = env!("CARGO_BIN_EXE_aleph");

/// Something short is repeated for about this long, and its best time counts.
const PATIENCE: f64 = 0.5;

pub(crate) struct Evaluated {
    pub(crate) seconds: f64,
    pub(crate) steps: u64,
    pub(crate) printed: String,
}

pub(crate) struct Process {
    pub(crate) seconds: f64,
    pub(crate) peak_bytes: u64,
    pub(crate) printed: String,
}

pub(crate) fn program(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/cases/programs").join(name)
}

pub(crate) fn load(path: &Path) -> Result<Checked> {
    Ok(aleph_checker::check(Loader::new().load(&[path])?)?)
}

/// Times a query, from a new evaluator each time, so that compiling counts.
pub(crate) fn evaluate(checked: &Checked, query: &str) -> Result<Evaluated> {
    let parsed = Query::parse(query)?;
    let (seconds, run) = best(|| Evaluator::new(checked).query(&parsed, &Options::default()))?;
    let Outcome::Halted(result) = run.outcome else {
        return Err(format!("{query} did not halt").into());
    };
    Ok(Evaluated { seconds, steps: run.steps, printed: result.to_string() })
}

/// Times a query whose code is already compiled.
pub(crate) fn evaluate_again(checked: &Checked, query: &str) -> Result<f64> {
    let (evaluator, parsed) = (Evaluator::new(checked), Query::parse(query)?);
    Ok(best(|| evaluator.query(&parsed, &Options::default()))?.0)
}

/// Times a query together with the check of its derivation in the rule tables.
pub(crate) fn refine(checked: &Checked, query: &str) -> Result<f64> {
    let parsed = Query::parse(query)?;
    let check = || Refiner::new(&Evaluator::new(checked), Options::default()).refine(&parsed);
    match best(check)? {
        (seconds, Ok(_)) => Ok(seconds),
        (_, Err(verdict)) => {
            Err(format!("the check of {query} ended as {}", verdict.name()).into())
        }
    }
}

pub(crate) fn best<T>(mut work: impl FnMut() -> T) -> Result<(f64, T)> {
    let (start, mut least) = (used(UsageWho::RUSAGE_SELF)?, f64::INFINITY);
    loop {
        let before = used(UsageWho::RUSAGE_SELF)?;
        let result = work();
        let after = used(UsageWho::RUSAGE_SELF)?;
        least = least.min(after - before);
        if after - start > PATIENCE {
            return Ok((least, result));
        }
    }
}

/// Times a command, which must succeed.
pub(crate) fn process(program: &Path, arguments: &[&str], input: &str) -> Result<Process> {
    let (mut best, mut total) = (once(program, arguments, input)?, 0.0);
    while total + best.seconds < PATIENCE {
        let again = once(program, arguments, input)?;
        total += again.seconds.max(0.005);
        best = if again.seconds < best.seconds { again } else { best };
    }
    Ok(best)
}

pub(crate) fn aleph(command: &str, file: &Path, query: Option<&str>) -> Result<Process> {
    let file = file.to_string_lossy();
    let query = query.into_iter().flat_map(|query| ["-e", query]);
    process(Path::new(ALEPH), &[command, &file].into_iter().chain(query).collect::<Vec<_>>(), "")
}

/// The system reports only the greatest peak of a process's children, so each command gets a
/// parent of its own: this program, as [`meter`].
fn once(program: &Path, arguments: &[&str], input: &str) -> Result<Process> {
    let mut child = Command::new(std::env::current_exe()?)
        .arg("--meter")
        .arg(program)
        .args(arguments)
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()?;
    child.stdin.take().ok_or("no pipe")?.write_all(input.as_bytes())?;
    let output = child.wait_with_output()?;
    let errors = String::from_utf8_lossy(&output.stderr);
    let usage = errors.lines().last().and_then(|line| line.split_once(' '));
    let Some((seconds, peak)) = usage.filter(|_| output.status.success()) else {
        return Err(format!("{} failed: {errors}", program.display()).into());
    };
    let printed = String::from_utf8_lossy(&output.stdout).into_owned();
    Ok(Process { seconds: seconds.parse()?, peak_bytes: peak.parse()?, printed })
}

pub(crate) fn meter(program: &str, arguments: &[String]) -> Result {
    let status = Command::new(program).args(arguments).status()?;
    let unit = if cfg!(target_os = "macos") { 1 } else { 1024 };
    let peak = getrusage(UsageWho::RUSAGE_CHILDREN)?.max_rss() * unit;
    eprintln!("\n{} {peak}", used(UsageWho::RUSAGE_CHILDREN)?);
    if status.success() { Ok(()) } else { Err(status.to_string().into()) }
}

/// Fails unless a program printed what it should.
pub(crate) fn expect(what: &str, printed: &str, due: &str) -> Result {
    if printed.lines().any(|line| line.trim() == due) {
        return Ok(());
    }
    let start = |text: &str| text.chars().take(300).collect::<String>();
    Err(format!("{what} gave a wrong answer: {:?}, not {:?}", start(printed), start(due)).into())
}

fn used(who: UsageWho) -> Result<f64> {
    let usage = getrusage(who)?;
    Ok((usage.user_time() + usage.system_time()).num_microseconds() as f64 / 1e6)
}
