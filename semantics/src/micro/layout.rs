//! A state of the tables, laid out block by block.
//!
//! Bags become strings: members by id, parties as written, and bindings by name and then by age.

use aleph_syntax::{self as syntax, DefId, Definition, Primitive, Program, Term, View};

use super::Limit;
use super::block::{Block, Kind, Magic};
use super::limits::Meter;
use super::rules::GAMMA;
use crate::step::bindings::{Binding, Value};
use crate::step::context::Context;
use crate::step::marked::{Focus, Marked};
use crate::step::state::{Mediator, Member};
use crate::{Id, State};

/// Something yet to be laid out.
pub(super) enum Plan {
    Block(Kind, Vec<Plan>),
    Term(Marked),
    Pattern(Term),
    Context(Context),
    Member(Id),
}

/// The tree that a plan stands for, and its size.
pub(super) fn lay_out(
    program: &Program,
    state: &State,
    plan: Plan,
    meter: &mut Meter,
) -> Result<(Block, u64), Limit> {
    let (mut open, mut next, mut size) = (Vec::new(), plan, 0);
    loop {
        size += 1;
        meter.hold(size)?;
        meter.spend(1)?;
        let (kind, parts) = outermost(program, state, next);
        let (mut block, mut parts) =
            (Block::new(kind, Vec::with_capacity(parts.len())), parts.into_iter());
        next = loop {
            if let Some(part) = parts.next() {
                open.push((block, parts));
                break part;
            }
            let Some((mut outer, rest)) = open.pop() else { return Ok((block, size)) };
            outer.parts.push(block);
            (block, parts) = (outer, rest);
        };
    }
}

/// The top-level bag, or a mediator's Γ.
pub(super) fn solution(state: &State, within: Option<Id>) -> Plan {
    Plan::Block(Kind::Solution, members(state, within).into_iter().map(Plan::Member).collect())
}

/// `(I = O: R)` or `(! τ)`.
pub(super) fn definition(program: &Program, id: DefId) -> Plan {
    match &program.definitions()[id.0 as usize] {
        Definition::Halting(tau) => {
            Plan::Block(Kind::Halt, vec![Plan::Pattern(tau.pattern.clone())])
        }
        Definition::Rule(rule) => Plan::Block(
            Kind::Rule(magic(rule)),
            vec![side(rule.inputs.iter()), side(rule.outputs.iter()), sub_rules(rule)],
        ),
    }
}

/// `B`
pub(super) fn bindings(m: &Mediator) -> Plan {
    let mut bag: Vec<&Binding> = m.bindings.iter().collect();
    bag.sort_by_key(|bound| bound.key());
    let binding = |bound: &Binding| {
        let (variable, value) = match &bound.value {
            Value::Term(t) => (Kind::Var(bound.variable), Plan::Term(t.clone())),
            Value::Context(gamma) => (Kind::Opaque(bound.variable), Plan::Context(gamma.clone())),
        };
        Plan::Block(Kind::Binding, vec![single(variable), value])
    };
    Plan::Block(Kind::Bag, bag.into_iter().map(binding).collect())
}

pub(super) fn magic(rule: &syntax::Rule) -> Magic {
    match rule.primitive {
        None => Magic::None,
        Some(Primitive::Dup) => Magic::Dup,
        Some(Primitive::Eq) => Magic::Eq,
        Some(_) => Magic::Foreign,
    }
}

pub(super) fn single(kind: Kind) -> Plan {
    Plan::Block(kind, Vec::new())
}

/// The path to the top-level bag, or to a mediator's Γ.
pub(super) fn path_to_bag(state: &State, mut within: Option<Id>) -> Vec<u32> {
    let mut inside_out = Vec::new();
    while let Some(owner) = within {
        inside_out.extend([GAMMA as u32, rank(state, owner)]);
        within = bag_of(state, owner);
    }
    inside_out.into_iter().chain([0]).rev().collect()
}

/// The mediator whose Γ holds a member.
pub(super) fn bag_of(state: &State, member: Id) -> Option<Id> {
    state.get(member).ok()?.within
}

/// A member's position in its bag.
pub(super) fn rank(state: &State, member: Id) -> u32 {
    state.bag(bag_of(state, member)).into_iter().filter(|&other| other < member).count() as u32
}

fn members(state: &State, within: Option<Id>) -> Vec<Id> {
    let mut members = state.bag(within);
    members.sort();
    members
}

fn outermost(program: &Program, state: &State, plan: Plan) -> (Kind, Vec<Plan>) {
    let inner = match plan {
        Plan::Block(kind, parts) => return (kind, parts),
        Plan::Pattern(pattern) => match pattern.view() {
            View::Atom(atom) => single(Kind::Atom(atom)),
            View::Var(variable) => single(Kind::Var(variable)),
            View::Composite(items) => {
                Plan::Block(Kind::Round, items.iter().cloned().map(Plan::Pattern).collect())
            }
        },
        Plan::Term(t) => focus(&Focus::on(t)),
        Plan::Context(Context::Top(label)) => Plan::Term(label),
        Plan::Context(Context::Slot(beta)) => single(Kind::Slot(beta)),
        Plan::Context(Context::Hole(hole)) => {
            let mut items = terms(&hole.rest);
            items.insert(hole.position, single(Kind::Hole));
            let body = Plan::Block(brackets(hole.marked), items);
            Plan::Block(Kind::Colon, vec![Plan::Context(hole.outer.clone()), body])
        }
        Plan::Member(id) => member(program, state, id).expect("the tables accepted this member"),
    };
    outermost(program, state, inner)
}

fn member(program: &Program, state: &State, id: Id) -> Option<Plan> {
    Some(match &state.get(id).ok()?.member {
        Member::Term(xt) => {
            Plan::Block(Kind::Colon, vec![Plan::Context(xt.context.clone()), focus(&xt.focus)])
        }
        Member::Halting(tau) => {
            let tau = program.definition(*tau)?.as_halting()?.pattern.clone();
            Plan::Block(Kind::Halting, vec![Plan::Pattern(tau)])
        }
        Member::Mediator(m) => {
            let rule = program.rule(m.definition)?;
            let ends = [&rule.inputs, &rule.outputs];
            let (near, far) = (ends[m.facing as usize], ends[m.facing.reversed() as usize]);
            let [unmatched, matched] =
                [false, true].map(|matched| side(m.matched.pick(near, matched)));
            let (gamma, far) = (solution(state, Some(id)), side(far.iter()));
            let parts = vec![unmatched, matched, bindings(m), sub_rules(rule), gamma, far];
            Plan::Block(Kind::Mediator(magic(rule), m.facing), parts)
        }
    })
}

fn focus(t: &Focus) -> Plan {
    match t {
        Focus::Atom(atom) => Plan::Pattern(atom.stored().clone()),
        Focus::Composite(t) => Plan::Block(brackets(t.marked), terms(&t.items)),
    }
}

fn terms(items: &[Marked]) -> Vec<Plan> {
    items.iter().cloned().map(Plan::Term).collect()
}

fn brackets(marked: bool) -> Kind {
    if marked { Kind::Square } else { Kind::Round }
}

fn side<'p>(parties: impl Iterator<Item = &'p syntax::Party>) -> Plan {
    Plan::Block(Kind::Bag, parties.map(|pi| party(pi, Kind::Opaque)).collect())
}

fn sub_rules(rule: &syntax::Rule) -> Plan {
    Plan::Block(Kind::Bag, rule.sub_rules.iter().map(|sub| party(&sub.party, Kind::Slot)).collect())
}

fn party(party: &syntax::Party, opaque: fn(syntax::Var) -> Kind) -> Plan {
    let context = match &party.context {
        syntax::Context::Opaque(variable) => single(opaque(*variable)),
        syntax::Context::Pattern(label) => Plan::Pattern(label.clone()),
    };
    Plan::Block(Kind::Colon, vec![context, Plan::Pattern(party.body.clone())])
}
