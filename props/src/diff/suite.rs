//! A conformance suite: generated cases with their answers, for use without `aleph`.

use aleph_semantics::Tables;
use aleph_syntax::Term;
use serde::Serialize;

use super::protocol::Reply;
use super::{BATCH, Diff, Ruling};
use crate::batch::Batch;
use crate::generate::Dialect;
use crate::oracle::{CrossCheck, MAX_WORK, Oracle, is_printable};

/// Programs and queries whose one right answer the rule tables have confirmed.
#[derive(Clone, Debug, Serialize)]
pub struct Suite {
    aleph: &'static str,
    seed: u64,
    dialect: Dialect,
    programs: Vec<Entry>,
}

#[derive(Clone, Debug, Serialize)]
struct Entry {
    number: u64,
    source: String,
    implicit_dup: bool,
    features: Vec<&'static str>,
    expect: Reply,
    runs: Vec<Run>,
}

#[derive(Clone, Debug, Serialize)]
struct Run {
    term: Term,
    steps: u64,
    expect: Reply,
}

impl Suite {
    /// The name of its JSON format.
    pub const FORMAT: &'static str = "aleph-suite";
    /// The version of that format.
    pub const VERSION: u32 = 1;

    /// The number of programs.
    pub fn programs(&self) -> usize {
        self.programs.len()
    }

    /// The number of runs.
    pub fn runs(&self) -> usize {
        self.programs.iter().map(|entry| entry.runs.len()).sum()
    }
}

impl Diff {
    /// The cases that [`Diff::run`] would try, less those with more than one right answer and
    /// those that the tables cannot confirm within their limits.
    pub fn suite(&self) -> Suite {
        let Batch { seed, shard, jobs, .. } = self.batch;
        let batch = Batch { shard, ..Batch::on_threads(jobs) };
        let entries = batch.map(self.cases.div_ceil(BATCH), |number| self.entry(number));
        let programs = entries.into_iter().flatten().collect();
        Suite { aleph: env!("CARGO_PKG_VERSION"), seed, dialect: self.dialect, programs }
    }

    fn entry(&self, number: u64) -> Option<Entry> {
        let sample = self.sample(number);
        (self.progress)(sample.queries().len() as u64);
        let (source, implicit_dup) = (sample.source(), sample.implicit_dup());
        let mut runs: Vec<Run> = Vec::new();
        let (ruling, expect) = match &Oracle::load(&source, implicit_dup) {
            Err(refused) => {
                (refused.settle().0, Reply::Rejected { reason: refused.code.to_owned() })
            }
            Ok(oracle) => {
                let tables = Tables::new(oracle.program());
                let cross_check = CrossCheck::new(oracle, &tables, self.max_steps, MAX_WORK);
                for query in sample.queries() {
                    let trial = cross_check.try_case(query);
                    let is_sure = trial.is_derived
                        && trial.is_followed
                        && trial.disagreement.is_none()
                        && trial.fault.is_none()
                        && (trial.is_searched || cross_check.fault(&query.start).is_none());
                    if is_sure
                        && is_printable(&trial.answer, self.max_steps)
                        && runs.iter().all(|run| run.term != query.start)
                    {
                        let (term, steps) = (query.start.clone(), trial.steps);
                        runs.push(Run { term, steps, expect: trial.answer.into() });
                    }
                }
                (oracle.settle_verdict().0, Reply::Accepted)
            }
        };
        let features = sample.features().map(|feature| feature.name()).collect();
        let entry = Entry { number, source, implicit_dup, features, expect, runs };
        (ruling == Ruling::Aleph).then_some(entry)
    }
}
