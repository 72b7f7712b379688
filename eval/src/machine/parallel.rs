//! Runs independent sub-rules on several threads.
//!
//! Tasks run in rounds. Between rounds, one thread forks and joins them. A fork is made only beside
//! a sub-rule that has run long enough to pay for it, so light work never starts a thread.
//!
//! The first task is always in a state that a run on one thread would reach. If any other fails or
//! the tasks together pass a limit, it goes on alone, and so meets just the error that it should.

use std::sync::atomic::{AtomicBool, Ordering};
use std::thread;

use super::fork::Fork;
use super::{Attempt, Machine, Progress, Running};
use crate::compile::Point;
use crate::heap::Word;
use crate::{Options, Tuning};

impl Tuning {
    /// The steps that show whether some work is more than a trifle.
    fn trifle(&self) -> u64 {
        self.heartbeat / 16
    }

    /// The steps of a round in which every thread has work.
    fn full_round(&self) -> u64 {
        self.heartbeat * 32
    }

    /// The most steps between two forks, when they have not been paying.
    fn slowest_heartbeat(&self) -> u64 {
        self.heartbeat * 512
    }
}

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
    tuning: &'a Tuning,
    options: &'a Options,
    heartbeat: u64,
    /// The steps since the last attempt to fork.
    credit: u64,
    /// The credit when the calls under way were noticed, for the next attempt.
    noticed_at: Option<u64>,
}

impl<'a> Running<'a> {
    /// Like [`Running::finish`], with the same result.
    pub(super) fn finish_in_parallel(self) -> (Running<'a>, Attempt<Word>) {
        let mut scheduler = Scheduler::new(self);
        scheduler.run();
        let Task { mut run, state, .. } =
            scheduler.tasks.swap_remove(0).expect("the first task stays");
        drop(scheduler);
        let result = if let State::Ended(result) = state { result } else { run.finish(&mut None) };
        (run, result)
    }
}

impl<'a> Scheduler<'a> {
    fn new(run: Running<'a>) -> Scheduler<'a> {
        let (tuning, options, heartbeat) =
            (&run.rules.tuning, run.options, run.rules.tuning.heartbeat);
        let tasks = vec![Some(Task { run, state: State::Ready, forks: Vec::new() })];
        Scheduler {
            tasks,
            spare: Vec::new(),
            tuning,
            options,
            heartbeat,
            credit: 0,
            noticed_at: None,
        }
    }

    fn run(&mut self) {
        while self.is_sound() {
            self.join();
            self.fork();
            self.round();
        }
    }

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
            && self.steps() <= self.options.steps
            && bytes <= self.options.memory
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
                task.run.upkeep.wrong_guesses += u64::from(useful.is_none());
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
        let threads = self.options.threads;
        if self.ready() >= threads || self.credit < self.due() {
            return;
        }
        let Tuning { forked_words, heartbeat, .. } = *self.tuning;
        let most = (self.credit.saturating_mul(forked_words) / heartbeat.max(1)) as usize;
        if self.noticed_at.take().is_none() {
            self.tasks.iter_mut().flatten().for_each(|task| task.run.notice_calls(most));
            self.noticed_at = Some(self.credit);
            return;
        }
        self.credit = 0;
        let mut ready = self.ready();
        // The newest tasks first: the older have mostly forked what they can.
        for at in (0..self.tasks.len()).rev() {
            while ready < threads && self.fork_from(at, most).is_some() {
                ready += 1;
            }
        }
        if self.ready() <= 1 {
            self.slow_down();
        }
    }

    /// The credit at which to notice calls, or else to fork beside them.
    fn due(&self) -> u64 {
        let least = self.tuning.heartbeat;
        self.noticed_at
            .map_or(self.heartbeat - least, |credit| credit + least)
            .max(self.tuning.trifle())
    }

    fn fork_from(&mut self, at: usize, most: usize) -> Option<()> {
        let vacant = self.tasks.iter().position(Option::is_none).unwrap_or(self.tasks.len());
        let task = self.tasks[at].as_mut().filter(|_| vacant < self.tuning.tasks)?;
        let taken: Vec<_> = task.forks.iter().map(|(fork, _)| fork).collect();
        let (fork, run) = task.run.fork(&taken, most, &mut self.spare)?;
        task.forks.push((fork, vacant));
        self.tasks.resize_with(self.tasks.len().max(vacant + 1), || None);
        let mut child = Task { run, state: State::Ready, forks: Vec::new() };
        // One that ends at once is not worth a thread.
        child.advance(self.tuning.trifle(), &AtomicBool::new(false));
        self.tasks[vacant] = Some(child);
        Some(())
    }

    fn slow_down(&mut self) {
        self.heartbeat = (2 * self.heartbeat).min(self.tuning.slowest_heartbeat());
    }

    /// Runs the ready tasks until one of them needs attention.
    fn round(&mut self) {
        let threads = self.options.threads;
        let until_heartbeat = self.due().saturating_sub(self.credit).min(self.tuning.full_round());
        let (before, just_forked) = (self.steps(), self.credit == 0);
        let ready =
            self.tasks.iter_mut().flatten().filter(|task| matches!(task.state, State::Ready));
        let mut ready: Vec<_> = ready.take(threads).collect();
        let (count, regroup) = (ready.len(), &AtomicBool::new(false));
        let length = if count == threads { self.tuning.full_round() } else { until_heartbeat };
        if self.options.in_turns {
            ready.drain(..).for_each(|task| task.advance(length, &AtomicBool::new(false)));
        }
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
            if done < self.tuning.heartbeat {
                self.slow_down()
            } else {
                self.heartbeat = self.tuning.heartbeat
            }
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

#[cfg(test)]
mod tests {
    use aleph_syntax::{Loader, Query};

    use super::*;
    use crate::matchable::Rules;

    /// Whether a run on two threads makes a fork.
    fn forks(items: &str) -> bool {
        let text = "[] `Map f` [];  [x . xs] `Map f` [y . ys]: x `f` y. xs `Map f` ys.
                    n `Turns` m: ! ~Go n Z = ~Go Z m.  ~Go (S n) m = ~Go n (S m);";
        let program = Loader::new().load_text("map.al", text).unwrap();
        let rules = Rules::new(&aleph_checker::check(program).unwrap(), Tuning::USUAL);
        let (options, query) =
            (Options::default().threads(2), format!("> [{items}] `Map Turns` ys"));
        let mut run = Machine::new(&rules).start(&rules, &options);
        run.enter_body(&Query::parse(&query).unwrap().start, &mut None).unwrap();
        let mut scheduler = Scheduler::new(run);
        scheduler.run();
        assert!(matches!(scheduler.live().next().unwrap().state, State::Ended(Ok(_))));
        !scheduler.spare.is_empty()
    }

    #[test]
    fn only_heavy_items_are_forked() {
        assert!(forks("100000 100000"));
        assert!(!forks(&"5000 ".repeat(200)));
    }

    #[test]
    fn a_heavy_item_is_found_after_light_ones() {
        assert!(forks(&format!("{} 2000000 100000", "5000 ".repeat(100))));
    }
}
