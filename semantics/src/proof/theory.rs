//! A program's definitions, and the conditions under which the logic may speak of a rule.
//!
//! Each rule is given a direction, so that no body has two rules that lead on from it, or two that
//! lead to it. A run is then a stretch of one chain.

use std::collections::{BTreeMap, BTreeSet};

use aleph_syntax::{Atom, DefId, Definition, Program, Var};

use super::terms::outline;
use super::{End, Fact, Reason, Route, Rule, Sorts, Term, require};

pub struct Theory {
    rules: Vec<Rule>,
    /// For each name, the positions of the rules that have an end with that name.
    rules_by_name: BTreeMap<Atom, Vec<usize>>,
    halting_by_name: BTreeMap<Option<Atom>, Vec<Halting>>,
    sorts: Sorts,
}

struct Halting {
    /// The pattern, unless it is too large to read.
    exact: Option<Term>,
    /// A pattern that matches at least as much.
    rough: Term,
}

impl Theory {
    pub fn new(
        program: &Program,
        route: &dyn Fn(DefId) -> Option<Route>,
        sorts: Sorts,
    ) -> Result<Theory, Reason> {
        let (rules, rules_by_name, halting_by_name) = Default::default();
        let mut theory = Theory { rules, rules_by_name, halting_by_name, sorts };
        for (id, definition) in program.running() {
            match definition {
                Definition::Rule(rule) => theory.rules.extend(Rule::read(id, rule, route(id))),
                Definition::Halting(halting) => theory.add_halting(&halting.pattern),
            }
        }
        for (position, rule) in theory.rules.iter().enumerate() {
            for end in End::BOTH {
                let name = rule.end(end).name().ok_or("a rule has a side with no name")?;
                let named = theory.rules_by_name.entry(name).or_default();
                if named.last() != Some(&position) {
                    named.push(position);
                }
            }
        }
        for position in 0..theory.rules.len() {
            let rule = &theory.rules[position];
            match rule.flaw.map_or_else(|| theory.admit(rule), Err) {
                Ok(ways) => theory.rules[position].ways = ways,
                Err(flaw) => theory.rules[position].flaw = Some(flaw),
            }
        }
        Ok(theory)
    }

    fn add_halting(&mut self, pattern: &aleph_syntax::Term) {
        let mut numbers = BTreeMap::<Var, u32>::new();
        let mut number = |var| {
            let next = numbers.len() as u32;
            *numbers.entry(var).or_insert(next)
        };
        let exact = Term::import(pattern, &mut number).ok();
        let rough = exact.clone().unwrap_or_else(|| outline(pattern));
        self.halting_by_name.entry(rough.name()).or_default().push(Halting { exact, rough });
    }

    /// The rule's ways, with each run pointing forward, if it meets the conditions.
    fn admit(&self, rule: &Rule) -> Result<Vec<Vec<Fact>>, Reason> {
        require(!rule.first.starts_with_unit(), "it leads on from a body that starts with `()`")?;
        for end in End::BOTH {
            let body = rule.end(end);
            require(self.rules_at(end, body).count() == 1, "it has a rival")?;
            let halts_midway = |next: &Rule| {
                let next = next.end(end.other());
                self.halting_like(body).any(|halting| halting.overlaps(next))
            };
            let mut neighbours = self.rules_at(end.other(), body);
            require(!neighbours.any(halts_midway), "it shares a halting body with another rule")?;
        }
        let runs = rule.ways.iter().flatten().filter(|fact| matches!(fact, Fact::Runs(..)));
        let mut bodies = runs.flat_map(Fact::terms).chain([&rule.first, &rule.last]);
        require(
            !bodies.any(|body| self.nests_a_computation(body)),
            "it holds a nested computation",
        )?;
        let forward = |fact: &Fact| match fact {
            Fact::Runs(from, to) => self.run_between(from, to),
            _ => Ok(fact.clone()),
        };
        rule.ways.iter().map(|way| way.iter().map(forward).collect()).collect()
    }

    pub fn sorts(&self) -> &Sorts {
        &self.sorts
    }

    /// The rules that the logic cannot speak of.
    pub fn flawed(&self) -> impl Iterator<Item = DefId> {
        self.rules.iter().filter(|rule| rule.flaw.is_some()).map(|rule| rule.id)
    }

    /// The rules that have an end with this name.
    pub fn rules_named(&self, name: Atom) -> impl Iterator<Item = &Rule> {
        self.rules_by_name.get(&name).into_iter().flatten().map(|&position| &self.rules[position])
    }

    /// The rules whose `end` an instance of the body may match, in the program's order.
    pub fn rules_at<'a>(&'a self, end: End, body: &'a Term) -> impl Iterator<Item = &'a Rule> {
        let named = body.name().into_iter().flat_map(|name| self.rules_named(name));
        let any = if body.name().is_none() { &self.rules[..] } else { &[] };
        named.chain(any).filter(move |rule| rule.end(end).overlaps(body))
    }

    /// The rules for each name in these terms, for each name in those rules, and so on.
    pub fn reach<'a>(&'a self, mut pending: Vec<&'a Term>) -> Vec<&'a Rule> {
        let (mut names, mut rules) = (BTreeSet::new(), Vec::new());
        while let Some(term) = pending.pop() {
            pending.extend(term.items());
            let name = term.name().filter(|&name| names.insert(name));
            for rule in name.into_iter().flat_map(|name| self.rules_named(name)) {
                let runs = rule.ways.iter().flatten().flat_map(Fact::terms);
                pending.extend(runs.chain([&rule.first, &rule.last]));
                rules.push(rule);
            }
        }
        rules
    }

    fn halting_named(&self, body: &Term) -> impl Iterator<Item = &Halting> {
        [body.name(), None].into_iter().filter_map(|name| self.halting_by_name.get(&name)).flatten()
    }

    /// Patterns that match at least the halting instances of a named body.
    pub fn halting_like<'a>(&'a self, body: &'a Term) -> impl Iterator<Item = &'a Term> {
        self.halting_named(body).map(|it| &it.rough).filter(|pattern| pattern.overlaps(body))
    }

    /// Whether every instance is halting.
    pub fn is_halting(&self, body: &Term) -> bool {
        let mut patterns = self.halting_named(body).flat_map(|it| &it.exact);
        patterns.any(|pattern| pattern.overlaps(body) && body.is_instance_of(pattern))
    }

    /// Whether every instance is halting and matches no rule.
    pub fn is_inert(&self, term: &Term) -> bool {
        term.name().is_some() && self.is_halting(term) && !self.may_move(term)
    }

    /// Whether every instance is that end of its chain: no rule leads into it, or out of it.
    pub fn is_at(&self, end: End, body: &Term) -> bool {
        self.rules_at(end.other(), body).next().is_none()
    }

    /// Whether an instance may match a rule.
    pub fn may_move(&self, term: &Term) -> bool {
        End::BOTH.iter().any(|&end| !self.is_at(end, term))
    }

    /// Whether a rule may move a composite within a halting instance of the body.
    pub fn nests_a_computation(&self, body: &Term) -> bool {
        let moves = |part: &Term| !part.items().is_empty() && self.may_move(part);
        let infix = if body.starts_with_unit() { body.items().len() - 1 } else { 0 };
        // In the call of a variable, the halting patterns tell what the infix `(p x)` can be.
        let is_still = || {
            let halting = self.halting_by_name.values().flatten().map(|it| &it.rough);
            halting.filter(|pattern| pattern.overlaps(body)).all(|pattern| {
                pattern.items().get(infix).is_some_and(|it| it.name().is_some() && !moves(it))
            })
        };
        body.items().iter().enumerate().any(|(at, item)| match item.head() {
            Term::Var(_) if at == infix && moves(item) && is_still() => {
                item.items().iter().any(|part| part.any(&mut |it| moves(it)))
            }
            _ => item.any(&mut |it| moves(it)),
        })
    }

    /// What it shows that a halting body runs to another, of these two patterns.
    pub fn run_between(&self, from: &Term, to: &Term) -> Result<Fact, Reason> {
        // No rule that the logic speaks of leads on from a body that starts with a unit.
        let is_last = |body: &Term| body.starts_with_unit() || self.is_at(End::Last, body);
        if is_last(to) || self.is_at(End::First, from) {
            Ok(Fact::Runs(from.clone(), to.clone()))
        } else if is_last(from) || self.is_at(End::First, to) {
            Ok(Fact::Runs(to.clone(), from.clone()))
        } else {
            Err("it has a run whose direction depends on the values")
        }
    }
}
