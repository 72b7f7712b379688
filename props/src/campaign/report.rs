//! The result of a campaign.

use std::collections::BTreeMap;
use std::fmt;

use aleph_semantics::RuleName;
use serde::{Deserialize, Serialize};

use super::round::SEARCHED;
use crate::batch::{Conclusion, Elapsed, Extent, Junit, Report, Summary, counted};
use crate::diff::{Distribution, Finding, add_counts, join_findings, write_row};

/// What a [`Campaign`](super::Campaign) found.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct CampaignReport {
    /// The run, and the part of it that this covers.
    pub extent: Extent,
    /// The programs and cases.
    pub distribution: Distribution,
    /// How often each check was carried through.
    pub checks: BTreeMap<String, u64>,
    /// The uses of each rule of the tables in checked derivations, by its ASCII name.
    pub firings: BTreeMap<String, u64>,
    /// Second answers and failed round trips that are the program's own fault.
    pub faults: Vec<Finding>,
    /// Bugs in `aleph`.
    pub disagreements: Vec<Finding>,
    #[serde(skip)]
    pub(super) elapsed: Elapsed,
}

impl CampaignReport {
    /// What a campaign with no disagreement has not shown.
    fn gaps(&self) -> impl Iterator<Item = String> {
        let forbidden = self.distribution.ended("forbidden");
        let underived = (forbidden > 0).then(|| {
            format!("in {} the evaluator's run has no derivation", counted(forbidden, "case"))
        });
        let unsearched = (self.searched() < self.distribution.compared().div_ceil(2))
            .then(|| "over half of those runs were not searched for a second answer".to_owned());
        [underived, self.distribution.shortfall(), unsearched].into_iter().flatten()
    }

    fn searched(&self) -> u64 {
        self.checks.get(SEARCHED).copied().unwrap_or(0)
    }
}

impl Report for CampaignReport {
    const FORMAT: &'static str = "aleph-campaign";
    const VERSION: u32 = 1;

    fn extent(&self) -> &Extent {
        &self.extent
    }

    fn absorb(&mut self, other: CampaignReport, joined: Extent) {
        self.extent = joined;
        self.distribution.add(&other.distribution);
        add_counts(&mut self.checks, &other.checks);
        add_counts(&mut self.firings, &other.firings);
        join_findings(&mut self.faults, other.faults);
        join_findings(&mut self.disagreements, other.disagreements);
    }

    fn conclusion(&self) -> Conclusion {
        self.extent.conclude(&self.summary())
    }

    fn summary(&self) -> Summary {
        let (checked, cases) = (self.distribution.compared(), self.distribution.cases());
        let searched = self.searched();
        let size =
            format!("runs checked in {checked} of {cases} cases, and searched in {searched}");
        self.extent.qualify(match (self.disagreements.len() as u64, checked) {
            (0, 0) => Summary::undecided("no run was checked"),
            (0, _) => Summary::holds(format!("no disagreement; {size}"), self.gaps()),
            (n, _) => Summary::fails(format!("{} of disagreement; {size}", counted(n, "cause"))),
        })
    }

    fn junit(&self) -> Junit {
        let mut junit = Junit::new("aleph campaign", &self.extent);
        junit.sum_up("aleph agrees with the rule tables", &self.summary());
        junit.took(self.elapsed.0);
        self.disagreements.iter().for_each(|it| junit.fail(&it.cause, &it.summary, &it.file()));
        junit
    }
}

impl fmt::Display for CampaignReport {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.distribution.fmt(f)?;
        write_row(f, "checks", self.checks.iter().map(|(check, n)| format!("{n} {check}")))?;
        let fired = |rule: &RuleName| self.firings.get(rule.ascii()).unwrap_or(&0);
        write_row(f, "firings", RuleName::ALL.iter().map(|it| format!("{it} {}", fired(it))))?;
        for (title, findings) in
            [("Faults of the programs", &self.faults), ("Disagreements", &self.disagreements)]
        {
            if !findings.is_empty() {
                writeln!(f, "\n{title}:")?;
            }
            findings.iter().try_for_each(|finding| write!(f, "\n{finding}"))?;
        }
        write!(f, "\n{} ({})", self.summary(), self.extent)
    }
}
