//! The two checkers side by side. Wherever they differ, this panics with "the checkers disagree".

use std::rc::Rc;

use aleph_syntax::DefId;

use super::Tally;
use crate::derivation::by_reference::{ByReference, Checked, Objection};
use crate::reference::Brackets::{Round, Square};
use crate::reference::{
    Bag, Binding, Brackets, Context, ContextPattern, Definition, Mediator, Member, Placed, Refused,
    Size, Term, Unmet, import_definition, import_party,
};
use crate::step::bindings::Value;
use crate::step::marked::{Focus, Marked};
use crate::step::{context, state};
use crate::{Checker, Entry, Id, Refusal, State, Step, Tables, Way};

#[derive(Clone)]
pub(super) struct Pair<'t> {
    pub(super) fast: Checker<'t>,
    pub(super) reference: ByReference<'t>,
}

impl<'t> Pair<'t> {
    pub(super) fn new(tables: &'t Tables, start: &[Entry], tally: &mut Tally) -> Option<Pair<'t>> {
        let (fast, reference) = (Checker::new(tables, start), ByReference::starting(tables, start));
        agree(&fast, &reference, &start);
        tally.note_end("start", reference.as_ref().err());
        let pair = Pair { fast: fast.ok()?, reference: reference.ok()? };
        pair.compare_states(&start);
        Some(pair)
    }

    /// Takes the step if it is legal, and tells whether it was.
    pub(super) fn step(&mut self, step: &Step, tally: &mut Tally) -> bool {
        let reference = self.reference.take(step);
        if matches!(&reference, Err(Objection::Refused(Refused(it))) if *it == [Unmet::TooLarge]) {
            return false;
        }
        agree(&self.fast.step(step), &reference, step);
        tally.note_step(step, reference.as_ref().err());
        if reference.is_ok() {
            self.compare_states(step);
        }
        reference.is_ok()
    }

    pub(super) fn end(&self, end: &[Entry], tally: &mut Tally) {
        let (fast, reference) = (self.fast.clone().finish(end), self.reference.ending(end));
        agree(&fast, &reference, &end);
        tally.note_end("end", reference.as_ref().err());
        let same_counts = *self.fast.firings() == self.reference.firings;
        assert!(same_counts, "the checkers disagree on the counts of rules");
    }

    /// As bags, and id by id.
    fn compare_states(&self, after: &dyn std::fmt::Debug) {
        let (state, named) = (self.fast.state(), &self.reference.named);
        let (mut top, mut count) = (Bag::empty(), 0);
        for (id, resident) in state.residents() {
            let member = member(self.fast.tables, state, id);
            let theirs = named.get(&id).map(|it| (it.within, &it.member));
            let same = theirs == Some((resident.within, &member));
            assert!(same, "the checkers disagree on {id} after {after:?}\n{member:?}\n{theirs:?}");
            count += 1;
            if resident.within.is_none() {
                top = top.with(&member);
            }
        }
        let same = count == named.len() && top == *self.reference.so_far.right();
        assert!(same, "the checkers disagree on the state after {after:?}\n{state:?}");
    }
}

fn agree<A, B>(fast: &Result<A, Refusal>, reference: &Checked<B>, on: &dyn std::fmt::Debug) {
    let (fast, reference) = (fast.as_ref().err(), reference.as_ref().err());
    assert!(
        fast.is_some() == reference.is_some(),
        "the checkers disagree on {on:?}\nfast: {fast:?}\nreference: {reference:?}"
    );
}

/// A member of the fast checker's state, as the reference would hold it.
fn member(tables: &Tables, state: &State, id: Id) -> Member {
    let definition = |id: DefId| tables.program.definition(id).unwrap();
    let m = match &state.get(id).unwrap().member {
        state::Member::Term(xt) => {
            return Member::Term(Placed { x: context(&xt.context), t: focus(&xt.focus) });
        }
        state::Member::Halting(id) => match import_definition(definition(*id)) {
            Ok(Definition::Halting(tau)) => return Member::Halting(tau),
            other => panic!("the checkers disagree: {other:?} is no halting pattern"),
        },
        state::Member::Mediator(m) => m,
    };
    let written = definition(m.definition);
    let (Ok(Definition::Rule(rule)), Some(sides)) = (import_definition(written), written.as_rule())
    else {
        panic!("the checkers disagree: {written} is no rule");
    };
    let (side, near, outputs, magic) = match m.facing {
        Way::Forward => (&sides.inputs, rule.inputs, rule.outputs, rule.magic),
        Way::Backward => (&sides.outputs, rule.outputs, rule.inputs, rule.magic.inverse()),
    };
    let party = |at: usize| import_party(&side[at], ContextPattern::Opaque, &mut Size::default());
    let matched: Bag<_> = m.matched.iter().map(|at| party(at).unwrap()).collect();
    let bindings = m.bindings.iter().map(|bound| match &bound.value {
        Value::Term(t) => Binding::Ordinary(bound.variable, term(t)),
        Value::Context(gamma) => Binding::Opaque(bound.variable, context(gamma)),
    });
    Member::Mediator(Rc::new(Mediator {
        unmatched: near.minus(&matched),
        matched,
        bindings: bindings.collect(),
        sub_rules: rule.sub_rules,
        gamma: m.gamma.iter().map(|&id| member(tables, state, id)).collect(),
        outputs,
        magic,
    }))
}

fn context(x: &context::Context) -> Context {
    match x {
        context::Context::Top(label) => Context::Top(term(label)),
        context::Context::Slot(beta) => Context::Slot(*beta),
        context::Context::Hole(hole) => {
            let (l, r) = hole.rest.split_at(hole.position);
            let [l, r] = [l, r].map(|items| items.iter().map(term).collect());
            Context::Hole {
                c: Rc::new(context(&hole.outer)),
                brackets: brackets(hole.marked),
                l,
                r,
            }
        }
    }
}

fn term(t: &Marked) -> Term {
    focus(&Focus::on(t.clone()))
}

fn focus(t: &Focus) -> Term {
    match t {
        Focus::Atom(atom) => Term::Atom(atom.stored().as_atom().expect("it is an atom")),
        Focus::Composite(t) => {
            Term::Composite(brackets(t.marked), t.items.iter().map(term).collect())
        }
    }
}

fn brackets(marked: bool) -> Brackets {
    if marked { Square } else { Round }
}
