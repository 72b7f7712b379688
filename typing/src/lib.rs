//! Isotypes for the ℵ calculus: inference, annotations, missing cases, and types as grammars.
//!
//! An isotype is a set of halting shapes that rules connect. `docs/isotypes.md` gives the system,
//! and `docs/isotype-experiments.md` shows how to change it through [`Options`] and [`Rule`].
//!
//! ```
//! use aleph_syntax::{Loader, Term};
//!
//! let text = "[] `Length` [] Z;  [x . xs] `Length` [x . ys] (S n): xs `Length` ys n.";
//! let checked = aleph_checker::check(Loader::new().load_text("length.al", text)?)?;
//! let typing = aleph_typing::infer(&checked, &Default::default());
//!
//! let length = typing.named("Length").next().unwrap();
//! assert_eq!(length.to_string(), ":: [a] `Length` [a] Nat;");
//!
//! let [left, right] = &length.sides[..] else { unreachable!() };
//! assert!(left.grammar().contains(&Term::parse_body("Length [A B] ()")?));
//! assert!(left.missing.is_empty());
//! assert_eq!(right.missing[0].pattern.show().body().to_string(), "() [] (S n) Length");
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

// Each module imports only from those above it.

mod graph;

mod state;

mod rules;

mod options;
mod solve;

mod missing;

mod report;

pub use graph::grammar::{Grammar, Nonterminal, Production};
pub use graph::store::Type;
pub use missing::cases::MissingCase;
pub use missing::cause::Cause;
pub use options::{OptionError, Options, Switch};
pub use report::changes::Change;
pub use report::deduction::Deduction;
#[doc(hidden)]
pub use report::instances::GeneralTypes;
pub use report::instances::Instance;
pub use report::isotype::{Constraint, Isotype, Side};
pub use report::term_type::TermType;
pub use report::typing::{Typing, infer};
pub use report::untyped::{Untyped, Why};
pub use rules::Rule;
pub use state::call::Call;
pub use state::inference::{Inference, Stop};
pub use state::settings::Specialisation;
pub use state::solution::Link;
