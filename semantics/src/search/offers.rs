//! What each species can take part in.

use std::ops::Range;

use aleph_syntax::Var;

use super::arranged::{Head, PartyId, RuleId, Seat, Side};
use super::closed::Exchange;
use super::limits::{Budget, Limit};
use super::reactor::{Live, Outcome, Reactor, Species, SpeciesId};
use super::survey::{Placed, Site};
use super::unmarked::Values;

pub(crate) struct Offer {
    pub(crate) species: SpeciesId,
    pub(crate) role: usize,
    /// Its outcome, if it needs no partner and has just one. Most steps of a walk read only this.
    pub(super) only: Option<Outcome>,
}

#[derive(Clone)]
pub(super) enum Deed {
    /// To be a party, with these values, in what another offer leads.
    Join(Values),
    /// To fire a rule. The partners fill the gaps, in order.
    Fire { rule: RuleId, side: Side, parties: Vec<Option<(SpeciesId, Values)>> },
    /// The innermost host makes a sub-term.
    Create(Exchange),
    /// The innermost host takes a sub-term apart: its own, or else the partner.
    Consume { party: PartyId, own: Option<(SpeciesId, Values)> },
    /// A live mediator lets go of one side.
    Leave(SpeciesId, Head),
}

pub(crate) struct Role {
    /// The other roles in an encounter, if this one leads.
    pub(crate) partners: Option<Vec<usize>>,
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum RoleKey {
    Alone,
    /// A party at the top level. The first of a side leads.
    Party(PartyId),
    /// A party that (sub₂) brings into a mediator.
    Guest(PartyId),
    /// A live mediator that wants these guests.
    Host(Vec<PartyId>),
}

impl Reactor<'_> {
    /// Positions in [`Reactor::offers`]. One that needs no partner is listed only if it does something.
    pub(crate) fn offers_of(&mut self, id: SpeciesId) -> Result<Range<usize>, Limit> {
        if let Some(offers) = &self.species[id].offers {
            return Ok(offers.clone());
        }
        let first = self.offers.len();
        match self.species[id].species.clone() {
            Species::Solvent => self.offer_empty_sides(id)?,
            Species::Term(term) => self.offer_term(id, &term)?,
            Species::Live(_) => self.offer_mediator(id)?,
        }
        self.species[id].offers = Some(first..self.offers.len());
        Ok(first..self.offers.len())
    }

    pub(super) fn role(&mut self, key: RoleKey) -> usize {
        if let Some(&role) = self.role_ids.get(&key) {
            return role;
        }
        let partners = match &key {
            RoleKey::Alone => Some(Vec::new()),
            RoleKey::Party(id) => {
                let party = &self.rules.parties[*id];
                let all =
                    party.side.map(|side| self.rules.rules[party.rule].side(side).parties.clone());
                let others = all.filter(|all| all.start == *id).map(|all| all.skip(1));
                others.map(|others| others.map(|id| self.role(RoleKey::Party(id))).collect())
            }
            RoleKey::Guest(_) => None,
            RoleKey::Host(wanted) => {
                Some(wanted.iter().map(|&id| self.role(RoleKey::Guest(id))).collect())
            }
        };
        self.roles.push(Role { partners });
        self.role_ids.insert(key, self.roles.len() - 1);
        self.roles.len() - 1
    }

    fn offer(
        &mut self,
        species: SpeciesId,
        key: RoleKey,
        hosts: &[SpeciesId],
        deed: Deed,
    ) -> Result<(), Limit> {
        self.closed.budget.spend(Budget::KEEP + Budget::VISIT * hosts.len() as u64)?;
        let is_alone = key == RoleKey::Alone;
        let role = self.role(key);
        self.offers.push(Offer { species, role, only: None });
        self.deeds.push((hosts.to_vec(), deed));
        if is_alone {
            let last = self.offers.len() - 1;
            let mut reactions = self.react(&smallvec::smallvec![last])?;
            if !reactions.iter().any(|(_, outcome)| outcome.changes) {
                self.offers.pop();
                self.deeds.pop();
            } else if reactions.len() == 1 {
                self.offers[last].only = reactions.pop().map(|(_, outcome)| outcome);
            }
        }
        Ok(())
    }

    fn offer_empty_sides(&mut self, solvent: SpeciesId) -> Result<(), Limit> {
        for &(rule, side) in &self.rules.empty_sides {
            let deed = Deed::Fire { rule, side, parties: Vec::new() };
            self.offer(solvent, RoleKey::Alone, &[], deed)?;
        }
        Ok(())
    }

    fn offer_term(&mut self, id: SpeciesId, term: &Placed) -> Result<(), Limit> {
        for Site { party: party_id, values } in self.sites(term)? {
            let party = &self.rules.parties[party_id];
            if self.floats(id) && self.rules.may_be_guest(party_id) {
                self.offer(id, RoleKey::Guest(party_id), &[], Deed::Join(values.clone()))?;
            }
            let Some(side) = party.side else { continue };
            let all = &self.rules.rules[party.rule].side(side).parties;
            self.note_swaps(party_id, side, &values);
            let key = if all.len() == 1 { RoleKey::Alone } else { RoleKey::Party(party_id) };
            let deed = if party_id == all.start {
                let mut parties = vec![None; all.len()];
                parties[0] = Some((id, values));
                Deed::Fire { rule: party.rule, side, parties }
            } else {
                Deed::Join(values)
            };
            self.offer(id, key, &[], deed)?;
        }
        Ok(())
    }

    /// Two occurrences of a variable can swap their values while another party is missing.
    fn note_swaps(&mut self, id: PartyId, side: Side, values: &Values) {
        let party = &self.rules.parties[id];
        let rule = &self.rules.rules[party.rule];
        let whole = rule.side(side);
        let without_one = match whole.parties.len() {
            _ if rule.is_linear => return,
            0 | 1 => return,
            2 => &party.variables,
            _ => &whole.variables,
        };
        for (&variable, value) in party.variables.iter().zip(values) {
            if without_one.iter().filter(|&&other| other == variable).count() > 1
                && *self.repeats.entry((party.rule, variable)).or_insert(value.clone()) != *value
            {
                self.closed.partial.get_or_insert(party.rule);
            }
        }
    }

    fn offer_mediator(&mut self, outermost: SpeciesId) -> Result<(), Limit> {
        let mut pending = vec![vec![outermost]];
        while let Some(hosts) = pending.pop() {
            let (&id, outer) = hosts.split_last().expect("a path holds its own end");
            let Some(live) = self.live(id).cloned() else { continue };
            if live.inside.is_empty() && live.full_slots.is_empty() {
                for side in Side::BOTH {
                    for (exit, _) in self.closed.ways_out(live.rule, side, &live.known)? {
                        self.offer(outermost, RoleKey::Alone, outer, Deed::Leave(id, exit))?;
                    }
                }
            }
            let mut deeds = self.exchanges(&live)?;
            deeds.extend(self.firings_inside(&live)?);
            for (wanted, deed) in deeds {
                let key = if wanted.is_empty() { RoleKey::Alone } else { RoleKey::Host(wanted) };
                self.offer(outermost, key, &hosts, deed)?;
            }
            pending.extend(live.inside.iter().map(|&inner| [&hosts[..], &[inner]].concat()));
        }
        Ok(())
    }

    /// Every (sub₁) that a live mediator can make, with the guest that it needs.
    fn exchanges(&mut self, live: &Live) -> Result<Vec<(Vec<PartyId>, Deed)>, Limit> {
        let (rule, mut deeds) = (&self.rules.rules[live.rule], Vec::new());
        for id in rule.sub_rules.clone() {
            let party = &self.rules.parties[id];
            match party.seat {
                Seat::Slot(slot) => {
                    for &inner in &live.inside {
                        let term = self.term(inner).filter(|term| term.context == slot.into());
                        let mut values = Values::new();
                        if let Some(term) = term.filter(|_| self.species[inner].halts).cloned()
                            && self.closed.survey.match_body(party, &term.body, &mut values)
                        {
                            deeds.push((
                                vec![],
                                Deed::Consume { party: id, own: Some((inner, values)) },
                            ));
                        }
                    }
                }
                Seat::Top(_) => deeds.push((vec![id], Deed::Consume { party: id, own: None })),
                Seat::Anywhere => {}
            }
            let is_own = |full: &&Var| matches!(party.seat, Seat::Slot(slot) if slot == **full);
            let is_full = live.full_slots.iter().filter(is_own).count() > self.surplus;
            for draw in live.known.draws(rule, &party.variables, &mut self.closed.budget)? {
                if is_full {
                    self.held_back.get_or_insert(live.rule);
                    break;
                }
                let exchange = Exchange { party: id, values: draw.values, rest: draw.rest };
                deeds.push((vec![], Deed::Create(exchange)));
            }
        }
        Ok(deeds)
    }

    /// Every way to fill a side from the terms in `Γ`, with guests for the rest.
    fn firings_inside(&mut self, live: &Live) -> Result<Vec<(Vec<PartyId>, Deed)>, Limit> {
        let mut sites = Vec::new();
        for (position, &inner) in live.inside.iter().enumerate() {
            if let Some(term) = self.term(inner).cloned() {
                sites.extend(self.sites(&term)?.into_iter().map(|site| (position, site)));
            }
        }
        for (_, Site { party, values }) in &sites {
            if let Some(side) = self.rules.parties[*party].side {
                self.note_swaps(*party, side, values);
            }
        }
        let mut sides = if self.rules.has_guests && self.rules.rules[live.rule].has_slots {
            self.all_sides().collect()
        } else {
            let parties = sites.iter().map(|(_, site)| &self.rules.parties[site.party]);
            parties.filter_map(|party| Some((party.rule, party.side?))).collect::<Vec<_>>()
        };
        sides.sort_unstable();
        sides.dedup();
        let mut deeds = Vec::new();
        for (rule, side) in sides {
            let all = self.rules.rules[rule].side(side).parties.clone();
            let mut fillings: Vec<Vec<Option<&(usize, Site)>>> = vec![Vec::new()];
            for party in all.clone() {
                let own = sites.iter().filter(|(_, site)| site.party == party).map(Some);
                let choices: Vec<_> =
                    own.chain(self.rules.may_be_guest(party).then_some(None)).collect();
                self.closed
                    .budget
                    .spend(Budget::VISIT * (fillings.len() * choices.len()) as u64)?;
                let pairs =
                    fillings.iter().flat_map(|so_far| choices.iter().map(move |it| (so_far, it)));
                fillings = pairs
                    .filter(|(so_far, choice)| {
                        choice.is_none_or(|new| so_far.iter().flatten().all(|old| old.0 != new.0))
                    })
                    .map(|(so_far, choice)| [&so_far[..], &[*choice]].concat())
                    .collect();
            }
            for filling in fillings {
                let gaps = all.clone().zip(&filling).filter(|(_, own)| own.is_none());
                let own = |(position, site): &(usize, Site)| {
                    (live.inside[*position], site.values.clone())
                };
                let parties = filling.iter().map(|choice| choice.map(own)).collect();
                deeds.push((
                    gaps.map(|(party, _)| party).collect(),
                    Deed::Fire { rule, side, parties },
                ));
            }
        }
        Ok(deeds)
    }

    fn sites(&mut self, term: &Placed) -> Result<Vec<Site>, Limit> {
        let mut sites = self.closed.survey.opaque_sites(term, &mut self.closed.budget)?;
        self.closed.survey.top_level_sites(term, &mut sites);
        Ok(sites)
    }

    fn all_sides(&self) -> impl Iterator<Item = (RuleId, Side)> + use<> {
        (0..self.rules.rules.len()).flat_map(|rule| Side::BOTH.map(|side| (rule, side)))
    }
}
