//! What the counts come to: for each row, and for the whole report.

use super::{Counts, Kind, Row, RuleUse, Status, VerifyReport};
use crate::batch::{Summary, counted};
use crate::theorems::ClaimKind;

/// A law whose runs reach a limit at a smaller size than this may well be one that does not end.
const FAIR_SIZE: u64 = 12;

impl Row {
    pub(super) fn judge(&self) -> Status {
        let Counts { halted, stalled, over_limit, unrunnable, totality_over_limit, .. } =
            self.counts;
        let through = if self.kind == Kind::Expect { halted.max(stalled) } else { halted };
        if !self.failures.is_empty() {
            Status::Failed
        } else if self.kind == Kind::Relation && self.isotype.is_none() {
            Status::NotExercised
        } else if self.unconfirmed.is_some() {
            Status::Undecided
        } else if self.proved.contains(&ClaimKind::Law) && (halted > 0 || over_limit > 0) {
            Status::Passed
        } else if through == 0 {
            if over_limit > 0 { Status::Undecided } else { Status::NotExercised }
        } else if self.kind == Kind::Law && over_limit > halted.saturating_mul(3) {
            // A later statement that never ends would look like this.
            Status::Undecided
        } else if unrunnable > 0 || totality_over_limit > 0 || self.untried_route().is_some() {
            Status::Undecided
        } else {
            Status::Passed
        }
    }

    /// A rule whose other routes were never compared with the one that runs.
    pub(super) fn untried_route(&self) -> Option<&RuleUse> {
        let is_untried = |rule: &&RuleUse| rule.fired && !rule.searched && !rule.compared;
        let rule = self.rules.iter().filter(|rule| rule.has_spare_sub_rule).find(is_untried);
        rule.filter(|_| !self.is_proved_reversible())
    }

    fn is_proved_reversible(&self) -> bool {
        self.proved.contains(&ClaimKind::Reversible)
    }

    /// What a row that has passed has not shown.
    pub(super) fn gaps(&self) -> Vec<String> {
        let Counts { cases, halted, over_limit, unsearched_in_doubt, .. } = self.counts;
        let mut gaps = Vec::new();
        // A law's discarded cases show nothing, so they do not make up for those at a limit.
        let kept = if self.kind == Kind::Law { halted.saturating_add(over_limit) } else { cases };
        if over_limit > kept / 4 {
            gaps.push(self.limit_reached());
        }
        if let Some(size) = self.steered_to.filter(|&size| size < FAIR_SIZE) {
            gaps.push(format!("most runs beyond size {size} reach a limit; see --max-steps"));
        }
        if let Some(rule) = self.rule_in_doubt.as_ref().filter(|_| !self.is_proved_reversible()) {
            gaps.push(format!(
                "the search did not finish for {} through the rule at {rule}, which may have a \
                 second answer; see --search-work",
                counted(unsearched_in_doubt, "case")
            ));
        }
        gaps.extend(self.dead_end_link.clone());
        let mut idle = self.rules.iter().filter(|rule| !rule.fired);
        if let Some(first) = idle.next() {
            gaps.push(match idle.count() {
                0 => format!("no case applied the rule at {}", first.place),
                more => format!("no case applied the rule at {}, or {more} more", first.place),
            });
        }
        if self.has_unchecked_annotation {
            gaps.push("its annotation could not be checked; see `aleph types`".into());
        }
        let has_gaps = self.status == Status::Passed && !self.proved.contains(&ClaimKind::Law);
        if has_gaps { gaps } else { Vec::new() }
    }

    pub(super) fn limit_reached(&self) -> String {
        let Counts { cases, over_limit, .. } = self.counts;
        format!("{over_limit} of {} reached a limit; see --max-steps", counted(cases, "case"))
    }
}

impl VerifyReport {
    pub(super) fn judge(&self) -> Summary {
        let findings = self.failures().count() as u64;
        self.extent.qualify(match self.doubt() {
            _ if findings > 0 => Summary::fails(counted(findings, "finding")),
            Some(doubt) => Summary::undecided(doubt),
            None if self.extent.has_all_shards() => Summary::holds("nothing failed", self.gaps()),
            None => Summary::holds("nothing failed in this shard", self.gaps()),
        })
    }

    /// Why the report is undecided, if nothing failed.
    fn doubt(&self) -> Option<&'static str> {
        let is_unexercised =
            |kind| self.count(|it| (it.kind, it.status) == (kind, Status::NotExercised)) > 0;
        let of_the_whole = [
            (is_unexercised(Kind::Law), "a law was not exercised"),
            (is_unexercised(Kind::Expect), "an expected result could not be run"),
            (is_unexercised(Kind::Reach), "a claim about a bag was not exercised"),
            (self.count(|it| it.status == Status::Undecided) > 0, "some rows are undecided"),
            (self.count(|it| it.status == Status::Passed) == 0, "nothing was exercised"),
        ];
        // Another shard may have the cases that get through.
        let of_the_whole = of_the_whole.into_iter().filter(|_| self.extent.is_whole());
        let proofs = (self.proofs_are(Status::Undecided), "the proofs are incomplete");
        of_the_whole.chain([proofs]).find_map(|(applies, doubt)| applies.then_some(doubt))
    }

    fn gaps(&self) -> Vec<String> {
        let some = |count: u64, noun: &str, verbs: [&str; 2]| {
            (count > 0)
                .then(|| format!("{} {}", counted(count, noun), verbs[usize::from(count > 1)]))
        };
        let in_part = |kind, noun| {
            let count = self.count(|it| it.kind == kind && !it.partial.is_empty());
            some(count, noun, ["passed only in part"; 2])
        };
        let unexercised = ["was not exercised", "were not exercised"];
        let of_the_whole = [
            some(self.count(|it| it.status == Status::NotExercised), "relation", unexercised),
            some(self.loose_rules.len() as u64, "other rule", unexercised),
            in_part(Kind::Relation, "relation"),
            in_part(Kind::Law, "law"),
        ];
        let of_the_whole = of_the_whole.into_iter().flatten().filter(|_| self.extent.is_whole());
        let no_solver = self.proofs_are(Status::NotExercised).then(|| "Z3 was not found".into());
        let intended = self.proofs.iter().flat_map(|proofs| proofs.partial.clone());
        of_the_whole.chain(no_solver).chain(intended).collect()
    }

    fn count(&self, is_counted: impl Fn(&Row) -> bool) -> u64 {
        self.rows.iter().filter(|row| is_counted(row)).count() as u64
    }

    fn proofs_are(&self, status: Status) -> bool {
        self.proofs.as_ref().is_some_and(|proofs| proofs.status == status)
    }
}
