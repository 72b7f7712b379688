//! egg's explanations, with each conditional rewrite's premises explained in turn.

use std::rc::Rc;

use aleph_syntax::{DefId, Var};
use egg::{Id, Symbol, TreeTerm};
use rustc_hash::FxHashMap;

use super::Bounded;
use super::classes::Node;
use super::graph::Graph;

/// How one term becomes another. The first chain is the whole way; links name the others.
#[derive(Debug, Default)]
pub struct Explanation {
    /// Each leads from one term to another, and can be read backward.
    pub chains: Vec<Vec<Link>>,
}

/// One move of a term.
#[derive(Debug)]
pub enum Link {
    /// One of its items follows a chain.
    Inside {
        /// Which item.
        position: usize,
        /// Which chain.
        chain: usize,
    },
    /// A rule rewrites it.
    Rule {
        /// How.
        rewrite: Rewrite,
        /// Whether that is to be read from its end to its start.
        reversed: bool,
    },
}

/// The life of one mediator.
#[derive(Clone, Debug)]
pub struct Rewrite {
    /// The rule.
    pub definition: DefId,
    /// The side by which the term goes in, and that by which it comes out. They may be the same.
    pub sides: [Side; 2],
    /// What happens in between.
    pub calls: Vec<Call>,
}

/// One sub-term, from its creation to its consumption.
#[derive(Clone, Debug)]
pub struct Call {
    /// The variables that (dup) copies first.
    pub copied: Vec<Var>,
    /// The sub-rule that creates it.
    pub create: usize,
    /// The chain that it follows.
    pub chain: usize,
    /// The sub-rule that consumes it.
    pub consume: usize,
    /// The variables that (dup) then elides.
    pub elided: Vec<Var>,
}

/// A side of a rule.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Side {
    /// The left.
    Inputs,
    /// The right.
    Outputs,
}

/// The reason for each union, under the name that egg knows it by, with the ends of each call.
#[derive(Default)]
pub(super) struct Rewrites(FxHashMap<Symbol, (Rewrite, Vec<[Id; 2]>)>);

impl Rewrites {
    pub(super) fn apply(
        &mut self,
        graph: &mut Graph,
        [from, to]: [Id; 2],
        rewrite: Rewrite,
        premises: Vec<[Id; 2]>,
    ) {
        let name = Symbol::from(self.0.len().to_string());
        self.0.insert(name, (rewrite, premises));
        // egg re-roots the proof tree of the first term, and that of the result is mostly new.
        graph.egraph.union_trusted(to, from, name);
    }

    /// Explains why two terms are in one class.
    pub(super) fn explain(&self, graph: &mut Graph, ends: [Id; 2]) -> Bounded<Explanation> {
        let (chains, asked, pending, shared) = Default::default();
        let mut writer = Writer { rewrites: self, graph, chains, asked, pending, shared };
        writer.ask(ends);
        while let Some((chain, [from, to])) = writer.pending.pop() {
            writer.graph.spend(writer.graph.size(from) + writer.graph.size(to))?;
            let explanation = writer.graph.egraph.explain_id_equivalence(from, to);
            writer.chains[chain] = writer.links(&explanation.explanation_trees)?;
            writer.shared.clear();
        }
        Ok(Explanation { chains: writer.chains })
    }
}

struct Writer<'a> {
    rewrites: &'a Rewrites,
    graph: &'a mut Graph,
    chains: Vec<Vec<Link>>,
    asked: FxHashMap<[Id; 2], usize>,
    pending: Vec<(usize, [Id; 2])>,
    /// The chains for the parts of egg's current explanation, which shares them, by address.
    shared: FxHashMap<*const Rc<TreeTerm<Node>>, usize>,
}

impl Writer<'_> {
    /// The chain that will lead between two terms.
    fn ask(&mut self, ends: [Id; 2]) -> usize {
        *self.asked.entry(ends).or_insert_with(|| {
            self.pending.push((self.chains.len(), ends));
            self.chains.push(Vec::new());
            self.chains.len() - 1
        })
    }

    /// The first term of a proof is its start. Each other follows by a rule or by congruence.
    fn links(&mut self, proof: &[Rc<TreeTerm<Node>>]) -> Bounded<Vec<Link>> {
        let mut links = Vec::new();
        for step in &proof[1..] {
            self.graph.spend(1 + step.child_proofs.len())?;
            if let Some(name) = step.forward_rule.or(step.backward_rule) {
                links.push(self.rule(name, step.forward_rule.is_some()));
                continue;
            }
            for (position, proof) in step.child_proofs.iter().enumerate() {
                if proof.len() > 1 {
                    links.push(Link::Inside { position, chain: self.chain(proof)? });
                }
            }
        }
        Ok(links)
    }

    fn chain(&mut self, proof: &[Rc<TreeTerm<Node>>]) -> Bounded<usize> {
        if let Some(&chain) = self.shared.get(&proof.as_ptr()) {
            return Ok(chain);
        }
        let links = self.links(proof)?;
        self.shared.insert(proof.as_ptr(), self.chains.len());
        self.chains.push(links);
        Ok(self.chains.len() - 1)
    }

    /// Each union goes from a rewrite's result to its start, so egg's forward is our reverse.
    fn rule(&mut self, name: Symbol, reversed: bool) -> Link {
        let (rewrite, premises) = &self.rewrites.0[&name];
        let mut rewrite = rewrite.clone();
        for (call, &ends) in rewrite.calls.iter_mut().zip(premises) {
            call.chain = self.ask(ends);
        }
        Link::Rule { rewrite, reversed }
    }
}
