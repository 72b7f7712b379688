//! The places where a program could have a second answer, and for each, what would have to be so.

use aleph_syntax::{Context, DefId, SourceKind, Span, Term};

use super::equations::pairs;
use super::isotypes::Isotypes;
use super::script::{Renaming, Script, all, any};
use super::theory::{Site, Theory, sites};
use super::unfold::{Unfolding, Use};
use crate::plain_matching::compatible;
use crate::{Corner, Place};

#[derive(Clone, Debug)]
pub(super) enum Goal {
    /// Three sides, or two and some halting pattern.
    Triangle(Vec<Corner>),
    /// The two overlapping sides of a sub-rule.
    TwoWay([Site; 2]),
    /// A side of a sub-rule.
    Side(Site),
    /// One of a pattern's holes.
    Nested(Site, usize),
}

impl Theory<'_> {
    /// All goals but triangles. A pattern without variables fits one term, so not two ends.
    pub(super) fn goals(&self) -> Vec<Goal> {
        let mut goals = Vec::new();
        for (id, definition) in self.running() {
            let Some(rule) = definition.as_rule() else { continue };
            let both = pairs(rule).into_iter().map(|ends| ends.map(|at| Site::SubRule(id, at)));
            let overlapping = both.filter(|&[s, t]| compatible(self.pattern(s), self.pattern(t)));
            goals.extend(overlapping.map(Goal::TwoWay));
            for site in sites((id, definition)) {
                let local =
                    self.party(site).is_some_and(|it| matches!(it.context, Context::Opaque(_)));
                if matches!(site, Site::SubRule(..)) && local && !self.written(site).is_ground() {
                    goals.push(Goal::Side(site));
                }
                let holes = self.holes(site).iter().enumerate();
                let open = holes.filter(|(_, hole)| !hole.written.is_ground());
                goals.extend(open.map(|(at, _)| Goal::Nested(site, at)));
            }
        }
        goals
    }

    /// Whether a sub-rule or a nested pattern of any rule may set this rule running.
    pub(super) fn is_called(&self, id: DefId) -> bool {
        let calls = |it: &Term| self.movers.fitting(it).any(|(_, side)| side.definition == id);
        self.running().flat_map(sites).any(|site| {
            matches!(site, Site::SubRule(..)) && calls(self.pattern(site))
                || self.holes(site).iter().any(|hole| hole.unopened || calls(&hole.pattern))
        })
    }
}

impl Goal {
    pub(super) fn sites(&self) -> Vec<Site> {
        match self {
            Goal::Triangle(sides) => sides.iter().copied().map(Site::Head).collect(),
            Goal::TwoWay(sites) => sites.to_vec(),
            Goal::Side(site) | Goal::Nested(site, _) => vec![*site],
        }
    }

    pub(super) fn rules(&self) -> Vec<DefId> {
        let mut rules: Vec<DefId> = self.sites().into_iter().map(Site::definition).collect();
        rules.dedup();
        rules
    }

    pub(super) fn spans(&self, theory: &Theory) -> Vec<Span> {
        let mut spans: Vec<Span> = self.sites().into_iter().map(|site| theory.span(site)).collect();
        spans.dedup();
        spans.sort_by_key(|&span| theory.program.sources().kind(span) == SourceKind::Prelude);
        spans
    }

    /// The blurred patterns that one term would have to fit.
    pub(super) fn patterns<'a>(&self, theory: &'a Theory) -> Vec<&'a Term> {
        match self {
            Goal::Nested(site, hole) => vec![&theory.holes(*site)[*hole].pattern],
            _ => self.sites().into_iter().map(|site| theory.pattern(site)).collect(),
        }
    }

    /// A script that says in a comment what it is about.
    pub(super) fn script(&self, theory: &Theory, asks: &str) -> Script {
        let (topic, about) = match self {
            Goal::Triangle(_) => ("triangle", "overlapping rules"),
            Goal::TwoWay(_) => ("two-way", "sub-rule"),
            Goal::Side(_) => ("sub-rule-side", "side of the sub-rule"),
            Goal::Nested(..) => ("nested", "nested pattern"),
        };
        let places: Vec<String> = self.sites().into_iter().map(|site| theory.at(site)).collect();
        Script::new(topic, format!("The {about} {}: {asks}", places.join(" and ")))
    }

    /// Whether patterns alone show that no run gives a second answer.
    pub(super) fn has_no_run(&self, theory: &Theory) -> bool {
        let patterns = self.patterns(theory);
        match self {
            Goal::Triangle(_) => false,
            Goal::Nested(..) => !theory.may_connect(patterns[0], patterns[0]),
            _ => patterns.iter().all(|pattern| !theory.may_lead(pattern, pattern)),
        }
    }

    /// The formula that a term fits, is halting and can move, and that term.
    pub(super) fn can_move(&self, theory: &Theory, script: &mut Script) -> (String, Term) {
        let patterns = self.patterns(theory);
        let term = script.rename(patterns[0], &mut Renaming::default());
        let mut facts = Vec::from_iter(patterns[1..].iter().map(|it| script.matches(&term, it)));
        facts.extend([theory.halts(&term, script), theory.moves(&term, script)]);
        (all(facts), term)
    }

    /// A formula that has a model if the claim is false.
    pub(super) fn denial(&self, unfolding: &mut Unfolding) -> String {
        if let Goal::Triangle(sides) = self {
            return unfolding.all_complete(sides).0;
        }
        let theory = unfolding.theory;
        let (fits, start) = self.can_move(theory, &mut unfolding.script);
        let ends = self.patterns(theory).into_iter().map(|it| unfolding.leaves_for(&start, it));
        all([fits, any(ends)])
    }

    /// A formula that has a model if the claim is false for a well-typed input of its rule.
    ///
    /// Only inputs are taken to be well typed, so this does not rest on type inference. A fault
    /// shows in the term that the rule creates from its input, at whichever side of a sub-rule.
    pub(super) fn typed_denial(&self, isotypes: &Isotypes, unfolding: &mut Unfolding) -> String {
        let (theory, definition) = (unfolding.theory, self.rules()[0]);
        let (calls, patterns) = (unfolding.calls(definition), self.patterns(theory));
        any([Place::Input(0), Place::Output(0)].into_iter().enumerate().map(|(side, place)| {
            let (head, mut used) = (Site::Head(Corner { definition, place }), Use::default());
            let input = unfolding.instance(head, &mut used);
            // Any other side is met in the middle of a run, where no isotype applies.
            if theory.always_halts(theory.written(head)) {
                used.facts.push(isotypes.admit(side, &input, &mut unfolding.script));
            }
            let created = self.sites().into_iter().zip(&patterns).filter(|(site, _)| match site {
                Site::SubRule(_, at) => {
                    matches!(self, Goal::Nested(..)) || calls.may_create(side, *at)
                }
                Site::Head(_) => true,
            });
            let faults = any(created.map(|(_, pattern)| {
                let start = unfolding.script.rename(pattern, &mut used.renaming);
                any(patterns.iter().map(|end| {
                    all([unfolding.script.matches(&start, end), unfolding.leaves_for(&start, end)])
                }))
            }));
            all(used.facts.into_iter().chain([faults]))
        }))
    }
}

impl Unfolding<'_> {
    /// The formula that a run leads from `start` to another term, which fits the pattern.
    fn leaves_for(&mut self, start: &Term, pattern: &Term) -> String {
        let end = self.script.rename(pattern, &mut Renaming::default());
        all([self.script.differ(start, &end), self.connected(start, &end)])
    }
}
