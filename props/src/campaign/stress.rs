//! Runs a case again with the evaluator's thresholds shrunk, so that it collects, forks and
//! compiles as only a large run would. It must end alike, after the same steps and events.

use std::collections::BTreeMap;
use std::hash::BuildHasher;
use std::ops::ControlFlow;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;

use aleph_checker::plain_matching::bind;
use aleph_eval::{
    Call, Evaluator, Event, Halted, Limit, Options, Outcome, Reason, Run, Stall, Tuning,
};
use aleph_syntax::{Query, Term};
use rustc_hash::FxBuildHasher;

use super::Campaign;
use crate::diff::{Counts, count, panic_message};
use crate::generate::{Dice, result_pattern};

/// A failure has a cause, and what shows it.
type Checks = Result<(), (&'static str, String)>;

pub(super) struct Stress<'a> {
    dice: Dice,
    usual: &'a Evaluator,
    tuned: Evaluator,
    tuning: Tuning,
    options: Options,
    threads: usize,
    in_turns: bool,
    /// Whether rules may be tried. Such steps count towards the limit, and their number may vary.
    has_trials: bool,
    checks: &'a mut Counts,
}

impl<'a> Stress<'a> {
    pub(super) fn new(
        campaign: &Campaign,
        case: u64,
        usual: &'a Evaluator,
        checks: &'a mut Counts,
    ) -> Stress<'a> {
        // Programs are drawn from the low streams.
        let mut dice = Dice::new(campaign.batch.seed, !case);
        let share = dice.pick(&[25, 60, 90]);
        let tuning = Tuning::choose(|values| dice.chance(share).then(|| dice.below(values)));
        Stress {
            usual,
            tuned: Evaluator::tuned(usual.checked(), tuning),
            tuning,
            // The few runs that never end would take most of the time.
            options: Options::default().steps(campaign.max_steps / 4),
            threads: dice.between(1, 4),
            in_turns: dice.chance(90),
            has_trials: usual.checked().plans().any(|(_, rule, _)| rule.overlap_exclusive),
            dice,
            checks,
        }
    }

    pub(super) fn check(mut self, query: &Query) -> Checks {
        let checked = catch_unwind(AssertUnwindSafe(|| self.compare(query)));
        let checked = checked.unwrap_or_else(|panic| Err(("stress-panic", panic_message(&*panic))));
        let (threads, tuning) = (self.threads, self.tuning);
        checked.map_err(|(cause, what)| (cause, format!("{what}\nthreads: {threads}, {tuning}")))
    }

    fn compare(&mut self, query: &Query) -> Checks {
        let options = self.options.clone();
        let (usual, events) = trace(self.usual, query, &options, usize::MAX);
        let run = self.run(query, &options);
        self.agree("the run", &usual, &run)?;
        let (observed, heard) = trace(&self.tuned, query, &options, usize::MAX);
        self.agree("the observed run", &usual, &observed)?;
        count(self.checks, "runs repeated with shrunken thresholds", 1);
        // A run may pass its limit by the few steps that it has inlined.
        let is_cut = limit(&usual).is_some() || limit(&observed).is_some();
        let shared = events.iter().zip(&heard).take_while(|(a, b)| a == b).count();
        if events != heard && !(is_cut && shared == events.len().min(heard.len())) {
            return Err(("stress-trace", format!("its events differ after the first {shared}")));
        }
        self.explain(&run)?;
        if is_cut {
            return Ok(());
        }
        match (self.dice.below(5), usual.term()) {
            (0, Some(result)) => self.match_result(query, &result),
            (1, Some(result)) => {
                let (back, options) = (Query::new(result, None), options.settled(true));
                let run = self.run(&back, &options);
                self.agree("the way back", &self.usual.query(&back, &options), &run)
            }
            (2, _) => self.cut_short(query, &usual, &events),
            _ => Ok(()),
        }
    }

    fn run(&mut self, query: &Query, options: &Options) -> Run {
        let options = options.clone().threads(self.threads).in_turns(self.in_turns);
        let run = self.tuned.query(query, &options);
        // What real threads do varies, and a report must not.
        if self.in_turns {
            count(self.checks, "collections", run.upkeep.collections);
            count(self.checks, "forks joined", run.upkeep.joins);
            count(self.checks, "forks that guessed wrongly", run.upkeep.wrong_guesses);
        }
        run
    }

    fn agree(&self, what: &str, usual: &Run, tuned: &Run) -> Checks {
        let is_alike = match (&usual.outcome, &tuned.outcome) {
            (Outcome::Halted(a), Outcome::Halted(b)) => a.term() == b.term(),
            (Outcome::Stalled(a), Outcome::Stalled(b)) => stalls_alike(a, b),
            (Outcome::Stopped(_), _) | (_, Outcome::Stopped(_)) if self.has_trials => return Ok(()),
            (Outcome::Stopped(a), Outcome::Stopped(b)) => a.limit == b.limit,
            _ => false,
        };
        require(is_alike && usual.steps == tuned.steps, "stress-ending", || {
            format!("{what} {}, but usually it {}", self.ending(tuned), self.ending(usual))
        })
    }

    /// A limit either stops the run and is named, or changes nothing.
    fn cut_short(&mut self, query: &Query, usual: &Run, events: &[u64]) -> Checks {
        let options = self.options.clone();
        let (run, due, must_stop) = match self.dice.below(7) {
            0..2 if !self.has_trials => {
                let earlier = self.dice.below(usual.steps as usize + 1) as u64;
                let steps = self.dice.pick(&[usual.steps, usual.steps.saturating_sub(1), earlier]);
                let run = self.run(query, &options.steps(steps));
                if steps == usual.steps {
                    return self.agree("with just enough steps the run", usual, &run);
                }
                (run, Limit::Steps(steps), true)
            }
            2..4 => {
                let bytes = 1 << self.dice.between(7, 15);
                let run = self.run(query, &options.memory(bytes));
                if let Outcome::Halted(result) = &run.outcome {
                    let overflows = result.fits_as_text() && text(result).len() as u64 > 2 * bytes;
                    require(!overflows, "stress-limit", || {
                        format!("it prints over {bytes} bytes")
                    })?;
                }
                (run, Limit::Memory(bytes), false)
            }
            4..6 if !events.is_empty() => {
                let most = self.dice.between(1, events.len());
                let (run, heard) = trace(&self.tuned, query, &options, most);
                let what = || format!("an observer that breaks off at event {most} hears others");
                require(heard == events[..most], "stress-trace", what)?;
                (run, Limit::Interrupted, true)
            }
            _ => (
                self.run(query, &options.interrupt(Arc::new(true.into()))),
                Limit::Interrupted,
                false,
            ),
        };
        if limit(&run) == Some(due) {
            count(self.checks, "runs stopped by a drawn limit", 1);
            return self.explain(&run);
        }
        require(!must_stop, "stress-limit", || {
            format!("despite {due:?} it {}", self.ending(&run))
        })?;
        self.agree(&format!("within {due:?} the run"), usual, &run)
    }

    /// Asks for the result by a pattern, and holds the answer to plain matching.
    fn match_result(&mut self, query: &Query, result: &Term) -> Checks {
        let (pattern, mut values) = (result_pattern(&mut self.dice, result), BTreeMap::new());
        let fits = bind(&pattern, result, |var, it| values.entry(var).or_insert(it.clone()) == it);
        let options = self.options.clone();
        let run = self.run(&Query::new(query.start.clone(), Some(pattern.clone())), &options);
        let is_right = match &run.outcome {
            Outcome::Halted(halted) => {
                let lines = values.iter().map(|(var, value)| format!("\n  {var} -> {value}"));
                let printed = || result.show().body().to_string() + &String::from_iter(lines);
                fits && halted.bindings() == Vec::from_iter(values.clone())
                    && (result.size() > 100 || text(halted) == printed())
            }
            Outcome::Stalled(stall) => {
                !fits && matches!(stall.reason, Reason::QueryMismatch { .. })
            }
            Outcome::Stopped(_) => self.has_trials,
        };
        count(
            self.checks,
            if fits { "result patterns matched" } else { "result patterns missed" },
            1,
        );
        require(is_right, "result-pattern", || {
            format!("asked for {}, the run {}", pattern.show().brief(), self.ending(&run))
        })?;
        self.explain(&run)
    }

    /// Each way to fail has an explanation, under its own code.
    fn explain(&self, run: &Run) -> Checks {
        let program = self.usual.program();
        let (explanation, code) = match &run.outcome {
            Outcome::Halted(_) => return Ok(()),
            Outcome::Stalled(stall) => (stall.diagnostic(program), stall.reason.name()),
            Outcome::Stopped(stopped) => (stopped.diagnostic(program), "limit"),
        };
        require(explanation.code == code, "explanation", || explanation.message)
    }

    fn ending(&self, run: &Run) -> String {
        let ending = match &run.outcome {
            Outcome::Halted(halted) => format!("halts in {}", halted.term().show().brief()),
            Outcome::Stalled(stall) => {
                let explanation = stall.diagnostic(self.usual.program());
                format!("has {} {:?}", explanation.message, explanation.notes)
            }
            Outcome::Stopped(stopped) => format!("stops at {:?}", stopped.limit),
        };
        format!("{ending} after {} steps", run.steps)
    }
}

fn require(holds: bool, cause: &'static str, what: impl FnOnce() -> String) -> Checks {
    if holds { Ok(()) } else { Err((cause, what())) }
}

fn limit(run: &Run) -> Option<Limit> {
    if let Outcome::Stopped(stopped) = &run.outcome { Some(stopped.limit) } else { None }
}

fn text(result: &Halted) -> String {
    format!("{result:#}")
}

/// Runs a query up to its `most`th event, and gives a hash of each.
fn trace(evaluator: &Evaluator, query: &Query, options: &Options, most: usize) -> (Run, Vec<u64>) {
    let mut events = Vec::new();
    let run = evaluator.observe(query, options, &mut |event: Event<'_>| {
        let (kind, hasher) = (std::mem::discriminant(&event), FxBuildHasher);
        let contents = match event {
            Event::Enter { site, term } | Event::Exit { site, term } => {
                hasher.hash_one((site.host, site.is_nested(), site.path(), term.term()))
            }
            Event::Fire { rule, direction, term, bindings } => {
                hasher.hash_one((rule, direction, term.term(), bindings.to_vec()))
            }
            Event::Consume { step, sub_rule, term, bindings } => {
                hasher.hash_one((step, sub_rule, term.term(), bindings.to_vec()))
            }
            Event::Fired { rule, direction, term } => {
                hasher.hash_one((rule, direction, term.term()))
            }
            _ => 0,
        };
        events.push(hasher.hash_one((kind, contents)));
        if events.len() < most { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
    });
    (run, events)
}

/// Where a large term is abridged depends on how it was held, so such terms are not compared.
fn stalls_alike(a: &Stall, b: &Stall) -> bool {
    let is_abridged =
        |term: &Term| term.parts().any(|it| it.as_atom().is_some_and(|it| it.name() == "…"));
    let alike = |a: &Term, b: &Term| a == b || is_abridged(a) || is_abridged(b);
    let place = |call: &Call| (call.rule, call.direction, call.host, call.depth);
    let (ours, theirs) = (&a.chain.calls, &b.chain.calls);
    (&a.reason, a.chain.depth) == (&b.reason, b.chain.depth)
        && alike(&a.term, &b.term)
        && ours.iter().map(place).eq(theirs.iter().map(place))
        && ours.iter().zip(theirs).all(|(a, b)| alike(&a.term, &b.term))
}
