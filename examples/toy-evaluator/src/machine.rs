//! Evaluation by plain recursion, trying every rule at every step.

use std::collections::HashMap;

use aleph_checker::{Checked, Plan, PlanWay};
use aleph_props::diff::Answer;
use aleph_syntax::{Context, Primitive, Rule, Term, Var, View};

/// Deeper recursion is left out, rather than let the stack overflow.
const DEEPEST: usize = 150;

type Bindings = HashMap<Var, Term>;

pub(crate) struct Machine<'a> {
    program: &'a Checked,
    steps_left: u64,
    depth: usize,
    careless: bool,
}

impl<'a> Machine<'a> {
    pub(crate) fn new(program: &'a Checked, max_steps: u64, careless: bool) -> Machine<'a> {
        Machine { program, steps_left: max_steps, depth: 0, careless }
    }

    pub(crate) fn evaluate(&mut self, start: &Term) -> Result<Term, Answer> {
        self.build(start, &Bindings::new())
    }

    /// Fills in a pattern, and runs each composite that it spells out, innermost first.
    fn build(&mut self, pattern: &Term, bindings: &Bindings) -> Result<Term, Answer> {
        match pattern.view() {
            View::Atom(_) => Ok(pattern.clone()),
            View::Var(var) => Ok(bindings[&var].clone()),
            View::Composite(_) if self.depth == DEEPEST => Err(Answer::Unsupported),
            View::Composite(_) => {
                self.depth += 1;
                let built = self.build_items(pattern, bindings).and_then(|term| self.run(term));
                self.depth -= 1;
                built
            }
        }
    }

    fn build_items(&mut self, body: &Term, bindings: &Bindings) -> Result<Term, Answer> {
        let items = body.items().expect("a body is a composite");
        let built = items.iter().map(|item| self.build(item, bindings));
        Ok(Term::composite(built.collect::<Result<Vec<_>, _>>()?))
    }

    /// Takes a halting term to its other end, never undoing the step before.
    fn run(&mut self, mut term: Term) -> Result<Term, Answer> {
        require(self.halts(&term), "it starts from a term that is not halting")?;
        let (program, mut undo) = (self.program, None);
        loop {
            let rules = program.program().running().filter_map(|(id, d)| Some((id, d.as_rule()?)));
            let mut ways = Vec::new();
            for (id, rule) in rules {
                let Some((left, right)) = rule.sequential() else { continue };
                for (forward, from, to) in [(true, left, right), (false, right, left)] {
                    let mut bindings = Bindings::new();
                    if undo != Some((id, forward)) && matches(from, &term, &mut bindings) {
                        ways.push((id, rule, forward, to, bindings));
                    }
                }
            }
            let Some((id, rule, forward, to, mut bindings)) = ways.pop() else {
                return require(self.careless || self.halts(&term), "no rule").map(|()| term);
            };
            require(ways.is_empty(), "several rules match")?;
            self.steps_left = self.steps_left.checked_sub(1).ok_or(Answer::OverLimit)?;
            let plan = program.plan(id).expect("every rule has a plan");
            match &rule.primitive {
                Some(Primitive::Dup) => duplicate(forward, &mut bindings)?,
                Some(_) => return Err(Answer::Unsupported),
                None if forward => self.follow(plan, rule, &mut bindings)?,
                None => self.follow(&plan.reversed(), rule, &mut bindings)?,
            }
            (term, undo) = (self.build_items(to, &bindings)?, Some((id, !forward)));
        }
    }

    fn follow(&mut self, plan: &Plan, rule: &Rule, bindings: &mut Bindings) -> Result<(), Answer> {
        let mut slots = Bindings::new();
        for step in plan.moves() {
            let party = &rule.sub_rules[step.sub_rule].party;
            let Context::Opaque(slot) = party.context else { return Err(Answer::Unsupported) };
            if step.way == PlanWay::Create {
                slots.insert(slot, self.build(&party.body, bindings)?);
                continue;
            }
            let mut learned = Bindings::new();
            let fits = matches(&party.body, &slots[&slot], &mut learned)
                && step.duplicated.iter().all(|var| learned[var] == bindings[var]);
            require(fits, "a sub-rule does not match")?;
            bindings.extend(learned);
        }
        Ok(())
    }

    fn halts(&self, term: &Term) -> bool {
        let mut halting = self.program.program().running().filter_map(|(_, d)| d.as_halting());
        halting.any(|halting| matches(&halting.pattern, term, &mut Bindings::new()))
    }
}

fn matches(pattern: &Term, term: &Term, bindings: &mut Bindings) -> bool {
    match (pattern.view(), term.items()) {
        (View::Var(var), _) => {
            bindings.insert(var, term.clone());
            true
        }
        (View::Composite(patterns), Some(items)) if !pattern.is_ground() => {
            patterns.len() == items.len()
                && patterns.iter().zip(&*items).all(|(p, item)| matches(p, item, bindings))
        }
        _ => pattern == term,
    }
}

fn duplicate(forward: bool, bindings: &mut Bindings) -> Result<(), Answer> {
    let (original, copy) = (bindings[&Var::new("orig")].clone(), Var::new("copy"));
    let earlier = bindings.insert(copy, original.clone());
    require(forward || earlier == Some(original), "the copy differs")
}

fn require(holds: bool, otherwise: &str) -> Result<(), Answer> {
    if holds { Ok(()) } else { Err(Answer::Stalled(otherwise.to_owned())) }
}
