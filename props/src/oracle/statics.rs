//! The static checks straight from their definitions, to hold the checker to.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use aleph_syntax::{Context, Definition, Origin, Program, Rule, Term, Var};
use indexmap::IndexSet;
use rustc_hash::FxHashSet;

use crate::generate::has_triangle;

/// The most knowledge states to visit for one rule.
const MAX_STATES: usize = 20_000;

/// Why the program must be rejected, as the checker's code, or `Ok` if it must be accepted.
/// Gives `None` for a program with concurrent rules or intended overlaps, or too wide a rule.
pub(crate) fn verdict(program: &Program) -> Option<Result<(), &'static str>> {
    let (mut sides, mut halting, mut rules) = (Vec::new(), Vec::new(), Vec::new());
    for (_, definition) in program.written() {
        match definition {
            Definition::Halting(pattern) => halting.push(pattern.pattern.clone()),
            Definition::Rule(rule) => {
                let (left, right) = rule
                    .sequential()
                    .filter(|_| !rule.overlap_intended && !rule.overlap_exclusive)?;
                sides.extend([left.clone(), right.clone()]);
                rules.push(rule);
            }
        }
    }
    let inner = rules.iter().flat_map(|rule| &rule.sub_rules).map(|sub| &sub.party.body);
    if sides.iter().chain(&halting).chain(inner).any(repeats_a_variable) {
        return Some(Err("repeated-variable"));
    }
    if has_triangle(&sides, &halting) {
        return Some(Err("ambiguous"));
    }
    for rule in rules.into_iter().filter(|r| r.primitive.is_none() && r.origin != Origin::Derived) {
        let flow = Flow::of(rule)?;
        let has_route = match program.implicit_dup() {
            true => flow.learnable(flow.start) == flow.learnable(flow.end),
            false => flow.cheapest()?.is_some(),
        };
        if !has_route {
            return Some(Err("no-route"));
        }
    }
    Some(Ok(()))
}

/// The cost of the cheapest route that copies nothing, if one is found.
pub(crate) fn least_cost(rule: &Rule) -> Option<u64> {
    Flow::of(rule)?.cheapest()?
}

fn repeats_a_variable(pattern: &Term) -> bool {
    let variables = pattern.variables();
    (1..variables.len()).any(|i| variables[..i].contains(&variables[i]))
}

/// A rule's variables as bits.
struct Flow {
    start: u128,
    end: u128,
    parties: Vec<Party>,
}

struct Party {
    variables: u128,
    /// The position of the other party in the same slot.
    partner: usize,
    cost: u64,
}

impl Flow {
    fn of(rule: &Rule) -> Option<Flow> {
        let mut names = IndexSet::<Var>::new();
        let mut bits = |pattern: &Term| {
            let mut positions = pattern.variables().into_iter().map(|it| names.insert_full(it).0);
            positions.try_fold(0, |set, at| Some(set | 1u128.checked_shl(at as u32)?))
        };
        let (left, right) = rule.sequential()?;
        let (start, end, mut parties) = (bits(left)?, bits(right)?, Vec::new());
        for (position, sub) in rule.sub_rules.iter().enumerate() {
            let slot = &sub.party.context;
            let shares = |&i: &usize| i != position && rule.sub_rules[i].party.context == *slot;
            let others: Vec<usize> = (0..rule.sub_rules.len()).filter(shares).collect();
            let (&[partner], Context::Opaque(_), ..64) = (&others[..], slot, position) else {
                return None;
            };
            let (variables, cost) = (bits(&sub.party.body)?, sub.cost.into());
            parties.push(Party { variables, partner, cost });
        }
        Some(Flow { start, end, parties })
    }

    /// All that can be learned when nothing need be given up.
    fn learnable(&self, mut known: u128) -> u128 {
        for _ in &self.parties {
            for party in &self.parties {
                if party.variables & !known == 0 {
                    known |= self.parties[party.partner].variables;
                }
            }
        }
        known
    }

    /// Dijkstra's search over what is known and which parties have a term out. The outer `None`
    /// is the limit.
    fn cheapest(&self) -> Option<Option<u64>> {
        let mut open = BinaryHeap::from([Reverse((0, self.start, 0u64))]);
        let mut seen = FxHashSet::default();
        while let Some(Reverse((cost, known, out))) = open.pop() {
            if (known, out) == (self.end, 0) {
                return Some(Some(cost));
            }
            if !seen.insert((known, out)) {
                continue;
            }
            if seen.len() > MAX_STATES {
                return None;
            }
            for (position, party) in self.parties.iter().enumerate() {
                let (own, other, cost) = (1 << position, 1 << party.partner, cost + party.cost);
                if out & (own | other) == 0 && party.variables & !known == 0 {
                    open.push(Reverse((cost, known & !party.variables, out | own)));
                } else if out & other != 0 && party.variables & known == 0 {
                    open.push(Reverse((cost, known | party.variables, out & !other)));
                }
            }
        }
        Some(None)
    }
}
