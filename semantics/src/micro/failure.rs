//! Why a microscopic derivation is not accepted.

use super::{Limit, MicroStep};
use crate::{Refusal, Way};

/// Why a microscopic derivation was not accepted, or not written.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Failure {
    /// The tables refuse the start, the end, or the step that an expansion stands for.
    #[error(transparent)]
    Tables(#[from] Refusal),
    /// A microscopic rule does not apply.
    #[error("step {}.{}, {}", .expansion + 1, .index + 1, misfit(.step, .found))]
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
    #[error(
        "step {}: the microscopic steps do not end where the step of the tables does\n  \
         at {at:?}\n  reached  {reached}\n  expected {expected}",
        .expansion + 1
    )]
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
    #[error(transparent)]
    Limit(#[from] Limit),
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

fn misfit(MicroStep { rule, way, at, position }: &MicroStep, found: &Option<String>) -> String {
    let why = match (found, position, rule.takes_position()) {
        (_, None, true) => "the step must name a `position`",
        (_, Some(_), false) => "the rule takes no `position`",
        (None, ..) => &format!("nothing is at {at:?}"),
        (Some(found), ..) => &format!("the rule does not fit at {at:?}\n  {found}"),
    };
    format!("({rule}){}: {why}", if *way == Way::Backward { " in reverse" } else { "" })
}
