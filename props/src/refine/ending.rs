//! Holds the way that a run ends against the state that its steps have led to.

use aleph_checker::PlanWay::{Consume, Create};
use aleph_checker::plain_matching::bind;
use aleph_eval::{Halted, Host, Reason, Stall};
use aleph_semantics::Unmet;
use aleph_syntax::Term;
use rustc_hash::FxHashMap;

use super::finding::{self, Going, Objection, bad_trace};
use super::follow::Follower;
use super::{Followed, RunVerdict};

impl Follower<'_> {
    /// Takes the results of the observed run and the plain one, and their number of steps.
    pub(super) fn confirm_result(&mut self, results: [&Halted; 2], steps: u64) -> Going<Followed> {
        if !self.has_ended() || self.rules_begun != steps {
            return Err(bad_trace("halts without reporting the whole run"));
        }
        let result = self.result()?;
        let distinct = if results[0].is_stored_as(results[1]) { &results[..1] } else { &results };
        if let Some(wrong) = distinct.iter().find(|evaluated| !evaluated.is(&result)) {
            return Err(finding::wrong_result(&wrong.term(), &result));
        }
        if !self.is_expected(&result) {
            return Err(bad_trace("accepts a result that does not match the query"));
        }
        Ok(Followed { result, fault: self.fault.take(), ran_nested: self.ran_nested })
    }

    /// A stall stands only if the tables cannot take the next step either.
    pub(super) fn judge_stall(&mut self, stall: Stall) -> Going<RunVerdict> {
        if !self.is_stuck(&stall)? {
            return Err(finding::false_stall(&stall.term, stall.reason.name()));
        }
        Ok(self.stalled(stall))
    }

    /// Whether an objection is the evaluator's own stall, seen early: it announces a term before it
    /// finds that it is not halting, and a match before it compares the copies.
    pub(super) fn foresees(&self, objection: &Objection, stall: &Stall, steps: u64) -> bool {
        let is_next = self.rules_begun == steps;
        match (objection, &stall.reason) {
            (Objection::NotHalting { excused: true, .. }, _) => true,
            (Objection::NotHalting { .. }, Reason::NotHalting) => is_next,
            (Objection::Refused(refusal), Reason::Unequal { .. }) => {
                is_next && matches!(refusal.unmet, Unmet::NoTwin(_))
            }
            _ => false,
        }
    }

    /// The verdict for a stall that the tables agree with.
    pub(super) fn stalled(&mut self, stall: Stall) -> RunVerdict {
        // To build a term that nothing moves is to stall. To build one from the middle of a run is
        // what the paper forbids.
        let peeks = stall.reason == Reason::NotHalting
            && !self.rules.is_empty()
            && self.facts.sides.movers(&stall.term).next().is_some();
        match self.fault.take() {
            Some(fault) => RunVerdict::Fault(fault),
            None if peeks => {
                self.verdict(Objection::NotHalting { term: stall.term, excused: true })
            }
            None => RunVerdict::Stalled(stall),
        }
    }

    /// The verdict for an objection, with the rule that was being applied.
    pub(super) fn verdict(&self, objection: Objection) -> RunVerdict {
        objection.into_verdict(self.rules.last().map(|applying| applying.rule.span))
    }

    fn is_stuck(&mut self, stall: &Stall) -> Going<bool> {
        if let Some(run) = self.runs.last().filter(|_| self.is_between_rules()) {
            let body = self.builder.body(run.term)?;
            let mut ways_on =
                self.facts.sides.movers(&body).filter(|&way_on| Some(way_on) != run.undo);
            let halts = self.builder.mark(run.term)?;
            return Ok(match stall.reason {
                // Halting is a way on too, once a rule has been applied.
                // The other reasons come from trying the rules of an exclusive overlap.
                Reason::Ambiguous(_)
                | Reason::FileRefused(_)
                | Reason::NotSequential
                | Reason::Primitive(_) => {
                    ways_on.count() + usize::from(halts && run.undo.is_some()) > 1
                }
                _ => !halts && ways_on.next().is_none(),
            });
        }
        if self.has_ended() {
            return Ok(!self.is_expected(&self.result()?));
        }
        let not_halting = stall.reason == Reason::NotHalting && !self.tables.halts(&stall.term);
        let Some(applying) = self.rules.last().filter(|_| !self.is_building()) else {
            return Ok(not_halting);
        };
        if applying.rule.is_registered {
            return Ok(matches!(stall.reason, Reason::Primitive(_)));
        }
        let step = applying.moves_made;
        let next = applying.rule.moves(applying.way).get(step);
        if next.is_some_and(|next| applying.rule.sub_rules[next.sub_rule].is_top_level()) {
            return Ok(stall.reason == Reason::NotSequential);
        }
        let attempt = match next.map(|next| (next.way, next.sub_rule)) {
            Some((Consume, _)) => self.consume(step),
            Some((Create, sub_rule)) => {
                self.take_building(Host::SubRule { step, sub_rule }).map(drop)
            }
            None => self.take_building(Host::Output).map(drop),
        };
        match attempt {
            Ok(()) => Ok(false),
            Err(Objection::Refused(refusal)) if is_a_stall(&refusal.unmet) => Ok(true),
            Err(Objection::NotHalting { .. }) => Ok(true),
            Err(objection) => Err(objection),
        }
    }

    fn has_ended(&self) -> bool {
        self.runs.is_empty() && self.building.is_empty()
    }

    fn result(&self) -> Going<Term> {
        match &self.builder.checker().resting()?[..] {
            [only] if only.count == 1 => Ok(only.body.clone()),
            _ => Err(bad_trace("halts with other terms left over")),
        }
    }

    fn is_expected(&self, result: &Term) -> bool {
        // A repeated variable stands for equal terms.
        let mut values = FxHashMap::default();
        let agrees = |var, value: &Term| values.entry(var).or_insert(value.clone()) == value;
        self.query.expected.as_ref().is_none_or(|expected| bind(expected, result, agrees))
    }
}

/// Whether a premise can fail through the data alone, with the plan followed faithfully.
fn is_a_stall(unmet: &Unmet) -> bool {
    matches!(unmet, Unmet::Mismatch | Unmet::NoTwin(_) | Unmet::Primitive(_))
}
