//! Whether a program is reversible, tested on inputs that are drawn from its isotypes.
//!
//! `docs/verify.md` says what is checked, and what each status means.
//!
//! ```
//! use aleph_props::batch::{Conclusion, Report};
//! use aleph_props::verify::Verifier;
//! use aleph_syntax::Loader;
//!
//! let text = "
//! -- law twice is once: n `Double` m. m `Double` m.
//! Z `Double` Z;
//! (S n) `Double` (S (S m)): n `Double` m.";
//! let checked = aleph_checker::check(Loader::new().load_text("double.al", text)?)?;
//!
//! let report = Verifier::new(1).cases(20).proofs(false).run(&checked)?;
//! assert_eq!(report.conclusion(), Conclusion::Fails);
//! let failure = report.failures().next().unwrap();
//! assert_eq!(failure.query.as_ref().unwrap().to_string(), "> 2 `Double` 2");
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod annotations;
mod answers;
mod cases;
mod command;
mod constants;
mod draw;
mod drawable;
mod examine;
mod expectations;
mod inputs;
mod judgement;
mod law_case;
mod law_draws;
mod law_inputs;
mod law_sampling;
mod law_search;
mod laws;
mod links;
mod mentions;
mod mutation;
mod proofs;
mod reachability;
mod relation;
mod report;
mod session;
mod shrink;
mod state_pattern;
mod subject;
mod text;

use aleph_checker::Checked;
use aleph_eval::{Evaluator, Files, Options};
use aleph_semantics::search::Limits;
use aleph_syntax::{Query, Rejection, Term, Var};

use crate::batch::{Batch, batch_setters};
use crate::refine::Refiner;
pub use answers::Searched;
pub use examine::Examined;
use examine::Examiner;
use inputs::Sizes;
pub(crate) use inputs::infer;
pub use inputs::{Input, Inputs};
pub(crate) use law_inputs::{described, typed};
pub(crate) use links::{Thorough, find_link};
pub use reachability::{Explored, Witness};
pub use report::{Counts, Exhaustive, Failure, Kind, Proofs, Row, RuleUse, Status, VerifyReport};
pub(crate) use subject::{About, subjects};

/// What to verify, and how hard. The seed and the settings determine the report.
#[derive(Clone, Debug)]
pub struct Verifier {
    batch: Batch,
    cases: u64,
    max_size: Option<u64>,
    steps: Option<u64>,
    search_work: u64,
    limits: Limits,
    total: Option<Totality>,
    only: Vec<String>,
    given: Vec<(Var, Term)>,
    proofs: bool,
    options: Options,
    arguments: Vec<String>,
    flags: Vec<String>,
}

/// The directions in which every well-typed input must halt.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Totality {
    /// From a relation's first side.
    Forward,
    /// From its other sides.
    Backward,
    /// From all of them.
    Both,
}

impl Verifier {
    /// The default for [`Verifier::cases`].
    pub const DEFAULT_CASES: u64 = 100;
    /// The default for [`Verifier::steps`].
    pub const DEFAULT_STEPS: u64 = 10_000;
    /// The default for [`Verifier::search_work`].
    pub const DEFAULT_SEARCH_WORK: u64 = 100_000;
    /// The default limit for a law's counterexample, and for a case that is [given](Verifier::given).
    const CONFIRMING_STEPS: u64 = 100_000_000;
    /// The same for the check by the rule tables, which is slower.
    const CHECKED_STEPS: u64 = 1_000_000;
    /// The size at which the tail of random inputs ends, however large [`Verifier::max_size`] is.
    const LARGEST_DRAWN: u64 = 1_000_000;

    /// A verifier of everything in a program, on all cores.
    pub fn new(seed: u64) -> Verifier {
        Verifier {
            batch: Batch::new(seed),
            cases: Verifier::DEFAULT_CASES,
            max_size: None,
            steps: None,
            search_work: Verifier::DEFAULT_SEARCH_WORK,
            limits: Limits::default(),
            total: None,
            only: Vec::new(),
            given: Vec::new(),
            proofs: true,
            options: Options::default(),
            arguments: vec!["FILE".into()],
            flags: Vec::new(),
        }
    }

    batch_setters!();

    /// The most cases for each direction of a relation, and for each law.
    pub fn cases(self, cases: u64) -> Verifier {
        Verifier { cases, ..self }
    }

    /// The size of the largest input: how many composites it has, so that a number counts its value.
    /// Without one, sizes grow with the number of cases.
    pub fn max_size(self, max_size: Option<u64>) -> Verifier {
        Verifier { max_size, ..self }
    }

    /// The most rule applications for a generated input. By default, the counterexample to a law may
    /// have 10⁸.
    pub fn steps(self, steps: u64) -> Verifier {
        Verifier { steps: Some(steps), ..self }
    }

    /// The most work for the search for a second answer to one case.
    pub fn search_work(self, search_work: u64) -> Verifier {
        Verifier { search_work, ..self }
    }

    /// The bounds of the search for each claim about a bag.
    pub fn limits(self, limits: Limits) -> Verifier {
        Verifier { limits, ..self }
    }

    /// Makes a stall in these directions a failure.
    pub fn total(self, total: Option<Totality>) -> Verifier {
        Verifier { total, ..self }
    }

    /// Keeps only the relations and claims that have one of these names, or start at one of these
    /// places, written `FILE:LINE`. The proofs then judge only what those reach.
    pub fn only(self, only: Vec<String>) -> Verifier {
        Verifier { only, ..self }
    }

    /// Tries only laws, each on this one case: a closed term for each variable that it generates.
    pub fn given(self, given: Vec<(Var, Term)>) -> Verifier {
        Verifier { given, ..self }
    }

    /// Whether to look for Z3, and include the checks of [`prove`](crate::prove).
    pub fn proofs(self, proofs: bool) -> Verifier {
        Verifier { proofs, ..self }
    }

    /// How to run what the user wrote: a query, or an `-- expect` comment. A generated input has
    /// the same memory, but its own [`steps`](Verifier::steps), and it reads no file.
    pub fn options(self, options: Options) -> Verifier {
        Verifier { options, ..self }
    }

    /// For the commands that reproduce failures: the arguments of `aleph` that load the program,
    /// and those that set [`options`](Verifier::options).
    pub fn command_line(self, arguments: Vec<String>, flags: Vec<String>) -> Verifier {
        Verifier { arguments, flags, ..self }
    }

    /// Verifies a program. It is rejected if a `-- law` or `-- expect` comment cannot be read.
    pub fn run(&self, checked: &Checked) -> Result<VerifyReport, Rejection> {
        self.run_with_progress(checked, &|_, _| {})
    }

    /// The same, and tells `progress` how many pieces of the work are done, and of how many.
    pub fn run_with_progress(
        &self,
        checked: &Checked,
        progress: &(dyn Fn(u64, u64) + Sync),
    ) -> Result<VerifyReport, Rejection> {
        session::run(self, checked, progress)
    }

    /// Puts one query through the checks that a generated input gets.
    pub fn query(&self, evaluator: &Evaluator, query: &Query) -> Examined {
        let refiner = Refiner::new(evaluator, self.options.clone());
        let examiner = Examiner::new(evaluator, &refiner, self.options.clone(), self.search_work);
        examiner.examine_alone(query, self.total.is_some())
    }

    /// How a generated input runs, with this many steps unless the user has chosen.
    fn generated_options(&self, steps: u64) -> Options {
        self.options.clone().steps(self.steps.unwrap_or(steps)).files(Files::Denied)
    }

    fn sizes(&self) -> Sizes {
        Sizes::new(self.cases, self.max_size)
    }

    fn chooses(&self, row: &Row) -> bool {
        (self.only.is_empty() || self.only.iter().any(|it| row.is_called(it)))
            && (self.given.is_empty() || row.kind == Kind::Law)
    }
}

impl Totality {
    pub(crate) fn covers(self, side: usize) -> bool {
        self == Totality::Both || (self == Totality::Forward) == (side == 0)
    }

    pub(crate) fn name(self) -> &'static str {
        match self {
            Totality::Forward => "forward",
            Totality::Backward => "backward",
            Totality::Both => "both",
        }
    }
}
