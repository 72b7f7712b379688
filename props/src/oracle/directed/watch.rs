//! Notes the places where the rule tables could have gone another way than a directed run.

use aleph_checker::{Move, PlanWay};
use aleph_syntax::{Rule, Term};

use super::{Bindings, Fault, Run, Side, Stop, bind, fits, value};

/// How a pattern can match, if nested computations may rest at either end.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Fit {
    No,
    AsItIs,
    /// With at least one at its other end.
    Turned,
}

impl Run<'_, '_> {
    /// Runs the term that a party has created.
    pub(super) fn call(&mut self, rule: &Rule, party: usize, start: Term) -> Result<Term, Stop> {
        if self.faults.is_none() {
            return self.run(start);
        }
        let own = &rule.sub_rules[party].party;
        self.watch_nested(&start, Some(&own.body), None, None);
        let end = self.run(start.clone());
        if end.as_ref() != Ok(&start) && self.program.halts(&start) {
            let slot =
                rule.sub_rules.iter().enumerate().filter(|(_, s)| s.party.context == own.context);
            let mut others = slot.filter(|(position, _)| *position != party);
            let fits_at_once = others.any(|(_, other)| fits(&other.party.body, &start));
            let fits_at_end = end.as_ref().is_ok_and(|end| fits(&own.body, end));
            self.note(fits_at_once || fits_at_end, Fault::TwoWay);
        }
        end
    }

    /// The tables create a term before anything nested in it has run, so it must be halting then.
    pub(super) fn watch_created(&mut self, pattern: &Term, known: &Bindings, built: &Term) {
        if self.faults.is_some() && self.program.halts(built) {
            let unrun = pattern.substitute(|variable| value(known, variable).cloned());
            self.note(!self.program.halts(&unrun), Fault::Nested);
        }
    }

    /// Whether two values are equal depends on where the computations in them rest.
    pub(super) fn watch_compared(&mut self, known: &Bindings) {
        let mut pending = Vec::from_iter(known.iter().map(|(_, value)| value.clone()));
        while let (Some(term), true) = (pending.pop(), self.faults.is_some() && self.fuel > 0) {
            self.fuel -= 1;
            if self.other_end(&term).is_some() {
                return self.note(true, Fault::Nested);
            }
            if !term.is_nat() || self.program.moves_numbers {
                pending.extend(term.items().iter().flat_map(|items| items.to_vec()));
            }
        }
    }

    /// Keeps the values that a route is about to give up, for [`Run::watch_the_rest`].
    pub(super) fn remember(&self, known: &Bindings, ever_known: &mut Bindings) {
        for (variable, term) in known.iter().filter(|_| self.faults.is_some()) {
            if value(ever_known, *variable).is_none() {
                ever_known.push((*variable, term.clone()));
            }
        }
    }

    /// The tables may undo a sub-rule that has stalled, which gives its variables back, and may
    /// take the others in any order. So each party is tried once its variables have been known.
    pub(super) fn watch_the_rest(&mut self, rule: &Rule, made: &[Move], mut known: Bindings) {
        let party = |position: usize| &rule.sub_rules[position].party;
        // A party that was consumed would only run back. The last move failed, so it may be either.
        let is_made =
            |(at, step): (usize, &Move)| at + 1 < made.len() || step.way == PlanWay::Create;
        let made = Vec::from_iter(made.iter().enumerate().filter(|&it| is_made(it)));
        let is_new = |position: &usize| made.iter().all(|(_, step)| step.sub_rule != *position);
        let mut untried = Vec::from_iter((0..rule.sub_rules.len()).filter(is_new));
        while self.faults.is_some()
            && let Some(ready) = untried.iter().position(|&position| {
                party(position).variables().iter().all(|&it| value(&known, it).is_some())
            })
        {
            let position = untried.remove(ready);
            let own = party(position);
            let Ok(end) = self.create(rule, position, &known) else { continue };
            untried.retain(|&other| {
                let other = party(other);
                if other.context != own.context {
                    return true;
                }
                self.watch_nested(&end, None, None, Some([&own.body, &other.body]));
                !(fits(&other.body, &end) && bind(&other.body, &end, &mut known))
            });
        }
    }

    /// Notes a fault if turning nested computations to their other ends lets some pattern match.
    /// The pattern that has just built the term is no fault, if it fits only that way.
    pub(super) fn watch_nested(
        &mut self,
        term: &Term,
        built_by: Option<&Term>,
        undo: Option<usize>,
        parties: Option<[&Term; 2]>,
    ) {
        if self.faults.as_ref().is_none_or(|faults| faults.contains(&Fault::Nested)) {
            return;
        }
        let program = self.program;
        let sides = program.sides.iter().enumerate().filter(|(way, _)| Some(*way) != undo);
        let halting = program.halting.patterns();
        let is_halting = program.halts(term);
        let is_fault = (sides.map(|(_, side)| side.from))
            .chain(parties.into_iter().flatten())
            .chain(halting.filter(|_| !is_halting))
            .chain(built_by.filter(|pattern| !pattern.is_ground() && fits(pattern, term)))
            .any(|pattern| self.fit_items(pattern, term) == Fit::Turned);
        self.note(is_fault, Fault::Nested);
    }

    fn fit_items(&mut self, pattern: &Term, term: &Term) -> Fit {
        let (Some(patterns), Some(items)) = (pattern.items(), term.items()) else { return Fit::No };
        if patterns.len() != items.len() {
            return Fit::No;
        }
        let mut whole = Fit::AsItIs;
        for (pattern, item) in patterns.iter().zip(items.iter()) {
            match self.deeper(|run| Ok(run.fit_nested(pattern, item))).unwrap_or(Fit::No) {
                Fit::No => return Fit::No,
                fit => whole = whole.max(fit),
            }
        }
        whole
    }

    fn fit_nested(&mut self, pattern: &Term, term: &Term) -> Fit {
        if pattern.items().is_none() || pattern.is_nat() && !self.program.moves_numbers {
            return if fits(pattern, term) { Fit::AsItIs } else { Fit::No };
        }
        match self.other_end(term) {
            Some(other) if self.fit_items(pattern, &other) != Fit::No => Fit::Turned,
            _ => self.fit_items(pattern, term),
        }
    }

    /// Where a halting composite runs to, if it moves and halts again.
    fn other_end(&mut self, term: &Term) -> Option<Term> {
        self.program.fitting(term).next()?;
        let outer = (self.faults.take(), self.is_among_calls);
        let end = self.run(term.clone());
        (self.faults, self.is_among_calls) = outer;
        end.ok().filter(|end| end != term)
    }

    pub(super) fn note(&mut self, applies: bool, fault: Fault) {
        if let Some(faults) = self.faults.as_mut().filter(|_| applies) {
            faults.insert(fault);
        }
    }
}

/// Whether the rule has a sub-rule that its route leaves out, or can learn a variable in two ways.
pub(super) fn has_spare_route(side: &Side) -> bool {
    let is_unused = |party| side.moves.iter().all(|step| step.sub_rule != party);
    (0..side.rule.sub_rules.len()).any(is_unused)
        || side.moves.iter().any(|step| !step.duplicated.is_empty())
        || learns_twice(side.rule, side.from)
}

/// Runs each sub-rule once, forgetting nothing, and sees whether one yields what is known.
fn learns_twice(rule: &Rule, start: &Term) -> bool {
    let (mut known, mut unused) =
        (start.variables(), Vec::from_iter(rule.sub_rules.iter().map(|s| &s.party)));
    while let Some(ready) =
        unused.iter().position(|p| p.variables().iter().all(|v| known.contains(v)))
    {
        let party = unused.remove(ready);
        let given = party.variables();
        for other in unused.extract_if(.., |other| other.context == party.context) {
            for learned in other.variables().into_iter().filter(|v| !given.contains(v)) {
                if known.contains(&learned) {
                    return true;
                }
                known.push(learned);
            }
        }
    }
    false
}
