//! Microscopic reversibility: each step of the tables as a series of local rearrangements.
//!
//! An [`Expander`] writes a microscopic [`Derivation`], and [`Derivation::check`] decides one.
//! `docs/microscopic.md` lists the rules.
//!
//! ```
//! use aleph_semantics::micro::{Expander, Limits, Rule};
//! use aleph_semantics::{Builder, Entry, Id, Tables, Way};
//! use aleph_syntax::Loader;
//!
//! let program = Loader::new().load_text("swap.al", "a b `Swap` b a;")?;
//! let (swap, _) = program.running().last().unwrap();
//! let tables = Tables::new(&program);
//! let mut builder = Builder::new(&tables, &[Entry::alone("(Swap 1 2 ())".parse()?)])?;
//! builder.fire(swap, Way::Forward, &[Id(0)], |_, _| Ok(()))?;
//! let coarse = builder.into_derivation()?;
//!
//! let mut expander = Expander::new(&tables, &coarse.start, Limits::default())?;
//! coarse.steps.iter().try_for_each(|step| expander.step(step))?;
//! let mut fine = expander.finish()?;
//! assert!(fine.steps().any(|step| step.rule == Rule::UnifVar));
//! assert!(fine.check(&tables, Limits::default()).is_ok());
//!
//! fine.expansions[0].micro.pop();
//! assert!(fine.check(&tables, Limits::default()).is_err());
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod block;
mod derivation;
mod failure;
mod json;
mod layout;
mod limits;
mod machine;
mod notation;
mod rules;
mod step;
mod tactics;
#[cfg(test)]
mod tests;
mod walks;

pub use derivation::{Derivation, Expander, Expansion};
pub use failure::Failure;
pub use limits::{Limit, Limits};
pub use rules::Rule;
pub use step::MicroStep;

// Its earlier name.
pub use MicroStep as Step;
