//! Findings, grouped by cause.

use std::collections::BTreeMap;
use std::fmt;
use std::num::NonZero;
use std::ops::ControlFlow;

use aleph_syntax::Query;
use serde::{Deserialize, Serialize};

use super::{BATCH, Ruling};
use crate::batch::{Batch, counted};
use crate::generate::Sample;

/// All the cases that went wrong in one way, with the first of them shrunk.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Finding {
    /// A short name, fit for a file.
    pub cause: String,
    /// What went wrong, as a sentence.
    pub summary: String,
    /// Whom the rule tables back. Only a finding about another implementation has one.
    pub ruling: Option<Ruling>,
    /// What each side did in the shrunk case, and why it is ruled so.
    pub details: Vec<String>,
    /// The number of cases.
    pub count: u64,
    /// The number of the first, counted from 1.
    pub first_case: u64,
    /// The shrunk program.
    pub source: String,
    /// The number of its definitions as written.
    pub definitions: usize,
    /// Whether it needs implicit duplication.
    pub implicit_dup: bool,
    /// The shrunk query. A finding about the program itself has none.
    pub query: Option<String>,
}

impl Finding {
    /// The finding as an `.al` file, with its query in a comment that `aleph diff FILE` reads.
    pub fn file(&self) -> String {
        let notes = [&self.summary].into_iter().chain(&self.details).flat_map(|note| note.lines());
        let mut text = String::from_iter(notes.map(|line| format!("-- {line}\n")));
        if self.implicit_dup {
            text += "-- needs --implicit-dup\n";
        }
        text.extend(self.query.iter().map(|query| format!("-- query: {query}\n")));
        text + &self.source
    }

    pub(crate) fn title(&self) -> String {
        match self.ruling {
            Some(Ruling::Peer) => format!("{} (aleph is wrong)", self.cause),
            Some(Ruling::Either) => format!("{} (the tables allow both)", self.cause),
            Some(Ruling::Undecided) => format!("{} (not settled)", self.cause),
            _ => self.cause.clone(),
        }
    }
}

impl fmt::Display for Finding {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        const SHOWN_LINES: usize = 40;
        let cases = counted(self.count, "case");
        writeln!(f, "{}: {cases}, first case {}", self.title(), self.first_case)?;
        let file = self.file();
        file.lines().take(SHOWN_LINES).try_for_each(|line| writeln!(f, "    {line}"))?;
        if file.lines().count() > SHOWN_LINES { writeln!(f, "    …") } else { Ok(()) }
    }
}

/// One case that went wrong.
#[derive(Clone, Debug)]
pub(crate) struct Sighting {
    pub(crate) cause: String,
    pub(crate) summary: &'static str,
    pub(crate) ruling: Option<Ruling>,
    pub(crate) details: Vec<String>,
    /// The query, and the position in its batch of the case that it belongs to.
    pub(crate) query: Option<(usize, Query)>,
}

impl Sighting {
    pub(crate) fn is_like(&self, other: &Sighting) -> bool {
        (&self.cause, self.ruling) == (&other.cause, other.ruling)
    }
}

/// The earliest sighting of one cause.
pub(crate) struct Group {
    pub(crate) first: Sighting,
    /// The program, unless it cannot be shrunk.
    sample: Option<Sample>,
    source: String,
    implicit_dup: bool,
    pub(crate) first_case: u64,
    count: u64,
}

impl Group {
    /// Shrinks the case for as long as `again` sees the like of it, and does not break off.
    pub(crate) fn finding(
        &self,
        mut again: impl FnMut(&Sample) -> ControlFlow<(), Option<Sighting>>,
    ) -> Finding {
        let mut seen = None;
        let mut recurs = |sample: &Sample| match again(sample).continue_value()? {
            Some(sighting) if sighting.is_like(&self.first) => {
                seen = Some(sighting);
                Some(true)
            }
            _ => Some(false),
        };
        let queries = Vec::from_iter(self.first.query.iter().map(|(_, query)| query.clone()));
        let alone = self.sample.as_ref().map(|sample| sample.with_queries(queries));
        let small = alone.filter(|sample| recurs(sample) != Some(false));
        let small = small.map(|sample| sample.minimise_until(&mut recurs));
        let Sighting { cause, summary, ruling, mut details, query } =
            seen.unwrap_or(self.first.clone());
        if small.is_none() {
            let note = "This case is not shrunk, as it did not recur in a simpler setting.";
            details.push(note.to_owned());
        }
        Finding {
            cause,
            summary: summary.to_owned(),
            ruling,
            details,
            count: self.count,
            first_case: self.first_case,
            source: small.as_ref().map_or_else(|| self.source.clone(), Sample::source),
            definitions: small.as_ref().or(self.sample.as_ref()).map_or(0, Sample::definitions),
            implicit_dup: small.as_ref().map_or(self.implicit_dup, Sample::implicit_dup),
            query: query.map(|(_, query)| query.to_string()),
        }
    }
}

#[derive(Default)]
pub(crate) struct Groups(BTreeMap<(String, Option<Ruling>), Group>);

impl Groups {
    pub(crate) fn note(
        &mut self,
        batch: u64,
        first: Sighting,
        sample: Option<&Sample>,
        source: &str,
        implicit_dup: bool,
    ) {
        let first_case = batch * BATCH + first.query.as_ref().map_or(0, |query| query.0 as u64) + 1;
        let (sample, source) = (sample.cloned(), source.to_owned());
        self.insert(Group { first, sample, source, implicit_dup, first_case, count: 1 });
    }

    pub(crate) fn add(&mut self, other: Groups) {
        other.0.into_values().for_each(|group| self.insert(group));
    }

    /// Keeps the earliest group that qualifies, if any does, and drops the rest.
    pub(crate) fn keep_first(&mut self, qualifies: impl Fn(&Sighting) -> bool) {
        let qualified = self.0.values().filter(|group| qualifies(&group.first));
        if let Some(earliest) = qualified.map(|group| group.first_case).min() {
            self.0.retain(|_, group| group.first_case == earliest);
        }
    }

    /// Shrinks the groups side by side. The results come in the order of their first cases.
    pub(crate) fn shrink<T: Send>(
        &self,
        jobs: Option<NonZero<usize>>,
        shrink: impl Fn(&Group) -> T + Sync,
    ) -> Vec<T> {
        // Even after an interrupt each group must become a finding, so `shrink` minds the flag.
        let mut groups = Vec::from_iter(self.0.values());
        groups.sort_by_key(|group| group.first_case);
        Batch::on_threads(jobs).map(groups.len() as u64, |at| shrink(groups[at as usize]))
    }

    fn insert(&mut self, mut group: Group) {
        let key = (group.first.cause.clone(), group.first.ruling);
        if let Some(kept) = self.0.remove(&key) {
            let count = kept.count + group.count;
            group = Group { count, ..std::cmp::min_by_key(kept, group, |it| it.first_case) };
        }
        self.0.insert(key, group);
    }
}

/// Adds the findings of another shard, to give what one run over both would have.
pub(crate) fn join_findings(findings: &mut Vec<Finding>, more: Vec<Finding>) {
    findings.extend(more);
    findings.sort_by(|a, b| {
        (&a.cause, a.ruling, a.first_case).cmp(&(&b.cause, b.ruling, b.first_case))
    });
    findings.dedup_by(|later, first| {
        let is_same = (&later.cause, later.ruling) == (&first.cause, first.ruling);
        first.count = first.count.saturating_add(if is_same { later.count } else { 0 });
        is_same
    });
    findings.sort_by_key(|finding| finding.first_case);
}
