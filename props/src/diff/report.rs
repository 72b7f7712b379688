//! The result of a differential test.

use std::fmt;

use serde::{Deserialize, Serialize};

use super::{Distribution, Finding, join_findings};
use crate::batch::{Conclusion, Elapsed, Extent, Junit, Report, Summary, counted};

/// What a [`Diff`](super::Diff) found.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct DiffReport {
    /// The run, and the part of it that this covers.
    pub extent: Extent,
    /// Whether an answer that the tables allow too is a failure.
    pub strict: bool,
    /// How many of the queries that the user named could not be compared.
    pub unanswered: u64,
    /// The same, of the queries in the program's comments.
    #[serde(default)]
    pub unanswered_in_comments: u64,
    /// The programs and cases.
    pub distribution: Distribution,
    /// One for each cause, in the order first seen.
    pub findings: Vec<Finding>,
    #[serde(skip)]
    pub(super) elapsed: Elapsed,
}

impl DiffReport {
    fn fails(&self, finding: &Finding) -> bool {
        finding.ruling.is_none_or(|ruling| ruling.fails(self.strict))
    }

    /// Whether all there was to compare is that both sides reject the user's program.
    fn is_only_a_verdict(&self) -> bool {
        let Distribution { kinds, verdicts, outcomes, .. } = &self.distribution;
        kinds.contains_key("given")
            && !verdicts.contains_key("accepted")
            && outcomes.keys().all(|outcome| outcome == "rejected")
    }

    /// What a run with no failure has not shown.
    fn gaps(&self) -> impl Iterator<Item = String> {
        let allowed = self.findings.iter().fold(0, |sum, it| it.count.saturating_add(sum));
        let differed = (allowed > 0).then(|| {
            let cases = counted(allowed, "case");
            format!("the answers differ in {cases} where the tables allow both")
        });
        let written = (self.unanswered_in_comments > 0).then(|| {
            let cases = counted(self.unanswered_in_comments, "case");
            format!("{cases} from the program's comments could not be compared")
        });
        [self.distribution.shortfall(), written, differed].into_iter().flatten()
    }
}

impl Report for DiffReport {
    const FORMAT: &'static str = "aleph-diff";
    const VERSION: u32 = 1;

    fn extent(&self) -> &Extent {
        &self.extent
    }

    fn absorb(&mut self, other: DiffReport, joined: Extent) {
        self.extent = joined;
        self.unanswered = self.unanswered.saturating_add(other.unanswered);
        self.unanswered_in_comments =
            self.unanswered_in_comments.saturating_add(other.unanswered_in_comments);
        self.distribution.add(&other.distribution);
        join_findings(&mut self.findings, other.findings);
    }

    fn conclusion(&self) -> Conclusion {
        self.extent.conclude(&self.summary())
    }

    fn summary(&self) -> Summary {
        let (compared, cases) = (self.distribution.compared(), self.distribution.cases());
        let size = format!("answers compared in {compared} of {cases} cases");
        let causes = self.findings.iter().filter(|finding| self.fails(finding)).count() as u64;
        self.extent.qualify(if causes > 0 {
            Summary::fails(format!("{} of failure; {size}", counted(causes, "cause")))
        } else if self.unanswered > 0 {
            Summary::undecided("a query was over the limit of --max-steps, or not supported")
        } else if self.is_only_a_verdict() {
            Summary::holds("no failure; both reject the program, so nothing was run", [])
        } else if compared == 0 {
            Summary::undecided("no answers were compared")
        } else {
            Summary::holds(format!("no failure; {size}"), self.gaps())
        })
    }

    fn junit(&self) -> Junit {
        let mut junit = Junit::new("aleph diff", &self.extent);
        junit.sum_up("the implementations agree", &self.summary());
        junit.took(self.elapsed.0);
        for finding in &self.findings {
            match self.fails(finding) {
                true => junit.fail(&finding.title(), &finding.summary, &finding.file()),
                false => junit.skip(&finding.title(), &finding.summary),
            }
        }
        junit
    }
}

impl fmt::Display for DiffReport {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "{}", self.distribution)?;
        self.findings.iter().try_for_each(|finding| writeln!(f, "{finding}"))?;
        write!(f, "{} ({})", self.summary(), self.extent)
    }
}
