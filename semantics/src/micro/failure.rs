//! Why a microscopic derivation is not accepted.

use std::fmt;

use super::{Limit, MicroStep};
use crate::{Refusal, Way};

/// Why a microscopic derivation was not accepted, or not written.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Failure {
    /// The tables refuse the start, the end, or the step that an expansion stands for.
    Tables(Refusal),
    /// A microscopic rule does not apply.
    Misfit {
        /// How many expansions were accepted before it.
        expansion: u64,
        /// How many steps of this one were accepted.
        index: usize,
        /// The step.
        step: MicroStep,
        /// What is at its site, if anything.
        found: Option<String>,
    },
    /// An expansion does not end where its step of the tables does.
    Astray {
        /// How many expansions were accepted before it.
        expansion: u64,
        /// The path to the first difference.
        at: Vec<u32>,
        /// What the microscopic steps leave there.
        reached: String,
        /// What the tables have there.
        expected: String,
    },
    /// The derivation is too large to decide.
    Limit(Limit),
}

impl Failure {
    /// Whether the derivation is undecided, and not wrong.
    pub fn is_limit(&self) -> bool {
        match self {
            Failure::Tables(refusal) => refusal.unmet.is_limit(),
            other => matches!(other, Failure::Limit(_)),
        }
    }
}

impl From<Refusal> for Failure {
    fn from(refusal: Refusal) -> Failure {
        Failure::Tables(refusal)
    }
}

impl From<Limit> for Failure {
    fn from(limit: Limit) -> Failure {
        Failure::Limit(limit)
    }
}

impl fmt::Display for Failure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Failure::Tables(refusal) => refusal.fmt(f),
            Failure::Limit(limit) => limit.fmt(f),
            Failure::Misfit { expansion, index, step, found } => {
                let MicroStep { rule, way, at, position } = step;
                let way = if *way == Way::Backward { " in reverse" } else { "" };
                write!(f, "step {}.{}, ({rule}){way}: ", expansion + 1, index + 1)?;
                match (found, position, rule.takes_position()) {
                    (_, None, true) => f.write_str("the step must name a `position`"),
                    (_, Some(_), false) => f.write_str("the rule takes no `position`"),
                    (None, ..) => write!(f, "nothing is at {at:?}"),
                    (Some(found), ..) => write!(f, "the rule does not fit at {at:?}\n  {found}"),
                }
            }
            Failure::Astray { expansion, at, reached, expected } => write!(
                f,
                "step {}: the microscopic steps do not end where the step of the tables does\n  \
                 at {at:?}\n  reached  {reached}\n  expected {expected}",
                expansion + 1
            ),
        }
    }
}

impl std::error::Error for Failure {}
