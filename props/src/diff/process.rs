//! The process of a peer. It has a process group of its own, and its last words are kept.

use std::ffi::OsString;
use std::process::{Command, Stdio};
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::sync::mpsc::{self, Receiver};
use std::thread;
use std::time::Duration;

use aleph_checker::piped::{MAX_REPLY_BYTES, NoReply, Piped, read_chunks};

use super::Failure;

const KEPT_ERROR_BYTES: usize = 2048;
const WAIT_FOR_LAST_WORDS: Duration = Duration::from_millis(500);

/// How to start a peer and how long to wait for it.
#[derive(Clone, Debug)]
pub(super) struct Launch {
    pub(super) program: OsString,
    pub(super) arguments: Vec<String>,
    pub(super) timeout: Duration,
    pub(super) interrupt: Arc<AtomicBool>,
}

pub(super) struct Process {
    pub(super) piped: Piped,
    launch: Launch,
    last_words: Receiver<Vec<u8>>,
}

impl Process {
    pub(super) fn start(launch: &Launch) -> Result<Process, Failure> {
        let mut command = Command::new(&launch.program);
        command.args(&launch.arguments).stderr(Stdio::piped());
        #[cfg(unix)]
        std::os::unix::process::CommandExt::process_group(&mut command, 0);
        let mut piped = Piped::start(&mut command).map_err(|error| {
            Failure::Unavailable(format!("cannot start {}: {error}", launch.program.display()))
        })?;
        let stderr = piped.child.stderr.take().expect("it is piped");
        let (dying, last_words) = mpsc::channel();
        thread::spawn(move || {
            let mut tail = Vec::new();
            read_chunks(stderr, |chunk| {
                tail.extend(chunk);
                tail.drain(..tail.len().saturating_sub(KEPT_ERROR_BYTES));
                true
            });
            dying.send(tail)
        });
        Ok(Process { piped, launch: launch.clone(), last_words })
    }

    /// See [`Piped::receive`].
    pub(super) fn receive(
        &mut self,
        end: impl Fn(&[u8], usize) -> Option<usize>,
    ) -> Result<String, Failure> {
        let timeout = self.launch.timeout;
        Err(match self.piped.receive(timeout, &self.launch.interrupt, end).map(String::from_utf8) {
            Ok(Ok(reply)) => return Ok(reply),
            Ok(Err(_)) => Failure::Babbled("a reply that is not UTF-8".to_owned()),
            Err(NoReply::Interrupted) => Failure::Unavailable("interrupted".to_owned()),
            Err(NoReply::TooLong) => {
                Failure::Babbled(format!("a reply of over {} MiB", MAX_REPLY_BYTES >> 20))
            }
            Err(NoReply::TimedOut) if !matches!(self.piped.child.try_wait(), Ok(Some(_))) => {
                Failure::Hung(format!("no reply in {timeout:?}"))
            }
            Err(NoReply::TimedOut | NoReply::Closed) => self.post_mortem(),
        })
    }

    fn post_mortem(&mut self) -> Failure {
        let words = self.last_words.recv_timeout(WAIT_FOR_LAST_WORDS).unwrap_or_default();
        self.kill();
        let status =
            self.piped.child.wait().map_or_else(|error| error.to_string(), |s| s.to_string());
        let words = String::from_utf8_lossy(&words);
        let lines: Vec<&str> = words.lines().map(str::trim).filter(|l| !l.is_empty()).collect();
        let last = &lines[lines.len().saturating_sub(3)..];
        Failure::Crashed([&[status.as_str()], last].concat().join("; "))
    }

    /// Ends the peer and whatever it started.
    fn kill(&mut self) {
        #[cfg(unix)]
        if let Ok(group) = i32::try_from(self.piped.child.id()) {
            use nix::sys::signal::{Signal, killpg};
            _ = killpg(nix::unistd::Pid::from_raw(group), Signal::SIGKILL);
        }
        _ = self.piped.child.kill();
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        self.kill();
    }
}
