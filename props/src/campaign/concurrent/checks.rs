//! Every check on one concurrent program and its bag.

use std::panic::{AssertUnwindSafe, catch_unwind};

use aleph_semantics::micro::{self, Expander};
use aleph_semantics::search::{Exploration, Limits, Search, Unwritten};
use aleph_semantics::simulate::{Ending, Options, Report, Simulation};
use aleph_semantics::{Action, Derivation, Entry, Files, Step, Tables, Way};
use aleph_syntax::Program;

use super::scene::bag_text;
use super::{PREFIX, Tally};
use crate::diff::{Sighting, count, panic_message};

const MAX_STATES: usize = 300;
const MAX_WORK: u64 = 400_000;

/// The bounds of the unreduced search.
const MAX_LOAD: usize = 4;
const REFERENCE_WORK: usize = 12_000;

/// The most steps in a derivation that goes through the reference and the microscopic rules.
const SHORT: usize = 150;

/// The steps of the walk that is written as a derivation.
const SHORT_WALK: u64 = 9;

/// A walk is measured against the equilibrium at each of these lengths, until it comes near.
const LONG_WALKS: [u64; 4] = [500, 4_000, 24_000, 120_000];

/// How near, in total variation.
const TOLERANCE: f64 = 0.06;

/// How many other walks must lean the same way as one that stays far off.
const WITNESSES: u64 = 16;

/// Any check ends at its first disagreement.
type Checked<T = ()> = Result<T, Box<Sighting>>;

/// The first disagreement. It depends on nothing but the program and the bag.
pub(super) fn examine(program: &Program, bag: &[Entry], tally: &mut Tally) -> Option<Sighting> {
    let tables = &Tables::new(program).files(Files::Denied);
    let checked = catch_unwind(AssertUnwindSafe(|| Checks { tables, bag, tally }.all()));
    let panicked = |what| disagreement("panic", "Our own code panics.", what);
    checked.unwrap_or_else(|panic| panicked(panic_message(&*panic))).err().map(|seen| *seen)
}

pub(super) fn sighting(cause: &str, summary: &'static str, what: String) -> Sighting {
    let (cause, details) = (format!("{PREFIX}{cause}"), vec![what]);
    Sighting { cause, summary, ruling: None, details, query: None }
}

fn disagreement(cause: &str, summary: &'static str, what: String) -> Checked {
    Err(Box::new(sighting(cause, summary, what)))
}

struct Checks<'a> {
    tables: &'a Tables<'a>,
    bag: &'a [Entry],
    tally: &'a mut Tally,
}

impl Checks<'_> {
    fn all(&mut self) -> Checked {
        self.count("concurrent programs explored");
        let search = Search::new(self.tables);
        let mut found =
            search.explore(self.bag, Limits::default().states(MAX_STATES).work(MAX_WORK));
        self.derivations(&mut found)?;
        self.short_walk(&found)?;
        if found.limit().is_none() {
            self.nothing_is_missed(&found)?;
            self.leads_back(&search, &found)?;
            self.long_walk(&found)?;
        }
        Ok(())
    }

    /// `explore` lists no state that the tables do not reach.
    fn derivations(&mut self, found: &mut Exploration) -> Checked {
        let wrong = |what| disagreement("state", "`explore` describes a state wrongly.", what);
        let listed = found.count().min(20);
        for number in 0..listed {
            let state = found.state(number);
            if state.halts != state.terms.iter().all(|it| self.tables.halts(&it.body)) {
                return wrong(format!("it says that whether {state} halts is {}", state.halts));
            }
            let Some(derivation) = written(found.derivation(number))? else { continue };
            if found.find(&derivation.end) != Some(number) {
                return wrong(format!(
                    "the derivation of {state} ends in {}",
                    bag_text(&derivation.end)
                ));
            }
            if number + 1 == listed {
                self.by_every_checker(derivation)?;
            }
        }
        Ok(())
    }

    /// A complete exploration has every resting state that the reference reaches.
    fn nothing_is_missed(&mut self, found: &Exploration) -> Checked {
        // It refuses only a bag that is too large for the reference.
        let Ok(plain) = self.tables.search_by_reference(self.bag, MAX_LOAD, REFERENCE_WORK) else {
            return Ok(());
        };
        if let Some(missed) = plain.resting.iter().find(|bag| found.find(bag).is_none()) {
            let what = format!("the reference reaches {}", bag_text(missed));
            return disagreement(
                "missed",
                "`explore` misses a state, and says that it is complete.",
                what,
            );
        }
        self.count("explorations held to a search of the reference");
        if found.count() > 1 && plain.resting.len() == found.count() {
            self.count("searches of the reference that met all of several states");
        }
        Ok(())
    }

    /// `↔` is symmetric, so the last state has the same states about it as the first.
    fn leads_back(&mut self, search: &Search, found: &Exploration) -> Checked {
        let last = found.state(found.count() - 1);
        let back = search.explore(&last.terms, Limits::default().states(MAX_STATES).work(MAX_WORK));
        let has_more = back.states().any(|state| found.find(&state.terms).is_none());
        if has_more || back.limit().is_none() && back.count() != found.count() {
            let what =
                format!("it finds {} states, and {} from {last}", found.count(), back.count());
            return disagreement(
                "one-way",
                "`explore` finds other states from a state that it found.",
                what,
            );
        }
        Ok(())
    }

    /// A walk takes only steps of the tables, even where the states are too many to list.
    fn short_walk(&mut self, found: &Exploration) -> Checked {
        let walk = self.walk(0, SHORT_WALK);
        if walk.report().limit().is_some() {
            return Ok(());
        }
        self.stays_within(walk.report(), found)?;
        written(walk.derivation())?.map_or(Ok(()), |it| self.by_every_checker(it))
    }

    /// A long walk shares its time among the states as `explore` says.
    fn long_walk(&mut self, found: &Exploration) -> Checked {
        if found.count() == 1 || found.needs_rerun(found.count() - 1) {
            return Ok(());
        }
        let (mut favoured, mut steps) = (Vec::new(), 0);
        let in_all = |excess: &[f64], states: &[usize]| states.iter().map(|&it| excess[it]).sum();
        for length in LONG_WALKS {
            let Some(excess) = self.excess(0, length, found)? else { return Ok(()) };
            (favoured, steps) =
                ((0..excess.len()).filter(|&it| excess[it] > 0.0).collect(), length);
            if TOLERANCE >= in_all(&excess, &favoured) {
                self.count("walks held to the equilibrium of an exploration");
                return Ok(());
            }
        }
        // A walk that mixes slowly is far off by chance, but then others lean other ways.
        let mut least = 1.0;
        for seed in 1..=WITNESSES {
            let Some(excess) = self.excess(seed, steps, found)? else { return Ok(()) };
            least = f64::min(least, in_all(&excess, &favoured));
            if least < TOLERANCE / 2.0 {
                return Ok(());
            }
        }
        let states = Vec::from_iter(favoured.iter().map(|&it| found.state(it).to_string()));
        let what = format!(
            "each walk spends at least {least:.2} too much of its time in {}",
            states.join(" and ")
        );
        disagreement("equilibrium", "`simulate` does not settle where `explore` says.", what)
    }

    /// For each state, its share of a walk less its share at equilibrium. Nothing at a limit.
    fn excess(&self, seed: u64, steps: u64, found: &Exploration) -> Checked<Option<Vec<f64>>> {
        let walk = self.walk(seed, steps);
        let (None, Some(shares)) = (walk.report().limit(), &walk.report().states) else {
            return Ok(None);
        };
        self.stays_within(walk.report(), found)?;
        let mut excess = Vec::from_iter(found.equilibrium().iter().map(|share| -share));
        for (state, share) in shares {
            found.find(&state.terms).into_iter().for_each(|number| excess[number] += share);
        }
        Ok(Some(excess))
    }

    fn stays_within(&self, walk: &Report, found: &Exploration) -> Checked {
        let strays =
            |what| disagreement("stray", "`simulate` and `explore` reach different states.", what);
        if found.limit().is_some() {
            return Ok(());
        }
        if walk.runs[0].ending == Ending::Stuck && found.count() > 1 && !found.needs_rerun(1) {
            return strays(format!("the walk is stuck, and `explore` reaches {}", found.state(1)));
        }
        for (state, _) in walk.states.iter().flatten() {
            match found.find(&state.terms) {
                None => return strays(format!("only the walk reaches {state}")),
                Some(number) if found.needs_rerun(number) => {
                    return strays(format!(
                        "the walk reaches {state}, which is said to need a rerun"
                    ));
                }
                Some(_) => {}
            }
        }
        Ok(())
    }

    fn walk(&self, seed: u64, steps: u64) -> Simulation<'_> {
        Simulation::run(
            self.tables,
            self.bag,
            Options::new(seed).steps(steps).work(MAX_WORK).terms(2_000),
        )
    }

    /// The fast checker, the reference and the microscopic rules accept the same steps.
    fn by_every_checker(&mut self, mut derivation: Derivation) -> Checked {
        let refused =
            |what| disagreement("reference", "The checkers differ on a derivation.", what);
        // No search or walk has a use for (refl).
        derivation.steps.insert(derivation.steps.len() / 2, Step::new(Action::Refl, Way::Forward));
        let firings = match self.tables.check(&derivation) {
            Ok(firings) => firings,
            Err(refusal) => return refused(format!("the fast checker refuses it: {refusal}")),
        };
        self.tally.firings.add(&firings);
        if derivation.steps.len() > SHORT {
            return Ok(());
        }
        match self.tables.check_by_reference(&derivation) {
            Ok(theirs) if theirs == firings => {}
            Ok(_) => return refused("they count other uses of the rules".to_owned()),
            Err(refusal) if refusal.unmet.is_limit() => return Ok(()),
            Err(refusal) => return refused(format!("the reference refuses it: {refusal}")),
        }
        match expanded(self.tables, &derivation) {
            Ok(()) => {
                self.count("concurrent derivations checked by the reference and microscopically")
            }
            Err(failure) if failure.is_limit() => {}
            Err(failure) => {
                let summary = "The microscopic rules do not follow a derivation in the tables.";
                return disagreement("micro", summary, failure.to_string());
            }
        }
        Ok(())
    }

    fn count(&mut self, check: &str) {
        count(&mut self.tally.checks, check, 1);
    }
}

/// Nothing if the derivation is too long to write.
fn written(derivation: Result<Derivation, Unwritten>) -> Checked<Option<Derivation>> {
    match derivation {
        Ok(derivation) => Ok(Some(derivation)),
        Err(Unwritten::Limit(_)) => Ok(None),
        Err(why) => {
            let summary = "A search or a walk makes a move that the tables do not allow.";
            Err(Box::new(sighting("move", summary, why.to_string())))
        }
    }
}

/// Writes the microscopic steps, and checks them against the ends of the derivation.
fn expanded(tables: &Tables, coarse: &Derivation) -> Result<(), micro::Failure> {
    let mut expander = Expander::new(tables, &coarse.start, micro::Limits::default())?;
    coarse.steps.iter().try_for_each(|step| expander.step(step))?;
    let mut fine = expander.finish()?;
    fine.end.clone_from(&coarse.end);
    fine.check(tables, micro::Limits::default()).map(drop)
}
