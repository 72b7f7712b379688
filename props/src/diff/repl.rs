//! The protocol's requests, put to the REPL of the original interpreter.

use std::io::Write;

use aleph_syntax::Term;

use super::Failure;
use super::peer::excerpt;
use super::process::{Launch, Process};
use super::protocol::{Reply, Request};

const PROMPT: &str = "% ";

pub(super) fn start(launch: &Launch) -> Result<Process, Failure> {
    let mut process = Process::start(launch)?;
    until_prompt(&mut process).map(|_| process)
}

pub(super) fn ask(process: &mut Process, request: Request) -> Result<Reply, Failure> {
    match request {
        Request::Load { implicit_dup: true, .. } => Ok(Reply::Unsupported),
        Request::Load { source, .. } => {
            let cannot =
                |error| Failure::Unavailable(format!("cannot write a temporary file: {error}"));
            let mut file = tempfile::Builder::new().suffix(".al").tempfile().map_err(cannot)?;
            file.write_all(source.as_bytes()).map_err(cannot)?;
            let path = file.path().to_string_lossy();
            process.piped.send(format!(":l {}", Term::string(&path)));
            let said = until_prompt(process)?.replace(&*path, "program");
            Ok(match said.split_whitespace().collect::<Vec<_>>().join(" ") {
                reason if reason.is_empty() => Reply::Accepted,
                reason => Reply::Rejected { reason },
            })
        }
        Request::Run { term, .. } => {
            process.piped.send(format!("| {}", term.show().body().hashed()));
            let said = until_prompt(process)?;
            if said.starts_with("Parse error") {
                // It prints local atoms, for one, in a form that it cannot read.
                return Ok(Reply::Unsupported);
            }
            if let Some(error) = said.strip_prefix("Evaluation Error:") {
                let reason = error.trim().lines().next().unwrap_or_default().to_owned();
                return Ok(Reply::Stalled { reason });
            }
            let term = Term::parse_body(&said.replace("{~GARBAGE~}", "(Garbage)"));
            term.map(|term| Reply::Halted { term }).map_err(|_| Failure::Babbled(excerpt(&said)))
        }
    }
}

fn until_prompt(process: &mut Process) -> Result<String, Failure> {
    let mut said = process.receive(|unread, _| {
        let before = unread.strip_suffix(PROMPT.as_bytes())?;
        (before.is_empty() || before.ends_with(b"\n")).then_some(unread.len())
    })?;
    said.truncate(said.len() - PROMPT.len());
    Ok(said)
}
