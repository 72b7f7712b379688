//! Counts over time.

use std::io::{self, Write};

use super::counted::Meters;
use super::walk::Change;
use super::{Simulation, Watch};
use crate::search::Limit;

/// How many of the most common terms are counted when there is no watch.
const DEFAULT_SERIES: usize = 8;

/// The counts of some patterns during a run, at evenly spaced times.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Counts {
    /// What is counted.
    pub watches: Vec<Watch>,
    /// Each time, with a count for each watch.
    pub rows: Vec<(f64, Vec<u64>)>,
}

impl Simulation<'_> {
    /// Goes over the first run again, and counts at its start and after each of `intervals` equal
    /// spans. It counts the watches or, if there are none, the eight most common terms.
    pub fn counts(&self, intervals: u32) -> Result<Counts, Limit> {
        let common = self.report.terms.iter().take(DEFAULT_SERIES).map(|term| term.watch.clone());
        let watches = if self.options.watches.is_empty() {
            common.collect()
        } else {
            self.options.watches.clone()
        };
        let (run, mut walk) = (self.report.runs[0], self.first_run()?);
        let mut meters = Meters::new(watches.iter());
        for (species, new) in walk.present() {
            meters.update(&walk.reactor, &Change { species, old: 0, new }, |_, _, _| {});
        }
        let intervals = if run.time > 0.0 { intervals.max(1) } else { 0 };
        let time = |sample| run.time * (f64::from(sample) / f64::from(intervals.max(1)));
        let (mut times, mut rows) = ((0..=intervals).map(time).peekable(), Vec::new());
        for _ in 0..run.steps {
            let Some(jump) = walk.draw()? else { break };
            while let Some(time) = times.next_if(|&time| time < jump.time) {
                rows.push((time, meters.counts.clone()));
            }
            walk.take(&jump, |reactor, change| meters.update(reactor, &change, |_, _, _| {}))?;
        }
        rows.extend(times.map(|time| (time, meters.counts.clone())));
        Ok(Counts { watches, rows })
    }
}

impl Counts {
    /// Writes a header, `time` and then each watch, and a line for each time.
    pub fn write_csv(&self, out: &mut dyn Write) -> io::Result<()> {
        let mut csv = csv::Writer::from_writer(out);
        csv.write_record(["time".to_owned()].into_iter().chain(self.watches.iter().map(heading)))?;
        for (time, counts) in &self.rows {
            let counts = counts.iter().map(u64::to_string);
            csv.write_record([time.to_string()].into_iter().chain(counts))?;
        }
        csv.flush()
    }
}

/// A spreadsheet would take `+ 3 4 ()` for a formula, so such a body keeps its brackets.
fn heading(watch: &Watch) -> String {
    let text = watch.to_string();
    if text.starts_with(['=', '+', '-', '@']) { format!("({text})") } else { text }
}
