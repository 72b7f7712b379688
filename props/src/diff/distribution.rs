//! What a run was made of.

use std::collections::BTreeMap;
use std::fmt;

use serde::{Deserialize, Serialize};

use crate::generate::{Kind, Sample};

pub(crate) type Counts = BTreeMap<String, u64>;

/// The bands of run lengths, each with its first length.
const LENGTHS: [(u64, &str); 6] =
    [(0, "0"), (1, "1"), (2, "2-7"), (8, "8-31"), (32, "32-127"), (128, "128+")];

/// The outcomes of cases that had two answers to compare.
const COMPARED: [&str; 3] = ["halted", "stalled", "differed"];

/// Counts of programs and cases, each by name.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Distribution {
    /// Programs by [`Kind`](crate::generate::Kind), or as `given`.
    pub kinds: BTreeMap<String, u64>,
    /// Programs by `aleph`'s verdict: `accepted`, or the code of the first error.
    pub verdicts: BTreeMap<String, u64>,
    /// Programs that have each [`Feature`](crate::generate::Feature).
    pub features: BTreeMap<String, u64>,
    /// Cases by how they ended.
    pub outcomes: BTreeMap<String, u64>,
    /// Cases that halted or stalled, by the number of rules applied.
    pub lengths: BTreeMap<String, u64>,
}

impl Distribution {
    /// The number of programs.
    pub fn programs(&self) -> u64 {
        self.verdicts.values().sum()
    }

    /// The number of cases.
    pub fn cases(&self) -> u64 {
        self.outcomes.values().sum()
    }

    /// The cases in which two answers were compared.
    pub(crate) fn compared(&self) -> u64 {
        COMPARED.iter().map(|outcome| self.ended(outcome)).sum()
    }

    /// The cases that ended in one way.
    pub(crate) fn ended(&self, outcome: &str) -> u64 {
        self.outcomes.get(outcome).copied().unwrap_or(0)
    }

    /// The gap in a result that rests on under half of its cases, with what became of the others.
    pub(crate) fn shortfall(&self) -> Option<String> {
        let others = self.outcomes.iter().filter(|(name, _)| !COMPARED.contains(&name.as_str()));
        let others = Vec::from_iter(others.map(|(name, n)| format!("{n} {name}"))).join(", ");
        (self.compared() < self.cases().div_ceil(2))
            .then(|| format!("over half of the cases were left out: {others}"))
    }

    pub(crate) fn note_program(&mut self, sample: Option<&Sample>, verdict: &str) {
        count(&mut self.kinds, sample.and_then(Sample::kind).map_or("given", Kind::name), 1);
        count(&mut self.verdicts, verdict, 1);
        for feature in sample.iter().flat_map(|sample| sample.features()) {
            count(&mut self.features, feature.name(), 1);
        }
    }

    pub(crate) fn note_cases(&mut self, outcome: &str, cases: usize) {
        count(&mut self.outcomes, outcome, cases as u64);
    }

    pub(crate) fn note_length(&mut self, steps: u64) {
        let band = LENGTHS.iter().rfind(|(first, _)| steps >= *first).unwrap_or(&LENGTHS[0]);
        count(&mut self.lengths, band.1, 1);
    }

    pub(crate) fn add(&mut self, other: &Distribution) {
        add_counts(&mut self.kinds, &other.kinds);
        add_counts(&mut self.verdicts, &other.verdicts);
        add_counts(&mut self.features, &other.features);
        add_counts(&mut self.outcomes, &other.outcomes);
        add_counts(&mut self.lengths, &other.lengths);
    }
}

pub(crate) fn add_counts(sums: &mut Counts, more: &Counts) {
    more.iter().for_each(|(name, &n)| count(sums, name, n));
}

pub(crate) fn count(counts: &mut Counts, name: &str, more: u64) {
    match counts.get_mut(name) {
        Some(sum) => *sum = sum.saturating_add(more),
        None if more == 0 => {}
        None => _ = counts.insert(name.to_owned(), more),
    }
}

/// Writes `title  item, item, …`, folded to the width of a terminal.
pub(crate) fn write_row(
    f: &mut fmt::Formatter<'_>,
    title: &str,
    items: impl Iterator<Item = String>,
) -> fmt::Result {
    let (mut line, items) = (format!("{title:<12}"), Vec::from_iter(items));
    for (position, item) in items.iter().enumerate() {
        if position > 0 && line.chars().count() + item.chars().count() > 96 {
            writeln!(f, "{line}")?;
            line = " ".repeat(12);
        }
        line += &format!(" {item}{}", if position + 1 < items.len() { "," } else { "" });
    }
    if items.is_empty() { Ok(()) } else { writeln!(f, "{line}") }
}

/// Each name with its count, the greatest first.
fn ranked(counts: &Counts, show: impl Fn(&u64) -> String) -> impl Iterator<Item = String> {
    let mut counts = Vec::from_iter(counts);
    counts.sort_by_key(|(_, n)| std::cmp::Reverse(**n));
    counts.into_iter().map(move |(name, n)| format!("{name} {}", show(n)))
}

impl fmt::Display for Distribution {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let share = |n: u64, of: u64| format!("{:.0}%", 100.0 * n as f64 / of.max(1) as f64);
        let runs = self.lengths.values().sum();
        let band = |(_, name): &(u64, &str)| {
            Some(format!("{name}: {}", share(*self.lengths.get(*name)?, runs)))
        };
        write_row(f, "programs", ranked(&self.kinds, u64::to_string))?;
        write_row(f, "verdicts", ranked(&self.verdicts, u64::to_string))?;
        write_row(f, "features", ranked(&self.features, |&n| share(n, self.programs())))?;
        write_row(f, "cases", ranked(&self.outcomes, u64::to_string))?;
        write_row(f, "steps", LENGTHS.iter().filter_map(band))
    }
}
