//! Whether one rule, once its head has matched, can fail to finish.

use aleph_checker::Way;
use aleph_syntax::{Atom, Context, Primitive, Rule, Term, Var, infix_parts};
use rustc_hash::FxHashMap;

use crate::coverage::uncovered;
use crate::pattern::{self, blank};
use crate::report::Cause;
use crate::rules::TypedRule;
use crate::solver::Solver;
use crate::stalls::{Entries, Hazard};

/// The entries of the units being inferred.
type Known = FxHashMap<usize, Vec<Entries>>;

/// A number for each value in a rule's run. Variables with one number are equal.
#[derive(Default)]
struct Values {
    numbers: FxHashMap<Var, usize>,
    next: usize,
}

/// A sub-rule that has run: the party that was built and its values, then the one matched.
struct Past {
    built: (usize, Vec<usize>),
    matched: (usize, Vec<usize>),
}

impl Values {
    fn fresh(&mut self) -> usize {
        self.next += 1;
        self.next
    }

    fn of(&mut self, term: &Term) -> Vec<usize> {
        let number = |var| {
            self.numbers.get(&var).copied().unwrap_or_else(|| {
                let number = self.fresh();
                self.numbers.insert(var, number);
                number
            })
        };
        term.variables().into_iter().map(number).collect()
    }
}

impl Solver<'_> {
    /// `end` is the side of the rule that has matched.
    pub(crate) fn hazard(&self, typed: &TypedRule, end: usize, known: &Known) -> Option<Hazard> {
        let (engine, rule) = (self.engine, self.engine.rule(typed.id));
        let are_values = |body: &Term, with_spine| {
            let is_list = |term: &Term| {
                term.stored_items()
                    .is_some_and(|items| items.len() == 3 && items[0] == Atom::CONS.into())
            };
            pattern::nested(body, with_spine)
                .into_iter()
                .all(|term| is_list(term) || engine.patterns.halting.subsumes(&blank(term)))
        };
        let cause = match &rule.primitive {
            _ if engine.ambiguous.contains(&typed.id) => Some(Cause::Ambiguous),
            _ if typed.nests => Some(Cause::Nested),
            _ if !rule
                .inputs
                .iter()
                .chain(&rule.outputs)
                .all(|party| are_values(&party.body, true)) =>
            {
                Some(Cause::NotHalting)
            }
            None => None,
            Some(Primitive::Dup | Primitive::Eq) => (end == 1).then_some(Cause::Unequal),
            Some(_) => Some(Cause::Primitive),
        };
        if let Some(cause) = cause {
            return Some((cause, rule.span));
        }
        let unbuilt = rule.sub_rules.iter().find(|sub| !are_values(&sub.party.body, false));
        unbuilt
            .map(|sub| (Cause::NotHalting, sub.span))
            .or_else(|| self.route_hazard(rule, typed, end, known))
    }

    fn route_hazard(
        &self,
        rule: &Rule,
        typed: &TypedRule,
        end: usize,
        known: &Known,
    ) -> Option<Hazard> {
        let plan = self.engine.checked.plan(typed.id)?;
        let plan = if end == 0 { plan.clone() } else { plan.reversed() };
        let (mut values, mut slots, mut history) =
            (Values::default(), FxHashMap::default(), Vec::<Past>::new());
        for step in plan.moves() {
            let sub = &rule.sub_rules[step.sub_rule];
            let (Context::Opaque(slot), body) = (&sub.party.context, &sub.party.body) else {
                continue;
            };
            if step.way == Way::Create {
                slots.insert(*slot, (step.sub_rule, values.of(body)));
                continue;
            }
            let Some(built) = slots.remove(slot) else { return Some((Cause::SubRule, sub.span)) };
            let from = &rule.sub_rules[built.0].party.body;
            // A run that is undone retraces its steps, and so cannot stall.
            let undone =
                history.iter().find(|past| past.matched == built && past.built.0 == step.sub_rule);
            let learnt = match undone
                .map(|past| Ok(past.built.1.clone()))
                .or_else(|| copied(from, body, &built.1).filter(|_| self.engine.dup_is_plain()))
            {
                Some(Ok(learnt)) => learnt,
                Some(Err(cause)) => return Some((cause, sub.span)),
                None => match self.call_hazard(rule, typed, [built.0, step.sub_rule], known) {
                    Some(cause) => return Some((cause, sub.span)),
                    None => body.variables().iter().map(|_| values.fresh()).collect(),
                },
            };
            for (var, &number) in body.variables().into_iter().zip(&learnt) {
                if values.numbers.insert(var, number) != Some(number)
                    && step.duplicated.contains(&var)
                {
                    return Some((Cause::Unequal, sub.span));
                }
            }
            history.push(Past { built, matched: (step.sub_rule, learnt) });
        }
        None
    }

    fn call_hazard(
        &self,
        rule: &Rule,
        typed: &TypedRule,
        parties: [usize; 2],
        known: &Known,
    ) -> Option<Cause> {
        let [from, to] = parties.map(|party| blank(&rule.sub_rules[party].party.body));
        let context = &rule.sub_rules[parties[0]].party.context;
        let site = typed
            .sites
            .iter()
            .find(|(slot, _)| Context::Opaque(*slot) == *context)
            .map(|(_, site)| &self.sites[*site]);
        let (unit, site) = match site.map(|site| (&site.callees[..], site)) {
            Some((&[unit], site)) => (unit, site),
            Some(([], _)) => return Some(Cause::Parameter),
            _ => return Some(Cause::SubRule),
        };
        let Some(entries) = known.get(&unit).or_else(|| Some(&self.engine.scheme(unit)?.entries))
        else {
            return Some(Cause::SubRule);
        };
        let sides: Vec<&Term> =
            self.engine.region_of(unit).sides.iter().map(|(side, _)| side).collect();
        let is_wider = site.breadths.iter().any(|&(ty, breadth)| self.store.breadth(ty) != breadth);
        let mut taken =
            entries.iter().flatten().filter(|entry| pattern::overlap(&entry.start, &from));
        if is_wider
            || !uncovered(&self.store, &from, typed.parties[parties[0]], &sides).is_empty()
            || taken.clone().any(|entry| entry.hazard.is_some())
        {
            return Some(Cause::SubRule);
        }
        let is_expected = |result: &Term| {
            uncovered(&self.store, result, typed.parties[parties[1]], &[&to]).is_empty()
        };
        let fits = taken.all(|entry| {
            if entry.moves() {
                entry.results.iter().all(is_expected)
            } else {
                is_expected(&pattern::meet(&entry.start, &from))
            }
        });
        (!fits).then_some(Cause::Mismatch)
    }
}

/// If the two bodies are ``` `Dup x` y ```, the values that `to` learns from those of `from`.
fn copied(from: &Term, to: &Term, values: &[usize]) -> Option<Result<Vec<usize>, Cause>> {
    let is_forward = infix_parts(from, to).is_some();
    let ([], infix, [copy]) = infix_parts(from, to).or(infix_parts(to, from))? else { return None };
    let [dup, original] = infix.stored_items()? else { return None };
    if dup.as_atom() != Some(Atom::DUP) || blank(original) != blank(copy) {
        return None;
    }
    if is_forward {
        return Some(Ok(values.repeat(2)));
    }
    let (copy, original) = values.split_at(values.len() / 2);
    Some(if copy == original { Ok(original.to_vec()) } else { Err(Cause::Unequal) })
}
