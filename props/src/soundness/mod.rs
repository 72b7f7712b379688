//! Tests the promise of the isotypes under a configuration of the type system.
//!
//! The promise is that a value from one side of an isotype stalls in a missing case of that side,
//! halts inside the isotype, or never ends. The evaluator is the judge.
//!
//! ```
//! use aleph_props::soundness::Soundness;
//!
//! let mut options = aleph_typing::Options::default();
//! assert!(Soundness::new(options.clone(), 1).programs(5).run().counterexample.is_none());
//!
//! options.set("end", "off")?;
//! let broken = Soundness::new(options, 1).run().counterexample.unwrap();
//! assert!(broken.fault.contains("outside"));
//! # Ok::<(), aleph_typing::OptionError>(())
//! ```

mod promise;

use std::num::NonZero;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use aleph_checker::{Checked, StaticChecker};
use aleph_syntax::{Term, setters};
use aleph_typing::Options;
use serde::Serialize;

pub use promise::{Counterexample, Counts};
pub(crate) use promise::{inputs, test, values};

use crate::batch::Batch;
use crate::generate::{Generator, Sample};

/// How many programs are shared out among the threads at a time.
const ROUND: u64 = 4096;
/// The most smaller programs to try in shrinking.
const MAX_SHRINKS: usize = 20_000;

/// The settings of a test.
#[derive(Clone)]
pub struct Soundness {
    options: Options,
    batch: Batch,
    programs: u64,
    generator: Generator,
    progress: Arc<dyn Fn() + Send + Sync>,
}

/// What a test found. With no counterexample, it means something only if [`Counts::halted`] or
/// [`Counts::stalled`] is above zero.
#[derive(Clone, Debug, Default, Serialize)]
#[non_exhaustive]
pub struct SoundnessReport {
    /// What was tried, up to the counterexample.
    pub counts: Counts,
    /// The first break of the promise.
    pub counterexample: Option<Counterexample>,
}

impl Soundness {
    /// The default number of programs.
    pub const PROGRAMS: u64 = 2000;

    /// With a version of `aleph`, the options and the seed determine the report.
    pub fn new(options: Options, seed: u64) -> Soundness {
        let (batch, programs) = (Batch::new(seed), Soundness::PROGRAMS);
        let (generator, progress) = (Generator::new(), Arc::new(|| {}));
        Soundness { options, batch, programs, generator, progress }
    }

    setters! {
        /// Sets the number of programs to generate.
        programs: u64,
        /// Sets where the programs come from.
        generator: Generator,
    }

    /// Sets the number of threads. `None` uses all cores.
    pub fn jobs(self, jobs: Option<NonZero<usize>>) -> Soundness {
        Soundness { batch: Batch { jobs, ..self.batch }, ..self }
    }

    /// Sets a flag that ends the test early once it is raised. The report then counts fewer programs.
    pub fn interrupt(self, interrupt: Arc<AtomicBool>) -> Soundness {
        Soundness { batch: Batch { interrupt, ..self.batch }, ..self }
    }

    /// Sets what to call, from any thread, after each program.
    pub fn progress(self, progress: impl Fn() + Send + Sync + 'static) -> Soundness {
        Soundness { progress: Arc::new(progress), ..self }
    }

    /// Tests generated programs until one breaks the promise, and shrinks that one.
    pub fn run(&self) -> SoundnessReport {
        let mut counts = Counts::default();
        let rounds = (0..self.programs).step_by(ROUND as usize);
        for first in rounds.take_while(|_| !self.batch.is_interrupted()) {
            let try_one = |number| {
                let report = self.try_sample(&self.sample(first + number));
                (self.progress)();
                (first + number, report)
            };
            let is_broken = |(_, report): &(_, SoundnessReport)| report.counterexample.is_some();
            for tried in self.batch.map_until(ROUND.min(self.programs - first), try_one, is_broken)
            {
                counts.add(&tried.1.counts);
                if is_broken(&tried) {
                    return SoundnessReport { counts, counterexample: self.shrink(tried.0) };
                }
            }
        }
        SoundnessReport { counts, counterexample: None }
    }

    /// Tests one program as it is.
    pub fn run_on(&self, checked: &Checked) -> SoundnessReport {
        // A configuration that has lost track of what a relation takes would never try that.
        self.try_program(checked, &promise::inputs(checked, self.batch.seed))
    }

    fn sample(&self, number: u64) -> Sample {
        self.generator.sample(self.batch.seed, number)
    }

    fn try_program(&self, checked: &Checked, inputs: &[Term]) -> SoundnessReport {
        let mut counts = Counts { programs: 1, ..Counts::default() };
        let typing = aleph_typing::infer(checked, &self.options);
        let counterexample =
            promise::test(checked, &typing, inputs, self.batch.seed, &mut counts).err();
        SoundnessReport { counts, counterexample: counterexample.map(|found| *found) }
    }

    fn try_sample(&self, sample: &Sample) -> SoundnessReport {
        let checker = StaticChecker::new().allow_ambiguity(true).warnings(false);
        let Some(checked) = sample.load().ok().and_then(|program| checker.check(program).ok())
        else {
            let counts = Counts { programs: 1, rejected: 1, ..Counts::default() };
            return SoundnessReport { counts, counterexample: None };
        };
        let inputs: Vec<_> = sample.queries().iter().map(|query| query.start.clone()).collect();
        self.try_program(&checked, &inputs)
    }

    fn shrink(&self, number: u64) -> Option<Counterexample> {
        let mut tries = 0..MAX_SHRINKS;
        let small = self.sample(number).minimise_until(&mut |smaller| {
            let goes_on = tries.next().is_some() && !self.batch.is_interrupted();
            goes_on.then(|| self.try_sample(smaller).counterexample.is_some())
        });
        let program = Some(small.with_queries(Vec::new()).to_string());
        self.try_sample(&small).counterexample.map(|found| Counterexample { program, ..found })
    }
}
