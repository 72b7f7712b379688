//! `aleph` against itself: the checker and the evaluator against the rule tables.
//!
//! ```
//! use aleph_props::campaign::Campaign;
//!
//! let report = Campaign::new(1).cases(60).run();
//! assert_eq!(report.disagreements, []);
//! assert!(report.firings["rev2"] > 0);
//! ```

mod report;
mod round;

use std::num::NonZero;
use std::ops::ControlFlow;
use std::sync::Arc;

use aleph_semantics::Firings;

pub use report::CampaignReport;
use round::Round;

use crate::batch::{Extent, Shard, spread};
use crate::diff::{BATCH, Counts, Diff, Distribution, Groups};
use crate::generate::{Generator, Sample};

/// The settings of a campaign. A *case* is a program with one query.
#[derive(Clone)]
pub struct Campaign {
    seed: u64,
    cases: u64,
    shard: Shard,
    jobs: Option<NonZero<usize>>,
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
            seed,
            cases: Campaign::CASES,
            shard: Shard::WHOLE,
            jobs: None,
            max_steps: Campaign::MAX_STEPS,
            max_work: Campaign::MAX_WORK,
            max_shrinks: Diff::MAX_SHRINKS,
            progress: Arc::new(|_| {}),
        }
    }

    /// Sets the number of cases, over all shards.
    pub fn cases(self, cases: u64) -> Campaign {
        Campaign { cases, ..self }
    }

    /// Runs one shard alone.
    pub fn shard(self, shard: Shard) -> Campaign {
        Campaign { shard, ..self }
    }

    /// Sets the number of threads. `None` uses all cores.
    pub fn jobs(self, jobs: Option<NonZero<usize>>) -> Campaign {
        Campaign { jobs, ..self }
    }

    /// Sets the limit on the steps of one run.
    pub fn max_steps(self, max_steps: u64) -> Campaign {
        Campaign { max_steps, ..self }
    }

    /// Sets the limit on the work of one search of the tables.
    pub fn max_work(self, max_work: u64) -> Campaign {
        Campaign { max_work, ..self }
    }

    /// Sets how many smaller cases may be tried in shrinking one finding.
    pub fn max_shrinks(self, max_shrinks: u64) -> Campaign {
        Campaign { max_shrinks, ..self }
    }

    /// Sets what to call, from any thread, with each further number of cases done.
    pub fn progress(self, progress: impl Fn(u64) + Send + Sync + 'static) -> Campaign {
        Campaign { progress: Arc::new(progress), ..self }
    }

    /// Runs the campaign.
    pub fn run(&self) -> CampaignReport {
        let parts = spread(self.cases.div_ceil(BATCH), self.shard, self.jobs, |queue| {
            let (mut tally, mut groups) = (Tally::default(), Groups::default());
            queue.drain(|batch| {
                let queries = BATCH.min(self.cases - batch * BATCH);
                let sample = Generator::new().queries(queries as usize).sample(self.seed, batch);
                let source = sample.source();
                for sighting in Round::play(self, &sample, &source, batch % 4 == 0, &mut tally) {
                    groups.note(batch, sighting, Some(&sample), &source, sample.implicit_dup());
                }
                (self.progress)(queries);
                ControlFlow::Continue(())
            });
            (tally, groups)
        });
        let (mut tally, mut groups) = (Tally::default(), Groups::default());
        for (counted, found) in parts {
            tally.distribution.add(&counted.distribution);
            Distribution::add_counts(&mut tally.checks, &counted.checks);
            tally.firings.add(&counted.firings);
            groups.add(found);
        }
        let findings = groups.shrink(self.jobs, |group| {
            let mut tries = 0..self.max_shrinks;
            group.finding(|sample| {
                if tries.next().is_none() {
                    return ControlFlow::Break(());
                }
                let seen = Round::play(self, sample, &sample.source(), true, &mut Tally::default());
                ControlFlow::Continue(
                    seen.into_iter().find(|sighting| sighting.is_like(&group.first)),
                )
            })
        });
        self.report(tally, findings)
    }

    /// Puts one sample through every check, and gives the disagreements in words. A fault of the
    /// program is not one. It suits a property test or a regression test.
    pub fn check(&self, sample: &Sample) -> Vec<String> {
        let seen = Round::play(self, sample, &sample.source(), true, &mut Tally::default());
        let bugs = seen.into_iter().filter(|sighting| !round::is_fault(&sighting.cause));
        bugs.map(|sighting| format!("{}: {}", sighting.cause, sighting.details.join("; ")))
            .collect()
    }

    fn report(&self, tally: Tally, findings: Vec<crate::diff::Finding>) -> CampaignReport {
        let (faults, disagreements) = findings.into_iter().partition(|f| round::is_fault(&f.cause));
        CampaignReport {
            extent: Extent::new(self.seed, self.shard)
                .setting("cases", self.cases)
                .setting("max-steps", self.max_steps)
                .setting("max-work", self.max_work),
            distribution: tally.distribution,
            checks: tally.checks,
            firings: tally.firings.iter().map(|(rule, n)| (rule.ascii().to_owned(), n)).collect(),
            faults,
            disagreements,
        }
    }
}
