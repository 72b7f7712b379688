//! What `verify` passes, against the search and the evaluator.
//!
//! Tests may miss a fault, so only what a verdict promises is examined.

use std::num::NonZero;

use aleph_eval::Evaluator;
use aleph_prover::narrow::input_size;
use aleph_syntax::{Query, Term};

use super::exam::{Checks, Exam, holds_values};
use crate::refine::RunVerdict;
use crate::verify::{Exhaustive, Kind, Status, Verifier};

const CASES: u64 = 8;

impl Exam<'_> {
    pub(super) fn passed(&mut self, evaluator: &Evaluator) -> Checks {
        if !evaluator.checked().is_deterministic() {
            return Ok(());
        }
        let Some(stated) = self.conjectures(evaluator) else { return Ok(()) };
        // With no work for its own search, it must know when a run may have a second answer.
        let verifier =
            Verifier::new(self.campaign.batch.seed).options(self.options()).search_work(1);
        for start in self.inputs(Some(evaluator)).iter().filter(|it| holds_values(evaluator, it)) {
            let examined = verifier.query(evaluator, &Query::new(start.clone(), None));
            let holds = matches!(examined.verified.verdict, RunVerdict::Holds);
            if holds && examined.failure.is_none() && examined.in_doubt.is_empty() {
                self.count("queries passed");
                self.one_answer(evaluator, start, "the query passes")?;
            }
        }
        let verifier = verifier.search_work(self.campaign.max_work).steps(self.campaign.max_steps);
        let verifier = verifier.cases(CASES).proofs(false).jobs(NonZero::new(1));
        let Ok(report) = verifier.run(&stated.checked) else { return Ok(()) };
        for row in &report.rows {
            self.count_many("rows failed", (row.status == Status::Failed).into());
            if let (Status::Passed, Some(searched)) = (row.status, row.exhaustive) {
                self.count("laws passed up to a size");
                let is_covered = |case: &Term| match searched {
                    Exhaustive::UpTo(size) => input_size(case) <= size,
                    Exhaustive::All => true,
                };
                self.try_law(evaluator, &stated, (&row.name, "searched exhaustively"), is_covered)?;
            } else if (row.kind, row.status) == (Kind::Relation, Status::Passed)
                && row.partial.is_empty()
            {
                self.count("relations passed");
                // Its cases begin with the smallest term of each side.
                let place = |span| stated.checked.program().sources().file_and_line(span);
                let mut isotypes = stated.typing.isotypes().iter();
                let own = isotypes.find(|it| it.name == row.name && place(it.span) == row.place);
                let instances = own.map_or(Vec::new(), |it| stated.typing.instances(it, 1));
                let sides = instances.iter().flat_map(|it| &it.sides);
                for start in sides.filter_map(|side| side.sample(0, &mut |_| 0)) {
                    if self.tables.halts(&start) && holds_values(evaluator, &start) {
                        self.one_answer(evaluator, &start, &format!("{} passes", row.name))?;
                    }
                }
            }
        }
        Ok(())
    }
}
