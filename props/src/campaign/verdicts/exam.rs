//! One program under cross-examination, and the witnesses that all verdicts share.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::time::Duration;

use aleph_checker::{Checked, StaticChecker};
use aleph_eval::{Evaluator, Options, Outcome, Run};
use aleph_semantics::search::{Exploration, Limits, Search};
use aleph_semantics::{Files, Tables};
use aleph_syntax::{Loader, Program, Query, Term};
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::{Campaign, Verdict};
use crate::diff::{Counts, Sighting, count, panic_message};
use crate::generate::{Inputs, Sample};
use crate::prove::{Solver, SolverError};
use crate::soundness;

/// How many inputs are drawn from a program's types, and how many from its patterns.
const DRAWN_INPUTS: usize = 12;
/// The time for one query to Z3.
const TIME_LIMIT: Duration = Duration::from_secs(2);

/// How many of the possible questions are put.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Effort {
    /// A few, drawn by the program's number.
    Drawn(u64),
    /// All that concern the sample's queries, so that a finding recurs while it is shrunk.
    Whole,
}

pub(super) struct Exam<'a> {
    pub(super) campaign: &'a Campaign,
    pub(super) sample: &'a Sample,
    pub(super) tables: &'a Tables<'a>,
    search: &'a Search<'a>,
    verdict: Verdict,
    effort: Effort,
    random: ChaCha8Rng,
    checks: &'a mut Counts,
}

/// What shows that a verdict is wrong.
pub(super) struct Wrong {
    /// A word that tells it from the verdict's other findings.
    cause: &'static str,
    details: Vec<String>,
    query: Option<Query>,
}

pub(super) type Checks = Result<(), Wrong>;

pub(super) fn examine(
    campaign: &Campaign,
    verdict: Verdict,
    sample: &Sample,
    effort: Effort,
    checks: &mut Counts,
) -> Option<Sighting> {
    let program = Arc::new(sample.load().ok()?);
    let tables = &Tables::new(&program).files(Files::Denied);
    let ask = || {
        let mut random = ChaCha8Rng::seed_from_u64(campaign.batch.seed);
        if let Effort::Drawn(index) = effort {
            random.set_stream(index);
        }
        let search = &Search::new(tables);
        let mut exam = Exam { campaign, sample, tables, search, verdict, effort, random, checks };
        exam.ask(check(program.clone()).map(|it| Evaluator::new(&it)).as_ref())
    };
    let panicked = |panic: Box<_>| Err(Wrong::new("panic", panic_message(&*panic)));
    let Wrong { cause, details, query } =
        catch_unwind(AssertUnwindSafe(ask)).unwrap_or_else(panicked).err()?;
    Some(Sighting {
        cause: format!("wrong-{}-{cause}", verdict.name()),
        summary: "A verdict does not stand up to cross-examination.",
        ruling: None,
        details,
        query: query.map(|query| (0, query)),
    })
}

impl<'a> Exam<'a> {
    /// There is no evaluator if the program fails a static check other than that for ambiguity.
    fn ask(&mut self, evaluator: Option<&Evaluator>) -> Checks {
        match (self.verdict, evaluator) {
            (Verdict::Overlaps, _) => self.overlaps(),
            (Verdict::Equiv, _) => self.equiv(evaluator),
            (Verdict::Explore, _) => self.complete(evaluator),
            (_, None) => Ok(()),
            (Verdict::Check, Some(it)) => self.no_ambiguity(it),
            (Verdict::Prove, Some(it)) => self.prove(it),
            (Verdict::Reversible, Some(it)) => self.reversible(it),
            (Verdict::Laws, Some(it)) => self.laws(it),
            (Verdict::Total, Some(it)) => self.total(it),
            (Verdict::Types, Some(it)) => self.missing_cases(it),
            (Verdict::Annotations, Some(it)) => self.annotations(it),
            (Verdict::Verify, Some(it)) => self.passed(it),
        }
    }

    pub(super) fn program(&self) -> &'a Program {
        self.tables.program()
    }

    /// The program with these lines at its end, if it is still accepted.
    pub(super) fn extended(&self, lines: &str) -> Option<Checked> {
        let loader = Loader::new().implicit_dup(self.sample.implicit_dup());
        check(loader.load_text("generated.al", &(self.sample.source() + lines)).ok()?)
    }

    pub(super) fn count(&mut self, what: &str) {
        self.count_many(what, 1);
    }

    pub(super) fn count_many(&mut self, what: &str, number: u64) {
        count(self.checks, &format!("{}: {what}", self.verdict.name()), number);
    }

    /// This many at random, or all of them if that is the effort.
    pub(super) fn some<T>(&mut self, number: usize, mut all: Vec<T>) -> Vec<T> {
        while self.effort != Effort::Whole && all.len() > number {
            all.swap_remove(self.random.random_range(0..all.len() as u32) as usize);
        }
        all
    }

    /// A new one for each program, so that no answer depends on what the thread has asked before.
    pub(super) fn solver(&mut self) -> Option<Solver> {
        let found = Solver::find().ok().map(|solver| solver.time_limit(TIME_LIMIT));
        self.count_many("programs not asked, for want of Z3", found.is_none().into());
        found
    }

    /// The sample's queries, and bodies that are drawn from the program's patterns and types.
    pub(super) fn inputs(&mut self, evaluator: Option<&Evaluator>) -> Vec<Term> {
        let mut inputs = Vec::from_iter(self.sample.queries().iter().map(|it| it.start.clone()));
        if let Effort::Drawn(index) = self.effort {
            let seed = self.campaign.batch.seed;
            let fitted = Inputs::of(self.program()).draw(seed, index, DRAWN_INPUTS, |_| true);
            inputs.extend(fitted.into_iter().map(|query| query.start));
            let mut typed =
                evaluator.map_or(Vec::new(), |it| soundness::inputs(it.checked(), seed));
            typed.retain(is_global);
            inputs.extend(self.some(DRAWN_INPUTS, typed));
        }
        inputs.sort();
        inputs.dedup();
        inputs
    }

    pub(super) fn options(&self) -> Options {
        Options::default().steps(self.campaign.max_steps)
    }

    pub(super) fn run(&self, evaluator: &Evaluator, start: &Term) -> Run {
        evaluator.run(start, &self.options())
    }

    pub(super) fn explore(&self, start: &Term) -> Exploration<'a> {
        self.search.explore_term(start, Limits::default().work(self.campaign.max_work))
    }

    /// Searches from an input that is `said` to have no second answer.
    pub(super) fn one_answer(&mut self, evaluator: &Evaluator, start: &Term, said: &str) -> Checks {
        let found = self.explore(start);
        let terms =
            |end: Vec<usize>| end.into_iter().filter_map(|it| found.state(it).body().cloned());
        // A search that was cut short may not have joined the states of a nested computation.
        let is_apart = |body: &Term| found.limit().is_none() || holds_values(evaluator, body);
        let ends =
            Vec::from_iter(found.ends().into_iter().filter_map(|it| terms(it).find(is_apart)));
        if let [a, b, c, ..] = &ends[..] {
            let [a, b, c] = [a, b, c].map(quoted);
            let what = format!("{said}, but the tables connect {a}, {b} and {c}, which all halt");
            return Err(Wrong::new("second-answer", what).from(start));
        }
        self.count_many("inputs searched for a second answer", found.limit().is_none().into());
        Ok(())
    }
}

impl Wrong {
    pub(super) fn new(cause: &'static str, what: String) -> Wrong {
        Wrong { cause, details: vec![what], query: None }
    }

    /// With the body that shows it.
    pub(super) fn from(self, start: &Term) -> Wrong {
        self.on(Query::new(start.clone(), None))
    }

    pub(super) fn on(self, query: Query) -> Wrong {
        Wrong { query: Some(query), ..self }
    }

    /// With the law, without its dashes, or the annotation that the program needs to show it.
    pub(super) fn given(mut self, lines: &str) -> Wrong {
        self.details.extend(lines.lines().map(String::from));
        self
    }
}

impl From<SolverError> for Wrong {
    fn from(error: SolverError) -> Wrong {
        Wrong::new("solver", error.to_string())
    }
}

fn check(program: impl Into<Arc<Program>>) -> Option<Checked> {
    StaticChecker::new().allow_ambiguity(true).warnings(false).check(program).ok()
}

/// Whether each composite in it is halting, and matches no rule.
pub(super) fn is_value(evaluator: &Evaluator, term: &Term) -> bool {
    let rest = || evaluator.run(term, &Options::default().steps(0)).outcome;
    term.items().is_none() || matches!(rest(), Outcome::Halted(_))
}

pub(super) fn holds_values(evaluator: &Evaluator, body: &Term) -> bool {
    body.items().is_some_and(|items| items.iter().all(|item| is_value(evaluator, item)))
}

/// Whether it has no local atom, so that it can be written outside a rule.
pub(super) fn is_global(term: &Term) -> bool {
    term.parts().filter_map(Term::as_atom).all(|atom| atom.scope() == 0)
}

pub(super) fn quoted(body: &Term) -> String {
    format!("`{}`", body.show().body().brief())
}
