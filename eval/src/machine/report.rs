//! Reads the stack of a run that has ended early.

use std::collections::VecDeque;

use aleph_syntax::Term;
use rustc_hash::FxHashMap;

use super::Running;
use crate::compile::{Action, Activation, FaultKind, Sym};
use crate::heap::{Word, elision};
use crate::matchable::Side;
use crate::{Call, Chain, Limit, Outcome, Reason, Stall, Stopped};

/// The most composites shown of each part of the term itself, and of a term in its chain.
const TERM_ROOM: usize = 10_000;
const CALL_ROOM: usize = 100;

/// How many calls a long chain keeps at its inner end, and at its outer.
const INNERMOST: usize = 8;
const OUTERMOST: usize = 4;

/// Where the running term can be found.
#[derive(Clone, Copy)]
pub(super) enum Position {
    /// It has matched the rule of this body, whose variables are in the frame.
    Entering(u32),
    /// It has just come back to this call site.
    Returned {
        site: u32,
        shape: u32,
    },
    Note(usize),
    Fault(u32),
    Value(Word),
    LastPart,
}

impl Running<'_> {
    /// The end of a run at a fault. A primitive gives its own reason.
    pub(super) fn fault(&self, fault: u32, given: Option<Reason>) -> Box<Outcome> {
        let position = Position::Fault(fault);
        if let Err(outcome) = self.check_steps(position) {
            return outcome;
        }
        let reason = match &self.code.faults[fault as usize].kind {
            FaultKind::Stuck { reason, .. } | FaultKind::Rule(reason) => reason.clone(),
            FaultKind::Unequal(variable, values) => Reason::Unequal {
                variable: *variable,
                values: values.each_ref().map(|value| self.show(value, self.base, TERM_ROOM)),
            },
            FaultKind::Read => given.expect("a read that fails says why"),
            FaultKind::NumeralTooLarge => return self.stopped(Limit::Numeral, position),
        };
        let (term, rule, chain) = self.locate(position);

        Box::new(Outcome::Stalled(Stall { reason, term, chain, rule, start: None }))
    }

    /// A stall in the query itself.
    pub(super) fn stalled(&self, reason: Reason, term: Term) -> Box<Outcome> {
        let chain = Chain::default();
        Box::new(Outcome::Stalled(Stall { reason, term, chain, rule: None, start: None }))
    }

    pub(super) fn stopped(&self, limit: Limit, position: Position) -> Box<Outcome> {
        let (term, rule, chain) = self.locate(position);
        Box::new(Outcome::Stopped(Stopped { limit, term, chain, rule }))
    }

    /// A limit in the query itself.
    pub(super) fn stopped_on(&self, limit: Limit, term: Term) -> Box<Outcome> {
        Box::new(Outcome::Stopped(Stopped { limit, term, chain: Chain::default(), rule: None }))
    }

    pub(super) fn show_value(&self, value: Word) -> Term {
        self.heap.abridge(value, TERM_ROOM)
    }

    fn locate(&self, position: Position) -> (Term, Option<Side>, Chain) {
        let none: &[Activation] = &[];
        let show = |term: &Sym| self.show(term, self.base, TERM_ROOM);
        let entering = |body: u32| (self.matched(body), self.code.bodies[body as usize].side, none);
        let (term, rule, innermost) = match position {
            Position::Entering(body) => entering(body),
            Position::Returned { site, shape } => {
                let (caller, offset) =
                    (&self.code.callers[site as usize], self.code.sites[site as usize].offset);
                let (shape, base) = (&self.code.shapes[shape as usize], offset as usize);
                (self.show(shape, self.base + base, TERM_ROOM), None, &caller.activations[..])
            }
            Position::Note(note) => (show(&self.code.notes[note].term), None, none),
            Position::Fault(fault) => {
                let fault = &self.code.faults[fault as usize];
                match &fault.kind {
                    FaultKind::Stuck { term, last, .. } => {
                        (show(term), *last, &fault.activations[..])
                    }
                    _ => entering(fault.activations[0].point.body),
                }
            }
            Position::Value(value) => (self.show_value(value), None, none),
            Position::LastPart => {
                (self.parts.last().map_or_else(elision, |&part| self.show_value(part)), None, none)
            }
        };
        (term, rule, self.chain(innermost))
    }

    /// The term that the current frame's rule matched.
    fn matched(&self, body: u32) -> Term {
        let body = &self.code.bodies[body as usize];
        let Some(side) = body.side else { return elision() };
        let values: FxHashMap<_, _> = body.inputs.iter().zip(&self.stack[self.base..]).collect();
        let room = (TERM_ROOM * 8 / values.len().max(8)).max(1);
        let (input, _) = side.bodies(self.rules.checked.program());
        input.substitute(|var| Some(self.heap.abridge(**values.get(&var)?, room)))
    }

    fn show(&self, term: &Sym, base: usize, room: usize) -> Term {
        term.to_term(&mut |reg| self.heap.abridge(self.stack[base + reg as usize], room))
    }

    /// The call site of each frame that waits, innermost first, with where the frame starts.
    pub(super) fn callers(&self) -> impl Iterator<Item = (usize, usize)> {
        std::iter::successors(self.caller_of(self.base), |&(_, base)| self.caller_of(base))
    }

    /// The same for the frame that waits for the one at `base`, if any does.
    pub(super) fn caller_of(&self, base: usize) -> Option<(usize, usize)> {
        let site = self.stack[base.checked_sub(1)?].as_return().0 as usize;
        Some((site, base - self.code.sites[site].offset as usize))
    }

    fn chain(&self, innermost: &[Activation]) -> Chain {
        // A chain can be a billion long, so the middle is only counted. The query has a frame too.
        let (mut inner, mut outer, mut skipped) =
            (vec![(innermost, self.base)], VecDeque::new(), 0);
        for (site, base) in self.callers() {
            let frame = (&self.code.callers[site].activations[..], base);
            if inner.len() <= INNERMOST {
                inner.push(frame)
            } else {
                outer.push_back(frame)
            }
            if outer.len() > OUTERMOST + 1 {
                skipped += outer.pop_front().map_or(0, |(activations, _)| activations.len());
            }
        }
        let [inner, outer] = [inner, outer.into()].map(|frames| {
            let all = frames
                .into_iter()
                .flat_map(|(frame, base)| frame.iter().rev().map(move |one| (one, base)));
            all.filter_map(|(activation, base)| self.call(activation, base)).collect::<Vec<_>>()
        });
        let length = inner.len() + skipped + outer.len();
        let depths = (1..=length).rev().take(inner.len()).chain((1..=outer.len()).rev());
        let calls =
            inner.into_iter().chain(outer).zip(depths).map(|(call, depth)| Call { depth, ..call });
        let ends = calls.filter(|call| call.depth <= OUTERMOST || call.depth + INNERMOST > length);
        Chain { calls: ends.collect(), depth: length }
    }

    /// What a rule waits for, if anything.
    fn call(&self, Activation { point, slots }: &Activation, base: usize) -> Option<Call> {
        let body = &self.code.bodies[point.body as usize];
        let (term, host) = match &body.steps.get(point.step)?.action {
            Action::Run { term, place, .. } => (term, place.host),
            Action::Consume { term, consume } => (term, consume.host()),
            _ => return None,
        };
        let Side { rule, direction } = body.side?;
        let term = self.show(&slots.locate(term), base, CALL_ROOM);
        Some(Call { rule, direction, host, term, depth: 0 })
    }
}
