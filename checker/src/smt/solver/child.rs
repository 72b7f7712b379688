//! The `z3` program as a child process. One process answers many queries, as it is slow to start.

use std::io::{BufRead, BufReader, Read, Write};
use std::path::Path;
use std::process::{self, Command, Stdio};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::thread;
use std::time::{Duration, Instant};

use super::{Reply, SolverError, excerpt};

/// What the solver is told to print after each answer.
const END: &str = "end-of-answer";
/// How long it may overrun its own time limit before it is killed.
const GRACE: Duration = Duration::from_secs(2);
const START_UP: Duration = Duration::from_secs(10);
/// The exit code of Z3 when it reaches its limit on memory.
const OUT_OF_MEMORY: i32 = 101;
const MAX_ANSWER_BYTES: usize = 16 << 20;

/// Threads do the reading and writing, so that a process which does neither cannot block us.
pub(super) struct Child {
    process: process::Child,
    commands: Sender<String>,
    lines: Receiver<String>,
    in_step: bool,
}

impl Child {
    pub(super) fn start(path: &Path) -> Result<Child, SolverError> {
        let mut process = Command::new(path)
            .args(["-in", "-smt2", "-memory:4096"])
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::null())
            .spawn()
            .map_err(|error| SolverError::Missing(path.into(), error))?;
        let mut input = process.stdin.take().expect("it is piped");
        let mut output = BufReader::new(process.stdout.take().expect("it is piped"));
        let (commands, to_write) = mpsc::channel::<String>();
        let (read, lines) = mpsc::sync_channel(16);
        thread::spawn(move || {
            to_write.iter().try_for_each(|text| input.write_all(text.as_bytes()))
        });
        thread::spawn(move || {
            let mut line = Vec::new();
            while let Ok(1..) =
                (&mut output).take(MAX_ANSWER_BYTES as u64).read_until(b'\n', &mut line)
                && read.send(String::from_utf8_lossy(&line).into_owned()).is_ok()
            {
                line.clear();
            }
        });
        Ok(Child { process, commands, lines, in_step: true })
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
            let Ok(Some(status)) = self.process.try_wait() else {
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
        self.in_step = false;
        // If it has stopped reading, what it wrote and how it ended will say why.
        _ = self.commands.send(format!("{commands}(echo \"{END}\")\n"));
        let (started, mut answer) = (Instant::now(), String::new());
        while answer.len() < MAX_ANSWER_BYTES {
            match self.lines.recv_timeout(wait.saturating_sub(started.elapsed())) {
                Ok(line) if line.trim().trim_matches('"') == END => {
                    self.in_step = true;
                    return Ok(answer);
                }
                Ok(line) => answer.push_str(&line),
                Err(RecvTimeoutError::Timeout) => return Err(Reply::OutOfTime),
                Err(RecvTimeoutError::Disconnected) => return Err(self.ended(&answer)),
            }
        }
        Err(Reply::Died("it wrote too much, and was stopped".into()))
    }
}

/// Whether the solver says that it has run out of time or memory.
fn is_a_limit(answer: &str) -> bool {
    ["timeout", "canceled", "memory", "memout"].iter().any(|word| answer.contains(word))
}

impl Drop for Child {
    fn drop(&mut self) {
        // Either fails only if the process has ended already.
        _ = self.process.kill();
        _ = self.process.wait();
    }
}
