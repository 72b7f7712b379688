//! The step checker.

use aleph_syntax::Term;
use rustc_hash::FxHashMap;

use super::bindings::Claims;
use super::context::Context;
use super::firings::Unifications;
use super::marked::Focus;
use super::refusal::{Met, premise};
use super::state::{Member, Placed};
use super::{fast_rules, notation};
use crate::{Action, Entry, Firings, Refusal, State, Step, Tables, Unmet, Way};

/// The most terms in a starting bag, since each takes memory of its own.
pub(crate) const MAX_TERMS: u64 = 1 << 22;

/// The most items in their bodies, for the same reason.
pub(crate) const MAX_ITEMS: u64 = 1 << 25;

/// The most terms that a refusal of the end lists.
const MAX_LISTED: usize = 8;

/// Checks a derivation one step at a time. Its memory follows the state, not the number of steps.
#[derive(Clone)]
pub struct Checker<'t> {
    pub(crate) tables: &'t Tables<'t>,
    state: State,
    firings: Firings,
}

impl<'t> Checker<'t> {
    /// Starts from a bag of plain terms, which take the ids from 0 up. Each composite that halts is
    /// marked here, so a start can bring in neither a false mark nor a mediator.
    pub fn new(tables: &'t Tables<'t>, start: &[Entry]) -> Result<Checker<'t>, Refusal> {
        let mut checker = Checker { tables, state: State::default(), firings: Firings::default() };
        checker.fill(start).map_err(|unmet| checker.refuse(unmet))?;
        Ok(checker)
    }

    /// Takes a step, if it is legal. A refused step changes nothing.
    pub fn step(&mut self, step: &Step) -> Result<(), Refusal> {
        self.take(step.action, step.way, &step.bindings)
    }

    #[inline(always)]
    pub(crate) fn take(&mut self, action: Action, way: Way, claims: Claims) -> Result<(), Refusal> {
        let used = &mut self.firings.unified;
        let unmet = match fast_rules::trans(self.tables, &mut self.state, action, way, claims, used)
        {
            Ok(()) => {
                let within = self.state.bag_of(action);
                match self.firings.note(
                    (action, way),
                    within,
                    #[inline(always)]
                    |id| self.state.origin(id),
                ) {
                    Ok(()) => return Ok(()),
                    Err(unmet) => unmet,
                }
            }
            Err(unmet) => unmet,
        };
        self.uncount(action, way, claims);
        Err(self.refuse_step(Step::new(action, way), unmet))
    }

    /// The state that the steps so far lead to.
    pub fn state(&self) -> &State {
        &self.state
    }

    /// The rules used so far.
    pub fn firings(&self) -> &Firings {
        &self.firings
    }

    /// The state as plain terms, if it has no mediator and no open hole. Equal terms share an entry.
    pub fn resting(&self) -> Result<Vec<Entry>, Refusal> {
        let plain = |(id, resident): (_, &super::state::Resident)| match &resident.member {
            Member::Term(xt) if let Context::Top(label) = &xt.context => {
                Ok(Entry::new(1, label.plain(), xt.focus.plain()))
            }
            _ => Err(Refusal {
                found: [notation::labelled(self.tables, &self.state, id)].into(),
                ..self.refuse(Unmet::NotAtRest)
            }),
        };
        let entries: Vec<Entry> = self.state.residents().map(plain).collect::<Result<_, _>>()?;
        Ok(gathered(&entries))
    }

    /// Checks that the state is this bag, up to halting marks.
    pub fn finish(self, end: &[Entry]) -> Result<Firings, Refusal> {
        let reached = self.resting()?;
        if counts(&reached) == counts(end) {
            return Ok(self.firings);
        }
        let listed = |label, entries: &[Entry]| {
            let lines = entries.iter().take(MAX_LISTED).map(|entry| format!("{label} {entry}"));
            lines.collect::<Vec<_>>()
        };
        let found = [listed("reached", &reached), listed("claimed", end)].concat().into();
        Err(Refusal { found, ..self.refuse(Unmet::WrongEnd) })
    }

    fn fill(&mut self, start: &[Entry]) -> Met {
        let total = |each: fn(&Term) -> usize| {
            let sizes =
                start.iter().map(|entry| entry.count.saturating_mul(each(&entry.body) as u64));
            sizes.fold(0, u64::saturating_add)
        };
        let items = total(|body| body.stored_items().map_or(0, <[Term]>::len));
        premise(total(|_| 1) <= MAX_TERMS && items <= MAX_ITEMS, Unmet::TooManyTerms)?;
        for Entry { count, context, body } in start {
            premise(context.is_ground() && body.is_ground(), Unmet::NotGround)?;
            let [context, body] = [context, body].map(|term| self.tables.halting.mark(term));
            let term = Placed { context: Context::Top(context), focus: Focus::on(body) };
            for term in std::iter::repeat_n(term, *count as usize) {
                self.state.insert(self.state.new_id(), None, Member::Term(Box::new(term)));
            }
        }
        Ok(())
    }

    #[cold]
    pub(crate) fn refuse(&self, unmet: Unmet) -> Refusal {
        Refusal { step: self.firings.steps(), rule: None, unmet, found: Box::default() }
    }

    /// Takes back the rules of unification that a refused step used. It changed nothing, so trying
    /// it again shows which they were, and accepted steps pay nothing for this.
    #[cold]
    fn uncount(&mut self, action: Action, way: Way, claims: Claims) {
        if let Action::Term { .. } | Action::Inp { .. } | Action::Sub1 { .. } = action {
            let used = &mut Unifications::default();
            let again = fast_rules::trans(self.tables, &mut self.state, action, way, claims, used);
            debug_assert!(again.is_err());
            self.firings.unified.combine(used, |sum, refused| sum - refused);
        }
    }

    #[cold]
    fn refuse_step(&self, Step { action, way, .. }: Step, unmet: Unmet) -> Refusal {
        let named = [action.term(), action.mediator()].into_iter().flatten();
        let present = named.filter(|&id| self.state.has(id));
        Refusal {
            rule: Some((action.rule(), way)),
            found: present.map(|id| notation::labelled(self.tables, &self.state, id)).collect(),
            ..self.refuse(unmet)
        }
    }
}

fn counts(bag: &[Entry]) -> FxHashMap<(&Term, &Term), u128> {
    let mut counts = FxHashMap::default();
    for entry in bag.iter().filter(|entry| entry.count > 0) {
        *counts.entry((&entry.context, &entry.body)).or_default() += u128::from(entry.count);
    }
    counts
}

/// One entry for each distinct term, in the order first met.
fn gathered<'a>(bag: &'a [Entry]) -> Vec<Entry> {
    let mut counts = counts(bag);
    let first = |entry: &'a Entry| {
        let count = counts.remove(&(&entry.context, &entry.body))?;
        Some(Entry { count: count as u64, ..entry.clone() })
    };
    bag.iter().filter_map(first).collect()
}
