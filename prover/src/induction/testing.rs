//! Tests a conjecture on small random values, so that no time is spent on proving a false one.

use std::collections::BTreeSet;

use aleph_semantics::proof::{End, Fact, Sort, SortId, Statement, Term, Theory};
use aleph_syntax::{self as syntax, Atom};
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rustc_hash::FxHashMap;

use super::likely::Likely;
use super::schedule::{Action, schedule, schedule_from};
use super::sort_table::VALUE;
use crate::symbolic::{self, Id, Machine};

/// How many values of each sort there are to draw from. The smaller ones come first.
const POOL: usize = 96;
/// The most work for one run, and the most rule applications of a loop that starts midway.
const MAX_WORK: u64 = 6_000;
const MAX_TURNS: usize = 64;
/// How deep the sub-rules of one such turn may go, and the most work for all of them.
const MAX_DEPTH: usize = 64;
const MAX_TURN_WORK: u64 = 400_000;

/// A value for each variable that has one.
pub(super) type Sample = Vec<Option<Id>>;

pub(super) struct Tester {
    machine: Machine,
    pools: FxHashMap<SortId, Vec<Id>>,
    atoms: FxHashMap<Atom, Id>,
    unit: Id,
    /// If this is given, it picks the sorts of variables that have none.
    pub(super) likely: Option<Likely>,
    rng: ChaCha8Rng,
    /// Work apart from the machine's.
    work: u64,
    /// What that was at the start of each turn that is under way, outermost first.
    turns: Vec<u64>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Ending {
    Met,
    Unmet,
    TooCostly,
}

/// Whether any state of a loop will do as a result, or the one that fits first.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Role {
    Premise,
    Conclusion,
}

impl Tester {
    /// `relations` has some values for each sort of parameters.
    pub(super) fn new(mut machine: Machine, relations: &[(SortId, syntax::Term)]) -> Tester {
        let mut store = |term: &syntax::Term| machine.terms().import(term, |_| Id::ZERO);
        let mut pools = FxHashMap::<SortId, Vec<Id>>::default();
        relations.iter().for_each(|(sort, name)| pools.entry(*sort).or_default().push(store(name)));
        let unit = store(&syntax::Term::UNIT);
        Tester {
            machine,
            pools,
            atoms: FxHashMap::default(),
            unit,
            likely: None,
            rng: ChaCha8Rng::seed_from_u64(0),
            work: 0,
            turns: Vec::new(),
        }
    }

    pub(super) fn work(&self) -> u64 {
        (self.work + self.machine.work()) / 20
    }

    /// How many of so many draws meet the premises, unless one of them fails a conclusion.
    pub(super) fn test(
        &mut self,
        theory: &Theory,
        statement: &Statement,
        draws: usize,
    ) -> Option<usize> {
        let sorted = self.likely.as_ref().map(|it| it.sorted(theory, statement));
        let statement = sorted.as_ref().unwrap_or(statement);
        let (premises, mut known) = (self.plans(statement), (0..statement.universals).collect());
        let conclusions = schedule(&statement.conclusions, &mut known);
        let mut met = 0;
        for draw in 0..draws {
            let Some(mut sample) = self.sample(theory, statement, &premises, draw) else {
                continue;
            };
            match self.perform(
                theory,
                &statement.conclusions,
                &conclusions,
                &mut sample,
                Role::Conclusion,
            ) {
                Ending::Met => met += 1,
                Ending::Unmet => return None,
                Ending::TooCostly => {}
            }
            // Where the premises are common, more draws tell little.
            if met > draws / 3 {
                break;
            }
        }
        Some(met)
    }

    /// A last test of a statement that the user will be shown.
    pub(super) fn holds_for_larger_values(
        &mut self,
        theory: &Theory,
        statement: &Statement,
    ) -> bool {
        let mut larger = self.pools.clone();
        for (&sort, values) in
            larger.iter_mut().filter(|it| matches!(theory.sorts().get(*it.0), Some(Sort::Data(_))))
        {
            values.extend((0..POOL).filter_map(|at| self.generate(theory, sort, at / 3, &mut 200)));
        }
        let usual = std::mem::replace(&mut self.pools, larger);
        let holds = self.test(theory, statement, 2000).is_some_and(|met| met > 0);
        self.pools = usual;
        holds
    }

    /// Up to `count` ways to meet the premises.
    pub(super) fn samples(
        &mut self,
        theory: &Theory,
        statement: &Statement,
        count: usize,
    ) -> Vec<Sample> {
        let sorted = self.likely.as_ref().map(|it| it.sorted(theory, statement));
        let statement = sorted.as_ref().unwrap_or(statement);
        let premises = self.plans(statement);
        (0..count * 12)
            .filter_map(|draw| self.sample(theory, statement, &premises, draw + 8))
            .take(count)
            .collect()
    }

    /// Two ways to meet the premises. Runs of a mediator often share a part of their results, which
    /// is seldom so by chance.
    fn plans(&self, statement: &Statement) -> [Vec<Action>; 2] {
        let other = if self.likely.is_some() { End::Last } else { End::First };
        [End::First, other].map(|end| plan(end, statement))
    }

    fn sample(
        &mut self,
        theory: &Theory,
        statement: &Statement,
        plans: &[Vec<Action>; 2],
        draw: usize,
    ) -> Option<Sample> {
        let actions = &plans[draw / 2 % 2];
        let mut sample = vec![None; statement.variables() as usize];
        let sort_of = |var| {
            let sorted = statement.premises.iter().find_map(|it| match it {
                Fact::Sorted(Term::Var(it), sort) if *it == var => Some(*sort),
                _ => None,
            });
            sorted.unwrap_or(VALUE)
        };
        for action in actions {
            if let Action::Choose(var) = *action {
                sample[var as usize] = Some(self.draw(theory, sort_of(var), draw)?);
            }
        }
        let ending = self.perform(theory, &statement.premises, actions, &mut sample, Role::Premise);
        (ending == Ending::Met).then_some(sample)
    }

    fn draw(&mut self, theory: &Theory, sort: SortId, draw: usize) -> Option<Id> {
        if !self.pools.contains_key(&sort) {
            let values = (0..POOL)
                .filter_map(|at| self.generate(theory, sort, 1 + at / 16, &mut 40))
                .collect();
            self.pools.insert(sort, values);
        }
        let pool = &self.pools[&sort];
        // Half of the draws are small, as those are the more likely to meet a premise.
        let bound =
            if draw.is_multiple_of(2) && pool.len() > POOL / 2 { POOL / 2 } else { pool.len() };
        (bound > 0).then(|| pool[self.rng.random_range(0..bound as u32) as usize])
    }

    /// A value whose own recursion goes at most `size` deep. A type variable is filled with numbers.
    fn generate(
        &mut self,
        theory: &Theory,
        sort: SortId,
        size: usize,
        room: &mut usize,
    ) -> Option<Id> {
        *room = room.checked_sub(1)?;
        let Some(Sort::Data(forms)) = theory.sorts().get(sort) else {
            let number =
                syntax::Term::from(u64::from(self.rng.random_range(0..=size.min(3) as u32)));
            return (sort == VALUE).then(|| self.machine.terms().leaf(&number));
        };
        let grows = size > 0 && self.rng.random_range(0..=size as u32) > 0;
        let fitting =
            Vec::from_iter(forms.iter().filter(|it| it.variables().contains(&sort) == grows));
        let forms = if fitting.is_empty() { forms.iter().collect() } else { fitting };
        let form = *forms.get(self.rng.random_range(0..forms.len().max(1) as u32) as usize)?;
        let own = form.variables().iter().filter(|&&it| it == sort).count().max(1);
        let mut parts = Vec::new();
        for part in form.variables() {
            let size = if part == sort { size.saturating_sub(1) / own } else { size.min(3) };
            parts.push(Some(self.generate(theory, part, size, room)?));
        }
        let mut numbers = 0..;
        self.build(&form.map(&mut |_| Term::Var(numbers.next().unwrap_or_default())), &parts)
    }

    fn perform(
        &mut self,
        theory: &Theory,
        facts: &[Fact],
        actions: &[Action],
        sample: &mut Sample,
        role: Role,
    ) -> Ending {
        let met = |holds| if holds { Ending::Met } else { Ending::Unmet };
        for action in actions {
            let ending = match *action {
                // Only a test that ran every value could tell that no witness exists.
                Action::Choose(var) if sample[var as usize].is_none() => Ending::TooCostly,
                Action::Choose(_) => Ending::Met,
                Action::Run(at, end) => self.run(theory, &facts[at], end, sample, role),
                Action::Compare(at) => met(match &facts[at] {
                    Fact::Equal(a, b) => match self.build(a, sample) {
                        Some(value) => self.bind(b, value, sample),
                        None => {
                            self.build(b, sample).is_some_and(|value| self.bind(a, value, sample))
                        }
                    },
                    Fact::Differ(a, b) => self.build(a, sample) != self.build(b, sample),
                    _ => true,
                }),
            };
            if ending != Ending::Met {
                return ending;
            }
        }
        Ending::Met
    }

    /// The values that a whole run from this body gives to the variables of `far`.
    pub(super) fn call(&mut self, near: &Term, far: &Term, sample: &mut Sample) -> bool {
        self.run_whole(near, far, sample) == Ending::Met
    }

    fn run_whole(&mut self, near: &Term, far: &Term, sample: &mut Sample) -> Ending {
        let Some(body) = self.build(near, sample) else { return Ending::TooCostly };
        match self.machine.run(body, MAX_WORK) {
            symbolic::End::Halts(result) if self.bind(far, result, sample) => Ending::Met,
            symbolic::End::Halts(_) | symbolic::End::Stalls => Ending::Unmet,
            _ => Ending::TooCostly,
        }
    }

    fn run(
        &mut self,
        theory: &Theory,
        run: &Fact,
        end: End,
        sample: &mut Sample,
        role: Role,
    ) -> Ending {
        let Fact::Runs(first, last) = run else { return Ending::Met };
        let (near, far) = end.ordered(first, last);
        let is_call =
            |body: &Term| body.starts_with_unit() || body.items().last().is_some_and(Term::is_unit);
        if near.name().is_none() || (is_call(near) && is_call(far)) {
            return self.run_whole(near, far, sample);
        }
        // A stretch of a loop need not start or end at a halting body, so it is taken rule by rule.
        let (Some(mut body), mut name) = (self.build(near, sample), near.name()) else {
            return Ending::TooCostly;
        };
        let mut fitting = Vec::new();
        for _ in 0..MAX_TURNS {
            let mut values = sample.clone();
            fitting.extend(self.bind(far, body, &mut values).then_some(values));
            let turn = match self.turn(theory, end, name, body) {
                Err(Ending::TooCostly) => break,
                turn => turn.ok(),
            };
            let Some(next) = turn.filter(|_| role == Role::Premise || fitting.is_empty()) else {
                if fitting.is_empty() {
                    return Ending::Unmet;
                }
                *sample =
                    fitting.swap_remove(self.rng.random_range(0..fitting.len() as u32) as usize);
                return Ending::Met;
            };
            (name, body) = next;
        }
        Ending::TooCostly
    }

    /// The body that one rule leads to from this one, and its name.
    fn turn(
        &mut self,
        theory: &Theory,
        end: End,
        name: Option<Atom>,
        body: Id,
    ) -> Result<(Option<Atom>, Id), Ending> {
        for rule in name.into_iter().flat_map(|name| theory.rules_named(name)) {
            let (near, next) = (rule.end(end), rule.end(end.other()));
            let mut values = vec![None; rule.variables as usize];
            let Some(way) = rule.ways.first().filter(|_| self.bind(near, body, &mut values)) else {
                continue;
            };
            let mut way = way.clone();
            if end == End::Last {
                way.reverse();
            }
            let actions = schedule(&way, &mut BTreeSet::from_iter(near.variables()));
            self.work += 100 * way.len() as u64;
            let spent = self.turns.first().map_or(0, |start| self.work - start);
            if self.turns.len() == MAX_DEPTH || spent > MAX_TURN_WORK {
                return Err(Ending::TooCostly);
            }
            self.turns.push(self.work);
            let ending = self.perform(theory, &way, &actions, &mut values, Role::Conclusion);
            self.turns.pop();
            return match ending {
                Ending::Met => {
                    self.build(next, &values).map(|it| (next.name(), it)).ok_or(Ending::TooCostly)
                }
                ending => Err(ending),
            };
        }
        Err(Ending::Unmet)
    }

    pub(super) fn build(&mut self, term: &Term, sample: &[Option<Id>]) -> Option<Id> {
        self.work += 1;
        match term {
            Term::Var(var) => sample[*var as usize],
            Term::Atom(atom) => Some(
                *self
                    .atoms
                    .entry(*atom)
                    .or_insert_with(|| self.machine.terms().leaf(&(*atom).into())),
            ),
            Term::Composite(items) if items.is_empty() => Some(self.unit),
            Term::Composite(items) => {
                let items: Option<Vec<Id>> =
                    items.iter().map(|item| self.build(item, sample)).collect();
                Some(self.machine.terms().composite(&items?))
            }
        }
    }

    fn bind(&mut self, pattern: &Term, value: Id, sample: &mut Sample) -> bool {
        self.work += 1;
        match pattern {
            Term::Var(var) => *sample[*var as usize].get_or_insert(value) == value,
            Term::Composite(patterns) if !patterns.is_empty() => {
                let mut items = Vec::new();
                self.machine.terms().open(value, patterns.len(), &mut items)
                    && patterns
                        .iter()
                        .zip(items)
                        .all(|(pattern, item)| self.bind(pattern, item, sample))
            }
            _ => self.build(pattern, sample) == Some(value),
        }
    }
}

/// How to meet the premises, and then every universal variable.
fn plan(end: End, statement: &Statement) -> Vec<Action> {
    let mut known = BTreeSet::new();
    let mut actions = schedule_from(end, &statement.premises, &mut known);
    actions.extend((0..statement.universals).filter(|&var| known.insert(var)).map(Action::Choose));
    actions
}
