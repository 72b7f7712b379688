//! Plans: routes through a rule's sub-rules.

use aleph_syntax::{Context, Rule, Var};
use serde::Serialize;

/// The moves that turn knowledge of a rule's left variables into knowledge of its right ones.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Plan {
    pub(super) moves: Vec<Move>,
}

/// Creates or consumes the term of one party of `R`: one use of the paper's (sub₁).
///
/// An opaque context is a slot. A term created there runs to its other halting state, and a later
/// move consumes it as another party of that slot. That is the very next move, except in a rule
/// whose only routes overlap two calls. A term in any other context is released or absorbed.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Move {
    /// The party's position in [`Rule::sub_rules`].
    pub sub_rule: usize,
    /// Whether its term is created or consumed.
    pub way: PlanWay,
    /// The variables that creating copies, or that consuming elides after comparing them with
    /// what is known. Empty without implicit duplication.
    pub duplicated: Vec<Var>,
}

/// What a [`Move`] does with its term.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum PlanWay {
    /// Builds it, using up its variables.
    Create,
    /// Matches it, learning its variables.
    Consume,
}

/// A call, or a lone move, as people read it.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct PlanStep {
    /// `2→` and `2←` run the second sub-rule forward and backward. Where parties are written out,
    /// `1→3` creates one and consumes another. Alone, `+1` creates and `-1` consumes, with `L` or
    /// `R` for the side of a relation.
    pub label: String,
    /// The position in [`Rule::sub_rules`] of the party that it creates.
    pub creates: Option<usize>,
    /// The position of the party that it consumes.
    pub consumes: Option<usize>,
    /// The variables that it uses and keeps.
    pub copied: Vec<&'static str>,
    /// The variables that it yields although they are known.
    pub elided: Vec<&'static str>,
}

impl Plan {
    /// From the left side to the right.
    pub fn moves(&self) -> &[Move] {
        &self.moves
    }

    /// The plan that runs the rule backward.
    pub fn reversed(&self) -> Plan {
        let undo = |done: &Move| Move {
            way: if done.way == PlanWay::Create { PlanWay::Consume } else { PlanWay::Create },
            ..done.clone()
        };
        Plan { moves: self.moves.iter().rev().map(undo).collect() }
    }

    /// The moves, with the two halves of each call put together.
    ///
    /// # Panics
    /// If this is the plan of another rule.
    pub fn steps(&self, rule: &Rule) -> Vec<PlanStep> {
        let context = |of: &Move| &rule.sub_rules[of.sub_rule].party.context;
        let is_call = |first: &Move, second: &Move| {
            (first.way, second.way) == (PlanWay::Create, PlanWay::Consume)
                && matches!(context(first), Context::Opaque(_))
                && context(first) == context(second)
        };
        let step = |moves: &[Move]| {
            let [created, consumed] =
                [PlanWay::Create, PlanWay::Consume].map(|way| moves.iter().find(|m| m.way == way));
            let [creates, consumes] = [created, consumed].map(|m| m.map(|m| m.sub_rule));
            let [copied, elided] = [created, consumed]
                .map(|m| m.iter().flat_map(|m| &m.duplicated).map(|var| var.name()).collect());
            PlanStep { label: label(rule, creates, consumes), creates, consumes, copied, elided }
        };
        self.moves.chunk_by(is_call).map(step).collect()
    }
}

pub(super) fn label(rule: &Rule, creates: Option<usize>, consumes: Option<usize>) -> String {
    let number = |party: usize| rule.sub_rules.get(party).map(|sub| sub.statement);
    let name = |party: usize| {
        let is_left = number(party + 1) == number(party);
        let is_right = party.checked_sub(1).and_then(number) == number(party);
        let side = [(is_left, "L"), (is_right, "R")].into_iter().find(|(holds, _)| *holds);
        format!("{}{}", rule.sub_rules[party].statement, side.map_or("", |(_, side)| side))
    };
    match (creates, consumes) {
        (Some(from), Some(to)) if number(from) == number(to) => {
            format!("{}{}", rule.sub_rules[from].statement, if from < to { '→' } else { '←' })
        }
        (Some(from), Some(to)) => format!("{}→{}", name(from), name(to)),
        (Some(from), None) => format!("+{}", name(from)),
        (None, to) => to.map(|to| format!("-{}", name(to))).unwrap_or_default(),
    }
}
