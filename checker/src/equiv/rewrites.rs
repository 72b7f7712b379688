//! A program's rules, sorted into those that are rewrites and those that the e-graph cannot follow.

use aleph_syntax::{Atom, Context, DefId, Party, Program, Rule, Term, Var};
use rustc_hash::FxHashSet;

use super::{Gap, Side};
use crate::plain_matching::Index;

pub(super) struct Rules<'p> {
    heads: Index<Head<'p>>,
    any: Var,
    /// Whether a rule may match a number. If none does, a number is one node and not a chain.
    pub(super) numbers_move: bool,
}

/// A pattern by which a rule can take hold of a term.
pub(super) struct Head<'p> {
    pub(super) definition: DefId,
    pub(super) rule: &'p Rule,
    pub(super) body: &'p Term,
    /// The side that it is, or why the rule is no rewrite.
    pub(super) side: Result<Side, Gap>,
}

impl<'p> Rules<'p> {
    pub(super) fn new(program: &'p Program) -> Rules<'p> {
        let (mut heads, mut numbers_move) = (Vec::new(), false);
        for (definition, rule) in program.running() {
            let Some(rule) = rule.as_rule() else { continue };
            let mut add = |body: &'p Term, side| {
                numbers_move |= may_match_a_number(body);
                heads.push((body.clone(), Head { definition, rule, body, side }));
            };
            let Some(gap) = gap(rule) else {
                Side::BOTH.into_iter().for_each(|side| add(side.body(rule), Ok(side)));
                continue;
            };
            // By (sub₂), a sub-rule with a context pattern takes terms from the top level.
            let sub_rules = rule.sub_rules.iter().map(|sub| &sub.party).filter(|p| !is_opaque(p));
            for party in rule.sides().chain(sub_rules) {
                if may_reach_a_lone_term(party) {
                    add(&party.body, Err(gap));
                }
            }
        }
        Rules { heads: Index::new(heads), any: Var::new("any"), numbers_move }
    }

    /// No rule moves an atom, so these serve for every term that is congruent to this one.
    pub(super) fn heads_for(&self, term: &Term) -> Vec<&Head<'p>> {
        let Some(items) = term.items() else { return Vec::new() };
        let blurred = items.iter().map(|item| item.as_atom().map_or(self.any.into(), Term::from));
        self.heads.fitting(&Term::composite(blurred)).map(|(_, head)| head).collect()
    }
}

impl Side {
    pub(super) const BOTH: [Side; 2] = [Side::Inputs, Side::Outputs];

    /// This side of a rule that is a rewrite.
    pub(super) fn body(self, rule: &Rule) -> &Term {
        match self {
            Side::Inputs => &rule.inputs[0].body,
            Side::Outputs => &rule.outputs[0].body,
        }
    }
}

fn gap(rule: &Rule) -> Option<Gap> {
    if rule.sequential().is_none() || !rule.parties().all(is_opaque) {
        return Some(Gap::Concurrent);
    }
    let repeats = |party: &Party| {
        let mut seen = FxHashSet::default();
        !party.variables().into_iter().all(|variable| seen.insert(variable))
    };
    rule.parties().any(repeats).then_some(Gap::RepeatedVariable)
}

fn is_opaque(party: &Party) -> bool {
    matches!(party.context, Context::Opaque(_))
}

/// A term of the question has the context `()`, and those within it have holes and slots.
fn may_reach_a_lone_term(party: &Party) -> bool {
    match &party.context {
        Context::Opaque(_) => true,
        Context::Pattern(context) => context.as_var().is_some() || *context == Term::UNIT,
    }
}

fn may_match_a_number(mut pattern: &Term) -> bool {
    while let Some([head, rest]) = pattern.stored_items()
        && (head.as_var().is_some() || head.as_atom() == Some(Atom::S))
    {
        pattern = rest;
    }
    pattern.is_nat() || pattern.as_var().is_some()
}
