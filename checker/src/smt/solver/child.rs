//! The `z3` program as a child process. One process answers many queries, as it is slow to start.

use std::path::Path;
use std::process::{Command, Stdio};
use std::sync::atomic::AtomicBool;
use std::thread;
use std::time::{Duration, Instant};

use super::{Reply, SolverError, excerpt};
use crate::piped::{NoReply, Piped};

/// What the solver is told to print after each answer.
const END: &str = "end-of-answer";
/// How long it may overrun its own time limit before it is killed.
const GRACE: Duration = Duration::from_secs(2);
const START_UP: Duration = Duration::from_secs(10);
/// The exit code of Z3 when it reaches its limit on memory.
const OUT_OF_MEMORY: i32 = 101;

pub(super) struct Child {
    process: Piped,
    in_step: bool,
}

impl Child {
    pub(super) fn start(path: &Path) -> Result<Child, SolverError> {
        let mut command = Command::new(path);
        command.args(["-in", "-smt2", "-memory:4096"]).stderr(Stdio::null());
        let process =
            Piped::start(&mut command).map_err(|it| SolverError::Missing(path.into(), it))?;
        Ok(Child { process, in_step: true })
    }

    pub(super) fn version(&mut self, path: &Path) -> Result<String, SolverError> {
        let answer = self.exchange("(get-info :version)\n", START_UP).unwrap_or_default();
        let version = answer.strip_prefix("(:version \"").and_then(|rest| rest.split('"').next());
        version.map(excerpt).ok_or_else(|| {
            SolverError::Broken(format!("`{}` does not answer as Z3 does", path.display()))
        })
    }

    pub(super) fn solve(
        &mut self,
        problem: &str,
        get_values: &str,
        millis: u32,
    ) -> Result<Reply, SolverError> {
        let wait = Duration::from_millis(millis.into()) + GRACE;
        let commands = format!("(reset)\n(set-option :timeout {millis})\n{problem}(check-sat)\n");
        let answer = match self.exchange(&commands, wait) {
            Ok(answer) => answer,
            Err(silence) => return Ok(silence),
        };
        match answer.trim() {
            "sat" => Ok(match self.exchange(get_values, wait) {
                Ok(values) if is_a_limit(&values) => self.give_up(&values),
                Ok(values) => Reply::Sat(values),
                Err(silence) => silence,
            }),
            "unsat" => Ok(Reply::Unsat),
            "unknown" => {
                let info = self.exchange("(get-info :reason-unknown)\n", GRACE).unwrap_or_default();
                let reason = info.trim().strip_prefix("(:reason-unknown").unwrap_or_default();
                let reason = reason.strip_suffix(')').unwrap_or(reason);
                Ok(Reply::GaveUp(reason.trim().trim_matches('"').into()))
            }
            other if is_a_limit(other) => Ok(self.give_up(other)),
            other => Err(SolverError::Broken(format!("it answered: {}", excerpt(other)))),
        }
    }

    /// A limit can cancel a command, and leave the process confused.
    fn give_up(&mut self, answer: &str) -> Reply {
        self.in_step = false;
        let message = answer.split('"').nth(1).filter(|_| answer.contains("(error"));
        Reply::GaveUp(message.unwrap_or(answer).trim().into())
    }

    /// For a process that has closed its output, after these last words.
    fn ended(&mut self, answer: &str) -> Reply {
        if is_a_limit(answer) {
            return self.give_up(answer);
        }
        let started = Instant::now();
        while started.elapsed() < GRACE {
            let Ok(Some(status)) = self.process.child.try_wait() else {
                thread::sleep(Duration::from_millis(5));
                continue;
            };
            return Reply::Died(match status.code() {
                Some(OUT_OF_MEMORY) => "it ran out of memory".into(),
                Some(code) => format!("its exit code was {code}"),
                None => format!("it was killed ({status}), perhaps for lack of memory"),
            });
        }
        Reply::Died("it closed its output".into())
    }

    /// Whether it has answered all that it was asked, and so can be asked again.
    pub(super) fn is_in_step(&self) -> bool {
        self.in_step
    }

    fn exchange(&mut self, commands: &str, wait: Duration) -> Result<String, Reply> {
        self.process.send(format!("{commands}(echo \"{END}\")"));
        let reply = self.process.receive(wait, &AtomicBool::default(), end_of_answer);
        self.in_step = reply.is_ok();
        match reply {
            Ok(reply) => {
                let text = String::from_utf8_lossy(&reply);
                Ok(text.trim_end().rsplit_once('\n').unwrap_or_default().0.to_owned())
            }
            Err(NoReply::TimedOut | NoReply::Interrupted) => Err(Reply::OutOfTime),
            Err(NoReply::TooLong) => Err(Reply::Died("it wrote too much, and was stopped".into())),
            Err(NoReply::Closed) => {
                let last_words = String::from_utf8_lossy(&self.process.unread).into_owned();
                Err(self.ended(&last_words))
            }
        }
    }
}

/// Where the line that says [`END`] ends. Some versions of Z3 put it in quotes.
fn end_of_answer(unread: &[u8], new: usize) -> Option<usize> {
    let is_end = |&at: &usize| {
        let line = unread[at.saturating_sub(2 * END.len())..at].rsplit(|&it| it == b'\n').next();
        line.is_some_and(|it| String::from_utf8_lossy(it).trim().trim_matches('"') == END)
    };
    (new..unread.len()).filter(|&at| unread[at] == b'\n').find(is_end).map(|at| at + 1)
}

/// Whether the solver says that it has run out of time or memory.
fn is_a_limit(answer: &str) -> bool {
    ["timeout", "canceled", "memory", "memout"].iter().any(|word| answer.contains(word))
}
