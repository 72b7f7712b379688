//! Implementations that run as other programs.

use std::ffi::OsString;
use std::path::Path;
use std::sync::atomic::AtomicBool;
use std::sync::{Arc, Mutex};
use std::time::Duration;

use aleph_syntax::{Term, text_within};

use super::process::{Launch, Process};
use super::protocol::{self, Numbered, Reply, Request};
use super::{Answer, Failure, Implementation, LoadVerdict, repl};

/// A program that speaks the JSON-lines protocol, or the original interpreter.
///
/// It starts at the first request, and again after a failure. Dropping it kills its process group.
/// A clone is a new peer that has not started.
pub struct Peer {
    launch: Launch,
    is_repl: bool,
    /// The mutex is never contended. It lets threads share a peer in order to clone it.
    process: Mutex<Option<Process>>,
    requests: u64,
}

impl Peer {
    /// A command that speaks the protocol. It is split into words as a shell would, but no shell
    /// runs it. Gives `None` if it is empty or has an unclosed quote.
    pub fn command(command: &str) -> Option<Peer> {
        let words = shlex::split(command)?;
        let (program, arguments) = words.split_first()?;
        Some(Peer::new(program.into(), arguments.to_vec(), false))
    }

    /// The original interpreter, driven through its REPL.
    pub fn alethe(path: &Path) -> Peer {
        // A bare name is a file here if there is one, and is otherwise looked up on the PATH.
        let path = if path.is_file() { Path::new(".").join(path) } else { path.to_owned() };
        Peer::new(path.into(), Vec::new(), true)
    }

    /// Sets how long a reply may take. The default is ten seconds.
    pub fn timeout(mut self, timeout: Duration) -> Peer {
        self.launch.timeout = timeout;
        self
    }

    /// Sets a flag that, once raised, ends any wait with [`Failure::Unavailable`].
    pub fn interrupt(mut self, flag: Arc<AtomicBool>) -> Peer {
        self.launch.interrupt = flag;
        self
    }

    fn new(program: OsString, arguments: Vec<String>, is_repl: bool) -> Peer {
        let (timeout, interrupt) = (Duration::from_secs(10), Arc::default());
        let launch = Launch { program, arguments, timeout, interrupt };
        Peer { launch, is_repl, process: Mutex::default(), requests: 0 }
    }

    /// After a failure the process is dropped, since what it says next could belong to anything.
    fn ask<T>(&mut self, request: Request, read: fn(&Reply) -> Option<T>) -> Result<T, Failure> {
        let mut process = match self.process.get_mut().ok().and_then(Option::take) {
            Some(process) => process,
            None if self.is_repl => repl::start(&self.launch)?,
            None => Process::start(&self.launch)?,
        };
        self.requests += 1;
        let reply = match self.is_repl {
            true => repl::ask(&mut process, request)?,
            false => exchange(&mut process, self.requests, request)?,
        };
        let read = read(&reply).ok_or_else(|| match reply {
            Reply::Error { reason } => {
                Failure::Crashed(format!("it replied with an error: {}", excerpt(&reason)))
            }
            _ => Failure::Babbled("a status that does not answer the request".to_owned()),
        })?;
        self.process = Mutex::new(Some(process));
        Ok(read)
    }
}

fn exchange(process: &mut Process, id: u64, message: Request) -> Result<Reply, Failure> {
    let request = serde_json::to_string(&Numbered { id: Some(id), message });
    process.piped.send(request.map_err(|error| Failure::Unavailable(error.to_string()))?);
    let line_end = |unread: &[u8], new: usize| {
        unread[new..].iter().position(|&byte| byte == b'\n').map(|at| new + at + 1)
    };
    let line = process.receive(line_end)?;
    let babble =
        |why: &dyn std::fmt::Display| Failure::Babbled(format!("{} ({why})", excerpt(&line)));
    match serde_json::from_str::<Numbered<Reply>>(&line) {
        Ok(reply) if reply.id == Some(id) => Ok(reply.message),
        Ok(_) => Err(babble(&"the id is not that of the request")),
        Err(error) => Err(babble(&excerpt(&error.to_string()))),
    }
}

/// The start of a peer's text, on one line and with nothing that could steer a terminal.
pub(super) fn excerpt(text: &str) -> String {
    let (Ok(start) | Err(start)) = text_within(text.trim(), 160);
    start.replace(char::is_control, " ")
}

impl Implementation for Peer {
    fn load(&mut self, source: &str, implicit_dup: bool) -> Result<LoadVerdict, Failure> {
        let request =
            Request::Load { version: protocol::VERSION, source: source.into(), implicit_dup };
        self.ask(request, |reply| match reply {
            Reply::Accepted => Some(LoadVerdict::Accepted),
            Reply::Rejected { reason } => Some(LoadVerdict::Rejected(excerpt(reason))),
            Reply::Unchecked => Some(LoadVerdict::Unchecked),
            Reply::Unsupported => Some(LoadVerdict::Unsupported),
            _ => None,
        })
    }

    fn run(&mut self, start: &Term, max_steps: u64) -> Result<Answer, Failure> {
        self.ask(Request::Run { term: start.clone(), max_steps }, |reply| match reply {
            Reply::Halted { term } => Some(Answer::Halted(term.clone())),
            Reply::Stalled { reason } => Some(Answer::Stalled(excerpt(reason))),
            Reply::OverLimit => Some(Answer::OverLimit),
            Reply::Unsupported => Some(Answer::Unsupported),
            _ => None,
        })
    }
}

impl Clone for Peer {
    fn clone(&self) -> Peer {
        let (launch, is_repl) = (self.launch.clone(), self.is_repl);
        Peer { launch, is_repl, process: Mutex::default(), requests: 0 }
    }
}
