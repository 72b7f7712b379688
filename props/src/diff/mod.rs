//! Differential testing: another implementation against `aleph`, with the rule tables as judge.
//!
//! ```
//! use aleph_props::diff::{Aleph, Answer, Diff, Failure, Implementation, LoadVerdict};
//! use aleph_syntax::Term;
//!
//! /// Takes a stall for a result.
//! struct Lenient(Aleph);
//!
//! impl Implementation for Lenient {
//!     fn load(&mut self, source: &str, implicit_dup: bool) -> Result<LoadVerdict, Failure> {
//!         self.0.load(source, implicit_dup)
//!     }
//!
//!     fn run(&mut self, start: &Term, max_steps: u64) -> Result<Answer, Failure> {
//!         Ok(match self.0.run(start, max_steps)? {
//!             Answer::Stalled(_) => Answer::Halted(start.clone()),
//!             answer => answer,
//!         })
//!     }
//! }
//!
//! let report = Diff::new(1).cases(60).run(|| Lenient(Aleph::default()))?;
//! assert!(report.findings.iter().any(|finding| finding.cause == "stall-as-success"));
//! # Ok::<(), Failure>(())
//! ```

mod distribution;
mod examine;
mod finding;
mod given;
mod implementation;
mod own;
mod peer;
mod process;
mod protocol;
mod repl;
mod report;
mod suite;

use std::ops::ControlFlow;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::Instant;

use aleph_syntax::{Program, Query, setters};

pub use distribution::Distribution;
pub(crate) use distribution::{Counts, add_counts, count, write_row};
pub(crate) use examine::panic_message;
use examine::{Examiner, Subject};
pub use finding::Finding;
pub(crate) use finding::{Group, Groups, Sighting, join_findings};
use given::Given;
pub use implementation::{Failure, Implementation, LoadVerdict};
pub use own::Aleph;
pub use peer::Peer;
pub use protocol::serve;
pub use report::DiffReport;
pub use suite::Suite;

use crate::batch::{Batch, Elapsed, Extent, batch_setters};
use crate::generate::{Dialect, Generator, Sample};
use crate::oracle::verdict_name;
pub use crate::oracle::{Answer, Ruling};

// Its earlier name.
pub use LoadVerdict as Verdict;

/// The number of queries that each generated program gets.
pub(crate) const BATCH: u64 = 12;
/// A run gives up after this many hangs, since each costs a whole timeout.
const MAX_HANGS: u64 = 3;

/// The settings of a differential test. A *case* is a program with one query.
#[derive(Clone)]
pub struct Diff {
    batch: Batch,
    cases: u64,
    dialect: Dialect,
    max_steps: u64,
    max_shrinks: u64,
    progress: Arc<dyn Fn(u64) + Send + Sync>,
}

impl Diff {
    /// The default number of cases.
    pub const CASES: u64 = 30_000;
    /// The default limit on `aleph`'s own steps in one case.
    pub const MAX_STEPS: u64 = 2_000;

    /// The default limit on the smaller cases tried for one finding.
    pub const MAX_SHRINKS: u64 = 5_000;

    /// The default settings. With a seed and a version of `aleph` they determine the cases.
    pub fn new(seed: u64) -> Diff {
        Diff {
            batch: Batch::new(seed),
            cases: Diff::CASES,
            dialect: Dialect::Full,
            max_steps: Diff::MAX_STEPS,
            max_shrinks: Diff::MAX_SHRINKS,
            progress: Arc::new(|_| {}),
        }
    }

    batch_setters!();

    setters! {
        /// Sets the number of generated cases, over all shards.
        cases: u64,
        /// Keeps generated programs to a dialect. In the original one, garbage is not compared.
        dialect: Dialect,
        /// Sets the limit on `aleph`'s steps. A case that goes over it is counted and not compared.
        max_steps: u64,
        /// Sets how many smaller cases may be tried in shrinking one finding.
        max_shrinks: u64,
    }

    /// Sets what to call, from any thread, with each further number of cases done.
    pub fn progress(self, progress: impl Fn(u64) + Send + Sync + 'static) -> Diff {
        Diff { progress: Arc::new(progress), ..self }
    }

    /// Tests on generated programs, with an implementation for each thread.
    /// The error is always [`Failure::Unavailable`].
    pub fn run<I: Implementation>(
        &self,
        make: impl Fn() -> I + Sync,
    ) -> Result<DiffReport, Failure> {
        self.test(&|| Box::new(make()), None)
    }

    /// Tests on one program: with these queries, or if there are none, with those in its comments
    /// and with generated ones.
    pub fn run_on<I: Implementation>(
        &self,
        program: &Program,
        queries: &[Query],
        make: impl Fn() -> I + Sync,
    ) -> Result<DiffReport, Failure> {
        self.test(&|| Box::new(make()), Some(&Given::new(program, queries)?))
    }

    fn test<'a>(&self, make: &Make<'a>, given: Option<&Given>) -> Result<DiffReport, Failure> {
        let batches = given.map_or(self.cases.div_ceil(BATCH), |given| given.batches(self.cases));
        let (started, hangs) = (Instant::now(), AtomicU64::new(0));
        let parts = self.batch.spread(batches, |queue| {
            let (mut examiner, mut groups, mut fatal) =
                (Examiner::new(self, make), Groups::default(), None);
            queue.drain(|batch| {
                let failures = self.examine_batch(&mut examiner, given, batch, &mut groups);
                let stops = failures.as_ref().map_or(true, |causes| {
                    let hung = causes.iter().filter(|cause| *cause == "hang").count() as u64;
                    let gives_up = hung + hangs.fetch_add(hung, Ordering::Relaxed) >= MAX_HANGS;
                    gives_up || self.batch.fail_fast && !causes.is_empty()
                });
                fatal = failures.err().filter(|_| !self.batch.is_interrupted());
                if stops { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
            });
            fatal.map_or(Ok((examiner.distribution, groups)), Err)
        });
        let (mut distribution, mut groups) = (Distribution::default(), Groups::default());
        for part in parts {
            let (counted, found) = part?;
            distribution.add(&counted);
            groups.add(found);
        }
        if self.batch.fail_fast {
            groups.keep_first(|sighting| self.fails(sighting));
        }
        let findings =
            groups.shrink(self.batch.jobs, |group| Examiner::new(self, make).shrink(group));
        Ok(DiffReport {
            extent: self.extent(given),
            strict: self.batch.strict,
            unanswered: given.map_or(0, Given::unanswered),
            unanswered_in_comments: given.map_or(0, Given::unanswered_in_comments),
            elapsed: Elapsed(started.elapsed()),
            distribution,
            findings: findings.into_iter().collect::<Result<_, _>>()?,
        })
    }

    fn fails(&self, sighting: &Sighting) -> bool {
        sighting.ruling.is_some_and(|ruling| ruling.fails(self.batch.strict))
    }

    /// Gives the cause of each failure.
    fn examine_batch(
        &self,
        examiner: &mut Examiner,
        given: Option<&Given>,
        batch: u64,
        groups: &mut Groups,
    ) -> Result<Vec<String>, Failure> {
        let (drawn, made);
        let (subject, sample, queries) = match given {
            Some(given) => (&given.subject, given.sample.as_ref(), given.queries(self, batch)),
            None => {
                drawn = self.sample(batch);
                made = Subject::new(drawn.source(), drawn.implicit_dup());
                (&made, Some(&drawn), drawn.queries().to_vec())
            }
        };
        let is_new = given.is_none() || batch == 0;
        if is_new {
            examiner.distribution.note_program(sample, verdict_name(&subject.oracle));
        }
        let compared = examiner.distribution.compared();
        let sightings = examiner.examine(subject, &queries, true)?;
        if let Some(given) = given {
            given.note(batch, queries.len() as u64 - (examiner.distribution.compared() - compared));
        }
        (self.progress)(queries.len() as u64);
        let causes = sightings.iter().filter(|s| self.fails(s)).map(|s| s.cause.clone()).collect();
        for sighting in sightings.into_iter().filter(|s| is_new || s.query.is_some()) {
            groups.note(batch, sighting, sample, &subject.source, subject.implicit_dup);
        }
        Ok(causes)
    }

    fn sample(&self, batch: u64) -> Sample {
        let queries = BATCH.min(self.cases - batch * BATCH) as usize;
        Generator::new().dialect(self.dialect).queries(queries).sample(self.batch.seed, batch)
    }

    fn extent(&self, given: Option<&Given>) -> Extent {
        let dialect = if self.dialect == Dialect::Full { "full" } else { "original" };
        (self.batch.extent())
            .setting("cases", self.cases)
            .setting("dialect", dialect)
            .setting("max-steps", self.max_steps)
            .setting("strict", self.batch.strict)
            .setting("programs", given.map_or("generated".to_owned(), Given::fingerprint))
    }
}

type Make<'a> = dyn Fn() -> Box<dyn Implementation + 'a> + Sync + 'a;
