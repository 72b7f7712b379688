//! The model's evaluator.

use std::collections::HashMap;

use aleph_props::diff::Answer;
use aleph_syntax::{Atom, Primitive, Term, Var};

use super::{Bug, Model, Move, Rule, has_relation_variable};

const MAX_DEPTH: usize = 2000;

type Known = HashMap<Var, Term>;
/// A rule, and the side that it starts from.
type PlanWay = (usize, usize);
/// The error is the answer of a run that did not halt.
type Ran<T = Term> = Result<T, Answer>;

pub(super) fn query(model: &Model, start: &Term, fuel: u64) -> Answer {
    let mut machine = Machine { model, fuel, depth: 0, calls: 0, cache: HashMap::new() };
    let body = machine.build(start, &Known::new(), !model.has(Bug::QueryNotRun));
    body.and_then(|body| machine.run(body, true)).map_or_else(|answer| answer, Answer::Halted)
}

struct Machine<'a> {
    model: &'a Model,
    fuel: u64,
    depth: usize,
    calls: usize,
    cache: HashMap<Term, Term>,
}

fn stall<T>(reason: &str) -> Ran<T> {
    Err(Answer::Stalled(reason.to_owned()))
}

impl Machine<'_> {
    fn has(&self, bug: Bug) -> bool {
        self.model.has(bug)
    }

    fn run(&mut self, start: Term, is_query: bool) -> Ran {
        let (mut term, mut history) = (start.clone(), Vec::<PlanWay>::new());
        loop {
            let mut ways = self.ways(&term);
            if let Some(&(rule, side)) = history.last() {
                let has_looped =
                    history.ends_with(&[(rule, side); 2]) && !ways.contains(&(rule, side));
                if self.has(Bug::LoopDirection) && has_looped
                    || self.has(Bug::LongRunForgets) && history.len() == 32
                {
                    ways.retain(|&way| way == (rule, 1 - side));
                } else {
                    ways.retain(|way| {
                        way.0 != rule || way.1 == side && !self.has(Bug::RuleNotDirection)
                    });
                }
            }
            let is_start = history.is_empty();
            let halts = self.halts(&term) || is_start && self.has(Bug::NoHaltingCheck);
            let lenient = if is_query { Bug::StallSucceeds } else { Bug::SubRuleStallSucceeds };
            let way = match ways[..] {
                [] if halts || !is_start && self.has(lenient) => return Ok(term),
                [] if history.len() == 2 && self.has(Bug::LoopsForever) => {
                    (term, history) = (start.clone(), Vec::new());
                    continue;
                }
                [way] if halts || !is_start => way,
                _ => return stall("stuck"),
            };
            self.fuel = self.fuel.checked_sub(1).ok_or(Answer::OverLimit)?;
            term = self.fire(&self.model.rules[way.0], way.1, &term)?;
            history.push(way);
        }
    }

    fn halts(&self, term: &Term) -> bool {
        self.model.halting.iter().any(|pattern| self.fit(pattern, term, &mut |_, _| true))
    }

    fn ways(&self, term: &Term) -> Vec<PlanWay> {
        let all = (0..self.model.rules.len()).flat_map(|rule| [(rule, 0), (rule, 1)]);
        all.filter(|way| self.fit(&self.model.rules[way.0].sides[way.1], term, &mut |_, _| true))
            .collect()
    }

    fn fire(&mut self, rule: &Rule, side: usize, term: &Term) -> Ran {
        let (mut known, mut slots) = (Known::new(), HashMap::new());
        self.learn(&rule.sides[side], term, &mut known);
        if let Some(primitive) = &rule.primitive {
            self.convert(primitive, side, &mut known)?;
        }
        for Move { party, creates, duplicated } in self.route(rule, side) {
            let pattern = &rule.parties[party].0;
            if creates {
                let body = self.build(pattern, &known, !self.has(Bug::ArgumentNotRun))?;
                let used = pattern.variables();
                known.retain(|name, _| !used.contains(name) || duplicated.contains(name));
                slots.insert(party / 2, self.call(pattern, body)?);
            } else if !slots
                .remove(&(party / 2))
                .is_some_and(|end| self.consume(pattern, &end, &mut known))
            {
                return stall("wrong result");
            }
        }
        self.build(&rule.sides[1 - side], &known, !self.has(Bug::OutputNotRun))
    }

    fn route(&self, rule: &Rule, side: usize) -> Vec<Move> {
        if side == 0 {
            return rule.route.clone();
        }
        let undo = |done: &Move| Move { creates: !done.creates, ..done.clone() };
        let mut route: Vec<Move> = rule.route.iter().rev().map(undo).collect();
        if let (length @ 6.., true) = (route.len(), self.has(Bug::PlanOrder)) {
            route[length - 4..].rotate_left(2);
        }
        route
    }

    fn call(&mut self, pattern: &Term, body: Term) -> Ran {
        let is_passed = self.has(Bug::PassedForward) && has_relation_variable(pattern);
        if let Some([unit, x, f]) =
            body.stored_items().filter(|items| is_passed && items[0] == Term::UNIT)
        {
            let end = self.run(Term::composite([f.clone(), x.clone(), unit.clone()]), false)?;
            return Ok(Term::composite(
                end.stored_items().unwrap_or_default().iter().rev().cloned(),
            ));
        }
        let key = self.has(Bug::CallCache).then(|| top(&body, 3));
        if let Some(end) = key.as_ref().and_then(|key| self.cache.get(key)) {
            return Ok(end.clone());
        }
        self.calls += 1;
        let end =
            if self.has(Bug::DeepCalls) && self.calls == 12 { Ok(body) } else { self.nested(body) };
        self.calls -= 1;
        self.cache.extend(key.zip(end.clone().ok()));
        end
    }

    fn nested(&mut self, body: Term) -> Ran {
        self.depth += 1;
        let end =
            if self.depth > MAX_DEPTH { Err(Answer::OverLimit) } else { self.run(body, false) };
        self.depth -= 1;
        end
    }

    fn consume(&self, pattern: &Term, end: &Term, known: &mut Known) -> bool {
        match (pattern.stored_items(), self.has(Bug::ResultUnchecked)) {
            (Some(items), true) => {
                let blank = |(i, item): (usize, &Term)| match item.is_nat() {
                    true => Var::new(&format!("_{i}")).into(),
                    false => item.clone(),
                };
                let fits =
                    self.learn(&Term::composite(items.iter().enumerate().map(blank)), end, known);
                known.retain(|name, _| !name.name().starts_with('_'));
                fits
            }
            _ => self.learn(pattern, end, known),
        }
    }

    fn convert(&self, primitive: &Primitive, side: usize, known: &mut Known) -> Ran<()> {
        let get = |name| known.get(&Var::new(name)).cloned();
        let (name, result, unchecked) = match primitive {
            Primitive::Eq => {
                let flag = if get("x") == get("y") { Atom::TRUE } else { Atom::FALSE };
                ("p", flag.into(), Bug::EqUnchecked)
            }
            _ => ("copy", get("orig").ok_or(Answer::Unsupported)?, Bug::DupUnchecked),
        };
        let Some(given) = get(name).filter(|_| side == 1) else {
            known.insert(Var::new(name), result);
            return Ok(());
        };
        let looks_equal = self.has(Bug::DupShallow) && top(&given, 3) == top(&result, 3);
        if given == result || looks_equal || self.has(unchecked) {
            Ok(())
        } else {
            stall("unequal")
        }
    }

    /// Fills in a body, and if `runs` then runs what is nested in it.
    fn build(&mut self, pattern: &Term, known: &Known, runs: bool) -> Ran {
        let mut items = Vec::new();
        for item in pattern.items().iter().flat_map(|items| items.iter()) {
            items.push(match item.as_var() {
                Some(name) => match known.get(&name).cloned() {
                    Some(value) if self.has(Bug::ValueRunAgain) && value.items().is_some() => {
                        self.nested(value)?
                    }
                    Some(value) => value,
                    None => return stall("unbound"),
                },
                // Programs with rules on numbers keep to small ones.
                None if item.items().is_none()
                    || item.is_nat() && item.as_u64().is_none_or(|n| n > 64) =>
                {
                    item.clone()
                }
                None => {
                    let built = self.build(item, known, runs)?;
                    if runs { self.settle(built)? } else { built }
                }
            });
        }
        if self.has(Bug::WideFields) && items.len() > 8 {
            items[7] = items[8].clone();
        }
        let edge = |bug, last: u64| self.has(bug) && items[..] == [Atom::S.into(), last.into()];
        let wraps = edge(Bug::Wrap32, u32::MAX.into()) || edge(Bug::Wrap64, u64::MAX);
        Ok(if wraps { 0.into() } else { Term::composite(items) })
    }

    fn settle(&mut self, built: Term) -> Ran {
        let head = built.items().and_then(|items| items.first()?.as_atom());
        let is_skipped = self.has(Bug::SuccessorNotRun) && head == Some(Atom::S)
            || self.has(Bug::ConsNotRun) && head == Some(Atom::CONS)
            || self.has(Bug::NestedUnchecked) && !self.halts(&built);
        if is_skipped || built.as_atom().is_some() { Ok(built) } else { self.nested(built) }
    }

    fn learn(&self, pattern: &Term, term: &Term, known: &mut Known) -> bool {
        self.fit(pattern, term, &mut |name, value| {
            known
                .insert(name, value.clone())
                .is_none_or(|old| old == *value || self.has(Bug::ElisionUnchecked))
        })
    }

    fn fit(&self, pattern: &Term, term: &Term, bind: &mut dyn FnMut(Var, &Term) -> bool) -> bool {
        if let Some(name) = pattern.as_var() {
            return bind(name, term);
        }
        if pattern.is_nat() {
            let low = |n: &Term| n.as_nat().map(|n| n.iter_u64_digits().next().unwrap_or(0));
            return pattern == term || self.has(Bug::LowWord) && low(pattern) == low(term);
        }
        let (Some(patterns), Some(items)) = (pattern.items(), term.items()) else {
            return pattern == term;
        };
        if patterns.len() == 2 && patterns[0] == Atom::S.into() {
            if self.has(Bug::SuccessorOfNumbers) && !term.is_nat()
                || self.has(Bug::Signed63) && term.as_u64() == Some(1 << 63)
            {
                return false;
            }
            if self.has(Bug::Borrow64) && term.is_nat() && items[1].as_u64() == Some(u64::MAX) {
                return self.fit(&patterns[1], &(u64::MAX - 1).into(), bind);
            }
        }
        let is_prefix =
            self.has(Bug::LengthUnchecked) && (1..items.len()).contains(&patterns.len());
        (patterns.len() == items.len() || is_prefix)
            && patterns.iter().zip(&*items).all(|(pattern, item)| self.fit(pattern, item, bind))
    }
}

/// The top levels of a term.
fn top(term: &Term, levels: usize) -> Term {
    match term.stored_items() {
        Some(_) if levels == 0 => Term::UNIT,
        Some(items) => Term::composite(items.iter().map(|item| top(item, levels - 1))),
        None => term.clone(),
    }
}
