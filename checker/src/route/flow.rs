//! A rule reduced to how its sub-rules pass variables around.

use aleph_syntax::{Context, Party, Rule, Var};
use indexmap::{IndexMap, IndexSet};
use rustc_hash::FxBuildHasher;

/// Variables are numbered, and each set of them is sorted.
pub(super) struct Flow {
    pub(super) variables: Vec<Var>,
    pub(super) inputs: Vec<usize>,
    pub(super) outputs: Vec<usize>,
    /// The variables of each party of `R`.
    pub(super) parties: Vec<Vec<usize>>,
    /// The parties of each opaque variable.
    pub(super) slots: Vec<Vec<usize>>,
    /// The parties that stand for top-level terms.
    top_level: Vec<usize>,
    costs: Vec<u64>,
}

/// One whole sub-rule, run one way: a call has both halves, a release or an absorption has one.
#[derive(Clone, Copy)]
pub(super) struct Transition {
    pub(super) creates: Option<usize>,
    pub(super) consumes: Option<usize>,
}

impl Flow {
    pub(super) fn of(rule: &Rule) -> Flow {
        let mut variables = IndexSet::with_hasher(FxBuildHasher);
        let mut number = |parties: &[Party]| {
            let all = parties.iter().flat_map(Party::variables);
            sorted(all.map(|var| variables.insert_full(var).0))
        };
        let (inputs, outputs) = (number(&rule.inputs), number(&rule.outputs));
        let subs = &rule.sub_rules;
        let parties = subs.iter().map(|sub| number(std::slice::from_ref(&sub.party))).collect();
        let (mut slots, mut top_level) = (IndexMap::with_hasher(FxBuildHasher), Vec::new());
        for (position, sub) in subs.iter().enumerate() {
            match sub.party.context {
                Context::Opaque(var) => slots.entry(var).or_insert_with(Vec::new).push(position),
                Context::Pattern(_) => top_level.push(position),
            }
        }
        let (variables, slots) = (Vec::from_iter(variables), slots.into_values().collect());
        let costs = subs.iter().map(|sub| u64::from(sub.cost)).collect();
        Flow { variables, inputs, outputs, parties, slots, top_level, costs }
    }

    /// Every transition. With each comes its reverse.
    pub(super) fn transitions(&self) -> impl Iterator<Item = Transition> {
        let calls = self.slots.iter().flat_map(|slot| {
            let pairs = slot.iter().flat_map(move |&from| slot.iter().map(move |&to| (from, to)));
            pairs.filter(|(from, to)| from != to).map(|(from, to)| (Some(from), Some(to)))
        });
        let lone = self.top_level.iter().flat_map(|&at| [(Some(at), None), (None, Some(at))]);
        calls.chain(lone).map(|(creates, consumes)| Transition { creates, consumes })
    }

    /// The variables that a transition uses up, and those that it yields.
    pub(super) fn sides(&self, transition: Transition) -> (&[usize], &[usize]) {
        let of = |party: Option<usize>| party.map_or(&[][..], |party| &self.parties[party]);
        (of(transition.creates), of(transition.consumes))
    }

    /// The dots of each party that it uses.
    pub(super) fn cost(&self, transition: Transition) -> u64 {
        transition.creates.into_iter().chain(transition.consumes).map(|at| self.costs[at]).sum()
    }

    /// Which variables could be learned from these, if none had to be given up.
    pub(super) fn learnable(&self, from: &[usize]) -> Vec<bool> {
        let mut users = vec![Vec::new(); self.variables.len()];
        let mut pending = from.to_vec();
        pending.extend(self.top_level.iter().flat_map(|&party| &self.parties[party]));
        let mut unknown: Vec<usize> = self.parties.iter().map(Vec::len).collect();
        let mut opened = vec![false; self.slots.len()];
        let mut open = |slot: usize, pending: &mut Vec<usize>| {
            if !std::mem::replace(&mut opened[slot], true) {
                pending.extend(self.slots[slot].iter().flat_map(|&party| &self.parties[party]));
            }
        };
        for (slot, parties) in self.slots.iter().enumerate() {
            for &party in parties {
                self.parties[party].iter().for_each(|&var| users[var].push((slot, party)));
                if unknown[party] == 0 {
                    open(slot, &mut pending);
                }
            }
        }
        let mut known = vec![false; self.variables.len()];
        while let Some(var) = pending.pop() {
            if std::mem::replace(&mut known[var], true) {
                continue;
            }
            for &(slot, party) in &users[var] {
                unknown[party] -= 1;
                if unknown[party] == 0 {
                    open(slot, &mut pending);
                }
            }
        }
        known
    }

    pub(super) fn names(&self, variables: impl IntoIterator<Item = usize>) -> Vec<Var> {
        variables.into_iter().map(|var| self.variables[var]).collect()
    }
}

pub(super) fn sorted(variables: impl Iterator<Item = usize>) -> Vec<usize> {
    let mut set = Vec::from_iter(variables);
    set.sort_unstable();
    set.dedup();
    set
}

pub(super) fn contains(set: &[usize], var: usize) -> bool {
    set.binary_search(&var).is_ok()
}

pub(super) fn without<'a>(set: &'a [usize], other: &'a [usize]) -> impl Iterator<Item = usize> {
    set.iter().copied().filter(|&var| !contains(other, var))
}
