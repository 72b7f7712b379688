//! Tries the rules at each node, again whenever a class that they looked at has grown.

use std::mem;

use aleph_syntax::{Program, Term};
use egg::Id;
use rustc_hash::{FxHashMap, FxHashSet};

use super::explain::{Explanation, Rewrites};
use super::fire::Mediator;
use super::graph::Graph;
use super::rewrites::Rules;
use super::{Bounded, Limits, Primitives, Reason, Saturation};

pub(super) fn run(
    program: &Program,
    terms: [&Term; 2],
    limits: Limits,
    primitives: Primitives,
) -> Saturation {
    let rules = Rules::new(program);
    let mut saturator = Saturator {
        graph: Graph::new(program, rules.numbers_move, limits),
        rules: &rules,
        primitives,
        implicit_dup: program.implicit_dup(),
        rewrites: Rewrites::default(),
        visits: FxHashMap::default(),
    };
    let answer = saturator.decide(terms);
    let graph = saturator.graph;
    Saturation { answer, nodes: graph.len(), classes: graph.egraph.number_of_classes() }
}

struct Saturator<'a> {
    graph: Graph,
    rules: &'a Rules<'a>,
    primitives: Primitives<'a>,
    implicit_dup: bool,
    rewrites: Rewrites,
    visits: FxHashMap<Id, Visit>,
}

/// The latest try of the rules at one node.
struct Visit {
    reads: Vec<Id>,
    gap: Option<Reason>,
}

/// How far a class has come, along with all the classes that it depends on.
enum Progress {
    Growing,
    Complete,
    Incomplete(Reason),
}

impl Saturator<'_> {
    fn decide(&mut self, [left, right]: [&Term; 2]) -> Bounded<Option<Explanation>> {
        let ends @ [left, right] = [self.graph.add(left)?, self.graph.add(right)?];
        loop {
            // A rebuild takes time for every node, so a round is longer in a larger graph.
            for _ in 0..16 + self.graph.len() / 2 {
                if self.graph.same(left, right) {
                    break;
                }
                let Some(node) = self.graph.egraph.analysis.take() else { break };
                self.visit(node)?;
            }
            self.graph.rebuild()?;
            if self.graph.same(left, right) {
                return self.rewrites.explain(&mut self.graph, ends).map(Some);
            }
            match ends.map(|end| self.progress(end)) {
                [Progress::Complete, _] | [_, Progress::Complete] => return Ok(None),
                [Progress::Incomplete(gap), Progress::Incomplete(_)] => return Err(gap),
                _ => debug_assert!(!self.graph.egraph.analysis.is_empty()),
            }
        }
    }

    fn visit(&mut self, node: Id) -> Bounded {
        self.graph.reader = node;
        self.graph.offer_variants(node)?;
        let mut gap = None;
        for head in self.rules.heads_for(self.graph.term(node)) {
            for entry in self.graph.match_node(head.body, node, 0)? {
                let found = match head.side {
                    Err(gap) => Some(gap),
                    Ok(side) => {
                        let (graph, rewrites) = (&mut self.graph, &mut self.rewrites);
                        let (definition, rule) = (head.definition, head.rule);
                        let mut it = Mediator { graph, rewrites, definition, rule, side, entry };
                        match rule.primitive {
                            Some(_) => it.convert(self.primitives)?,
                            None => it.run(self.implicit_dup)?,
                        }
                    }
                };
                gap = gap.or(found.map(|gap| Reason::Gap(head.definition, gap)));
            }
        }
        let mut reads = mem::take(&mut self.graph.reads);
        reads.sort_unstable();
        reads.dedup();
        reads.shrink_to_fit();
        self.visits.insert(node, Visit { reads, gap });
        Ok(())
    }

    fn progress(&mut self, end: Id) -> Progress {
        let (mut pending, mut seen, mut gap) = (vec![end], FxHashSet::default(), None);
        while let Some(id) = pending.pop() {
            let class = self.graph.find(id);
            if !seen.insert(class) {
                continue;
            }
            for &node in &self.graph.egraph[class].data.nodes {
                if self.graph.egraph.analysis.holds(node) {
                    return Progress::Growing;
                }
                // Only a leaf is never on the agenda.
                if let Some(visit) = self.visits.get(&node) {
                    pending.extend(&visit.reads);
                    gap = gap.or(visit.gap);
                }
            }
        }
        gap.map_or(Progress::Complete, Progress::Incomplete)
    }
}
