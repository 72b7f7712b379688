//! The serialiser: in which order, and which way, a rule runs its sub-rules.

mod encode;
mod explain;
mod flow;
mod graph;
mod others;
mod plan;
mod puzzle;
mod search;

use aleph_syntax::{Rule, Var};

pub(crate) use self::explain::Explainer;
use self::flow::{Flow, Transition, contains, without};
pub use self::graph::{Edge, TransitionGraph};
pub(crate) use self::others::other_routes;
pub use self::plan::{Move, Plan, PlanStep, PlanWay};
use self::puzzle::{Budget, Fact, Puzzle, Unsolved};

pub(crate) enum NoPlan {
    NoRoute(Gap),
    Limit,
}

/// What stands between a rule and a route.
pub(crate) struct Gap {
    unlearnable: Vec<Var>,
    unforgettable: Vec<Var>,
    /// Variables of sub-rules alone that neither side leads to.
    strangers: Vec<Var>,
    implicit_dup_would_help: bool,
}

/// A cheapest plan. Of two that cost the same, one that duplicates nothing wins.
pub(crate) fn plan(rule: &Rule, implicit_dup: bool, limit: u64) -> Result<Plan, NoPlan> {
    if rule.primitive.is_some() {
        return Ok(Plan::default());
    }
    let flow = Flow::of(rule);
    if flow.inputs == flow.outputs {
        return Ok(Plan::default());
    }
    if let Some(gap) = unrelated_variables(&flow) {
        return Err(NoPlan::NoRoute(gap));
    }
    let solve = |encode: fn(&Flow, &mut Budget) -> Result<Puzzle, Unsolved>| {
        let mut budget = Budget(limit);
        encode(&flow, &mut budget)?.solve(&mut budget)
    };
    let linear = solve(encode::linear);
    if implicit_dup
        && let Ok((route, cost)) = solve(encode::duplicating)
        && !linear.as_ref().is_ok_and(|&(_, linear_cost)| linear_cost <= cost)
    {
        return Ok(with_duplication(&flow, &route));
    }
    match linear {
        Ok((route, _)) => Ok(without_duplication(&route)),
        Err(Unsolved::Unmet(unmet)) if !implicit_dup => match solve(encode::overlapping) {
            Ok((route, _)) => Ok(without_duplication(&route)),
            Err(_) => Err(NoPlan::NoRoute(nearest_miss(&flow, &unmet))),
        },
        Err(_) => Err(NoPlan::Limit),
    }
}

/// With duplication there is a route just when each side leads to all of the other: learn all
/// from the left, then undo learning all from the right. So a gap found here is beyond any search.
fn unrelated_variables(flow: &Flow) -> Option<Gap> {
    let (from_left, from_right) = (flow.learnable(&flow.inputs), flow.learnable(&flow.outputs));
    let unlearnable = flow.names(flow.outputs.iter().copied().filter(|&var| !from_left[var]));
    let unforgettable = flow.names(flow.inputs.iter().copied().filter(|&var| !from_right[var]));
    if unlearnable.is_empty() && unforgettable.is_empty() {
        return None;
    }
    let all = 0..flow.variables.len();
    let strangers = flow.names(all.filter(|&var| !from_left[var] && !from_right[var]));
    Some(Gap { unlearnable, unforgettable, strangers, implicit_dup_would_help: false })
}

fn nearest_miss(flow: &Flow, unmet: &[Fact]) -> Gap {
    let [unlearnable, unforgettable] = [true, false].map(|wanted| {
        flow.names(unmet.iter().filter(|fact| fact.value() == wanted).map(|fact| fact.bit()))
    });
    Gap { unlearnable, unforgettable, strangers: Vec::new(), implicit_dup_would_help: true }
}

fn moves(transition: Transition, copied: Vec<Var>, elided: Vec<Var>) -> impl Iterator<Item = Move> {
    let half = |party: Option<usize>, way, duplicated| {
        party.map(|sub_rule| Move { sub_rule, way, duplicated })
    };
    let create = half(transition.creates, PlanWay::Create, copied);
    create.into_iter().chain(half(transition.consumes, PlanWay::Consume, elided))
}

fn without_duplication(route: &[Transition]) -> Plan {
    Plan { moves: route.iter().flat_map(|&step| moves(step, Vec::new(), Vec::new())).collect() }
}

/// Copies a variable only if it is wanted again before it is next yielded.
fn with_duplication(flow: &Flow, route: &[Transition]) -> Plan {
    let among = |side| (0..flow.variables.len()).map(|var| contains(side, var)).collect::<Vec<_>>();
    let (mut wanted, mut copies) = (among(&flow.outputs), Vec::new());
    for &step in route.iter().rev() {
        let (used, yielded) = flow.sides(step);
        copies.push(without(used, yielded).filter(|&var| wanted[var]).collect::<Vec<_>>());
        yielded.iter().for_each(|&var| wanted[var] = false);
        used.iter().for_each(|&var| wanted[var] = true);
    }
    let (mut known, mut plan) = (among(&flow.inputs), Plan::default());
    for (&step, copied) in route.iter().zip(copies.into_iter().rev()) {
        let (used, yielded) = flow.sides(step);
        without(used, &copied).for_each(|var| known[var] = false);
        let elided = flow.names(yielded.iter().copied().filter(|&var| known[var]));
        yielded.iter().for_each(|&var| known[var] = true);
        plan.moves.extend(moves(step, flow.names(copied), elided));
    }
    plan
}
