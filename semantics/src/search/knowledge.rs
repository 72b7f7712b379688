//! A mediator's bindings, `B`, in a canonical form.

use aleph_syntax::Term;
use smallvec::SmallVec;

use super::arranged::{Rule, VarId};
use super::completion::minus;
use super::limits::{Budget, Limit};
use super::unmarked::Values;

pub(crate) type Binding = (VarId, Term);

/// A sorted bag of bindings. Under implicit duplication it is a set, since (dup) connects all the
/// bags with the same members.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub(crate) struct Knowledge(SmallVec<[Binding; 4]>);

/// One way to give a pattern its values.
#[derive(Clone)]
pub(crate) struct Draw {
    pub(crate) values: Values,
    pub(crate) rest: Knowledge,
}

impl Knowledge {
    /// What is known after a match.
    pub(crate) fn learn(&self, rule: &Rule, variables: &[VarId], values: &[Term]) -> Knowledge {
        let known = self.plus(variables.iter().copied().zip(values.iter().cloned()));
        if rule.duplicates { known.into_set() } else { known }
    }

    /// The most bindings that any variable has beyond what a side or a sub-rule can spend at once.
    /// Only a rerun leads to any.
    pub(crate) fn surplus(&self, rule: &Rule) -> usize {
        let beyond =
            |run: &[Binding]| run.len().saturating_sub(rule.variables[run[0].0].most_copies);
        self.0.chunk_by(|a, b| a.0 == b.0).map(beyond).max().unwrap_or(0)
    }

    pub(crate) fn plus(&self, more: impl IntoIterator<Item = Binding>) -> Knowledge {
        let mut known = SmallVec::new();
        self.0.iter().cloned().chain(more).for_each(|binding| known.push(binding));
        known.sort_unstable();
        Knowledge(known)
    }

    pub(crate) fn minus(&self, other: &Knowledge) -> Knowledge {
        Knowledge(minus(&self.0, &other.0).collect())
    }

    /// Without any copy of those bindings.
    pub(crate) fn apart_from(&self, those: &Knowledge) -> Knowledge {
        Knowledge(self.0.iter().filter(|it| !those.contains(it)).cloned().collect())
    }

    /// With as many copies of those bindings as can be spent at once.
    pub(crate) fn with_plenty(&self, rule: &Rule, those: &Knowledge) -> Knowledge {
        let copies =
            |it: &Binding| if rule.duplicates { 1 } else { rule.variables[it.0].most_copies };
        self.plus(those.0.iter().flat_map(|it| std::iter::repeat_n(it.clone(), copies(it))))
    }

    pub(crate) fn into_set(mut self) -> Knowledge {
        self.0.dedup();
        self
    }

    pub(crate) fn bindings(self) -> impl Iterator<Item = Binding> {
        self.0.into_iter()
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Whether it gives the variable of this binding another value.
    pub(crate) fn rivals(&self, variable: VarId, value: &Term) -> bool {
        self.0.iter().any(|it| it.0 == variable && it.1 != *value)
    }

    /// The inverse of [`Knowledge::learn`]: every way to spend bindings on these variables.
    pub(crate) fn draws(
        &self,
        rule: &Rule,
        variables: &[VarId],
        budget: &mut Budget,
    ) -> Result<SmallVec<[Draw; 1]>, Limit> {
        let mut draws = SmallVec::new();
        for choice in self.choices(rule, variables, budget)? {
            let mut used = choice.clone();
            used.sort_unstable();
            used.dedup();
            let optional = if rule.duplicates { used.len() as u32 } else { 0 };
            let subsets = 1u64.checked_shl(optional).unwrap_or(u64::MAX);
            budget.spend(subsets.saturating_mul(Budget::VISIT + self.0.len() as u64))?;
            for kept in 0..subsets {
                let stays = |at: &usize| match used.binary_search(at) {
                    Ok(bit) => rule.duplicates && kept >> bit & 1 == 1,
                    Err(_) => true,
                };
                let rest = (0..self.0.len()).filter(stays).map(|at| self.0[at].clone()).collect();
                draws.push(Draw { values: self.values(&choice), rest: Knowledge(rest) });
            }
        }
        Ok(draws)
    }

    /// Every way to spend all the bindings on these variables.
    pub(crate) fn exact_draws(
        &self,
        rule: &Rule,
        variables: &[VarId],
        budget: &mut Budget,
    ) -> Result<SmallVec<[Values; 1]>, Limit> {
        if self.0.len() > variables.len() {
            return Ok(SmallVec::new());
        }
        let mut choices = self.choices(rule, variables, budget)?;
        choices.retain(|choice| (0..self.0.len()).all(|at| choice.contains(&at)));
        Ok(choices.iter().map(|choice| self.values(choice)).collect())
    }

    pub(crate) fn contains(&self, binding: &Binding) -> bool {
        self.0.binary_search(binding).is_ok()
    }

    /// Picks a binding for each occurrence. There is a choice only where a variable is bound twice.
    fn choices(
        &self,
        rule: &Rule,
        variables: &[VarId],
        budget: &mut Budget,
    ) -> Result<SmallVec<[Choice; 1]>, Limit> {
        let mut choices = SmallVec::from_buf([Choice::new()]);
        for &variable in variables {
            let first = self.0.partition_point(|binding| binding.0 < variable);
            let end = first + self.0[first..].iter().take_while(|it| it.0 == variable).count();
            if first == end {
                return Ok(SmallVec::new());
            }
            if let [only] = &mut choices[..]
                && end == first + 1
                && (rule.duplicates || !only.contains(&first))
            {
                budget.spend(1)?;
                only.push(first);
                continue;
            }
            let mut longer: SmallVec<[Choice; 1]> = SmallVec::new();
            for choice in &choices {
                let is_free = |at| rule.duplicates || !choice.contains(&at);
                let has_free_twin =
                    |at| at > first && self.0[at - 1] == self.0[at] && is_free(at - 1);
                for at in (first..end).filter(|&at| is_free(at) && !has_free_twin(at)) {
                    budget.spend(if longer.is_empty() { 1 } else { Budget::KEEP })?;
                    longer.push(choice.iter().copied().chain([at]).collect());
                }
            }
            choices = longer;
        }
        Ok(choices)
    }

    fn values(&self, choice: &[usize]) -> Values {
        choice.iter().map(|&at| self.0[at].1.clone()).collect()
    }
}

/// Positions in a [`Knowledge`].
type Choice = SmallVec<[usize; 6]>;
