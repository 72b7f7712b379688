//! Which rules a proof may take to be partial bijections.
//!
//! A rule is one if its own claims are proved, its calls agree, and all that it calls or leads to
//! is one too. The proofs of those claims may rest on the same fact, even about the same rule, but
//! only for runs that are nested less deeply. So by induction on that depth, any set of proofs
//! that rest on nothing but each other stands. The largest such set is found by striking out.

use std::collections::BTreeSet;

use aleph_syntax::{DefId, Primitive, Term};
use rustc_hash::FxHashMap;

use super::calls::Calls;
use super::goal::Goal;
use super::theory::{Site, Theory, sites};
use super::{Assumption, Doubt, Proof, Verdict};

pub(super) struct Trust<'a> {
    theory: &'a Theory<'a>,
    /// Whether the list of triangles is whole, for ordinary rules and for marked ones.
    listed: [bool; 2],
    flaws: FxHashMap<DefId, Option<&'static str>>,
    /// Rules with a claim that is not proved for all inputs, and whether it is only a triangle.
    unproved: BTreeSet<(DefId, bool)>,
}

impl<'a> Trust<'a> {
    pub(super) fn new(theory: &'a Theory<'a>, listed: [bool; 2]) -> Trust<'a> {
        Trust { theory, listed, flaws: FxHashMap::default(), unproved: BTreeSet::new() }
    }

    /// Takes note of how a goal came out.
    pub(super) fn note(&mut self, goal: &Goal, verdict: &Verdict) {
        let always = matches!(verdict, Verdict::Proved(proof)
            if !proof.assumptions.contains(&Assumption::WellTyped));
        let runs = goal.rules().iter().all(|&id| !self.theory.rule(id).is_replaced_by_dup());
        if runs && !always {
            let triangle = matches!(goal, Goal::Triangle(_));
            self.unproved.extend(goal.rules().into_iter().map(|rule| (rule, triangle)));
        }
    }

    /// What else a proof of this goal by bijections assumes, or why it does not stand.
    pub(super) fn support(
        &mut self,
        goal: &Goal,
        proof: &Proof,
    ) -> Result<Option<Assumption>, Doubt> {
        let theory = self.theory;
        let doubt = |id, reason| Doubt::Rests(theory.rule(id).span, reason);
        let mut patterns: Vec<&Term> = Vec::new();
        let mut involved = goal.rules();
        if let Goal::Triangle(_) = goal {
            for id in goal.rules() {
                self.own_flaw(id).map_or(Ok(()), |reason| Err(doubt(id, reason)))?;
                patterns.extend(self.patterns(id, false));
            }
        } else {
            // The types of the input reach the pattern through the rule's variables.
            if proof.assumptions.contains(&Assumption::WellTyped) {
                let id = involved[0];
                self.written_flaw(id).map_or(Ok(()), |reason| Err(doubt(id, reason)))?;
            }
            patterns = goal.patterns(theory);
            for site in goal.sites() {
                patterns.extend(theory.holes(site).iter().map(|hole| &hole.pattern));
            }
        }
        let mut reached = BTreeSet::new();
        while let Some(pattern) = patterns.pop() {
            for (_, side) in theory.movers.fitting(pattern) {
                let id = side.definition;
                if reached.insert(id) {
                    self.flaw(id).map_or(Ok(()), |reason| Err(doubt(id, reason)))?;
                    patterns.extend(self.patterns(id, true));
                }
            }
        }
        involved.extend(reached);
        let nests = |id: &DefId| theory.blurred.keys().any(|site| site.definition() == *id);
        match involved.iter().find(|&&id| theory.rule(id).primitive == Some(Primitive::Eq)) {
            Some(&id) if involved.iter().any(nests) => {
                Err(doubt(id, "it can tell the two ends of a nested computation apart"))
            }
            compares => Ok(compares.map(|_| Assumption::NoNestedInput)),
        }
    }

    /// The terms that a rule sets running.
    fn patterns(&self, id: DefId, with_heads: bool) -> Vec<&'a Term> {
        let (theory, mut patterns) = (self.theory, Vec::new());
        for site in self.sites(id) {
            patterns.extend(theory.holes(site).iter().map(|hole| &hole.pattern));
            if with_heads || matches!(site, Site::SubRule(..)) {
                patterns.push(theory.pattern(site));
            }
        }
        patterns
    }

    fn sites(&self, id: DefId) -> Vec<Site> {
        self.theory.program.definition(id).map(|it| sites((id, it))).unwrap_or_default()
    }

    /// Why a run through this rule may not be a partial bijection.
    fn flaw(&mut self, id: DefId) -> Option<&'static str> {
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
    fn own_flaw(&mut self, id: DefId) -> Option<&'static str> {
        if self.unproved.contains(&(id, false)) {
            return Some("one of its patterns may fit both ends of a computation");
        }
        if !self.flaws.contains_key(&id) {
            let flaw = self.written_flaw(id);
            self.flaws.insert(id, flaw);
        }
        self.flaws[&id]
    }

    /// Why the rule tables may give this rule a second answer that no claim is about.
    pub(super) fn written_flaw(&self, id: DefId) -> Option<&'static str> {
        let (theory, rule) = (self.theory, self.theory.rule(id));
        let calls = Calls::of(rule);
        let keeps = calls.calls.iter().all(|call| {
            let [from, to] = call.ends.map(|at| theory.pattern(Site::SubRule(id, at)));
            call.kept().all(|var| theory.keeps(var, from, to))
        });
        if rule.sequential().is_none() || !calls.paired {
            Some("it is concurrent")
        } else if matches!(rule.primitive, Some(Primitive::Registered(_))) {
            Some("it is a registered primitive")
        } else if self.sites(id).iter().flat_map(|&it| theory.holes(it)).any(|hole| hole.unopened) {
            Some("it holds a large number, and rules move numbers")
        } else if !calls.agree() {
            Some("its sub-rules can learn a variable in two ways")
        } else if !keeps {
            Some("a sub-rule may change a variable that stands on both of its sides")
        } else {
            None
        }
    }
}
