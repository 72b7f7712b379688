//! Proofs by Z3 that a program is deterministic, or inputs on which it is not.
//!
//! [`overlaps`] decides the orthogonality of patterns. [`Prover`] goes on to what patterns alone
//! cannot settle. Nothing here runs a program, so an [`Oracle`] confirms each witness.
//! `aleph_props::prove` does that with the rule tables, and is the entry point for most users.
//!
//! ```
//! use aleph_checker::smt::{Solver, overlaps};
//! use aleph_syntax::Loader;
//!
//! let program = Loader::new().load_text("coin.al", "`Coin` Heads; `Coin` Tails;")?;
//! let overlaps = overlaps(&program, &mut Solver::find()?, 10)?;
//! assert_eq!(overlaps.found[0].witness.to_string(), "(Coin ())");
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod claim;
mod equations;
mod goal;
mod groups;
mod hypotheses;
mod isotypes;
mod obligations;
mod orthogonality;
mod prover;
mod reach;
mod script;
mod settle;
mod solver;
mod successors;
mod theory;
mod trials;
mod trust;
mod unfold;
mod witness;

pub use claim::{Assumption, Basis, Claim, ClaimVerdict, Doubt, Kind, Proof};
pub use hypotheses::{uncovered, uncovered_among};
pub use isotypes::Isotypes;
#[doc(hidden)]
pub use obligations::{Obligation, obligations};
pub use orthogonality::{Overlap, Overlaps, overlaps};
pub use prover::{Findings, Oracle, Prover};
pub use reach::Reach;
pub use solver::{Solver, SolverError, Transcript};
pub use witness::{Application, Placed, Witness};

// Its earlier name.
pub use ClaimVerdict as Verdict;
