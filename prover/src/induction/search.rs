//! The search for a lemma's proof: evaluate, use what is known, look for a lemma, or split into cases.

use std::collections::BTreeSet;
use std::rc::Rc;

use aleph_semantics::proof::{Descent, Fact, Goal, Statement, Step};

use super::Prover;
use super::branch::{Branch, Note};
use super::instances::Reach;
use super::wanted::{Resolution, Supply};

/// The work for one attempt, by how deeply it may nest lemmas of its own.
pub(super) const ALLOWANCES: [u64; 4] = [60_000, 450_000, 1_500_000, 3_500_000];
/// How many lemmas on totality may wait for one another.
const MAX_ACTIVE: usize = 14;
/// What a split costs in depth. One on a test's result costs 1.
const RECURSIVE_SPLIT: u32 = 3;

/// What is known of a statement.
#[derive(Clone, Copy)]
pub(super) enum Status {
    Proved(usize),
    Refuted,
    /// Attempts with fewer levels of lemmas than this have failed, with so many in the library.
    Open(usize, usize),
}

/// How hard to try at one goal.
#[derive(Clone, Copy)]
struct Effort {
    reach: Reach,
    /// How deeply lemmas may nest below it.
    nesting: usize,
    /// What is left for splits.
    depth: u32,
    /// How many splits that take a recursion apart led to it.
    splits: u32,
}

/// The steps that close a branch, and each use of the lemma itself so far.
struct Closed {
    steps: Vec<Rc<Step>>,
    descents: Vec<Descent>,
}

impl Prover {
    /// Proves a statement that passes its tests, with up to `nesting` levels of lemmas below it.
    pub(super) fn prove_statement(
        &mut self,
        statement: Statement,
        nesting: usize,
    ) -> Option<usize> {
        if self.is_being_proved(&statement) || self.active.len() >= MAX_ACTIVE {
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
        for level in first..=nesting {
            let outer = self.deadline;
            self.deadline =
                outer.min(self.spent() + super::param(&format!("L{level}"), ALLOWANCES[level]));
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
            let terms = statement.premises.iter().chain(&statement.conclusions).flat_map(Fact::terms);
            BTreeSet::from_iter(self.theory.reach(terms.collect()).iter().map(|rule| rule.id))
        };
        let about = Vec::from_iter(self.library.iter().map(|&it| names(&self.statements[it])));
        for (statement, status) in &mut self.statuses {
            if let Status::Open(level @ 1.., known) = status && *known < about.len() {
                let own = names(statement);
                if about[*known..].iter().any(|it| it.is_subset(&own)) {
                    *level = 0;
                }
                *known = about.len();
            }
        }
    }

    /// Proves a conjecture. A short one is likely to be of use, and so may have lemmas of its own.
    fn prove_conjecture(&mut self, statement: Statement, nesting: usize) -> Option<usize> {
        let runs = statement.premises.iter().chain(&statement.conclusions).filter(|it| matches!(it, Fact::Runs(..)));
        let runs = runs.count() as u64;
        let nesting = if runs <= super::param("SMALL", 2) && self.active.len() < super::param("ACT", 2) as usize { nesting.max(1) } else if runs > super::param("BIG", 99) { nesting.saturating_sub(1) } else { nesting };
        self.prove_statement(statement, nesting)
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

    fn attempt(&mut self, statement: &Statement, nesting: usize) -> Option<usize> {
        let lemma = self.new_lemma(statement.clone());
        let Some(goal) = Goal::assuming(statement).ok()? else { return Some(lemma) };
        let mut root = Branch::new(lemma, goal, 0);
        root.mark_stated(statement);
        self.trace(|prover| format!("attempt {nesting}: {}", prover.show_plainly(statement)));
        self.active.push(lemma);
        self.normalise(&mut root);
        let closed = self.in_turns(&root, nesting);
        self.active.pop();
        self.trace(|prover| {
            format!("{} at {}", if closed.is_some() { "PROVED" } else { "failed" }, prover.spent())
        });
        self.proofs[lemma] = closed?.steps;
        Some(lemma)
    }

    /// Searches more and more deeply. The first turn adds no run to the goal, which is cheap and often enough.
    fn in_turns(&mut self, root: &Branch, nesting: usize) -> Option<Closed> {
        let effort = |reach, depth| Effort { reach, nesting, depth, splits: 0 };
        if nesting == 0 {
            let outer = self.deadline;
            self.deadline = outer.min(self.spent() + super::param("PLAIN", ALLOWANCES[0] / 6));
            let closed = [7, 13]
                .into_iter()
                .find_map(|it| self.solve(root.clone(), effort(Reach::Known, it)));
            self.deadline = outer;
            if closed.is_some() {
                return closed;
            }
        } else if let Some(branch) = self.close_as_stated(root, nesting - 1) {
            return Some(Closed { steps: branch.steps, descents: branch.descents });
        }
        let depths = if nesting == 0 { [4, 8, 14] } else { [5, 8, 13] };
        depths
            .into_iter()
            .find_map(|depth| self.solve(root.clone(), effort(Reach::Rewriting, depth)))
    }

    /// Generalises a goal that wants a loop, before a lemma on totality turns that into an equation.
    fn close_as_stated(&mut self, root: &Branch, nesting: usize) -> Option<Branch> {
        let mut branch = root.clone();
        let wanted = self.work_toward_conclusions(&mut branch, Supply::None);
        wanted.wants_a_loop().then(|| self.close_by_generalising(&branch, &wanted.residue, nesting))?
    }

    fn solve(&mut self, mut branch: Branch, effort: Effort) -> Option<Closed> {
        let closed =
            |branch: Branch| Some(Closed { steps: branch.steps, descents: branch.descents });
        self.normalise(&mut branch);
        let wanted = self.saturate(&mut branch, Reach::Known);
        if branch.is_closed {
            return closed(branch);
        } else if !self.has_work() {
            return None;
        }
        let splits = self.splits(&branch, &wanted.residue);
        let awaits_a_test = splits.first().is_some_and(|it| it.is_finite) && effort.depth > 0;
        if effort.reach > Reach::Known {
            // The runs that lemmas add would mislead a split, so they go into a copy.
            let mut assumed = branch.clone();
            let after_hypothesis = self.saturate(&mut assumed, Reach::Hypothesis);
            let mut rewritten = Branch { guesses: true, ..assumed.clone() };
            self.normalise(&mut rewritten);
            let after_rewriting = self.saturate(&mut rewritten, Reach::Rewriting);
            if rewritten.is_closed {
                return closed(rewritten);
            } else if !awaits_a_test {
                self.note_stuck(&assumed, &after_hypothesis, effort.splits);
                let goals = [(assumed, after_hypothesis), (rewritten, after_rewriting)];
                let by_lemmas = (effort.nesting > 0).then(|| self.close_by_lemmas(goals, effort));
                if let Some(branch) = by_lemmas.flatten() {
                    return closed(branch);
                }
            }
        }
        let choices = if awaits_a_test { 1 } else { [3, 2, 1][effort.splits.min(2) as usize] };
        for split in splits.into_iter().take(choices) {
            let cost = if split.is_finite { 1 } else { RECURSIVE_SPLIT };
            let Some(depth) = effort.depth.checked_sub(cost) else { continue };
            let effort =
                Effort { depth, splits: effort.splits + u32::from(!split.is_finite), ..effort };
            let mut parent = branch.clone();
            let note = split.run.map_or(Note::default(), |at| {
                parent.notes[at].is_unfolded = true;
                Note { depth: 0, ..parent.notes[at].inherited(0) }
            });
            let Some(cases) = self.fork(&mut parent, split.inference, note) else { continue };
            let mut so_far = Closed { steps: parent.steps, descents: parent.descents };
            let is_proved = cases.into_iter().all(|case| {
                let Some(more) =
                    self.solve(Branch { descents: so_far.descents.clone(), ..case }, effort)
                else {
                    return false;
                };
                so_far.steps.extend(more.steps);
                so_far.descents = more.descents;
                true
            });
            if is_proved {
                return Some(so_far);
            }
        }
        None
    }

    /// Conjectures lemmas from a stuck goal, before and after rewriting, and uses those that it proves.
    fn close_by_lemmas(
        &mut self,
        goals: [(Branch, Resolution); 2],
        effort: Effort,
    ) -> Option<Branch> {
        let [(mut branch, mut wanted), (rewritten, still_wanted)] = goals;
        let is_rewritten = rewritten.steps.len() > branch.steps.len();
        let nesting = effort.nesting - 1;
        for (goal, wanted) in [(&branch, &wanted), (&rewritten, &still_wanted)]
            .into_iter()
            .take(1 + usize::from(is_rewritten))
        {
            if let Some(closed) = self.close_by_generalising(goal, &wanted.residue, nesting) {
                return Some(closed);
            }
        }
        let known = self.library.len();
        for conjecture in self.hidden_equations(&branch, &wanted.residue) {
            if let Some(lemma) = self.prove_conjecture(conjecture.statement, nesting) {
                self.add_to_library(lemma);
                let mut trial = branch.clone();
                self.saturate(&mut trial, Reach::Rewriting);
                if trial.is_closed {
                    return Some(trial);
                }
            }
        }
        for goal in
            [&branch, &rewritten].into_iter().take(1 + usize::from(is_rewritten && nesting > 0))
        {
            for conjecture in self.synthesised(goal) {
                if let Some(lemma) = self.prove_conjecture(conjecture, nesting)
                    && self.add_to_library(lemma)
                {
                    let mut trial = branch.clone();
                    self.saturate(&mut trial, Reach::Rewriting);
                    if trial.is_closed {
                        return Some(trial);
                    }
                }
            }
        }
        if self.library.len() == known {
            return None;
        }
        wanted = self.saturate(&mut branch, Reach::Rewriting);
        if branch.is_closed {
            Some(branch)
        } else {
            self.close_by_generalising(&branch, &wanted.residue, nesting)
        }
    }

    fn close_by_generalising(
        &mut self,
        branch: &Branch,
        residue: &[Fact],
        nesting: usize,
    ) -> Option<Branch> {
        for conjecture in self.generalisations(branch, residue) {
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

    /// Whether the lemma is new to those that later goals are matched against.
    pub(super) fn add_to_library(&mut self, lemma: usize) -> bool {
        let is_new = !self.library.contains(&lemma);
        self.library.extend(is_new.then_some(lemma));
        is_new
    }
}
