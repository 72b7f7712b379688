//! Deciding whether equations between bags of tokens join two bags.
//!
//! An equation rewrites part of a bag, in either direction, so a bag can grow without end and no
//! search would finish. Knuth–Bendix completion always does (by Dickson's lemma). It turns the
//! equations into rules that only make a bag smaller, and two bags are joined just when those rules
//! reduce them to the same one.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BinaryHeap};

use super::limits::{Budget, Limit};
use crate::Way::{self, Backward, Forward};

/// Sorted, with repeats.
pub(super) type Tokens = Vec<usize>;

/// An equation by its number, and the way in which it is used. Forward is from left to right.
pub(super) type Use = (usize, Way);

pub(super) struct Completion {
    /// Those that were given, and then those derived.
    equations: Vec<Equation>,
    given: usize,
    /// The derived equations that still serve as rules, by the first token of their left sides.
    rules: BTreeMap<usize, Vec<usize>>,
}

struct Equation {
    left: Tokens,
    right: Tokens,
    /// From left to right, by earlier equations. One that was given has none.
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
        let equation = |[left, right]: [Tokens; 2]| Equation { left, right, proof: Vec::new() };
        let equations: Vec<_> = given.into_iter().map(equation).collect();
        let mut system = Completion { given: equations.len(), equations, rules: BTreeMap::new() };
        // Small bags come first, as their rules make most of the others needless.
        let mut tasks: BinaryHeap<_> =
            (0..system.given).map(|id| Reverse((0, Task::Sides(id)))).collect();
        while let Some(Reverse((_, task))) = tasks.pop() {
            let Some(rule) = system.rule_for(task, budget)? else { continue };
            let new = system.equations.len();
            for rules in system.rules.values_mut() {
                budget.spend(rules.len() as u64)?;
                rules.retain(|&old| {
                    let other = &system.equations[old].left;
                    let lacking = minus(&rule.left, other).count();
                    if lacking == 0 {
                        tasks.push(Reverse((0, Task::Sides(old))));
                    } else if lacking < rule.left.len() {
                        tasks.push(Reverse((other.len() + lacking, Task::Overlap(old, new))));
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
        let ((one, down), (other, back)) = (self.reduce(from, budget)?, self.reduce(to, budget)?);
        if one != other {
            return Ok(None);
        }
        let mut pending: Vec<Use> = down.into_iter().chain(undo(&back)).rev().collect();
        let mut uses = Vec::new();
        while let Some((id, way)) = pending.pop() {
            budget.spend(1)?;
            let proof = &self.equations[id].proof;
            match (id < self.given, way) {
                (true, _) if uses.last() == Some(&(id, way.reversed())) => _ = uses.pop(),
                (true, _) => uses.push((id, way)),
                (false, Forward) => pending.extend(proof.iter().rev()),
                (false, Backward) => pending.extend(undo(proof).rev()),
            }
        }
        Ok(Some(uses))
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
                (one.apply(&both), vec![(a, Backward), (b, Forward)], other.apply(&both))
            }
        };
        let ((left, up), (right, down)) = (self.reduce(left, budget)?, self.reduce(right, budget)?);
        let proof: Vec<Use> = undo(&up).chain(between).chain(down).collect();
        Ok(match (left.len(), &left).cmp(&(right.len(), &right)) {
            std::cmp::Ordering::Equal => None,
            std::cmp::Ordering::Greater => Some(Equation { left, right, proof }),
            std::cmp::Ordering::Less => {
                Some(Equation { left: right, right: left, proof: undo(&proof).collect() })
            }
        })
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
            bag = self.equations[id].apply(&bag);
            uses.push((id, Forward));
        }
    }
}

impl Equation {
    fn apply(&self, bag: &[usize]) -> Tokens {
        sorted(minus(bag, &self.left).chain(self.right.iter().copied()))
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

fn undo(uses: &[Use]) -> impl DoubleEndedIterator<Item = Use> {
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
