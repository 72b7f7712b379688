//! Unfolds definitions into a formula, breadth first, as far as a budget goes.
//!
//! One script has two readings. With [`OPEN`] true, whatever was not unfolded may do anything that
//! a partial bijection can, so every real computation is a model, and `unsat` is a proof. With it
//! false, only what was unfolded may happen, so a model is a real computation, and `unsat` says
//! no more than that the budget found none.

use std::collections::VecDeque;
use std::rc::Rc;

use aleph_syntax::{Atom, DefId, Primitive, Term, Var};
use rustc_hash::FxHashMap;

use super::equations::{Calls, Firing};
use super::script::{Renaming, Script, all, any, bind};
use super::theory::{Site, Theory};
use crate::plain_matching::compatible;
use crate::{Corner, Place};

pub(super) const OPEN: &str = "open";

pub(super) struct Unfolding<'a> {
    pub(super) theory: &'a Theory<'a>,
    pub(super) script: Script,
    pending: VecDeque<Run>,
    unfolded: usize,
    calls: FxHashMap<DefId, Rc<Calls>>,
}

/// If `flag` holds, a run leads from `from` to the halting term `to`, perhaps in no steps.
struct Run {
    flag: String,
    from: Term,
    to: Term,
    /// The side by which the last step left its rule. With none, `from` is halting.
    came_by: Option<Corner>,
}

/// One use of a rule: constants for its variables, and what must hold of them.
#[derive(Default)]
pub(super) struct Use {
    pub(super) renaming: Renaming,
    pub(super) facts: Vec<String>,
    /// The ends of each sub-rule that it runs.
    pub(super) calls: Vec<[Site; 2]>,
}

impl<'a> Unfolding<'a> {
    pub(super) fn new(theory: &'a Theory<'a>, mut script: Script) -> Unfolding<'a> {
        script.command(&format!("(declare-const {OPEN} Bool)"));
        // The other end of a halting term's computation.
        script.command("(declare-fun other (Term) Term)");
        let (pending, unfolded, calls) = Default::default();
        Unfolding { theory, script, pending, unfolded, calls }
    }

    /// Unfolds until `budget` terms have been, in all.
    pub(super) fn unfold(&mut self, budget: usize) {
        while self.unfolded < budget
            && let Some(run) = self.pending.pop_front()
        {
            self.unfolded += 1;
            let ways = self.ways(&run);
            self.script.assert(&format!("(=> {} {ways})", run.flag));
        }
    }

    /// Whether nothing is left to unfold.
    pub(super) fn is_whole(&self) -> bool {
        self.pending.is_empty()
    }

    /// The reading in which only what has been unfolded may happen.
    pub(super) fn closed(&self) -> String {
        let flags = self.pending.iter().map(|run| run.flag.as_str()).chain([OPEN]);
        all(flags.map(|flag| format!("(not {flag})")))
    }

    /// The formula that a run leads from one halting term to another, or that they are one.
    pub(super) fn connected(&mut self, from: &Term, to: &Term) -> String {
        self.run(from.clone(), to.clone(), None)
    }

    fn run(&mut self, from: Term, to: Term, came_by: Option<Corner>) -> String {
        let flag = self.script.flag();
        self.pending.push_back(Run { flag: flag.clone(), from, to, came_by });
        flag
    }

    fn ways(&mut self, run: &Run) -> String {
        let (theory, mut ways) = (self.theory, Vec::new());
        if compatible(&run.from, &run.to) {
            let halts = theory.halts(&run.from, &mut self.script);
            ways.push(all([self.script.equal(&run.from, &run.to), halts]));
        }
        let sides = match run.came_by {
            None => theory.first_sides(&run.from),
            Some(exit) => {
                theory.movers.fitting(&run.from).map(|it| it.1).filter(|&it| it != exit).collect()
            }
        };
        ways.extend(sides.into_iter().map(|side| self.step(run, side)));
        any(ways)
    }

    fn step(&mut self, run: &Run, side: Corner) -> String {
        let theory = self.theory;
        let sequential = theory.rule(side.definition).sequential().is_some();
        let Some(exit) = theory.successor(side).filter(|_| sequential) else { return OPEN.into() };
        let last = theory.always_halts(theory.pattern(Site::Head(exit)));
        if last && !compatible(theory.pattern(Site::Head(exit)), &run.to) {
            return "false".into();
        }
        let mut used = Use::default();
        bind(theory.pattern(Site::Head(side)), &run.from, &mut used.renaming);
        let before = self.instance(Site::Head(side), &mut used);
        used.facts.push(self.script.equal(&run.from, &before));
        self.complete(side, &mut used);
        let after = self.instance(Site::Head(exit), &mut used);
        used.facts.push(match last {
            true => self.script.equal(&after, &run.to),
            false => self.run(after, run.to.clone(), Some(exit)),
        });
        all(used.facts)
    }

    /// Adds what it takes for a rule to get from the side of this party to the other.
    pub(super) fn complete(&mut self, side: Corner, used: &mut Use) {
        let (id, calls) = (side.definition, self.calls(side.definition));
        if let Some(primitive) = &self.theory.rule(id).primitive {
            let fact = self.primitive(primitive, used);
            used.facts.push(fact);
        }
        if !calls.paired {
            return used.facts.push(OPEN.into());
        }
        let runs = |at: usize| calls.calls[at].needed || !calls.needed_suffice;
        for firing in calls.order(head_of(side), &runs).0 {
            let mut call = Use { renaming: std::mem::take(&mut used.renaming), ..Use::default() };
            self.call(id, firing, &mut call);
            used.renaming = call.renaming;
            used.calls.extend(call.calls);
            let excused = (!calls.calls[firing.0].needed).then(|| OPEN.to_owned());
            used.facts.push(any(excused.into_iter().chain([all(call.facts)])));
        }
    }

    /// Adds that one sub-rule holds.
    pub(super) fn call(&mut self, id: DefId, (call, created): Firing, used: &mut Use) {
        let ends = self.calls(id).calls[call].ends;
        let sites = [created, 1 - created].map(|end| Site::SubRule(id, ends[end]));
        let [from, to] = sites.map(|site| self.instance(site, used));
        let [s, t] = [&from, &to].map(|end| self.script.term(end));
        let bijection = format!("(and (= (other {s}) {t}) (= (other {t}) {s}))");
        used.facts.push(format!("(or (not {OPEN}) (= {s} {t}) {bijection})"));
        used.facts.extend([&from, &to].map(|end| self.theory.halts(end, &mut self.script)));
        used.facts.push(self.connected(&from, &to));
        used.calls.push(sites);
    }

    /// The blurred pattern at a site, with constants for its variables. Adds that its nested
    /// composites are halting, and that each hole holds an end of the computation written there.
    pub(super) fn instance(&mut self, site: Site, used: &mut Use) -> Term {
        let theory = self.theory;
        for hole in theory.holes(site) {
            let [written, held] = [&hole.pattern, &hole.var.into()]
                .map(|pattern| self.script.rename(pattern, &mut used.renaming));
            if hole.unopened {
                used.facts.push(any([OPEN.into(), self.script.equal(&written, &held)]));
            } else {
                self.nested_halt(&hole.pattern, used);
                used.facts.push(theory.halts(&written, &mut self.script));
                used.facts.push(self.connected(&written, &held));
            }
        }
        self.nested_halt(theory.pattern(site), used);
        self.script.rename(theory.pattern(site), &mut used.renaming)
    }

    fn nested_halt(&mut self, pattern: &Term, used: &mut Use) {
        for nested in pattern.parts().skip(1).filter(|it| it.stored_items().is_some()) {
            if !self.theory.always_halts(nested) {
                let nested = self.script.rename(nested, &mut used.renaming);
                used.facts.push(self.theory.halts(&nested, &mut self.script));
            }
        }
    }

    fn primitive(&mut self, primitive: &Primitive, used: &mut Use) -> String {
        let script = &mut self.script;
        let Some((kept, yielded)) = primitive.signature() else { return OPEN.into() };
        let mut value = |var: Var| script.rename(&var.into(), &mut used.renaming);
        let (yielded, kept) = (value(yielded), kept.into_iter().map(value).collect::<Vec<_>>());
        match (primitive, &kept[..]) {
            (Primitive::Dup, [original]) => script.equal(original, &yielded),
            (Primitive::Eq, [x, y]) => {
                let [yes, no] =
                    [Atom::TRUE, Atom::FALSE].map(|it| script.equal(&yielded, &it.into()));
                format!("(ite {} {yes} {no})", script.equal(x, y))
            }
            _ => OPEN.into(),
        }
    }

    pub(super) fn calls(&mut self, id: DefId) -> Rc<Calls> {
        self.calls.entry(id).or_insert_with(|| Rc::new(Calls::of(self.theory.rule(id)))).clone()
    }
}

/// 0 for a party on the left, and 1 for one on the right.
pub(super) fn head_of(side: Corner) -> usize {
    usize::from(matches!(side.place, Place::Output(_)))
}
