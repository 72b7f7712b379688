//! Where a rule can get to by *rerunning* its sub-rules, so that it holds several values for one
//! variable.
//!
//! A sub-rule that keeps its inputs can rerun without end, so the states of such a mediator cannot
//! be listed. But nothing outside can take part, so it moves by whole calls, and each call trades one
//! bag of bindings for another. It is a Petri net whose every transition goes both ways. Two steps
//! decide where it leads:
//!
//! 1. [`Closed::cover`] finds each call that can ever be made, and each side that might be let go. As
//!    Karp and Miller do, it counts no further once a binding can be had in any number.
//! 2. If such a side is new, [`Completion`] decides whether the other bindings can all be used up.
//!
//! Only the first can go on for ever, where each call teaches a value that is new.

use std::ops::Range;

use aleph_syntax::Var;
use rustc_hash::{FxHashMap, FxHashSet};

use super::arranged::{Head, PartyId, RuleId, Seat, Side};
use super::closed::{Closed, Errand, Exchange, Passage, Released};
use super::completion::{Completion, Use, sorted};
use super::knowledge::{Binding, Knowledge};
use super::limits::{Budget, Limit};
use super::unmarked::Values;
use crate::Way;

/// The firings that passed over a rerun.
#[derive(Default)]
pub(crate) struct Reruns {
    firings: Vec<Rerun>,
    positions: FxHashMap<Head, usize>,
}

struct Rerun {
    entry: Head,
    /// Every way out that is known.
    exits: Vec<Head>,
    /// Those that only a rerun leads to.
    found: Vec<(Passage, Released)>,
    standing: Standing,
}

#[derive(Clone, Copy, PartialEq)]
enum Standing {
    /// There is no other way out, while the classes stay as they are.
    Settled,
    Unsettled,
    /// A rerun makes a sub-term that can react with other terms, which is not followed.
    Open,
}

/// The calls that one mediator can make.
#[derive(Default)]
struct Net {
    calls: Vec<Call>,
    /// The calls that start by making each sub-term.
    replies: FxHashMap<(PartyId, Values), Range<usize>>,
    /// The sides that it might let go, if it could be rid of what it holds in any number.
    exits: Vec<Head>,
}

/// A sub-term is made by one party, evolves within its class, and is consumed by another.
struct Call {
    ends: [End; 2],
    slot: Var,
    class: usize,
}

#[derive(Clone)]
struct End {
    party: PartyId,
    values: Values,
    /// The position in the class.
    member: usize,
}

impl Reruns {
    /// Takes note of a firing that passed over a rerun, and adds what its reruns have led to.
    pub(super) fn complete(&mut self, entry: &Head, exits: &mut Vec<(Passage, Released)>) {
        let position = *self.positions.entry(entry.clone()).or_insert_with(|| {
            let (exits, found) = Default::default();
            self.firings.push(Rerun {
                entry: entry.clone(),
                exits,
                found,
                standing: Standing::Unsettled,
            });
            self.firings.len() - 1
        });
        let rerun = &mut self.firings[position];
        rerun.found.retain(|found| exits.iter().all(|exit| exit.0.exit != found.0.exit));
        exits.extend(rerun.found.iter().cloned());
        rerun.exits = exits.iter().map(|(passage, _)| passage.exit.clone()).collect();
    }

    /// A rule whose reruns may lead somewhere that is not yet known.
    pub(super) fn in_doubt(&self) -> Option<RuleId> {
        self.firings.iter().find(|it| it.standing != Standing::Settled).map(|it| it.entry.rule)
    }

    /// Whether following more calls may remove a doubt.
    pub(super) fn are_unsettled(&self) -> bool {
        self.firings.iter().any(|it| it.standing == Standing::Unsettled)
    }
}

impl Closed<'_> {
    /// Follows the reruns of each unsettled firing, up to so many calls for each of its sub-rules.
    /// Tells whether that gave a new way out, in which case the classes have grown to match.
    pub(super) fn follow_reruns(&mut self, calls: usize) -> Result<bool, Limit> {
        let mut next = 0;
        while let Some(rerun) = self.reruns().firings.get(next) {
            if rerun.standing == Standing::Unsettled {
                let (entry, known) = (rerun.entry.clone(), rerun.exits.clone());
                let mut net = Net::default();
                let standing = self.cover(&entry, calls, &mut net)?;
                net.exits.retain(|exit| *exit != entry && !known.contains(exit));
                let found = self.passages(&entry, &net)?;
                let firings = &mut self.reruns().firings;
                firings[next].standing = standing;
                // The next firing may use up the budget, so a finding is handed on at once.
                if !found.is_empty() {
                    firings[next].exits.extend(found.iter().map(|it| it.0.exit.clone()));
                    firings[next].found.extend(found);
                    let before = self.extent(self.settled);
                    self.grow_classes(self.settled)?;
                    if self.extent(self.settled) != before {
                        let firings = self.reruns().firings.iter_mut();
                        firings.for_each(|it| it.standing = Standing::Unsettled);
                    }
                    return Ok(true);
                }
            }
            next += 1;
        }
        Ok(false)
    }

    fn reruns(&mut self) -> &mut Reruns {
        self.reruns.get_or_insert_default()
    }

    /// Visits the mediator's states, leaving out of each the bindings that it can have `plenty` of.
    ///
    /// If a state holds all that an earlier one does, the way between them can be taken again and
    /// again, so there is plenty of the excess. Every move can be undone, so that goes for all states.
    fn cover(&mut self, entry: &Head, calls: usize, net: &mut Net) -> Result<Standing, Limit> {
        let rule = &self.rules.rules[entry.rule];
        let (start, mut plenty) = (self.entered(entry), Knowledge::default());
        if rule.duplicates {
            plenty = start.clone();
        }
        let mut offered = FxHashSet::default();
        loop {
            let mut states = vec![(start.apart_from(&plenty), None::<usize>)];
            let mut seen = FxHashSet::from_iter([states[0].0.clone()]);
            let (mut next, mut excess) = (0, Vec::new());
            while let Some((counted, _)) = states.get(next) {
                let known = counted.with_plenty(rule, &plenty);
                for side in Side::BOTH {
                    for draw in known.draws(rule, &rule.side(side).variables, &mut self.budget)? {
                        let exit = Head { rule: entry.rule, side, values: draw.values };
                        if draw.rest.apart_from(&plenty).is_empty() && offered.insert(exit.clone())
                        {
                            net.exits.push(exit);
                        }
                    }
                }
                for id in rule.sub_rules.clone() {
                    let variables = &self.rules.parties[id].variables;
                    for draw in known.draws(rule, variables, &mut self.budget)? {
                        if net.calls.len() > calls.saturating_mul(rule.sub_rules.len()) {
                            return Ok(Standing::Unsettled);
                        }
                        let Some(replies) = self.replies(id, draw.values, net)? else {
                            return Ok(Standing::Open);
                        };
                        for call in &net.calls[replies] {
                            let after =
                                draw.rest.plus(self.bindings(&call.ends[1])).apart_from(&plenty);
                            if !seen.insert(after.clone()) {
                                continue;
                            }
                            let earlier = std::iter::successors(Some(next), |&at| states[at].1);
                            self.budget.spend(Budget::VISIT + earlier.clone().count() as u64)?;
                            let mut earlier = earlier.map(|at| &states[at].0);
                            match earlier.find(|it| rule.duplicates || it.minus(&after).is_empty())
                            {
                                Some(before) => excess.extend(after.minus(before).bindings()),
                                None => states.push((after, Some(next))),
                            }
                        }
                    }
                }
                next += 1;
            }
            if excess.is_empty() {
                return Ok(Standing::Settled);
            }
            plenty = plenty.plus(excess).into_set();
        }
    }

    /// The calls that start with this party and these values, or nothing if their class is open.
    fn replies(
        &mut self,
        party: PartyId,
        values: Values,
        net: &mut Net,
    ) -> Result<Option<Range<usize>>, Limit> {
        let key = (party, values);
        if let Some(replies) = net.replies.get(&key) {
            return Ok(Some(replies.clone()));
        }
        let (parties, first) = (&self.rules.parties, net.calls.len());
        let Seat::Slot(slot) = parties[party].seat else { return Ok(None) };
        if let Some(term) = self.survey.build(&parties[party], &key.1) {
            if !self.homes.contains_key(&term.body) {
                self.explore_class(term.body.clone())?;
            }
            let (class, member) = self.homes[&term.body];
            if self.classes[class].open {
                return Ok(None);
            }
            let made = End { party, values: key.1.clone(), member };
            let sub_rules = self.rules.rules[parties[party].rule].sub_rules.clone();
            for other in
                sub_rules.filter(|&it| matches!(parties[it].seat, Seat::Slot(s) if s == slot))
            {
                for &member in &self.classes[class].halting {
                    self.budget.spend(Budget::VISIT)?;
                    let (body, mut values) =
                        (&self.classes[class].members[member].0, Values::new());
                    if self.survey.match_body(&parties[other], body, &mut values)
                        && (other, &values) != (party, &key.1)
                    {
                        let ends = [made.clone(), End { party: other, values, member }];
                        net.calls.push(Call { ends, slot, class });
                    }
                }
            }
        }
        net.replies.insert(key, first..net.calls.len());
        Ok(Some(first..net.calls.len()))
    }

    /// A passage to each of the net's exits that can be reached with no binding left over.
    fn passages(&mut self, entry: &Head, net: &Net) -> Result<Vec<(Passage, Released)>, Limit> {
        let built = |exit: &Head| Some((exit.clone(), self.released(exit)?));
        let exits: Vec<_> = net.exits.iter().filter_map(built).collect();
        if exits.is_empty() {
            return Ok(Vec::new());
        }
        let (mut tokens, mut numbers) = (Vec::new(), FxHashMap::default());
        let mut number = |bindings: Vec<Binding>| {
            sorted(bindings.into_iter().map(|binding| {
                *numbers.entry(binding).or_insert_with_key(|binding| {
                    tokens.push(binding.clone());
                    tokens.len() - 1
                })
            }))
        };
        let sides = |call: &Call| call.ends.each_ref().map(|end| number(self.bindings(end)));
        let mut equations: Vec<_> = net.calls.iter().map(sides).collect();
        let start = number(self.rules.bindings_of(entry));
        let goals: Vec<_> = exits.iter().map(|it| number(self.rules.bindings_of(&it.0))).collect();
        if self.rules.rules[entry.rule].duplicates {
            equations.extend((0..tokens.len()).map(|token| [vec![token], vec![token; 2]]));
        }
        let completion = Completion::new(equations, &mut self.budget)?;
        let mut passages = Vec::new();
        for ((exit, released), goal) in exits.into_iter().zip(goals) {
            if let Some(uses) = completion.join([start.clone(), goal], &mut self.budget)? {
                self.budget.spend(3 * Budget::VISIT * uses.len() as u64)?;
                let route = self.errands(entry, net, &uses, &tokens);
                passages.push((Passage { entry: entry.clone(), route, exit }, released));
            }
        }
        Ok(passages)
    }

    /// The errands that make these calls. Past the calls, a use copies or elides a binding, which
    /// takes no errand: where (dup) is a rule, an exchange knows a set of bindings.
    fn errands(&self, entry: &Head, net: &Net, uses: &[Use], tokens: &[Binding]) -> Vec<Errand> {
        let rule = &self.rules.rules[entry.rule];
        let mut known = Knowledge::default().plus(self.rules.bindings_of(entry));
        let mut route = Vec::new();
        for &(id, way) in uses {
            let Some(&Call { ref ends, slot, class }) = net.calls.get(id) else {
                let copy = Knowledge::default().plus([tokens[id - net.calls.len()].clone()]);
                known = match way {
                    Way::Forward => known.plus(copy.bindings()),
                    Way::Backward => known.minus(&copy),
                };
                continue;
            };
            let [from, to] =
                [way, way.reversed()].map(|it| &ends[usize::from(it == Way::Backward)]);
            let rest = known.minus(&Knowledge::default().plus(self.bindings(from)));
            known = rest.plus(self.bindings(to));
            let rest = if rule.duplicates { rest.into_set() } else { rest };
            let exchange = |end: &End| Exchange {
                party: end.party,
                values: end.values.clone(),
                rest: rest.clone(),
            };
            route.extend([
                Errand::Create(exchange(from)),
                Errand::Evolve { slot, class, from: from.member, to: to.member },
                Errand::Consume(exchange(to)),
            ]);
        }
        route
    }

    fn bindings(&self, end: &End) -> Vec<Binding> {
        self.rules.parties[end.party].variables.iter().copied().zip(end.values.clone()).collect()
    }
}
