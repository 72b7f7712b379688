//! Static questions about alethe programs: ambiguity, plans, SMT and e-graphs.
//!
//! ```
//! use aleph_syntax::Loader;
//!
//! let load = |text| Loader::new().load_text("example.al", text);
//! let checked = aleph_checker::check(load("n `Inc` (S n);  n `Dec` m: m `Inc` n.")?)?;
//!
//! // `Dec` runs its first sub-rule backward.
//! let (_, rule, plan) = checked.plans().last().unwrap();
//! assert_eq!(plan.steps(rule)[0].label, "1←");
//!
//! let refusal = aleph_checker::check(load("x y `First` x;")?).unwrap_err();
//! assert_eq!(refusal.rejection.diagnostics[0].code, "no-route");
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod check;
#[doc(hidden)]
pub mod equiv;
mod lint;
mod overlap;
mod pattern;
#[doc(hidden)]
pub mod piped;
#[doc(hidden)]
pub mod plain_matching;
mod route;
pub mod smt;
mod variables;
mod wording;

pub use check::{Checked, Refusal, StaticChecker, check};
pub use overlap::{Corner, Place, Triangle, Triangles, triangles};
#[doc(hidden)]
pub use pattern::{Lookup, meet, overlap};
pub use route::{Edge, Move, Plan, PlanStep, PlanWay, TransitionGraph};

// Their earlier names.
pub use self::{PlanStep as Step, PlanWay as Way, StaticChecker as Checker};
