//! A rule as a conditional rewrite: every way through its mediator that the e-graph supports.
//!
//! Terms in Γ cannot meet, so a sub-term may as well be made just before it is consumed. A mediator
//! thus moves by whole calls, and its state is its bindings.

use aleph_syntax::{DefId, Primitive, Rule, Term, Var};
use egg::Id;
use rustc_hash::FxHashSet;

use super::explain::{Call, Rewrite, Rewrites, Side};
use super::graph::Graph;
use super::matching::{Bindings, Match};
use super::{Bounded, Gap, Primitives};

/// The price of keeping a state of a mediator.
const KEEP: usize = 50;

/// One rule, which has taken in one term.
pub(super) struct Mediator<'a> {
    pub(super) graph: &'a mut Graph,
    pub(super) rewrites: &'a mut Rewrites,
    pub(super) definition: DefId,
    pub(super) rule: &'a Rule,
    pub(super) side: Side,
    pub(super) entry: Match,
}

struct State {
    /// Sorted, with one value for each variable.
    known: Bindings,
    /// The state before it, and the call from there with the two ends of its sub-term.
    way: Option<(usize, Call, [Id; 2])>,
}

/// A sub-term that was made, and a member of its class that a party consumes.
struct Reply {
    created: Id,
    consume: usize,
    consumed: Match,
}

impl Mediator<'_> {
    /// Merges the term with each that the rule can let out. Tells if there may be others.
    pub(super) fn run(&mut self, implicit_dup: bool) -> Bounded<Option<Gap>> {
        let mut known = self.entry.bindings.clone();
        known.sort_unstable();
        let mut seen = FxHashSet::from_iter([known.clone()]);
        let mut states = vec![State { known, way: None }];
        let (mut next, mut relearns) = (0, false);
        while let Some(known) = states.get(next).map(|state| state.known.clone()) {
            for side in Side::BOTH {
                if (next > 0 || side != self.side) && binds_exactly(&known, side.body(self.rule)) {
                    self.leave(side, &known, route(&states, next))?;
                }
            }
            for (create, sub_rule) in self.rule.sub_rules.iter().enumerate() {
                let spent = sub_rule.party.variables();
                for reply in self.replies(create, &known)? {
                    let choices = if implicit_dup { self.subsets(&spent)? } else { vec![vec![]] };
                    for copied in choices {
                        self.graph.spend(1 + known.len())?;
                        let mut known = known.clone();
                        known.retain(|(it, _)| !spent.contains(it) || copied.contains(it));
                        let Some(elided) = learn(&mut known, &reply.consumed, implicit_dup) else {
                            relearns = true;
                            continue;
                        };
                        if seen.insert(known.clone()) {
                            self.graph.spend(KEEP)?;
                            let Reply { created, consume, .. } = reply;
                            let call = Call { copied, create, chain: 0, consume, elided };
                            let way = Some((next, call, [created, reply.consumed.term]));
                            states.push(State { known, way });
                        }
                    }
                }
            }
            next += 1;
        }
        Ok((relearns && self.may_reach_more()?).then_some(Gap::Relearning))
    }

    /// The same for a `magic` rule.
    pub(super) fn convert(&mut self, primitives: Primitives) -> Bounded<Option<Gap>> {
        let (mut values, mut gap) = (Vec::new(), None);
        for &(variable, value) in &self.entry.bindings {
            self.graph.spend(self.graph.size(value))?;
            values.push((variable, self.graph.term(value).clone()));
            // `Dup` treats all members of a class alike. Another primitive may tell them apart.
            if self.rule.primitive != Some(Primitive::Dup) && !self.graph.has_one_value(value)? {
                gap = Some(Gap::PrimitiveOnComputation);
            }
        }
        let values = match primitives(self.definition, self.side, values) {
            Ok(Some(values)) => values,
            Ok(None) => return Ok(gap),
            Err(gap) => return Ok(Some(gap)),
        };
        let mut known = Vec::new();
        for (variable, value) in values {
            known.push((variable, self.graph.add(&value)?));
        }
        let exit = if self.side == Side::Inputs { Side::Outputs } else { Side::Inputs };
        if binds_exactly(&known, exit.body(self.rule)) {
            self.leave(exit, &known, Vec::new())?;
        }
        Ok(gap)
    }

    fn leave(&mut self, exit: Side, known: &Bindings, route: Vec<(Call, [Id; 2])>) -> Bounded {
        let Some(result) = self.graph.build(exit.body(self.rule), known, 0)? else { return Ok(()) };
        let result = self.graph.add(&result)?;
        if !self.graph.same(self.entry.term, result) {
            let (calls, premises) = route.into_iter().unzip();
            let rewrite = Rewrite { definition: self.definition, sides: [self.side, exit], calls };
            self.rewrites.apply(self.graph, [self.entry.term, result], rewrite, premises);
        }
        Ok(())
    }

    /// Makes the sub-term of one party, and matches each party of that slot against its class.
    fn replies(&mut self, create: usize, known: &[(Var, Id)]) -> Bounded<Vec<Reply>> {
        let party = &self.rule.sub_rules[create].party;
        let created = match self.graph.build(&party.body, known, 0)? {
            Some(term) if self.graph.halting.judge(&term) => self.graph.add(&term)?,
            _ => return Ok(Vec::new()),
        };
        let mut replies = Vec::new();
        for (consume, other) in self.rule.sub_rules.iter().enumerate() {
            if other.party.context == party.context {
                let found = self.graph.match_class(&other.party.body, created, 0)?;
                let reply = |consumed| Reply { created, consume, consumed };
                replies.extend(found.into_iter().map(reply));
            }
        }
        Ok(replies)
    }

    fn subsets(&mut self, variables: &[Var]) -> Bounded<Vec<Vec<Var>>> {
        let choices: Vec<_> = variables.iter().map(|&it| vec![None, Some(it)]).collect();
        let chosen = self.graph.combinations(&choices)?;
        Ok(chosen.into_iter().map(|it| it.into_iter().flatten().copied().collect()).collect())
    }

    /// The tables let `B` bind a variable many times, which has no end. So this overestimates: it
    /// supposes that no binding is ever used up, and asks if a term outside the class can be built.
    fn may_reach_more(&mut self) -> Bounded<bool> {
        let mut learnt = self.entry.bindings.clone();
        let mut seen: FxHashSet<_> = learnt.iter().copied().collect();
        loop {
            for body in Side::BOTH.map(|side| side.body(self.rule)) {
                for known in self.draws(body, &learnt)? {
                    let Some(result) = self.graph.build(body, &known, 0)? else { continue };
                    let result = self.graph.lookup(&result);
                    if !result.is_some_and(|result| self.graph.same(result, self.entry.term)) {
                        return Ok(true);
                    }
                }
            }
            let before = learnt.len();
            for (create, sub_rule) in self.rule.sub_rules.iter().enumerate() {
                for known in self.draws(&sub_rule.party.body, &learnt)? {
                    let replies = self.replies(create, &known)?;
                    let taught = replies.into_iter().flat_map(|reply| reply.consumed.bindings);
                    learnt.extend(taught.filter(|&binding| seen.insert(binding)));
                }
            }
            if learnt.len() == before {
                return Ok(false);
            }
        }
    }

    /// Every choice of one value for each variable of a pattern.
    fn draws(&mut self, pattern: &Term, learnt: &Bindings) -> Bounded<Vec<Bindings>> {
        let values = |variable| learnt.iter().copied().filter(|it| it.0 == variable).collect();
        let choices: Vec<Bindings> = pattern.variables().into_iter().map(values).collect();
        self.graph.spend(learnt.len() * choices.len())?;
        let chosen = self.graph.combinations(&choices)?;
        Ok(chosen.into_iter().map(|it| it.into_iter().copied().collect()).collect())
    }
}

/// Adds what a match teaches, and lists what (dup) elides. Fails if a variable would be bound twice.
fn learn(known: &mut Bindings, taught: &Match, implicit_dup: bool) -> Option<Vec<Var>> {
    let mut elided = Vec::new();
    for &(variable, value) in &taught.bindings {
        match known.binary_search_by_key(&variable, |binding| binding.0) {
            Err(gap) => known.insert(gap, (variable, value)),
            Ok(at) if implicit_dup && known[at].1 == value => elided.push(variable),
            Ok(_) => return None,
        }
    }
    Some(elided)
}

fn binds_exactly(known: &Bindings, body: &Term) -> bool {
    let variables = body.variables();
    variables.len() == known.len() && variables.iter().all(|&v| known.iter().any(|it| it.0 == v))
}

fn route(states: &[State], mut last: usize) -> Vec<(Call, [Id; 2])> {
    let mut route = Vec::new();
    while let Some((before, call, ends)) = &states[last].way {
        route.push((call.clone(), *ends));
        last = *before;
    }
    route.reverse();
    route
}
