//! Derivations written a whole rule at a time.
//!
//! Nothing here is trusted: each step goes through the [`Checker`] as it is made.

use std::ops::ControlFlow;

use aleph_syntax::{DefId, Term, Var};

use crate::Way::{Backward, Forward};
use crate::context::Context;
use crate::marked::{Focus, Marked};
use crate::refusal::Met;
use crate::{Action, Checker, Derivation, Entry, Id, Refusal, State, Step, Tables, Unmet, Way};

/// The most atoms and composites in a value that a step states. Larger ones are left for the
/// checker to work out, so that a step's size is bounded.
const MAX_CLAIM_SIZE: usize = 64;

/// Receives each step once it is accepted. `Break` ends the derivation with [`Unmet::Stopped`].
pub type Sink<'a> = &'a mut dyn FnMut(&Step) -> ControlFlow<()>;

type Built<T = ()> = Result<T, Refusal>;

/// Writes and checks a derivation in big steps. It sees to halting marks and to ids.
pub struct Builder<'t> {
    checker: Checker<'t>,
    start: Vec<Entry>,
    output: Output<'t>,
    free: Vec<Id>,
    /// By mediator: the id of its first input, which its first output takes over.
    inherited: Vec<Option<Id>>,
}

enum Output<'t> {
    Record(Vec<Step>),
    Stream(Sink<'t>),
    Discard,
}

impl<'t> Builder<'t> {
    /// Keeps the steps, for [`Builder::into_derivation`].
    pub fn new(tables: &'t Tables<'t>, start: &[Entry]) -> Built<Self> {
        Builder::with(tables, start, Output::Record(Vec::new()))
    }

    /// Hands each step on, and keeps none.
    pub fn streaming(tables: &'t Tables<'t>, start: &[Entry], sink: Sink<'t>) -> Built<Self> {
        Builder::with(tables, start, Output::Stream(sink))
    }

    /// Only checks the steps.
    pub fn checking(tables: &'t Tables<'t>, start: &[Entry]) -> Built<Self> {
        Builder::with(tables, start, Output::Discard)
    }

    fn with(tables: &'t Tables<'t>, start: &[Entry], output: Output<'t>) -> Built<Self> {
        let (checker, start) = (Checker::new(tables, start)?, start.to_vec());
        Ok(Builder { checker, start, output, free: Vec::new(), inherited: Vec::new() })
    }

    /// Applies a rule to these terms: [`Builder::begin`], its sub-rules, then [`Builder::finish`].
    pub fn fire(
        &mut self,
        definition: DefId,
        way: Way,
        terms: &[Id],
        sub_rules: impl FnOnce(&mut Self, Id) -> Built,
    ) -> Built<Vec<Id>> {
        let mediator = self.begin(definition, way, terms)?;
        sub_rules(self, mediator)?;
        self.finish(mediator)
    }

    /// Makes a mediator beside these terms, which it takes in as its parties, in order.
    pub fn begin(&mut self, definition: DefId, way: Way, terms: &[Id]) -> Built<Id> {
        let mut within = None;
        for &term in terms {
            self.unmark(term)?;
            within = self.read(|state| Ok(state.get(term)?.within))?;
        }
        let mediator = self.open(definition, way, within)?;
        (0..).zip(terms).try_for_each(|(party, &term)| self.input(mediator, party, term))?;
        Ok(mediator)
    }

    /// Makes an empty mediator that faces `way`, at the top level or `within` another's Γ.
    pub fn open(&mut self, definition: DefId, way: Way, within: Option<Id>) -> Built<Id> {
        let mediator = self.fresh();
        self.act(Action::InstComp { definition, mediator, within }, Forward)?;
        *self.inheritance(mediator) = None;
        if way == Backward {
            self.act(Action::Rev1 { mediator }, Forward)?;
        }
        Ok(mediator)
    }

    /// Takes in a term as one party.
    pub fn input(&mut self, mediator: Id, party: usize, term: Id) -> Built {
        self.unmark(term)?;
        self.act(Action::Inp { mediator, party: party as u32, term }, Forward)?;
        match self.inheritance(mediator) {
            first @ None => *first = Some(term),
            Some(_) => self.free.push(term),
        }
        Ok(())
    }

    /// Creates a term in Γ from one party of `R`, counted from 0.
    pub fn create(&mut self, mediator: Id, sub_rule: usize) -> Built<Id> {
        let term = self.fresh();
        self.act(Action::Sub1 { mediator, sub_rule: sub_rule as u32, term }, Forward)?;
        Ok(term)
    }

    /// Consumes a halting term of Γ by one party of `R`.
    pub fn consume(&mut self, mediator: Id, sub_rule: usize, term: Id) -> Built {
        self.mark(term)?;
        self.act(Action::Sub1 { mediator, sub_rule: sub_rule as u32, term }, Backward)?;
        self.free.push(term);
        Ok(())
    }

    /// Lets a halting term out of Γ.
    pub fn release(&mut self, mediator: Id, term: Id) -> Built {
        self.mark(term)?;
        self.act(Action::Sub2 { mediator, term }, Forward)
    }

    /// Draws a halting term into Γ.
    pub fn absorb(&mut self, mediator: Id, term: Id) -> Built {
        self.mark(term)?;
        self.act(Action::Sub2 { mediator, term }, Backward)
    }

    /// Copies the latest binding of a variable.
    pub fn copy(&mut self, mediator: Id, variable: Var) -> Built {
        self.act(Action::Dup { mediator, variable }, Forward)
    }

    /// Drops the latest binding of a variable, which must equal another.
    pub fn elide(&mut self, mediator: Id, variable: Var) -> Built {
        self.act(Action::Dup { mediator, variable }, Backward)
    }

    /// Turns a mediator round, lets out the parties of the other side, in order, and removes it.
    /// The first output has the id of the first input.
    pub fn finish(&mut self, mediator: Id) -> Built<Vec<Id>> {
        let mut outputs = Vec::new();
        self.finish_with(mediator, |term| outputs.push(term))?;
        Ok(outputs)
    }

    /// [`Builder::finish`], for a caller that knows the ids.
    #[doc(hidden)]
    pub fn finish_with(&mut self, mediator: Id, mut output: impl FnMut(Id)) -> Built {
        let (definition, facing, within) = self.read(|state| {
            let m = state.mediator(mediator)?;
            Ok((m.definition, m.facing.reversed(), state.get(mediator)?.within))
        })?;
        let rule = self.checker.tables.rule(definition).map_err(|u| self.checker.refuse(u))?;
        match rule.primitive {
            Some(_) => self.act(Action::Prim { mediator }, facing.reversed())?,
            None => self.act(Action::Rev2 { mediator }, Forward)?,
        }
        let mut inherited = self.inheritance(mediator).take();
        for party in 0..rule.side(facing).len() as u32 {
            let vacant = inherited.take().filter(|&id| self.state().get(id).is_err());
            let term = vacant.unwrap_or_else(|| self.fresh());
            self.act(Action::Inp { mediator, party, term }, Backward)?;
            output(term);
        }
        if facing == Backward {
            self.act(Action::Rev1 { mediator }, Backward)?;
        }
        self.act(Action::InstComp { definition, mediator, within }, Backward)?;
        self.free.extend(inherited);
        self.free.push(mediator);
        Ok(())
    }

    /// Moves a term's focus down a path of item positions. The id stays.
    pub fn focus(&mut self, term: Id, path: &[usize]) -> Built {
        for &index in path {
            let position = u32::try_from(index).unwrap_or(u32::MAX);
            if self.halts_whatever_is_at(term, index) {
                self.act(Action::Ohc2 { term, position }, Forward)?;
            } else {
                self.unmark(term)?;
                self.act(Action::Ohc1 { term, position }, Forward)?;
            }
        }
        Ok(())
    }

    /// Moves a term's focus up, and marks each part that it leaves, if that halts.
    pub fn unfocus(&mut self, term: Id, levels: usize) -> Built {
        for _ in 0..levels {
            self.mark(term)?;
            let close = self.read(|state| match &state.term(term)?.context {
                Context::Hole(hole) => Ok(match (hole.marked, hole.position as u32) {
                    (true, position) => Action::Ohc2 { term, position },
                    (false, position) => Action::Ohc1 { term, position },
                }),
                _ => Err(Unmet::NoSuchHole),
            })?;
            self.act(close, Backward)?;
        }
        Ok(())
    }

    /// Marks a term's focus, if a halting pattern matches it. Tells whether it is now halting.
    pub fn mark(&mut self, term: Id) -> Built<bool> {
        self.set_mark(term, true)
    }

    /// Takes the mark off a term's focus, if it has one.
    pub fn unmark(&mut self, term: Id) -> Built {
        self.set_mark(term, false).map(drop)
    }

    /// Takes one step of the tables.
    pub fn step(&mut self, step: Step) -> Built {
        self.checker.step(&step)?;
        let named = [step.action.term(), step.action.mediator()].into_iter().flatten();
        self.free.extend(named.filter(|&id| self.checker.state().get(id).is_err()));
        self.emit(step)
    }

    /// An id for something that the next step creates.
    pub fn fresh(&mut self) -> Id {
        while let Some(id) = self.free.pop() {
            if self.state().get(id).is_err() {
                return id;
            }
        }
        self.state().new_id()
    }

    /// A term's focus, without marks.
    pub fn body(&self, term: Id) -> Built<Term> {
        self.read(|state| Ok(state.term(term)?.focus.plain()))
    }

    /// A term's context, unless that is a hole or a sub-rule's slot.
    pub fn context(&self, term: Id) -> Option<Term> {
        Some(self.state().term(term).ok()?.context.top_level()?.plain())
    }

    /// The terms of the top-level bag.
    pub fn top_level(&self) -> Vec<Id> {
        self.state().bag(None).into_iter().filter(|&id| self.state().term(id).is_ok()).collect()
    }

    /// The checker that has accepted the steps so far.
    pub fn checker(&self) -> &Checker<'t> {
        &self.checker
    }

    /// Closes every hole, marks what halts, and ends there. Only [`Builder::new`] keeps the steps.
    pub fn into_derivation(mut self) -> Built<Derivation> {
        for term in self.top_level() {
            while self.context(term).is_none() {
                self.unfocus(term, 1)?;
            }
            self.mark(term)?;
        }
        let steps = if let Output::Record(steps) = self.output { steps } else { Vec::new() };
        Ok(Derivation { start: self.start, steps, end: self.checker.resting()? })
    }

    #[inline]
    pub(crate) fn state(&self) -> &State {
        self.checker.state()
    }

    #[inline]
    fn read<'a, T>(&'a self, look: impl FnOnce(&'a State) -> Met<T>) -> Built<T> {
        look(self.state()).map_err(|unmet| self.checker.refuse(unmet))
    }

    fn inheritance(&mut self, mediator: Id) -> &mut Option<Id> {
        let index = mediator.0 as usize;
        if self.inherited.len() <= index {
            self.inherited.resize(index + 1, None);
        }
        &mut self.inherited[index]
    }

    /// Tells whether the focus ends up as wanted. An atom is as good as marked.
    fn set_mark(&mut self, term: Id, marked: bool) -> Built<bool> {
        let (xt, within) = self.read(|state| Ok((state.term(term)?, state.get(term)?.within)))?;
        let body = match &xt.focus {
            Focus::Composite(body) if body.marked != marked => body,
            _ => return Ok(true),
        };
        let Some(definition) = self.checker.tables.halting.find(&body.items) else {
            return Ok(false);
        };
        let mediator = self.fresh();
        let lend = Action::InstHalt { definition, mediator, within };
        self.act(lend, Forward)?;
        self.act(Action::Term { term, mediator }, if marked { Forward } else { Backward })?;
        self.act(lend, Backward)?;
        self.free.push(mediator);
        Ok(true)
    }

    /// Whether the focus is marked, and may stay so while one item runs.
    fn halts_whatever_is_at(&self, term: Id, position: usize) -> bool {
        let Ok((_, items)) = self.state().term(term).and_then(|xt| xt.parts(true)) else {
            return false;
        };
        let mut items = items.to_vec();
        let Some(item) = items.get_mut(position) else { return false };
        *item = Marked::unknown();
        self.checker.tables.halting.find(&items).is_some()
    }

    #[inline]
    fn act(&mut self, action: Action, way: Way) -> Built {
        let mut step = Step::new(action, way);
        if matches!(self.output, Output::Discard) {
            return self.checker.step(&step);
        }
        // `b` can be read off `B` on the side of the step where the mediator holds it.
        let learns = matches!(
            (action, way),
            (Action::Inp { .. }, Forward) | (Action::Sub1 { .. }, Backward)
        );
        let before = if learns { None } else { self.claims(action) };
        self.checker.step(&step)?;
        step.bindings = if learns { self.claims(action) } else { before }.unwrap_or_default();
        self.emit(step)
    }

    fn emit(&mut self, step: Step) -> Built {
        match &mut self.output {
            Output::Record(steps) => steps.push(step),
            Output::Stream(sink) => {
                if sink(&step).is_break() {
                    return Err(self.checker.refuse(Unmet::Stopped));
                }
            }
            Output::Discard => {}
        }
        Ok(())
    }

    /// The latest values in `B` of a party's ordinary variables, where they are small.
    fn claims(&self, action: Action) -> Option<Vec<(Var, Term)>> {
        let m = self.state().mediator(action.mediator()?).ok()?;
        let rule = self.checker.tables.rule(m.definition).ok()?;
        let party = match action {
            Action::Inp { party, .. } => rule.side(m.facing).get(party as usize)?,
            Action::Sub1 { sub_rule, .. } => rule.sub_rules.get(sub_rule as usize)?,
            _ => return None,
        };
        let is_lone = |variable| party.variables().filter(|&(v, _)| v == variable).count() == 1;
        let claim = |key: (Var, bool)| {
            let value = m.bindings.iter().rfind(|bound| bound.key() == key)?.term()?;
            is_small(value.stored()).then(|| (key.0, value.plain()))
        };
        Some(
            party
                .variables()
                .filter(|&(v, opaque)| !opaque && is_lone(v))
                .filter_map(claim)
                .collect(),
        )
    }
}

fn is_small(term: &Term) -> bool {
    let (mut pending, mut size) = (Vec::new(), 1);
    let mut next = Some(term);
    while let Some(term) = next {
        let items = term.stored_items().unwrap_or_default();
        size += items.len();
        if size > MAX_CLAIM_SIZE {
            return false;
        }
        pending.extend(items);
        next = pending.pop();
    }
    true
}
