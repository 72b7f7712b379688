//! Refinement: each run of the evaluator is a derivation in the rule tables.
//!
//! The evaluator tells only which rule it chose, and where. The tables do the matching again and
//! check every step, and the two must reach the same term.
//!
//! ```
//! use aleph_eval::{Evaluator, Options};
//! use aleph_props::refine::{Refiner, RunVerdict};
//! use aleph_syntax::{Loader, Query};
//!
//! let text = "Z `Double` Z;  (S n) `Double` (S (S m)): n `Double` m.";
//! let checked = aleph_checker::check(Loader::new().load_text("double.al", text)?)?;
//! let evaluator = Evaluator::new(&checked);
//! let refiner = Refiner::new(&evaluator, Options::default());
//!
//! let verified = refiner.verify(&Query::parse("> 3 `Double` m")?);
//! assert!(matches!(verified.verdict, RunVerdict::Holds));
//! assert_eq!(verified.firings.applications(), 4);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod building;
mod ending;
mod facts;
mod finding;
mod follow;
mod sides;

use std::ops::ControlFlow;

use aleph_eval::{Evaluator, Event, Limit, Options, Outcome, Run, Stall, Stopped};
use aleph_semantics::{Builder, Derivation, Entry, Files, Firings, Sink, Tables};
use aleph_syntax::{Query, Term};

use facts::Facts;
pub use finding::Finding;
use finding::Objection;
use follow::Follower;

const OBSERVER_MATTERS: &str = "the run ends in another way when it is observed";

// Its earlier name.
pub use RunVerdict as Verdict;

/// Checks runs of one evaluator against the tables. Keep one for each program.
pub struct Refiner<'a> {
    evaluator: &'a Evaluator,
    options: Options,
    tables: Tables<'a>,
    facts: Facts<'a>,
}

/// What [`Refiner::verify`] found.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Verified {
    /// The answer.
    pub verdict: RunVerdict,
    /// The run with no observer.
    pub run: Run,
    /// The rules that the run's derivation uses, as far as it went.
    pub firings: Firings,
}

/// How the check of a query ends.
#[derive(Clone, Debug)]
pub enum RunVerdict {
    /// The run is a derivation, and its result runs back to its start.
    Holds,
    /// The run stalls, and the tables agree that it cannot go on.
    Stalled(Stall),
    /// A run reached a limit, so nothing is decided.
    Stopped(Stopped),
    /// The derivation is past a limit of the tables, so nothing is decided.
    TooLarge(Finding),
    /// The program breaks a rule of the calculus that the static checks do not see.
    Fault(Finding),
    /// The evaluator did what the tables do not allow, or left undone what they call for.
    Disagreement(Finding),
}

impl RunVerdict {
    /// A stable name: `holds`, `stalled`, `undecided`, `fault` or `disagreement`.
    pub fn name(&self) -> &'static str {
        match self {
            RunVerdict::Holds => "holds",
            RunVerdict::Stalled(_) => "stalled",
            RunVerdict::Stopped(_) | RunVerdict::TooLarge(_) => "undecided",
            RunVerdict::Fault(_) => "fault",
            RunVerdict::Disagreement(_) => "disagreement",
        }
    }
}

/// A run that the tables have followed to its end.
struct Followed {
    result: Term,
    /// A fault that did not stand in the derivation's way.
    fault: Option<Finding>,
    ran_nested: bool,
}

impl<'a> Refiner<'a> {
    /// The tables may read the same files as the runs.
    pub fn new(evaluator: &'a Evaluator, options: Options) -> Refiner<'a> {
        let tables = Tables::new(evaluator.program()).files(readable_files(&options));
        let facts = Facts::new(tables.program(), evaluator.checked());
        Refiner { evaluator, options, tables, facts }
    }

    /// Checks against other tables, such as those of the program before a bug was planted in it.
    pub fn against(self, tables: Tables<'a>) -> Refiner<'a> {
        Refiner { facts: Facts::new(tables.program(), self.evaluator.checked()), tables, ..self }
    }

    /// The tables that runs are checked against.
    pub fn tables(&self) -> &Tables<'a> {
        &self.tables
    }

    /// Runs a query, checks the run step by step, and runs its result back.
    pub fn verify(&self, query: &Query) -> Verified {
        let (run, mut firings) = (self.evaluator.query(query, &self.options), Firings::default());
        let followed = self.follow(query, &run, None, &mut firings);
        let verdict = followed.and_then(|followed| self.round_trip(&query.start, followed));
        Verified { verdict: verdict.err().unwrap_or(RunVerdict::Holds), run, firings }
    }

    /// Checks the run alone, with no round trip, and gives the final body.
    pub fn refine(&self, query: &Query) -> Result<Term, RunVerdict> {
        let run = self.evaluator.query(query, &self.options);
        Ok(self.follow(query, &run, None, &mut Firings::default())?.result)
    }

    /// Hands on the steps of a run's derivation as they are accepted, and gives the final body. The
    /// derivation starts from [`Entry::alone`]. Memory follows the run's depth, not its length.
    pub fn derive(&self, query: &Query, sink: Sink) -> Result<Term, RunVerdict> {
        let run = self.evaluator.query(query, &self.options);
        Ok(self.follow(query, &run, Some(sink), &mut Firings::default())?.result)
    }

    /// A run's whole derivation.
    pub fn derivation(&self, query: &Query) -> Result<Derivation, RunVerdict> {
        let mut steps = Vec::new();
        let end = self.derive(query, &mut |step| {
            steps.push(step.clone());
            ControlFlow::Continue(())
        })?;
        let [start, end] = [query.start.clone(), end].map(|body| vec![Entry::alone(body)]);
        Ok(Derivation { start, steps, end })
    }

    /// Runs the query again with the tables watching, and compares that with the `plain` run.
    fn follow(
        &self,
        query: &Query,
        plain: &Run,
        sink: Option<Sink>,
        firings: &mut Firings,
    ) -> Result<Followed, RunVerdict> {
        match &plain.outcome {
            Outcome::Stopped(stopped) => return Err(RunVerdict::Stopped(stopped.clone())),
            Outcome::Halted(result) if !result.fits_as_term() => {
                let objection = finding::out_of_memory("to hold the result in the rule tables");
                return Err(objection.into_verdict(None));
            }
            _ => {}
        }
        let start = [Entry::alone(query.start.clone())];
        let builder = match sink {
            Some(sink) => Builder::streaming(&self.tables, &start, sink),
            None => Builder::checking(&self.tables, &start),
        };
        let builder = builder.map_err(|refusal| Objection::from(refusal).into_verdict(None))?;
        let mut follower = Follower::new(self, builder, query);
        let mut objection = None;
        let observed =
            self.evaluator.observe(query, &followable(&self.options), &mut |event: Event<'_>| {
                let Err(found) = follower.follow(event) else { return ControlFlow::Continue(()) };
                objection = Some(found);
                ControlFlow::Break(())
            });
        firings.clone_from(follower.builder.checker().firings());
        let same_length = observed.steps == plain.steps;
        let objection = match (objection, observed.outcome, &plain.outcome) {
            (None, Outcome::Stopped(stopped), _) if matches!(stopped.limit, Limit::Memory(_)) => {
                finding::out_of_memory("to hold the run's terms in the rule tables")
            }
            (None | Some(Objection::Abandoned), Outcome::Stopped(stopped), _) => {
                return Err(RunVerdict::Stopped(stopped));
            }
            (Some(objection), _, Outcome::Stalled(stall))
                if follower.foresees(&objection, stall, plain.steps) =>
            {
                return Err(follower.stalled(stall.clone()));
            }
            (Some(objection), ..) => objection,
            (_, Outcome::Halted(seen), Outcome::Halted(unseen)) if same_length => {
                match follower.confirm_result([&seen, unseen], plain.steps) {
                    Ok(followed) => return Ok(followed),
                    Err(objection) => objection,
                }
            }
            (_, Outcome::Stalled(seen), Outcome::Stalled(unseen))
                if same_length && seen == *unseen =>
            {
                match follower.judge_stall(seen) {
                    Ok(verdict) => return Err(verdict),
                    Err(objection) => objection,
                }
            }
            _ => finding::disagreement("observer-matters", OBSERVER_MATTERS),
        };
        Err(follower.verdict(objection))
    }

    fn round_trip(&self, start: &Term, there: Followed) -> Result<(), RunVerdict> {
        let query = Query::new(there.result.clone(), None);
        let run = self.evaluator.query(&query, &self.options);
        let returned = match &run.outcome {
            Outcome::Halted(result) if result.fits_as_term() => Some(result.term()),
            _ => None,
        };
        let mut fault = there.fault;
        // A pattern that consumes a nested run is the one that creates it on the way back.
        if there.ran_nested || returned.as_ref() != Some(start) {
            match self.follow(&query, &run, None, &mut Firings::default()) {
                Ok(back) => fault = fault.or(back.fault),
                Err(RunVerdict::Fault(found)) => fault = fault.or(Some(found)),
                Err(RunVerdict::Stalled(_)) => {}
                Err(RunVerdict::Stopped(_) | RunVerdict::TooLarge(_)) if fault.is_some() => {}
                Err(verdict) => return Err(verdict),
            }
        }
        if returned.as_ref() != Some(start) {
            fault = fault.or_else(|| Some(finding::no_round_trip(start, &there.result, &run)));
        }
        fault.map_or(Ok(()), |fault| Err(RunVerdict::Fault(fault)))
    }
}

/// The options for a run that the tables follow. Their copy of its terms is about eight times as
/// large, and must fit in the limit. A small limit is left alone, since code takes most of it.
fn followable(options: &Options) -> Options {
    const SMALL: u64 = 16 << 20;
    let limit = options.memory_limit();
    options.clone().memory((limit / 8).max(limit.min(SMALL)))
}

/// The files that runs with these options may read, as the tables name them.
pub(crate) fn readable_files(options: &Options) -> Files {
    match options.readable() {
        aleph_eval::Files::Below(folder) => Files::Below(folder.clone()),
        aleph_eval::Files::Anywhere => Files::Anywhere,
        _ => Files::Denied,
    }
}
