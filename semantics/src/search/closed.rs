//! Firing a rule in one move, where nothing outside its mediator can take part.
//!
//! A sub-term of such a mediator evolves alone, so all that matters is its *class*: the terms that
//! `↔` connects it to. Each class is explored once, on an explicit stack.

use aleph_syntax::{Term, Var};
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::arranged::{Head, PartyId, Rule, RuleId, Rules, Seat, Side};
use super::knowledge::Knowledge;
use super::limits::{Budget, Limit};
use super::reruns::Reruns;
use super::survey::{Placed, Survey};
use super::unmarked::Values;

/// Fires rules, and keeps the classes that it has explored.
pub(crate) struct Closed<'r> {
    pub(crate) rules: &'r Rules<'r>,
    pub(crate) survey: Survey<'r>,
    pub(crate) budget: Budget,
    pub(super) classes: Vec<Class>,
    /// A class and a position for each halting term that has one.
    pub(super) homes: FxHashMap<Term, (usize, usize)>,
    pub(super) members: FxHashSet<(usize, Term)>,
    /// Whether a class was read while it was still being explored.
    pub(super) circular: bool,
    /// The first rule that was seen to act on part of a side, which no move follows.
    pub(super) partial: Option<RuleId>,
    /// A firing follows no rerun at first. Where these are kept, it can be taken up later.
    pub(super) reruns: Option<Reruns>,
}

#[derive(Default)]
pub(crate) struct Class {
    /// Each but the first has an earlier member and the move from there.
    pub(crate) members: Vec<(Term, Option<(usize, Passage)>)>,
    pub(super) halting: Vec<usize>,
    /// Whether a member can react with other terms. The list of members is then cut short.
    pub(super) open: bool,
    pub(super) in_progress: bool,
}

/// The whole life of a mediator.
#[derive(Clone)]
pub(crate) struct Passage {
    pub(crate) entry: Head,
    pub(crate) route: Vec<Errand>,
    pub(crate) exit: Head,
}

/// What a mediator does between taking its parties and letting them go.
#[derive(Clone)]
pub(crate) enum Errand {
    Create(Exchange),
    /// The term in a slot goes from one member of a class to another.
    Evolve {
        slot: Var,
        class: usize,
        from: usize,
        to: usize,
    },
    Consume(Exchange),
}

/// Bindings for a sub-term, or a sub-term for bindings.
#[derive(Clone)]
pub(crate) struct Exchange {
    pub(crate) party: PartyId,
    pub(crate) values: Values,
    /// What the mediator knows while the sub-term exists.
    pub(crate) rest: Knowledge,
}

pub(crate) type Released = SmallVec<[Placed; 2]>;

pub(crate) enum Firing {
    /// Every way out of the mediator, other than the way in.
    Exits(Vec<(Passage, Released)>),
    /// Other terms can take part, so the mediator has to join the bag.
    Open,
}

pub(super) enum Pause {
    NeedsClassOf(Term),
    Limit(Limit),
}

impl From<Limit> for Pause {
    fn from(limit: Limit) -> Pause {
        Pause::Limit(limit)
    }
}

/// Whether a mediator may make a sub-term while it has another.
#[derive(Clone, Copy, PartialEq)]
enum Calls {
    Whole,
    Overlapping,
}

struct Traced {
    exits: Vec<(Passage, Released)>,
    /// Whether a move was passed over, as it would teach a variable that is known.
    can_rerun: bool,
}

/// A state of a mediator, with the way to it.
struct Visit {
    known: Knowledge,
    /// Sorted: each full slot, with the class and the position of the term that was put in it.
    slots: SmallVec<[(Var, usize, usize); 2]>,
    before: usize,
    /// With the position of the term consumed, if one was.
    exchange: Option<(PartyId, Values, Option<usize>)>,
}

impl<'r> Closed<'r> {
    pub(crate) fn new(rules: &'r Rules<'r>, work: u64) -> Closed<'r> {
        Closed {
            rules,
            survey: Survey::new(rules),
            budget: Budget::new(work),
            classes: Vec::new(),
            homes: FxHashMap::default(),
            members: FxHashSet::default(),
            circular: false,
            partial: None,
            reruns: None,
        }
    }

    pub(crate) fn fire(&mut self, entry: &Head) -> Result<Firing, Limit> {
        loop {
            match self.try_to_fire(entry) {
                Ok(firing) => return Ok(firing),
                Err(Pause::NeedsClassOf(term)) => self.explore_class(term)?,
                Err(Pause::Limit(limit)) => return Err(limit),
            }
        }
    }

    pub(super) fn try_to_fire(&mut self, entry: &Head) -> Result<Firing, Pause> {
        let rule = &self.rules.rules[entry.rule];
        if rule.has_top_level_sub_rule {
            return Ok(Firing::Open);
        }
        if rule.is_primitive {
            let exit = self.rules.convert(entry).and_then(|exit| {
                let released = self.released(&exit)?;
                Some((Passage { entry: entry.clone(), route: Vec::new(), exit }, released))
            });
            return Ok(Firing::Exits(exit.into_iter().collect()));
        }
        // Calls that overlap reach nothing that whole calls and reruns do not, and cost far more. But
        // where they spare a rerun, they are the quicker way.
        let mut traced = match self.reruns {
            Some(_) => self.trace(entry, Calls::Whole)?,
            None => self.trace(entry, Calls::Overlapping)?,
        };
        let is_stuck = traced.as_ref().is_some_and(|it| it.can_rerun && it.exits.is_empty());
        if is_stuck && self.reruns.is_some() && !rule.duplicates {
            traced =
                self.trace(entry, Calls::Overlapping)?.map(|it| Traced { can_rerun: true, ..it });
        }
        let Some(Traced { mut exits, can_rerun }) = traced else { return Ok(Firing::Open) };
        if let Some(reruns) = self.reruns.as_mut().filter(|_| can_rerun) {
            reruns.complete(entry, &mut exits);
        }
        Ok(Firing::Exits(exits))
    }

    /// Visits the states of a mediator that need no rerun. Nothing if a sub-term's class is open.
    fn trace(&mut self, entry: &Head, calls: Calls) -> Result<Option<Traced>, Pause> {
        let rule = &self.rules.rules[entry.rule];
        let (known, mut exits) = (self.entered(entry), Vec::new());
        let mut visits = vec![Visit { known, slots: SmallVec::new(), before: 0, exchange: None }];
        let mut seen = FxHashSet::default();
        let (mut next, mut can_rerun) = (0, false);
        while let Some(visit) = visits.get(next) {
            for side in Side::BOTH.into_iter().filter(|_| visit.slots.is_empty()) {
                if next == 0 && side == entry.side && rule.is_linear {
                    continue;
                }
                for (exit, released) in self.ways_out(entry.rule, side, &visit.known)? {
                    if exit != *entry {
                        let route = self.route(&visits, next);
                        self.budget.spend(Budget::VISIT * route.len() as u64)?;
                        exits.push((Passage { entry: entry.clone(), route, exit }, released));
                    }
                }
            }
            let Some(mut onward) = self.onward(rule, visit, next, calls)? else { return Ok(None) };
            let all = onward.len();
            onward.retain(|visit| visit.known.surplus(rule) == 0);
            can_rerun |= onward.len() < all;
            if next == 0 && !onward.is_empty() {
                seen.insert(visit.identity());
            }
            visits.extend(onward.into_iter().filter(|visit| seen.insert(visit.identity())));
            next += 1;
        }
        Ok(Some(Traced { exits, can_rerun }))
    }

    /// What a mediator knows once it has taken all its parties.
    pub(crate) fn entered(&self, entry: &Head) -> Knowledge {
        let rule = &self.rules.rules[entry.rule];
        Knowledge::default().learn(rule, &rule.side(entry.side).variables, &entry.values)
    }

    /// Each way for a mediator with no sub-terms to let go of one side.
    pub(crate) fn ways_out(
        &mut self,
        id: RuleId,
        side: Side,
        known: &Knowledge,
    ) -> Result<SmallVec<[(Head, Released); 1]>, Limit> {
        let rule = &self.rules.rules[id];
        let mut ways = SmallVec::new();
        for values in known.exact_draws(rule, &rule.side(side).variables, &mut self.budget)? {
            let exit = Head { rule: id, side, values };
            ways.extend(self.released(&exit).map(|released| (exit, released)));
        }
        Ok(ways)
    }

    /// The terms of one side, if they can all be built.
    pub(crate) fn released(&mut self, exit: &Head) -> Option<Released> {
        let (mut terms, mut is_whole) = (Released::new(), true);
        for (party, values) in self.rules.parties_of(exit) {
            let term = self.survey.build(party, values);
            is_whole &= term.is_some();
            terms.extend(term);
        }
        if !is_whole && !terms.is_empty() {
            self.partial.get_or_insert(exit.rule);
        }
        is_whole.then_some(terms)
    }

    /// The states one (sub₁) away, or nothing if a sub-term's class is open.
    fn onward(
        &mut self,
        rule: &Rule,
        from: &Visit,
        before: usize,
        calls: Calls,
    ) -> Result<Option<Vec<Visit>>, Pause> {
        let mut onward = Vec::new();
        for id in rule.sub_rules.clone() {
            let party = &self.rules.parties[id];
            let Seat::Slot(slot) = party.seat else { return Ok(None) };
            match from.slots.binary_search_by_key(&slot, |full| full.0) {
                Err(_) if calls == Calls::Whole && !from.slots.is_empty() => {}
                Err(gap) => {
                    for draw in from.known.draws(rule, &party.variables, &mut self.budget)? {
                        let Some(term) = self.survey.build(party, &draw.values) else { continue };
                        let Some(&(class, position)) = self.homes.get(&term.body) else {
                            return Err(Pause::NeedsClassOf(term.body));
                        };
                        self.circular |= self.classes[class].in_progress;
                        if self.classes[class].open {
                            return Ok(None);
                        }
                        let mut slots = from.slots.clone();
                        slots.insert(gap, (slot, class, position));
                        let exchange = Some((id, draw.values, None));
                        onward.push(Visit { known: draw.rest, slots, before, exchange });
                    }
                }
                Ok(full) => {
                    let class = &self.classes[from.slots[full].1];
                    for &position in &class.halting {
                        self.budget.spend(Budget::VISIT)?;
                        let mut values = Values::new();
                        if !self.survey.match_body(party, &class.members[position].0, &mut values) {
                            continue;
                        }
                        let known = from.known.learn(rule, &party.variables, &values);
                        let mut slots = from.slots.clone();
                        slots.remove(full);
                        let exchange = Some((id, values, Some(position)));
                        onward.push(Visit { known, slots, before, exchange });
                    }
                }
            }
        }
        self.budget.spend(2 * Budget::VISIT * onward.len() as u64)?;
        Ok(Some(onward))
    }

    fn route(&self, visits: &[Visit], last: usize) -> Vec<Errand> {
        let (mut route, mut visit) = (Vec::new(), &visits[last]);
        while let Some((party, values, consumed)) = visit.exchange.clone() {
            let before = &visits[visit.before];
            if let Some(to) = consumed {
                route.push(Errand::Consume(Exchange { party, values, rest: before.known.clone() }));
                let emptied = before.slots.iter().find(|full| !visit.slots.contains(full));
                route.extend(emptied.map(|&(slot, class, from)| Errand::Evolve {
                    slot,
                    class,
                    from,
                    to,
                }));
            } else {
                route.push(Errand::Create(Exchange { party, values, rest: visit.known.clone() }));
            }
            visit = before;
        }
        route.reverse();
        route
    }
}

impl Visit {
    fn identity(&self) -> (Knowledge, SmallVec<[(Var, usize); 2]>) {
        (self.known.clone(), self.slots.iter().map(|&(slot, class, _)| (slot, class)).collect())
    }
}
