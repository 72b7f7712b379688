//! The logic of proofs, and their checker. `docs/induction-logic.md` says why each step is sound.
//!
//! This is trusted, so it is written to be read and never tuned. It searches for nothing.
//!
//! A proof is a list of lemmas. Each says that for all values of its variables, if its premises
//! hold, then so do its conclusions. Any lemma may use any other, or itself, as long as something
//! shrinks round every circle of uses.

mod claims;
mod descent;
mod facts;
mod goals;
mod net;
mod rules;
mod sorts;
mod steps;
mod terms;
mod theory;
mod worlds;

use std::fmt;

use serde::{Deserialize, Serialize};

pub use claims::{Beyond, Claim, Clause, shape};
pub use descent::{Change, Descent, descends};
pub use facts::{Fact, Statement};
pub use goals::{Goal, Origin};
pub use net::Tokens;
pub use rules::{End, Route, Rule};
pub use sorts::{Signature, Sort, SortId, Sorts};
pub use steps::{Inference, Step};
pub use terms::{Substitution, Term, unify};
pub use theory::Theory;
pub use worlds::{Mediator, Move, Run, World};

/// The most ways to combine uses of lemmas that are looked at.
const MAX_CHAINS: usize = 10_000;

/// A statement, and the steps that prove it. Each step takes the first goal that is still open,
/// and puts its cases in that goal's place.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Lemma {
    pub statement: Statement,
    pub steps: Vec<Step>,
}

/// Why a step, a rule or a claim is not accepted.
pub type Reason = &'static str;

/// Why a proof is not accepted, and where.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Refused {
    pub reason: Reason,
    /// The lemma and its step, both from 0, if the fault is in one.
    pub at: Option<(usize, usize)>,
}

impl fmt::Display for Refused {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.at {
            Some((lemma, step)) => {
                write!(f, "lemma {}, step {}: {}", lemma + 1, step + 1, self.reason)
            }
            None => f.write_str(self.reason),
        }
    }
}

/// Whether the lemmas prove the claim.
pub fn check(theory: &Theory, claim: &Claim, lemmas: &[Lemma]) -> Result<(), Refused> {
    let whole = |reason| Refused { reason, at: None };
    let is_stated = |case: &Statement| lemmas.iter().any(|lemma| lemma.statement == *case);
    require(claim.cases().iter().all(is_stated), "no lemma states the claim").map_err(whole)?;
    check_lemmas(theory, lemmas)
}

/// Whether each of the lemmas holds.
pub fn check_lemmas(theory: &Theory, lemmas: &[Lemma]) -> Result<(), Refused> {
    let whole = |reason| Refused { reason, at: None };
    let statements = Vec::from_iter(lemmas.iter().map(|lemma| lemma.statement.clone()));
    statements.iter().try_for_each(|it| it.check_form(theory.sorts())).map_err(whole)?;
    let mut uses = Vec::new();
    for (number, Lemma { statement, steps }) in lemmas.iter().enumerate() {
        let at = |step| move |reason| Refused { reason, at: Some((number, step)) };
        let mut open = Vec::from_iter(Goal::assuming(statement).map_err(at(0))?);
        for (index, step) in steps.iter().enumerate() {
            let goal = open.pop().ok_or("no goal is left").map_err(at(index))?;
            let cases = goal.take(step, theory, statement, &statements).map_err(at(index))?;
            if let Inference::Use { lemma, values } = &step.inference {
                uses.push(goal.descent(number, *lemma, &statements[*lemma], values));
            }
            open.extend(cases.into_iter().rev());
        }
        require(open.is_empty(), "a goal is left open").map_err(at(steps.len()))?;
    }
    require(descends(&uses, MAX_CHAINS), "nothing is shown to shrink round a circle of lemmas")
        .map_err(whole)
}

fn require(holds: bool, otherwise: Reason) -> Result<(), Reason> {
    if holds { Ok(()) } else { Err(otherwise) }
}
