//! Which statements are attempted, with how much work, and what is remembered of each.

use std::collections::BTreeSet;

use aleph_semantics::proof::{Fact, Statement};

use super::Prover;

/// The work for one attempt, by how deeply it may nest lemmas of its own.
pub(super) const ALLOWANCES: [u64; 4] = [60_000, 450_000, 1_500_000, 3_500_000];
/// How many lemmas on totality may wait for one another.
const MAX_ACTIVE: usize = 14;

/// What is known of a statement.
#[derive(Clone, Copy)]
pub(super) enum Status {
    Proved(usize),
    Refuted,
    /// Attempts with fewer levels of lemmas than this have failed, with so many in the library.
    Open(usize, usize),
}

impl Prover {
    /// Proves a statement that passes its tests, with up to `nesting` levels of lemmas below it.
    pub(super) fn prove_statement(
        &mut self,
        statement: Statement,
        nesting: usize,
    ) -> Option<usize> {
        if self.is_being_proved(&statement) || self.active.len() >= MAX_ACTIVE || !self.has_work() {
            return None;
        }
        let first = match self.statuses.get(&statement).copied() {
            Some(Status::Proved(lemma)) => return Some(lemma),
            Some(Status::Refuted) => return None,
            Some(Status::Open(level, _)) => level,
            None if self.test(&statement, 600).is_some() => 0,
            None => {
                self.statuses.insert(statement, Status::Refuted);
                return None;
            }
        };
        for (level, allowance) in ALLOWANCES.iter().enumerate().take(nesting + 1).skip(first) {
            let outer = self.deadline;
            self.deadline = outer.min(self.spent() + allowance * self.scale);
            let lemma = self.attempt(&statement, level);
            self.deadline = outer;
            if let Some(lemma) = lemma {
                self.statuses.insert(statement, Status::Proved(lemma));
                return Some(lemma);
            } else if !self.has_work() {
                break;
            }
            self.statuses.insert(statement.clone(), Status::Open(level + 1, self.library.len()));
        }
        None
    }

    /// Gives another chance to each open statement about whose relations there is a new lemma.
    pub(super) fn reopen(&mut self) {
        let names = |statement: &Statement| {
            let terms =
                statement.premises.iter().chain(&statement.conclusions).flat_map(Fact::terms);
            BTreeSet::from_iter(self.theory.reach(terms.collect()).iter().map(|rule| rule.id))
        };
        let about = Vec::from_iter(self.library.iter().map(|&it| names(&self.statements[it])));
        for (statement, status) in &mut self.statuses {
            if let Status::Open(level @ 1.., known) = status
                && *known < about.len()
            {
                let own = names(statement);
                if about[*known..].iter().any(|it| it.is_subset(&own)) {
                    *level = 0;
                }
                *known = about.len();
            }
        }
    }

    /// Proves a lemma on totality. Many proofs need it, so the one that asks first does not pay.
    pub(super) fn prove_apart(&mut self, statement: Statement) -> Option<usize> {
        let (outer, before) = (self.deadline, self.spent());
        self.deadline = self.last_deadline;
        self.totality_depth += 1;
        let lemma = self.prove_statement(statement.clone(), 0);
        self.totality_depth -= 1;
        if self.is_within_totality()
            && matches!(self.statuses.get(&statement), Some(Status::Open(..)))
        {
            self.statuses.remove(&statement);
        }
        let refund =
            if self.is_within_totality() && lemma.is_none() { 0 } else { self.spent() - before };
        self.deadline = self.last_deadline.min(outer + refund);
        lemma
    }

    pub(super) fn is_being_proved(&self, statement: &Statement) -> bool {
        self.active.iter().any(|&lemma| self.statements[lemma] == *statement)
    }

    pub(super) fn is_within_totality(&self) -> bool {
        self.totality_depth > 0
    }

    /// Whether the lemma is new to those that later goals are matched against.
    pub(super) fn add_to_library(&mut self, lemma: usize) -> bool {
        let is_new = !self.library.contains(&lemma);
        self.library.extend(is_new.then_some(lemma));
        is_new
    }
}
