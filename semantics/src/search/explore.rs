//! Breadth-first search, and what it found.

use aleph_syntax::{DefId, Term};
use petgraph::unionfind::UnionFind;
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::arranged::Rules;
use super::closed::Settled;
use super::expand::{self, Unwritten};
use super::limits::{Budget, Limit, Limits};
use super::reactor::{Move, Outcome, Reactor};
use super::reruns::Reruns;
use super::state::{Mixture, State};
use crate::{Derivation, Entry};

/// The resting states that a search reached. They are numbered in the order found, from the start.
pub struct Exploration<'s> {
    pub(crate) reactor: Reactor<'s>,
    start: Vec<Entry>,
    nodes: Vec<Node>,
    positions: FxHashMap<Mixture, usize>,
    /// The node of each resting state.
    resting: Vec<usize>,
    edges: Vec<Edge>,
    limit: Option<Limit>,
    /// The states that need no rerun, once they are all known. They come first.
    without_reruns: Option<usize>,
}

/// How many calls of each sub-rule the first look at a firing's reruns allows. It doubles each time.
const FIRST_CALLS: usize = 4;
/// The most results of reruns that a live mediator is allowed, for each variable and each slot.
const MAX_SURPLUS: usize = 8;

/// A state, whether resting or not.
struct Node {
    mixture: Mixture,
    /// The node that it was first reached from, and how.
    origin: Option<(usize, Move)>,
    /// The resting state that it is, or else the last one on the way to it.
    state: usize,
    rests: bool,
}

/// A move between two resting states. Like every move, it goes both ways.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Edge {
    /// The state with the rule's left side in it, if the move goes from one side to the other.
    pub from: usize,
    /// The other state.
    pub to: usize,
    /// The rule that fires.
    pub rule: DefId,
    /// Whether it only rewrites a composite inside a term.
    pub nested: bool,
    /// Whether it passes through states with live mediators, so that other rules may fire too.
    pub indirect: bool,
}

impl<'s> Exploration<'s> {
    /// Stops early if it reaches `goal`.
    pub(super) fn run(
        rules: &'s Rules<'s>,
        start: &[Entry],
        goal: Option<&[Entry]>,
        limits: Limits,
        settled: Settled,
        progress: &mut dyn FnMut(usize),
    ) -> Exploration<'s> {
        let mut exploration = Exploration {
            reactor: Reactor::new(rules, limits.work),
            start: start.to_vec(),
            nodes: Vec::new(),
            positions: FxHashMap::default(),
            resting: Vec::new(),
            edges: Vec::new(),
            limit: None,
            without_reruns: None,
        };
        exploration.reactor.closed.reruns = Some(Reruns::default());
        exploration.reactor.closed.inherit(settled);
        exploration.limit = exploration.search(goal, limits, progress).err();
        exploration
    }

    /// What this search and those before it leave to the next.
    #[doc(hidden)]
    pub fn into_settled(self) -> Settled {
        self.reactor.closed.into_settled()
    }

    /// The limit that cut the search short. Without one, these are all the states.
    pub fn limit(&self) -> Option<Limit> {
        self.limit
    }

    /// The rule whose reruns the search was following when it met its limit. A rerun runs a sub-rule
    /// while the mediator still holds an earlier result of it.
    pub fn rerun(&self) -> Option<DefId> {
        let closed = self.reactor.closed.reruns.as_ref().and_then(Reruns::in_doubt);
        let rule = closed.or(self.reactor.held_back).filter(|_| self.without_reruns.is_some())?;
        Some(self.reactor.rules.rules[rule].definition)
    }

    /// Whether only a rerun leads to the state with this number. Such states come last. A
    /// [walk](crate::simulate) makes no rerun, so it does not reach them.
    pub fn needs_rerun(&self, number: usize) -> bool {
        self.without_reruns.is_some_and(|count| count <= number)
    }

    /// How many resting states were found.
    pub fn count(&self) -> usize {
        self.resting.len()
    }

    /// The logarithm of [`Exploration::count`], in bits.
    pub fn entropy(&self) -> f64 {
        (self.count().max(1) as f64).log2()
    }

    /// The state with this number.
    ///
    /// # Panics
    /// If the number is not below [`Exploration::count`].
    pub fn state(&self, number: usize) -> State {
        self.reactor.state(self.mixture(number).counts())
    }

    /// All the states, in order.
    pub fn states(&self) -> impl ExactSizeIterator<Item = State> {
        (0..self.count()).map(|number| self.state(number))
    }

    /// The number of the state that is this bag, if it was reached.
    pub fn find(&self, bag: &[Entry]) -> Option<usize> {
        let position = self.positions.get(&self.reactor.recognise(bag)?)?;
        Some(self.nodes[*position].state)
    }

    /// The number of the state that is this body alone, if it was reached.
    pub fn find_term(&self, body: &Term) -> Option<usize> {
        self.find(&[Entry::alone(body.clone())])
    }

    /// The edges of the state graph.
    pub fn edges(&self) -> &[Edge] {
        &self.edges
    }

    /// The halting states, grouped where they differ only in how far nested computations have run.
    /// A reversible computation has at most two such ends.
    pub fn ends(&self) -> Vec<Vec<usize>> {
        let mut alike = UnionFind::new(self.count());
        self.edges.iter().filter(|edge| edge.nested).for_each(|it| _ = alike.union(it.from, it.to));
        let (mut ends, mut groups) = (Vec::new(), FxHashMap::default());
        for state in (0..self.count()).filter(|&state| self.halts(state)) {
            let group = *groups.entry(alike.find_mut(state)).or_insert(ends.len());
            if group == ends.len() {
                ends.push(Vec::new());
            }
            ends[group].push(state);
        }
        ends
    }

    /// For each state, the share of its resting time that a long walk spends there, if these are
    /// all the states. It is in proportion to `1 / ∏ n!`, over the counts of the state's terms.
    pub fn equilibrium(&self) -> Vec<f64> {
        // Ratios along the search tree stay exact where the factorials themselves are huge.
        let mut logarithms = Vec::with_capacity(self.nodes.len());
        for Node { mixture, origin, .. } in &self.nodes {
            logarithms.push(origin.as_ref().map_or(0.0, |&(before, _)| {
                logarithms[before] + self.nodes[before].mixture.log_factorials_over(mixture)
            }));
        }
        let resting = self.resting.iter().map(|&node| logarithms[node]);
        let greatest = resting.clone().fold(f64::MIN, f64::max);
        let weights = resting.map(|logarithm: f64| (logarithm - greatest).exp());
        let total: f64 = weights.clone().sum();
        weights.map(|weight| weight / total).collect()
    }

    /// A derivation from the start to the state with this number, every step of it checked.
    ///
    /// # Panics
    /// If the number is not below [`Exploration::count`].
    pub fn derivation(&mut self, number: usize) -> Result<Derivation, Unwritten> {
        let (mut moves, mut node) = (Vec::new(), self.resting[number]);
        while let Some((before, step)) = &self.nodes[node].origin {
            moves.push(step.clone());
            node = *before;
        }
        moves.reverse();
        expand::derivation(&mut self.reactor, &self.start, &moves)
    }

    fn mixture(&self, state: usize) -> &Mixture {
        &self.nodes[self.resting[state]].mixture
    }

    fn halts(&self, state: usize) -> bool {
        self.mixture(state).counts().all(|(species, _)| self.reactor.species[species].halts)
    }

    fn search(
        &mut self,
        goal: Option<&[Entry]>,
        limits: Limits,
        progress: &mut dyn FnMut(usize),
    ) -> Result<(), Limit> {
        let start = self.reactor.dissolve(&self.start)?;
        let goal = goal.map(|goal| self.reactor.dissolve(goal)).transpose()?;
        self.reach(start, None, limits)?;
        let (mut calls, mut has_rerun) = (FIRST_CALLS, false);
        loop {
            self.scan(goal.as_ref(), limits, progress)?;
            if self.has_reached(goal.as_ref()) {
                return Ok(());
            }
            self.without_reruns.get_or_insert(self.resting.len());
            if !self.follow_reruns(&mut calls)? {
                break;
            }
            has_rerun = true;
            self.reactor.reconsider();
        }
        if let Some(rule) = self.reactor.closed.partial {
            return Err(Limit::PartialSide(self.reactor.rules.rules[rule].definition.0));
        }
        if let Some(rule) = self.rerun() {
            return Err(Limit::Rerun(rule.0));
        }
        if !has_rerun {
            self.reactor.closed.settled = self.reactor.closed.classes.len();
        }
        Ok(())
    }

    /// Follows reruns further than before, until they allow a new move or none is left to follow.
    fn follow_reruns(&mut self, calls: &mut usize) -> Result<bool, Limit> {
        let reactor = &mut self.reactor;
        loop {
            if reactor.closed.follow_reruns(*calls)? {
                return Ok(true);
            }
            if reactor.held_back.is_some() && reactor.surplus < MAX_SURPLUS {
                reactor.surplus = (2 * reactor.surplus).max(1);
                return Ok(true);
            }
            if !reactor.closed.reruns.as_ref().is_some_and(Reruns::are_unsettled) {
                return Ok(false);
            }
            *calls = calls.saturating_mul(2);
        }
    }

    fn has_reached(&self, goal: Option<&Mixture>) -> bool {
        goal.is_some_and(|goal| self.positions.contains_key(goal))
    }

    /// Makes every move from every state, those that it finds on the way included.
    fn scan(
        &mut self,
        goal: Option<&Mixture>,
        limits: Limits,
        progress: &mut dyn FnMut(usize),
    ) -> Result<(), Limit> {
        let earlier: FxHashSet<Edge> = self.edges.iter().copied().collect();
        let ends = |edge: &Edge| (edge.from.min(edge.to), edge.from.max(edge.to));
        let mut indirect: FxHashSet<_> =
            earlier.iter().filter(|it| it.indirect).map(ends).collect();
        let (mut next, mut direct) = (0, FxHashSet::default());
        while let Some(node) = self.nodes.get(next).filter(|_| !self.has_reached(goal)) {
            let mixture = node.mixture.clone();
            direct.clear();
            for (encounter, _) in self.reactor.encounters(mixture.counts())? {
                let outcomes = SmallVec::<[Outcome; 1]>::from(self.reactor.outcomes(&encounter)?);
                for outcome in outcomes.iter().filter(|it| it.changes) {
                    self.reactor.closed.budget.spend(Budget::VISIT)?;
                    let mut after = mixture.clone();
                    after.react(self.reactor.reactants(&encounter), &outcome.products);
                    let step =
                        Move { encounter: encounter.clone(), products: outcome.products.clone() };
                    let reached = self.reach(after, Some((next, step)), limits)?;
                    let Some(edge) = self.edge(next, reached, outcome) else { continue };
                    let is_new = if edge.indirect {
                        indirect.insert(ends(&edge))
                    } else {
                        direct.insert((reached, edge.rule, edge.nested)) && !earlier.contains(&edge)
                    };
                    self.edges.extend(is_new.then_some(edge));
                }
            }
            next += 1;
            if next % 4096 == 0 {
                progress(self.count());
            }
        }
        Ok(())
    }

    fn reach(
        &mut self,
        mixture: Mixture,
        origin: Option<(usize, Move)>,
        limits: Limits,
    ) -> Result<usize, Limit> {
        if let Some(&position) = self.positions.get(&mixture) {
            return Ok(position);
        }
        if self.nodes.len() >= limits.states {
            return Err(Limit::States(limits.states));
        }
        // Paying for the size keeps what was found small enough to print.
        let (mut size, mut rests) = (0u64, true);
        for (species, _) in mixture.counts() {
            size = size.saturating_add(self.reactor.species[species].size);
            rests &= self.reactor.term(species).is_some();
        }
        self.reactor.closed.budget.spend(size)?;
        let (position, mut state) = (self.nodes.len(), self.resting.len());
        match &origin {
            Some((before, _)) if !rests => state = self.nodes[*before].state,
            _ => self.resting.push(position),
        }
        self.positions.insert(mixture.clone(), position);
        self.nodes.push(Node { mixture, origin, state, rests });
        Ok(position)
    }

    /// Each move is met from both ends, and gives an edge from the earlier.
    fn edge(&self, from: usize, to: usize, outcome: &Outcome) -> Option<Edge> {
        let (before, after) = (&self.nodes[from], &self.nodes[to]);
        if to < from || before.state == after.state {
            return None;
        }
        let indirect = !(before.rests && after.rests);
        let (from, to) = if outcome.progress < 0 { (after, before) } else { (before, after) };
        let rule = self.reactor.rules.rules[outcome.rule].definition;
        Some(Edge {
            from: from.state,
            to: to.state,
            rule,
            nested: outcome.is_nested && !indirect,
            indirect,
        })
    }
}
