//! Firing a rule in one move, where nothing outside its mediator can take part.
//!
//! A sub-term of such a mediator evolves alone, so all that matters is its *class*: the terms that
//! `↔` connects it to. Each class is explored once, on an explicit stack.

use aleph_syntax::{Term, Var};
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::arranged::{Head, PartyId, RuleId, Rules, Side};
use super::knowledge::Knowledge;
use super::limits::{Budget, Limit};
use super::reruns::Reruns;
use super::survey::{Placed, Survey};
use super::trace::{Calls, Trace};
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
    /// How many of the classes, from the first, are [`Settled`].
    pub(super) settled: usize,
    /// Whether a class was read while it was still being explored.
    pub(super) circular: bool,
    /// The first rule that was seen to act on part of a side, which no move follows.
    pub(super) partial: Option<RuleId>,
    /// A firing follows no rerun at first. Where these are kept, it can be taken up later.
    pub(super) reruns: Option<Reruns>,
}

/// Classes that a later search of the same program need not explore again. Each was found by a
/// search that finished, and in which no rerun led anywhere, so it is whole and needs no rerun.
#[doc(hidden)]
#[derive(Default)]
pub struct Settled {
    classes: Vec<Class>,
    homes: FxHashMap<Term, (usize, usize)>,
}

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

impl<'r> Closed<'r> {
    pub(crate) fn new(rules: &'r Rules<'r>, work: u64) -> Closed<'r> {
        Closed {
            rules,
            survey: Survey::new(rules),
            budget: Budget::new(work),
            classes: Vec::new(),
            homes: FxHashMap::default(),
            members: FxHashSet::default(),
            settled: 0,
            circular: false,
            partial: None,
            reruns: None,
        }
    }

    /// Starts from these classes.
    pub(super) fn inherit(&mut self, Settled { classes, homes }: Settled) {
        (self.settled, self.classes, self.homes) = (classes.len(), classes, homes);
    }

    pub(super) fn into_settled(self) -> Settled {
        let Closed { mut classes, mut homes, settled, .. } = self;
        if settled < classes.len() {
            classes.truncate(settled);
            homes.retain(|_, (class, _)| *class < settled);
        }
        Settled { classes, homes }
    }

    pub(crate) fn fire(&mut self, entry: &Head) -> Result<Firing, Limit> {
        let mut trace = self.begin(entry.clone());
        loop {
            match self.try_to_fire(&mut trace) {
                Ok(firing) => return Ok(firing),
                Err(Pause::NeedsClassOf(term)) => self.explore_class(term)?,
                Err(Pause::Limit(limit)) => return Err(limit),
            }
        }
    }

    /// Calls that overlap reach nothing that whole calls and reruns do not, and cost far more.
    pub(super) fn begin(&self, entry: Head) -> Trace {
        Trace::new(entry, if self.reruns.is_some() { Calls::Whole } else { Calls::Overlapping })
    }

    /// After a pause, it goes on from where it was.
    pub(super) fn try_to_fire(&mut self, trace: &mut Trace) -> Result<Firing, Pause> {
        let (entry, rule) = (&trace.entry, &self.rules.rules[trace.entry.rule]);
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
        let Firing::Exits(mut exits) = self.follow(trace)? else { return Ok(Firing::Open) };
        if let Some(reruns) = self.reruns.as_mut().filter(|_| trace.can_rerun) {
            // Where calls that overlap spare a rerun, they are the quicker way.
            if exits.is_empty() && trace.calls == Calls::Whole && !rule.duplicates {
                *trace = Trace::new(trace.entry.clone(), Calls::Overlapping);
                trace.can_rerun = true;
                return self.try_to_fire(trace);
            }
            reruns.complete(&trace.entry, &mut exits);
        }
        Ok(Firing::Exits(exits))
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
}
