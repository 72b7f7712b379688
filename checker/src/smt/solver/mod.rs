//! The two routes to Z3: its program, and its library behind the `z3-crate` feature.

mod child;
#[cfg(feature = "z3-crate")]
mod linked;
mod reply;

use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};
use std::{env, io};

use rustc_hash::FxHashSet;

use super::script::{MAX_DEPTH, Model, Script};
use child::Child;

/// Z3, with its time limits.
pub struct Solver {
    route: Route,
    version: String,
    time_limit: Duration,
    deadline: Option<Instant>,
    queries: usize,
    /// Many questions differ only in the names of their atoms, and so have the same text.
    refuted: FxHashSet<String>,
    kept: Option<Vec<Transcript>>,
}

enum Route {
    Program(PathBuf, Option<Child>),
    #[cfg(feature = "z3-crate")]
    Linked,
}

/// A question that was put to the solver.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Transcript {
    /// A file name, such as `0007-triangle.smt2`.
    pub name: String,
    /// Standard SMT-LIB, which runs by itself. Its `:status` is the answer that it got.
    pub text: String,
}

/// Why the solver could not be used.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum SolverError {
    /// This program could not be started.
    #[error(
        "cannot start the solver `{0}`: {1}. Install Z3 with `pip install z3-solver`, \
         `apt install z3` or `brew install z3`, or set ALEPH_Z3 to the path of its program"
    )]
    Missing(PathBuf, io::Error),
    /// It refused a script, or its answer made no sense.
    #[error("the solver failed: {0}")]
    Broken(String),
}

pub(super) enum Answer {
    Sat(Model),
    Unsat,
    /// With the limit that was reached.
    Unknown(String),
}

/// An answer whose values are still text.
enum Reply {
    Sat(String),
    Unsat,
    OutOfTime,
    /// With the reason that it gave, if any.
    GaveUp(String),
    /// With how the process ended.
    Died(String),
}

impl Solver {
    /// The time that one query may take, unless [`Solver::time_limit`] says otherwise.
    pub const DEFAULT_TIME_LIMIT: Duration = Duration::from_secs(10);

    /// The program that `ALEPH_Z3` names. Failing that, the linked library if the `z3-crate`
    /// feature is on, and `z3` on the `PATH` if it is not.
    pub fn find() -> Result<Solver, SolverError> {
        match env::var_os("ALEPH_Z3").filter(|path| !path.is_empty()) {
            Some(path) => Solver::program(path),
            #[cfg(feature = "z3-crate")]
            None => Ok(Solver::linked()),
            #[cfg(not(feature = "z3-crate"))]
            None => Solver::program("z3"),
        }
    }

    /// Starts this `z3` program as a child process, which ends when the solver is dropped.
    pub fn program(path: impl AsRef<Path>) -> Result<Solver, SolverError> {
        let mut child = Child::start(path.as_ref())?;
        let version = child.version(path.as_ref())?;
        Ok(Solver::new(Route::Program(path.as_ref().into(), Some(child)), version))
    }

    /// Runs the same scripts in this process, through the `z3` crate.
    #[cfg(feature = "z3-crate")]
    pub fn linked() -> Solver {
        Solver::new(Route::Linked, linked::version())
    }

    fn new(route: Route, version: String) -> Solver {
        let (time_limit, refuted) = (Solver::DEFAULT_TIME_LIMIT, FxHashSet::default());
        Solver { route, version, time_limit, deadline: None, queries: 0, refuted, kept: None }
    }

    /// Sets the time that each query may take.
    pub fn time_limit(self, time_limit: Duration) -> Solver {
        Solver { time_limit, ..self }
    }

    /// Sets the time that all queries may take, from now. Later ones are undecided.
    pub fn total_time_limit(self, limit: Duration) -> Solver {
        Solver { deadline: Instant::now().checked_add(limit), ..self }
    }

    /// Keeps every script, for [`Solver::transcripts`].
    pub fn keep_transcripts(self) -> Solver {
        Solver { kept: Some(Vec::new()), ..self }
    }

    /// The scripts so far, if they are kept.
    pub fn transcripts(&self) -> &[Transcript] {
        self.kept.as_deref().unwrap_or_default()
    }

    /// Z3's version, such as `4.8.12`.
    pub fn version(&self) -> &str {
        &self.version
    }

    /// How many queries it has been given.
    pub fn queries(&self) -> usize {
        self.queries
    }

    /// Whether the script, with one more assertion, has a model.
    pub(super) fn ask(&mut self, script: &Script, goal: &str) -> Result<Answer, SolverError> {
        let Some(problem) = script.problem(goal) else {
            return Ok(Answer::Unknown(format!("a term is nested more than {MAX_DEPTH} deep")));
        };
        if self.kept.is_none() && self.refuted.contains(&problem) {
            return Ok(Answer::Unsat);
        }
        let left = self.deadline.map(|end| end.saturating_duration_since(Instant::now()));
        if left == Some(Duration::ZERO) {
            return Ok(Answer::Unknown("the time for all queries was used up".into()));
        }
        let limit = left.map_or(self.time_limit, |left| left.min(self.time_limit));
        let started = Instant::now();
        let reply = self.run(&problem, script, limit)?;
        self.queries += 1;
        if let Some(kept) = &mut self.kept {
            let (status, values) = match reply {
                Reply::Sat(_) => ("sat", script.get_values()),
                Reply::Unsat => ("unsat", String::new()),
                _ => ("unknown", String::new()),
            };
            let (name, preface) =
                (format!("{:04}-{}.smt2", self.queries, script.topic), script.preface());
            let text =
                format!("{preface}(set-info :status {status})\n{problem}(check-sat)\n{values}");
            kept.push(Transcript { name, text });
        }
        Ok(match reply {
            Reply::Sat(values) => Answer::Sat(reply::model(&values, script).ok_or_else(|| {
                SolverError::Broken(format!("its model cannot be read: {}", excerpt(&values)))
            })?),
            Reply::Unsat => {
                self.refuted.insert(problem);
                Answer::Unsat
            }
            Reply::OutOfTime => Answer::Unknown(format!("Z3 found no answer in {limit:.1?}")),
            Reply::GaveUp(reason) => Answer::Unknown(gave_up(&reason, started.elapsed(), limit)),
            Reply::Died(how) => Answer::Unknown(format!("Z3 ended without an answer: {how}")),
        })
    }

    fn run(
        &mut self,
        problem: &str,
        script: &Script,
        limit: Duration,
    ) -> Result<Reply, SolverError> {
        // To Z3, a limit of 0 or of 2^32 - 1 is no limit.
        let millis = limit.as_millis().clamp(1, u128::from(u32::MAX - 1)) as u32;
        match &mut self.route {
            Route::Program(path, running) => {
                let mut child = running.take().map_or_else(|| Child::start(path), Ok)?;
                let reply = child.solve(problem, &script.get_values(), millis)?;
                *running = child.is_in_step().then_some(child);
                Ok(reply)
            }
            #[cfg(feature = "z3-crate")]
            Route::Linked => linked::solve(problem, script, millis),
        }
    }
}

/// Our own time limit is blamed only if it was reached.
fn gave_up(reason: &str, taken: Duration, limit: Duration) -> String {
    let is_timeout = reason.contains("timeout") || reason.contains("canceled");
    if reason.contains("memory") || reason.contains("memout") {
        format!("Z3 ran out of memory: it said `{}`", excerpt(reason))
    } else if is_timeout && taken >= limit.mul_f32(0.9) {
        format!("Z3 found no answer in {limit:.1?}")
    } else if reason.is_empty() {
        "Z3 answered `unknown`, and gave no reason".into()
    } else {
        format!("Z3 gave up, and said `{}`", excerpt(reason))
    }
}

fn excerpt(text: &str) -> String {
    text.trim().chars().take(200).flat_map(char::escape_debug).collect()
}
