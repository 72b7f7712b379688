//! The fast evaluator for the ℵ calculus.
//!
//! A run starts from a halting term and applies, at each step, the one rule that does not undo the
//! last. It ends in one of three ways, which [`Outcome`] names.
//!
//! ```
//! use aleph_eval::{Evaluator, Options, Outcome};
//! use aleph_syntax::{Loader, Query};
//!
//! let text = "Z `Double` Z;  (S n) `Double` (S (S m)): n `Double` m.";
//! let checked = aleph_checker::check(Loader::new().load_text("double.al", text)?)?;
//! let evaluator = Evaluator::new(&checked);
//!
//! let run = evaluator.query(&Query::parse("< n `Double` 42")?, &Options::default());
//! let Outcome::Halted(result) = run.outcome else { panic!("42 is even") };
//! assert_eq!(result.to_string(), "Double 21 ()\n  n -> 21");
//!
//! let run = evaluator.query(&Query::parse("< n `Double` 7")?, &Options::default());
//! assert!(matches!(run.outcome, Outcome::Stalled(_)));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod compile;
mod evaluator;
mod explain;
mod files;
mod heap;
mod machine;
mod matchable;
mod observer;
mod options;
mod outcome;
mod tuning;

pub use evaluator::Evaluator;
pub use files::Files;
pub use observer::{Bindings, Direction, Event, Host, Observer, Seen, Site};
pub use options::Options;
pub use outcome::{Call, Chain, Halted, Limit, Outcome, Reason, Run, Stall, Stopped};
#[doc(hidden)]
pub use tuning::{Tuning, Upkeep};
