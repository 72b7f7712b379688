//! Sharing numbered work out among threads.

use std::collections::BTreeMap;
use std::num::NonZero;
use std::ops::ControlFlow;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::thread;

use super::Batch;

/// Room for the recursion of an implementation under test.
const STACK_BYTES: usize = 64 << 20;

impl Batch {
    /// For work that is not sharded, and that nothing interrupts.
    pub(crate) fn on_threads(jobs: Option<NonZero<usize>>) -> Batch {
        Batch { jobs, ..Batch::default() }
    }

    /// Does the shard's share of the numbers below `count`, on `jobs` threads or else on all cores.
    ///
    /// Each thread runs `worker`, which asks for numbers until none is left, and gives a result.
    /// Which thread gets which number varies, so the results must be combined in a way that commutes.
    /// Once `interrupt` is raised, no more numbers are given out.
    pub(crate) fn spread<T: Send>(
        &self,
        count: u64,
        worker: impl Fn(&Queue) -> T + Sync,
    ) -> Vec<T> {
        let queue = Queue { batch: self, count, taken: 0.into(), closed: false.into() };
        let jobs =
            self.jobs.or_else(|| thread::available_parallelism().ok()).map_or(1, usize::from);
        thread::scope(|scope| {
            let spawn = |_| {
                let builder = thread::Builder::new().stack_size(STACK_BYTES);
                builder.spawn_scoped(scope, || worker(&queue)).ok()
            };
            let jobs = self.shard.share(count).clamp(1, jobs as u64);
            let threads: Vec<_> = (0..jobs).map_while(spawn).collect();
            if threads.is_empty() {
                return vec![worker(&queue)];
            }
            let results = threads.into_iter().map(|thread| thread.join());
            results.map(|it| it.unwrap_or_else(|panic| std::panic::resume_unwind(panic))).collect()
        })
    }

    /// The same, with a result for each number, in their order.
    pub(crate) fn map<T: Send>(&self, count: u64, work: impl Fn(u64) -> T + Sync) -> Vec<T> {
        self.map_until(count, work, |_| false)
    }

    /// The same, but no more numbers are given out once a result `is_enough`.
    pub(crate) fn map_until<T: Send>(
        &self,
        count: u64,
        work: impl Fn(u64) -> T + Sync,
        is_enough: impl Fn(&T) -> bool + Sync,
    ) -> Vec<T> {
        let parts = self.spread(count, |queue| {
            let mut done = BTreeMap::new();
            queue.drain(|number| match is_enough(done.entry(number).or_insert(work(number))) {
                true => ControlFlow::Break(()),
                false => ControlFlow::Continue(()),
            });
            done
        });
        BTreeMap::from_iter(parts.into_iter().flatten()).into_values().collect()
    }
}

/// The numbers that are still to be done.
pub(crate) struct Queue<'a> {
    batch: &'a Batch,
    count: u64,
    taken: AtomicU64,
    closed: AtomicBool,
}

impl Queue<'_> {
    /// Works on numbers as they come. A break closes the queue for all threads.
    pub(crate) fn drain(&self, mut work: impl FnMut(u64) -> ControlFlow<()>) {
        while !self.closed.load(Ordering::Relaxed) && !self.batch.is_interrupted() {
            let number = self.batch.shard.nth(self.taken.fetch_add(1, Ordering::Relaxed));
            if number >= self.count {
                return;
            }
            if work(number).is_break() {
                self.closed.store(true, Ordering::Relaxed);
            }
        }
    }
}
