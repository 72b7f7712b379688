//! Testing `-- law` and `-- expect` comments.

use std::collections::BTreeSet;

use aleph_eval::{Outcome, Reason, Stall};
use aleph_syntax::{Atom, Diagnostic, Expectation, Law, Query, Relation, Term, Var};
use rustc_hash::FxHashMap;

use super::cases::Cases;
use super::inputs::{INSTANCES, Input, Inputs};
use super::report::{Failure, Row};
use super::session::{Piece, Session};
use super::shrink::minimise;

/// How deep in a right side its constants are kept from typing the inputs.
const OPENED_DEPTH: usize = 16;

/// How one case of a law ends.
enum Trial {
    Holds,
    Discarded(Box<Stall>),
    OverLimit,
    Unrunnable(&'static str),
    False(Box<Falsehood>),
}

struct Falsehood {
    /// The statements that held, as queries, and then the one that did not.
    queries: Vec<Query>,
    stall: Stall,
}

impl Session<'_> {
    pub(super) fn test_law(&self, law: &Law, piece: &Piece<'_>, row: &mut Row) {
        let generated = generated(law);
        if !self.settings.given.is_empty() {
            return self.replay_law(law, &generated, piece, row);
        }
        let sides = piece.sides.get_or_init(|| {
            let inputs = self.law_inputs(law, &generated);
            Vec::from_iter(inputs.map(|inputs| (0, Cases::new(inputs, self.settings.cases))))
        });
        let inputs = sides
            .iter()
            .flat_map(|(_, cases)| cases.among(piece.numbers.clone(), piece.seed, |_| None));
        for (number, input) in (piece.numbers.start..).zip(inputs) {
            if self.should_stop(row) {
                return;
            }
            let trial = self.try_law(law, &values(&generated, &input));
            let Some(found) = self.count_trial(trial, number, row) else { continue };
            if row.failures.is_empty() {
                let (input, found) =
                    minimise(input, found, &self.settings.batch.interrupt, |smaller| {
                        let trial = self.try_law(law, &values(&generated, smaller));
                        if let Trial::False(found) = trial { Some(found) } else { None }
                    });
                let values = values(&generated, &input);
                row.failures.push(self.falsified(law, &values, *found, piece, number));
            }
        }
    }

    /// Tries a law on the one case that the user has given.
    fn replay_law(&self, law: &Law, generated: &[Var], piece: &Piece<'_>, row: &mut Row) {
        let given = &self.settings.given;
        let names =
            |variables: Vec<Var>| BTreeSet::from_iter(variables.into_iter().map(|it| it.name()));
        let wanted = names(generated.to_vec());
        if given.len() != wanted.len() || names(given.iter().map(|it| it.0).collect()) != wanted {
            let wanted = Vec::from_iter(wanted).join(", ");
            row.explain(&format!("--given must give one value for each of its inputs: {wanted}"));
        } else if piece.numbers.start == 0
            && let Some(found) = self.count_trial(self.try_law(law, given), 0, row)
        {
            row.failures.push(self.falsified(law, given, *found, piece, 0));
        }
    }

    /// Counts a case, and hands it back if it is false.
    fn count_trial(&self, trial: Trial, number: u64, row: &mut Row) -> Option<Box<Falsehood>> {
        row.counts.cases += 1;
        match trial {
            Trial::Holds => row.counts.halted += 1,
            Trial::Discarded(stall) => {
                row.counts.stalled += 1;
                if number == 0 {
                    row.first_stall = Some(stall.diagnostic(self.program).message);
                }
            }
            Trial::OverLimit => row.counts.over_limit += 1,
            Trial::Unrunnable(why) => {
                row.counts.unrunnable += 1;
                row.explain(why);
            }
            Trial::False(found) => {
                row.counts.failed += 1;
                return Some(found);
            }
        }
        None
    }

    /// Values for the generated variables, as one composite. The statements are typed together; if
    /// they cannot be, the law is likely false, and the first few must do.
    fn law_inputs(&self, law: &Law, generated: &[Var]) -> Option<Inputs> {
        let values =
            Term::composite([Term::UNIT].into_iter().chain(generated.iter().map(|&v| v.into())));
        let (mut statements, mut opened) = (law.statements.clone(), 0);
        // The constants of a premise are there to choose the inputs.
        for statement in statements.iter_mut().skip(usize::from(law.statements.len() > 1)) {
            statement.right = without_constants(&statement.right, 0, &mut opened);
        }
        let inputs = (0..=statements.len()).rev().find_map(|count| {
            let instances = self.typing.instances_of(&values, &statements[..count], INSTANCES);
            Inputs::of(&instances, 0, self.program, &[])
        });
        Some(inputs?.around(law.statements.iter().flat_map(|it| [&it.left, &it.right])))
    }

    fn try_law(&self, law: &Law, values: &[(Var, Term)]) -> Trial {
        let mut known: FxHashMap<Var, Term> = values.iter().cloned().collect();
        let mut queries = Vec::new();
        for statement in &law.statements {
            let [left, right] = [&statement.left, &statement.right]
                .map(|it| it.substitute(|v| known.get(&v).cloned()));
            let query = Query::new(left, Some(right));
            let run = self.examiner.evaluator.query(&query, &self.options);
            queries.push(query);
            match run.outcome {
                Outcome::Halted(halted) => known.extend(halted.bindings()),
                Outcome::Stopped(_) => return Trial::OverLimit,
                Outcome::Stalled(stall) => {
                    let is_other_result =
                        run.steps > 0 && matches!(stall.reason, Reason::QueryMismatch { .. });
                    // A lone statement is no premise, as nothing follows from it.
                    let is_claimed = || {
                        law.statements.len() == 1
                            || self.meets_premise(statement, &queries[0].start, &known)
                    };
                    let is_false = queries.len() > 1 || (is_other_result && is_claimed());
                    return match self.examiner.why_unrunnable(&stall) {
                        Some(why) => Trial::Unrunnable(why),
                        None if !is_false => Trial::Discarded(Box::new(stall)),
                        None => Trial::False(Box::new(Falsehood { queries, stall })),
                    };
                }
            }
        }
        Trial::Holds
    }

    /// Whether a first statement's result fits, but for the items with a variable that is already
    /// known. Those are claims, while the others only choose the cases.
    fn meets_premise(&self, first: &Relation, start: &Term, known: &FxHashMap<Var, Term>) -> bool {
        let items = first.right.stored_items().unwrap_or_default().iter().enumerate();
        let premise = Term::composite(items.map(|(index, item)| {
            let is_claim = item.variables().iter().any(|var| known.contains_key(var));
            if is_claim { fresh(index) } else { item.clone() }
        }));
        let query = Query::new(start.clone(), Some(premise));
        matches!(self.examiner.evaluator.query(&query, &self.options).outcome, Outcome::Halted(_))
    }

    /// The relation that a query calls, if no halting pattern has its name.
    fn unknown_relation(&self, query: &Query) -> Option<Atom> {
        let called = query.start.name().filter(|_| query.expected.is_some())?;
        let mut halting = self.program.running().filter_map(|(_, it)| it.as_halting());
        halting.all(|it| it.pattern.name() != Some(called)).then_some(called)
    }

    fn falsified(
        &self,
        law: &Law,
        values: &[(Var, Term)],
        found: Falsehood,
        piece: &Piece<'_>,
        number: u64,
    ) -> Failure {
        let shown = values.iter().map(|(var, it)| format!("{var} = {}", it.show().brief()));
        let shown = shown.collect::<Vec<_>>().join(", ");
        let case = if shown.is_empty() { String::new() } else { format!(" for {shown}") };
        let stalled = found.stall.diagnostic(self.program);
        let statement = &law.statements[found.queries.len() - 1];
        let remark = match found.stall.reason {
            Reason::QueryMismatch { .. } => "this gives another result",
            _ => "this stalls",
        };
        let error = Diagnostic::error("law", format!("the law `{}` is false{case}", law.name))
            .at(statement.span, remark)
            .note(stalled.message);
        let command = self.settings.command_for_law(piece.handle, values);
        Failure { case: (number, 0), ..Failure::new(self.program, &error, found.queries, command) }
    }

    pub(super) fn test_expectation(&self, expectation: &Expectation, row: &mut Row) {
        let Expectation { query, stalls, span, .. } = expectation;
        row.counts.cases += 1;
        let what_happens =
            match self.examiner.evaluator.query(query, &self.settings.options).outcome {
                Outcome::Stopped(_) => return row.counts.over_limit += 1,
                Outcome::Halted(_) if !stalls => return row.counts.halted += 1,
                Outcome::Halted(halted) => {
                    format!("it halts at `{}`", halted.term().show().body().brief())
                }
                Outcome::Stalled(stall) => match self.examiner.why_unrunnable(&stall) {
                    Some(why) => {
                        row.explain(why);
                        return row.counts.unrunnable += 1;
                    }
                    // A misspelt relation stalls too, which shows nothing about the right one.
                    None if *stalls => match self.unknown_relation(query) {
                        Some(called) if stall.reason == Reason::NotHalting => {
                            row.explain(&format!("nothing is called `{called}`"));
                            return row.counts.unrunnable += 1;
                        }
                        _ => return row.counts.stalled += 1,
                    },
                    None => stall.diagnostic(self.program).message,
                },
            };
        let message = if *stalls { "this was to stall" } else { "this is not the result" };
        let diagnostic = Diagnostic::error("expect", message).at(*span, "").note(what_happens);
        let command = self.settings.command_for_row(&row.place);
        row.counts.failed += 1;
        row.failures.push(Failure::new(self.program, &diagnostic, vec![query.clone()], command));
    }
}

/// The variables that are first seen on a left side.
fn generated(law: &Law) -> Vec<Var> {
    let (mut seen, mut generated) = (Vec::new(), Vec::new());
    for statement in &law.statements {
        for var in statement.left.variables() {
            if !seen.contains(&var) && !generated.contains(&var) {
                generated.push(var);
            }
        }
        seen.extend(statement.right.variables());
    }
    generated
}

/// A right side with variables for its constants. A claim that the result is `X` must not narrow
/// the inputs to those that give `X`. The names of constructors and of the relation stay.
fn without_constants(term: &Term, depth: usize, opened: &mut usize) -> Term {
    if depth > 0 && term.is_ground() {
        *opened += 1;
        return fresh(*opened);
    }
    let Some(items) = term.stored_items().filter(|_| depth < OPENED_DEPTH) else {
        return term.clone();
    };
    Term::composite(items.iter().enumerate().map(|(index, item)| {
        let is_name = index == 0 || (depth == 0 && index + 1 == items.len());
        if is_name { item.clone() } else { without_constants(item, depth + 1, opened) }
    }))
}

/// A variable that no law has, as its name has a space.
fn fresh(number: usize) -> Term {
    Var::new(&format!("item {number}")).into()
}

fn values(generated: &[Var], input: &Input) -> Vec<(Var, Term)> {
    let values = input.body.stored_items().unwrap_or_default().iter().skip(1).cloned();
    generated.iter().copied().zip(values).collect()
}
