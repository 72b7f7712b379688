//! A slow, plain evaluator for ℵ, to show how an implementation is tested against `aleph`.
//!
//! It borrows the parser and the plans, and does its own matching and running. `tests/diff.rs` is
//! the whole test.

mod machine;

use aleph_checker::{Checked, check};
use aleph_props::diff::{Answer, Failure, Implementation, LoadVerdict};
use aleph_syntax::{Loader, Term};

use crate::machine::Machine;

/// The evaluator.
#[derive(Default)]
pub struct Toy {
    program: Option<Checked>,
    careless: bool,
}

impl Toy {
    /// One with a bug: it takes any term that no rule moves for a result.
    pub fn careless() -> Toy {
        Toy { program: None, careless: true }
    }
}

impl Implementation for Toy {
    fn load(&mut self, source: &str, implicit_dup: bool) -> Result<LoadVerdict, Failure> {
        let loaded = Loader::new().implicit_dup(implicit_dup).load_text("toy.al", source);
        self.program = loaded.ok().and_then(|program| check(program).ok());
        Ok(if self.program.is_some() { LoadVerdict::Unchecked } else { LoadVerdict::Unsupported })
    }

    fn run(&mut self, start: &Term, max_steps: u64) -> Result<Answer, Failure> {
        let Some(program) = &self.program else { return Ok(Answer::Unsupported) };
        let mut machine = Machine::new(program, max_steps, self.careless);
        Ok(machine.evaluate(start).map_or_else(|answer| answer, Answer::Halted))
    }
}
