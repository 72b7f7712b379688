//! The search for a lemma's proof: evaluate, use what is known, look for a lemma, or split into cases.

use std::rc::Rc;

use aleph_semantics::proof::{Descent, Goal, Statement, Step};

use super::Prover;
use super::attempts::ALLOWANCES;
use super::branch::{Branch, Note};
use super::discovery::Stage;
use super::instances::Reach;

/// What a split costs in depth. One on a test's result costs 1.
const RECURSIVE_SPLIT: u32 = 3;
/// The depth of each turn of the search.
const PLAIN_DEPTHS: [u32; 2] = [7, 13];
const DEPTHS: [u32; 3] = [4, 8, 14];
const DEPTHS_WITH_LEMMAS: [u32; 3] = [5, 8, 13];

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
    pub(super) fn attempt(&mut self, statement: &Statement, nesting: usize) -> Option<usize> {
        let lemma = self.new_lemma(statement.clone());
        let Some(goal) = Goal::assuming(statement).ok()? else { return Some(lemma) };
        let mut root = Branch::new(lemma, goal, 0);
        root.mark_stated(statement);
        self.active.push(lemma);
        self.normalise(&mut root);
        let closed = self.in_turns(&root, nesting);
        self.active.pop();
        self.proofs[lemma] = closed?.steps;
        Some(lemma)
    }

    /// Searches more and more deeply. The first turns add no run to a goal, which is often enough.
    fn in_turns(&mut self, root: &Branch, nesting: usize) -> Option<Closed> {
        let effort = |reach, depth| Effort { reach, nesting, depth, splits: 0 };
        if nesting == 0 {
            let outer = self.deadline;
            self.deadline = outer.min(self.spent() + ALLOWANCES[0] * self.scale / 6);
            let closed = PLAIN_DEPTHS
                .into_iter()
                .find_map(|it| self.solve(root.clone(), effort(Reach::Known, it)));
            self.deadline = outer;
            if closed.is_some() {
                return closed;
            }
        } else if let Some(branch) = self.close_as_stated(root, nesting - 1) {
            return Some(Closed { steps: branch.steps, descents: branch.descents });
        }
        let depths = if nesting == 0 { DEPTHS } else { DEPTHS_WITH_LEMMAS };
        depths
            .into_iter()
            .find_map(|depth| self.solve(root.clone(), effort(Reach::Rewriting, depth)))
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
                self.note_stuck(&branch, &wanted, effort.splits);
                let goals = [(assumed, after_hypothesis), (rewritten, after_rewriting)];
                let is_early = effort.splits == 0 && effort.depth <= DEPTHS_WITH_LEMMAS[0];
                let stage = if is_early { Stage::Early } else { Stage::Late };
                // Later goals must get their turn.
                let outer = self.deadline;
                self.deadline -= outer.saturating_sub(self.spent()) / 3;
                let by_lemmas = effort
                    .nesting
                    .checked_sub(1)
                    .map(|nesting| self.close_by_lemmas(goals, nesting, stage));
                self.deadline = outer;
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
}
