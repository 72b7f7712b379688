//! Proofs by induction. The search is not trusted: each proof goes to `aleph_semantics::proof`.
//! What states the claim to that checker is: `problem`, `sort_table` and `routes`.
//!
//! A goal is a set of runs, such as `` `Add x y` z ``, and what is wanted of their results. Runs that
//! can go only one way are unfolded (`normalise`), and each gets the `summary` of its relation. What
//! is `wanted` is run symbolically. If that does not close the goal, the `search` uses `instances` of
//! lemmas and of the statement itself, goes on by cases (`splits`), or turns to the `discovery` of a
//! lemma (`generalise`, `synthesis`) that survives `testing`.

mod attempts;
mod branch;
mod counters;
mod discovery;
mod framed;
mod generalise;
mod instances;
mod likely;
mod lockstep;
mod normalise;
mod notation;
mod problem;
mod reversible;
mod rivals;
mod routes;
mod schedule;
mod search;
mod sort_table;
mod splits;
mod standard_form;
mod summary;
mod synthesis;
mod testing;
mod trim;
mod wanted;

use std::collections::BTreeSet;
use std::rc::Rc;

use aleph_semantics::proof::{Descent, End, Statement, Step, Theory};
use aleph_syntax::{Atom, DefId};
use rustc_hash::FxHashMap;

pub use notation::{write_law, write_proof};
pub use problem::{Attempt, Clause, Problem, Session, theory};
pub use reversible::{Reversal, Unreversed};
pub use routes::routes;
pub use trim::trimmed;

use attempts::Status;
use framed::Framed;
use instances::Triggers;
use summary::{Call, Unsettled};
use synthesis::Stuck;
use testing::Tester;

/// What the proofs about one program share.
struct Prover {
    theory: Theory,
    tester: Tester,
    /// Every lemma that has been attempted, by number, with its steps if it has been proved.
    statements: Vec<Statement>,
    proofs: Vec<Vec<Rc<Step>>>,
    statuses: FxHashMap<Statement, Status>,
    /// The lemmas that goals are matched against.
    library: Vec<usize>,
    /// The lemmas that are being proved, outermost first.
    active: Vec<usize>,
    /// How many of those are on totality.
    totality_depth: usize,
    summaries: FxHashMap<Call, usize>,
    unsettled: Vec<Unsettled>,
    totals: FxHashMap<Call, Option<usize>>,
    /// The runs that are proved total, in that order.
    functions: Vec<Call>,
    framed: FxHashMap<DefId, Rc<[Framed]>>,
    triggers: FxHashMap<usize, Rc<Triggers>>,
    inductions: FxHashMap<Vec<Descent>, bool>,
    equations: FxHashMap<Stuck, Vec<Statement>>,
    /// The relations that the claim at hand can reach.
    in_reach: BTreeSet<Atom>,
    /// The end from which the lemma at hand takes its runs apart.
    lead: End,
    /// Where the claim at hand stuck, with how many splits led there, and a lemma that would close a goal.
    stuck: Option<(u32, Statement)>,
    hint: Option<Statement>,
    /// Why the checker has refused finished proofs.
    refusals: Vec<String>,
    /// Work is counted, so that results do not depend on a clock. A unit is about a microsecond.
    work: u64,
    /// How many times its usual allowance each attempt has.
    scale: u64,
    /// When the lemma at hand must be given up, and when the claim must.
    deadline: u64,
    last_deadline: u64,
}

impl Prover {
    fn new(theory: Theory, tester: Tester) -> Prover {
        let (statements, proofs, statuses, library, active, totality_depth) = Default::default();
        let (summaries, unsettled, totals, functions, framed, triggers, equations) =
            Default::default();
        let (in_reach, stuck, hint, work, deadline, last_deadline) = Default::default();
        Prover {
            theory,
            tester,
            statements,
            proofs,
            statuses,
            library,
            active,
            totality_depth,
            summaries,
            unsettled,
            totals,
            functions,
            framed,
            triggers,
            inductions: FxHashMap::default(),
            equations,
            in_reach,
            lead: End::First,
            stuck,
            hint,
            refusals: Vec::new(),
            work,
            scale: 1,
            deadline,
            last_deadline,
        }
    }

    fn new_lemma(&mut self, statement: Statement) -> usize {
        self.statements.push(statement);
        self.proofs.push(Vec::new());
        self.statements.len() - 1
    }

    fn spent(&self) -> u64 {
        self.work + self.tester.work()
    }

    fn has_work(&self) -> bool {
        self.spent() < self.deadline
    }

    /// How many cases bear the statement out, unless one refutes it.
    fn test(&mut self, statement: &Statement, draws: usize) -> Option<usize> {
        self.work += 10 + 4 * statement.premises.len() as u64;
        self.tester.test(&self.theory, statement, draws)
    }
}
