//! Deciding whether equations between bags of tokens join two bags.
//!
//! An equation rewrites part of a bag, in either direction, so a bag can grow without end and no
//! search would finish. Knuth–Bendix completion always does (by Dickson's lemma). It turns the
//! equations into rules that only make a bag smaller, and two bags are joined just when those rules
//! reduce them to the same one.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BinaryHeap};

use rustc_hash::FxHashMap;

use super::limits::{Budget, Limit};
use crate::Way::{self, Backward, Forward};

/// Sorted, with repeats.
pub(super) type Tokens = Vec<usize>;

/// An equation by its number, and the way in which it is used. Forward is from left to right.
pub(super) type Use = (usize, Way);

pub(super) struct Completion {
    /// Those that were given, and then those derived.
    equations: Vec<Equation>,
    /// The derived equations that still serve as rules, by the first token of their left sides.
    rules: BTreeMap<usize, Vec<usize>>,
}

struct Equation {
    left: Tokens,
    right: Tokens,
    /// From left to right, by the given equations.
    proof: Vec<Use>,
}

/// Two bags that are joined, and so must get one normal form.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum Task {
    /// The sides of an equation.
    Sides(usize),
    /// What two rules make of the least bag that holds both their left sides.
    Overlap(usize, usize),
}

impl Completion {
    pub(super) fn new(given: Vec<[Tokens; 2]>, budget: &mut Budget) -> Result<Completion, Limit> {
        let equation = |(id, [left, right]): (usize, [Tokens; 2])| Equation {
            left,
            right,
            proof: vec![(id, Forward)],
        };
        let equations: Vec<_> = given.into_iter().enumerate().map(equation).collect();
        // Small bags come first, as their rules make most of the others needless, then short proofs.
        let mut tasks: BinaryHeap<_> =
            (0..equations.len()).map(|id| Reverse((0, 0, Task::Sides(id)))).collect();
        let mut system = Completion { equations, rules: BTreeMap::new() };
        while let Some(Reverse((.., task))) = tasks.pop() {
            let Some(rule) = system.rule_for(task, budget)? else { continue };
            let new = system.equations.len();
            for rules in system.rules.values_mut() {
                budget.spend(rules.len() as u64)?;
                rules.retain(|&old| {
                    let Equation { left: other, proof, .. } = &system.equations[old];
                    let length = proof.len() + rule.proof.len();
                    let lacking = minus(&rule.left, other).count();
                    if lacking == 0 {
                        tasks.push(Reverse((0, length, Task::Sides(old))));
                    } else if lacking < rule.left.len() {
                        tasks.push(Reverse((
                            other.len() + lacking,
                            length,
                            Task::Overlap(old, new),
                        )));
                    }
                    lacking > 0
                });
            }
            system.rules.entry(rule.left[0]).or_default().push(new);
            system.equations.push(rule);
        }
        Ok(system)
    }

    /// The uses of the given equations that turn one bag into the other, if any do.
    pub(super) fn join(
        &self,
        [from, to]: [Tokens; 2],
        budget: &mut Budget,
    ) -> Result<Option<Vec<Use>>, Limit> {
        let (one, down) = self.reduce(from.clone(), budget)?;
        let (other, back) = self.reduce(to, budget)?;
        let uses = down.into_iter().chain(undo(&back));
        (one == other).then(|| self.spell_out(from, uses, budget)).transpose()
    }

    /// The same way by the given equations alone, with its circles cut out. Proofs are made of one
    /// another, and would otherwise double in length at each turn.
    fn spell_out(
        &self,
        mut bag: Tokens,
        uses: impl Iterator<Item = Use>,
        budget: &mut Budget,
    ) -> Result<Vec<Use>, Limit> {
        let (mut way_so_far, mut visited) = (Vec::new(), FxHashMap::default());
        for (id, way) in uses {
            let proof = &self.equations[id].proof;
            budget.spend(proof.len() as u64)?;
            for step in if way == Forward { proof.clone() } else { undo(proof).collect() } {
                let next = self.equations[step.0].apply(&bag, step.1);
                visited.insert(bag.clone(), way_so_far.len());
                way_so_far.push((std::mem::replace(&mut bag, next), step));
                if let Some(&at) = visited.get(&bag) {
                    way_so_far.drain(at..).for_each(|(bag, _)| _ = visited.remove(&bag));
                }
            }
        }
        Ok(way_so_far.into_iter().map(|(_, step)| step).collect())
    }

    /// The rule that gives a task's two bags one normal form, unless they have one.
    fn rule_for(&self, task: Task, budget: &mut Budget) -> Result<Option<Equation>, Limit> {
        let (left, between, right) = match task {
            Task::Sides(id) => {
                let Equation { left, right, .. } = &self.equations[id];
                (left.clone(), vec![(id, Forward)], right.clone())
            }
            // A rule that has retired follows from the others, and so do its overlaps.
            Task::Overlap(a, b) if !self.is_rule(a) || !self.is_rule(b) => return Ok(None),
            Task::Overlap(a, b) => {
                let [one, other] = [a, b].map(|id| &self.equations[id]);
                let both = sorted(minus(&one.left, &other.left).chain(other.left.iter().copied()));
                (
                    one.apply(&both, Forward),
                    vec![(a, Backward), (b, Forward)],
                    other.apply(&both, Forward),
                )
            }
        };
        let ((left, up), (right, down)) = (self.reduce(left, budget)?, self.reduce(right, budget)?);
        if left == right {
            return Ok(None);
        }
        let proof = self.spell_out(left.clone(), undo(&up).chain(between).chain(down), budget)?;
        Ok(Some(match (left.len(), &left) > (right.len(), &right) {
            true => Equation { left, right, proof },
            false => Equation { left: right, right: left, proof: undo(&proof).collect() },
        }))
    }

    fn is_rule(&self, id: usize) -> bool {
        self.rules[&self.equations[id].left[0]].contains(&id)
    }

    /// A bag's normal form, and the way there.
    fn reduce(&self, mut bag: Tokens, budget: &mut Budget) -> Result<(Tokens, Vec<Use>), Limit> {
        let mut uses = Vec::new();
        loop {
            let mut tried = 1;
            let mut rules = bag.iter().filter_map(|token| self.rules.get(token)).flatten();
            let fitting = rules.find(|&&id| {
                tried += 1;
                minus(&self.equations[id].left, &bag).next().is_none()
            });
            budget.spend(tried)?;
            let Some(&id) = fitting else { return Ok((bag, uses)) };
            bag = self.equations[id].apply(&bag, Forward);
            uses.push((id, Forward));
        }
    }
}

impl Equation {
    fn apply(&self, bag: &[usize], way: Way) -> Tokens {
        let (from, to) =
            if way == Forward { (&self.left, &self.right) } else { (&self.right, &self.left) };
        sorted(minus(bag, from).chain(to.iter().copied()))
    }
}

pub(super) fn sorted(tokens: impl Iterator<Item = usize>) -> Tokens {
    let mut tokens: Tokens = tokens.collect();
    tokens.sort_unstable();
    tokens
}

/// What one sorted bag has beyond another.
pub(super) fn minus<'a, T: Ord + Clone>(bag: &'a [T], other: &'a [T]) -> impl Iterator<Item = T> {
    let mut other = other.iter().peekable();
    let is_beyond = move |item: &&T| {
        while other.next_if(|it| it < item).is_some() {}
        other.next_if_eq(item).is_none()
    };
    bag.iter().filter(is_beyond).cloned()
}

fn undo(uses: &[Use]) -> impl Iterator<Item = Use> {
    uses.iter().rev().map(|&(id, way)| (id, way.reversed()))
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use rand::{Rng, SeedableRng};
    use rand_chacha::ChaCha8Rng;

    use super::*;

    fn step(equations: &[[Tokens; 2]], bag: &[usize], (id, way): Use) -> Option<Tokens> {
        let [from, to] =
            [way, way.reversed()].map(|it| &equations[id][usize::from(it == Backward)]);
        let fits = minus(from, bag).next().is_none();
        fits.then(|| sorted(minus(bag, from).chain(to.iter().copied())))
    }

    /// A search of the small bags finds no join that completion lacks, and each of its joins replays.
    #[test]
    fn it_agrees_with_a_search_of_small_bags() {
        let (mut rng, mut outcomes) = (ChaCha8Rng::seed_from_u64(1), [0, 0]);
        let mut bag = || sorted((0..rng.random_range(0..4)).map(|_| rng.random_range(0..5)));
        for _ in 0..300 {
            let equations: Vec<_> = (0..3).map(|_| [bag(), bag()]).collect();
            let (start, mut budget) = (bag(), Budget::new(10_000_000));
            let system = Completion::new(equations.clone(), &mut budget).unwrap();
            let (mut reached, mut pending) = (BTreeSet::from([start.clone()]), vec![start.clone()]);
            while let Some(from) = pending.pop() {
                let uses = (0..3).flat_map(|id| [(id, Forward), (id, Backward)]);
                let next = uses.filter_map(|it| step(&equations, &from, it));
                pending.extend(next.filter(|it| it.len() < 7 && reached.insert(it.clone())));
            }
            for goal in reached.iter().take(20).cloned().chain((0..5).map(|_| bag())) {
                let joined = system.join([start.clone(), goal.clone()], &mut budget).unwrap();
                outcomes[usize::from(joined.is_some())] += 1;
                let replay = |uses: Vec<Use>| {
                    uses.into_iter().try_fold(start.clone(), |bag, it| step(&equations, &bag, it))
                };
                match joined {
                    Some(uses) => assert_eq!(replay(uses), Some(goal), "{equations:?}"),
                    None => assert!(!reached.contains(&goal), "{equations:?}"),
                }
            }
        }
        assert!(outcomes.iter().all(|&count| count > 500), "{outcomes:?}");
    }
}
