//! The routes through a rule that its plan does not take.

use std::collections::VecDeque;

use aleph_syntax::Rule;
use rustc_hash::FxHashSet;

use super::flow::{Flow, Transition, contains, without};
use super::graph::{States, successors};
use super::moves;
use super::plan::{Plan, PlanWay};

/// Past these many knowledge states, only the routes among those are seen.
const MAX_STATES: usize = 2000;
const MAX_ROUTES: usize = 32;

#[derive(Clone, Copy)]
struct Hop {
    from: usize,
    transition: Transition,
    to: usize,
}

/// The shortest route through each edge of the transition graph, shortest first. Routes that run
/// each sub-rule as often, on balance, count as one, and the plan's own is left out.
pub(crate) fn other_routes(rule: &Rule, plan: &Plan, implicit_dup: bool) -> Vec<Plan> {
    let (flow, mut states) = (Flow::of(rule), States::default());
    let ends = [&flow.inputs, &flow.outputs].map(|side| states.insert_full(side.clone()).0);
    let mut hops: Vec<Vec<Hop>> = Vec::new();
    while let Some(state) = states.get_index(hops.len()).cloned() {
        let mut onward = Vec::new();
        for transition in flow.transitions() {
            for next in successors(&flow, &state, transition, implicit_dup).take(MAX_STATES) {
                if states.len() < MAX_STATES || states.contains(&next) {
                    onward.push(Hop {
                        from: hops.len(),
                        transition,
                        to: states.insert_full(next).0,
                    });
                }
            }
        }
        hops.push(onward);
    }
    let [from_left, from_right] = ends.map(|end| shortest_ways(&hops, end));
    let length =
        |hop: &Hop| Some(from_left[hop.from].as_ref()?.len() + from_right[hop.to].as_ref()?.len());
    let mut through: Vec<_> =
        hops.iter().flatten().filter_map(|it| Some((length(it)?, it))).collect();
    through.sort_by_key(|&(length, _)| length);

    let plan_of = |hops: &[Hop]| {
        let spelt_out = |hop: &Hop| {
            let (used, yielded) = flow.sides(hop.transition);
            let [before, after] = [hop.from, hop.to].map(|state| &states[state]);
            let copied = without(used, yielded).filter(|&var| contains(after, var));
            let elided = without(yielded, used).filter(|&var| contains(before, var));
            moves(hop.transition, flow.names(copied), flow.names(elided))
        };
        Plan { moves: hops.iter().flat_map(spelt_out).collect() }
    };
    let routes = through.into_iter().filter_map(|(_, hop)| {
        let (there, back) = (from_left[hop.from].as_ref()?, from_right[hop.to].as_ref()?);
        let parts = [plan_of(there), plan_of(&[*hop]), plan_of(back).reversed()];
        Some(Plan { moves: parts.into_iter().flat_map(|part| part.moves).collect() })
    });
    let mut seen = FxHashSet::from_iter([balance(rule, plan)]);
    routes.filter(|route| seen.insert(balance(rule, route))).take(MAX_ROUTES).collect()
}

/// For each state that can be reached from this one, a shortest way there.
fn shortest_ways(hops: &[Vec<Hop>], start: usize) -> Vec<Option<Vec<Hop>>> {
    let (mut ways, mut queue) = (vec![None; hops.len()], VecDeque::from([(start, Vec::new())]));
    while let Some((state, way)) = queue.pop_front() {
        if ways[state].is_none() {
            let onward = hops[state].iter().filter(|hop| ways[hop.to].is_none());
            queue.extend(onward.map(|&hop| (hop.to, [&way[..], &[hop]].concat())));
            ways[state] = Some(way);
        }
    }
    ways
}

/// For each party of `R`, how much more often a plan creates it than consumes it.
fn balance(rule: &Rule, plan: &Plan) -> Vec<i32> {
    let mut balance = vec![0; rule.sub_rules.len()];
    for step in plan.moves() {
        balance[step.sub_rule] += if step.way == PlanWay::Create { 1 } else { -1 };
    }
    balance
}
