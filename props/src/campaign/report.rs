//! The result of a campaign.

use std::collections::BTreeMap;
use std::fmt;

use aleph_semantics::RuleName;
use serde::{Deserialize, Serialize};

use crate::batch::{Conclusion, Extent, Junit, Report};
use crate::diff::{Distribution, Finding, join_findings};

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
        Distribution::add_counts(&mut self.checks, &other.checks);
        Distribution::add_counts(&mut self.firings, &other.firings);
        join_findings(&mut self.faults, other.faults);
        join_findings(&mut self.disagreements, other.disagreements);
    }

    fn conclusion(&self) -> Conclusion {
        match (self.disagreements.is_empty(), self.distribution.compared()) {
            (false, _) => Conclusion::Fails,
            (true, 0) => Conclusion::Undecided,
            (true, _) => Conclusion::Holds,
        }
    }

    fn junit(&self) -> Junit {
        let (mut junit, name) =
            (Junit::new("aleph campaign", &self.extent), "aleph agrees with the rule tables");
        match self.conclusion() {
            Conclusion::Holds => junit.pass(name),
            Conclusion::Undecided => junit.skip(name, "no run was checked"),
            Conclusion::Fails => {
                self.disagreements
                    .iter()
                    .for_each(|it| junit.fail(&it.cause, &it.summary, &it.file()));
            }
        }
        junit
    }
}

impl fmt::Display for CampaignReport {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.distribution.fmt(f)?;
        let checks = self.checks.iter().map(|(check, n)| format!("{n} {check}"));
        Distribution::write_row(f, "checks", &Vec::from_iter(checks))?;
        let fired =
            |rule: &RuleName| format!("{rule} {}", self.firings.get(rule.ascii()).unwrap_or(&0));
        Distribution::write_row(f, "firings", &Vec::from_iter(RuleName::ALL.iter().map(fired)))?;
        for (title, findings) in
            [("Faults of the programs", &self.faults), ("Disagreements", &self.disagreements)]
        {
            if !findings.is_empty() {
                writeln!(f, "\n{title}:")?;
            }
            findings.iter().try_for_each(|finding| write!(f, "\n{finding}"))?;
        }
        match (self.conclusion(), self.disagreements.len()) {
            (Conclusion::Undecided, _) => write!(f, "\nundecided: no run was checked")?,
            (_, 0) => write!(f, "\nno disagreement")?,
            (_, 1) => write!(f, "\n1 cause of disagreement")?,
            (_, causes) => write!(f, "\n{causes} causes of disagreement")?,
        }
        let (compared, cases) = (self.distribution.compared(), self.distribution.cases());
        write!(f, "; runs checked in {compared} of {cases} cases; {}", self.extent)
    }
}
