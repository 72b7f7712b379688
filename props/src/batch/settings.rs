//! The settings that every long run takes, and takes in the same way.

use std::num::NonZero;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use super::{Extent, Shard};

#[derive(Clone, Debug, Default)]
pub(crate) struct Batch {
    pub(crate) seed: u64,
    pub(crate) shard: Shard,
    pub(crate) jobs: Option<NonZero<usize>>,
    pub(crate) strict: bool,
    pub(crate) fail_fast: bool,
    pub(crate) interrupt: Arc<AtomicBool>,
}

impl Batch {
    pub(crate) fn new(seed: u64) -> Batch {
        Batch { seed, ..Batch::default() }
    }

    /// Call it when the work is over, as it records whether that was interrupted.
    pub(crate) fn extent(&self) -> Extent {
        Extent::new(self.seed, self.shard).interrupted_by(&self.interrupt)
    }

    pub(crate) fn is_interrupted(&self) -> bool {
        self.interrupt.load(Ordering::Relaxed)
    }
}

/// The setters of a type that keeps a [`Batch`] in its field `batch`.
macro_rules! batch_setters {
    () => {
        /// Runs one shard alone.
        pub fn shard(mut self, shard: $crate::batch::Shard) -> Self {
            self.batch.shard = shard;
            self
        }

        /// Sets the number of threads. `None` uses all cores.
        pub fn jobs(mut self, jobs: Option<std::num::NonZero<usize>>) -> Self {
            self.batch.jobs = jobs;
            self
        }

        /// Counts a result that is only "ok in part" as undecided. In a
        /// [`Diff`](crate::diff::Diff), a different answer then fails even if the rule tables allow it.
        pub fn strict(mut self, strict: bool) -> Self {
            self.batch.strict = strict;
            self
        }

        /// Stops at the first failure. Which one that is may depend on the threads.
        pub fn fail_fast(mut self, fail_fast: bool) -> Self {
            self.batch.fail_fast = fail_fast;
            self
        }

        /// Sets a flag that, once raised, ends the run with a report of the cases so far. To end a
        /// wait for a peer too, give the same flag to [`Peer::interrupt`](crate::diff::Peer::interrupt).
        pub fn interrupt(mut self, flag: std::sync::Arc<std::sync::atomic::AtomicBool>) -> Self {
            self.batch.interrupt = flag;
            self
        }
    };
}
pub(crate) use batch_setters;
