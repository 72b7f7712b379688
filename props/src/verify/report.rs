//! What `verify` found, in a form that merges.

use aleph_syntax::{Diagnostic, Program, Query};
use serde::{Deserialize, Serialize};

use super::subject::place;
use crate::batch::{Conclusion, Extent, Junit, Report};

/// A row for each relation and claim, and the proofs. It prints as a table, then the failures.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct VerifyReport {
    /// The seed, the settings and the shards.
    pub extent: Extent,
    /// The relations, then the laws, then the expected results.
    pub rows: Vec<Row>,
    /// The places of rules that belong to no relation, so that no case starts from them.
    pub loose_rules: Vec<String>,
    /// None in a shard that they do not fall to.
    pub proofs: Option<Proofs>,
}

/// One relation, law or expected result.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Row {
    /// Which of the three it is.
    pub kind: Kind,
    /// Its name, or for an expected result the query.
    pub name: String,
    /// `FILE:LINE`.
    pub place: String,
    /// A relation's isotype, if it has one.
    pub isotype: Option<String>,
    /// What its cases come to.
    pub status: Status,
    /// What kept cases from being drawn or run.
    pub reason: Option<String>,
    /// Why its simplest case stalls, if that does.
    pub first_stall: Option<String>,
    /// How its cases ended.
    pub counts: Counts,
    /// The rules of a relation and of its local helpers.
    pub rules: Vec<RuleUse>,
    /// The first failure of each property.
    pub failures: Vec<Failure>,
}

/// Whether the cases met a rule.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct RuleUse {
    /// `FILE:LINE`.
    pub place: String,
    /// Whether some case applied it, in either direction.
    pub fired: bool,
    /// Whether it fired in a case for which the search for a second answer finished.
    pub searched: bool,
    /// Whether its route leaves out a sub-rule. Only the search can try that one.
    pub has_spare_sub_rule: bool,
}

/// What a row is about.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Kind {
    /// A top-level relation, or one overload of it.
    Relation,
    /// A `-- law` comment.
    Law,
    /// An `-- expect` comment.
    Expect,
}

/// What a row, or the proofs, come to.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Status {
    /// Some case got through, and none failed.
    Passed,
    /// A property is false.
    Failed,
    /// A limit, or a run that the evaluator cannot make, stands in the way of an answer.
    Undecided,
    /// No case got through, there is no type to draw from, or there is no solver.
    NotExercised,
    /// The user left it out.
    Skipped,
}

/// How cases ended. The five after `cases` add up to it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Counts {
    /// All that were run.
    pub cases: u64,
    /// They got through, and every check held.
    pub halted: u64,
    /// They stalled, or no rule moved them. For a law, they were discarded.
    pub stalled: u64,
    /// They reached the limit on steps or memory.
    pub over_limit: u64,
    /// They need a file, a concurrent rule, or a choice at an intended overlap.
    pub unrunnable: u64,
    /// They broke a property.
    pub failed: u64,
    /// Those over the limit that were required to halt.
    pub totality_over_limit: u64,
    /// Those for which the search for a second answer finished.
    pub searched: u64,
    /// Those that were too large for it.
    pub search_over_limit: u64,
}

/// The outcome of the checks by Z3.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Proofs {
    /// What they come to.
    pub status: Status,
    /// The same in words.
    pub summary: String,
    /// Each confirmed fault.
    pub failures: Vec<Failure>,
}

/// A property that is false.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Failure {
    /// Its stable name, such as `second-answer` or `law`.
    pub property: String,
    /// What is wrong, in one line.
    pub message: String,
    /// `FILE:LINE`.
    pub place: String,
    /// The whole diagnostic, with the source lines.
    pub details: String,
    /// A command for a POSIX shell that shows it again.
    pub command: String,
    /// The shrunk counterexample. A report that was read from JSON has none.
    #[serde(skip)]
    pub query: Option<Query>,
    /// The number and the side of the case that found it.
    pub(super) case: (u64, usize),
}

impl VerifyReport {
    pub(super) fn new(extent: Extent, rows: Vec<Row>, loose_rules: Vec<String>) -> VerifyReport {
        VerifyReport { extent, rows, loose_rules, proofs: None }
    }

    /// Those of the rows, then those of the proofs.
    pub fn failures(&self) -> impl Iterator<Item = &Failure> {
        let proofs = self.proofs.iter().flat_map(|proofs| &proofs.failures);
        self.rows.iter().flat_map(|row| &row.failures).chain(proofs)
    }

    /// Why the report is undecided, if nothing failed.
    pub(super) fn doubt(&self) -> Option<&'static str> {
        let has =
            |kind, status| self.rows.iter().any(|row| (row.kind, row.status) == (kind, status));
        let proofs = self.proofs.as_ref().map(|proofs| proofs.status);
        let is_strict = self.extent.settings.get("strict").is_some_and(|strict| strict == "true");
        let has_gaps = has(Kind::Relation, Status::NotExercised) || !self.loose_rules.is_empty();
        let doubts = [
            (proofs == Some(Status::Undecided), "the proofs are incomplete"),
            (is_strict && proofs == Some(Status::NotExercised), "the proofs were skipped"),
        ];
        let of_the_whole = [
            (has(Kind::Law, Status::NotExercised), "a law was not exercised"),
            (has(Kind::Expect, Status::NotExercised), "an expected result could not be run"),
            (
                self.rows.iter().any(|row| row.status == Status::Undecided),
                "some rows are undecided",
            ),
            (self.rows.iter().all(|row| row.status != Status::Passed), "nothing was exercised"),
            (is_strict && has_gaps, "not all of the program was exercised"),
        ];
        // Another shard may have the cases that get through.
        let of_the_whole = of_the_whole.into_iter().filter(|_| self.extent.is_whole());
        of_the_whole.chain(doubts).find_map(|(applies, doubt)| applies.then_some(doubt))
    }
}

impl Report for VerifyReport {
    const FORMAT: &'static str = "aleph-verify";
    const VERSION: u32 = 1;

    fn extent(&self) -> &Extent {
        &self.extent
    }

    fn absorb(&mut self, other: VerifyReport, joined: Extent) {
        self.rows.iter_mut().zip(other.rows).for_each(|(row, more)| row.add(more));
        (self.extent, self.proofs) = (joined, self.proofs.take().or(other.proofs));
    }

    fn conclusion(&self) -> Conclusion {
        match (self.failures().next(), self.doubt()) {
            (Some(_), _) => Conclusion::Fails,
            (None, Some(_)) => Conclusion::Undecided,
            (None, None) => Conclusion::Holds,
        }
    }

    fn junit(&self) -> Junit {
        super::text::junit(self)
    }
}

impl Row {
    pub(super) fn new(kind: Kind, name: String, place: String) -> Row {
        let (isotype, reason, first_stall, counts, rules, failures) = Default::default();
        let status = Status::NotExercised;
        Row { kind, name, place, isotype, status, reason, first_stall, counts, rules, failures }
    }

    /// Whether this is its name or its place.
    pub fn is_called(&self, name_or_place: &str) -> bool {
        self.name == name_or_place
            || self.place.trim_start_matches("./") == name_or_place.trim_start_matches("./")
    }

    /// Keeps the least of the reasons, so that the order in which they come does not matter.
    pub(super) fn explain(&mut self, reason: &str) {
        let is_untyped = self.kind == Kind::Relation && self.isotype.is_none();
        if !is_untyped && self.reason.as_deref().is_none_or(|old| reason < old) {
            self.reason = Some(reason.to_owned());
        }
    }

    /// Adds other cases of the same subject. The order of additions does not matter.
    pub(super) fn add(&mut self, other: Row) {
        self.counts.add(other.counts);
        for (rule, more) in self.rules.iter_mut().zip(other.rules) {
            rule.fired |= more.fired;
            rule.searched |= more.searched;
        }
        if let Some(reason) = other.reason {
            self.explain(&reason);
        }
        self.first_stall = self.first_stall.take().or(other.first_stall);
        self.failures.extend(other.failures);
        self.failures.sort_by(|a, b| (&a.property, a.case).cmp(&(&b.property, b.case)));
        self.failures.dedup_by(|later, first| later.property == first.property);
        self.status = self.judge();
    }

    /// A rule whose other routes were never compared with the one that runs.
    pub(super) fn unsearched(&self) -> Option<&RuleUse> {
        self.rules.iter().find(|rule| rule.has_spare_sub_rule && rule.fired && !rule.searched)
    }

    fn judge(&self) -> Status {
        let Counts { halted, stalled, over_limit, unrunnable, totality_over_limit, .. } =
            self.counts;
        let through = if self.kind == Kind::Expect { halted.max(stalled) } else { halted };
        if !self.failures.is_empty() {
            Status::Failed
        } else if self.kind == Kind::Relation && self.isotype.is_none() {
            Status::NotExercised
        } else if through == 0 {
            if over_limit > 0 { Status::Undecided } else { Status::NotExercised }
        } else if self.kind == Kind::Law && over_limit > halted.saturating_mul(3) {
            // A later statement that never ends would look like this.
            Status::Undecided
        } else if unrunnable > 0 || totality_over_limit > 0 || self.unsearched().is_some() {
            Status::Undecided
        } else {
            Status::Passed
        }
    }
}

impl Counts {
    pub(super) fn add(&mut self, more: Counts) {
        for (count, more) in [
            (&mut self.cases, more.cases),
            (&mut self.halted, more.halted),
            (&mut self.stalled, more.stalled),
            (&mut self.over_limit, more.over_limit),
            (&mut self.unrunnable, more.unrunnable),
            (&mut self.failed, more.failed),
            (&mut self.totality_over_limit, more.totality_over_limit),
            (&mut self.searched, more.searched),
            (&mut self.search_over_limit, more.search_over_limit),
        ] {
            *count = count.saturating_add(more);
        }
    }
}

impl Failure {
    pub(super) fn new(
        program: &Program,
        diagnostic: &Diagnostic,
        query: Option<&Query>,
        command: String,
    ) -> Failure {
        Failure {
            property: diagnostic.code.to_owned(),
            message: diagnostic.message.clone(),
            place: diagnostic.labels.first().map(|it| place(program, it.0)).unwrap_or_default(),
            details: diagnostic.render(program.sources(), false),
            command,
            query: query.cloned(),
            case: (0, 0),
        }
    }
}
