//! The result of a differential test.

use std::fmt;

use serde::{Deserialize, Serialize};

use super::{Distribution, Finding, join_findings};
use crate::batch::{Conclusion, Extent, Junit, Report};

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
    /// The programs and cases.
    pub distribution: Distribution,
    /// One for each cause, in the order first seen.
    pub findings: Vec<Finding>,
}

impl DiffReport {
    fn fails(&self, finding: &Finding) -> bool {
        finding.ruling.is_none_or(|ruling| ruling.fails(self.strict))
    }

    /// Why the lack of failures shows nothing, if it does not.
    fn doubt(&self) -> Option<&'static str> {
        let Distribution { kinds, verdicts, outcomes, .. } = &self.distribution;
        let only_a_verdict = kinds.contains_key("given")
            && !verdicts.contains_key("accepted")
            && outcomes.keys().all(|outcome| outcome == "rejected");
        if self.unanswered > 0 {
            Some("a query was over the limit of --max-steps, or not supported")
        } else if self.distribution.compared() == 0 && !only_a_verdict {
            Some("no answers were compared")
        } else {
            None
        }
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
        self.distribution.add(&other.distribution);
        join_findings(&mut self.findings, other.findings);
    }

    fn conclusion(&self) -> Conclusion {
        match self.findings.iter().any(|finding| self.fails(finding)) {
            true => Conclusion::Fails,
            false if self.doubt().is_some() => Conclusion::Undecided,
            false => Conclusion::Holds,
        }
    }

    fn junit(&self) -> Junit {
        let mut junit = Junit::new("aleph diff", &self.extent);
        match (self.conclusion(), self.doubt()) {
            (Conclusion::Holds, _) => junit.pass("the implementations agree"),
            (_, Some(doubt)) => junit.skip("the implementations agree", doubt),
            _ => {}
        }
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
        let (compared, cases) = (self.distribution.compared(), self.distribution.cases());
        match (self.findings.iter().filter(|finding| self.fails(finding)).count(), self.doubt()) {
            (0, Some(doubt)) => write!(f, "undecided: {doubt}")?,
            (0, None) => write!(f, "no failure")?,
            (1, _) => write!(f, "1 cause of failure")?,
            (causes, _) => write!(f, "{causes} causes of failure")?,
        }
        write!(f, "; answers compared in {compared} of {cases} cases; {}", self.extent)
    }
}
