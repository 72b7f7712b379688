//! What a simulation measured.

use aleph_syntax::DefId;

use super::Watch;
use crate::search::{Limit, State};

/// Totals and averages over all the runs. Averages are over time, not over steps.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Report {
    /// Each run, in order. A limit ends the list early.
    pub runs: Vec<Run>,
    /// The bag at the end of the first run.
    pub end: State,
    /// The rules that fired, in the program's order.
    pub rules: Vec<Traffic>,
    /// The watches, in the order given.
    pub watches: Vec<Occupancy>,
    /// Every term that was at the top level, the most common first.
    pub terms: Vec<Occupancy>,
    /// Every resting state with its share of the resting time, the most common first. Nothing if
    /// there were too many to keep.
    pub states: Option<Vec<(State, f64)>>,
}

/// One walk from the start.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Run {
    /// How many steps it took.
    pub steps: u64,
    /// How long it lasted.
    pub time: f64,
    /// Why it ended.
    pub ending: Ending,
}

/// Why a run ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Ending {
    /// It took all its steps.
    Steps,
    /// Its time was up.
    Time,
    /// It reached the target.
    Target,
    /// No rule applies. Every step can be undone, so this happens only at the start.
    Stuck,
    /// The next step could not be worked out.
    Limit(Limit),
}

/// How often a rule fired.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Traffic {
    /// The rule.
    pub rule: DefId,
    /// From left to right.
    pub forward: u64,
    /// From right to left.
    pub backward: u64,
}

/// How common the terms that match a pattern were.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Occupancy {
    /// The pattern, or the term itself.
    pub watch: Watch,
    /// Their mean count.
    pub mean: f64,
    /// When the first run first had one.
    pub first_seen: Option<f64>,
}

/// The first-passage times of the runs that reached the target.
#[derive(Clone, Copy, Debug, PartialEq, serde::Serialize)]
#[non_exhaustive]
pub struct FirstPassage {
    /// How many did.
    pub reached: usize,
    /// Their mean time.
    pub mean: f64,
    /// The standard error of that mean, given two or more.
    pub standard_error: Option<f64>,
    /// The shortest time.
    pub min: f64,
    /// The median time.
    pub median: f64,
    /// The longest time.
    pub max: f64,
    /// Their mean number of steps.
    pub mean_steps: f64,
}

impl Report {
    /// The steps of all the runs.
    pub fn steps(&self) -> u64 {
        self.runs.iter().map(|run| run.steps).sum()
    }

    /// The time of all the runs.
    pub fn time(&self) -> f64 {
        self.runs.iter().map(|run| run.time).sum()
    }

    /// The limit that cut the simulation short, if one did.
    pub fn limit(&self) -> Option<Limit> {
        if let Ending::Limit(limit) = self.runs.last()?.ending { Some(limit) } else { None }
    }

    /// Nothing if no run reached the target.
    pub fn first_passage(&self) -> Option<FirstPassage> {
        let runs = self.runs.iter().filter(|run| run.ending == Ending::Target);
        let mut times: Vec<f64> = runs.clone().map(|run| run.time).collect();
        times.sort_by(f64::total_cmp);
        let (&min, &max, reached) = (times.first()?, times.last()?, times.len());
        let n = reached as f64;
        let mean = times.iter().sum::<f64>() / n;
        let squares: f64 = times.iter().map(|time| (time - mean).powi(2)).sum();
        Some(FirstPassage {
            reached,
            mean,
            standard_error: (reached > 1).then(|| (squares / (n - 1.0) / n).sqrt()),
            min,
            median: (times[(reached - 1) / 2] + times[reached / 2]) / 2.0,
            max,
            mean_steps: runs.map(|run| run.steps as f64).sum::<f64>() / n,
        })
    }
}

impl Traffic {
    /// `(forward − backward) / (forward + backward)`, which the paper calls the bias.
    pub fn net_share(&self) -> f64 {
        let (forward, backward) = (self.forward as f64, self.backward as f64);
        (forward - backward) / (forward + backward)
    }
}
