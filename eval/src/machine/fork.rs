//! Starts a sub-rule ahead of its turn, and takes its result when the turn comes.
//!
//! In `Map`, the second sub-rule needs `f`, which the first has taken and will give back. So a
//! fork guesses that such a variable comes back unchanged, and the guess is checked at its turn.

use super::{Machine, Running};
use crate::compile::{Action, Body, Point, Reg, Sym};
use crate::heap::Word;

/// A step that another task has started.
pub(super) struct Fork {
    base: usize,
    step: usize,
    /// The slots that the step reads. What stood in for them is in `shared`, from `guesses` on.
    slots: Vec<Reg>,
    guesses: usize,
}

/// A frame that waits at a call site, and a later step of it that could start now.
struct Opening {
    site: usize,
    base: usize,
    step: usize,
    term: Sym,
    /// Each slot that the term reads, with the one to stand in for it.
    guesses: Vec<(Reg, Reg)>,
}

impl<'a> Running<'a> {
    /// Marks each call that is under way, if its caller has a later step that could start now.
    pub(super) fn notice_calls(&mut self, most: usize) {
        let calls: Vec<_> = self.openings(&[], most).map(|at| (at.site, at.base)).collect();
        for (site, base) in calls {
            let slot = self.return_slot(site, base);
            self.stack[slot] = Word::return_to(site as u32, true);
        }
    }

    /// Starts the outermost step that need not wait and is not `taken`, if its inputs are at most
    /// `most` words. Outer steps are likely to be the largest.
    ///
    /// A fork saves no more than what is left of the call beside it. So that call must have been
    /// noticed, and be under way still: one that has lasted is likely to last.
    pub(super) fn fork(
        &mut self,
        taken: &[&Fork],
        most: usize,
        spare: &mut Vec<Machine>,
    ) -> Option<(Fork, Running<'a>)> {
        let has_lasted =
            |at: &Opening| self.stack[self.return_slot(at.site, at.base)].as_return().1;
        let Opening { site, base, step, term, guesses } =
            self.openings(taken, most).filter(has_lasted).last()?;

        let (slots, known): (Vec<Reg>, Vec<Reg>) = guesses.into_iter().unzip();
        let known = known.into_iter().map(|slot| {
            let value = self.code.callers[site].activations[0].slots.locate(&Sym::Reg(slot));
            self.store(&value, base)
        });
        let values: Vec<Word> = known.collect::<Option<_>>()?;
        let machine = spare.pop().unwrap_or_else(|| Machine::new(self.rules));
        let mut child = machine.start(self.rules, self.options);
        child.stack.clone_from(&values);
        child.heap.adopt(&self.heap, &mut child.stack, most)?;
        let term = term.map(&|slot| Sym::Reg(slots.partition_point(|&other| other < slot) as Reg));
        child.next = child.compile(|code, machine| code.query(term, false, machine));

        let return_slot = self.return_slot(site, base);
        self.stack[return_slot] = Word::return_to(self.code.forked_site(site), true);
        let guesses = self.shared.len();
        self.shared.extend(values);
        Some((Fork { base, step, slots, guesses }, child))
    }

    /// Innermost first. Looking through a deep stack must be paid for too, with `most`.
    fn openings(&self, taken: &[&Fork], most: usize) -> impl Iterator<Item = Opening> {
        self.callers().take_while(move |_| self.base <= most).filter_map(|(site, base)| {
            let Point { body, step: current, .. } = self.code.callers[site].activations[0].point;
            let body = &self.code.bodies[body as usize];
            let is_free =
                |&step: &usize| !taken.iter().any(|fork| (fork.base, fork.step) == (base, step));
            (current + 1..body.steps.len()).rev().filter(is_free).find_map(|step| {
                let (term, guesses) = inputs(body, current, step)?;
                Some(Opening { site, base, step, term, guesses })
            })
        })
    }

    fn return_slot(&self, site: usize, base: usize) -> usize {
        base + self.code.sites[site].offset as usize - 1
    }

    fn store(&mut self, term: &Sym, base: usize) -> Option<Word> {
        match term {
            Sym::Reg(reg) => Some(self.stack[base + *reg as usize]),
            Sym::Const(value) => self.build(value, false, &mut None).ok(),
            Sym::Composite(items) => {
                let items: Option<Vec<Word>> =
                    items.iter().map(|item| self.store(item, base)).collect();
                Some(self.heap.composite(&items?))
            }
        }
    }

    /// Whether a run that is at the turn of a step is at that of this fork.
    pub(super) fn is_turn_of(&self, fork: &Fork, point: Point) -> bool {
        (self.base, point.step) == (fork.base, fork.step)
    }

    pub(super) fn guessed_right(&self, fork: &Fork) -> bool {
        let values = fork.slots.iter().map(|&slot| self.stack[self.base + slot as usize]);
        values
            .zip(&self.shared[fork.guesses..])
            .all(|(value, &guess)| self.heap.equal(value, guess))
    }

    /// Lets go of what stood in for a fork's inputs.
    pub(super) fn forget(&mut self, fork: &Fork) {
        self.shared[fork.guesses..][..fork.slots.len()].fill(Word::ZERO);
    }

    /// Goes on as if this run had carried out the step itself.
    pub(super) fn join(&mut self, point: Point, child: &mut Running, result: Word) {
        self.upkeep.joins += 1;
        let mut result = [result];
        if child.heap.len() <= self.heap.len() {
            self.heap.adopt(&child.heap, &mut result, usize::MAX);
        } else {
            // The smaller heap moves, or `Map` would copy its last result once for each item.
            self.move_into(child);
        }
        let slot = self.code.bodies[point.body as usize].steps[point.step].filled;
        self.make_room();
        self.stack[self.base + slot as usize] = result[0];
        self.refuel_soon();
        self.granted += child.steps();
        self.next = self.compile(|code, machine| code.after_join(point, machine));
    }

    /// Copies all that this run holds into another's heap, and takes that heap for its own.
    fn move_into(&mut self, other: &mut Running) {
        self.stack.truncate(self.base + self.room());
        let mut roots = [&self.stack[..], &self.constants, &self.shared].concat();
        other.heap.adopt(&self.heap, &mut roots, usize::MAX);
        self.shared = roots.split_off(self.stack.len() + self.constants.len());
        self.constants = roots.split_off(self.stack.len());
        self.stack = roots;
        std::mem::swap(&mut self.heap, &mut other.heap);
        std::mem::swap(&mut self.generations, &mut other.generations);
    }
}

/// The term of a later step, if the slots filled before the current one have all that it reads.
fn inputs(body: &Body, current: usize, later: usize) -> Option<(Sym, Vec<(Reg, Reg)>)> {
    let Action::Run { term, .. } = &body.steps[later].action else { return None };
    let filled = body.steps[current].filled;
    let guess = |slot: Reg| {
        let mut earlier =
            std::iter::successors(Some(slot), |slot| body.relearned.get(slot).copied());
        Some((slot, earlier.find(|&known| known < filled)?))
    };
    let mut guesses = Vec::new();
    term.each_register(&mut |slot| guesses.push(guess(slot)));
    let mut guesses: Vec<_> = guesses.into_iter().collect::<Option<_>>()?;
    guesses.sort_unstable();
    guesses.dedup();
    Some((term.clone(), guesses))
}
