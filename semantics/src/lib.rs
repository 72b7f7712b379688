//! The rule tables of the ℵ calculus, with derivations, search and simulation.
//!
//! A [`Derivation`] is data. [`Tables::check`] accepts it only if each [`Step`] is an instance of
//! a rule of the paper, and trusts nothing but the program's definitions. A [`Builder`] writes
//! derivations a whole rule at a time. [`Tables::check_by_reference`] gives the same verdicts
//! slowly, from a plain transcription of the paper that `check` is tested against.
//!
//! ```
//! use aleph_semantics::{Builder, Entry, Id, Tables, Way};
//! use aleph_syntax::Loader;
//!
//! let program = Loader::new().load_text("swap.al", "a b `Swap` b a;")?;
//! let (swap, _) = program.running().last().unwrap();
//! let tables = Tables::new(&program);
//!
//! let mut builder = Builder::new(&tables, &[Entry::alone("(Swap 1 2 ())".parse()?)])?;
//! builder.fire(swap, Way::Forward, &[Id(0)], |_, _| Ok(()))?;
//! let mut derivation = builder.into_derivation()?;
//! assert_eq!(derivation.end[0].body.to_string(), "(() 2 1 Swap)");
//! assert!(tables.check(&derivation).is_ok());
//!
//! derivation.end[0].body = "(() 1 2 Swap)".parse()?;
//! assert!(tables.check(&derivation).is_err());
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

pub mod micro;
#[doc(hidden)]
pub mod proof;
pub mod search;
pub mod simulate;

mod derivation;
mod reference;
mod render;
mod step;

pub use derivation::Derivation;
pub use derivation::builder::{Builder, Sink};
#[doc(hidden)]
pub use derivation::by_reference::unreduced::Unreduced;
pub use derivation::json::{JsonWriter, ReplayError, Replayed};
pub use render::transcript::Transcript;
pub use step::action::{Action, Id, Step, Way};
pub use step::checker::Checker;
pub use step::entry::Entry;
pub use step::files::Files;
pub use step::firings::{Firings, RuleName};
pub use step::primitive::{Bijection, Known};
pub use step::refusal::{Refusal, Unmet};
pub use step::state::State;
pub use step::tables::Tables;
