//! The places where a program could have a second answer, and for each, what would have to be so.

use aleph_syntax::{Context, DefId, SourceKind, Span, Term};

use super::calls::pairs;
use super::isotypes::Isotypes;
use super::pattern::compatible;
use super::script::{Renaming, Script, all, any};
use super::theory::{Site, Theory, sites};
use super::unfold::Unfolding;
use crate::Corner;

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
        for (id, definition) in self.program.running() {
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
            Goal::Triangle(_) => {
                let sites = self.sites();
                let mut pairs = sites.iter().flat_map(|a| sites.iter().map(move |b| (*a, *b)));
                pairs.any(|(a, b)| a < b && !theory.may_meet(a, b))
            }
            Goal::Nested(..) => !theory.may_connect(patterns[0], patterns[0]),
            _ => patterns.iter().all(|pattern| !theory.may_lead(pattern, pattern)),
        }
    }

    /// The formula that a term fits, is halting and can move, and that term.
    pub(super) fn can_move(
        &self,
        theory: &Theory,
        isotypes: Option<&Isotypes>,
        script: &mut Script,
    ) -> (String, Term) {
        let (mut facts, mut typings, mut term) = (Vec::new(), Vec::new(), None);
        for pattern in self.patterns(theory) {
            let mut renaming = Renaming::default();
            let instance = script.rename(pattern, &mut renaming);
            facts.push(script.equal(term.get_or_insert_with(|| instance.clone()), &instance));
            let typing = isotypes.map(|it| it.admit(pattern, &renaming, script));
            typings.push(typing.unwrap_or_else(|| "true".into()));
        }
        let term = term.expect("a goal has a pattern");
        // A well-typed run has the term at one of its ends, but which is not known.
        facts.extend([any(typings), theory.halts(&term, script), theory.moves(&term, script)]);
        (all(facts), term)
    }

    /// A formula that has a model if the claim is false.
    pub(super) fn denial(&self, isotypes: Option<&Isotypes>, unfolding: &mut Unfolding) -> String {
        if let Goal::Triangle(sides) = self {
            return unfolding.all_complete(sides).0;
        }
        let theory = unfolding.theory;
        let (fits, start) = self.can_move(theory, isotypes, &mut unfolding.script);
        let ends = self.patterns(theory).into_iter().map(|pattern| {
            let end = unfolding.script.rename(pattern, &mut Renaming::default());
            all([unfolding.script.differ(&start, &end), unfolding.connected(&start, &end)])
        });
        all([fits, any(ends)])
    }
}
