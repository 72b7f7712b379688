//! Proofs by induction. Nothing here is trusted: each proof goes to `aleph_semantics::proof`.
//!
//! A goal is a set of runs, such as `` `Add x y` z ``, and what is wanted of their results. Runs that
//! can go only one way are unfolded (`normalise`), and each gets the `summary` of its relation. What
//! is `wanted` is run symbolically. If that does not close the goal, the `search` uses `instances` of
//! lemmas and of the statement itself, conjectures a lemma (`generalise`, `synthesis`) that survives
//! `testing`, or goes on by cases (`splits`).

mod branch;
mod framed;
mod generalise;
mod instances;
mod normalise;
mod notation;
mod problem;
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

use aleph_semantics::proof::{Descent, Fact, Statement, Step, Theory};
use aleph_syntax::{Atom, DefId};
use rustc_hash::FxHashMap;

pub use notation::{write_law, write_proof};
pub use problem::{Attempt, Clause, Problem, Session, theory};
pub use routes::routes;
pub use trim::trimmed;

use framed::Framed;
use instances::Triggers;
use search::Status;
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
    /// Where the claim at hand stuck, with how many splits led there, and a lemma that would close a goal.
    stuck: Option<(u32, Statement)>,
    hint: Option<Statement>,
    /// Work is counted, so that results do not depend on a clock. A unit is about a microsecond.
    work: u64,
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
            stuck,
            hint,
            work,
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

    fn trace(&self, text: impl Fn(&Prover) -> String) {
        if std::env::var_os("TRACE").is_some() {
            eprintln!("{}{}", "  ".repeat(self.active.len()), text(self));
        }
    }

    fn show_plainly(&self, statement: &Statement) -> String {
        use aleph_semantics::proof::Term;
        fn term(t: &Term) -> String {
            match t {
                Term::Var(v) => format!("v{}", v % 10000),
                Term::Atom(a) => a.name().to_owned(),
                Term::Composite(items) => {
                    format!("({})", Vec::from_iter(items.iter().map(term)).join(" "))
                }
            }
        }
        let fact = |f: &Fact| match f {
            Fact::Runs(a, b) if framed::infixes(a, b).is_some_and(|(a, b)| a == b) => {
                let all = |it: &[Term]| Vec::from_iter(it.iter().map(term)).join(" ");
                format!(
                    "{}={}",
                    all(&a.items()[..a.items().len() - 1]),
                    all(&b.items()[1..b.items().len() - 1])
                )
            }
            Fact::Runs(a, b) => format!("{}->{}", term(a), term(b)),
            Fact::Equal(a, b) => format!("{}=={}", term(a), term(b)),
            Fact::Differ(a, b) => format!("{}!={}", term(a), term(b)),
            Fact::Sorted(a, s) => format!("{}:{s}", term(a)),
        };
        let all = |fs: &[Fact]| {
            Vec::from_iter(
                fs.iter()
                    .filter(|f| {
                        std::env::var_os("SORTS").is_some() || !matches!(f, Fact::Sorted(..))
                    })
                    .map(fact),
            )
            .join(", ")
        };
        format!("{} |- {}", all(&statement.premises), all(&statement.conclusions))
    }
}

fn param(name: &str, default: u64) -> u64 {
    thread_local!(static ALL: Vec<(String, u64)> = std::env::vars().filter_map(|(k, v)| Some((k, v.parse().ok()?))).collect());
    ALL.with(|all| all.iter().find(|it| it.0 == name).map_or(default, |it| it.1))
}
