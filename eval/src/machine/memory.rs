//! When to collect, and whether a run fits in its limit.

use super::Running;
use crate::Tuning;
use crate::heap::Word;

#[derive(Default)]
pub(super) struct Generations {
    /// The words that have survived a collection come first, and there are this many.
    old: usize,
    /// The number of old words at which they are collected too.
    crowded: usize,
    /// How many more nurseries grow old unexamined, because most of the last one survived.
    trusted: u8,
}

impl Running<'_> {
    /// The words above `base` that code may touch: a frame, and the one that it calls.
    pub(super) fn room(&self) -> usize {
        (2 * self.code.frame + 2).max(Tuning::NARROW_FRAME)
    }

    pub(super) fn make_room(&mut self) {
        let needed = self.base + self.room();
        if self.stack.len() < needed {
            let spare = (self.base + 128).min(self.rules.tuning.stack_stride);
            self.stack.resize(needed + spare, Word::ZERO);
        }
    }

    pub(super) fn bytes(&self) -> u64 {
        let words = self.heap.len() + self.base + self.parts.len() + self.trials.words();
        (4 * words + self.code.bytes()) as u64 + self.exported.borrow().bytes()
    }

    /// Collects if it is time, and fails with the limit that the run does not fit in. A sixteenth
    /// of it is for the collector's tables, and another stays free, or a run close to the limit
    /// would do nothing but collect.
    pub(super) fn keep_to_memory(&mut self) -> Result<(), u64> {
        let limit = self.options.memory;
        let Tuning { nursery, words_a_root, .. } = self.rules.tuning;
        let Generations { old, crowded, trusted } = self.generations;
        let roots = self.base + self.parts.len() + self.constants.len() + self.trials.words();
        if self.bytes() > limit / 16 * 15 {
            self.collect(0);
            if self.bytes() > limit / 8 * 7 {
                return Err(limit);
            }
        } else if self.heap.len() - old > nursery.max(roots * words_a_root) {
            if old >= crowded.max(4 * nursery) {
                self.collect(0);
            } else if trusted == 0 {
                self.collect(old);
            } else {
                self.generations =
                    Generations { old: self.heap.len(), crowded, trusted: trusted - 1 };
            }
        }
        if self.reserve() { Ok(()) } else { Err(self.bytes().next_multiple_of(1 << 20)) }
    }

    /// Asks the system ahead of need, so that a refusal is a limit and not an abort.
    fn reserve(&mut self) -> bool {
        let Tuning { nursery, stack_stride, .. } = Tuning::USUAL;
        if self.heap.len() < nursery && self.base < stack_stride {
            return true;
        }
        let stack = (self.base + 4 * stack_stride).saturating_sub(self.stack.len());
        self.heap.reserve(16 * nursery) && self.stack.try_reserve(stack).is_ok()
    }

    /// Otherwise each frame that waits could keep all that its earlier sub-rules worked on.
    fn clear_dead_registers(&mut self) {
        let (mut dead, mut base) = (vec![None; self.code.sites.len()], self.base);
        while let Some((site, caller)) = self.caller_of(base) {
            base = caller;
            for &reg in dead[site].get_or_insert_with(|| self.code.dead_registers(site)).iter() {
                self.stack[base + reg as usize] = Word::ZERO;
            }
        }
    }

    fn collect(&mut self, from: usize) {
        // What lies above the frames would point to nothing afterwards.
        self.stack.truncate(self.base + self.room());
        if from == 0 {
            self.clear_dead_registers();
        }
        self.upkeep.collections += 1;
        let Tuning { trusted_nurseries, old_growth, .. } = self.rules.tuning;
        let before = self.heap.len();
        let Running { stack, constants, parts, shared, trials, .. } = self;
        let mut roots: Vec<&mut [Word]> = vec![stack, constants, parts, shared];
        roots.extend(trials.stacks());
        let survivors = self.heap.collect(from, &mut roots);
        self.exported.get_mut().follow(&survivors, from == 0);
        let live = self.heap.len();
        self.generations.old = live;
        // Collecting gains little in a program that keeps most of what it builds.
        let keeps_most = live - from > (before - from) / 2;
        self.generations.trusted = if keeps_most { trusted_nurseries } else { 0 };
        if from == 0 {
            self.generations.crowded = live * old_growth * if keeps_most { 4 } else { 1 };
        }
    }
}
