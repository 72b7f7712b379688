//! `aleph merge`.

use std::path::{Path, PathBuf};

use aleph_props::batch::{Conclusion, Report, Summary, merge};
use aleph_props::campaign::CampaignReport;
use aleph_props::diff::DiffReport;
use aleph_props::verify::VerifyReport;
use serde_json::Value;

use crate::batch::conclude;
use crate::console::Console;
use crate::exit::{Outcome, Stop, StrictArg};
use crate::junit::save_report;

/// Join the JSON reports of the shards of one run
#[derive(clap::Args)]
#[command(after_help = "Example:
  aleph campaign --seed 1 --shard 1/2 --json > 1.json
  aleph campaign --seed 1 --shard 2/2 --json > 2.json
  aleph merge 1.json 2.json --junit campaign.xml")]
pub(crate) struct Args {
    /// What the shards printed with --json
    #[arg(value_name = "REPORT", required = true)]
    reports: Vec<PathBuf>,
    /// Also write the joined report as JUnit XML
    #[arg(long, value_name = "FILE")]
    junit: Option<PathBuf>,
    #[command(flatten)]
    partial: StrictArg,
}

pub(crate) fn run(args: Args, console: &Console) -> Outcome {
    let values = args.reports.iter().map(|path| read(path)).collect::<Outcome<Vec<_>>>()?;
    match values[0]["format"].as_str() {
        Some(CampaignReport::FORMAT) => join::<CampaignReport>(&args, &values, console),
        Some(VerifyReport::FORMAT) => join::<VerifyReport>(&args, &values, console),
        Some(DiffReport::FORMAT) => join::<DiffReport>(&args, &values, console),
        _ => Err(Stop::usage(format!(
            "{} is not the report of a command that takes --shard",
            args.reports[0].display()
        ))),
    }
}

fn read(path: &Path) -> Outcome<Value> {
    let cannot = |error: &dyn std::error::Error| {
        Stop::usage(format!("cannot read {}: {error}", path.display()))
    };
    let file = std::fs::File::open(path).map_err(|error| cannot(&error))?;
    serde_json::from_reader(std::io::BufReader::new(file)).map_err(|error| cannot(&error))
}

fn join<R: Report>(args: &Args, values: &[Value], console: &Console) -> Outcome {
    let reports = args.reports.iter().zip(values).map(|(path, value)| {
        let (path, format, version) = (path.display(), R::FORMAT, R::VERSION);
        if value["format"] != format || value["version"] != version {
            return Err(Stop::usage(format!("{path} is not version {version} of {format}")));
        }
        R::deserialize(value).map_err(|error| Stop::usage(format!("cannot read {path}: {error}")))
    });
    let merged = merge(reports.collect::<Outcome<Vec<R>>>()?).map_err(Stop::usage)?;
    if !merged.extent().has_all_shards() {
        return conclude_incomplete(&merged, args, console);
    }
    let exit = conclude(&merged, args.junit.as_deref(), console)?;
    Ok(if args.partial.strict { args.partial.exit(&merged.summary()) } else { exit })
}

/// A report speaks for its own shards, but `merge` speaks for the run, so it has the last line.
fn conclude_incomplete<R: Report>(merged: &R, args: &Args, console: &Console) -> Outcome {
    const MISSING: &str = "shards are missing";
    let extent = merged.extent();
    console.note(format_args!("{MISSING}; these are only {extent}"));
    let summary = match merged.conclusion() {
        Conclusion::Fails => merged.summary(),
        _ => Summary::undecided(MISSING),
    };
    if console.json {
        console.report_with(R::FORMAT, R::VERSION, &summary, merged)?;
    } else {
        let text = merged.to_string();
        let body = &text[..text.rfind('\n').map_or(0, |end| end + 1)];
        console.print(format_args!("{body}{summary} ({extent})"))?;
    }
    if let Some(path) = &args.junit {
        let mut junit = merged.junit();
        junit.fail("every shard is present", MISSING, &format!("these are only {extent}"));
        save_report(&junit, path, console)?;
    }
    Ok(summary.conclusion.into())
}
