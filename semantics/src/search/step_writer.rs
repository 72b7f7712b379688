//! The steps that make up each part of a mediator's life.

use aleph_syntax::{Term, Var};

use super::arranged::{Head, Party, Rule, Seat, VarId};
use super::closed::{Closed, Errand, Exchange, Passage};
use super::knowledge::Knowledge;
use super::unmarked::{HOLE, Place};
use crate::Way::{Backward, Forward};
use crate::step::bindings::Value;
use crate::step::context::Context;
use crate::step::marked::Marked;
use crate::{Action, Builder, Id, Refusal, Step, Way};

type Written<T = ()> = Result<T, Refusal>;

pub(super) struct StepWriter<'a, 't> {
    pub(super) builder: &'a mut Builder<'t>,
    pub(super) closed: &'a Closed<'a>,
}

/// A passage that is being written, forward or backward.
struct Frame<'a> {
    passage: &'a Passage,
    way: Way,
    mediator: Id,
    errands_done: usize,
    slots: Vec<(Var, Id)>,
    /// The slot whose term is evolving, and the passages that it has yet to make, last first.
    evolving: Option<Var>,
    pending: Vec<(&'a Passage, Way)>,
}

impl<'a> StepWriter<'a, '_> {
    /// Writes a whole passage, with those of its sub-terms, and gives the terms that come out.
    pub(super) fn pass(
        &mut self,
        passage: &'a Passage,
        within: Option<Id>,
        terms: &[Id],
    ) -> Written<Vec<Id>> {
        let (mut frame, mut outer) = (self.frame(passage, Forward, within, terms)?, Vec::new());
        loop {
            if let Some((inner, way)) = frame.pending.pop() {
                let term = frame.empty(frame.evolving);
                let inner = self.frame(inner, way, Some(frame.mediator), &[term])?;
                outer.push(std::mem::replace(&mut frame, inner));
            } else if !self.run_errand(&mut frame)? {
                let exit =
                    if frame.way == Forward { &frame.passage.exit } else { &frame.passage.entry };
                let released = self.leave(exit, frame.mediator)?;
                let Some(caller) = outer.pop() else { return Ok(released) };
                frame = caller;
                frame.slots.extend(frame.evolving.zip(released.first().copied()));
            }
        }
    }

    /// (inst-comp), then (ohc) and (inp) for each party.
    pub(super) fn enter(&mut self, entry: &Head, within: Option<Id>, terms: &[Id]) -> Written<Id> {
        let rules = self.closed.rules;
        let rule = &rules.rules[entry.rule];
        let mediator = self.builder.open(rule.definition, entry.side.way(), within)?;
        for (index, ((party, values), &term)) in rules.parties_of(entry).zip(terms).enumerate() {
            self.builder.focus(term, &path(party, values))?;
            let bindings = claims(rule, &Knowledge::default(), &party.variables, values);
            if bindings.is_empty() {
                self.builder.input(mediator, index, term)?;
            } else {
                self.builder.unmark(term)?;
                let action = Action::Inp { mediator, party: index as u32, term };
                self.builder.step(Step { action, way: Forward, bindings })?;
            }
        }
        let variables = &rule.side(entry.side).variables;
        self.duplicate(rule, mediator, &Knowledge::default(), variables, &entry.values, Backward)?;
        Ok(mediator)
    }

    /// The reverse of [`StepWriter::enter`], after (rev₂) or a primitive if the mediator faces away.
    pub(super) fn leave(&mut self, exit: &Head, mediator: Id) -> Written<Vec<Id>> {
        let rules = self.closed.rules;
        let rule = &rules.rules[exit.rule];
        let variables = &rule.side(exit.side).variables;
        self.duplicate(rule, mediator, &Knowledge::default(), variables, &exit.values, Forward)?;
        let faces_away =
            self.builder.state().mediator(mediator).is_ok_and(|m| m.facing != exit.side.way());
        let terms = if faces_away && rule.is_linear {
            self.builder.finish(mediator)?
        } else {
            self.leave_step_by_step(exit, mediator, faces_away)?
        };
        for ((party, values), &term) in rules.parties_of(exit).zip(&terms) {
            self.builder.unfocus(term, path(party, values).len())?;
        }
        Ok(terms)
    }

    /// (sub₁).
    pub(super) fn create(&mut self, exchange: &Exchange, mediator: Id) -> Written<Id> {
        let (rule, party, sub_rule) = self.sub_rule(exchange);
        self.duplicate(
            rule,
            mediator,
            &exchange.rest,
            &party.variables,
            &exchange.values,
            Forward,
        )?;
        let bindings = claims(rule, &exchange.rest, &party.variables, &exchange.values);
        if rule.is_linear && bindings.is_empty() {
            return self.builder.create(mediator, sub_rule);
        }
        let term = self.builder.fresh();
        let action = Action::Sub1 { mediator, sub_rule: sub_rule as u32, term };
        self.builder.step(Step { action, way: Forward, bindings })?;
        Ok(term)
    }

    /// (sub₁) in reverse.
    pub(super) fn consume(&mut self, exchange: &Exchange, mediator: Id, term: Id) -> Written {
        let (rule, party, sub_rule) = self.sub_rule(exchange);
        let bindings = claims(rule, &exchange.rest, &party.variables, &exchange.values);
        if bindings.is_empty() {
            self.builder.consume(mediator, sub_rule, term)?;
        } else {
            self.builder.mark(term)?;
            let action = Action::Sub1 { mediator, sub_rule: sub_rule as u32, term };
            self.builder.step(Step { action, way: Backward, bindings })?;
        }
        self.duplicate(rule, mediator, &exchange.rest, &party.variables, &exchange.values, Backward)
    }

    fn frame(
        &mut self,
        passage: &'a Passage,
        way: Way,
        within: Option<Id>,
        terms: &[Id],
    ) -> Written<Frame<'a>> {
        let entry = if way == Forward { &passage.entry } else { &passage.exit };
        let mediator = self.enter(entry, within, terms)?;
        let (slots, pending) = Default::default();
        Ok(Frame { passage, way, mediator, errands_done: 0, slots, evolving: None, pending })
    }

    /// Tells whether there was one left.
    fn run_errand(&mut self, frame: &mut Frame<'a>) -> Written<bool> {
        let mut route = frame.passage.route.iter();
        let next = match frame.way {
            Forward => route.nth(frame.errands_done),
            Backward => route.nth_back(frame.errands_done),
        };
        let Some(errand) = next else { return Ok(false) };
        frame.errands_done += 1;
        match (errand, frame.way) {
            (Errand::Create(exchange), Forward) | (Errand::Consume(exchange), Backward) => {
                let term = self.create(exchange, frame.mediator)?;
                frame.slots.extend(self.slot(exchange).map(|slot| (slot, term)));
            }
            (Errand::Consume(exchange) | Errand::Create(exchange), _) => {
                let term = frame.empty(self.slot(exchange));
                self.consume(exchange, frame.mediator, term)?;
            }
            (&Errand::Evolve { slot, class, from, to }, way) => {
                let (from, to) = if way == Forward { (from, to) } else { (to, from) };
                (frame.evolving, frame.pending) = (Some(slot), self.passages(class, from, to));
            }
        }
        Ok(true)
    }

    /// The way between two members of a class, along its search tree, last first.
    fn passages(&self, class: usize, mut from: usize, mut to: usize) -> Vec<(&'a Passage, Way)> {
        let members = &self.closed.classes[class].members;
        let (mut up, mut down) = (Vec::new(), Vec::new());
        while from != to
            && let Some((parent, passage)) = &members[from.max(to)].1
        {
            if from > to {
                up.push((passage, Backward));
                from = *parent;
            } else {
                down.push((passage, Forward));
                to = *parent;
            }
        }
        down.extend(up.into_iter().rev());
        down
    }

    fn leave_step_by_step(&mut self, exit: &Head, mediator: Id, turns: bool) -> Written<Vec<Id>> {
        let rules = self.closed.rules;
        let rule = &rules.rules[exit.rule];
        if turns && rule.is_primitive {
            self.builder.step(Step::new(Action::Prim { mediator }, exit.side.other().way()))?;
        } else if turns {
            self.builder.step(Step::new(Action::Rev2 { mediator }, Forward))?;
        }
        let mut waiting = Vec::from_iter(rules.parties_of(exit).enumerate());
        let mut terms = vec![mediator; waiting.len()];
        while !waiting.is_empty() {
            let next = waiting.iter().position(|(_, it)| self.has_latest_place(mediator, *it));
            let (index, (party, values)) = waiting.remove(next.unwrap_or(0));
            let term = self.builder.fresh();
            let action = Action::Inp { mediator, party: index as u32, term };
            let bindings = claims(rule, &Knowledge::default(), &party.variables, values);
            self.builder.step(Step { action, way: Backward, bindings })?;
            terms[index] = term;
        }
        if exit.side.way() == Backward {
            self.builder.step(Step::new(Action::Rev1 { mediator }, Backward))?;
        }
        let within = self.builder.state().get(mediator).ok().and_then(|it| it.within);
        let action = Action::InstComp { definition: rule.definition, mediator, within };
        self.builder.step(Step::new(action, Backward))?;
        Ok(terms)
    }

    /// Whether this party would be let go in its own place. A step cannot state a hole or a slot,
    /// so of the parties that share an opaque variable, the one that wants its latest value is next.
    fn has_latest_place(&self, mediator: Id, (party, values): (&Party, &[Term])) -> bool {
        let Seat::Anywhere = party.seat else { return true };
        let variable = &self.closed.rules.rules[party.rule].variables[party.variables[0]];
        let latest =
            self.builder.state().mediator(mediator).ok().and_then(|m| {
                m.bindings.iter().rfind(|bound| bound.key() == (variable.name, true))
            });
        variable.most_copies == 1
            || latest
                .is_some_and(|it| matches!(&it.value, Value::Context(x) if place(x) == values[0]))
    }

    /// (dup), between a set of bindings and the bag that has `rest` and one for each occurrence.
    fn duplicate(
        &mut self,
        rule: &Rule,
        mediator: Id,
        rest: &Knowledge,
        variables: &[VarId],
        values: &[Term],
        way: Way,
    ) -> Written {
        if !rule.duplicates || rule.is_primitive {
            return Ok(());
        }
        let bindings: Vec<_> = variables.iter().copied().zip(values.iter().cloned()).collect();
        for (at, binding) in bindings.iter().enumerate() {
            if rest.contains(binding) || bindings[..at].contains(binding) {
                let action = Action::Dup { mediator, variable: rule.variables[binding.0].name };
                let bindings = claims(rule, rest, &variables[at..=at], &values[at..=at]);
                self.builder.step(Step { action, way, bindings })?;
            }
        }
        Ok(())
    }

    fn sub_rule(&self, exchange: &Exchange) -> (&'a Rule, &'a Party, usize) {
        let party = &self.closed.rules.parties[exchange.party];
        let rule = &self.closed.rules.rules[party.rule];
        (rule, party, exchange.party - rule.sub_rules.start)
    }

    fn slot(&self, exchange: &Exchange) -> Option<Var> {
        if let Seat::Slot(slot) = self.sub_rule(exchange).1.seat { Some(slot) } else { None }
    }
}

impl Frame<'_> {
    fn empty(&mut self, slot: Option<Var>) -> Id {
        let full = self.slots.iter().position(|full| Some(full.0) == slot);
        self.slots.swap_remove(full.expect("a route fills a slot before it uses it")).1
    }
}

/// A context of the checker, as the search holds it.
fn place(mut context: &Context) -> Term {
    let mut frame = HOLE.clone();
    let root = loop {
        match context {
            Context::Top(label) => break label.plain(),
            Context::Slot(slot) => break (*slot).into(),
            Context::Hole(hole) => {
                let mut items = Vec::from_iter(hole.rest.iter().map(Marked::plain));
                items.insert(hole.position, frame);
                (frame, context) = (Term::composite(items), &hole.outer);
            }
        }
    };
    Place { context: &root, frame: &frame }.value()
}

fn path(party: &Party, values: &[Term]) -> Vec<usize> {
    match party.seat {
        Seat::Anywhere => Place::of(&values[0]).path().map(|(_, position)| position).collect(),
        _ => Vec::new(),
    }
}

/// Says which value is meant, for the variables that may have several. A step that binds them says
/// so too, or its reverse could not tell which to spend.
fn claims(rule: &Rule, rest: &Knowledge, variables: &[VarId], values: &[Term]) -> Vec<(Var, Term)> {
    let has_several = |&(&id, value): &(&VarId, &Term)| {
        rule.variables[id].most_copies > 1 || rest.rivals(id, value)
    };
    let claims = variables.iter().zip(values).filter(has_several).filter_map(|(&id, value)| {
        let variable = &rule.variables[id];
        if !variable.is_opaque {
            return Some((variable.name, value.clone()));
        }
        let Place { context, frame } = Place::of(value);
        (*frame == *HOLE && context.is_ground()).then(|| (variable.name, context.clone()))
    });
    claims.collect()
}
