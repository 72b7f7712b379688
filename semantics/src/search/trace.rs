//! Visiting the states of a closed mediator that need no rerun.

use std::hash::{BuildHasher, Hash, Hasher};

use aleph_syntax::{Term, Var};
use rustc_hash::{FxBuildHasher, FxHashMap};
use smallvec::SmallVec;

use super::arranged::{Head, PartyId, Seat, Side};
use super::closed::{Closed, Errand, Exchange, Firing, Passage, Pause, Released};
use super::knowledge::{Draw, Knowledge};
use super::limits::{Budget, Limit};
use super::unmarked::Values;

/// Whether a mediator may make a sub-term while it has another.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Calls {
    Whole,
    Overlapping,
}

/// A breadth-first search of one mediator's states, which can wait for the class of a sub-term.
pub(super) struct Trace {
    pub(super) entry: Head,
    pub(super) calls: Calls,
    /// Whether a move was passed over, as it would teach a variable that is known.
    pub(super) can_rerun: bool,
    visits: Vec<Visit>,
    next: usize,
    /// A visit for each hash of a state. Two states with one hash are only visited more often.
    seen: FxHashMap<u64, usize>,
    exits: Vec<(Passage, Released)>,
}

/// A state of a mediator, with the way to it.
struct Visit {
    known: Knowledge,
    /// Sorted: each full slot, with the class and the position of the term that was put in it.
    slots: SmallVec<[(Var, usize, usize); 1]>,
    before: usize,
    arrival: Arrival,
}

enum Arrival {
    Entered,
    /// The term goes into its slot when the visit's turn comes, as that takes its class.
    Created {
        party: PartyId,
        values: Values,
        slot: Var,
        body: Term,
    },
    Consumed {
        party: PartyId,
        values: Values,
        position: usize,
    },
}

impl Trace {
    pub(super) fn new(entry: Head, calls: Calls) -> Trace {
        let (can_rerun, visits, next, seen, exits) = Default::default();
        Trace { entry, calls, can_rerun, visits, next, seen, exits }
    }

    /// Notes the state of a visit, and tells whether it is new.
    fn is_new(&mut self, at: usize) -> bool {
        /// So few are quicker to compare than to hash.
        const FEW: usize = 12;
        let visit = &self.visits[at];
        let is_same = |it: &Visit| it.classes().eq(visit.classes()) && it.known == visit.known;
        if self.visits[..at.min(FEW)].iter().any(is_same) {
            return false;
        } else if at < FEW {
            return true;
        }
        let mut hasher = FxBuildHasher.build_hasher();
        visit.known.hash(&mut hasher);
        visit.classes().for_each(|class| class.hash(&mut hasher));
        let first = *self.seen.entry(hasher.finish()).or_insert(at);
        first == at || !is_same(&self.visits[first])
    }

    /// Whether making this sub-term would only undo the move to a visit.
    fn is_undone_by(&self, visit: &Visit, id: PartyId, draw: &Draw) -> bool {
        matches!(&visit.arrival, Arrival::Consumed { party, values, .. }
            if *party == id && *values == draw.values && self.visits[visit.before].known == draw.rest)
    }

    /// The visits on the way to this one, last first, each with the one before it.
    fn way_back(&self, last: usize) -> impl Iterator<Item = (&Visit, &Visit)> {
        let all = std::iter::successors(Some(last), |&at| Some(self.visits[at].before));
        let visits = all.take_while(|&at| at > 0).map(|at| &self.visits[at]);
        visits.map(|visit| (visit, &self.visits[visit.before]))
    }

    fn route(&self, last: usize) -> Vec<Errand> {
        let exchange = |party, values: &Values, holder: &Visit| Exchange {
            party,
            values: values.clone(),
            rest: holder.known.clone(),
        };
        let mut route = Vec::new();
        for (visit, before) in self.way_back(last) {
            match visit.arrival {
                Arrival::Entered => {}
                Arrival::Created { party, ref values, .. } => {
                    route.push(Errand::Create(exchange(party, values, visit)));
                }
                Arrival::Consumed { party, ref values, position: to } => {
                    route.push(Errand::Consume(exchange(party, values, before)));
                    let emptied = before.slots.iter().find(|full| !visit.slots.contains(full));
                    let evolve = |&(slot, class, from)| Errand::Evolve { slot, class, from, to };
                    route.extend(emptied.map(evolve));
                }
            }
        }
        route.reverse();
        route
    }
}

impl Visit {
    fn classes(&self) -> impl Iterator<Item = (Var, usize)> {
        self.slots.iter().map(|&(slot, class, _)| (slot, class))
    }
}

impl Closed<'_> {
    /// Takes a trace to its end. The firing is open if a sub-term's class is.
    pub(super) fn follow(&mut self, trace: &mut Trace) -> Result<Firing, Pause> {
        let rule = &self.rules.rules[trace.entry.rule];
        if trace.visits.is_empty() {
            let (known, slots) = (self.entered(&trace.entry), SmallVec::new());
            trace.exits.reserve_exact(1);
            trace.visits.reserve_exact(1 + rule.sub_rules.len());
            trace.visits.push(Visit { known, slots, before: 0, arrival: Arrival::Entered });
        }
        while let Some(visit) = trace.visits.get_mut(trace.next) {
            if let Arrival::Created { slot, body, .. } = &visit.arrival {
                let Some(&(class, position)) = self.homes.get(body) else {
                    return Err(Pause::NeedsClassOf(body.clone()));
                };
                self.circular |= self.classes[class].in_progress;
                if self.classes[class].open {
                    return Ok(Firing::Open);
                }
                let gap = visit.slots.partition_point(|full| full.0 < *slot);
                visit.slots.insert(gap, (*slot, class, position));
            }
            let at = trace.next;
            trace.next += 1;
            if trace.is_new(at) {
                self.leave(trace, at)?;
                for id in rule.sub_rules.clone() {
                    let Seat::Slot(slot) = self.rules.parties[id].seat else {
                        return Ok(Firing::Open);
                    };
                    let slots = &trace.visits[at].slots;
                    match slots.iter().position(|full| full.0 == slot) {
                        Some(full) => self.consume(trace, at, id, full)?,
                        None if trace.calls == Calls::Whole && !slots.is_empty() => {}
                        None => self.create(trace, at, id, slot)?,
                    }
                }
            }
        }
        Ok(Firing::Exits(std::mem::take(&mut trace.exits)))
    }

    /// Adds the ways out from a visit.
    fn leave(&mut self, trace: &mut Trace, at: usize) -> Result<(), Limit> {
        let (entry, visit) = (&trace.entry, &trace.visits[at]);
        for side in Side::BOTH.into_iter().filter(|_| visit.slots.is_empty()) {
            if at == 0 && side == entry.side && self.rules.rules[entry.rule].is_linear {
                continue;
            }
            for (exit, released) in self.ways_out(entry.rule, side, &visit.known)? {
                if exit != *entry {
                    // A call is two visits, and three errands.
                    let errands = 3 * trace.way_back(at).count() / 2;
                    self.budget.spend(Budget::VISIT * errands as u64)?;
                    let route = if self.rules.keeps_routes { trace.route(at) } else { Vec::new() };
                    trace.exits.push((Passage { entry: entry.clone(), route, exit }, released));
                }
            }
        }
        Ok(())
    }

    /// Adds the visits in which a party has made a sub-term.
    fn create(
        &mut self,
        trace: &mut Trace,
        at: usize,
        id: PartyId,
        slot: Var,
    ) -> Result<(), Limit> {
        let (rule, party) = (&self.rules.rules[trace.entry.rule], &self.rules.parties[id]);
        for draw in trace.visits[at].known.draws(rule, &party.variables, &mut self.budget)? {
            if trace.is_undone_by(&trace.visits[at], id, &draw) {
                continue;
            }
            let Some(term) = self.survey.build(party, &draw.values) else { continue };
            self.budget.spend(2 * Budget::VISIT)?;
            let arrival =
                Arrival::Created { party: id, values: draw.values, slot, body: term.body };
            let slots = trace.visits[at].slots.clone();
            trace.visits.push(Visit { known: draw.rest, slots, before: at, arrival });
        }
        Ok(())
    }

    /// Adds the visits in which a party has consumed the term of a full slot, at any of its ends.
    fn consume(
        &mut self,
        trace: &mut Trace,
        at: usize,
        id: PartyId,
        full: usize,
    ) -> Result<(), Limit> {
        let (rule, party) = (&self.rules.rules[trace.entry.rule], &self.rules.parties[id]);
        let (_, class, made_at) = trace.visits[at].slots[full];
        let made_it =
            matches!(trace.visits[at].arrival, Arrival::Created { party, .. } if party == id);
        let class = &self.classes[class];
        for &position in class.halting.iter().filter(|&&it| !(made_it && it == made_at)) {
            self.budget.spend(Budget::VISIT)?;
            let mut values = Values::new();
            if !self.survey.match_body(party, &class.members[position].0, &mut values) {
                continue;
            }
            self.budget.spend(2 * Budget::VISIT)?;
            let known = trace.visits[at].known.learn(rule, &party.variables, &values);
            if known.surplus(rule) > 0 {
                trace.can_rerun = true;
                continue;
            }
            let mut slots = trace.visits[at].slots.clone();
            slots.remove(full);
            let arrival = Arrival::Consumed { party: id, values, position };
            trace.visits.push(Visit { known, slots, before: at, arrival });
        }
        Ok(())
    }
}
