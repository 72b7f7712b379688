//! One case of a law: values for its inputs, put through its premises and conclusions.

use aleph_checker::plain_matching::bind;
use aleph_eval::{Options, Outcome, Reason, Stall};
use aleph_syntax::{Clause, ClauseKind, Diagnostic, Law, Query, Span, Term, Var};
use rustc_hash::FxHashMap;

use super::session::Session;

/// The values that variables have so far.
pub(super) type Known = FxHashMap<Var, Term>;

/// How one case of a law ends.
pub(super) enum Trial {
    Holds,
    /// It fails a premise.
    Discarded(Unmet),
    OverLimit,
    /// Why the case says nothing about the program.
    Unrunnable(String),
    /// It meets the premises, and fails a conclusion.
    False(Unmet),
}

/// The statement at which a case fails.
pub(super) struct Unmet {
    statement: Span,
    known: Known,
}

/// What one clause comes to.
enum Judged {
    Met,
    Unmet,
    /// The case ends here, neither way.
    Open(Trial),
}

impl Session<'_> {
    /// Judges a law on a closed term for each of its inputs.
    pub(super) fn try_law(&self, law: &Law, values: &[(Var, Term)], options: &Options) -> Trial {
        let (mut known, mut first_steps) = (Known::from_iter(values.iter().cloned()), None);
        // A first statement may be divided between the two. If no rule moves it, it only chooses.
        let first = law.premises.first().map(|it| it.span);
        for (index, clause) in law.premises.iter().chain(&law.conclusions).enumerate() {
            let is_unmoved = first_steps == Some(0) && first == Some(clause.span);
            if is_unmoved && clause.kind == ClauseKind::Differ {
                continue;
            }
            match self.judge_clause(clause, &mut known, &mut first_steps, options) {
                Judged::Met => {}
                Judged::Open(trial) => return trial,
                Judged::Unmet => {
                    let unmet = Unmet { statement: clause.span, known };
                    let is_premise = index < law.premises.len() || is_unmoved;
                    return if is_premise { Trial::Discarded(unmet) } else { Trial::False(unmet) };
                }
            }
        }
        Trial::Holds
    }

    fn judge_clause(
        &self,
        clause: &Clause,
        known: &mut Known,
        steps: &mut Option<u64>,
        options: &Options,
    ) -> Judged {
        if !clause.is_run() {
            return if compare(clause, known) { Judged::Met } else { Judged::Unmet };
        }
        let (mut query, whole) = (query_of(clause, known), clause.to.as_var());
        query.expected.take_if(|_| whole.is_some());
        let run = self.examiner.evaluator.query(&query, options);
        steps.get_or_insert(run.steps);
        match (run.outcome, clause.kind) {
            (Outcome::Stopped(_), _) => Judged::Open(Trial::OverLimit),
            (Outcome::Halted(_), ClauseKind::Stalls) => Judged::Unmet,
            (Outcome::Halted(halted), _) => {
                known.extend(halted.bindings());
                known.extend(whole.map(|var| (var, halted.term())));
                Judged::Met
            }
            (Outcome::Stalled(stall), kind) => match self.examiner.why_unrunnable(&stall) {
                Some(why) => Judged::Open(Trial::Unrunnable(why.to_owned())),
                None if kind == ClauseKind::Runs => Judged::Unmet,
                None => (self.why_it_always_stalls(&query, &stall))
                    .map_or(Judged::Met, |why| Judged::Open(Trial::Unrunnable(why))),
            },
        }
    }

    /// A misspelt name or a missing argument stalls too, which shows nothing about what was meant.
    fn why_it_always_stalls(&self, query: &Query, stall: &Stall) -> Option<String> {
        let patterns =
            || self.program.running().filter_map(|(_, it)| Some(&it.as_halting()?.pattern));
        let start = (stall.reason == Reason::NotHalting).then_some(&query.start);
        let mut bodies = start.into_iter().chain(&query.expected);
        let odd = bodies.find(|body| !patterns().any(|pattern| may_be_alike(pattern, body)))?;
        Some(match odd.name() {
            Some(name) if patterns().all(|it| it.name() != Some(name)) => {
                format!("nothing is called `{name}`")
            }
            Some(name) => format!("`{name}` takes or gives another number of terms"),
            None => "no halting pattern has the shape of the statement that is to stall".into(),
        })
    }

    /// The runs of a case as far as the statement that fails, and what is wrong with that one.
    pub(super) fn explain_case(&self, law: &Law, unmet: &Unmet) -> Explanation {
        let Unmet { statement, known } = unmet;
        let at = law.written.iter().position(|it| it.span == *statement);
        let at = at.expect("each clause comes from a statement");
        // A result stays a variable in the statement that gives it its value.
        let mut so_far = Known::from_iter(law.inputs.iter().map(|it| (*it, known[it].clone())));
        let mut queries = Vec::new();
        for clause in &law.written[..at] {
            queries.extend(clause.is_run().then(|| query_of(clause, &so_far)));
            if clause.kind != ClauseKind::Stalls {
                let results = clause.to.variables().into_iter();
                so_far.extend(results.filter_map(|var| Some((var, known.get(&var)?.clone()))));
            }
        }
        let (clause, query) = (&law.written[at], query_of(&law.written[at], &so_far));
        let (remark, detail) = if clause.is_run() {
            let outcome = self.examiner.evaluator.query(&query, &self.confirming_options()).outcome;
            queries.push(query);
            self.describe(&outcome)
        } else {
            let [from, to] = [&clause.from, &clause.to].map(|it| with_values(it, &so_far));
            let (from, to) = (from.show().brief(), to.show().brief());
            match clause.kind {
                ClauseKind::Differ => ("these are equal", format!("both sides are `{from}`")),
                _ => ("these differ", format!("`{from}` is not `{to}`")),
            }
        };
        Explanation { statement: *statement, remark, detail, queries }
    }

    fn describe(&self, outcome: &Outcome) -> (&'static str, String) {
        let message = |diagnostic: Diagnostic| diagnostic.message;
        match outcome {
            Outcome::Stalled(stall) if matches!(stall.reason, Reason::QueryMismatch { .. }) => {
                ("this gives another result", message(stall.diagnostic(self.program)))
            }
            Outcome::Stalled(stall) => ("this stalls", message(stall.diagnostic(self.program))),
            Outcome::Halted(halted) => {
                let end = halted.term();
                ("this was to stall", format!("it halts at `{}`", end.show().body().brief()))
            }
            Outcome::Stopped(stopped) => ("this fails", message(stopped.diagnostic(self.program))),
        }
    }
}

/// Why a case fails a statement.
pub(super) struct Explanation {
    pub(super) statement: Span,
    /// What to say at the statement.
    pub(super) remark: &'static str,
    pub(super) detail: String,
    /// The statements that ran, in order.
    pub(super) queries: Vec<Query>,
}

/// Whether an equality or an inequality holds. An equality gives its new variables their values.
pub(super) fn compare(clause: &Clause, known: &mut Known) -> bool {
    let [from, to] = [&clause.from, &clause.to].map(|it| with_values(it, known));
    if clause.kind == ClauseKind::Differ { from != to } else { matches(&to, &from, known) }
}

/// Matches a closed term, and adds to `known`, even if it then fails.
pub(super) fn matches(pattern: &Term, term: &Term, known: &mut Known) -> bool {
    bind(pattern, term, |var, part| known.entry(var).or_insert_with(|| part.clone()) == part)
}

/// Whether two bodies have one length and one name, with as many parameters. A variable may be any.
pub(super) fn may_be_alike(a: &Term, b: &Term) -> bool {
    let length = |term: &Term| term.items().map(|items| items.len());
    let parameters = |body: &Term| match body.stored_items()? {
        [unit, .., infix] if *unit == Term::UNIT => length(infix),
        items => length(items.first()?),
    };
    length(a) == length(b)
        && a.name().zip(b.name()).is_none_or(|(x, y)| x == y && parameters(a) == parameters(b))
}

fn query_of(clause: &Clause, known: &Known) -> Query {
    Query::new(with_values(&clause.from, known), Some(with_values(&clause.to, known)))
}

fn with_values(term: &Term, known: &Known) -> Term {
    term.substitute(|var| known.get(&var).cloned())
}
