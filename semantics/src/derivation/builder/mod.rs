//! Derivations written a whole rule at a time.
//!
//! Nothing here is trusted: each step goes through the [`Checker`] as it is made.

mod marks;
mod output;

use std::ops::ControlFlow;

use aleph_syntax::{DefId, Term, Var};

use crate::Way::{Backward, Forward};
use crate::step::refusal::Met;
use crate::{Action, Checker, Derivation, Entry, Id, Refusal, State, Step, Tables, Way};

/// Receives each step once it is accepted. `Break` ends the derivation with [`Unmet::Stopped`](crate::Unmet::Stopped).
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
    /// After so many steps, this term had just been made, and this halting pattern matched it.
    latest_output: Option<(u64, Id, DefId)>,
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
        Ok(Builder {
            checker,
            start,
            output,
            free: Vec::new(),
            inherited: Vec::new(),
            latest_output: None,
        })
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
        let parties = self.checker.tables.rule(definition).map_or(&[][..], |rule| rule.side(way));
        for (position, &term) in terms.iter().enumerate() {
            self.set_mark(term, false, parties.get(position).and_then(|party| party.halts_by))?;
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
        let mut latest = None;
        for (party, pi) in (0..).zip(rule.side(facing)) {
            let vacant = inherited.take().filter(|&id| !self.state().has(id));
            let term = vacant.unwrap_or_else(|| self.fresh());
            self.act(Action::Inp { mediator, party, term }, Backward)?;
            output(term);
            latest = pi.halts_by.map(|by| (term, by));
        }
        if facing == Backward {
            self.act(Action::Rev1 { mediator }, Backward)?;
        }
        self.act(Action::InstComp { definition, mediator, within }, Backward)?;
        self.latest_output = latest.map(|(term, by)| (self.checker.firings().steps(), term, by));
        if let Some(unused) = inherited {
            self.free.push(unused);
        }
        self.free.push(mediator);
        Ok(())
    }

    /// Takes one step of the tables.
    pub fn step(&mut self, step: Step) -> Built {
        self.checker.step(&step)?;
        let named = [step.action.term(), step.action.mediator()].into_iter().flatten();
        self.free.extend(named.filter(|&id| !self.checker.state().has(id)));
        self.emit(step)
    }

    /// An id for something that the next step creates.
    #[inline]
    pub fn fresh(&mut self) -> Id {
        while let Some(id) = self.free.pop() {
            if !self.state().has(id) {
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

    #[inline]
    fn inheritance(&mut self, mediator: Id) -> &mut Option<Id> {
        let index = mediator.0 as usize;
        if self.inherited.len() <= index {
            self.inherited.resize(index + 1, None);
        }
        &mut self.inherited[index]
    }
}
