//! Averaging over a walk, in time that does not grow with the bag.

use rustc_hash::FxHashMap;

use super::counted::Meters;
use super::report::{Occupancy, Report, Run, Traffic};
use super::walk::{Change, Jump, Walk};
use super::{Options, Watch};
use crate::search::{Limit, Mixture, Reactor, State};

/// Whole states are tabulated until they have this many entries between them.
const MAX_TABULATED: usize = 50_000;

pub(super) struct Tally<'o> {
    options: &'o Options,
    /// The watches, then the parts of the target.
    meters: Meters,
    watches: Vec<Integral>,
    species: Vec<Integral>,
    /// By rule: forward, then backward.
    traffic: Vec<[u64; 2]>,
    states: Option<Dwelling>,
    is_first_run: bool,
}

/// The integral of a count over time.
#[derive(Clone, Copy, Default)]
struct Integral {
    area: f64,
    since: f64,
    first_seen: Option<f64>,
    was_seen: bool,
}

#[derive(Default)]
struct Dwelling {
    current: Mixture,
    times: FxHashMap<Mixture, f64>,
    entries: usize,
}

impl<'o> Tally<'o> {
    pub(super) fn new(options: &'o Options, rules: usize) -> Tally<'o> {
        let target = options.target.iter().flatten().map(|(_, watch)| watch);
        let meters = Meters::new(options.watches.iter().chain(target));
        Tally {
            options,
            watches: vec![Integral::default(); meters.counts.len()],
            meters,
            species: Vec::new(),
            traffic: vec![[0; 2]; rules],
            states: Some(Dwelling::default()),
            is_first_run: true,
        }
    }

    pub(super) fn begin(&mut self, reactor: &Reactor, start: &Mixture) {
        for (species, new) in start.counts() {
            self.record(reactor, 0.0, Change { species, old: 0, new });
        }
        if let Some(states) = &mut self.states {
            states.current = start.clone();
        }
    }

    pub(super) fn is_at_target(&self) -> bool {
        let counts = &self.meters.counts[self.options.watches.len()..];
        let met = |target: &Vec<(u64, Watch)>| target.iter().zip(counts).all(|(it, &n)| n >= it.0);
        self.options.target.as_ref().is_some_and(met)
    }

    pub(super) fn take(&mut self, walk: &mut Walk, jump: &Jump) -> Result<(), Limit> {
        let (waited, rested) = (jump.time - walk.time, walk.mediators == 0);
        walk.take(jump, |reactor, change| self.record(reactor, jump.time, change))?;
        let outcome = &jump.outcome;
        if outcome.progress != 0 {
            self.traffic[outcome.rule][usize::from(outcome.progress < 0)] += 1;
        }
        if rested {
            self.dwell(waited);
        }
        if let Some(states) = &mut self.states {
            states.current.react(walk.reactor.reactants(&jump.step.encounter), &outcome.products);
        }
        Ok(())
    }

    /// Ends a run at this time.
    pub(super) fn end(&mut self, walk: &Walk, time: f64) {
        for (species, old) in walk.present() {
            self.record(&walk.reactor, time, Change { species, old, new: 0 });
        }
        if walk.mediators == 0 {
            self.dwell(time - walk.time);
        }
        self.is_first_run = false;
    }

    pub(super) fn report(
        self,
        reactor: &Reactor,
        start: &Mixture,
        runs: Vec<Run>,
        end: State,
    ) -> Report {
        let time: f64 = runs.iter().map(|run| run.time).sum();
        if time == 0.0 {
            // An average over no time is the start itself.
            let mut instant = Tally::new(self.options, 0);
            instant.begin(reactor, start);
            for (species, old) in start.counts() {
                instant.record(reactor, 1.0, Change { species, old, new: 0 });
            }
            instant.dwell(1.0);
            return instant.averages(reactor, 1.0, runs, end);
        }
        self.averages(reactor, time, runs, end)
    }

    fn averages(self, reactor: &Reactor, time: f64, runs: Vec<Run>, end: State) -> Report {
        let occupancy = |watch, it: &Integral| Occupancy {
            watch,
            mean: it.area / time,
            first_seen: it.first_seen,
        };
        let seen = self.species.iter().enumerate().filter(|(_, it)| it.was_seen);
        let mut terms: Vec<_> = seen
            .filter_map(|(id, it)| Some(occupancy(Watch::exactly(reactor.term(id)?), it)))
            .collect();
        terms.sort_by(|a, b| b.mean.total_cmp(&a.mean));
        let watches = self.options.watches.iter().cloned().zip(&self.watches);
        let fired = self.traffic.iter().zip(&reactor.rules.rules).filter(|(it, _)| **it != [0; 2]);
        let rules = fired.map(|(&[forward, backward], rule)| Traffic {
            rule: rule.definition,
            forward,
            backward,
        });
        let states = self.states.map(|states| {
            let mut times: Vec<_> = states.times.into_iter().collect();
            times.sort_by(|a, b| b.1.total_cmp(&a.1).then_with(|| a.0.counts().cmp(b.0.counts())));
            let resting: f64 = times.iter().map(|it| it.1).sum();
            times.iter().map(|(it, time)| (reactor.state(it.counts()), time / resting)).collect()
        });
        let watches = watches.map(|(watch, it)| occupancy(watch, it)).collect();
        Report { runs, end, rules: rules.collect(), watches, terms, states }
    }

    fn record(&mut self, reactor: &Reactor, time: f64, change: Change) {
        if self.species.len() <= change.species {
            self.species.resize(change.species + 1, Integral::default());
        }
        let is_first_run = self.is_first_run;
        self.species[change.species].advance(time, change.old, is_first_run);
        self.meters.update(reactor, &change, |watch, old, _| {
            self.watches[watch].advance(time, old, is_first_run)
        });
    }

    fn dwell(&mut self, time: f64) {
        let Some(states) = &mut self.states else { return };
        if let Some(spent) = states.times.get_mut(&states.current) {
            *spent += time;
            return;
        }
        states.times.insert(states.current.clone(), time);
        states.entries += states.current.counts().count();
        if states.entries > MAX_TABULATED {
            self.states = None;
        }
    }
}

impl Integral {
    /// Notes that the count changes at `time`, having been `count` since it last did.
    fn advance(&mut self, time: f64, count: u64, is_first_run: bool) {
        self.area += count as f64 * (time - self.since);
        self.since = time;
        if is_first_run && !self.was_seen {
            self.first_seen = Some(time);
        }
        self.was_seen = true;
    }
}
