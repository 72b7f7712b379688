//! A child process that may hang, crash or flood us, and that never outlives its handle.

use std::ffi::OsString;
use std::io::{Read, Write};
use std::process::{Child, Command, Stdio};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::thread;
use std::time::{Duration, Instant};

use super::Failure;

const MAX_REPLY_BYTES: usize = 16 << 20;
const KEPT_ERROR_BYTES: usize = 2048;
/// How often a wait looks up to see whether it should go on.
const TICK: Duration = Duration::from_millis(50);

/// How to start a peer and how long to wait for it.
#[derive(Clone, Debug)]
pub(super) struct Launch {
    pub(super) program: OsString,
    pub(super) arguments: Vec<String>,
    pub(super) timeout: Duration,
    pub(super) interrupt: Arc<AtomicBool>,
}

pub(super) struct Process {
    child: Child,
    launch: Launch,
    input: Sender<String>,
    output: Receiver<Vec<u8>>,
    last_words: Receiver<Vec<u8>>,
    unread: Vec<u8>,
}

impl Process {
    pub(super) fn start(launch: &Launch) -> Result<Process, Failure> {
        let mut command = Command::new(&launch.program);
        command.args(&launch.arguments);
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
        #[cfg(unix)]
        std::os::unix::process::CommandExt::process_group(&mut command, 0);
        let mut child = command.spawn().map_err(|error| {
            Failure::Unavailable(format!("cannot start {}: {error}", launch.program.display()))
        })?;
        let pipes = (child.stdin.take(), child.stdout.take(), child.stderr.take());
        let (Some(mut stdin), Some(stdout), Some(stderr)) = pipes else {
            unreachable!("all three were asked for");
        };
        // Each pipe has a thread, since any of them can block for as long as the peer likes.
        let (input, requests) = mpsc::channel::<String>();
        thread::spawn(move || {
            requests.iter().try_for_each(|text| stdin.write_all(text.as_bytes()))
        });
        let (replies, output) = mpsc::sync_channel(16);
        thread::spawn(move || read_chunks(stdout, |chunk| replies.send(chunk.to_vec()).is_ok()));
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
        Ok(Process { child, launch: launch.clone(), input, output, last_words, unread: Vec::new() })
    }

    /// A peer that has stopped reading shows up when its reply is due.
    pub(super) fn send(&self, line: String) {
        _ = self.input.send(line + "\n");
    }

    /// Waits for a reply. `end` looks at all that is unread, given where the new part starts, and
    /// says where a whole reply ends.
    pub(super) fn receive(
        &mut self,
        end: impl Fn(&[u8], usize) -> Option<usize>,
    ) -> Result<String, Failure> {
        let (asked, mut searched) = (Instant::now(), 0);
        loop {
            if self.launch.interrupt.load(Ordering::Relaxed) {
                return Err(Failure::Unavailable("interrupted".to_owned()));
            }
            if let Some(end) = end(&self.unread, searched) {
                return String::from_utf8(self.unread.drain(..end).collect())
                    .map_err(|_| Failure::Babbled("a reply that is not UTF-8".to_owned()));
            }
            searched = self.unread.len();
            if searched > MAX_REPLY_BYTES {
                return Err(Failure::Babbled(format!(
                    "a reply of over {} MiB",
                    MAX_REPLY_BYTES >> 20
                )));
            }
            if asked.elapsed() > self.launch.timeout {
                return Err(match self.child.try_wait() {
                    Ok(Some(_)) => self.post_mortem(),
                    _ => Failure::Hung(format!("no reply in {:?}", self.launch.timeout)),
                });
            }
            match self.output.recv_timeout(TICK) {
                Ok(chunk) => self.unread.extend(chunk),
                Err(RecvTimeoutError::Timeout) => {}
                Err(RecvTimeoutError::Disconnected) => return Err(self.post_mortem()),
            }
        }
    }

    fn post_mortem(&mut self) -> Failure {
        let words = self.last_words.recv_timeout(10 * TICK).unwrap_or_default();
        self.kill();
        let status = self.child.wait().map_or_else(|error| error.to_string(), |s| s.to_string());
        let words = String::from_utf8_lossy(&words);
        let lines: Vec<&str> = words.lines().map(str::trim).filter(|l| !l.is_empty()).collect();
        let last = &lines[lines.len().saturating_sub(3)..];
        Failure::Crashed([&[status.as_str()], last].concat().join("; "))
    }

    /// Ends the peer and whatever it started.
    fn kill(&mut self) {
        #[cfg(unix)]
        if let Ok(group) = i32::try_from(self.child.id()) {
            use nix::sys::signal::{Signal, killpg};
            _ = killpg(nix::unistd::Pid::from_raw(group), Signal::SIGKILL);
        }
        _ = self.child.kill();
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        self.kill();
        _ = self.child.wait();
    }
}

fn read_chunks(mut pipe: impl Read, mut take: impl FnMut(&[u8]) -> bool) {
    let mut buffer = vec![0; 1 << 16];
    while let Ok(length @ 1..) = pipe.read(&mut buffer)
        && take(&buffer[..length])
    {}
}
