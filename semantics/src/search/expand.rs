//! From moves to steps of the rule tables, each of which goes through the checker.

use std::cell::RefCell;
use std::fmt;
use std::ops::ControlFlow;

use rustc_hash::FxHashMap;

use super::limits::{Budget, Limit, Limits};
use super::reactions::{Act, Reaction};
use super::reactor::{Move, Reactor, Species, SpeciesId};
use super::step_writer::StepWriter;
use crate::{Builder, Derivation, Entry, Id, Refusal, Step, Unmet};

/// Why there is no derivation to show.
#[derive(Debug)]
#[non_exhaustive]
pub enum Unwritten {
    /// It would be too long.
    Limit(Limit),
    /// The step checker would not have it: the bag has too many terms, or the search has a bug.
    Refused(Box<Refusal>),
}

/// Writes out moves from `start`. If they leave mediators live, it then undoes them as far as the
/// last resting state.
pub(crate) fn derivation(
    reactor: &mut Reactor,
    start: &[Entry],
    moves: &[Move],
) -> Result<Derivation, Unwritten> {
    let work = reactor.closed.budget.given();
    let steps = RefCell::new(Vec::new());
    let mut record = |step: &Step| {
        steps.borrow_mut().push(step.clone());
        match check_length(steps.borrow().len(), work) {
            Ok(()) => ControlFlow::Continue(()),
            Err(_) => ControlFlow::Break(()),
        }
    };
    let builder = Builder::streaming(reactor.rules.tables, start, &mut record)?;
    match write(reactor, builder, start, moves, &steps) {
        Ok(derivation) => Ok(Derivation { steps: steps.take(), ..derivation }),
        Err(error) => {
            Err(check_length(steps.borrow().len(), work).map_or_else(Unwritten::Limit, |()| error))
        }
    }
}

/// A derivation repeats what the search did only once, so it may be exponentially longer. Below the
/// default limit, where memory is no concern, it may take a step for each unit of work.
pub(crate) fn check_length(steps: usize, work: u64) -> Result<(), Limit> {
    let most = (work.max(Limits::default().work) / Budget::STEP).min(work);
    if steps as u64 <= most { Ok(()) } else { Err(Limit::Work(work)) }
}

fn write(
    reactor: &mut Reactor,
    mut builder: Builder,
    start: &[Entry],
    moves: &[Move],
    steps: &RefCell<Vec<Step>>,
) -> Result<Derivation, Unwritten> {
    let (mut names, mut ids) = (Names::default(), (0..).map(Id));
    for entry in start {
        let species = reactor.intern(Species::of(entry));
        ids.by_ref().take(entry.count as usize).for_each(|id| names.put(None, species, id));
    }
    let mut mixture = reactor.dissolve(start)?;
    let (mut last_rest, mut mediators) = ((0, mixture.clone()), 0);
    for step in moves {
        reactor.closed.budget.refill();
        let mut reactions = reactor.react(&step.encounter)?.into_iter();
        // A rerun may since have shown that the move's mediator has to stay live.
        let (reaction, outcome) = reactions
            .find(|(_, outcome)| outcome.products == step.products)
            .ok_or_else(|| builder.checker().refuse(Unmet::WrongEnd))?;
        names.write(
            reactor,
            &mut StepWriter { builder: &mut builder, closed: &reactor.closed },
            &reaction,
        )?;
        mixture.react(reactor.reactants(&step.encounter), &outcome.products);
        match reaction.act {
            Act::Enter(_) => mediators += 1,
            Act::Leave(_) => mediators -= 1,
            _ => {}
        }
        if mediators == 0 {
            last_rest = (steps.borrow().len(), mixture.clone());
        }
    }
    let unfinished = steps.borrow()[last_rest.0..].to_vec();
    unfinished.iter().rev().try_for_each(|step| builder.step(step.reversed()))?;
    let astray = builder.checker().refuse(Unmet::WrongEnd);
    let derivation = builder.into_derivation()?;
    if reactor.recognise(&derivation.end) != Some(last_rest.1) {
        return Err(astray.into());
    }
    Ok(derivation)
}

/// The ids that the members of each species have, in the top-level bag or in a mediator's `Γ`.
#[derive(Default)]
struct Names(FxHashMap<(Option<Id>, SpeciesId), Vec<Id>>);

impl Names {
    fn write<'a>(
        &mut self,
        reactor: &Reactor,
        writer: &mut StepWriter<'a, '_>,
        reaction: &'a Reaction,
    ) -> Result<(), Refusal> {
        let mut hosts: Vec<Id> = Vec::new();
        for &(before, after) in &reaction.hosts {
            let host = self.take(hosts.last().copied(), before);
            self.put(hosts.last().copied(), after, host);
            hosts.push(host);
        }
        let (within, mut taken) = (hosts.last().copied(), Vec::new());
        for &(species, is_outside) in &reaction.taken {
            let id = self.take(within.filter(|_| !is_outside), species);
            if is_outside {
                hosts.iter().try_for_each(|&host| writer.builder.absorb(host, id))?;
            }
            taken.push(id);
        }
        let host = || within.expect("sub-terms belong to a mediator");
        let made = match &reaction.act {
            Act::Pass(passage) => writer.pass(passage, within, &taken)?,
            Act::Enter(entry) => vec![writer.enter(entry, within, &taken)?],
            Act::Leave(exit) => writer.leave(exit, taken[0])?,
            Act::Create(exchange) => vec![writer.create(exchange, host())?],
            Act::Consume(exchange) => {
                writer.consume(exchange, host(), taken[0]).map(|()| Vec::new())?
            }
        };
        for (&species, id) in reaction.made.iter().zip(made) {
            let floats = reactor.floats(species);
            if floats {
                hosts.iter().rev().try_for_each(|&host| writer.builder.release(host, id))?;
            }
            self.put(within.filter(|_| !floats), species, id);
        }
        Ok(())
    }

    fn take(&mut self, within: Option<Id>, species: SpeciesId) -> Id {
        self.0.get_mut(&(within, species)).and_then(Vec::pop).expect("a move uses what is there")
    }

    fn put(&mut self, within: Option<Id>, species: SpeciesId, id: Id) {
        self.0.entry((within, species)).or_default().push(id);
    }
}

impl From<Limit> for Unwritten {
    fn from(limit: Limit) -> Unwritten {
        Unwritten::Limit(limit)
    }
}

impl From<Refusal> for Unwritten {
    fn from(refusal: Refusal) -> Unwritten {
        Unwritten::Refused(Box::new(refusal))
    }
}

impl fmt::Display for Unwritten {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Unwritten::Limit(limit) => write!(f, "the derivation goes beyond {limit}"),
            Unwritten::Refused(refusal) => write!(f, "the derivation was refused: {refusal}"),
        }
    }
}

impl std::error::Error for Unwritten {}
