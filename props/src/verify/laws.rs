//! Testing a `-- law` comment on its cases.

use std::collections::BTreeSet;

use aleph_syntax::{Diagnostic, Law, Term, Var};

use super::cases::Cases;
use super::law_case::{Explanation, Trial, Unmet};
use super::law_inputs::values;
use super::report::{Failure, Row};
use super::session::{Piece, Session};
use super::shrink::minimise;

impl Session<'_> {
    pub(super) fn test_law(&self, law: &Law, piece: &Piece<'_>, row: &mut Row) {
        if !self.settings.given.is_empty() {
            return self.replay_law(law, piece, row);
        }
        let sides = piece.sides.get_or_init(|| {
            let inputs = self.law_inputs(law);
            Vec::from_iter(inputs.map(|inputs| (0, Cases::new(inputs, self.settings.cases))))
        });
        let inputs = sides
            .iter()
            .flat_map(|(_, cases)| cases.among(piece.numbers.clone(), piece.seed, |_| None));
        for (number, input) in (piece.numbers.start..).zip(inputs) {
            if self.should_stop(row) {
                return;
            }
            let trial = self.try_law(law, &values(law, &input));
            let Some(found) = self.count_trial(law, trial, number, row) else { continue };
            if row.failures.is_empty() {
                let (input, found) =
                    minimise(input, found, &self.settings.batch.interrupt, |smaller| {
                        let trial = self.try_law(law, &values(law, smaller));
                        if let Trial::False(found) = trial { Some(found) } else { None }
                    });
                let values = values(law, &input);
                row.failures.push(self.falsified(law, &values, &found, piece, number));
            }
        }
    }

    /// Tries a law on the one case that the user has given.
    fn replay_law(&self, law: &Law, piece: &Piece<'_>, row: &mut Row) {
        let given = &self.settings.given;
        let names =
            |variables: Vec<Var>| BTreeSet::from_iter(variables.into_iter().map(|it| it.name()));
        let wanted = names(law.inputs.clone());
        if given.len() != wanted.len() || names(given.iter().map(|it| it.0).collect()) != wanted {
            let wanted = Vec::from_iter(wanted).join(", ");
            row.explain(&format!("--given must give one value for each of its inputs: {wanted}"));
        } else if piece.numbers.start == 0
            && let Some(found) = self.count_trial(law, self.try_law(law, given), 0, row)
        {
            row.failures.push(self.falsified(law, given, &found, piece, 0));
        }
    }

    /// Counts a case, and hands it back if it is false.
    fn count_trial(&self, law: &Law, trial: Trial, number: u64, row: &mut Row) -> Option<Unmet> {
        row.counts.cases += 1;
        match trial {
            Trial::Holds => row.counts.halted += 1,
            Trial::Discarded(unmet) => {
                row.counts.stalled += 1;
                if number == 0 {
                    row.first_stall = Some(self.explain_case(law, &unmet).detail);
                }
            }
            Trial::OverLimit => row.counts.over_limit += 1,
            Trial::Unrunnable(why) => {
                row.counts.unrunnable += 1;
                row.explain(&why);
            }
            Trial::False(found) => {
                row.counts.failed += 1;
                return Some(found);
            }
        }
        None
    }

    fn falsified(
        &self,
        law: &Law,
        values: &[(Var, Term)],
        found: &Unmet,
        piece: &Piece<'_>,
        number: u64,
    ) -> Failure {
        let shown = values.iter().map(|(var, it)| format!("{var} = {}", it.show().brief()));
        let shown = shown.collect::<Vec<_>>().join(", ");
        let case = if shown.is_empty() { String::new() } else { format!(" for {shown}") };
        let Explanation { statement, remark, detail, queries } = self.explain_case(law, found);
        let error = Diagnostic::error("law", format!("the law `{}` is false{case}", law.name))
            .at(statement, remark)
            .note(detail);
        let command = self.settings.command_for_law(piece.handle, values);
        Failure { case: (number, 0), ..Failure::new(self.program, &error, queries, command) }
    }
}
