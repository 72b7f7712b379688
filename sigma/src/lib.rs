//! Two more reversible models from Hannah Earley's *The ℵ Calculus* (2020).
//!
//! The Σ calculus, whose terms are applications of general permutations:
//!
//! ```
//! use aleph_sigma::{Direction, Options, Outcome, Program};
//!
//! let program = Program::parse("swap.sig", "Swap = ⟨π x y ⊤ : ⊥ y x π⟩;")?;
//! let run = program.run("(Swap 1 [2] ⊤)", Direction::Forward, Options::default())?;
//! assert_eq!((run.term.as_str(), run.outcome), ("(⊥ [2] 1 Swap)", Outcome::Halted));
//! # Ok::<(), aleph_syntax::Rejection>(())
//! ```
//!
//! And reversible Turing machines, which translate into ℵ:
//!
//! ```
//! let machine = aleph_sigma::TuringMachine::parse("mark.rtm", "Start ∅ → A Stop")?;
//! let program = machine.to_alethe();
//! assert!(program.contains("Start (Tape l1 Blank r1) = Stop (Tape l1 (Sym A) r1);"));
//! # Ok::<(), aleph_syntax::Rejection>(())
//! ```

mod lexer;
mod machine;
mod parser;
mod print;
mod program;
mod rtm;
mod run;
mod term;

pub use program::Program;
pub use rtm::TuringMachine;
pub use run::{Direction, Options, Outcome, Run, SigmaStep, Stall};

// Its earlier name.
pub use SigmaStep as Step;
