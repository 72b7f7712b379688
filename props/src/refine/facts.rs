//! What is worked out once about each rule, so that following a run is cheap.

use std::sync::OnceLock;

use aleph_checker::plain_matching::compatible;
use aleph_checker::{Checked, Move, Plan};
use aleph_semantics::Way;
use aleph_syntax::{Context, DefId, Party, Primitive, Program, Rule, Span, Term};

use super::finding::{self, Going};
use super::sides::Sides;

pub(super) struct Facts<'a> {
    program: &'a Program,
    pub(super) sides: Sides,
    /// Its plans say which variables a move copies. They are hints: the tables check each copy.
    checked: &'a Checked,
    rules: Vec<OnceLock<Option<Box<RuleFacts>>>>,
}

pub(super) struct RuleFacts {
    pub(super) span: Span,
    /// Whether it is bound to a primitive that only the tables can know.
    pub(super) is_registered: bool,
    plans: [Plan; 2],
    outputs: [PartyFacts; 2],
    pub(super) sub_rules: Vec<PartyFacts>,
}

pub(super) struct PartyFacts {
    pub(super) party: Party,
    /// Whether a rule may move a composite that is nested in it.
    pub(super) may_move_inside: bool,
    /// Whether one term can match both it and another party of its slot.
    pub(super) overlaps_partner: bool,
}

impl<'a> Facts<'a> {
    pub(super) fn new(program: &'a Program, checked: &'a Checked) -> Facts<'a> {
        let rules = program.definitions().iter().map(|_| OnceLock::new()).collect();
        Facts { program, sides: Sides::new(program), checked, rules }
    }

    /// For a rule that rewrites one term in place.
    pub(super) fn rule(&self, id: DefId) -> Option<&RuleFacts> {
        let work_out = || {
            let (rule, plan) = (self.program.rule(id)?, self.checked.plan(id)?);
            rule.sequential()?;
            Some(Box::new(RuleFacts {
                span: rule.span,
                is_registered: matches!(rule.primitive, Some(Primitive::Registered(_))),
                plans: [plan.clone(), plan.reversed()],
                outputs: [&rule.outputs[0], &rule.inputs[0]].map(|party| self.party(party, false)),
                sub_rules: self.sub_rules(rule),
            }))
        };
        self.rules.get(id.0 as usize)?.get_or_init(work_out).as_deref()
    }

    /// Objects if a rule, other than by undoing the last step, moves a term that was left alone.
    ///
    /// At an exclusive overlap, a rule that matches need not complete. Only a search could tell.
    pub(super) fn must_rest(&self, term: &Term, undo: Option<(DefId, Way)>) -> Going {
        let Some((rule, _)) = self.sides.movers(term).find(|&way_on| Some(way_on) != undo) else {
            return Ok(());
        };
        let is_exclusive =
            |(id, _): (DefId, Way)| self.program.rule(id).is_some_and(|it| it.overlap_exclusive);
        if undo.is_some() && self.sides.movers(term).any(is_exclusive) {
            return Ok(());
        }
        let span = self.program.definitions()[rule.0 as usize].span();
        Err(finding::stopped_early(term, span))
    }

    fn sub_rules(&self, rule: &Rule) -> Vec<PartyFacts> {
        let parties = || rule.sub_rules.iter().map(|sub| &sub.party);
        let clash = |a: &Party, b: &Party| {
            !std::ptr::eq(a, b) && a.context == b.context && compatible(&a.body, &b.body)
        };
        let facts = |party| self.party(party, parties().any(|other| clash(party, other)));
        parties().map(facts).collect()
    }

    fn party(&self, party: &Party, overlaps_partner: bool) -> PartyFacts {
        let may_move_inside = self.sides.may_move_inside(&party.body);
        PartyFacts { party: party.clone(), may_move_inside, overlaps_partner }
    }
}

impl PartyFacts {
    /// Whether its term is released or absorbed, which only a search can do.
    pub(super) fn is_top_level(&self) -> bool {
        matches!(self.party.context, Context::Pattern(_))
    }
}

impl RuleFacts {
    pub(super) fn moves(&self, way: Way) -> &[Move] {
        self.plans[way as usize].moves()
    }

    /// The side that a run in this direction builds.
    pub(super) fn output(&self, way: Way) -> &PartyFacts {
        &self.outputs[way as usize]
    }
}
