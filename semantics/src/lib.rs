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
pub mod search;
pub mod simulate;

mod bindings;
mod builder;
mod by_reference;
mod checker;
mod context;
mod derivation;
mod files;
mod firings;
mod halting;
mod json;
mod latex;
mod legal;
mod marked;
mod pattern;
mod positions;
mod primitive;
mod reference;
mod refusal;
mod rules;
mod show;
mod spares;
mod state;
mod step;
mod tables;
mod transcript;
mod unify;

pub use builder::{Builder, Sink};
pub use checker::Checker;
pub use derivation::{Derivation, Entry};
pub use files::Files;
pub use firings::{Firings, RuleName};
pub use json::{JsonWriter, ReplayError, Replayed};
pub use primitive::{Bijection, Known};
pub use refusal::{Refusal, Unmet};
pub use state::State;
pub use step::{Action, Id, Step, Way};
pub use tables::Tables;
pub use transcript::Transcript;
