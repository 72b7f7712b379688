//! The paper's transition graph: knowledge states, joined by whole sub-rules.

use std::fmt::{self, Display};

use aleph_syntax::{Program, Rule, Var, dot_label};
use indexmap::{IndexMap, IndexSet};
use rustc_hash::{FxBuildHasher, FxHashSet};

use super::flow::{Flow, Transition, contains, sorted, without};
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
        let [start, end] = [&flow.inputs, &flow.outputs].map(|it| states.insert_full(it.clone()).0);
        let route = states_along(&flow, rule, plan);
        let route: Vec<_> = route.into_iter().map(|state| states.insert_full(state).0).collect();
        let hops = route.windows(2).map(|pair| (pair[0].min(pair[1]), pair[0].max(pair[1])));
        let hops = FxHashSet::from_iter(hops);

        let mut labels = IndexMap::<_, Vec<_>>::new();
        let (mut from, mut complete) = (0, true);
        while from < states.len() && (complete || route.iter().any(|&node| from <= node)) {
            let state = states[from].clone();
            for transition @ Transition { creates, consumes } in flow.transitions() {
                for next in successors(&flow, &state, transition, program.implicit_dup()) {
                    if states.len() >= max_nodes && !states.contains(&next) {
                        complete = false;
                        break;
                    }
                    let (to, _) = states.insert_full(next);
                    if to > from {
                        labels.entry((from, to)).or_default().push(label(rule, creates, consumes));
                    }
                }
            }
            from += 1;
        }
        let edge =
            |((from, to), labels)| Edge { from, to, labels, on_route: hops.contains(&(from, to)) };
        let edges = labels.into_iter().map(edge).collect();
        let nodes = states.into_iter().map(|state| flow.names(state)).collect();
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

/// What is known in each state, numbered in the order met.
pub(super) type States = IndexSet<Vec<usize>, FxBuildHasher>;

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
        let kept = kept.map(|(_, &var)| var);
        sorted(without(state, used).chain(kept).chain(yielded.iter().copied()))
    })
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
        let rest = without(&states[states.len() - 1], used);
        states.push(sorted(rest.chain(kept.chain(yielded).copied())));
    }
    states
}
