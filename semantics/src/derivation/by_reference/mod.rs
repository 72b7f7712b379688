//! Checks stored derivations with the [reference](crate::reference).
//!
//! A stored [`Step`] names things by id and by number, and leaves much unsaid. This module keeps
//! the ids, and works out the instance of a rule that each step means. It can make a
//! [`Transition`] only by the reference's rules, so it is not trusted for `start ↔ end`. It is
//! trusted for the rest of a report: that each step is the one named, and the counts.

mod bindings;
mod every_step;
mod instance;
mod measure;
#[cfg(test)]
mod tests;
mod unifications;
pub(crate) mod unreduced;
mod wording;

use std::iter::repeat_n;
use std::rc::Rc;

use aleph_syntax::DefId;
use imbl::{OrdMap, OrdSet};

use crate::reference::{
    self, Bag, Binding, Calculus, Member, Reading, Refused, Term, Transition, Written, ext, refl,
    trans,
};
use crate::{Derivation, Entry, Firings, Id, Refusal, Step, Tables, Unmet, Way};
use instance::Instance;
use measure::within_limits;

impl Tables<'_> {
    /// [`Tables::check`], by a plain and slow transcription of the paper. It takes only small
    /// states and built-in primitives; past that, the refusal [is a limit](Unmet::is_limit).
    pub fn check_by_reference(&self, derivation: &Derivation) -> Result<Firings, Refusal> {
        let mut checker = ByReference::new(self, &derivation.start)?;
        derivation.steps.iter().try_for_each(|step| checker.step(step))?;
        checker.finish(&derivation.end)
    }
}

/// What a [`Checker`](crate::Checker) does, done with the reference.
#[derive(Clone)]
pub(crate) struct ByReference<'t> {
    tables: &'t Tables<'t>,
    calculus: Rc<Calculus<'t>>,
    start: Written,
    /// From the start to the present state.
    so_far: Transition,
    /// Every member of that state, at any depth.
    named: OrdMap<Id, Named>,
    created: u64,
    firings: Firings,
}

#[derive(Clone)]
struct Named {
    /// The mediator whose Γ holds it.
    within: Option<Id>,
    member: Member,
    /// A term has none.
    notes: Option<Rc<Notes>>,
}

/// What steps can refer to in a mediator, though the paper's mediators do not record it.
#[derive(Clone)]
struct Notes {
    definition: DefId,
    facing: Way,
    /// `I′`, as positions in the side that it faces.
    matched: OrdSet<u32>,
    /// `B`, the latest last.
    bindings: Vec<Binding>,
}

/// Why a step is not taken.
#[derive(Debug)]
enum Objection {
    /// Its ids, numbers or claims do not describe the state.
    Misnamed(Unmet),
    Refused(Refused),
}

type Checked<T = ()> = Result<T, Objection>;

impl<'t> ByReference<'t> {
    pub(crate) fn new(tables: &'t Tables<'t>, start: &[Entry]) -> Result<Self, Refusal> {
        Self::starting(tables, start).map_err(|objection| objection.outside_steps(0))
    }

    /// A refused step changes nothing.
    pub(crate) fn step(&mut self, step: &Step) -> Result<(), Refusal> {
        self.take(step).map_err(|objection| self.refusal(step, objection))
    }

    pub(crate) fn finish(self, end: &[Entry]) -> Result<Firings, Refusal> {
        self.ending(end).map_err(|objection| objection.outside_steps(self.firings.steps()))?;
        Ok(self.firings)
    }

    fn starting(tables: &'t Tables<'t>, start: &[Entry]) -> Checked<Self> {
        // An entry with no copies must be ground too.
        reference::import_written(start.iter().map(|entry| (&entry.context, &entry.body)))?;
        let (calculus, start) = (calculus(tables), written(start)?);
        let members: Vec<_> = start.iter().map(|(x, t)| calculus.starting_term(x, t)).collect();
        let named = |member: &Member| Named { within: None, member: member.clone(), notes: None };
        Ok(ByReference {
            tables,
            calculus: Rc::new(calculus),
            start: Bag::from_iter(start),
            named: (0..).map(Id).zip(members.iter().map(named)).collect(),
            created: members.len() as u64,
            so_far: refl(&Bag::from_iter(members)),
            firings: Firings::default(),
        })
    }

    fn ending(&self, end: &[Entry]) -> Checked {
        Ok(self.calculus.connects(&self.so_far, &self.start, &Bag::from_iter(written(end)?))?)
    }

    fn take(&mut self, step: &Step) -> Checked {
        let instance = self.instance(step)?;
        let (mut named, acted_on) = self.rename(step, &instance);
        let whole = self.in_whole_state(&instance, acted_on, &mut named)?;
        let so_far = trans(&self.so_far, &whole)?;
        within_limits(so_far.right())?;

        let origin = |id| {
            let notes = instance.notes.as_ref().ok_or(Unmet::NotAMediator(id))?;
            Ok((notes.definition, notes.facing))
        };
        self.firings.note((step.action, step.way), instance.within, origin)?;
        self.firings.unified.combine(&instance.unified, |sum, more| sum + more);
        self.created += named.len().saturating_sub(self.named.len()) as u64;
        (self.so_far, self.named) = (so_far, named);
        Ok(())
    }

    /// Moves the step's ids to the right side of its transition. Also gives the members of its bag
    /// that bore them.
    fn rename(&self, step: &Step, instance: &Instance) -> (OrdMap<Id, Named>, Bag<Member>) {
        let (term, mediator, within) =
            (step.action.term(), step.action.mediator(), instance.within);
        let mut named = self.named.clone();
        let before = [term, mediator].into_iter().filter_map(|id| named.remove(&id?));
        let acted_on = before.filter(|it| it.within == within).map(|it| it.member).collect();
        for member in instance.transition.right().iter().cloned() {
            let (id, notes) = match member {
                Member::Term(_) => (term, None),
                _ => (mediator, instance.notes.clone().map(Rc::new)),
            };
            named.extend(id.map(|id| (id, Named { within, member, notes })));
        }
        if let (Some(id), Some(xt)) = (term, &instance.put_in_gamma) {
            named.insert(id, Named { within: mediator, member: xt.into(), notes: None });
        }
        (named, acted_on)
    }

    /// Puts the rest of the state round a step, by (ext) in each bag and (sub₃) between them.
    fn in_whole_state(
        &self,
        instance: &Instance,
        mut acted_on: Bag<Member>,
        named: &mut OrdMap<Id, Named>,
    ) -> Checked<Transition> {
        let (mut step, mut within) = (instance.transition.clone(), instance.within);
        while let Some(id) = within {
            let (owner, (m, _)) = (self.get(id)?, self.mediator(id)?);
            step = self.calculus.sub3(&ext(&step, &rest(&m.gamma, &acted_on)), m);
            let changed = step.right().iter().cloned();
            named.extend(changed.map(|member| (id, Named { member, ..owner.clone() })));
            (acted_on, within) = (Bag::empty().with(&owner.member), owner.within);
        }
        Ok(ext(&step, &rest(self.so_far.right(), &acted_on)))
    }
}

/// `==` knows a shared mediator at once, where `minus` would read all that is nested in it.
fn rest(bag: &Bag<Member>, acted_on: &Bag<Member>) -> Bag<Member> {
    if bag == acted_on { Bag::empty() } else { bag.minus(acted_on) }
}

fn calculus<'t>(tables: &'t Tables<'t>) -> Calculus<'t> {
    let reading = if tables.as_printed { Reading::AsPrinted } else { Reading::WithSideConditions };
    let read_file = |path: &str| {
        tables.primitives.files.read(path).map_err(|unmet| match unmet.is_limit() {
            true => reference::Unmet::TooLarge,
            false => reference::Unmet::OutsideDomain,
        })
    };
    Calculus::new(tables.program, reading, Box::new(read_file))
}

/// Each copy of each entry, in order.
fn written(entries: &[Entry]) -> Checked<Vec<(Term, Term)>> {
    let copies = entries.iter().flat_map(|Entry { count, context, body }| {
        repeat_n((context, body), usize::try_from(*count).unwrap_or(usize::MAX))
    });
    Ok(reference::import_written(copies)?)
}

impl From<Unmet> for Objection {
    fn from(unmet: Unmet) -> Objection {
        Objection::Misnamed(unmet)
    }
}

impl From<Refused> for Objection {
    fn from(refused: Refused) -> Objection {
        Objection::Refused(refused)
    }
}

impl From<reference::Unmet> for Objection {
    fn from(unmet: reference::Unmet) -> Objection {
        Objection::Refused(unmet.into())
    }
}
