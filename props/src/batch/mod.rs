//! What long test runs share: shards, threads, reports that merge, and JUnit XML.
//!
//! ```
//! use aleph_props::batch::Shard;
//!
//! let shard: Shard = "2/3".parse()?;
//! assert_eq!(Vec::from_iter((0..7).filter(|&n| shard.owns(n))), [1, 4]);
//! # Ok::<(), String>(())
//! ```

mod junit;
mod merge;
mod settings;
mod shard;
mod summary;

use std::num::NonZero;
use std::ops::ControlFlow;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::thread;

pub(crate) use aleph_syntax::counted;
pub(crate) use junit::Elapsed;
pub use junit::Junit;
pub use merge::{Conclusion, Extent, Report, merge};
pub(crate) use settings::{Batch, batch_setters};
pub use shard::Shard;
pub use summary::Summary;

/// Room for the recursion of an implementation under test.
const STACK_BYTES: usize = 64 << 20;

/// Does the shard's share of the numbers below `count`, on `jobs` threads or else on all cores.
///
/// Each thread runs `worker`, which asks for numbers until none is left, and gives a result.
/// Which thread gets which number varies, so the results must be combined in a way that commutes.
/// Once `interrupt` is raised, no more numbers are given out.
pub(crate) fn spread<T: Send>(
    count: u64,
    shard: Shard,
    jobs: Option<NonZero<usize>>,
    interrupt: &AtomicBool,
    worker: impl Fn(&Queue) -> T + Sync,
) -> Vec<T> {
    let (taken, closed) = Default::default();
    let queue = Queue { count, shard, taken, closed, interrupt };
    let jobs = jobs.or_else(|| thread::available_parallelism().ok()).map_or(1, NonZero::get);
    let jobs = shard.share(count).clamp(1, jobs as u64);
    thread::scope(|scope| {
        let spawn = |_| {
            let builder = thread::Builder::new().stack_size(STACK_BYTES);
            builder.spawn_scoped(scope, || worker(&queue)).ok()
        };
        let threads: Vec<_> = (0..jobs).map_while(spawn).collect();
        if threads.is_empty() {
            return vec![worker(&queue)];
        }
        let finish = |thread: thread::ScopedJoinHandle<T>| {
            thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
        };
        threads.into_iter().map(finish).collect()
    })
}

/// The numbers that are still to be done.
pub(crate) struct Queue<'a> {
    count: u64,
    shard: Shard,
    taken: AtomicU64,
    closed: AtomicBool,
    interrupt: &'a AtomicBool,
}

impl Queue<'_> {
    /// Works on numbers as they come. A break closes the queue for all threads.
    pub(crate) fn drain(&self, mut work: impl FnMut(u64) -> ControlFlow<()>) {
        while !self.closed.load(Ordering::Relaxed) && !self.interrupt.load(Ordering::Relaxed) {
            let number = self.shard.nth(self.taken.fetch_add(1, Ordering::Relaxed));
            if number >= self.count {
                return;
            }
            if work(number).is_break() {
                self.closed.store(true, Ordering::Relaxed);
            }
        }
    }
}
