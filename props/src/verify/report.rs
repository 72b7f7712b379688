//! What `verify` found, in a form that merges.

use std::collections::BTreeSet;

use aleph_syntax::{Diagnostic, Program, Query};
use serde::{Deserialize, Serialize};

use super::{Explored, Input};
use crate::batch::{Conclusion, Elapsed, Extent, Junit, Report, Summary};
use crate::theorems::ClaimKind;

/// A row for each relation and claim, and the proofs. It prints as a table, then the failures.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct VerifyReport {
    /// The seed, the settings and the shards.
    pub extent: Extent,
    /// The relations, then the laws, then the expected results, then the claims about bags.
    pub rows: Vec<Row>,
    /// The places of rules that belong to no relation, so that no case starts from them.
    pub loose_rules: Vec<String>,
    /// The `::` statements that are false or cannot be read.
    #[serde(default)]
    pub annotations: Vec<Failure>,
    /// None in a shard that they do not fall to.
    pub proofs: Option<Proofs>,
}

/// One relation or claim.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Row {
    /// What it is about.
    pub kind: Kind,
    /// Its name, or for an `-- expect` comment its text.
    pub name: String,
    /// `FILE:LINE`.
    pub place: String,
    /// A relation's isotype, if it has one.
    pub isotype: Option<String>,
    /// The types of a law's inputs, such as `xs in [a]`. It says nothing of others.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub types: Option<String>,
    /// What its cases come to.
    pub status: Status,
    /// What it has not shown, although it has passed. With any, it has passed only in part.
    #[serde(default)]
    pub partial: Vec<String>,
    /// What kept cases from being drawn or run.
    pub reason: Option<String>,
    /// Why its simplest case stalls, if that does.
    pub first_stall: Option<String>,
    /// How its cases ended.
    pub counts: Counts,
    /// The [size](super::Verifier::max_size) of the largest generated input that got through.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub largest_size: Option<u64>,
    /// The size to which a law's cases were kept, as most larger runs reach a limit.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub steered_to: Option<u64>,
    /// For a law, the inputs that were all searched, and have no counterexample among them.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub exhaustive: Option<Exhaustive>,
    /// What is proved of it, for all inputs. A row with a failure has nothing here.
    #[serde(default, skip_serializing_if = "BTreeSet::is_empty")]
    pub proved: BTreeSet<ClaimKind>,
    /// An input for which the search finds a law false and the evaluator does not, and why.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(super) unconfirmed: Option<String>,
    /// The rules of a relation and of its local helpers.
    pub rules: Vec<RuleUse>,
    /// The first failure of each property.
    pub failures: Vec<Failure>,
    /// For a claim about a bag that has passed or failed, what the search found.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub explored: Option<Explored>,
    /// The place of a rule that [`Counts::unsearched_in_doubt`] counts the cases through.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(super) rule_in_doubt: Option<String>,
    /// The shortest of its cases' [links](super::Examined::dead_end_link).
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(super) dead_end_link: Option<String>,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub(super) has_unchecked_annotation: bool,
    #[serde(skip)]
    pub(super) elapsed: Elapsed,
}

/// Which of a law's well-typed inputs were all searched.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Exhaustive {
    /// Those of at most this [size](super::Verifier::max_size).
    UpTo(u64),
    /// Those of every size.
    All,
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
    /// Whether its other routes were run for a case that was too large to search.
    #[serde(default)]
    pub compared: bool,
    /// Whether its route leaves out a sub-rule.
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
    /// An `-- expect` comment that holds a query.
    Expect,
    /// An `-- expect` comment about the states that a bag can reach.
    Reach,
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
    /// Those that went through a rule that may have a second answer, with no finished search.
    #[serde(default)]
    pub unsearched_in_doubt: u64,
}

/// The outcome of the checks by Z3.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Proofs {
    /// What they come to.
    pub status: Status,
    /// The same in words.
    pub summary: String,
    /// The second answers that intended overlaps give, or may give.
    #[serde(default)]
    pub partial: Vec<String>,
    /// Each confirmed fault.
    pub failures: Vec<Failure>,
    #[serde(skip)]
    pub(super) elapsed: Elapsed,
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
    /// For a law, the statements that held before that query.
    #[serde(skip)]
    pub earlier: Vec<Query>,
    /// The number and the side of the case that found it.
    pub(super) case: (u64, usize),
}

impl VerifyReport {
    pub(super) fn new(extent: Extent, rows: Vec<Row>, loose_rules: Vec<String>) -> VerifyReport {
        VerifyReport { extent, rows, loose_rules, annotations: Vec::new(), proofs: None }
    }

    /// Those of the rows, then those of the annotations and of the proofs.
    pub fn failures(&self) -> impl Iterator<Item = &Failure> {
        let proofs = self.proofs.iter().flat_map(|proofs| &proofs.failures);
        self.rows.iter().flat_map(|row| &row.failures).chain(&self.annotations).chain(proofs)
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
        self.extent.conclude(&self.summary())
    }

    fn summary(&self) -> Summary {
        self.judge()
    }

    fn junit(&self) -> Junit {
        super::text::junit(self)
    }
}

impl Row {
    pub(super) fn new(kind: Kind, name: String, place: String) -> Row {
        Row {
            kind,
            name,
            place,
            isotype: None,
            types: None,
            status: Status::NotExercised,
            partial: Vec::new(),
            reason: None,
            first_stall: None,
            counts: Counts::default(),
            largest_size: None,
            steered_to: None,
            exhaustive: None,
            proved: BTreeSet::new(),
            unconfirmed: None,
            rules: Vec::new(),
            failures: Vec::new(),
            explored: None,
            rule_in_doubt: None,
            dead_end_link: None,
            has_unchecked_annotation: false,
            elapsed: Elapsed::default(),
        }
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

    /// Likewise keeps one example of each kind of doubt.
    pub(super) fn doubt(&mut self, rule_in_doubt: Option<String>, dead_end_link: Option<String>) {
        for (old, new) in
            [(&mut self.rule_in_doubt, rule_in_doubt), (&mut self.dead_end_link, dead_end_link)]
        {
            *old = old.take().into_iter().chain(new).min_by(|a, b| (a.len(), a).cmp(&(b.len(), b)));
        }
    }

    /// Notes the size of an input that got through.
    pub(super) fn reach(&mut self, input: &Input) {
        self.largest_size = self.largest_size.max(Some(input.size()));
    }

    /// Adds other cases of the same subject. The order of additions does not matter.
    pub(super) fn add(&mut self, other: Row) {
        self.counts.add(other.counts);
        for (rule, more) in self.rules.iter_mut().zip(other.rules) {
            rule.fired |= more.fired;
            rule.searched |= more.searched;
            rule.compared |= more.compared;
        }
        self.doubt(other.rule_in_doubt, other.dead_end_link);
        self.elapsed.0 += other.elapsed.0;
        if let Some(reason) = other.reason {
            self.explain(&reason);
        }
        self.first_stall = self.first_stall.take().or(other.first_stall);
        self.explored = self.explored.take().or(other.explored);
        self.failures.extend(other.failures);
        self.failures.sort_by(|a, b| (&a.property, a.case).cmp(&(&b.property, b.case)));
        self.failures.dedup_by(|later, first| later.property == first.property);
        self.largest_size = self.largest_size.max(other.largest_size);
        self.steered_to = self.steered_to.or(other.steered_to);
        self.unconfirmed = self.unconfirmed.take().into_iter().chain(other.unconfirmed).min();
        // The search takes a case that cannot be run for one that stalls.
        let is_upheld =
            self.failures.is_empty() && self.unconfirmed.is_none() && self.counts.unrunnable == 0;
        self.exhaustive = self.exhaustive.or(other.exhaustive).filter(|_| is_upheld);
        self.proved.extend(other.proved);
        self.proved.retain(|_| self.failures.is_empty() && self.unconfirmed.is_none());
        self.status = self.judge();
        self.partial = self.gaps();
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
            (&mut self.unsearched_in_doubt, more.unsearched_in_doubt),
        ] {
            *count = count.saturating_add(more);
        }
    }
}

impl Failure {
    pub(super) fn new(
        program: &Program,
        diagnostic: &Diagnostic,
        mut queries: Vec<Query>,
        command: String,
    ) -> Failure {
        Failure {
            property: diagnostic.code.to_owned(),
            message: diagnostic.message.clone(),
            place: diagnostic
                .labels
                .first()
                .map(|it| program.sources().file_and_line(it.0))
                .unwrap_or_default(),
            details: diagnostic.render(program.sources(), false),
            command,
            query: queries.pop(),
            earlier: queries,
            case: (0, 0),
        }
    }
}
