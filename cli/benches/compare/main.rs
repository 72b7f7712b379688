//! Measures aleph against its targets, and prints the tables of `docs/performance.md`.
//!
//! Every answer is checked. A wrong one, or a missed target, makes the exit code 1.

mod direct;
mod evaluation;
mod growth;
mod measure;
mod original;
mod parallel;
mod report;
mod rivals;
mod tools;

use std::path::PathBuf;
use std::process::ExitCode;

use clap::{Parser, ValueEnum};

use original::Original;
use report::Report;

type Result<T = ()> = std::result::Result<T, Box<dyn std::error::Error>>;

/// Measure aleph against the original interpreter, Maude and direct Rust
#[derive(Parser)]
struct Args {
    /// The original interpreter's program
    #[arg(long, value_name = "PATH", requires = "examples")]
    alethe: Option<PathBuf>,
    /// A checkout of hannah-earley/alethe-examples
    #[arg(long, value_name = "FOLDER", requires = "alethe")]
    examples: Option<PathBuf>,
    /// Maude's program
    #[arg(long, value_name = "PATH", default_value = "maude")]
    maude: PathBuf,
    /// Measure only these parts
    #[arg(long, value_delimiter = ',')]
    only: Vec<Part>,
    /// Passed by `cargo bench`. Without it, as under `cargo test`, nothing is measured
    #[arg(long, hide = true)]
    bench: bool,
    /// Run this command, and print what it used
    #[arg(long, hide = true, num_args = 1.., allow_hyphen_values = true)]
    meter: Vec<String>,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Part {
    Evaluation,
    Large,
    Loading,
    Derivations,
    Rivals,
    Growth,
    Parallel,
}

fn main() -> ExitCode {
    let args = Args::parse();
    let result = match args.meter.split_first() {
        Some((program, arguments)) => measure::meter(program, arguments),
        None if args.bench => compare(&args),
        None => Ok(()),
    };
    if let Err(error) = &result {
        eprintln!("error: {error}");
    }
    ExitCode::from(u8::from(result.is_err()))
}

fn compare(args: &Args) -> Result {
    let paths = args.alethe.as_deref().zip(args.examples.as_deref());
    let original = paths.map(|(program, examples)| Original::new(program, examples)).transpose()?;
    let mut report = Report::default();
    for &part in Part::value_variants() {
        if !args.only.is_empty() && !args.only.contains(&part) {
            continue;
        }
        match (part, &original) {
            (Part::Evaluation, Some(original)) => evaluation::workloads(original, &mut report)?,
            (Part::Large, Some(original)) => evaluation::large(original, &mut report)?,
            (Part::Loading, Some(original)) => tools::loading(original, &mut report)?,
            (Part::Derivations, Some(original)) => tools::derivations(original, &mut report)?,
            (Part::Rivals, _) => rivals::compare(&args.maude, &mut report)?,
            (Part::Growth, _) => growth::tenfold(&mut report)?,
            (Part::Parallel, _) => parallel::speed_up(&mut report)?,
            (_, None) => report.unmeasured("against the original", "needs --alethe and --examples"),
        }
    }
    report.finish()
}
