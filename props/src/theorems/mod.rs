//! Proofs by induction that laws hold, and that relations are reversible or total, for all inputs.
//!
//! `docs/induction.md` says what each verdict means, and what it rests on.
//!
//! ```
//! use aleph_props::theorems::{Standing, Theorems};
//!
//! let text = "
//! -- law commutative: b `Add a` c. a `Add b` c.
//! :: Nat `Add Nat` Nat;
//! b `Add Z` b;
//! b `Add (S a)` (S c): b `Add a` c.";
//! let checked = aleph_checker::check(aleph_syntax::Loader::new().load_text("add.al", text)?)?;
//!
//! let report = Theorems::new().laws(true).run(&checked)?;
//! assert_eq!(report.claims[0].standing, Standing::Proved);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod proof_file;
mod report;
mod reversible;
mod rounds;
mod rule_names;
mod stated;

use aleph_checker::Checked;
use aleph_syntax::{Rejection, setters};
use aleph_typing::Typing;

use crate::verify::{Totality, Verifier};
pub use proof_file::{ProofFile, Unreadable};
pub use report::{ClaimKind, Outcome, Standing, TheoremReport};

/// The work that `verify` spends on laws and totality, and again on reversibility.
const BRIEF_WORK: u64 = 600_000;

/// What to prove, and how hard to try. The settings determine the report.
#[derive(Clone, Debug)]
pub struct Theorems {
    laws: bool,
    total: Option<Totality>,
    only: Vec<String>,
    work: u64,
    /// The work that the claims share, if each may not have all that it wants.
    shared_work: Option<u64>,
    show_proofs: bool,
    keep_proofs: bool,
    refuter: Option<Verifier>,
}

impl Theorems {
    /// The default for [`Theorems::work`].
    pub const DEFAULT_WORK: u64 = 5_000_000;

    /// With nothing to prove yet.
    pub fn new() -> Theorems {
        Theorems {
            laws: false,
            total: None,
            only: Vec::new(),
            work: Theorems::DEFAULT_WORK,
            shared_work: None,
            show_proofs: false,
            keep_proofs: false,
            refuter: Some(Verifier::new(1)),
        }
    }

    setters! {
        /// Whether to prove each law.
        laws: bool,
        /// The directions in which to prove that every well-typed input halts.
        total: Option<Totality>,
        /// Keeps only the claims that have one of these names, or start at one of these places,
        /// written `FILE:LINE`. Other laws still serve as lemmas.
        only: Vec<String>,
        /// The most work for one claim. A unit is about a microsecond.
        work: u64,
        /// Whether to write each proof out for a person, in [`Outcome::proof`].
        show_proofs: bool,
        /// Whether to make [`TheoremReport::proof_file`].
        keep_proofs: bool,
        /// What looks for a counterexample to a claim that is not proved at once, if anything does.
        refuter: Option<Verifier>,
    }

    /// Settles what it can. A program is rejected if a `-- law` comment cannot be read.
    pub fn run(&self, checked: &Checked) -> Result<TheoremReport, Rejection> {
        self.run_typed(checked, &crate::verify::infer(checked))
    }

    /// The short effort of `verify`, which does its own testing.
    pub(crate) fn brief() -> Theorems {
        Theorems { shared_work: Some(BRIEF_WORK), refuter: None, ..Theorems::new() }
    }

    pub(crate) fn run_typed(
        &self,
        checked: &Checked,
        typing: &Typing,
    ) -> Result<TheoremReport, Rejection> {
        rounds::run(self, checked, typing)
    }

    fn chooses(&self, outcome: &Outcome) -> bool {
        self.only.is_empty() || self.only.iter().any(|it| outcome.is_called(it))
    }

    fn work_for_each(&self, claims: usize) -> u64 {
        self.shared_work.map_or(self.work, |all| all / claims.max(2) as u64)
    }
}

impl Default for Theorems {
    fn default() -> Theorems {
        Theorems::new()
    }
}
