//! `aleph` itself as an implementation.

use aleph_syntax::Term;

use super::{Answer, Failure, Implementation, LoadVerdict};
use crate::oracle::Oracle;

/// Our checker and evaluator. It is what `aleph serve` serves, and reads no file when it runs.
#[derive(Default)]
pub struct Aleph {
    loaded: Option<Oracle>,
}

impl Implementation for Aleph {
    fn load(&mut self, source: &str, implicit_dup: bool) -> Result<LoadVerdict, Failure> {
        let loaded = Oracle::load(source, implicit_dup);
        let verdict = match &loaded {
            Ok(_) => LoadVerdict::Accepted,
            Err(refused) if refused.undecided => LoadVerdict::Unsupported,
            Err(refused) => LoadVerdict::Rejected(format!("{}: {}", refused.code, refused.message)),
        };
        self.loaded = loaded.ok();
        Ok(verdict)
    }

    fn run(&mut self, start: &Term, max_steps: u64) -> Result<Answer, Failure> {
        let oracle =
            self.loaded.as_ref().ok_or(Failure::Unavailable("no program is loaded".into()))?;
        Ok(oracle.answer(start, max_steps).0)
    }
}
