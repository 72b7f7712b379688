//! The Markov chain: Gillespie's direct method, with rejection in place of listing every encounter.

use std::ops::Range;

use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::Options;
use super::pool::Pool;
use crate::search::{
    Encounter, Limit, Mixture, Move, Outcome, Reactor, Rules, SOLVENT, SpeciesId, State,
};

pub(super) struct Walk<'r> {
    pub(super) reactor: Reactor<'r>,
    pub(super) time: f64,
    /// By species.
    stocks: Vec<Stock>,
    /// How many mediators are live at the top level.
    pub(super) mediators: u64,
    /// By role.
    pools: Vec<Pool>,
    /// By offer: its role, and its position in that pool. Kept small, as every step reads several.
    seats: Vec<(u32, u32)>,
    random: ChaCha8Rng,
    options: &'r Options,
}

/// The next step, not yet taken.
pub(super) struct Jump {
    pub(super) time: f64,
    pub(super) step: Move,
    pub(super) outcome: Outcome,
}

impl Jump {
    fn new(time: f64, encounter: Encounter, outcome: Outcome) -> Jump {
        Jump { time, step: Move { encounter, products: outcome.products.clone() }, outcome }
    }
}

/// All that a step needs to know of a species, in one place.
#[derive(Clone, Default)]
struct Stock {
    count: u64,
    offers: Range<usize>,
    /// Whether its offers have their places in the pools.
    is_listed: bool,
    is_live: bool,
}

/// A species' count before and after.
pub(super) struct Change {
    pub(super) species: SpeciesId,
    pub(super) old: u64,
    pub(super) new: u64,
}

impl<'r> Walk<'r> {
    pub(super) fn new(rules: &'r Rules<'r>, options: &'r Options) -> Walk<'r> {
        let reactor = Reactor::new(rules, options.work);
        let random = ChaCha8Rng::seed_from_u64(options.seed);
        let (stocks, pools, seats) = Default::default();
        Walk { reactor, time: 0.0, stocks, mediators: 0, pools, seats, random, options }
    }

    /// Goes back to time 0 with this bag, on a stream of random numbers of the run's own.
    pub(super) fn restart(&mut self, start: &Mixture, run: u64) -> Result<(), Limit> {
        self.random.set_stream(run);
        self.random.set_word_pos(0);
        self.time = 0.0;
        for (species, _) in self.present().collect::<Vec<_>>() {
            self.set(species, 0);
        }
        for (species, count) in start.counts().chain([(SOLVENT, 1)]) {
            self.reactor.closed.budget.refill();
            self.list(species)?;
            self.check_memory()?;
            self.set(species, count);
        }
        Ok(())
    }

    fn check_memory(&self) -> Result<(), Limit> {
        let fits = self.reactor.footprint() <= self.options.memory;
        if fits { Ok(()) } else { Err(Limit::Memory(self.options.memory)) }
    }

    pub(super) fn present(&self) -> impl Iterator<Item = (SpeciesId, u64)> {
        let counts = self.stocks.iter().map(|stock| stock.count).enumerate();
        counts.filter(|&(id, count)| id != SOLVENT && count > 0)
    }

    pub(super) fn state(&self) -> State {
        self.reactor.state(self.present())
    }

    /// Draws the next step, unless the bag has none.
    pub(super) fn draw(&mut self) -> Result<Option<Jump>, Limit> {
        self.reactor.closed.budget.refill();
        let rate: f64 = (0..self.pools.len()).map(|role| self.rate_of(role)).sum();
        let (mut time, mut rejected, mut encounters) = (self.time, 0, 0u64);
        if rate == 0.0 {
            return Ok(None);
        }
        loop {
            time += self.wait(rate);
            if let Some(encounter) = self.pick(rate) {
                let outcomes = self.reactor.outcomes(&encounter)?;
                let at = below(&mut self.random, outcomes.len().max(1) as u128) as usize;
                if let Some(outcome) = outcomes.get(at).filter(|outcome| outcome.changes).cloned() {
                    return Ok(Some(Jump::new(time, encounter, outcome)));
                }
            }
            // The chain has no memory, so it may change its method once listing looks cheaper.
            if rejected == 0 {
                encounters = (0..self.pools.len())
                    .map(|role| self.encounters_of(role))
                    .fold(0, u64::saturating_add);
            }
            rejected += 1;
            self.reactor.closed.budget.spend(1)?;
            if rejected > encounters.saturating_add(32) {
                return self.draw_from_list(time);
            }
        }
    }

    /// Takes a step, and reports each count as it changes. If a limit stops it, nothing has changed.
    pub(super) fn take(
        &mut self,
        jump: &Jump,
        mut changed: impl FnMut(&Reactor, Change),
    ) -> Result<(), Limit> {
        let products = &jump.outcome.products;
        for &species in products {
            self.list(species)?;
        }
        if self.reactor.remembered() > self.options.terms {
            return Err(Limit::Terms(self.options.terms));
        }
        self.check_memory()?;
        self.time = jump.time;
        let reactants: smallvec::SmallVec<[_; 2]> =
            self.reactor.reactants(&jump.step.encounter).collect();
        let changes =
            reactants.iter().map(|&id| (id, -1)).chain(products.iter().map(|&id| (id, 1)));
        for (species, change) in changes {
            let old = self.stocks[species].count;
            let new = old.wrapping_add_signed(change);
            self.set(species, new);
            changed(&self.reactor, Change { species, old, new });
        }
        Ok(())
    }

    fn draw_from_list(&mut self, since: f64) -> Result<Option<Jump>, Limit> {
        let (mut jumps, mut rate) = (Vec::new(), 0.0);
        let present: Vec<_> = self.present().collect();
        for (encounter, ways) in self.reactor.encounters(present.into_iter())? {
            let outcomes = self.reactor.outcomes(&encounter)?;
            for outcome in outcomes.iter().filter(|outcome| outcome.changes) {
                rate += ways / outcomes.len() as f64;
                jumps.push((rate, encounter.clone(), outcome.clone()));
            }
        }
        let (time, point) = (since + self.wait(rate), self.random.random::<f64>() * rate);
        jumps.truncate(1 + jumps.partition_point(|jump| jump.0 <= point));
        Ok(jumps.pop().map(|(_, encounter, outcome)| Jump::new(time, encounter, outcome)))
    }

    /// Picks a member for each role by count, and fails where that picks one individual twice.
    fn pick(&mut self, rate: f64) -> Option<Encounter> {
        let mut point = self.random.random::<f64>() * rate;
        let mut leader = None;
        for (role, share) in (0..self.pools.len()).map(|role| (role, self.rate_of(role))) {
            if share > 0.0 {
                leader = Some(role);
                point -= share;
                if point < 0.0 {
                    break;
                }
            }
        }
        let (leader, mut encounter) = (leader?, Encounter::new());
        for seat in 0..=self.reactor.roles[leader].partners.as_ref()?.len() {
            let role = self.roles_led_by(leader).nth(seat)?;
            let point = below(&mut self.random, self.pools[role].total);
            let offer = self.pools[role].at(point);
            let taken = self.reactor.taken(&encounter, offer);
            let count = self.stocks[self.reactor.offers[offer].species].count;
            if taken > 0 && below(&mut self.random, count.into()) < taken.into() {
                return None;
            }
            encounter.push(offer);
        }
        Some(encounter)
    }

    /// The roles of the encounters that this one leads, itself first.
    fn roles_led_by(&self, leader: usize) -> impl Iterator<Item = usize> {
        let partners = self.reactor.roles[leader].partners.iter().flatten();
        [leader].into_iter().chain(partners.copied())
    }

    fn rate_of(&self, role: usize) -> f64 {
        if self.pools[role].total == 0 || self.reactor.roles[role].partners.is_none() {
            return 0.0;
        }
        // Converting 64 bits is much the faster.
        let size = |total: u128| u64::try_from(total).map_or_else(|_| total as f64, |n| n as f64);
        self.roles_led_by(role).map(|role| size(self.pools[role].total)).product()
    }

    fn encounters_of(&self, role: usize) -> u64 {
        let sizes = self.roles_led_by(role).map(|role| self.pools[role].present);
        sizes.fold(1, u64::saturating_mul)
    }

    fn wait(&mut self, rate: f64) -> f64 {
        -(1.0 - self.random.random::<f64>()).ln() / rate
    }

    /// Gives a species' offers their places in the pools.
    fn list(&mut self, species: SpeciesId) -> Result<(), Limit> {
        if self.stocks.get(species).is_some_and(|stock| stock.is_listed) {
            return Ok(());
        }
        // Paying for the size keeps every term small enough to print.
        self.reactor.closed.budget.spend(self.reactor.species[species].size)?;
        let offers = self.reactor.offers_of(species)?;
        let is_live = self.reactor.live(species).is_some();
        self.stocks.resize(self.reactor.species.len(), Stock::default());
        self.stocks[species] = Stock { count: 0, offers, is_listed: true, is_live };
        self.pools.resize_with(self.reactor.roles.len(), Pool::default);
        for offer in self.seats.len()..self.reactor.offers.len() {
            let role = self.reactor.offers[offer].role;
            self.seats.push((role as u32, self.pools[role].push(offer) as u32));
        }
        Ok(())
    }

    fn set(&mut self, species: SpeciesId, new: u64) {
        let stock = &mut self.stocks[species];
        let old = std::mem::replace(&mut stock.count, new);
        for &(role, position) in &self.seats[stock.offers.clone()] {
            self.pools[role as usize].reweigh(position as usize, old, new);
        }
        if stock.is_live {
            self.mediators = self.mediators + new - old;
        }
    }
}

fn below(random: &mut ChaCha8Rng, bound: u128) -> u128 {
    match u64::try_from(bound) {
        Ok(1) => 0,
        Ok(bound) => random.random_range(0..bound).into(),
        Err(_) => random.random_range(0..bound),
    }
}
