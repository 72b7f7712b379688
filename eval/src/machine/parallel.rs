//! Runs independent sub-rules on several threads.
//!
//! Tasks run in rounds. Between rounds, one thread forks and joins them. A fork is made only after
//! enough work to pay for it, so a light run never starts a thread.
//!
//! The first task is always in a state that a run on one thread would reach. If any other fails or
//! the tasks together pass a limit, it goes on alone, and so meets just the error that it should.

use std::sync::atomic::{AtomicBool, Ordering};
use std::thread;

use super::fork::Fork;
use super::{Attempt, Machine, Progress, Running};
use crate::compile::Point;
use crate::heap::Word;

/// The steps that pay for a fork.
const HEARTBEAT: u64 = 1 << 16;
/// The most steps between two forks, when they have not been paying.
const SLOWEST_HEARTBEAT: u64 = 1 << 25;
/// The steps of a round in which every thread has work.
const FULL_ROUND: u64 = 1 << 21;
const MOST_TASKS: usize = 1024;

struct Task<'a> {
    run: Running<'a>,
    state: State,
    /// Its forks, each with the position of its task.
    forks: Vec<(Fork, usize)>,
}

enum State {
    Ready,
    /// At the turn of a step that it may have forked.
    Turn(Point),
    Ended(Attempt<Word>),
}

struct Scheduler<'a> {
    /// The first is the query's own.
    tasks: Vec<Option<Task<'a>>>,
    spare: Vec<Machine>,
    heartbeat: u64,
    /// The steps since the last attempt to fork.
    credit: u64,
}

impl<'a> Running<'a> {
    /// Like [`Running::finish`], with the same result.
    pub(super) fn finish_in_parallel(self) -> (Running<'a>, Attempt<Word>) {
        let tasks = vec![Some(Task { run: self, state: State::Ready, forks: Vec::new() })];
        let mut scheduler = Scheduler { tasks, spare: Vec::new(), heartbeat: HEARTBEAT, credit: 0 };
        while scheduler.is_sound() {
            scheduler.join();
            scheduler.fork();
            scheduler.round();
        }
        let Task { mut run, state, .. } =
            scheduler.tasks.swap_remove(0).expect("the first task stays");
        drop(scheduler);
        let result = if let State::Ended(result) = state { result } else { run.finish(&mut None) };
        (run, result)
    }
}

impl<'a> Scheduler<'a> {
    fn live(&self) -> impl Iterator<Item = &Task<'a>> {
        self.tasks.iter().flatten()
    }

    fn ready(&self) -> usize {
        self.live().filter(|task| matches!(task.state, State::Ready)).count()
    }

    fn steps(&self) -> u64 {
        self.live().map(|task| task.run.steps()).sum()
    }

    /// Whether the first task has yet to end, and nothing has gone wrong.
    fn is_sound(&self) -> bool {
        let Some(first) = self.live().next() else { return false };
        let bytes: u64 = self.live().map(|task| task.run.bytes()).sum();
        !matches!(first.state, State::Ended(_))
            && !self.live().any(|task| matches!(task.state, State::Ended(Err(_))))
            && self.steps() <= first.run.options.steps
            && bytes <= first.run.options.memory
    }

    /// Lets each task that waits go on, if it can.
    fn join(&mut self) {
        for at in 0..self.tasks.len() {
            let Some(Task { run, state: State::Turn(point), forks }) = &self.tasks[at] else {
                continue;
            };
            let point = *point;
            let turn = forks.iter().position(|(fork, _)| run.is_turn_of(fork, point));
            let useful = turn.filter(|&turn| run.guessed_right(&forks[turn].0));
            let child = useful.and_then(|turn| self.tasks[forks[turn].1].as_ref());
            if child.is_some_and(|child| !matches!(child.state, State::Ended(_))) {
                continue;
            }
            let Some(mut task) = self.tasks[at].take() else { continue };
            if let Some((fork, child)) = turn.map(|turn| task.forks.swap_remove(turn)) {
                task.run.forget(&fork);
                if let Some(Task { run, state: State::Ended(Ok(result)), .. }) =
                    &mut self.tasks[child]
                    && useful.is_some()
                {
                    task.run.join(point, run, *result);
                }
                self.retire(child);
            }
            self.tasks[at] = Some(Task { state: State::Ready, ..task });
        }
    }

    /// Drops a task, and those that work for it.
    fn retire(&mut self, at: usize) {
        let mut pending = vec![at];
        while let Some(task) = pending.pop().and_then(|at| self.tasks[at].take()) {
            pending.extend(task.forks.iter().map(|(_, child)| child));
            self.spare.push(task.run.into_machine());
        }
    }

    fn fork(&mut self) {
        let threads = self.live().next().map_or(1, |task| task.run.options.threads);
        if self.ready() >= threads || self.credit < self.heartbeat {
            return;
        }
        let most = std::mem::take(&mut self.credit) as usize / 8;
        let (mut ready, before) = (self.ready(), self.ready());
        // The newest tasks first: the older have mostly forked what they can.
        for at in (0..self.tasks.len()).rev() {
            while ready < threads && self.fork_from(at, most).is_some() {
                ready += 1;
            }
        }
        if ready == before && ready == 1 {
            self.slow_down();
        }
    }

    fn fork_from(&mut self, at: usize, most: usize) -> Option<()> {
        let vacant = self.tasks.iter().position(Option::is_none).unwrap_or(self.tasks.len());
        let task = self.tasks[at].as_mut().filter(|_| vacant < MOST_TASKS)?;
        let taken: Vec<_> = task.forks.iter().map(|(fork, _)| fork).collect();
        let (fork, run) = task.run.fork(&taken, most, &mut self.spare)?;
        task.forks.push((fork, vacant));
        self.tasks.resize_with(self.tasks.len().max(vacant + 1), || None);
        self.tasks[vacant] = Some(Task { run, state: State::Ready, forks: Vec::new() });
        Some(())
    }

    fn slow_down(&mut self) {
        self.heartbeat = (2 * self.heartbeat).min(SLOWEST_HEARTBEAT);
    }

    /// Runs the ready tasks until one of them needs attention.
    fn round(&mut self) {
        let threads = self.live().next().map_or(1, |task| task.run.options.threads);
        let (before, just_forked) = (self.steps(), self.credit == 0);
        let ready =
            self.tasks.iter_mut().flatten().filter(|task| matches!(task.state, State::Ready));
        let mut ready: Vec<_> = ready.take(threads).collect();
        let (count, regroup) = (ready.len(), &AtomicBool::new(false));
        let until_heartbeat = self.heartbeat.saturating_sub(self.credit).min(FULL_ROUND);
        let length = if count == threads { FULL_ROUND } else { until_heartbeat };
        let last = ready.pop();
        thread::scope(|scope| {
            for task in ready {
                // If the system has no thread to give, the task waits for another round.
                _ = thread::Builder::new()
                    .spawn_scoped(scope, move || task.advance(length, regroup));
            }
            last.into_iter().for_each(|task| task.advance(length, regroup));
        });
        let done = self.steps() - before;
        self.credit += done;
        if just_forked && count > 1 {
            if done < HEARTBEAT { self.slow_down() } else { self.heartbeat = HEARTBEAT }
        }
    }
}

impl Task<'_> {
    fn advance(&mut self, length: u64, regroup: &AtomicBool) {
        let until = self.run.steps() + length;
        self.state = loop {
            match self.run.advance(&mut None) {
                Ok(Progress::Going)
                    if self.run.steps() <= until && !regroup.load(Ordering::Relaxed) => {}
                Ok(Progress::Going) => break State::Ready,
                Ok(Progress::Turn(point)) => break State::Turn(point),
                Ok(Progress::Done(result)) => break State::Ended(Ok(result)),
                Err(outcome) => break State::Ended(Err(outcome)),
            }
        };
        regroup.store(true, Ordering::Relaxed);
    }
}
