//! Who is right, when another implementation disagrees with us.

use aleph_semantics::Tables;
use aleph_syntax::{Query, Term};
use serde::{Deserialize, Serialize};

use super::{Answer, CrossCheck, MAX_WORK, Oracle, Refused, statics};

/// Whom the rule tables back.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Ruling {
    /// `aleph`: the other implementation is wrong.
    Aleph,
    /// The other implementation: this is a bug in `aleph`.
    Peer,
    /// Both, since the program has more than one answer.
    Either,
    /// Neither, within their limits.
    Undecided,
}

/// A ruling, and why.
pub(crate) type Ruled = (Ruling, String);

impl Ruling {
    pub(crate) fn fails(self, strict: bool) -> bool {
        strict || self != Ruling::Either
    }
}

impl Oracle {
    /// Rules on two different answers.
    pub(crate) fn settle(
        &self,
        start: &Term,
        [ours, theirs]: [&Answer; 2],
        max_steps: u64,
    ) -> Ruled {
        let tables = Tables::new(self.program());
        if matches!(theirs, Answer::Halted(end) if !tables.halts(end)) {
            return (Ruling::Aleph, "no halting pattern matches its result".into());
        }
        let cross_check = CrossCheck::new(self, &tables, max_steps, 10 * MAX_WORK);
        let trial = cross_check.try_case(&Query::new(start.clone(), None));
        if let Some((_, why)) = trial.disagreement {
            return (Ruling::Peer, format!("they do not back aleph: {why}"));
        }
        let fault = cross_check.fault(start);
        let backing = match ours {
            Answer::Halted(_) => "aleph's run is a derivation, checked step by step",
            _ => "aleph's run is a derivation up to where it is stuck",
        };
        if let (false, Some((fault, _))) = (trial.is_derived, trial.fault) {
            let why = format!("they derive no run of this program here. {}", fault.words().1);
            return (Ruling::Either, why);
        }
        if !trial.is_derived {
            return (Ruling::Undecided, "the check of aleph's run reached a limit".into());
        }
        let end = match theirs {
            Answer::Halted(end) => end,
            Answer::OverLimit if cross_check.stalls_among_calls(start) => {
                let why = "the run stalls in one of several sub-rules, whose order is free";
                return (Ruling::Either, why.into());
            }
            _ => return (Ruling::Aleph, backing.into()),
        };
        let Some(ends) = cross_check.ends(start) else {
            let ruling = if fault.is_some() { Ruling::Undecided } else { Ruling::Aleph };
            return (ruling, format!("{backing}; a search for others reached its limit"));
        };
        let Some(alike) = ends.iter().find(|alike| alike.contains(end)) else {
            return (Ruling::Aleph, "no derivation connects the query to its result".into());
        };
        let is_ours = matches!(ours, Answer::Halted(ours) if alike.contains(ours));
        match fault.filter(|_| !alike.contains(start)) {
            _ if is_ours => (Ruling::Either, "the results differ only in how far nested computations have run".into()),
            Some(fault) => (Ruling::Either, format!("they allow both. {}", fault.words().1)),
            None => (Ruling::Aleph, "they connect the query to its result, but no run from one halting term to the other ends there".into()),
        }
    }

    /// Rules on our acceptance of the program.
    pub(crate) fn settle_verdict(&self) -> Ruled {
        const PASSES: &str =
            "no variable repeats, there is no triangle, and every rule has a route";
        match statics::verdict(self.program()) {
            Some(Ok(())) => (Ruling::Aleph, PASSES.into()),
            Some(Err(code)) => (Ruling::Peer, format!("a direct check finds it {code}")),
            None => (Ruling::Undecided, BEYOND.into()),
        }
    }

    /// A rule whose plan is not the cheapest, in words.
    pub(crate) fn dear_route(&self) -> Option<String> {
        let mut plans = self.checked().plans().filter(|_| !self.program().implicit_dup());
        plans.find_map(|(_, rule, plan)| {
            let moves = plan.moves().iter();
            let cost: u64 = moves.map(|step| u64::from(rule.sub_rules[step.sub_rule].cost)).sum();
            let least = (rule.sub_rules.len() > 2).then(|| statics::least_cost(rule))??;
            (cost != least).then(|| {
                format!("the route of {} costs {cost}, and the cheapest {least}", rule.head())
            })
        })
    }
}

impl Refused {
    /// Rules on our rejection of the program.
    pub(crate) fn settle(&self) -> Ruled {
        let Some(program) = &self.program else {
            return (Ruling::Aleph, "it does not parse".into());
        };
        match statics::verdict(program) {
            Some(Err(code)) => (Ruling::Aleph, format!("a direct check also finds it {code}")),
            Some(Ok(())) if !self.undecided => {
                (Ruling::Peer, "a direct check finds nothing wrong".into())
            }
            _ => (Ruling::Undecided, BEYOND.into()),
        }
    }
}

const BEYOND: &str = "the direct check does not cover this program";
