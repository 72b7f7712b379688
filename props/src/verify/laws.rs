//! Testing a `-- law` comment on its cases.

use std::collections::BTreeSet;

use aleph_eval::Options;
use aleph_prover::narrow::Narrowing;
use aleph_syntax::{Diagnostic, Law, Query, Term, Var};

use super::law_case::{Explanation, Trial, Unmet};
use super::law_inputs::values;
use super::law_sampling::Held;
use super::law_search::Search;
use super::report::{Failure, Row};
use super::session::{Piece, Session};
use super::shrink::{TRIALS, minimise};
use super::{Input, Verifier};
use crate::refine::{Refiner, RunVerdict};

impl Session<'_> {
    pub(super) fn test_law(&self, law: &Law, piece: &Piece<'_>, row: &mut Row) {
        if !self.settings.given.is_empty() {
            return self.replay_law(law, piece, row);
        }
        let with_side = |cases| (0, cases);
        let sides =
            piece.sides.get_or_init(|| Vec::from_iter(self.law_cases(law, piece).map(with_side)));
        let Some((_, cases)) = sides.first().filter(|_| !piece.numbers.is_empty()) else { return };
        row.steered_to = cases.inputs.sizes.bound.filter(|&it| Some(it) != self.settings.max_size);
        let narrowing =
            self.narrowing.get_or_init(|| Narrowing::new(self.examiner.evaluator.checked()));
        let mut refuter = narrowing.refuter(law, cases.inputs.grammars());
        let mut first_false = None;
        for (number, input) in
            (piece.numbers.start..).zip(self.law_draws(law, cases, &mut refuter, piece))
        {
            if self.should_stop(row) || (self.settings.batch.fail_fast && first_false.is_some()) {
                break;
            }
            let trial = self.try_law(law, &values(law, &input), &self.options);
            if matches!(trial, Trial::Holds) {
                row.reach(&input);
            }
            if let Some(found) = self.count_trial(law, trial, number, row) {
                first_false.get_or_insert((number, input, found));
            }
        }
        let mut search = Search::new(self.settings, &cases.inputs, refuter, piece);
        let (number, input, found) = match first_false {
            Some((number, input, found)) => {
                let smaller = search.smaller_than(&input);
                match self.try_law(law, &values(law, &smaller), &self.confirming_options()) {
                    Trial::False(found) => (number, smaller, found),
                    _ => (number, input, found),
                }
            }
            None => {
                let leads = self.leads(law, &cases.inputs, piece);
                let Some(input) = search.counterexample(leads, row) else {
                    return self.count_held(law, search.held, row);
                };
                let Some(found) = self.confirm(law, &input, row) else { return };
                (piece.numbers.end - 1, input, found)
            }
        };
        // The search cannot shrink what the symbolic evaluator cannot run.
        let (input, found) =
            minimise(input, found, TRIALS, &self.settings.batch.interrupt, |smaller| {
                let trial = self.try_law(law, &values(law, smaller), &self.options);
                if let Trial::False(found) = trial { Some(found) } else { None }
            });
        row.failures.push(self.falsified(law, &values(law, &input), &found, piece, number));
    }

    /// How a counterexample runs. It is one input, so it can have more steps than the many cases.
    pub(super) fn confirming_options(&self) -> Options {
        self.settings.generated_options(Verifier::CONFIRMING_STEPS)
    }

    /// If no case has met the premises, an input of the search that does is one more case.
    fn count_held(&self, law: &Law, held: Option<Held>, row: &mut Row) {
        let Some(Held { smallest: input, largest }) = held else { return };
        row.reach(&largest);
        if row.counts.halted == 0
            && let Trial::Holds =
                self.try_law(law, &values(law, &input), &self.confirming_options())
        {
            self.count_trial(law, Trial::Holds, u64::MAX, row);
        }
    }

    /// Puts what the search has found to the evaluator, as one more case.
    fn confirm(&self, law: &Law, input: &Input, row: &mut Row) -> Option<Unmet> {
        let values = values(law, input);
        let trial = self.try_law(law, &values, &self.confirming_options());
        let doubt = match trial {
            Trial::OverLimit => Some("its run reaches a limit; see --max-steps"),
            Trial::Holds | Trial::Discarded(_) => {
                Some("the evaluator does not; that is a bug in aleph")
            }
            Trial::False(_) | Trial::Unrunnable(_) => None,
        };
        row.unconfirmed =
            doubt.map(|why| format!("the search finds it false{}, but {why}", case(&values)));
        self.count_trial(law, trial, u64::MAX, row)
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
            && let Some(found) =
                self.count_trial(law, self.try_law(law, given, &self.confirming_options()), 0, row)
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
        let Explanation { statement, remark, detail, queries } = self.explain_case(law, found);
        let message = format!("the law `{}` is false{}", law.name, case(values));
        let error = Diagnostic::error("law", message).at(statement, remark).note(detail);
        let error = self.checked_by_tables(error, &queries);
        let command = self.settings.command_for_law(piece.handle, values);
        Failure { case: (number, 0), ..Failure::new(self.program, &error, queries, command) }
    }

    /// The error, if the rule tables accept these runs. Otherwise, what they say.
    fn checked_by_tables(&self, error: Diagnostic, queries: &[Query]) -> Diagnostic {
        let refiner = Refiner::new(
            self.examiner.evaluator,
            self.settings.generated_options(Verifier::CHECKED_STEPS),
        );
        for query in queries {
            match refiner.refine(query) {
                Ok(_) | Err(RunVerdict::Holds | RunVerdict::Stalled(_)) => {}
                Err(RunVerdict::Disagreement(finding)) => {
                    return finding.diagnostic().note(format!("by that run, {}", error.message));
                }
                Err(RunVerdict::Fault(finding)) => return error.note(finding.diagnostic().message),
                Err(RunVerdict::Stopped(_) | RunVerdict::TooLarge(_)) => {
                    return error.note("the rule tables have not checked this, as a run is too large; see --max-steps");
                }
            }
        }
        error
    }
}

/// Such as ` for x = 1, y = []`.
fn case(values: &[(Var, Term)]) -> String {
    let each = values.iter().map(|(var, it)| format!("{var} = {}", it.show().brief()));
    if values.is_empty() {
        String::new()
    } else {
        format!(" for {}", Vec::from_iter(each).join(", "))
    }
}
