//! Testing a relation from each of its sides.

use std::cmp::Reverse;

use aleph_eval::Outcome;
use aleph_semantics::search::Settled;
use aleph_syntax::Diagnostic;
use aleph_typing::{Cause, Isotype};
use rand_chacha::ChaCha8Rng;

use super::answers::{Searched, has_fired};
use super::cases::Cases;
use super::constants::compared;
use super::examine::{CONCURRENT, Examined};
use super::inputs::{INSTANCES, Input, Inputs, below};
use super::report::Row;
use super::session::{Piece, Session};
use super::shrink::{TRIALS, minimise};
use super::subject::{About, Subject, heads};
use crate::refine::RunVerdict;

/// With more cases in doubt than these, a piece is not worth searching again.
const MAX_RETRIES: usize = 20;
/// In rule applications.
const SHORT_RUN: u64 = 20;
/// The most rule applications for a large input, unless the user has set a limit.
const LARGE_RUN: u64 = 1000;

struct Case {
    input: Input,
    examined: Examined,
}

impl Session<'_> {
    pub(super) fn test_relation(&self, piece: &Piece<'_>, row: &mut Row) {
        let sides = piece.sides.get_or_init(|| self.sides(piece.subject));
        let subject = piece.subject;
        let isotype =
            if let About::Relation(isotype) = subject.about { Some(isotype) } else { None };
        if let Some(isotype) = isotype.filter(|it| has_empty_type(it)) {
            let kind = if isotype.is_annotated { "declared" } else { "inferred" };
            return row.explain(&format!("its {kind} type has no finite value"));
        } else if sides.is_empty() && isotype.is_some() {
            row.explain("no relation of the program fits its parameters");
        }
        let is_sealed = |side: usize| isotype.is_some_and(|it| it.sides[side].is_sealed);
        // Only the cases of one piece share work, so that threads and shards change no result.
        let mut settled = Settled::default();
        for (side, cases) in sides {
            let origins = sides.iter().filter(|(other, _)| other != side && !is_sealed(*other));
            let origins: Vec<_> = origins.map(|(_, cases)| &cases.inputs).collect();
            let total =
                isotype.is_some() && self.settings.total.is_some_and(|total| total.covers(*side));
            // Results get through where few drawn terms do, above all where there is garbage.
            let quarters = if is_sealed(*side) { 3 } else { 1 };
            let supply = |rng: &mut ChaCha8Rng| {
                let is_wanted = !origins.is_empty() && below(rng, 4) < quarters;
                let origin =
                    is_wanted.then(|| origins[below(rng, origins.len())].draw_usual(rng))?;
                cases.inputs.admit(self.examiner.evaluator.run(&origin.body, &self.options).term()?)
            };
            let inputs = cases.among(piece.numbers.clone(), piece.seed ^ *side as u64, supply);
            let larger = |at: usize| {
                let (number, options) =
                    (piece.numbers.start + at as u64, self.settings.generated_options(LARGE_RUN));
                cases.larger(number, piece.seed ^ *side as u64, |input| {
                    !matches!(
                        self.examiner.evaluator.run(&input.body, &options).outcome,
                        Outcome::Stopped(_)
                    )
                })
            };
            let cases = self.examine_all(inputs, larger, total, row, &mut settled);
            for (number, Case { input, examined }) in (piece.numbers.start..).zip(cases) {
                self.count(&examined, subject, total, row);
                if matches!(examined.verified.verdict, RunVerdict::Holds) {
                    row.reach(&input);
                }
                if let ((0, 0), RunVerdict::Stalled(stall)) =
                    ((number, side), &examined.verified.verdict)
                {
                    row.first_stall = Some(stall.diagnostic(self.program).message);
                }
                let is_new =
                    |it: &Diagnostic| row.failures.iter().all(|old| old.property != it.code);
                if let Some(failure) = examined.failure.filter(is_new) {
                    let (input, failure) = self.shrink(input, failure, total);
                    let found =
                        self.relation_failure(failure, subject, input.query(), (number, *side));
                    row.failures.push(found);
                }
            }
        }
    }

    /// Examines each input, and spends more work on those left in doubt while that may settle them all.
    /// A larger input takes the place of another, unless it would be left in doubt.
    fn examine_all(
        &self,
        inputs: Vec<Input>,
        larger: impl Fn(usize) -> Option<Input>,
        total: bool,
        row: &Row,
        settled: &mut Settled,
    ) -> Vec<Case> {
        let mut examine = |input: Input| {
            let mut examined = self.examiner.examine(&input.query(), total, settled);
            if let RunVerdict::Stopped(_) | RunVerdict::TooLarge(_) = examined.verified.verdict
                && examined.searched != Searched::Complete
            {
                let finder = &self.examiner.finder;
                examined.in_doubt = finder.doubts_entered(&input.body, &examined.verified);
            }
            Case { input, examined }
        };
        let inputs = inputs.into_iter().take_while(|_| !self.should_stop(row));
        let is_settled =
            |it: &Case| it.examined.failure.is_some() || it.examined.in_doubt.is_empty();
        let mut cases = Vec::from_iter(inputs.enumerate().map(|(at, input)| {
            let larger = larger(at).map(&mut examine).filter(is_settled);
            larger.unwrap_or_else(|| examine(input))
        }));
        if !row.failures.is_empty() || cases.iter().any(|case| case.examined.failure.is_some()) {
            return cases;
        }
        let mut in_doubt: Vec<_> =
            cases.iter_mut().filter(|it| !it.examined.in_doubt.is_empty()).collect();
        // A short run with a large search is the likeliest to show a fault. Of the rest, the longest
        // is the likeliest to stay in doubt.
        let steps = |case: &Case| case.examined.verified.run.steps;
        in_doubt.sort_by_key(|case| Reverse(steps(case)));
        let short = in_doubt.pop_if(|case| steps(case) < SHORT_RUN);
        if in_doubt.len() > MAX_RETRIES {
            in_doubt.clear();
        }
        for case in short.into_iter().chain(in_doubt).take_while(|_| !self.should_stop(row)) {
            let examined = case.examined.clone();
            case.examined =
                self.examiner.search_further(&case.input.body, total, examined, settled);
            if !case.examined.in_doubt.is_empty() || case.examined.failure.is_some() {
                break;
            }
        }
        cases
    }

    fn sides(&self, subject: &Subject<'_>) -> Vec<(usize, Cases)> {
        let (program, rules) = (self.program, &subject.rules[..]);
        let inputs: Vec<Option<Inputs>> = if let About::Relation(isotype) = subject.about {
            let compared = compared(program, self.typing, rules, &[]);
            let instances = self.typing.instances_with(&compared, isotype, INSTANCES);
            let sides = 0..isotype.sides.len();
            sides.map(|side| Inputs::of(&instances, side, program, rules)).collect()
        } else {
            // With no type to go by, numbers in the rules' heads can still show a fault.
            let rules = rules.iter().filter_map(|&id| program.rule(id));
            let filled = rules.filter(|rule| rule.sequential().is_some()).flat_map(heads);
            let filled = filled.flat_map(|head| self.typing.instances_of(head, &[], 1));
            vec![Inputs::of(&Vec::from_iter(filled), 0, program, &[])]
        };
        let cases = |(side, inputs)| {
            Some((side, Cases::new(inputs?, self.settings.cases, self.settings.sizes())))
        };
        inputs.into_iter().enumerate().filter_map(cases).collect()
    }

    fn count(&self, examined: &Examined, subject: &Subject<'_>, total: bool, row: &mut Row) {
        let (verified, mut has_moved) = (&examined.verified, false);
        let is_searched = matches!(verified.verdict, RunVerdict::Holds)
            && examined.searched == Searched::Complete;
        for (&rule, used) in subject.rules.iter().zip(&mut row.rules) {
            if has_fired(verified, rule) {
                (has_moved, used.fired) = (true, true);
                used.searched |= is_searched;
                used.compared |= examined.compared.contains(&rule);
            }
        }
        let in_doubt = examined.in_doubt.iter().filter_map(|&rule| self.program.definition(rule));
        let in_doubt =
            in_doubt.map(|rule| self.program.sources().file_and_line(rule.span())).next();
        row.counts.unsearched_in_doubt += u64::from(in_doubt.is_some());
        row.doubt(in_doubt, examined.dead_end_link.clone());
        let unrunnable = match &verified.verdict {
            _ if examined.searched == Searched::Concurrent => Some(CONCURRENT),
            RunVerdict::Stalled(stall) => self.examiner.why_unrunnable(stall),
            _ => None,
        };
        let counts = &mut row.counts;
        counts.cases += 1;
        counts.searched += u64::from(examined.searched == Searched::Complete);
        counts.search_over_limit += u64::from(examined.searched == Searched::OverLimit);
        match &verified.verdict {
            _ if examined.failure.is_some() => counts.failed += 1,
            _ if unrunnable.is_some() => counts.unrunnable += 1,
            RunVerdict::Holds if has_moved => counts.halted += 1,
            RunVerdict::Stopped(_) | RunVerdict::TooLarge(_) => {
                counts.over_limit += 1;
                counts.totality_over_limit += u64::from(total);
            }
            _ => counts.stalled += 1,
        }
        if let Some(why) = unrunnable {
            row.explain(why);
        }
    }

    fn shrink(&self, input: Input, failure: Diagnostic, total: bool) -> (Input, Diagnostic) {
        let code = failure.code;
        let usual = |input: &Input| {
            self.examiner.examine(&input.query(), total, &mut Settled::default()).failure
        };
        let needs_more_work = usual(&input).is_none_or(|it| it.code != code);
        minimise(input, failure, TRIALS, &self.settings.batch.interrupt, |smaller| {
            let failure = match needs_more_work {
                true => self.examiner.examine_fully(&smaller.query(), total).failure,
                false => usual(smaller),
            };
            failure.filter(|it| it.code == code)
        })
    }
}

/// Whether every side holds a type with no values, so that what can be drawn would show nothing.
fn has_empty_type(isotype: &Isotype) -> bool {
    isotype.sides.iter().all(|side| side.missing.iter().any(|case| case.cause == Cause::NoValue))
}
