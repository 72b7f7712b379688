//! Holds our evaluator to the rule tables, in both directions, one case at a time.

use aleph_eval::Options;
use aleph_semantics::search::{Limits, Search, Unwritten};
use aleph_semantics::{Firings, Tables};
use aleph_syntax::{Query, Term};

use super::directed::{Directed, Stop};
use super::{Answer, Fault, Oracle, answer_of};
use crate::refine::Refiner;
use crate::refine::RunVerdict::{self, Holds, Stalled};

pub(crate) struct CrossCheck<'a> {
    oracle: &'a Oracle,
    tables: &'a Tables<'a>,
    refiner: Refiner<'a>,
    directed: Directed<'a>,
    search: Search<'a>,
    max_steps: u64,
    limits: Limits,
}

/// What became of one case.
pub(crate) struct Trial {
    pub(crate) answer: Answer,
    pub(crate) steps: u64,
    pub(crate) firings: Firings,
    /// Whether the tables accepted every step of the run.
    pub(crate) is_derived: bool,
    /// Whether the directed interpreter followed the run to its end.
    pub(crate) is_followed: bool,
    /// Whether a search of the tables was complete.
    pub(crate) is_searched: bool,
    /// A bug of ours, by name, with what shows it.
    pub(crate) disagreement: Option<(String, String)>,
    /// A fault of the program, with what shows it.
    pub(crate) fault: Option<(Fault, String)>,
}

type Checks<T = ()> = Result<T, (String, String)>;

impl<'a> CrossCheck<'a> {
    pub(crate) fn new(
        oracle: &'a Oracle,
        tables: &'a Tables<'a>,
        max_steps: u64,
        max_work: u64,
    ) -> CrossCheck<'a> {
        CrossCheck {
            oracle,
            tables,
            refiner: Refiner::new(&oracle.evaluator, Options::default().steps(max_steps)),
            directed: Directed::new(oracle.checked()),
            search: Search::new(tables),
            max_steps,
            limits: Limits::default().work(max_work),
        }
    }

    pub(crate) fn try_case(&self, query: &Query) -> Trial {
        let verified = self.refiner.verify(query);
        let mut trial = Trial {
            answer: answer_of(&verified.run),
            steps: verified.run.steps,
            firings: verified.firings,
            is_derived: matches!(verified.verdict, Holds | Stalled(_) | RunVerdict::Fault(_)),
            is_followed: false,
            is_searched: false,
            disagreement: None,
            fault: None,
        };
        trial.disagreement = match verified.verdict {
            RunVerdict::Disagreement(it) => Some((it.name().to_owned(), it.to_string())),
            verdict => self.check(query, &verdict, &mut trial).err(),
        };
        trial
    }

    /// Puts the derivation of a short run through both checkers of steps. Gives nothing if the run
    /// is long, has no derivation, or is past the reference's limits.
    pub(crate) fn by_reference(&self, query: &Query, trial: &Trial) -> Option<Result<(), String>> {
        const SHORT: u64 = 100;
        if !matches!(trial.answer, Answer::Halted(_)) || trial.firings.steps() > SHORT {
            return None;
        }
        let derivation = self.refiner.derivation(query).ok()?;
        match (self.tables.check(&derivation), self.tables.check_by_reference(&derivation)) {
            (_, Err(refusal)) if refusal.unmet.is_limit() => None,
            (Ok(_), Ok(_)) => Some(Ok(())),
            (Err(refusal), _) => Some(Err(format!("the fast checker refuses it: {refusal}"))),
            (_, Err(refusal)) => Some(Err(format!("the reference refuses it: {refusal}"))),
        }
    }

    /// The first fault that a directed run from here comes across, there or back.
    pub(crate) fn fault(&self, start: &Term) -> Option<Fault> {
        let mut run = self.directed.start(self.max_steps.saturating_mul(50), true);
        if let Ok(end) = run.query(start) {
            _ = run.settled(end);
        }
        run.faults?.first().copied()
    }

    /// Whether the run stalls in a rule whose other calls might have been made first.
    pub(crate) fn stalls_among_calls(&self, start: &Term) -> bool {
        let mut run = self.directed.start(self.max_steps, false);
        run.query(start) == Err(Stop::Stall) && run.is_among_calls
    }

    /// The halting terms connected to this one, grouped where only nested computations differ.
    pub(crate) fn ends(&self, start: &Term) -> Option<Vec<Vec<Term>>> {
        self.search.halting_terms(start, self.limits).ok()
    }

    fn check(&self, query: &Query, verdict: &RunVerdict, trial: &mut Trial) -> Checks {
        let start = &query.start;
        let fuel = self.fuel(&trial.answer);
        let directed = self.directed.start(fuel, false).query(start);
        agree("the run", &trial.answer, &directed)?;
        trial.is_followed = directed != Err(Stop::Undecided);
        let end = match &trial.answer {
            Answer::Halted(end) => Some(end.clone()),
            Answer::Stalled(_) => None,
            Answer::OverLimit | Answer::Unsupported => return Ok(()),
        };
        if let (Some(_), RunVerdict::Fault(why)) = (&end, verdict)
            && self.refiner.refine(query).is_err()
        {
            trial.is_derived = false;
            let what = format!("the evaluator {}, but that is no derivation: {why}", trial.answer);
            trial.fault = Some(self.blame(start, "underived", what)?);
            return Ok(());
        }
        let Some(first) = self.directed.start(fuel, false).first_term(start) else { return Ok(()) };
        if let Some(end) = end.as_ref().filter(|_| !matches!(verdict, Holds)) {
            let options = Options::default().steps(self.max_steps).settled(true);
            let back = answer_of(&self.oracle.evaluator.run(end, &options));
            let directed = self.directed.start(self.fuel(&back), false).settled(end.clone());
            agree("the way back", &back, &directed)?;
            if directed != Ok(first.clone()) && directed != Err(Stop::Undecided) {
                let what = format!("run back, its result {back}");
                trial.fault = Some(self.blame(start, "round-trip", what)?);
            }
        }
        self.search(start, &first, end.as_ref(), trial)
    }

    /// The evaluator may count steps a little differently, so only a wide margin tells.
    fn fuel(&self, answer: &Answer) -> u64 {
        match answer {
            Answer::OverLimit => self.max_steps / 8,
            _ => self.max_steps.saturating_mul(2),
        }
    }

    /// The tables must connect the start to the evaluator's result, and to no other halting term.
    fn search(&self, start: &Term, first: &Term, end: Option<&Term>, trial: &mut Trial) -> Checks {
        let mut found = self.search.explore_term(start, self.limits);
        trial.is_searched = found.limit().is_none();
        let mut known = Vec::new();
        for term in [first].into_iter().chain(end) {
            match found.find_term(term) {
                Some(state) => known.push(state),
                None if trial.is_searched => {
                    let what = format!("a complete search does not reach {term}");
                    return Err(("search-misses".into(), what));
                }
                None => return Ok(()),
            }
        }
        let others =
            found.ends().into_iter().find(|alike| alike.iter().all(|s| !known.contains(s)));
        let Some(other) = others.filter(|_| trial.is_searched).map(|alike| alike[0]) else {
            return Ok(());
        };
        let shown = found.state(other).body().map_or(String::new(), Term::to_string);
        let derivation = match found.derivation(other) {
            // A second answer whose derivation is too long to write is no verdict either way.
            Err(Unwritten::Limit(_)) => {
                trial.is_searched = false;
                return Ok(());
            }
            written => written.map_err(|error| error.to_string()),
        };
        let checked =
            derivation.and_then(|d| self.tables.check(&d).map_err(|error| error.to_string()));
        checked.map_err(|why| {
            ("search-unsound".into(), format!("the way to {shown} is refused: {why}"))
        })?;
        let what = format!("the evaluator {}, and the tables also derive {shown}", trial.answer);
        trial.fault = Some(self.blame(start, "second-answer", what)?);
        Ok(())
    }

    /// A surprise is the program's fault only if the directed run has come across one.
    fn blame(&self, start: &Term, name: &str, what: String) -> Checks<(Fault, String)> {
        match self.fault(start) {
            Some(fault) => Ok((fault, what)),
            None => Err((name.to_owned(), what)),
        }
    }
}

fn agree(what: &str, answer: &Answer, directed: &Result<Term, Stop>) -> Checks {
    let expected = match (answer, directed) {
        (_, Err(Stop::Undecided))
        | (Answer::Unsupported, _)
        | (Answer::Stalled(_), Err(Stop::Stall)) => return Ok(()),
        (Answer::Halted(a), Ok(b)) if a == b => return Ok(()),
        (_, Ok(end)) => Answer::Halted(end.clone()),
        (_, Err(Stop::Stall)) => Answer::Stalled(String::new()),
    };
    let what = format!("on {what} the evaluator {answer}, but a directed run {expected}");
    Err(("direction".into(), what))
}
