//! Whether one rule, once its head has matched, can fail to finish.

use aleph_checker::PlanWay;
use aleph_syntax::{Atom, Primitive, Rule, Term, Var, infix_parts};
use rustc_hash::FxHashMap;

use crate::graph::constructor::Constructor;
use crate::graph::shape::{self, blank};
use crate::missing::cause::Cause;
use crate::missing::coverage::uncovered;
use crate::missing::start::{Kept, Stall, Start, Starts};
use crate::state::engine::Engine;
use crate::state::solution::{Solution, TypedRule};

/// The items of a longer body are not followed.
const MAX_ITEMS: usize = 32;

pub(super) struct Context<'a> {
    pub(super) engine: &'a Engine,
    pub(super) solution: &'a Solution,
    /// The starts of the solution's own members, as far as they are known.
    pub(super) own: &'a Starts,
    pub(super) callees: &'a Starts,
}

/// A number for each value in a rule's run. Variables with one number are equal.
#[derive(Clone, Default)]
struct Values {
    numbers: FxHashMap<Var, usize>,
    next: usize,
}

/// A party of a sub-rule, with the value of each of its variables.
type Filled = (usize, Vec<usize>);

impl Values {
    fn fresh(&mut self) -> usize {
        self.next += 1;
        self.next
    }

    fn of(&mut self, term: &Term) -> Vec<usize> {
        let number = |var| {
            self.next += 1;
            *self.numbers.entry(var).or_insert(self.next)
        };
        term.variables().into_iter().map(number).collect()
    }

    /// The values of `to`, in a call from `from` that keeps these items.
    fn after_call(&mut self, [from, to]: [&Term; 2], built: &[usize], kept: &Kept) -> Vec<usize> {
        let before: FxHashMap<Var, usize> =
            from.variables().into_iter().zip(built.iter().copied()).collect();
        let mut known = FxHashMap::default();
        let mut pending: Vec<_> =
            kept.iter().filter_map(|&(i, j)| item(from, i).zip(item(to, j))).collect();
        while let Some((old, new)) = pending.pop() {
            if let (Some(old), Some(new)) = (old.as_var(), new.as_var()) {
                known.insert(new, before[&old]);
            } else if let (Some(olds), Some(news)) = (old.stored_items(), new.stored_items()) {
                pending.extend(olds.iter().zip(news));
            }
        }
        let number = |var| known.get(&var).copied().unwrap_or_else(|| self.fresh());
        to.variables().into_iter().map(number).collect()
    }
}

impl Context<'_> {
    /// Runs a rule from the side `end`, on values that are unknown. If it cannot stall, gives the
    /// items that it keeps.
    pub(super) fn run_rule(&self, typed: &TypedRule, end: usize) -> Result<Kept, Stall> {
        let (engine, rule) = (self.engine, self.engine.rule(typed.id));
        let is_value = |term: &Term| {
            Constructor::of(term) == Some(Constructor::CONS)
                || engine.patterns.halting.subsumes(&blank(term))
        };
        let mut heads = rule.sides().flat_map(|party| shape::nested(&party.body));
        let cause = match &rule.primitive {
            _ if engine.ambiguous.contains(&typed.id) => Some(Cause::Ambiguous),
            _ if typed.nests => Some(Cause::Nested),
            _ if !heads.all(is_value) => Some(Cause::NotHalting),
            None => None,
            Some(Primitive::Dup | Primitive::Eq) => (end == 1).then_some(Cause::Unequal),
            Some(_) => Some(Cause::Primitive),
        };
        cause.map_or(Ok(()), |cause| Err((cause, rule.span)))?;
        for sub in &rule.sub_rules {
            let is_name =
                |term: &Term| shape::spine(&sub.party.body).any(|name| std::ptr::eq(name, term));
            if !shape::nested(&sub.party.body).all(|term| is_name(term) || is_value(term)) {
                return Err((Cause::NotHalting, sub.span));
            }
        }

        let Some(head) = heads_from(rule, end).map(|[head, _]| head) else {
            return Ok(Kept::new());
        };
        let mut values = Values::default();
        values.of(head);
        let before = values.clone();
        self.run_sub_rules(typed, end, &mut values)?;
        let is_unchanged = |var: &Var| values.numbers.get(var) == before.numbers.get(var);
        let mut kept = same_items(rule, end);
        kept.retain(|&(i, _)| {
            item(head, i).is_some_and(|item| item.variables().iter().all(is_unchanged))
        });
        Ok(kept)
    }

    fn run_sub_rules(
        &self,
        typed: &TypedRule,
        end: usize,
        values: &mut Values,
    ) -> Result<(), Stall> {
        let (engine, rule) = (self.engine, self.engine.rule(typed.id));
        let Some(plan) = engine.checked.plan(typed.id) else { return Ok(()) };
        let plan = if end == 0 { plan.clone() } else { plan.reversed() };
        // Each call that has run: the party that was built, and the one that was matched.
        let (mut running, mut history) = (FxHashMap::default(), Vec::<(Filled, Filled)>::new());
        for step in plan.moves() {
            let sub = &rule.sub_rules[step.sub_rule];
            let (aleph_syntax::Context::Opaque(slot), to) = (&sub.party.context, &sub.party.body)
            else {
                continue;
            };
            if step.way == PlanWay::Create {
                running.insert(*slot, (step.sub_rule, values.of(to)));
                continue;
            }
            let built: Filled = running.remove(slot).ok_or((Cause::SubRule, sub.span))?;
            let from = &rule.sub_rules[built.0].party.body;
            // A run that is undone retraces its steps, and so cannot stall.
            let undone = history
                .iter()
                .find(|(earlier, matched)| *matched == built && earlier.0 == step.sub_rule)
                .filter(|_| engine.settings.trusts_undoing);
            let learnt = match (undone, copied(from, to, &built.1)) {
                (Some((earlier, _)), _) => Ok(earlier.1.clone()),
                (None, Some(copy)) if engine.dup_is_plain() => copy,
                (None, _) => self
                    .run_call(typed, *slot, [built.0, step.sub_rule])
                    .map(|kept| values.after_call([from, to], &built.1, &kept)),
            };
            let learnt = learnt.map_err(|cause| (cause, sub.span))?;
            for (var, &number) in to.variables().into_iter().zip(&learnt) {
                if values.numbers.insert(var, number) != Some(number)
                    && step.duplicated.contains(&var)
                {
                    return Err((Cause::Unequal, sub.span));
                }
            }
            history.push((built, (step.sub_rule, learnt)));
        }
        Ok(())
    }

    /// If the call from one party to the other cannot stall, gives the items that it keeps.
    fn run_call(&self, typed: &TypedRule, slot: Var, parties: [usize; 2]) -> Result<Kept, Cause> {
        let (store, rule) = (&self.solution.store, self.engine.rule(typed.id));
        let [from, to] = parties.map(|party| blank(&rule.sub_rules[party].party.body));
        let [from_type, to_type] = parties.map(|party| typed.parties[party]);
        let site = typed.sites.iter().find(|site| site.0 == slot).ok_or(Cause::SubRule)?;
        let site = &self.solution.sites[site.1];
        let callee = match site.callees[..] {
            [callee] => callee,
            [] => return Err(Cause::Parameter),
            _ => return Err(Cause::SubRule),
        };
        let sides = self.own.get(&callee).or(self.callees.get(&callee)).ok_or(Cause::SubRule)?;
        let shapes: Vec<&Term> = self.engine.region_of(callee).shapes().collect();
        // The callee's starts say nothing of a constructor that its caller has added.
        let is_wider = shapes.iter().zip(&site.widths).any(|(shape, widths)| {
            shape::overlap(shape, &from)
                && widths.iter().any(|&(ty, width)| store.width(ty) != width)
        });
        let taken: Vec<&Start> =
            sides.iter().flatten().filter(|start| shape::overlap(&start.shape, &from)).collect();
        if (is_wider && self.engine.settings.checks_widths)
            || !uncovered(store, &from, from_type, &shapes).is_empty()
            || taken.iter().any(|start| start.stall.is_some())
        {
            return Err(Cause::SubRule);
        }
        for start in &taken {
            let input = shape::meet(&start.shape, &from);
            let narrowed = |result| with_kept(result, &input, &start.kept);
            let results = match start.first {
                None => vec![input.clone()],
                Some(_) => start.results.iter().filter_map(narrowed).collect(),
            };
            if !results.iter().all(|result| uncovered(store, result, to_type, &[&to]).is_empty()) {
                return Err(Cause::Mismatch);
            }
        }
        let mut kept = taken.first().map(|start| start.kept.clone()).unwrap_or_default();
        kept.retain(|pair| taken.iter().all(|start| start.kept.contains(pair)));
        Ok(kept)
    }
}

/// The items that a rule has on both of its sides, from the side `end`.
pub(super) fn same_items(rule: &Rule, end: usize) -> Kept {
    let items = |body: &'_ Term| {
        body.stored_items().filter(|items| items.len() <= MAX_ITEMS).unwrap_or_default().to_vec()
    };
    let [near, far] = heads_from(rule, end).map(|heads| heads.map(items)).unwrap_or_default();
    let pairs = (0..near.len()).flat_map(|i| (0..far.len()).map(move |j| (i, j)));
    pairs.filter(|&(i, j)| near[i] == far[j]).collect()
}

fn heads_from(rule: &Rule, end: usize) -> Option<[&Term; 2]> {
    rule.sequential().map(|(left, right)| if end == 0 { [left, right] } else { [right, left] })
}

fn item(body: &Term, at: usize) -> Option<&Term> {
    body.stored_items()?.get(at)
}

/// A result, narrowed by the items that it has from the input. None if it cannot come of that input.
fn with_kept(result: &Term, input: &Term, kept: &Kept) -> Option<Term> {
    kept.iter().try_fold(result.clone(), |result, &(i, j)| {
        match (item(input, i), item(&result, j)) {
            (Some(old), Some(new)) => shape::overlap(old, new)
                .then(|| shape::with_item(&result, j, shape::meet(old, new))),
            _ => Some(result),
        }
    })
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
