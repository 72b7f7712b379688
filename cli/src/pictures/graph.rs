//! What is drawn of a graph.

use aleph_checker::{PlanStep, TransitionGraph};
use aleph_semantics::search::Exploration;
use aleph_syntax::Program;

/// A graph, drawn outward from its first node.
pub(crate) struct Graph {
    pub(super) title: String,
    pub(super) nodes: Vec<Node>,
    pub(super) edges: Vec<Edge>,
}

pub(super) struct Node {
    pub(super) label: String,
    /// Drawn filled: an end of a route, or a state that halts.
    pub(super) is_end: bool,
    /// Drawn with a heavy outline.
    pub(super) marked: bool,
}

pub(super) struct Edge {
    pub(super) from: usize,
    pub(super) to: usize,
    pub(super) label: String,
    /// Shows when the edge is pointed at.
    pub(super) hint: String,
    /// Drawn heavy.
    pub(super) marked: bool,
}

impl Graph {
    /// A rule's knowledge states, with its route marked.
    pub(crate) fn of_plan(title: String, graph: &TransitionGraph, steps: &[PlanStep]) -> Graph {
        let nodes = graph.nodes.iter().enumerate().map(|(index, known)| {
            let names: Vec<_> = known.iter().map(|var| var.name()).collect();
            Node {
                label: if names.is_empty() { "∅".to_owned() } else { names.join(" ") },
                is_end: index == graph.start || index == graph.end,
                marked: graph.route.contains(&index),
            }
        });
        let edge = |[from, to]: [usize; 2], label: String, marked| Edge {
            from,
            to,
            hint: label.clone(),
            label,
            marked,
        };
        let others = graph.edges.iter().filter(|it| !it.on_route);
        let others = others.map(|it| edge([it.from, it.to], it.labels.join(" "), false));
        let route = graph.route.windows(2).zip(steps);
        let route = route.map(|(pair, step)| edge([pair[0], pair[1]], step.label.clone(), true));
        Graph { title, nodes: nodes.collect(), edges: others.chain(route).collect() }
    }

    /// The resting states, from the start. Each edge is labelled with the line of its rule.
    pub(crate) fn of_states(found: &Exploration, program: &Program) -> Graph {
        let nodes = found.states().enumerate().map(|(index, state)| Node {
            label: format!("{state:#}").replace("; ", ";\n"),
            is_end: state.halts,
            marked: index == 0,
        });
        let edges = found.edges().iter().map(|edge| {
            let hint = program.place_of(edge.rule);
            let label = hint.rsplit(':').next().unwrap_or_default().to_owned();
            Edge { from: edge.from, to: edge.to, label, hint, marked: false }
        });
        let so_far = if found.limit().is_some() { " so far" } else { "" };
        let title =
            format!("{} states{so_far}; filled if halting; edges give lines", found.count());
        Graph { title, nodes: nodes.collect(), edges: edges.collect() }
    }
}
