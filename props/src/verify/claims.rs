//! Testing `-- law` and `-- expect` comments.

use aleph_eval::{Outcome, Reason, Stall};
use aleph_syntax::{Diagnostic, Expectation, Law, Query, Term, Var};
use rustc_hash::FxHashMap;

use super::cases::Cases;
use super::inputs::{INSTANCES, Input, Inputs};
use super::report::Row;
use super::session::{Piece, Session};
use super::shrink::minimise;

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
        let sides = piece.sides.get_or_init(|| {
            let inputs = self.law_inputs(law, &generated);
            Vec::from_iter(inputs.map(|inputs| (0, Cases::new(inputs, self.settings.cases))))
        });
        let inputs = sides
            .iter()
            .flat_map(|(_, cases)| cases.among(piece.numbers.clone(), piece.seed, |_| None));
        for (number, input) in (piece.numbers.start..).zip(inputs) {
            row.counts.cases += 1;
            match self.try_law(law, &generated, &input) {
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
                Trial::False(_) if !row.failures.is_empty() => row.counts.failed += 1,
                Trial::False(found) => {
                    let (input, found) = minimise(input, found, |smaller| {
                        let Trial::False(found) = self.try_law(law, &generated, smaller) else {
                            return None;
                        };
                        Some(found)
                    });
                    let diagnostic = self.falsified(law, &generated, &input, &found);
                    let query = &found.queries[found.queries.len() - 1];
                    row.counts.failed += 1;
                    row.failures.push(self.failure(diagnostic, piece.subject, query, (number, 0)));
                }
            }
        }
    }

    /// Values for the generated variables, as one composite. The statements are typed together; if
    /// they cannot be, the law is likely false, and the first few must do.
    fn law_inputs(&self, law: &Law, generated: &[Var]) -> Option<Inputs> {
        let values =
            Term::composite([Term::UNIT].into_iter().chain(generated.iter().map(|&v| v.into())));
        let inputs = (0..=law.statements.len()).rev().find_map(|count| {
            let instances = self.typing.instances_of(&values, &law.statements[..count], INSTANCES);
            Inputs::of(&instances, 0, self.program, &[])
        });
        Some(inputs?.around(law.statements.iter().flat_map(|it| [&it.left, &it.right])))
    }

    fn try_law(&self, law: &Law, generated: &[Var], input: &Input) -> Trial {
        let mut known: FxHashMap<Var, Term> = values(generated, input).collect();
        let mut queries = Vec::new();
        for statement in &law.statements {
            let [left, right] = [&statement.left, &statement.right]
                .map(|it| it.substitute(|v| known.get(&v).cloned()));
            let query = Query::new(left, Some(right));
            let outcome = self.examiner.evaluator.query(&query, &self.options).outcome;
            queries.push(query);
            match outcome {
                Outcome::Halted(halted) => known.extend(halted.bindings()),
                Outcome::Stopped(_) => return Trial::OverLimit,
                Outcome::Stalled(stall) => {
                    return match self.examiner.why_unrunnable(&stall) {
                        Some(why) => Trial::Unrunnable(why),
                        None if queries.len() == 1 => Trial::Discarded(Box::new(stall)),
                        None => Trial::False(Box::new(Falsehood { queries, stall })),
                    };
                }
            }
        }
        Trial::Holds
    }

    fn falsified(
        &self,
        law: &Law,
        generated: &[Var],
        input: &Input,
        found: &Falsehood,
    ) -> Diagnostic {
        let values =
            values(generated, input).map(|(var, it)| format!("{var} = {}", it.show().brief()));
        let values = values.collect::<Vec<_>>().join(", ");
        let case = if values.is_empty() { String::new() } else { format!(" for {values}") };
        let stalled = found.stall.diagnostic(self.program);
        let statement = &law.statements[found.queries.len() - 1];
        let remark = match found.stall.reason {
            Reason::QueryMismatch { .. } => "this gives another result",
            _ => "this stalls",
        };
        Diagnostic::error("law", format!("the law `{}` is false{case}", law.name))
            .at(statement.span, remark)
            .note(stalled.message)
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
                    None if *stalls => return row.counts.stalled += 1,
                    None => stall.diagnostic(self.program).message,
                },
            };
        let message = if *stalls { "this was to stall" } else { "this is not the result" };
        let diagnostic = Diagnostic::error("expect", message).at(*span, "").note(what_happens);
        let command = self.settings.command_for_row(&row.place, false);
        row.counts.failed += 1;
        row.failures.push(super::Failure::new(self.program, &diagnostic, Some(query), command));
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

fn values(generated: &[Var], input: &Input) -> impl Iterator<Item = (Var, Term)> {
    let values = input.body.stored_items().unwrap_or_default().iter().skip(1).cloned();
    generated.iter().copied().zip(values)
}
