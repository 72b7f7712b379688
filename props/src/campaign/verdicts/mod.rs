//! Cross-examination: each verdict that says "it holds" is put to the search or to the evaluator.

mod connections;
mod exam;
mod laws;
mod passed;
mod programs;
mod proofs;
mod triangles;
mod types;

use std::collections::BTreeMap;
use std::ops::ControlFlow;

use super::Campaign;
use crate::diff::{Counts, Finding, Group, Groups, Sighting, add_counts};
use crate::generate::Sample;
use exam::Effort;
pub use triangles::compare_overlaps;

/// A positive verdict that a campaign cross-examines.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Verdict {
    /// `check` finds no ambiguity.
    Check,
    /// Z3 and `check` have listed every overlap.
    Overlaps,
    /// `prove` has proved that no input has a second answer.
    Prove,
    /// `prove --reversible` has proved a relation.
    Reversible,
    /// `prove --laws` has proved a law.
    Laws,
    /// `prove --total` has proved a direction.
    Total,
    /// `types` gives an isotype, with all its missing cases.
    Types,
    /// `types` accepts an annotation.
    Annotations,
    /// `equiv` finds two terms not connected.
    Equiv,
    /// A search of `explore` is complete.
    Explore,
    /// `verify` passes a relation, a law or a query.
    Verify,
}

/// Each verdict, its name, and how many programs of a campaign there are for one that it is asked of.
/// Those are primes, so that every shard gets its share. Its first turn is its position here.
const VERDICTS: [(Verdict, &str, u64); 11] = [
    (Verdict::Check, "check", 53),
    (Verdict::Overlaps, "overlaps", 331),
    (Verdict::Prove, "prove", 307),
    (Verdict::Reversible, "reversible", 163),
    (Verdict::Laws, "laws", 59),
    (Verdict::Total, "total", 61),
    (Verdict::Types, "types", 17),
    (Verdict::Annotations, "annotations", 37),
    (Verdict::Equiv, "equiv", 31),
    (Verdict::Explore, "explore", 67),
    (Verdict::Verify, "verify", 157),
];

/// What came of asking for one verdict alone.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct VerdictReport {
    /// How often each check was carried through.
    pub checks: BTreeMap<String, u64>,
    /// Bugs in `aleph`.
    pub disagreements: Vec<Finding>,
}

impl Verdict {
    /// Its name in reports. Each of its counts and causes starts with that.
    pub fn name(self) -> &'static str {
        VERDICTS[self as usize].1
    }

    fn period(self) -> u64 {
        VERDICTS[self as usize].2
    }

    /// The verdict that a finding is about, if it is about one.
    pub(super) fn of_cause(cause: &str) -> Option<Verdict> {
        let name = cause.strip_prefix("wrong-")?.split('-').next()?;
        VERDICTS.iter().find(|it| it.1 == name).map(|it| it.0)
    }
}

impl Campaign {
    /// Cross-examines one verdict alone, on the first so many programs that a campaign would ask it of.
    pub fn run_verdict(&self, verdict: Verdict, programs: u64) -> VerdictReport {
        let parts = self.batch.spread(programs, |queue| {
            let (mut checks, mut groups) = (Counts::default(), Groups::default());
            queue.drain(|index| {
                let is_wrong = self.ask(verdict, index, &mut checks, &mut groups);
                let stops = is_wrong && self.batch.fail_fast;
                if stops { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
            });
            (checks, groups)
        });
        let (mut checks, mut groups) = (Counts::default(), Groups::default());
        for (counted, found) in parts {
            add_counts(&mut checks, &counted);
            groups.add(found);
        }
        let disagreements = groups.shrink(self.batch.jobs, |it| self.shrink_verdict(verdict, it));
        VerdictReport { checks, disagreements }
    }

    /// Cross-examines one verdict on a sample and its queries, and gives what is wrong in words.
    pub fn check_verdict(&self, verdict: Verdict, sample: &Sample) -> Option<String> {
        let seen = self.examine_verdict(verdict, sample)?;
        Some(format!("{}: {}", seen.cause, seen.details.join("; ")))
    }

    /// Asks for the verdicts whose turn comes with this batch, and says whether one is wrong.
    pub(super) fn ask_verdicts(
        &self,
        batch: u64,
        checks: &mut Counts,
        groups: &mut Groups,
    ) -> bool {
        let due = VERDICTS.iter().filter(|(it, _, period)| batch % period == *it as u64);
        due.filter(|(it, _, period)| self.ask(*it, batch / period, checks, groups)).count() > 0
    }

    pub(super) fn shrink_verdict(&self, verdict: Verdict, group: &Group) -> Finding {
        let mut tries = 0..self.max_shrinks;
        let mut finding = group.finding(|sample| {
            if tries.next().is_none() || self.batch.is_interrupted() {
                return ControlFlow::Break(());
            }
            ControlFlow::Continue(self.examine_verdict(verdict, sample))
        });
        // Details become comments. That suits a law, but an annotation belongs to the program.
        for annotation in finding.details.extract_if(.., |line| line.starts_with("::")) {
            finding.source += &format!("{annotation}\n");
        }
        finding
    }

    fn ask(&self, verdict: Verdict, index: u64, checks: &mut Counts, groups: &mut Groups) -> bool {
        // The programs are not those of the cases, nor those of another verdict.
        let seed = self.batch.seed ^ ((verdict as u64 + 1) << 56);
        let sample = programs::sample(verdict, seed, index);
        let seen = exam::examine(self, verdict, &sample, Effort::Drawn(index), checks);
        // An interrupt reaches Z3 too, whose end is then no finding.
        let Some(seen) = seen.filter(|_| !self.batch.is_interrupted()) else { return false };
        let batch = index * verdict.period() + verdict as u64;
        groups.note(batch, seen, Some(&sample), &sample.source(), sample.implicit_dup());
        true
    }

    fn examine_verdict(&self, verdict: Verdict, sample: &Sample) -> Option<Sighting> {
        exam::examine(self, verdict, sample, Effort::Whole, &mut Counts::default())
    }
}
