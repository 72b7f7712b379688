//! `aleph` against itself: the checker and the evaluator against the rule tables.
//!
//! ```
//! use aleph_props::campaign::Campaign;
//!
//! let report = Campaign::new(1).cases(60).run();
//! assert_eq!(report.disagreements, []);
//! assert!(report.firings["rev2"] > 0);
//! ```

mod concurrent;
mod report;
mod round;
mod stress;
mod verdicts;

use std::ops::ControlFlow;
use std::sync::Arc;
use std::time::Instant;

use aleph_semantics::Firings;
use aleph_syntax::setters;

pub use report::CampaignReport;
use round::Round;
pub use verdicts::{Verdict, VerdictReport, compare_overlaps};

use crate::batch::{Batch, Elapsed, batch_setters};
use crate::diff::{BATCH, Counts, Diff, Distribution, Groups, Sighting, add_counts};
use crate::generate::Sample;

/// The settings of a campaign. A *case* is a program with one query.
#[derive(Clone)]
pub struct Campaign {
    batch: Batch,
    cases: u64,
    max_steps: u64,
    max_work: u64,
    max_shrinks: u64,
    progress: Arc<dyn Fn(u64) + Send + Sync>,
}

/// What one thread has counted.
#[derive(Default)]
struct Tally {
    distribution: Distribution,
    checks: Counts,
    firings: Firings,
}

impl Campaign {
    /// The default number of cases.
    pub const CASES: u64 = 20_000;
    /// The default limit on the steps of one run.
    pub const MAX_STEPS: u64 = 1_000;
    /// The default limit on the work of one search.
    pub const MAX_WORK: u64 = crate::oracle::MAX_WORK;

    /// The default settings. With a seed and a version of `aleph` they determine the report.
    pub fn new(seed: u64) -> Campaign {
        Campaign {
            batch: Batch::new(seed),
            cases: Campaign::CASES,
            max_steps: Campaign::MAX_STEPS,
            max_work: Campaign::MAX_WORK,
            max_shrinks: Diff::MAX_SHRINKS,
            progress: Arc::new(|_| {}),
        }
    }

    batch_setters!();

    setters! {
        /// Sets the number of cases, over all shards.
        cases: u64,
        /// Sets the limit on the steps of one run.
        max_steps: u64,
        /// Sets the limit on the work of one search of the tables.
        max_work: u64,
        /// Sets how many smaller cases may be tried in shrinking one finding.
        max_shrinks: u64,
    }

    /// Sets what to call, from any thread, with each further number of cases done.
    pub fn progress(self, progress: impl Fn(u64) + Send + Sync + 'static) -> Campaign {
        Campaign { progress: Arc::new(progress), ..self }
    }

    /// Runs the campaign.
    pub fn run(&self) -> CampaignReport {
        let (started, batches) = (Instant::now(), self.cases.div_ceil(BATCH));
        let parts = self.batch.spread(batches, |queue| {
            let (mut tally, mut groups) = (Tally::default(), Groups::default());
            queue.drain(|batch| {
                let queries = BATCH.min(self.cases - batch * BATCH);
                let sample = round::generator(batch)
                    .queries(queries as usize)
                    .sample(self.batch.seed, batch);
                let source = sample.source();
                let mut seen =
                    Round::play(self, &sample, &source, batch * BATCH, batch % 4 == 0, &mut tally);
                seen.extend(concurrent::play(self, batch, &mut tally));
                let stops =
                    self.batch.fail_fast && seen.iter().any(|it| !round::is_fault(&it.cause));
                for sighting in seen {
                    groups.note(batch, sighting, Some(&sample), &source, sample.implicit_dup());
                }
                let is_wrong = self.ask_verdicts(batch, &mut tally.checks, &mut groups);
                let stops = stops || (self.batch.fail_fast && is_wrong);
                (self.progress)(queries);
                if stops { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
            });
            (tally, groups)
        });
        let (mut tally, mut groups) = (Tally::default(), Groups::default());
        for (counted, found) in parts {
            tally.distribution.add(&counted.distribution);
            add_counts(&mut tally.checks, &counted.checks);
            tally.firings.add(&counted.firings);
            groups.add(found);
        }
        let findings = groups.shrink(self.batch.jobs, |group| {
            if let Some(verdict) = Verdict::of_cause(&group.first.cause) {
                return self.shrink_verdict(verdict, group);
            }
            let mut tries = 0..self.max_shrinks;
            group.finding(|sample| {
                if tries.next().is_none() || self.batch.is_interrupted() {
                    return ControlFlow::Break(());
                }
                let mut seen = self.examine(sample, group.first_case - 1).into_iter();
                ControlFlow::Continue(seen.find(|sighting| sighting.is_like(&group.first)))
            })
        });
        let findings = findings.into_iter().map(|finding| concurrent::shrunk(self, finding));
        let (faults, disagreements) = findings.into_iter().partition(|f| round::is_fault(&f.cause));
        let extent = (self.batch.extent())
            .setting("cases", self.cases)
            .setting("max-steps", self.max_steps)
            .setting("max-work", self.max_work);
        CampaignReport {
            // Left out when off, as in stored reports, so that those merge with new ones.
            extent: if self.batch.strict { extent.setting("strict", "true") } else { extent },
            elapsed: Elapsed(started.elapsed()),
            distribution: tally.distribution,
            checks: tally.checks,
            firings: tally.firings.iter().map(|(rule, n)| (rule.ascii().to_owned(), n)).collect(),
            faults,
            disagreements,
        }
    }

    /// Puts one sample through every check, and gives the disagreements in words. A fault of the
    /// program is not one. It suits a property test or a regression test. Verdicts are left to
    /// [`Campaign::check_verdict`].
    pub fn check(&self, sample: &Sample) -> Vec<String> {
        let bugs = self.examine(sample, 0).into_iter().filter(|seen| !round::is_fault(&seen.cause));
        bugs.map(|seen| format!("{}: {}", seen.cause, seen.details.join("; "))).collect()
    }

    fn examine(&self, sample: &Sample, first_case: u64) -> Vec<Sighting> {
        Round::play(self, sample, &sample.source(), first_case, true, &mut Tally::default())
    }
}
