//! A* search, trying only one order of actions that do not affect each other.
//!
//! From each state it follows a *stubborn set*: the actions that could meet one unmet goal, closed
//! under "could supply a missing need of" and "could be spoilt by". Every solution uses a member,
//! and the first that it uses can be moved to the front, so a cheapest solution is never lost.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rustc_hash::FxHashMap;
use smallvec::{SmallVec, smallvec};

use super::puzzle::{Budget, Fact, Puzzle, Unsolved};

/// How many goals compete to give the smallest stubborn set.
const GOALS_TRIED: usize = 4;
/// What keeping a state costs, in steps, beside one for each word. It bounds memory too.
const STEPS_PER_STATE: usize = 32;

/// Divides evenly among up to eight goals.
const SHARES_PER_DOT: u64 = 840;

#[derive(Clone, PartialEq, Eq, Hash)]
struct State(SmallVec<[u64; 2]>);

struct Visit {
    state: State,
    cost: u64,
    /// The visit before, and the action from there.
    from: Option<(usize, usize)>,
}

/// The actions of a cheapest solution.
pub(super) fn cheapest(puzzle: &Puzzle, budget: &mut Budget) -> Result<Vec<usize>, Unsolved> {
    let mut stubborn = Stubborn::new(puzzle);
    let mut goals = puzzle.goal.clone();
    // A goal that held at the start is usually one to restore last, as when a sub-rule is undone.
    goals
        .sort_by_key(|&goal| (puzzle.start[goal.bit()] == goal.value(), stubborn.popularity(goal)));
    let mut start = State(smallvec![0; puzzle.start.len().div_ceil(64)]);
    puzzle.start.iter().enumerate().for_each(|(bit, &value)| start.set(Fact::new(bit, value)));

    let mut best = FxHashMap::from_iter([(start.clone(), 0)]);
    let mut visits = vec![Visit { state: start, cost: 0, from: None }];
    let shares = shares(puzzle);
    let estimate = |state: &State| -> u64 {
        goals.iter().filter(|&&goal| !state.holds(goal)).map(|goal| shares[goal.0]).sum()
    };
    // Of two states that promise the same, the one further on goes first.
    let mut queue = BinaryHeap::from([Reverse((0, 0, 0))]);
    let (mut nearest, mut unmet) = (goals.clone(), Vec::new());
    while let Some(Reverse((_, _, at))) = queue.pop() {
        let (state, cost) = (visits[at].state.clone(), visits[at].cost);
        if best[&state] != at {
            continue;
        }
        budget.spend(goals.len())?;
        unmet.clear();
        unmet.extend(goals.iter().filter(|&&goal| !state.holds(goal)));
        if unmet.is_empty() {
            return Ok(trace(&visits, at));
        }
        if unmet.len() < nearest.len() {
            nearest.clone_from(&unmet);
        }
        for action in stubborn.smallest(&state, &unmet, budget)? {
            budget.spend(STEPS_PER_STATE + state.0.len() + goals.len())?;
            let (mut next, cost) = (state.clone(), cost + puzzle.actions[action].cost);
            puzzle.actions[action].effects.iter().for_each(|&effect| next.set(effect));
            if best.get(&next).is_none_or(|&known| cost < visits[known].cost) {
                best.insert(next.clone(), visits.len());
                let left = estimate(&next);
                let promise = cost.saturating_mul(SHARES_PER_DOT).saturating_add(left);
                queue.push(Reverse((promise, left, visits.len())));
                visits.push(Visit { state: next, cost, from: Some((at, action)) });
            }
        }
    }
    Err(Unsolved::Unmet(nearest))
}

/// By fact: the least that meeting it can cost, when an action's cost is shared among the goals
/// that it meets. No action lowers the sum over unmet goals by more than it costs.
fn shares(puzzle: &Puzzle) -> Vec<u64> {
    let mut is_goal = vec![false; 2 * puzzle.start.len()];
    puzzle.goal.iter().for_each(|goal| is_goal[goal.0] = true);
    let mut shares = vec![None; is_goal.len()];
    for action in &puzzle.actions {
        let met = action.effects.iter().filter(|effect| is_goal[effect.0]);
        let share = action.cost * SHARES_PER_DOT / met.clone().count().max(1) as u64;
        met.for_each(|goal| shares[goal.0] = Some(share.min(shares[goal.0].unwrap_or(share))));
    }
    shares.into_iter().map(Option::unwrap_or_default).collect()
}

fn trace(visits: &[Visit], end: usize) -> Vec<usize> {
    let back = std::iter::successors(visits[end].from, |&(before, _)| visits[before].from);
    let mut actions: Vec<_> = back.map(|(_, action)| action).collect();
    actions.reverse();
    actions
}

impl State {
    fn holds(&self, fact: Fact) -> bool {
        (self.0[fact.bit() / 64] >> (fact.bit() % 64) & 1 == 1) == fact.value()
    }

    fn set(&mut self, fact: Fact) {
        if !self.holds(fact) {
            self.0[fact.bit() / 64] ^= 1 << (fact.bit() % 64);
        }
    }
}

struct Stubborn<'a> {
    puzzle: &'a Puzzle,
    /// By fact: the actions that have it as an effect.
    suppliers: Vec<Family>,
    /// By fact: the actions that need it.
    users: Vec<Family>,
    /// By action: the last set that held it. Sets are numbered from 1.
    member_of: Vec<u64>,
    set: u64,
    pending: Vec<usize>,
}

#[derive(Clone, Default)]
struct Family {
    actions: SmallVec<[usize; 4]>,
    /// The last set that took them all in.
    added_to: u64,
}

impl<'a> Stubborn<'a> {
    fn new(puzzle: &'a Puzzle) -> Stubborn<'a> {
        let mut suppliers = vec![Family::default(); 2 * puzzle.start.len()];
        let mut users = suppliers.clone();
        for (at, action) in puzzle.actions.iter().enumerate() {
            action.effects.iter().for_each(|fact| suppliers[fact.0].actions.push(at));
            action.needs.iter().for_each(|fact| users[fact.0].actions.push(at));
        }
        let member_of = vec![0; puzzle.actions.len()];
        Stubborn { puzzle, suppliers, users, member_of, set: 0, pending: Vec::new() }
    }

    /// A goal that few actions bear on tends to give a small set.
    fn popularity(&self, goal: Fact) -> usize {
        self.suppliers[goal.0].actions.len() + self.users[goal.opposite().0].actions.len()
    }

    fn smallest(
        &mut self,
        state: &State,
        unmet: &[Fact],
        budget: &mut Budget,
    ) -> Result<Vec<usize>, Unsolved> {
        let mut smallest = self.possible_members(state, unmet[0], budget)?;
        for &goal in unmet.iter().take(GOALS_TRIED).skip(1) {
            if smallest.len() <= 1 {
                break;
            }
            let other = self.possible_members(state, goal, budget)?;
            smallest = std::cmp::min_by_key(smallest, other, Vec::len);
        }
        smallest.sort_unstable();
        Ok(smallest)
    }

    /// The members of a goal's stubborn set whose needs are met.
    fn possible_members(
        &mut self,
        state: &State,
        goal: Fact,
        budget: &mut Budget,
    ) -> Result<Vec<usize>, Unsolved> {
        self.set += 1;
        let (set, mut possible) = (self.set, Vec::new());
        self.suppliers[goal.0].add(set, &mut self.pending);
        while let Some(at) = self.pending.pop() {
            budget.spend(1)?;
            if std::mem::replace(&mut self.member_of[at], set) == set {
                continue;
            }
            let action = &self.puzzle.actions[at];
            budget.spend(action.needs.len() + action.effects.len())?;
            let missing = action.needs.iter().filter(|&&need| !state.holds(need));
            let growth = |need: &&Fact| {
                let family = &self.suppliers[need.0];
                if family.added_to == set { 0 } else { family.actions.len() }
            };
            if let Some(need) = missing.min_by_key(growth) {
                self.suppliers[need.0].add(set, &mut self.pending);
                continue;
            }
            possible.push(at);
            for effect in &action.effects {
                let lost = effect.opposite().0;
                self.users[lost].add(set, &mut self.pending);
                // Where supplying the effect needs its opposite, nothing can undo the effect
                // before one of those users has run.
                if self.users[lost].actions.binary_search(&at).is_err() {
                    self.suppliers[lost].add(set, &mut self.pending);
                }
            }
        }
        Ok(possible)
    }
}

impl Family {
    fn add(&mut self, set: u64, pending: &mut Vec<usize>) {
        if std::mem::replace(&mut self.added_to, set) != set {
            pending.extend(&self.actions);
        }
    }
}
