//! The paper's directed evaluation, as plainly as it can be written.
//!
//! The rule tables have no direction, and for a faulty program they allow more than one answer.
//! This interpreter says which of them a directed run must give, stalls included, and on request
//! notes the places where the tables could have gone another way.

use std::collections::BTreeSet;

use aleph_checker::{Checked, Move, Way};
use aleph_syntax::{Atom, Context, DefId, Definition, Primitive, Rule, Term, Var};

use super::Fault;
use crate::generate::{Outline, compatible as fits};

/// The deepest that calls and terms may nest, since this code recurses.
const MAX_DEPTH: usize = 300;

pub(super) struct Directed<'p> {
    halting: Vec<(Outline, &'p Term)>,
    sides: Vec<Side<'p>>,
    /// Whether a rule may move a number, so that numbers must be built one `S` at a time.
    moves_numbers: bool,
}

/// One direction of a rule. The other is next to it: the position with its last bit flipped.
struct Side<'p> {
    rule: &'p Rule,
    outline: Outline,
    from: &'p Term,
    to: &'p Term,
    moves: Vec<Move>,
    is_forward: bool,
}

/// Why a run has no result.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Stop {
    Stall,
    /// A limit, or something beyond this interpreter.
    Undecided,
}

/// How a pattern can match, if nested computations may rest at either end.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Fit {
    No,
    AsItIs,
    /// With at least one at its other end.
    Turned,
}

type Bindings = Vec<(Var, Term)>;

pub(super) struct Run<'d, 'p> {
    program: &'d Directed<'p>,
    fuel: u64,
    depth: usize,
    /// `None` unless faults are being looked for.
    pub(super) faults: Option<BTreeSet<Fault>>,
    /// Whether it has entered a rule with several calls and not left it.
    pub(super) is_among_calls: bool,
}

impl<'p> Directed<'p> {
    pub(super) fn new(checked: &'p Checked) -> Directed<'p> {
        let (mut halting, mut sides) = (Vec::new(), Vec::new());
        for (id, definition) in checked.program().running() {
            match definition {
                Definition::Halting(pattern) => {
                    halting.push((Outline::of(&pattern.pattern), &pattern.pattern))
                }
                Definition::Rule(rule) => {
                    sides.extend(Side::both(checked, id, rule).into_iter().flatten())
                }
            }
        }
        let successor = Term::composite([Atom::S.into(), Var::new("n").into()]);
        let moves_numbers = sides.iter().any(|side| fits(side.from, &successor));
        Directed { halting, sides, moves_numbers }
    }

    pub(super) fn start(&self, fuel: u64, watch: bool) -> Run<'_, 'p> {
        Run {
            program: self,
            fuel,
            depth: 0,
            faults: watch.then(BTreeSet::new),
            is_among_calls: false,
        }
    }

    fn halts(&self, term: &Term) -> bool {
        let outline = Outline::of(term);
        self.halting.iter().any(|(own, pattern)| own.may_meet(outline) && fits(pattern, term))
    }

    fn fitting(&self, term: &Term) -> impl Iterator<Item = usize> {
        let outline = Outline::of(term);
        let applies = move |side: &Side| side.outline.may_meet(outline) && fits(side.from, term);
        (0..self.sides.len()).filter(move |&way| applies(&self.sides[way]))
    }
}

impl<'p> Side<'p> {
    fn both(checked: &Checked, id: DefId, rule: &'p Rule) -> Option<[Side<'p>; 2]> {
        let ((left, right), plan) = (rule.sequential()?, checked.plan(id)?);
        Some([
            Side {
                rule,
                outline: Outline::of(left),
                from: left,
                to: right,
                moves: plan.moves().to_vec(),
                is_forward: true,
            },
            Side {
                rule,
                outline: Outline::of(right),
                from: right,
                to: left,
                moves: plan.reversed().moves().to_vec(),
                is_forward: false,
            },
        ])
    }
}

impl Run<'_, '_> {
    /// Runs a query's body.
    pub(super) fn query(&mut self, start: &Term) -> Result<Term, Stop> {
        let body = self.build(start, &Vec::new())?;
        self.watch_nested(&body, Some(start), None, None);
        self.run(body)
    }

    /// Runs a halting term whose nested composites are values already.
    pub(super) fn settled(&mut self, term: Term) -> Result<Term, Stop> {
        self.watch_nested(&term, None, None, None);
        self.run(term)
    }

    /// The query's body once its nested composites have run, if that is a halting term.
    pub(super) fn first_term(&mut self, start: &Term) -> Option<Term> {
        self.build(start, &Vec::new()).ok().filter(|body| self.program.halts(body))
    }

    /// Fills in a pattern, and runs each composite nested in it.
    fn build(&mut self, pattern: &Term, known: &Bindings) -> Result<Term, Stop> {
        let items = pattern.items().ok_or(Stop::Undecided)?;
        let item = |run: &mut Self, item: &Term| match item.as_var() {
            Some(variable) => value(known, variable).cloned().ok_or(Stop::Undecided),
            None if item.as_atom().is_some() => Ok(item.clone()),
            None if item.is_nat() && !run.program.moves_numbers => Ok(item.clone()),
            None => {
                let nested = run.build(item, known)?;
                run.watch_nested(&nested, Some(item), None, None);
                let is_halting = run.faults.is_some() && run.program.halts(&nested);
                run.run(nested).inspect_err(|_| run.note(is_halting, Fault::Nested))
            }
        };
        self.deeper(|run| items.iter().map(|i| item(run, i)).collect::<Result<Vec<_>, _>>())
            .map(Term::composite)
    }

    /// From one halting term to the other.
    fn run(&mut self, mut term: Term) -> Result<Term, Stop> {
        let (program, mut undo) = (self.program, None);
        loop {
            let ways: Vec<usize> =
                program.fitting(&term).filter(|&way| Some(way) != undo).collect();
            let halts = program.halts(&term);
            // With no triangle, only a nested run can leave a term that its own rule does not fit.
            let is_adrift = self.faults.is_some()
                && undo.is_some_and(|undo: usize| !fits(program.sides[undo].from, &term));
            self.note(is_adrift && (halts || ways.len() > 1), Fault::Nested);
            let way = match (halts, &ways[..], undo) {
                (true, [], _) => return Ok(term),
                (true, &[way], _) | (false, &[way], Some(_)) => way,
                _ => return Err(Stop::Stall),
            };
            self.fuel = self.fuel.checked_sub(1).ok_or(Stop::Undecided)?;
            term = self.deeper(|run| run.fire(&program.sides[way], &term))?;
            undo = Some(way ^ 1);
            self.watch_nested(&term, Some(program.sides[way].to), undo, None);
        }
    }

    fn fire(&mut self, side: &Side, term: &Term) -> Result<Term, Stop> {
        let (mut known, mut slots) = (Vec::new(), Vec::new());
        bind(side.from, term, &mut known);
        if let Some(primitive) = &side.rule.primitive {
            convert(primitive, side.is_forward, &mut known)?;
        }
        if self.faults.is_some() {
            self.note(has_spare_route(side), Fault::Routes);
        }
        let was_among_calls = self.is_among_calls;
        self.is_among_calls |= side.moves.len() > 2;
        for step in &side.moves {
            let party = &side.rule.sub_rules[step.sub_rule].party;
            let Context::Opaque(slot) = party.context else { return Err(Stop::Undecided) };
            if step.way == Way::Create {
                let start = self.build(&party.body, &known)?;
                let used = party.body.variables();
                known.retain(|(name, _)| !used.contains(name) || step.duplicated.contains(name));
                slots.push((slot, &party.body, self.call(side.rule, step.sub_rule, start)?));
                continue;
            }
            let place = slots.iter().position(|held| held.0 == slot).ok_or(Stop::Undecided)?;
            let (_, made_by, end) = slots.remove(place);
            self.watch_nested(&end, None, None, Some([made_by, &party.body]));
            if !fits(&party.body, &end) || !bind(&party.body, &end, &mut known) {
                return Err(Stop::Stall);
            }
        }
        self.is_among_calls = was_among_calls;
        self.build(side.to, &known)
    }

    /// Runs the term that a party has created.
    fn call(&mut self, rule: &Rule, party: usize, start: Term) -> Result<Term, Stop> {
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
            self.note(
                fits_at_once || end.as_ref().is_ok_and(|end| fits(&own.body, end)),
                Fault::TwoWay,
            );
        }
        end
    }

    /// Notes a fault if turning nested computations to their other ends lets some pattern match.
    /// The pattern that has just built the term is no fault, if it fits only that way.
    fn watch_nested(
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
        let halting = program.halting.iter().map(|(_, pattern)| *pattern);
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

    fn note(&mut self, applies: bool, fault: Fault) {
        if let Some(faults) = self.faults.as_mut().filter(|_| applies) {
            faults.insert(fault);
        }
    }

    fn deeper<T>(&mut self, work: impl FnOnce(&mut Self) -> Result<T, Stop>) -> Result<T, Stop> {
        if self.depth == MAX_DEPTH {
            return Err(Stop::Undecided);
        }
        self.depth += 1;
        let result = work(self);
        self.depth -= 1;
        result
    }
}

/// Whether the rule has a sub-rule that its route leaves out, or learns a variable in two ways.
fn has_spare_route(side: &Side) -> bool {
    let is_unused = |party| side.moves.iter().all(|step| step.sub_rule != party);
    (0..side.rule.sub_rules.len()).any(is_unused)
        || side.moves.iter().any(|step| !step.duplicated.is_empty())
}

fn convert(primitive: &Primitive, is_forward: bool, known: &mut Bindings) -> Result<(), Stop> {
    let get = |name| value(known, Var::new(name)).ok_or(Stop::Undecided);
    let (name, result) = match primitive {
        Primitive::Dup => ("copy", get("orig")?.clone()),
        Primitive::Eq => {
            ("p", if get("x")? == get("y")? { Atom::TRUE } else { Atom::FALSE }.into())
        }
        _ => return Err(Stop::Undecided),
    };
    if is_forward {
        known.push((Var::new(name), result));
    } else if *get(name)? != result {
        return Err(Stop::Stall);
    }
    Ok(())
}

fn value(known: &Bindings, variable: Var) -> Option<&Term> {
    known.iter().find(|(name, _)| *name == variable).map(|(_, value)| value)
}

/// Learns the variables of a pattern that fits. False if one is known to have another value.
fn bind(pattern: &Term, term: &Term, known: &mut Bindings) -> bool {
    let mut pending = vec![(pattern, term.clone())];
    while let Some((pattern, term)) = pending.pop() {
        if let Some(variable) = pattern.as_var() {
            match value(known, variable) {
                Some(earlier) if *earlier != term => return false,
                Some(_) => {}
                None => known.push((variable, term)),
            }
        } else if let (false, Some(patterns), Some(items)) =
            (pattern.is_ground(), pattern.stored_items(), term.items())
        {
            pending.extend(patterns.iter().zip(items.iter().cloned()));
        }
    }
    true
}
