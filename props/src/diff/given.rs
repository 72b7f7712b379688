//! A program that the user gave, and the queries to put to it.

use std::hash::BuildHasher;
use std::sync::atomic::{AtomicU64, Ordering};

use aleph_syntax::{Program, Query, SourceKind};

use super::examine::Subject;
use super::{Answer, BATCH, Diff, Failure};
use crate::generate::{Inputs, Sample};

pub(super) struct Given {
    pub(super) subject: Subject,
    pub(super) sample: Option<Sample>,
    /// The queries that come before any generated one.
    written: Vec<Query>,
    /// `None` if the user named the queries.
    inputs: Option<Inputs>,
    unanswered: AtomicU64,
}

impl Given {
    /// A lone file is passed on as it stands. Several are written out as one.
    pub(super) fn new(program: &Program, queries: &[Query]) -> Result<Given, Failure> {
        let texts = program.sources().texts().filter(|(kind, _)| *kind != SourceKind::Prelude);
        let texts: Vec<_> = texts.collect();
        let mut written = queries.to_vec();
        if queries.is_empty() {
            let unparsed =
                |what, why| Failure::Unavailable(format!("{what} does not parse\n{why}"));
            let own = texts.iter().filter(|(kind, _)| *kind == SourceKind::Given);
            let lines = own.flat_map(|(_, text)| text.lines());
            for query in lines.filter_map(|line| line.strip_prefix("-- query:")) {
                written
                    .push(Query::parse(query).map_err(|e| unparsed("a `-- query:` comment", e))?);
            }
            let claims = program.claims().map_err(|e| unparsed("a claim", e))?;
            written.extend(claims.expectations.into_iter().map(|expectation| expectation.query));
        }
        written.iter_mut().for_each(|query| query.expected = None);
        let sample = Sample::from_program(program, written.clone());
        let source = match (&texts[..], &sample) {
            ([(_, text)], _) if !text.lines().any(|line| line.starts_with("import")) => {
                (*text).to_owned()
            }
            (_, Some(sample)) => {
                written = sample.queries().to_vec();
                sample.source()
            }
            (_, None) => program.to_string(),
        };
        let subject = Subject::new(source, program.implicit_dup());
        let inputs = subject.oracle.as_ref().ok().filter(|_| queries.is_empty());
        let inputs = inputs.map(|oracle| Inputs::of(oracle.program()));
        Ok(Given { subject, sample, written, inputs, unanswered: AtomicU64::new(0) })
    }

    pub(super) fn batches(&self, generated: u64) -> u64 {
        let generated = if self.inputs.is_some() { generated.div_ceil(BATCH) } else { 0 };
        self.written_batches().saturating_add(generated).max(1)
    }

    pub(super) fn queries(&self, diff: &Diff, batch: u64) -> Vec<Query> {
        match (batch.checked_sub(self.written_batches()), &self.inputs, &self.subject.oracle) {
            (Some(batch), Some(inputs), Ok(oracle)) => {
                let count = BATCH.min(diff.cases.saturating_sub(batch * BATCH)) as usize;
                let halts =
                    |start: &_| matches!(oracle.answer(start, diff.max_steps).0, Answer::Halted(_));
                inputs.draw(diff.batch.seed, batch, count, halts)
            }
            _ => self.written.chunks(BATCH as usize).nth(batch as usize).unwrap_or(&[]).to_vec(),
        }
    }

    /// Notes queries that could not be compared. That matters only if the user wrote them.
    pub(super) fn note(&self, batch: u64, unanswered: u64) {
        if batch < self.written_batches() && self.subject.oracle.is_ok() {
            self.unanswered.fetch_add(unanswered, Ordering::Relaxed);
        }
    }

    /// Of the queries that the user named.
    pub(super) fn unanswered(&self) -> u64 {
        if self.inputs.is_none() { self.unanswered.load(Ordering::Relaxed) } else { 0 }
    }

    pub(super) fn unanswered_in_comments(&self) -> u64 {
        self.unanswered.load(Ordering::Relaxed) - self.unanswered()
    }

    /// Tells the shards of one run from those of another.
    pub(super) fn fingerprint(&self) -> String {
        let starts = Vec::from_iter(self.written.iter().map(|query| &query.start));
        let all = (&self.subject.source, self.subject.implicit_dup, starts);
        format!("given {:016x}", rustc_hash::FxBuildHasher.hash_one(all))
    }

    fn written_batches(&self) -> u64 {
        (self.written.len() as u64).div_ceil(BATCH)
    }
}
