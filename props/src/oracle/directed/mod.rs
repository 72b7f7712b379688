//! The paper's directed evaluation, as plainly as it can be written.
//!
//! The rule tables have no direction, and for a faulty program they allow more than one answer.
//! This interpreter says which of them a directed run must give, stalls included, and on request
//! notes the places where the tables could have gone another way.

mod watch;

use std::collections::BTreeSet;

use aleph_checker::plain_matching::{self, Index, compatible as fits};
use aleph_checker::{Checked, Move, PlanWay};
use aleph_syntax::{Atom, Context, DefId, Definition, Primitive, Rule, Term, Var};

use self::watch::has_spare_route;
use super::Fault;

/// The deepest that calls and terms may nest, since this code recurses.
const MAX_DEPTH: usize = 300;

pub(super) struct Directed<'p> {
    halting: Index<()>,
    sides: Vec<Side<'p>>,
    /// The positions of the sides.
    ways: Index<usize>,
    /// Whether a rule may move a number, so that numbers must be built one `S` at a time.
    moves_numbers: bool,
}

/// One direction of a rule. The other is next to it: the position with its last bit flipped.
struct Side<'p> {
    rule: &'p Rule,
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

type Bindings = Vec<(Var, Term)>;
/// An opaque variable, the party that created its term, and what that has run to.
type Slot<'r> = (Var, &'r Term, Term);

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
                Definition::Halting(pattern) => halting.push((pattern.pattern.clone(), ())),
                Definition::Rule(rule) => {
                    sides.extend(Side::both(checked, id, rule).into_iter().flatten())
                }
            }
        }
        let successor = Term::composite([Atom::S.into(), Var::new("n").into()]);
        let ways = Index::new(sides.iter().map(|side| side.from.clone()).zip(0..).collect());
        Directed { halting: Index::new(halting), sides, moves_numbers: ways.fits(&successor), ways }
    }

    pub(super) fn start(&self, fuel: u64, watch: bool) -> Run<'_, 'p> {
        let faults = watch.then(BTreeSet::new);
        Run { program: self, fuel, depth: 0, faults, is_among_calls: false }
    }

    fn halts(&self, term: &Term) -> bool {
        self.halting.fits(term)
    }

    fn fitting(&self, term: &Term) -> impl Iterator<Item = usize> {
        self.ways.fitting(term).map(|&(_, way)| way)
    }
}

impl<'p> Side<'p> {
    fn both(checked: &Checked, id: DefId, rule: &'p Rule) -> Option<[Side<'p>; 2]> {
        let ((left, right), plan) = (rule.sequential()?, checked.plan(id)?);
        let (there, back) = (plan.moves().to_vec(), plan.reversed().moves().to_vec());
        Some([
            Side { rule, from: left, to: right, moves: there, is_forward: true },
            Side { rule, from: right, to: left, moves: back, is_forward: false },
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
                run.watch_created(item, known, &nested);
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
            let mut ways: Vec<usize> =
                program.fitting(&term).filter(|&way| Some(way) != undo).collect();
            let halts = program.halts(&term);
            // With no triangle, only a nested run can leave a term that its own rule does not fit.
            let is_adrift = self.faults.is_some()
                && undo.is_some_and(|undo: usize| !fits(program.sides[undo].from, &term));
            self.note(is_adrift && (halts || ways.len() > 1), Fault::Nested);
            // At an exclusive overlap, only a rule that completes is a way on.
            let is_marked = |way: &usize| program.sides[*way].rule.overlap_exclusive;
            let may_halt = halts && undo.is_some();
            if ways.iter().chain(&undo).any(is_marked) && (may_halt || ways.len() > 1) {
                ways = self.completing(ways, &term)?;
                // A run that has just ended can take no rule, and any other must take one.
                if ways.len() != usize::from(!may_halt) {
                    return Err(Stop::Stall);
                }
            }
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

    fn completing(&mut self, ways: Vec<usize>, term: &Term) -> Result<Vec<usize>, Stop> {
        let (program, mut completing) = (self.program, Vec::new());
        for way in ways {
            self.fuel = self.fuel.checked_sub(1).ok_or(Stop::Undecided)?;
            match self.deeper(|run| run.fire(&program.sides[way], term)) {
                Ok(_) => completing.push(way),
                Err(Stop::Stall) => {}
                Err(stop) => return Err(stop),
            }
        }
        Ok(completing)
    }

    fn fire(&mut self, side: &Side, term: &Term) -> Result<Term, Stop> {
        let (mut known, mut slots) = (Vec::new(), Vec::new());
        bind(side.from, term, &mut known);
        if let Some(primitive) = &side.rule.primitive {
            if *primitive == Primitive::Eq || !side.is_forward {
                self.watch_compared(&known);
            }
            convert(primitive, side.is_forward, &mut known)?;
        }
        self.note(self.faults.is_some() && has_spare_route(side), Fault::Routes);
        let was_among_calls = self.is_among_calls;
        self.is_among_calls |= side.moves.len() > 2;
        let mut ever_known = Vec::new();
        for (done, step) in side.moves.iter().enumerate() {
            self.remember(&known, &mut ever_known);
            let made = self.make(side.rule, step, &mut known, &mut slots);
            if made == Err(Stop::Stall) {
                self.watch_the_rest(side.rule, &side.moves[..=done], ever_known);
                return Err(Stop::Stall);
            }
            made?;
        }
        self.is_among_calls = was_among_calls;
        self.build(side.to, &known)
    }

    /// Creates or consumes the term of one party.
    fn make<'r>(
        &mut self,
        rule: &'r Rule,
        step: &Move,
        known: &mut Bindings,
        slots: &mut Vec<Slot<'r>>,
    ) -> Result<(), Stop> {
        let party = &rule.sub_rules[step.sub_rule].party;
        let Context::Opaque(slot) = party.context else { return Err(Stop::Undecided) };
        if step.way == PlanWay::Create {
            let end = self.create(rule, step.sub_rule, known)?;
            let used = party.body.variables();
            known.retain(|(name, _)| !used.contains(name) || step.duplicated.contains(name));
            slots.push((slot, &party.body, end));
            return Ok(());
        }
        let place = slots.iter().position(|held| held.0 == slot).ok_or(Stop::Undecided)?;
        let (_, made_by, end) = slots.remove(place);
        self.watch_nested(&end, None, None, Some([made_by, &party.body]));
        let matches = fits(&party.body, &end) && bind(&party.body, &end, known);
        if matches { Ok(()) } else { Err(Stop::Stall) }
    }

    /// Builds the term of one party, and runs it.
    fn create(&mut self, rule: &Rule, party: usize, known: &Bindings) -> Result<Term, Stop> {
        let body = &rule.sub_rules[party].party.body;
        let start = self.build(body, known)?;
        self.watch_created(body, known, &start);
        self.call(rule, party, start)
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
    plain_matching::bind(pattern, term, |variable, part| match value(known, variable) {
        Some(earlier) => earlier == part,
        None => {
            known.push((variable, part.clone()));
            true
        }
    })
}
