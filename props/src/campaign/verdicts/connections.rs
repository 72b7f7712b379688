//! "Not connected" and "complete", against each other and against the evaluator.

use aleph_eval::Evaluator;
use aleph_semantics::Entry;
use aleph_semantics::search::Exploration;
use aleph_syntax::{Query, Term};

use super::exam::{Checks, Exam, Wrong, quoted};
use crate::equiv::{EquivVerdict, Limits, equiv};
use crate::refine::Refiner;

/// How many bodies of one program are searched from.
const STARTS: usize = 8;
/// How many of the states that each reaches are asked about.
const STATES: usize = 2;

impl Exam<'_> {
    /// Pairs each start with states that it reaches, and with one that another start reaches.
    pub(super) fn equiv(&mut self, evaluator: Option<&Evaluator>) -> Checks {
        let mut foreign =
            Vec::from_iter(self.sample.queries().iter().filter_map(|it| it.expected.clone()));
        let inputs = self.inputs(evaluator);
        for start in self.some(STARTS, inputs) {
            let found = self.explore(&start);
            let own = self.some_states(&found);
            for goal in own.iter().chain(&foreign).filter(|it| it.is_ground()) {
                self.ask_equiv(&start, goal, &found)?;
            }
            if !own.is_empty() {
                foreign = self.some(1, own);
            }
        }
        Ok(())
    }

    fn ask_equiv(&mut self, start: &Term, goal: &Term, found: &Exploration) -> Checks {
        let is_reached = found.find_term(goal).is_some();
        if !is_reached && found.limit().is_some() {
            return Ok(());
        }
        let limits = Limits::default().nodes(1500).work(100_000).steps(20_000);
        let alone = |body: &Term| vec![Entry::alone(body.clone())];
        let wrong = |cause, what: &str| {
            let what =
                format!("`equiv` is asked about {} and {}: {what}", quoted(start), quoted(goal));
            Err(Wrong::new(cause, what).on(Query::new(start.clone(), Some(goal.clone()))))
        };
        self.count(match equiv(self.tables, start, goal, limits).verdict {
            EquivVerdict::Connected(it, _) if it.start != alone(start) || it.end != alone(goal) => {
                return wrong("derivation", "its derivation is of other terms");
            }
            EquivVerdict::Connected(..) if is_reached => "pairs connected",
            EquivVerdict::Connected(..) => {
                return wrong("search", "a complete search misses its way");
            }
            EquivVerdict::NotConnected if is_reached => {
                return wrong(
                    "not-connected",
                    "it says that they are not connected, but the search has a way",
                );
            }
            EquivVerdict::NotConnected => "pairs not connected",
            EquivVerdict::Undecided(_) => "pairs left undecided",
            EquivVerdict::Refused(why) => {
                return wrong("derivation", &format!("the tables refuse its way: {why}"));
            }
        });
        Ok(())
    }

    /// From any state of a complete search, neither a search nor a run may lead to a new one.
    pub(super) fn complete(&mut self, evaluator: Option<&Evaluator>) -> Checks {
        let refiner = evaluator.map(|it| Refiner::new(it, self.options()));
        let inputs = self.inputs(evaluator);
        for start in self.some(STARTS, inputs) {
            let found = self.explore(&start);
            if found.limit().is_some() {
                continue;
            }
            for state in self.some_states(&found) {
                let (again, query) = (self.explore(&state), Query::new(state.clone(), None));
                let result = refiner.as_ref().and_then(|it| it.refine(&query).ok());
                self.count_many("runs that stay within a complete search", result.is_some().into());
                let mut reached = again.states().filter_map(|it| it.body().cloned()).chain(result);
                let missed =
                    reached.find(|it| found.find_term(it).is_none()).map(|it| (&start, it));
                let way_back = again.limit().is_none() && again.find_term(&start).is_none();
                if let Some((from, to)) = missed.or(way_back.then(|| (&state, start.clone()))) {
                    let what =
                        format!("a complete search from {} misses {}", quoted(from), quoted(&to));
                    return Err(Wrong::new("complete", what).from(&start));
                }
                self.count("searches repeated from another state");
            }
        }
        Ok(())
    }

    /// The farthest, which is the likeliest to be missed, and others. The start is not among them.
    fn some_states(&mut self, found: &Exploration) -> Vec<Term> {
        let mut numbers = Vec::from_iter(1..found.count());
        let farthest = numbers.pop();
        let numbers = farthest.into_iter().chain(self.some(STATES - 1, numbers));
        numbers.filter_map(|it| found.state(it).body().cloned()).collect()
    }
}
