//! A child process that may hang, crash or flood us, and that never outlives its handle.

use std::io::{self, Read, Write};
use std::process::{Child, Command, Stdio};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::thread;
use std::time::{Duration, Instant};

/// The longest reply.
pub const MAX_REPLY_BYTES: usize = 16 << 20;
/// How often a wait looks up to see whether it should go on.
const TICK: Duration = Duration::from_millis(50);

/// Each pipe has a thread, since either can block for as long as the process likes.
pub struct Piped {
    /// The process, less its input and output.
    pub child: Child,
    /// What it has written since its last whole reply.
    pub unread: Vec<u8>,
    input: Sender<String>,
    output: Receiver<Vec<u8>>,
}

/// Why a wait ended with no reply.
pub enum NoReply {
    /// The flag was raised.
    Interrupted,
    /// The process wrote over [`MAX_REPLY_BYTES`].
    TooLong,
    /// The time ran out.
    TimedOut,
    /// The process closed its output.
    Closed,
}

impl Piped {
    /// Starts a command, with pipes for its standard input and output.
    pub fn start(command: &mut Command) -> io::Result<Piped> {
        let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn()?;
        let (mut stdin, stdout) =
            child.stdin.take().zip(child.stdout.take()).expect("both are piped");
        let (input, requests) = mpsc::channel::<String>();
        thread::spawn(move || requests.iter().try_for_each(|it| stdin.write_all(it.as_bytes())));
        let (replies, output) = mpsc::sync_channel(16);
        thread::spawn(move || read_chunks(stdout, |chunk| replies.send(chunk.to_vec()).is_ok()));
        Ok(Piped { child, unread: Vec::new(), input, output })
    }

    /// Writes a line. A process that has stopped reading shows up when its reply is due.
    pub fn send(&self, line: String) {
        _ = self.input.send(line + "\n");
    }

    /// Waits for a reply. `end` looks at all that is unread, given where the new part starts, and
    /// says where a whole reply ends.
    pub fn receive(
        &mut self,
        timeout: Duration,
        interrupt: &AtomicBool,
        end: impl Fn(&[u8], usize) -> Option<usize>,
    ) -> Result<Vec<u8>, NoReply> {
        let (asked, mut searched) = (Instant::now(), 0);
        while !interrupt.load(Ordering::Relaxed) {
            if let Some(end) = end(&self.unread, searched) {
                return Ok(self.unread.drain(..end).collect());
            }
            searched = self.unread.len();
            if searched > MAX_REPLY_BYTES {
                return Err(NoReply::TooLong);
            } else if asked.elapsed() > timeout {
                return Err(NoReply::TimedOut);
            }
            match self.output.recv_timeout(TICK) {
                Ok(chunk) => self.unread.extend(chunk),
                Err(RecvTimeoutError::Timeout) => {}
                Err(RecvTimeoutError::Disconnected) => return Err(NoReply::Closed),
            }
        }
        Err(NoReply::Interrupted)
    }
}

impl Drop for Piped {
    fn drop(&mut self) {
        // Either fails only if the process has ended already.
        _ = self.child.kill();
        _ = self.child.wait();
    }
}

/// Hands on what comes through a pipe, until that closes or `take` says no.
pub fn read_chunks(mut pipe: impl Read, mut take: impl FnMut(&[u8]) -> bool) {
    let mut buffer = vec![0; 1 << 16];
    while let Ok(length @ 1..) = pipe.read(&mut buffer)
        && take(&buffer[..length])
    {}
}
