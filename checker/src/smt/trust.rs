//! Which rules a proof may take to be partial bijections.
//!
//! A rule is one if its own claims are proved, it meets the hypotheses, and all that it calls or leads to
//! is one too. The proofs of those claims may rest on the same fact, even about the same rule, but
//! only for runs that are nested less deeply. So by induction on that depth, any set of proofs
//! that rest on nothing but each other stands. The largest such set is found by striking out.

use std::collections::BTreeSet;

use aleph_syntax::{DefId, Primitive, Term};

use super::goal::Goal;
use super::hypotheses::{EXPOSED, Hypotheses};
use super::theory::{Site, Theory};
use super::{Assumption, ClaimVerdict, Doubt, Proof};

pub(super) struct Trust<'a> {
    theory: &'a Theory<'a>,
    /// Whether the list of triangles is whole, for ordinary rules and for marked ones.
    listed: [bool; 2],
    hypotheses: &'a Hypotheses,
    /// Rules with a claim that is not proved for all inputs, and whether it is only a triangle.
    unproved: BTreeSet<(DefId, bool)>,
}

impl<'a> Trust<'a> {
    pub(super) fn new(theory: &'a Theory, hypotheses: &'a Hypotheses, listed: [bool; 2]) -> Self {
        Trust { theory, listed, hypotheses, unproved: BTreeSet::new() }
    }

    /// Takes note of how a goal came out.
    pub(super) fn note(&mut self, goal: &Goal, verdict: &ClaimVerdict) {
        let always = matches!(verdict, ClaimVerdict::Proved(proof)
            if !proof.assumptions.contains(&Assumption::WellTyped));
        let runs = goal.rules().iter().all(|&id| !self.theory.rule(id).is_replaced_by_dup());
        if runs && !always {
            let triangle = matches!(goal, Goal::Triangle(_));
            self.unproved.extend(goal.rules().into_iter().map(|rule| (rule, triangle)));
        }
    }

    /// What else a proof of this goal by bijections assumes, or why it does not stand.
    pub(super) fn support(&self, goal: &Goal, proof: &Proof) -> Result<Option<Assumption>, Doubt> {
        let theory = self.theory;
        let doubt = |id, reason| Doubt::Rests(theory.rule(id).span, reason);
        let mut patterns: Vec<&Term> = Vec::new();
        let involved = goal.rules();
        if let Goal::Triangle(_) = goal {
            for id in goal.rules() {
                self.own_flaw(id).map_or(Ok(()), |reason| Err(doubt(id, reason)))?;
                patterns.extend(self.created(id));
            }
        } else {
            // The types of the input reach the pattern through the rule's variables.
            if proof.assumptions.contains(&Assumption::WellTyped) {
                let id = involved[0];
                self.hypotheses.flaw(theory, id).map_or(Ok(()), |reason| Err(doubt(id, reason)))?;
                if self.hypotheses.discharged.contains(&id) {
                    return Err(doubt(id, "its sub-rules may be run on values that no input has"));
                }
            }
            patterns = goal.patterns(theory);
            for site in goal.sites() {
                patterns.extend(theory.holes(site).iter().map(|hole| &hole.pattern));
            }
        }
        let first = patterns.into_iter().flat_map(|pattern| theory.movers.fitting(pattern));
        let mut reached: BTreeSet<DefId> = first.map(|(_, side)| side.definition).collect();
        let mut pending = Vec::from_iter(reached.iter().copied());
        while let Some(id) = pending.pop() {
            self.flaw(id).map_or(Ok(()), |reason| Err(doubt(id, reason)))?;
            pending.extend(theory.callees(id).into_iter().filter(|&it| reached.insert(it)));
        }
        reached.extend(&involved);
        let compares = reached.iter().any(|&id| theory.rule(id).primitive == Some(Primitive::Eq));
        // Whatever hands a nested computation down to these rules fails a hypothesis itself.
        match involved.into_iter().find(|&id| compares && self.hypotheses.exposed.contains(&id)) {
            Some(id) => Err(doubt(id, EXPOSED)),
            None => Ok(compares.then_some(Assumption::NoNestedInput)),
        }
    }

    /// The terms of a rule's sub-rules and nested computations.
    fn created(&self, id: DefId) -> impl Iterator<Item = &'a Term> + use<'a> {
        let theory = self.theory;
        let calls = theory.sites_of(id).into_iter().filter(|it| matches!(it, Site::SubRule(..)));
        calls.map(|site| theory.pattern(site)).chain(theory.holes_of(id).map(|hole| &hole.pattern))
    }

    /// Why a run through this rule may not be a partial bijection.
    fn flaw(&self, id: DefId) -> Option<&'static str> {
        let marked = self.theory.rule(id).overlap_intended;
        if self.unproved.contains(&(id, true)) {
            Some("it overlaps with another rule")
        } else if !self.listed[0] || marked && !self.listed[1] {
            Some("its overlaps are not all known")
        } else {
            self.own_flaw(id)
        }
    }

    /// Why one step by this rule may not be.
    fn own_flaw(&self, id: DefId) -> Option<&'static str> {
        if self.unproved.contains(&(id, false)) {
            return Some("one of its patterns may fit both ends of a computation");
        }
        self.hypotheses.flaw(self.theory, id)
    }
}
