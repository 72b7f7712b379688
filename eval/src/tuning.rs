//! The evaluator's thresholds, which tests shrink so that a small run takes the paths of a large one.

use std::fmt;

use crate::heap::Word;

macro_rules! thresholds {
    ($($(#[$doc:meta])+ $name:ident: $type:ty = $usual:expr, or $others:expr;)*) => {
        /// Thresholds that change how a run is carried out, and never its result, steps or events.
        /// It prints as those that differ from the usual ones.
        #[derive(Clone, Copy, Debug)]
        pub struct Tuning {
            $($(#[$doc])+ pub(crate) $name: $type,)*
        }

        impl Tuning {
            pub(crate) const USUAL: Tuning = Tuning { $($name: $usual,)* };

            /// For each threshold, `choose` is given the number of its unusual values. It answers
            /// with the position of one, or with `None` for the usual value.
            pub fn choose(mut choose: impl FnMut(usize) -> Option<usize>) -> Tuning {
                Tuning { $($name: choose($others.len()).map_or($usual, |at| $others[at]),)* }
            }
        }

        impl fmt::Display for Tuning {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                let mut unusual = f.debug_map();
                $(if self.$name != Tuning::USUAL.$name {
                    unusual.entry(&format_args!(stringify!($name)), &self.$name);
                })*
                unusual.finish()
            }
        }
    };
}

thresholds! {
    /// The fewest parts of a pattern that is matched by a walk, and not compiled test by test.
    large_pattern: u32 = 128, or [0, 6, 10];
    /// How many tests may guess at the name of a term, before all patterns are weighed.
    guesses: u8 = 4, or [0, 1];
    /// The most tests of one register that are tried in turn. More go through a table.
    tests_in_turn: usize = 8, or [0, 1, 2];
    /// The most distinct tests that are kept in a list, which is quicker than a set.
    tests_listed: usize = 32, or [0, 1];
    /// A set of patterns this small is searched from end to end, with no index.
    few_heads: usize = 16, or [0, 1, 3];
    /// With more heads left than this, the index narrows them faster than a search would.
    carried_heads: usize = 32, or [0, 2];
    /// How many rules with no steps of their own are applied in a row without a jump or a call.
    inlined: u8 = 2, or [0, 1, 3];
    /// How many levels of a recursion share a frame, if its rule has just one sub-rule.
    unrolled: usize = 4, or [1, 2, 3];
    /// How many paths get their own copy of a step, in which all that they know still holds.
    special_copies: u8 = 3, or [0, 1];
    /// How many get a copy at all, which saves them a jump.
    copies: u8 = 8, or [0, 1, 2];
    /// The most registers that a path may leave unsettled.
    unsettled: u32 = 40, or [0, 3];
    /// The most parts of an unstored variable.
    unstored_parts: usize = 12, or [0, 1, 3];
    /// The most composites that wait unstored in one term.
    unstored_composites: usize = 24, or [0, 1];
    /// The most values whose moves are put in the best order, which takes quadratic time.
    ordered_moves: usize = Tuning::ORDERED_MOVES, or [0, 2];
    /// How many returns a call site keeps in its own list.
    listed_returns: usize = Tuning::LISTED_RETURNS, or [0, 1];
    /// The most registers of a frame that the narrow loop runs.
    narrow_frame: usize = Tuning::NARROW_FRAME, or [0, 8];
    /// The largest number that needs no storage.
    largest_small: u32 = Word::LARGEST_SMALL, or [0, 1, 2, 5];
    /// A shared sub-term is remembered once building it again would take this many composites.
    worth_remembering: usize = 64, or [1, 2];
    /// What trials have shown is dropped once it has this many entries.
    remembered_trials: usize = 1 << 18, or [1, 2];
    /// The most steps between two looks at the limits. A run collects and forks only at a look.
    quantum: u64 = 4096, or [0, 0, 0, 1, 5];
    /// The fewest words stored between two collections. They fit in a core's own cache.
    nursery: usize = 1 << 16, or [0, 0, 0, 8];
    /// The words that must be stored for each root, to pay for a collection.
    words_a_root: usize = 1, or [0];
    /// How many nurseries grow old unexamined, after one of which most has survived.
    trusted_nurseries: u8 = 15, or [0, 0, 1];
    /// By what factor the old words grow before they are collected too.
    old_growth: usize = 2, or [0];
    /// The most words by which the stack grows at once.
    stack_stride: usize = 1 << 16, or [0, 4];
    /// The steps that pay for a fork.
    heartbeat: u64 = 1 << 16, or [0, 0, 0, 1, 3];
    /// The words of a fork's inputs that so many steps pay for.
    forked_words: u64 = 1 << 13, or [2, 100, 100, 100];
    /// The most tasks of one run.
    tasks: usize = 1024, or [2, 3];
}

impl Tuning {
    // These are also the sizes of arrays, so their thresholds can only shrink.
    pub(crate) const ORDERED_MOVES: usize = 16;
    pub(crate) const LISTED_RETURNS: usize = 7;
    /// A byte addresses the registers of a narrow frame, so they need no bounds checks.
    pub(crate) const NARROW_FRAME: usize = 256;
}

/// What a run did besides applying rules, so that a test can tell which paths it has tried.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct Upkeep {
    /// How often it collected garbage.
    pub collections: u64,
    /// The forks whose results it took.
    pub joins: u64,
    /// The forks that it dropped, because they had guessed an input wrongly.
    pub wrong_guesses: u64,
}
