//! A bag seen as a chemical mixture, which is how exploring and simulating both see it.
//!
//! Each distinct term is a *species*, and so is a mediator that has to stay live. A species makes
//! *offers*, each to play one *role*. An *encounter* is an offer for a leading role together with one
//! for each of its partners, and it has a list of *outcomes*.

use std::ops::Range;
use std::sync::Arc;

use aleph_syntax::{Term, Var};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::arranged::{RuleId, Rules, VarId};
use super::closed::Closed;
use super::knowledge::Knowledge;
use super::limits::{Budget, Limit};
use super::offers::{Deed, Offer, Role, RoleKey};
use super::state::{Mixture, State};
use super::survey::Placed;
use crate::Entry;

/// Keeps counts far from overflow, however long a walk is.
const MAX_COPIES: u64 = 1 << 62;

/// Outcomes are forgotten beyond this many encounters.
const MAX_REMEMBERED: usize = 1 << 20;

pub(crate) struct Reactor<'r> {
    pub(crate) rules: &'r Rules<'r>,
    pub(crate) closed: Closed<'r>,
    pub(crate) species: Vec<Record>,
    ids: FxHashMap<Species, SpeciesId>,
    pub(crate) offers: Vec<Offer>,
    /// By offer: the live mediators that it happens inside, outermost first, and what happens.
    pub(super) deeds: Vec<(Vec<SpeciesId>, Deed)>,
    pub(crate) roles: Vec<Role>,
    pub(super) role_ids: FxHashMap<RoleKey, usize>,
    outcomes: FxHashMap<Encounter, SmallVec<[Outcome; 1]>>,
    /// The first value offered for each variable that repeats in part of a side.
    pub(super) repeats: FxHashMap<(RuleId, VarId), Term>,
    /// How many results of reruns a live mediator may hold, for each variable and each slot.
    pub(super) surplus: usize,
    /// The first rule whose live mediator was kept from holding more.
    pub(super) held_back: Option<RuleId>,
}

/// A position in [`Reactor::species`].
pub(crate) type SpeciesId = usize;

/// Stands beside every bag, once, and offers the sides that have no parties.
pub(crate) const SOLVENT: SpeciesId = 0;

#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) enum Species {
    Solvent,
    Term(Placed),
    Live(Arc<Live>),
}

/// A mediator that holds all the parties of one side. By (rev₂), it does not matter which.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) struct Live {
    pub(crate) rule: RuleId,
    pub(crate) known: Knowledge,
    /// Sorted, once for each term. A slot stays full while a mediator inside holds its term.
    pub(crate) full_slots: Vec<Var>,
    /// `Γ`, sorted. Whatever (sub₂) could release has been released.
    pub(crate) inside: Vec<SpeciesId>,
}

pub(crate) struct Record {
    pub(crate) species: Species,
    pub(crate) size: u64,
    pub(crate) halts: bool,
    pub(super) offers: Option<Range<usize>>,
}

/// Positions in [`Reactor::offers`]: the leader, then its partners in order.
pub(crate) type Encounter = SmallVec<[usize; 2]>;

#[derive(Clone)]
pub(crate) struct Outcome {
    /// What takes the place of the species that met.
    pub(crate) products: SmallVec<[SpeciesId; 2]>,
    /// Whether the products differ from them.
    pub(crate) changes: bool,
    pub(crate) rule: RuleId,
    /// 1 if the rule's right side appears, -1 if it disappears, and otherwise 0.
    pub(crate) progress: i8,
    /// Whether this only rewrites a composite inside a term.
    pub(crate) is_nested: bool,
}

/// One step between bags.
#[derive(Clone)]
pub(crate) struct Move {
    pub(crate) encounter: Encounter,
    /// Those of its outcome. Its position would not last, as reruns can add outcomes.
    pub(crate) products: SmallVec<[SpeciesId; 2]>,
}

impl<'r> Reactor<'r> {
    pub(crate) fn new(rules: &'r Rules<'r>, work: u64) -> Reactor<'r> {
        let solvent = Record { species: Species::Solvent, size: 0, halts: true, offers: None };
        let mut reactor = Reactor {
            rules,
            closed: Closed::new(rules, work),
            species: vec![solvent],
            ids: FxHashMap::default(),
            offers: Vec::new(),
            deeds: Vec::new(),
            roles: Vec::new(),
            role_ids: FxHashMap::default(),
            outcomes: FxHashMap::default(),
            repeats: FxHashMap::default(),
            surplus: 0,
            held_back: None,
        };
        reactor.role(RoleKey::Alone);
        reactor
    }

    /// Forgets what each species can do, so that it is worked out again. Past moves stay valid.
    pub(super) fn reconsider(&mut self) {
        self.species.iter_mut().for_each(|record| record.offers = None);
        self.outcomes.clear();
        self.held_back = None;
    }

    pub(crate) fn dissolve(&mut self, bag: &[Entry]) -> Result<Mixture, Limit> {
        if bag.iter().map(|entry| u128::from(entry.count)).sum::<u128>() > MAX_COPIES.into() {
            return Err(Limit::Copies(MAX_COPIES));
        }
        let mut mixture = Mixture::default();
        for entry in bag.iter().filter(|entry| entry.count > 0) {
            mixture.add(self.intern(Species::of(entry)), entry.count);
        }
        Ok(mixture)
    }

    /// The mixture that a bag is, if all its terms have been met.
    pub(crate) fn recognise(&self, bag: &[Entry]) -> Option<Mixture> {
        bag.iter().try_fold(0u64, |total, entry| total.checked_add(entry.count))?;
        let mut mixture = Mixture::default();
        for entry in bag.iter().filter(|entry| entry.count > 0) {
            mixture.add(*self.ids.get(&Species::of(entry))?, entry.count);
        }
        Some(mixture)
    }

    /// The terms of a mixture, as users see them.
    pub(crate) fn state(&self, counts: impl Iterator<Item = (SpeciesId, u64)>) -> State {
        let (mut terms, mut halts, mut mediators) = (Vec::new(), true, 0);
        for (id, count) in counts {
            halts &= self.species[id].halts;
            match self.term(id) {
                Some(Placed { context, body }) => {
                    terms.push(Entry::new(count, context.clone(), body.clone()));
                }
                None => mediators += count,
            }
        }
        terms.sort_by(|a, b| (&a.context, &a.body).cmp(&(&b.context, &b.body)));
        State { terms, halts, mediators }
    }

    pub(crate) fn intern(&mut self, species: Species) -> SpeciesId {
        *self.ids.entry(species).or_insert_with_key(|species| {
            let survey = &mut self.closed.survey;
            let (size, halts) = match species {
                Species::Term(Placed { context, body }) => {
                    (survey.size(context).saturating_add(survey.size(body)), survey.halts(body))
                }
                _ => (Budget::KEEP, false),
            };
            self.species.push(Record { species: species.clone(), size, halts, offers: None });
            self.species.len() - 1
        })
    }

    /// How many distinct terms it holds, those of sub-computations included.
    pub(crate) fn remembered(&self) -> usize {
        self.species.len() - 1 + self.closed.members.len()
    }

    /// About how many bytes it holds, with what a walk keeps for each species and offer. The prices
    /// are fixed, so that a seed determines where a walk stops.
    pub(crate) fn footprint(&self) -> u64 {
        let priced = [
            (self.species.len(), 600),
            (self.offers.len(), 600),
            (self.outcomes.len(), 300),
            (self.closed.classes.len(), 300),
            (self.closed.members.len(), 900),
            (self.closed.survey.items_kept, 72),
        ];
        priced.iter().map(|&(count, bytes)| count as u64 * bytes).sum()
    }

    pub(crate) fn term(&self, id: SpeciesId) -> Option<&Placed> {
        if let Species::Term(term) = &self.species[id].species { Some(term) } else { None }
    }

    pub(crate) fn live(&self, id: SpeciesId) -> Option<&Arc<Live>> {
        if let Species::Live(live) = &self.species[id].species { Some(live) } else { None }
    }

    /// Whether (sub₂) lets it pass in and out of mediators.
    pub(crate) fn floats(&self, id: SpeciesId) -> bool {
        self.species[id].halts
            && self.term(id).map(|term| &term.context).is_some_and(Term::is_ground)
    }

    /// The species that an encounter uses up.
    pub(crate) fn reactants(&self, encounter: &[usize]) -> impl Iterator<Item = SpeciesId> {
        encounter.iter().map(|&offer| self.offers[offer].species).filter(|&id| id != SOLVENT)
    }

    pub(crate) fn outcomes(&mut self, encounter: &Encounter) -> Result<&[Outcome], Limit> {
        if self.offers[encounter[0]].only.is_some() {
            return Ok(self.offers[encounter[0]].only.as_slice());
        }
        if !self.outcomes.contains_key(encounter) {
            let outcomes = self.react(encounter)?.into_iter().map(|(_, it)| it).collect();
            if self.outcomes.len() >= MAX_REMEMBERED {
                self.outcomes.clear();
            }
            self.outcomes.insert(encounter.clone(), outcomes);
        }
        Ok(&self.outcomes[encounter])
    }

    /// Every encounter in a mixture, with the number of ways to pick its members.
    pub(crate) fn encounters(
        &mut self,
        counts: impl Iterator<Item = (SpeciesId, u64)>,
    ) -> Result<Vec<(Encounter, f64)>, Limit> {
        let mut present = Vec::new();
        for (species, count) in counts.chain([(SOLVENT, 1)]) {
            let offers = self.offers_of(species)?;
            self.closed.budget.spend(1 + offers.len() as u64)?;
            present.extend(offers.map(|offer| (self.offers[offer].role, offer, count)));
        }
        present.sort_unstable();
        let playing = |role| {
            &present[present.partition_point(|it| it.0 < role)
                ..present.partition_point(|it| it.0 <= role)]
        };
        let mut encounters = Vec::new();
        for leaders in present.chunk_by(|a, b| a.0 == b.0) {
            let Some(partners) = &self.roles[leaders[0].0].partners else { continue };
            let pools: SmallVec<[_; 2]> =
                [leaders].into_iter().chain(partners.iter().map(|&role| playing(role))).collect();
            let tuples = pools.iter().fold(1u64, |n, pool| n.saturating_mul(pool.len() as u64));
            self.closed.budget.spend(tuples.saturating_mul(Budget::VISIT))?;
            for tuple in 0..tuples {
                let (mut encounter, mut ways, mut digits) = (Encounter::new(), 1.0, tuple as usize);
                for pool in &pools {
                    let (_, offer, count) = pool[digits % pool.len()];
                    digits /= pool.len();
                    ways *= count.saturating_sub(self.taken(&encounter, offer)) as f64;
                    encounter.push(offer);
                }
                if ways > 0.0 {
                    encounters.push((encounter, ways));
                }
            }
        }
        Ok(encounters)
    }

    /// How many of an offer's species an encounter has taken already.
    pub(crate) fn taken(&self, encounter: &[usize], offer: usize) -> u64 {
        self.reactants(encounter).filter(|&id| id == self.offers[offer].species).count() as u64
    }
}

impl Species {
    pub(crate) fn of(entry: &Entry) -> Species {
        Species::Term(Placed { context: entry.context.clone(), body: entry.body.clone() })
    }
}
