//! What comes of an encounter.

use std::sync::Arc;

use smallvec::SmallVec;

use super::arranged::{Head, Seat, Side};
use super::closed::{Exchange, Firing, Passage, Released};
use super::limits::Limit;
use super::offers::Deed;
use super::reactor::{Encounter, Live, Outcome, Reactor, Species, SpeciesId};
use super::unmarked::{HOLE, Place, Values};

/// An outcome in enough detail to write it out in the rule tables.
pub(super) struct Reaction {
    /// The live mediators around it, outermost first, as they were and as they are after.
    pub(super) hosts: Vec<(SpeciesId, SpeciesId)>,
    pub(super) act: Act,
    /// What it uses up, in the order of the parties, and whether each comes from the top level.
    pub(super) taken: Taken,
    pub(super) made: Made,
}

type Taken = SmallVec<[(SpeciesId, bool); 2]>;
type Made = SmallVec<[SpeciesId; 2]>;

pub(super) enum Act {
    Pass(Passage),
    Enter(Head),
    Leave(Head),
    Create(Exchange),
    Consume(Exchange),
}

impl Reactor<'_> {
    pub(super) fn react(
        &mut self,
        encounter: &Encounter,
    ) -> Result<Vec<(Reaction, Outcome)>, Limit> {
        let (hosts, deed) = self.deeds[encounter[0]].clone();
        let mut partners = encounter[1..].iter().map(|&offer| match &self.deeds[offer].1 {
            Deed::Join(values) => (self.offers[offer].species, values.clone()),
            _ => unreachable!("a partner only joins"),
        });
        let mut taken = Taken::new();
        let mut take = |own: Option<(SpeciesId, Values)>| {
            let is_outside = own.is_none() || hosts.is_empty();
            let (species, values) = own.or_else(|| partners.next()).expect("a partner a gap");
            taken.push((species, is_outside));
            values
        };
        let acts = match deed {
            Deed::Join(_) => unreachable!("a leader has a deed of its own"),
            Deed::Fire { rule, side, parties } => {
                let values = parties.into_iter().flat_map(take).collect();
                self.fire(Head { rule, side, values })?
            }
            Deed::Leave(mediator, exit) => {
                take(Some((mediator, Values::new())));
                let released = self.closed.released(&exit);
                released.map(|terms| (Act::Leave(exit), self.made(terms))).into_iter().collect()
            }
            Deed::Create(exchange) => {
                let term =
                    self.closed.survey.build(&self.rules.parties[exchange.party], &exchange.values);
                let made = term.map(|term| self.made(smallvec::smallvec![term]));
                made.map(|made| (Act::Create(exchange), made)).into_iter().collect()
            }
            Deed::Consume { party, own } => {
                let values = take(own);
                let rest = self.host(hosts[hosts.len() - 1]).known;
                vec![(Act::Consume(Exchange { party, values, rest }), Made::new())]
            }
        };
        let reactions = acts.into_iter().filter_map(|(act, made)| {
            let hosts = hosts.iter().map(|&host| (host, host)).collect();
            let mut reaction = Reaction { hosts, act, taken: taken.clone(), made };
            let products = self.products(&mut reaction)?;
            let outcome = self.summarise(encounter, &reaction.act, products);
            Some((reaction, outcome))
        });
        Ok(reactions.collect())
    }

    fn fire(&mut self, entry: Head) -> Result<Vec<(Act, Made)>, Limit> {
        Ok(match self.closed.fire(&entry)? {
            Firing::Exits(exits) => exits
                .into_iter()
                .map(|(passage, terms)| (Act::Pass(passage), self.made(terms)))
                .collect(),
            Firing::Open => {
                let known = self.closed.entered(&entry);
                let live =
                    Live { rule: entry.rule, known, full_slots: Vec::new(), inside: Vec::new() };
                let live = self.intern(Species::Live(Arc::new(live)));
                vec![(Act::Enter(entry), smallvec::smallvec![live])]
            }
        })
    }

    fn made(&mut self, terms: Released) -> Made {
        terms.into_iter().map(|term| self.intern(Species::Term(term))).collect()
    }

    fn host(&self, id: SpeciesId) -> Live {
        Live::clone(self.live(id).expect("a host is a live mediator"))
    }

    /// Rebuilds the hosts from the inside out. Fails if the innermost would hold too much.
    fn products(&mut self, reaction: &mut Reaction) -> Option<Made> {
        let Reaction { hosts, act, taken, made } = reaction;
        let (mut floating, mut added): (Made, Made) =
            made.iter().copied().partition(|&id| self.floats(id));
        let mut removed: Made = taken.iter().filter(|it| !it.1).map(|it| it.0).collect();
        for (depth, (before, after)) in hosts.iter_mut().rev().enumerate() {
            let mut live = self.host(*before);
            if let (0, Act::Create(exchange) | Act::Consume(exchange)) = (depth, &*act) {
                self.exchange(&mut live, exchange, matches!(act, Act::Create(_)))?;
            }
            for id in removed {
                live.inside
                    .remove(live.inside.binary_search(&id).expect("it was offered from here"));
            }
            live.inside.extend(added);
            live.inside.sort_unstable();
            *after = self.intern(Species::Live(Arc::new(live)));
            (removed, added) = (smallvec::smallvec![*before], smallvec::smallvec![*after]);
        }
        floating.extend(added);
        floating.sort_unstable();
        Some(floating)
    }

    fn exchange(&mut self, live: &mut Live, exchange: &Exchange, creates: bool) -> Option<()> {
        let party = &self.rules.parties[exchange.party];
        live.known = if creates {
            exchange.rest.clone()
        } else {
            let rule = &self.rules.rules[live.rule];
            let known = exchange.rest.learn(rule, &party.variables, &exchange.values);
            if known.surplus(rule) > self.surplus {
                self.held_back.get_or_insert(live.rule);
                return None;
            }
            known
        };
        if let Seat::Slot(slot) = party.seat {
            match live.full_slots.binary_search(&slot) {
                Ok(at) | Err(at) if creates => live.full_slots.insert(at, slot),
                Ok(full) => _ = live.full_slots.remove(full),
                Err(_) => {}
            }
        }
        Some(())
    }

    fn summarise(&self, encounter: &Encounter, act: &Act, products: Made) -> Outcome {
        let mut reactants: Made = self.reactants(encounter).collect();
        reactants.sort_unstable();
        let right = |head: &Head| i8::from(head.side == Side::Outputs);
        let (rule, progress) = match act {
            Act::Pass(Passage { entry, exit, .. }) => (entry.rule, right(exit) - right(entry)),
            Act::Enter(entry) => (entry.rule, -right(entry)),
            Act::Leave(exit) => (exit.rule, right(exit)),
            Act::Create(it) | Act::Consume(it) => (self.rules.parties[it.party].rule, 0),
        };
        let is_nested = matches!(act, Act::Pass(Passage { entry, .. })
            if self.rules.rules[rule].is_sequential && *Place::of(&entry.values[0]).frame != *HOLE);
        Outcome { changes: products != reactants, products, rule, progress, is_nested }
    }
}
