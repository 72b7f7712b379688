//! A grammar, with what a draw must know of each of its sets.

use aleph_prover::narrow::{least_size_of, least_sizes};
use aleph_syntax::{Atom, Term};
use aleph_typing::{Grammar, Nonterminal, Production};
use petgraph::graph::{DiGraph, NodeIndex};
use rustc_hash::FxHashMap;

#[derive(Debug)]
pub(super) struct Drawable {
    pub(super) grammar: Grammar,
    /// By nonterminal.
    pub(super) sets: Vec<SetFacts>,
}

#[derive(Clone, Debug, Default)]
pub(super) struct SetFacts {
    /// Sets with the same class have the same terms.
    pub(super) class: usize,
    /// Sets with the same cycle can each stand within the other.
    pub(super) cycle: usize,
    pub(super) is_infinite: bool,
    /// Whether its terms are just the natural numbers.
    pub(super) is_numbers: bool,
    pub(super) productions: Vec<ProductionFacts>,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct ProductionFacts {
    /// By how much its smallest term is larger than the set's.
    pub(super) growth: u64,
    /// Whether the set can stand within it.
    pub(super) recurs: bool,
}

impl Drawable {
    pub(super) fn new(grammar: Grammar) -> Drawable {
        let mut graph = DiGraph::<(), ()>::new();
        let nodes = Vec::from_iter((0..grammar.nonterminals()).map(|_| graph.add_node(())));
        for (set, &node) in nodes.iter().enumerate() {
            let inner = grammar.productions(Nonterminal(set)).iter().flat_map(fields);
            graph.extend_with_edges(inner.map(|field| (node, nodes[field.0])));
        }
        let (sizes, classes) = (least_sizes(&grammar), classes(&grammar));
        let mut sets = vec![SetFacts::default(); nodes.len()];
        // A cycle comes after all those that it leads to.
        for (cycle, members) in (1..).zip(petgraph::algo::kosaraju_scc(&graph)) {
            members.iter().for_each(|member| sets[member.index()].cycle = cycle);
            for set in members.into_iter().map(NodeIndex::index) {
                let all = grammar.productions(Nonterminal(set));
                let facts = Vec::from_iter(all.iter().map(|it| ProductionFacts {
                    growth: least_size_of(it, &sizes) - sizes[set],
                    recurs: fields(it).iter().any(|field| sets[field.0].cycle == cycle),
                }));
                let is = |set, atom: Atom| {
                    grammar.productions(set) == [Production::Literal(atom.into())]
                };
                let is_numbers = all.contains(&Production::Any)
                    || matches!(all, [Production::Literal(zero), Production::Composite(next)]
                        if zero.as_u64() == Some(0)
                            && matches!(next[..], [s, n] if is(s, Atom::S) && classes[n.0] == classes[set]));
                let is_infinite = is_numbers
                    || facts.iter().any(|it| it.recurs)
                    || all.iter().flat_map(fields).any(|field| sets[field.0].is_infinite);
                let class = classes[set];
                sets[set] = SetFacts { class, cycle, is_infinite, is_numbers, productions: facts };
            }
        }
        Drawable { grammar, sets }
    }
}

pub(super) fn fields(production: &Production) -> &[Nonterminal] {
    if let Production::Composite(sets) = production { sets } else { &[] }
}

/// Parts the sets until no production tells two of a class apart. In a type so deep that this takes
/// many rounds, each set is a class of its own.
fn classes(grammar: &Grammar) -> Vec<usize> {
    const MAX_ROUNDS: usize = 16;
    let (mut classes, mut count) = (vec![0; grammar.nonterminals()], 1);
    for _ in 0..MAX_ROUNDS {
        let mut numbers = FxHashMap::<Vec<(_, Option<&Term>, Vec<usize>)>, usize>::default();
        let finer = Vec::from_iter((0..classes.len()).map(|set| {
            let outline = grammar.productions(Nonterminal(set)).iter().map(|it| {
                let literal = if let Production::Literal(term) = it { Some(term) } else { None };
                let inner = fields(it).iter().map(|field| classes[field.0]).collect();
                (std::mem::discriminant(it), literal, inner)
            });
            let next = numbers.len();
            *numbers.entry(outline.collect()).or_insert(next)
        }));
        if numbers.len() == count {
            return finer;
        }
        (classes, count) = (finer, numbers.len());
    }
    (0..classes.len()).collect()
}
