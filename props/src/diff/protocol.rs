//! The JSON-lines protocol: its messages, and the side that serves.

use std::io::{self, BufRead, Write};

use aleph_syntax::Term;
use serde::{Deserialize, Serialize};

use super::{Answer, Implementation, LoadVerdict};

pub(super) const VERSION: u32 = 1;

#[derive(Serialize, Deserialize)]
pub(super) struct Numbered<T> {
    pub(super) id: Option<u64>,
    #[serde(flatten)]
    pub(super) message: T,
}

#[derive(Serialize, Deserialize)]
#[serde(tag = "op", rename_all = "kebab-case")]
pub(super) enum Request {
    Load {
        version: u32,
        source: String,
        #[serde(default)]
        implicit_dup: bool,
    },
    Run {
        term: Term,
        max_steps: u64,
    },
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(tag = "status", rename_all = "kebab-case")]
pub(super) enum Reply {
    Accepted,
    Rejected {
        #[serde(default)]
        reason: String,
    },
    Unchecked,
    Halted {
        term: Term,
    },
    Stalled {
        #[serde(default)]
        reason: String,
    },
    OverLimit,
    Unsupported,
    Error {
        #[serde(default)]
        reason: String,
    },
}

/// Answers requests, one a line, until the input ends. A bad request gets an error reply.
pub fn serve(
    implementation: &mut dyn Implementation,
    input: impl BufRead,
    mut output: impl Write,
) -> io::Result<()> {
    let mut is_loaded = false;
    for line in input.split(b'\n') {
        let line = line?;
        if line.trim_ascii().is_empty() {
            continue;
        }
        let (id, reply) = match serde_json::from_slice::<Numbered<Request>>(&line) {
            Ok(request) => (request.id, reply(implementation, request.message, &mut is_loaded)),
            Err(error) => {
                let loose = serde_json::from_slice::<serde_json::Value>(&line).ok();
                (loose.and_then(|value| value["id"].as_u64()), Err(format!("bad request: {error}")))
            }
        };
        let message = reply.unwrap_or_else(|reason| Reply::Error { reason });
        writeln!(output, "{}", serde_json::to_string(&Numbered { id, message })?)?;
        output.flush()?;
    }
    Ok(())
}

fn reply(
    to: &mut dyn Implementation,
    request: Request,
    is_loaded: &mut bool,
) -> Result<Reply, String> {
    match request {
        Request::Load { version: VERSION, source, implicit_dup } => {
            *is_loaded = false;
            let verdict = to.load(&source, implicit_dup).map_err(|failure| failure.to_string())?;
            *is_loaded = matches!(verdict, LoadVerdict::Accepted | LoadVerdict::Unchecked);
            Ok(match verdict {
                LoadVerdict::Accepted => Reply::Accepted,
                LoadVerdict::Rejected(reason) => Reply::Rejected { reason },
                LoadVerdict::Unchecked => Reply::Unchecked,
                LoadVerdict::Unsupported => Reply::Unsupported,
            })
        }
        Request::Load { version, .. } => {
            Err(format!("this is version {VERSION} of the protocol, not {version}"))
        }
        Request::Run { .. } if !*is_loaded => Err("no program is loaded".to_owned()),
        Request::Run { term, .. } if !term.is_ground() || term.items().is_none() => {
            Err("the term must be a composite with no variables".to_owned())
        }
        Request::Run { term, max_steps } => {
            to.run(&term, max_steps).map(Reply::from).map_err(|failure| failure.to_string())
        }
    }
}

impl From<Answer> for Reply {
    fn from(answer: Answer) -> Reply {
        match answer {
            Answer::Halted(term) => Reply::Halted { term },
            Answer::Stalled(reason) => Reply::Stalled { reason },
            Answer::OverLimit => Reply::OverLimit,
            Answer::Unsupported => Reply::Unsupported,
        }
    }
}
