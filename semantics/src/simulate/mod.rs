//! Brownian walks: seeded, in continuous time, and with detailed balance.
//!
//! Every way to match one side of a rule to distinct terms in the bag fires at rate 1. Where its
//! mediator could end in several other ways, they share that rate equally.
//!
//! ```
//! use aleph_semantics::simulate::{Options, Simulation, Watch};
//! use aleph_semantics::{Entry, Tables};
//! use aleph_syntax::{Loader, Term};
//!
//! let program = Loader::new().load_text("coin.al", "`Coin` Heads; `Coin` Tails;")?;
//! let tables = Tables::new(&program);
//! let start = [Entry::alone(Term::parse_body("Coin ()")?)];
//! let options = Options::new(7).steps(10_000).watch(Watch::parse("() Heads Coin")?);
//!
//! let simulation = Simulation::run(&tables, &start, options);
//! assert!((simulation.report().watches[0].mean - 1.0 / 3.0).abs() < 0.03);
//! # Ok::<(), aleph_syntax::Rejection>(())
//! ```

mod counted;
mod counts;
mod pool;
mod report;
mod tally;
mod walk;

use aleph_syntax::setters;

pub use self::counted::Watch;
pub use self::counts::Counts;
pub use self::report::{Ending, FirstPassage, Occupancy, Report, Run, Traffic};
use self::tally::Tally;
use self::walk::Walk;
use crate::search::{Limit, Limits, Mixture, Rules, Unwritten, expand};
use crate::{Derivation, Entry, Tables};

/// One or more finished walks. The first can be gone over again, as its seed determines it.
pub struct Simulation<'t> {
    rules: Rules<'t>,
    start: Vec<Entry>,
    options: Options,
    report: Report,
}

/// How long to walk, and what to measure.
#[derive(Clone, Debug)]
pub struct Options {
    seed: u64,
    steps: u64,
    time: f64,
    runs: u64,
    watches: Vec<Watch>,
    target: Option<Vec<(u64, Watch)>>,
    work: u64,
    terms: usize,
    memory: u64,
}

impl Options {
    /// The most steps in a run, unless [`Options::steps`] says otherwise.
    pub const STEPS: u64 = 100_000;
    /// The most distinct terms, unless [`Options::terms`] says otherwise.
    pub const TERMS: usize = 1_000_000;
    /// The most bytes, unless [`Options::memory`] says otherwise.
    pub const MEMORY: u64 = 1 << 30;

    /// One run from this seed.
    pub fn new(seed: u64) -> Options {
        Options {
            seed,
            steps: Options::STEPS,
            time: f64::INFINITY,
            runs: 1,
            watches: Vec::new(),
            target: None,
            work: Limits::default().work,
            terms: Options::TERMS,
            memory: Options::MEMORY,
        }
    }

    setters! {
        /// Ends a run after this many steps.
        steps: u64,
        /// Limits the work of finding one step. See [`Limits::work`].
        work: u64,
        /// Limits the distinct terms that are remembered, those of sub-computations included.
        terms: usize,
        /// Limits the bytes that those terms and their matches take, by an estimate made at each step.
        memory: u64,
    }

    /// Ends a run at this time.
    pub fn time(self, time: f64) -> Options {
        Options { time: time.max(0.0), ..self }
    }

    /// Ends a run once the bag has at least so many terms that match each pattern.
    pub fn until(self, target: Vec<(u64, Watch)>) -> Options {
        Options { target: Some(target), ..self }
    }

    /// Walks from the start this many times, and at least once.
    pub fn runs(self, runs: u64) -> Options {
        Options { runs: runs.max(1), ..self }
    }

    /// Counts the terms that match a pattern.
    pub fn watch(mut self, watch: Watch) -> Options {
        self.watches.push(watch);
        self
    }
}

impl<'t> Simulation<'t> {
    /// Walks from a bag.
    pub fn run(tables: &'t Tables<'t>, start: &[Entry], options: Options) -> Simulation<'t> {
        Simulation::run_with_progress(tables, start, options, &mut |_| {})
    }

    /// The same, and now and then tells `progress` how many steps have been taken.
    pub fn run_with_progress(
        tables: &'t Tables<'t>,
        start: &[Entry],
        options: Options,
        progress: &mut dyn FnMut(u64),
    ) -> Simulation<'t> {
        let rules = Rules::new(tables);
        let report = measure(&rules, start, &options, progress);
        Simulation { rules, start: start.to_vec(), options, report }
    }

    /// What was measured.
    pub fn report(&self) -> &Report {
        &self.report
    }

    /// The first run as a derivation, every step of it checked. A derivation ends at rest, so if
    /// the run ends with live mediators, it then retraces its steps to the last resting state.
    pub fn derivation(&self) -> Result<Derivation, Unwritten> {
        let (mut walk, mut moves) = (self.first_run()?, Vec::new());
        for _ in 0..self.report.runs[0].steps {
            let Some(jump) = walk.draw()? else { break };
            walk.take(&jump, |_, _| {})?;
            moves.push(jump.step);
            expand::check_length(moves.len(), self.options.work)?;
        }
        expand::derivation(&mut walk.reactor, &self.start, &moves)
    }

    /// The first run at its start.
    fn first_run(&self) -> Result<Walk<'_>, Limit> {
        let mut walk = Walk::new(&self.rules, &self.options);
        let start = walk.reactor.dissolve(&self.start)?;
        walk.restart(&start, 0)?;
        Ok(walk)
    }
}

fn measure(
    rules: &Rules,
    start: &[Entry],
    options: &Options,
    progress: &mut dyn FnMut(u64),
) -> Report {
    let (mut walk, mut tally) = (Walk::new(rules, options), Tally::new(options, rules.rules.len()));
    let dissolved = walk.reactor.dissolve(start);
    let (mut runs, mut end, mut steps) = (Vec::new(), None, 0u64);
    let mut stepped = || {
        steps += 1;
        if steps % 16_384 == 0 {
            progress(steps);
        }
    };
    for number in 0..options.runs {
        let started = dissolved.as_ref().map_err(|&limit| limit).and_then(|start| {
            walk.restart(start, number)?;
            tally.begin(&walk.reactor, start);
            Ok(())
        });
        if let Err(limit) = started {
            runs.push(Run { steps: 0, time: 0.0, ending: Ending::Limit(limit) });
            break;
        }
        let run = run(&mut walk, &mut tally, options, &mut stepped);
        tally.end(&walk, run.time);
        end.get_or_insert_with(|| walk.state());
        runs.push(run);
        if matches!(run.ending, Ending::Limit(_)) {
            break;
        }
    }
    let start: Mixture = dissolved.unwrap_or_default();
    let end = end.unwrap_or_else(|| walk.reactor.state(start.counts()));
    tally.report(&walk.reactor, &start, runs, end)
}

fn run(walk: &mut Walk, tally: &mut Tally, options: &Options, stepped: &mut dyn FnMut()) -> Run {
    let mut steps = 0;
    let ending = loop {
        if tally.is_at_target() {
            break Ending::Target;
        }
        if steps == options.steps {
            break Ending::Steps;
        }
        match walk.draw() {
            Ok(None) => break Ending::Stuck,
            Ok(Some(jump)) if jump.time > options.time => break Ending::Time,
            Ok(Some(jump)) => match tally.take(walk, &jump) {
                Ok(()) => steps += 1,
                Err(limit) => break Ending::Limit(limit),
            },
            Err(limit) => break Ending::Limit(limit),
        }
        stepped();
    };
    let lasts = matches!(ending, Ending::Time | Ending::Stuck) && options.time.is_finite();
    Run { steps, time: if lasts { options.time } else { walk.time }, ending }
}
