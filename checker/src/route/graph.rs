//! The paper's transition graph: knowledge states, joined by whole sub-rules.

use std::fmt::{self, Display};

use aleph_syntax::{Program, Rule, Var, dot_label};
use rustc_hash::FxHashMap;

use super::flow::{Flow, Transition, contains, without};
use super::plan::{Plan, label};

/// The knowledge states that can be reached from either side of a rule.
///
/// Planning never builds this: it is for people to look at. Prints as `N nodes, M edges`.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct TransitionGraph {
    /// The variables known in each state.
    pub nodes: Vec<Vec<Var>>,
    /// One for each two different nodes that some sub-rule joins.
    pub edges: Vec<Edge>,
    /// The node of the left side.
    pub start: usize,
    /// The node of the right side.
    pub end: usize,
    /// The nodes along the plan. Empty if the plan overlaps two calls, which no edge can show.
    pub route: Vec<usize>,
    /// False if the limit on nodes cut the graph short.
    pub complete: bool,
}

/// An edge, which can be followed both ways.
#[derive(Clone, Debug, serde::Serialize)]
#[non_exhaustive]
pub struct Edge {
    /// The lesser node.
    pub from: usize,
    /// The greater node.
    pub to: usize,
    /// The [steps](crate::PlanStep::label) that lead from `from` to `to`.
    pub labels: Vec<String>,
    /// Whether the plan follows it, in either direction.
    pub on_route: bool,
}

impl TransitionGraph {
    pub(crate) fn new(program: &Program, rule: &Rule, plan: &Plan, max_nodes: usize) -> Self {
        let (flow, mut states) = (Flow::of(rule), States::default());
        let start = states.number(flow.inputs.clone());
        let end = states.number(flow.outputs.clone());
        let route = states_along(&flow, rule, plan);
        let route: Vec<_> = route.into_iter().map(|state| states.number(state)).collect();

        let (mut edges, mut edge_between) = (Vec::new(), FxHashMap::default());
        let (mut from, mut complete) = (0, true);
        while from < states.known.len() && (complete || route.iter().any(|&node| from <= node)) {
            let state = states.known[from].clone();
            for transition in flow.transitions() {
                for next in successors(&flow, &state, transition, program.implicit_dup()) {
                    if states.known.len() >= max_nodes && !states.numbers.contains_key(&next) {
                        complete = false;
                        break;
                    }
                    let to = states.number(next);
                    if to > from {
                        let edge = *edge_between.entry((from, to)).or_insert_with(|| {
                            edges.push(Edge { from, to, labels: Vec::new(), on_route: false });
                            edges.len() - 1
                        });
                        edges[edge].labels.push(label(
                            rule,
                            transition.creates,
                            transition.consumes,
                        ));
                    }
                }
            }
            from += 1;
        }
        for pair in route.windows(2) {
            if let Some(&edge) = edge_between.get(&(pair[0].min(pair[1]), pair[0].max(pair[1]))) {
                edges[edge].on_route = true;
            }
        }
        let nodes = states.known.into_iter().map(|state| flow.names(state)).collect();
        TransitionGraph { nodes, edges, start, end, route, complete }
    }

    /// The graph in Graphviz's language, with the plan's route in bold red.
    pub fn dot<'a>(&'a self, title: &'a str) -> impl Display + 'a {
        const MARKED: &str = ", color=red, penwidth=3";
        fmt::from_fn(move |f| {
            writeln!(f, "digraph {{\n  label={}; labelloc=t; rankdir=LR;", dot_label(title))?;
            writeln!(f, "  node [shape=box, style=rounded];")?;
            for (node, known) in self.nodes.iter().enumerate() {
                let names: Vec<_> = known.iter().map(|var| var.name()).collect();
                let text = if names.is_empty() { "∅".to_owned() } else { names.join(" ") };
                let is_side = node == self.start || node == self.end;
                let side = if is_side { ", peripheries=2" } else { "" };
                let mark = if self.route.contains(&node) { MARKED } else { "" };
                writeln!(f, "  {node} [label={}{side}{mark}];", dot_label(&text))?;
            }
            for Edge { from, to, labels, on_route } in &self.edges {
                let mark = if *on_route { MARKED } else { "" };
                writeln!(f, "  {from} -> {to} [label={}{mark}];", dot_label(&labels.join(" ")))?;
            }
            f.write_str("}")
        })
    }
}

impl Display for TransitionGraph {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let at_least = if self.complete { "" } else { "at least " };
        write!(f, "{at_least}{} nodes, {} edges", self.nodes.len(), self.edges.len())
    }
}

#[derive(Default)]
pub(super) struct States {
    pub(super) known: Vec<Vec<usize>>,
    pub(super) numbers: FxHashMap<Vec<usize>, usize>,
}

impl States {
    pub(super) fn number(&mut self, state: Vec<usize>) -> usize {
        *self.numbers.entry(state).or_insert_with_key(|state| {
            self.known.push(state.clone());
            self.known.len() - 1
        })
    }
}

/// Where a transition can lead: with duplication, one state for each choice of what to keep.
pub(super) fn successors(
    flow: &Flow,
    state: &[usize],
    transition: Transition,
    implicit_dup: bool,
) -> impl Iterator<Item = Vec<usize>> {
    let (used, yielded) = flow.sides(transition);
    let possible = without(used, state).next().is_none()
        && (implicit_dup || without(yielded, used).all(|var| !contains(state, var)));
    let optional: Vec<_> = without(used, yielded).filter(|_| possible && implicit_dup).collect();
    // No limit on nodes lets the choices run out where there are 64 or more to make.
    let choices = if possible { 1u64 << optional.len().min(63) } else { 0 };
    (0..choices).map(move |choice| {
        let kept = optional.iter().take(63).enumerate().filter(|(bit, _)| choice >> bit & 1 == 1);
        after(state, used, kept.map(|(_, &var)| var).chain(yielded.iter().copied()))
    })
}

fn after(state: &[usize], used: &[usize], gained: impl Iterator<Item = usize>) -> Vec<usize> {
    let mut next: Vec<_> = without(state, used).chain(gained).collect();
    next.sort_unstable();
    next.dedup();
    next
}

fn states_along(flow: &Flow, rule: &Rule, plan: &Plan) -> Vec<Vec<usize>> {
    let mut states = vec![flow.inputs.clone()];
    for step in plan.steps(rule) {
        if let (Some(party), None) = (step.creates, step.consumes)
            && flow.slots.iter().any(|slot| slot.contains(&party))
        {
            return Vec::new();
        }
        let (used, yielded) =
            flow.sides(Transition { creates: step.creates, consumes: step.consumes });
        let kept = used.iter().filter(|&&var| step.copied.contains(&flow.variables[var].name()));
        states.push(after(&states[states.len() - 1], used, kept.chain(yielded).copied()));
    }
    states
}
