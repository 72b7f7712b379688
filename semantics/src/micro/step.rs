//! One microscopic step, as data.

use serde::{Deserialize, Serialize};

use super::Rule;
use crate::Way;

/// One use of one microscopic rule.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields, expecting = "a microscopic step")]
#[non_exhaustive]
pub struct MicroStep {
    /// The rule.
    pub rule: Rule,
    /// Which side of the rule's `↔` the state is on before the step.
    pub way: Way,
    /// The path to the block that it acts on. It starts with 0 for the bag, or 1 for the definition.
    pub at: Vec<u32>,
    /// The item that it acts on, if the rule leaves a choice.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub position: Option<u32>,
}

impl MicroStep {
    /// The step that undoes this one.
    pub fn reversed(&self) -> MicroStep {
        MicroStep { way: self.way.reversed(), ..self.clone() }
    }
}
