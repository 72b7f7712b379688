//! Closes a stuck goal with lemmas, which are conjectured from it and then proved.

use aleph_semantics::proof::{Fact, Statement};

use super::Prover;
use super::branch::{Branch, Note};
use super::generalise::Draft;
use super::instances::Reach;
use super::wanted::{Resolution, Supply};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Stage {
    /// No split has been tried yet, so the goal gets only the lemmas that it plainly suggests.
    Early,
    Late,
}

impl Prover {
    /// Conjectures lemmas from a stuck goal, before and after rewriting, and uses those that it proves.
    pub(super) fn close_by_lemmas(
        &mut self,
        goals: [(Branch, Resolution); 2],
        nesting: usize,
        stage: Stage,
    ) -> Option<Branch> {
        let [(mut branch, mut wanted), (rewritten, still_wanted)] = goals;
        let is_early = stage == Stage::Early;
        let is_rewritten = !is_early && rewritten.steps.len() > branch.steps.len();
        let known = self.library.len();
        let largest =
            size(&self.conjecture(&branch, &Draft::of(&branch, &wanted.residue)).statement);
        let equations =
            self.hidden_equations(&branch, &wanted.residue).into_iter().map(|it| it.statement);
        let (short, long): (Vec<_>, _) = equations.partition(|it| count_runs(it) <= 1);
        if let Some(closed) = self.close_by_rewriting(&branch, short, nesting) {
            return Some(closed);
        }
        for (goal, wanted) in [(&branch, &wanted), (&rewritten, &still_wanted)]
            .into_iter()
            .take(1 + usize::from(is_rewritten))
        {
            if let Some(closed) =
                self.close_by_generalising(goal, &wanted.residue, (nesting, largest))
            {
                return Some(closed);
            }
        }
        if let Some(closed) = self.close_by_rewriting(&branch, long, nesting) {
            return Some(closed);
        }
        for goal in [&branch, &rewritten]
            .into_iter()
            .take(usize::from(!is_early) + usize::from(is_rewritten && nesting > 0))
        {
            let equations = self.synthesised(goal);
            if let Some(closed) = self.close_by_rewriting(&branch, equations, nesting) {
                return Some(closed);
            }
        }
        if self.library.len() == known {
            return None;
        }
        wanted = self.saturate(&mut branch, Reach::Rewriting);
        if branch.is_closed {
            Some(branch)
        } else {
            self.close_by_generalising(&branch, &wanted.residue, (nesting, largest))
        }
    }

    /// Proves each conjecture that it can, until those close the goal.
    fn close_by_rewriting(
        &mut self,
        branch: &Branch,
        conjectures: Vec<Statement>,
        nesting: usize,
    ) -> Option<Branch> {
        conjectures.into_iter().find_map(|conjecture| {
            let lemma = self.prove_conjecture(conjecture, nesting)?;
            let mut trial = self.add_to_library(lemma).then(|| branch.clone())?;
            self.saturate(&mut trial, Reach::Rewriting);
            trial.is_closed.then_some(trial)
        })
    }

    fn close_by_generalising(
        &mut self,
        branch: &Branch,
        residue: &[Fact],
        (nesting, largest): (usize, usize),
    ) -> Option<Branch> {
        let conjectures = self.generalisations(branch, residue).into_iter();
        for conjecture in conjectures.filter(|it| size(&it.statement) <= largest) {
            let Some(lemma) = self.prove_conjecture(conjecture.statement.clone(), nesting) else {
                self.note_hint(conjecture.statement);
                continue;
            };
            self.add_to_library(lemma);
            let mut trial = branch.clone();
            self.use_lemma(&mut trial, lemma, conjecture.values, Note::default());
            self.finish(&mut trial);
            if trial.is_closed {
                return Some(trial);
            }
        }
        None
    }

    /// Generalises a goal that wants a loop, before a lemma on totality turns that into an equation.
    pub(super) fn close_as_stated(&mut self, root: &Branch, nesting: usize) -> Option<Branch> {
        let mut branch = root.clone();
        let wanted = self.work_toward_conclusions(&mut branch, Supply::None);
        wanted
            .wants_a_loop()
            .then(|| self.close_by_generalising(&branch, &wanted.residue, (nesting, usize::MAX)))?
    }

    /// Proves a conjecture. A short one is likely to be of use, and so may have lemmas of its own.
    fn prove_conjecture(&mut self, statement: Statement, nesting: usize) -> Option<usize> {
        let is_short = count_runs(&statement) <= 2 && self.active.len() < 2;
        self.prove_statement(statement, nesting.max(usize::from(is_short)))
    }
}

fn count_runs(statement: &Statement) -> usize {
    let facts = statement.premises.iter().chain(&statement.conclusions);
    facts.filter(|fact| matches!(fact, Fact::Runs(..))).count()
}

pub(super) fn size(statement: &Statement) -> usize {
    let facts = statement.premises.iter().chain(&statement.conclusions);
    facts.flat_map(Fact::terms).map(|term| term.parts().len()).sum()
}
