//! Isotypes for the ℵ calculus: inference, annotations, missing cases, and types as grammars.
//!
//! An isotype is a set of halting shapes that rules connect. `docs/isotypes.md` gives the system.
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

mod annotation;
mod calls;
mod constructor;
mod coverage;
mod data;
mod engine;
mod errors;
mod expand;
mod explain;
mod grammar;
mod hazards;
mod instances;
mod joining;
mod missing;
mod overload;
mod pattern;
mod print;
mod reach;
mod report;
mod rules;
mod solver;
mod stalls;
mod store;
mod typing;
mod unify;

pub use grammar::{Grammar, Nonterminal, Production};
pub use instances::Instance;
pub use report::{Cause, Constraint, Isotype, MissingCase, Side, Untyped, Why};
pub use typing::{Options, Specialisation, TermType, Typing, infer};
