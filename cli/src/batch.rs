//! The flags and the ending that all shardable runs share.

use std::hash::{BuildHasher, RandomState};
use std::num::NonZero;
use std::path::{Path, PathBuf};

use aleph_props::batch::{Report, Shard};
use aleph_props::diff::{Diff, Finding};

use crate::console::Console;
use crate::exit::{Outcome, Stop};

#[derive(clap::Args)]
pub(crate) struct BatchArgs {
    /// The seed of all random choices [default: a random one, which is printed]
    #[arg(long)]
    seed: Option<u64>,
    /// Run only part I of N, counted from 1; `aleph merge` joins the JSON reports
    #[arg(long, value_name = "I/N", requires = "seed")]
    shard: Option<Shard>,
    /// The number of threads [default: one for each core]
    #[arg(long, short, value_name = "N")]
    pub(crate) jobs: Option<NonZero<usize>>,
    /// Also write the report as JUnit XML
    #[arg(long, value_name = "FILE")]
    pub(crate) junit: Option<PathBuf>,
}

impl BatchArgs {
    /// The seed given, or else a new one each time.
    pub(crate) fn seed(&self) -> u64 {
        self.seed.unwrap_or_else(random_seed)
    }

    pub(crate) fn shard(&self) -> Shard {
        self.shard.unwrap_or_default()
    }
}

/// Short enough to type, and exact in any JSON reader.
pub(crate) fn random_seed() -> u64 {
    RandomState::new().hash_one(()) % 1_000_000_000
}

/// Prints a report as text or JSON, writes it as JUnit XML if asked, and gives the exit code.
pub(crate) fn conclude<R: Report>(report: &R, junit: Option<&Path>, console: &Console) -> Outcome {
    match console.json {
        true => console.report_with(R::FORMAT, R::VERSION, &report.summary(), report)?,
        false => console.print(report)?,
    }
    if let Some(path) = junit {
        crate::junit::save_report(&report.junit(), path, console)?;
    }
    Ok(report.conclusion().into())
}

/// What `diff` and `campaign` do with a finding.
#[derive(clap::Args)]
pub(crate) struct FindingArgs {
    /// The most smaller cases to try in shrinking one finding
    #[arg(long, value_name = "N", default_value_t = Diff::MAX_SHRINKS)]
    pub(crate) max_shrinks: u64,
    /// Where to write each finding as an .al file
    #[arg(long, value_name = "FOLDER", default_value = "aleph-findings")]
    findings: PathBuf,
}

impl FindingArgs {
    /// Writes each finding as `CAUSE.al`, or as `CAUSE-2.al` and so on where that holds another.
    pub(crate) fn save(&self, findings: &[Finding], console: &Console) -> Outcome<()> {
        let folder = &self.findings;
        for finding in findings {
            std::fs::create_dir_all(folder).map_err(|error| {
                Stop::usage(format!("cannot create {}: {error}", folder.display()))
            })?;
            let text = finding.file();
            let numbered = (2..).map(|number| format!("{}-{number}.al", finding.cause));
            for name in [format!("{}.al", finding.cause)].into_iter().chain(numbered) {
                let path = folder.join(name);
                if !path.exists() {
                    console.save(&path, |out| out.write_all(text.as_bytes()))?;
                } else if std::fs::read(&path).ok().is_none_or(|old| old != text.as_bytes()) {
                    continue;
                }
                console.note(format_args!("wrote {}", path.display()));
                break;
            }
        }
        Ok(())
    }
}
