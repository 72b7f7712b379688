//! Putting the reports of shards together.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt::{self, Display};
use std::sync::atomic::{AtomicBool, Ordering};

use serde::Serialize;
use serde::de::DeserializeOwned;

use super::{Junit, Shard, Summary};

/// The result of a run that can be split into shards. It prints as text for people.
pub trait Report: Serialize + DeserializeOwned + Display {
    /// The name of its JSON format.
    const FORMAT: &'static str;
    /// The version of that format.
    const VERSION: u32;

    /// Which run it is part of, and which part.
    fn extent(&self) -> &Extent;

    /// Adds another part of the same run. [`merge`] checks the parts first, and joins their extents.
    fn absorb(&mut self, other: Self, joined: Extent);

    /// What it shows, taken by itself.
    fn conclusion(&self) -> Conclusion;

    /// Its last line. Unlike [`Report::conclusion`], it tells a partial result from a whole one.
    fn summary(&self) -> Summary {
        match self.conclusion() {
            Conclusion::Holds => Summary::holds("nothing failed", []),
            Conclusion::Fails => Summary::fails("something failed"),
            Conclusion::Undecided => Summary::undecided("too little was run"),
        }
    }

    /// Its rows as JUnit test cases.
    fn junit(&self) -> Junit;
}

/// What a report comes to.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, serde::Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Conclusion {
    /// Cases were run, and none failed.
    Holds,
    /// Something failed.
    Fails,
    /// Nothing failed, but too little was run to say more.
    Undecided,
}

/// What determines a run, and which of its shards a report covers.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, serde::Deserialize)]
#[non_exhaustive]
pub struct Extent {
    /// The version of `aleph`.
    pub aleph: String,
    /// The seed.
    pub seed: u64,
    /// All else that shards must have in common.
    pub settings: BTreeMap<String, String>,
    /// The shards covered, counted from 1.
    pub shards: BTreeSet<u32>,
    /// The number of shards in all.
    pub shard_count: u32,
    /// Whether a run of one of these shards was stopped before its end.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub interrupted: bool,
}

/// Joins the reports of different shards of one run. The error says how they do not fit.
/// Shards may be missing: see [`Extent::is_whole`].
pub fn merge<R: Report>(reports: impl IntoIterator<Item = R>) -> Result<R, String> {
    let mut reports = reports.into_iter();
    let mut merged = reports.next().ok_or("there is no report to merge")?;
    for report in reports {
        let joined = merged.extent().join(report.extent())?;
        merged.absorb(report, joined);
    }
    Ok(merged)
}

impl Extent {
    /// One shard of the run with this seed.
    pub fn new(seed: u64, shard: Shard) -> Extent {
        Extent {
            aleph: env!("CARGO_PKG_VERSION").to_owned(),
            seed,
            settings: BTreeMap::new(),
            shards: BTreeSet::from([shard.index]),
            shard_count: shard.count,
            interrupted: false,
        }
    }

    /// Records a setting that changes what is run.
    pub fn setting(mut self, name: &str, value: impl Display) -> Extent {
        self.settings.insert(name.to_owned(), value.to_string());
        self
    }

    /// Records whether the flag that stops a run has been raised. Call it when the work is over.
    pub(crate) fn interrupted_by(self, interrupt: &AtomicBool) -> Extent {
        Extent { interrupted: interrupt.load(Ordering::Relaxed), ..self }
    }

    /// A summary as it stands, unless this run was interrupted: then only a failure is known.
    pub(crate) fn qualify(&self, summary: Summary) -> Summary {
        match self.interrupted && summary.conclusion != Conclusion::Fails {
            true => Summary::undecided("nothing failed before the run was stopped"),
            false => summary,
        }
    }

    /// What a summary comes to in this run, which may have the setting `strict`.
    pub(crate) fn conclude(&self, summary: &Summary) -> Conclusion {
        match self.settings.get("strict").is_some_and(|it| it == "true") {
            true => summary.strict_conclusion(),
            false => summary.conclusion,
        }
    }

    /// Whether every shard is covered, each to its end.
    pub fn is_whole(&self) -> bool {
        self.has_all_shards() && !self.interrupted
    }

    /// Whether no shard is missing.
    pub fn has_all_shards(&self) -> bool {
        (1..=self.shard_count).all(|shard| self.shards.contains(&shard))
    }

    fn join(&self, other: &Extent) -> Result<Extent, String> {
        let same = |what: &str, a: &dyn Display, b: &dyn Display| {
            let (a, b) = (a.to_string(), b.to_string());
            if a == b { Ok(()) } else { Err(format!("the reports differ in {what}: {a} and {b}")) }
        };
        same("the version of aleph", &self.aleph, &other.aleph)?;
        same("the seed", &self.seed, &other.seed)?;
        same("the number of shards", &self.shard_count, &other.shard_count)?;
        for name in self.settings.keys().chain(other.settings.keys()) {
            let [a, b] = [self, other].map(|e| e.settings.get(name).map_or("none", String::as_str));
            same(&format!("`{name}`"), &a, &b)?;
        }
        match self.shards.intersection(&other.shards).next() {
            Some(twice) => Err(format!("shard {twice}/{} is given twice", self.shard_count)),
            None => Ok(Extent {
                shards: &self.shards | &other.shards,
                interrupted: self.interrupted || other.interrupted,
                ..self.clone()
            }),
        }
    }
}

/// `seed 1`, or for a part of a run `seed 1, shard 1, 3 of 4` or `seed 1, interrupted`.
impl Display for Extent {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "seed {}", self.seed)?;
        if !self.has_all_shards() {
            let shards: Vec<String> = self.shards.iter().map(u32::to_string).collect();
            write!(f, ", shard {} of {}", shards.join(", "), self.shard_count)?;
        }
        if self.interrupted { f.write_str(", interrupted") } else { Ok(()) }
    }
}
