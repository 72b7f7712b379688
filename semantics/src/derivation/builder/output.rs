//! Hands each step to the checker, and then on, with its claims about bindings.

use aleph_syntax::{Term, Var};

use super::{Builder, Built, Output};
use crate::Way::{Backward, Forward};
use crate::{Action, Step, Unmet, Way};

/// The most atoms and composites in a value that a step states. Larger ones are left for the
/// checker to work out, so that a step's size is bounded.
const MAX_CLAIM_SIZE: u32 = 64;

impl Builder<'_> {
    /// Each caller knows its action, so inlining leaves only that rule of the tables.
    #[inline(always)]
    pub(super) fn act(&mut self, action: Action, way: Way) -> Built {
        match self.output {
            Output::Discard => self.checker.take(action, way, &[]),
            _ => self.act_with_claims(Step::new(action, way)),
        }
    }

    fn act_with_claims(&mut self, mut step: Step) -> Built {
        let Step { action, way, .. } = step;
        // `b` can be read off `B` on the side of the step where the mediator holds it.
        let learns = matches!(
            (action, way),
            (Action::Inp { .. }, Forward) | (Action::Sub1 { .. }, Backward)
        );
        let before = if learns { None } else { self.claims(action) };
        self.checker.step(&step)?;
        step.bindings = if learns { self.claims(action) } else { before }.unwrap_or_default();
        self.emit(step)
    }

    pub(super) fn emit(&mut self, step: Step) -> Built {
        match &mut self.output {
            Output::Record(steps) => steps.push(step),
            Output::Stream(sink) => {
                if sink(&step).is_break() {
                    return Err(self.checker.refuse(Unmet::Stopped));
                }
            }
            Output::Discard => {}
        }
        Ok(())
    }

    /// The latest values in `B` of a party's ordinary variables, where they are small.
    fn claims(&self, action: Action) -> Option<Vec<(Var, Term)>> {
        let m = self.state().mediator(action.mediator()?).ok()?;
        let rule = self.checker.tables.rule(m.definition).ok()?;
        let party = match action {
            Action::Inp { party, .. } => rule.side(m.facing).get(party as usize)?,
            Action::Sub1 { sub_rule, .. } => rule.sub_rules.get(sub_rule as usize)?,
            _ => return None,
        };
        let is_lone = |variable| party.variables().filter(|&(v, _)| v == variable).count() == 1;
        let claim = |key: (Var, bool)| {
            let value = m.bindings.iter().rfind(|bound| bound.key() == key)?.term()?;
            (value.stored().size() < MAX_CLAIM_SIZE).then(|| (key.0, value.plain()))
        };
        Some(
            party
                .variables()
                .filter(|&(v, opaque)| !opaque && is_lone(v))
                .filter_map(claim)
                .collect(),
        )
    }
}
