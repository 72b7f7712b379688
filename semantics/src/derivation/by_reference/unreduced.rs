//! A search of the reference with none of the reductions of [`crate::search`], to test that against.
//!
//! It takes every legal step in every order, with marks, focus, half-matched mediators and all.
//! Its one economy is that each bag has every *idle* mediator to hand: one that (inst-comp), (rev₁)
//! or (inst-halt) could make there at any time, and take away again.

use std::collections::{BTreeMap, BTreeSet, VecDeque};
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::bindings::{plain, variable};
use super::every_step::EveryStep;
use super::measure::within_limits;
use super::{calculus, written};
use crate::reference::{Bag, Context, Mediator, Member, Placed};
use crate::{Entry, Refusal, Tables};

/// The work of putting a new member to the reference, where a small state takes one unit.
const MEMBER_WORK: usize = 40;

/// What [`Tables::search_by_reference`] found.
#[doc(hidden)]
pub struct Unreduced {
    /// The distinct resting states, without their marks.
    pub resting: Vec<Vec<Entry>>,
    /// Whether it visited every state that it could reach within the load.
    pub is_exhausted: bool,
}

impl Tables<'_> {
    /// The resting states that the reference connects to a bag, as far as `work` goes. It takes the
    /// states of least *load* first, and none past `max_load`. The load counts each mediator, each
    /// term in a `Γ`, and each binding of a variable after its first.
    #[doc(hidden)]
    pub fn search_by_reference(
        &self,
        start: &[Entry],
        max_load: usize,
        work: usize,
    ) -> Result<Unreduced, Refusal> {
        let start = written(start).map_err(|it| it.outside_steps(0))?;
        let mut members = Members::new(self, max_load);
        let start = start.iter().map(|(x, t)| members.steps.calculus.starting_term(x, t)).collect();
        let start = members.numbered(&start);
        let (mut seen, mut resting) = (FxHashSet::from_iter([start.clone()]), BTreeSet::new());
        let mut by_load = vec![VecDeque::new(); max_load + 1];
        by_load[0].push_back(start);
        let mut spent = 0;
        while spent + MEMBER_WORK * members.known.len() < work
            && let Some(state) = by_load.iter_mut().find_map(VecDeque::pop_front)
        {
            resting.extend(members.at_rest(&state));
            for next in members.successors(&state) {
                if let Some(queue) = by_load.get_mut(members.load(&next))
                    && seen.insert(next.clone())
                {
                    spent += 1 + next.len() / 8;
                    queue.push_back(next);
                }
            }
        }
        let entries = |terms: Vec<_>| terms.into_iter().map(|(x, t)| Entry::new(1, x, t)).collect();
        Ok(Unreduced {
            resting: resting.into_iter().map(entries).collect(),
            is_exhausted: by_load.iter().all(VecDeque::is_empty),
        })
    }
}

/// A bag, as sorted positions in [`Members::known`].
type Numbers = SmallVec<[u32; 6]>;

/// Each distinct member met so far. By (ext), what it can do is the same in every bag, so the
/// reference is asked only once.
struct Members<'t> {
    steps: EveryStep<'t>,
    max_load: usize,
    known: Vec<Known>,
    numbers: BTreeMap<Member, u32>,
    /// How many of the members, from the first, are idle mediators.
    idle: u32,
    /// What those make with no term at all.
    from_nothing: Vec<Numbers>,
    alone: FxHashMap<u32, Rc<[Numbers]>>,
    together: FxHashMap<(u32, u32), Rc<[Numbers]>>,
}

struct Known {
    member: Member,
    load: usize,
}

impl<'t> Members<'t> {
    fn new(tables: &'t Tables<'t>, max_load: usize) -> Members<'t> {
        let steps = EveryStep::new(tables.program, calculus(tables));
        let idle = steps.idle_mediators(tables.program);
        let made = Vec::from_iter(idle.iter().flat_map(|mediator| steps.alone(mediator)));
        let (known, numbers, from_nothing, alone, together) = Default::default();
        let mut members =
            Members { steps, max_load, known, numbers, idle: 0, from_nothing, alone, together };
        idle.iter().for_each(|mediator| _ = members.number(mediator));
        members.idle = members.known.len() as u32;
        members.from_nothing = members.all_numbered(made);
        members.from_nothing.retain(|made| !made.is_empty());
        members
    }

    /// Every bag that is one step from this one.
    fn successors(&mut self, bag: &[u32]) -> Vec<Numbers> {
        let mut successors = Vec::new();
        let mut replace = |used: &[usize], ways: &[Numbers]| {
            for made in ways {
                let kept = (0..bag.len()).filter(|at| !used.contains(at)).map(|at| bag[at]);
                let mut next = Numbers::from_iter(kept.chain(made.iter().copied()));
                next.sort_unstable();
                successors.push(next);
            }
        };
        replace(&[], &self.from_nothing);
        for (at, &member) in bag.iter().enumerate() {
            replace(&[at], &self.alone(member));
            for (other, &mediator) in bag.iter().enumerate() {
                if self.is_term(member) && !self.is_term(mediator) {
                    replace(&[at, other], &self.together(member, mediator));
                }
            }
        }
        successors
    }

    /// What a member can become with no help but that of idle mediators.
    fn alone(&mut self, number: u32) -> Rc<[Numbers]> {
        if let Some(ways) = self.alone.get(&number) {
            return ways.clone();
        }
        let member = self.member(number).clone();
        let mut made = self.steps.alone(&member);
        if let Member::Mediator(m) = &member {
            // (sub₃)
            let before = self.numbered(&m.gamma);
            for after in self.successors(&before) {
                let gamma = after.iter().map(|&it| self.member(it).clone()).collect();
                made.push(Bag::from_iter([(&Mediator { gamma, ..Mediator::clone(m) }).into()]));
            }
        } else {
            let idle = (0..self.idle).map(|mediator| self.member(mediator));
            made.extend(idle.flat_map(|mediator| self.steps.together(&member, mediator)));
        }
        let ways = self.all_numbered(made).into();
        self.alone.entry(number).or_insert(ways).clone()
    }

    fn together(&mut self, term: u32, mediator: u32) -> Rc<[Numbers]> {
        if let Some(ways) = self.together.get(&(term, mediator)) {
            return ways.clone();
        }
        let made = self.steps.together(self.member(term), self.member(mediator));
        let ways = self.all_numbered(made).into();
        self.together.entry((term, mediator)).or_insert(ways).clone()
    }

    fn all_numbered(&mut self, mut bags: Vec<Bag<Member>>) -> Vec<Numbers> {
        bags.retain(|bag| bag.iter().all(|it| load(it) <= self.max_load));
        bags.retain(|bag| within_limits(bag).is_ok());
        bags.iter().map(|bag| self.numbered(bag)).collect()
    }

    /// Leaves out the idle mediators.
    fn numbered(&mut self, bag: &Bag<Member>) -> Numbers {
        let mut numbers = Numbers::from_iter(bag.iter().map(|member| self.number(member)));
        numbers.retain(|number| *number >= self.idle);
        numbers.sort_unstable();
        numbers
    }

    fn number(&mut self, member: &Member) -> u32 {
        *self.numbers.entry(member.clone()).or_insert_with(|| {
            self.known.push(Known { member: member.clone(), load: load(member) });
            self.known.len() as u32 - 1
        })
    }

    fn member(&self, number: u32) -> &Member {
        &self.known[number as usize].member
    }

    fn is_term(&self, number: u32) -> bool {
        matches!(self.member(number), Member::Term(_))
    }

    fn load(&self, bag: &[u32]) -> usize {
        bag.iter().map(|&number| self.known[number as usize].load).sum()
    }

    /// Each context and body, sorted, if there is no mediator and no open hole.
    fn at_rest(&self, bag: &[u32]) -> Option<Vec<(aleph_syntax::Term, aleph_syntax::Term)>> {
        let whole = |&number: &u32| match self.member(number) {
            Member::Term(Placed { x: Context::Top(x), t }) => Some((x, t)),
            _ => None,
        };
        let terms: Vec<_> = bag.iter().map(whole).collect::<Option<_>>()?;
        let mut terms = Vec::from_iter(terms.into_iter().map(|(x, t)| (plain(x), plain(t))));
        terms.sort();
        Some(terms)
    }
}

fn load(member: &Member) -> usize {
    let Member::Mediator(m) = member else { return 0 };
    let variables = BTreeSet::from_iter(m.bindings.iter().map(variable));
    let inside: usize = m.gamma.iter().map(|member| load(member).max(1)).sum();
    1 + inside + m.bindings.iter().count() - variables.len()
}
