//! The rules of `docs/isotypes.md`. Each is the function of its name, in the file of its name.
//!
//! [`reach`], [`scope`], [`split`] and [`join`] work on patterns, and decide which rules of the
//! program share an isotype. The others give types, and [`TABLE`] lists them in the order in which
//! they are tried. Each is handed one subject, and says whether it fired.

mod ann;
mod apart;
mod class;
mod data;
mod end;
mod family;
mod garbage;
mod given;
mod halt;
mod join;
mod list;
mod method;
mod need;
mod nest;
mod param;
mod pick;
pub(crate) mod reach;
mod rec;
mod rule;
mod scope;
pub(crate) mod split;
mod sub;
mod tag;

pub(crate) use ann::check_garbage;
pub(crate) use nest::regions_of_nested;

use crate::graph::store::Type;
use crate::state::call::Call;
use crate::state::inference::{Inference, Stop};
use crate::state::solution::Link;

#[rustfmt::skip]
pub(crate) const TABLE: &[Entry] = {
    use {Body::*, Stage::*};
    &[
        entry(Heads,    "halt",    OnShape(halt::halt),      "a halting shape has a type"),
        entry(Heads,    "ann",     OnMember(ann::ann),       "an annotation is merged in first"),
        entry(Heads,    "rule",    OnLink(rule::rule),       "a reached pattern goes on by a rule"),
        entry(Heads,    "end",     OnLink(end::end),         "a reached pattern halts"),
        entry(Solve,    "given",   OnCall(given::given),     "a call uses the one constraint that fits"),
        entry(Solve,    "sub",     OnCall(sub::sub),         "a sub-rule uses the one isotype that fits"),
        entry(Solve,    "nest",    OnCall(nest::nest),       "a nested computation may rest at any of its sides"),
        entry(Solve,    "param",   OnCall(param::param),     "a known parameter is called by name"),
        entry(Solve,    "tag",     OnType(tag::tag),         "tuples merge once their tags do not tell them apart"),
        entry(Guess,    "rec",     OnCall(rec::rec),         "an overloaded call is taken as recursion"),
        entry(Solve,    "data",    OnType(data::data),       "part of a named type is the whole"),
        entry(Solve,    "list",    OnType(list::list),       "part of a list is a list"),
        entry(Solve,    "class",   OnMember(class::class),   "an overload takes the shape of its class"),
        entry(Solve,    "method",  OnCall(method::method),   "an overloaded call takes the shape of its class"),
        entry(Guess,    "garbage", OnType(garbage::garbage), "like garbage of different rules merges"),
        entry(Guess,    "pick",    OnCall(pick::pick),       "a call uses the first constraint that fits"),
        entry(Close,    "need",    OnCall(need::need),       "a call that stays open is a constraint"),
        entry(Close,    "apart",   OnMember(apart::apart),   "an overload refuses the values of the others"),
        entry(Complete, "family",  OnType(family::family),   "a type gains the constructors declared with its own"),
    ]
};

/// A typing rule: a name, and a function that is offered each subject of one kind.
///
/// The function gives `Ok(true)` if the rule fired, which puts its name in the derivation, and
/// `Ok(false)` if its premises do not hold. It is offered the same subject again and again, so it
/// must fire only when that changes something. A call that it fires on is settled.
/// `docs/isotype-experiments.md` has an example.
#[derive(Clone, Copy, Debug)]
pub struct Rule {
    pub(crate) name: &'static str,
    pub(crate) body: Body,
}

type Fired = Result<bool, Stop>;

#[derive(Clone, Copy, Debug)]
#[expect(clippy::enum_variant_names, reason = "the table reads better so")]
pub(crate) enum Body {
    /// On a member, and one of its halting shapes.
    OnShape(fn(&mut Inference, usize, usize) -> Fired),
    OnMember(fn(&mut Inference, usize) -> Fired),
    OnSides(fn(&mut Inference, &[Type]) -> Fired),
    OnLink(fn(&mut Inference, Link) -> Fired),
    OnCall(fn(&mut Inference, &Call) -> Fired),
    OnType(fn(&mut Inference, Type) -> Fired),
}

/// When a rule is tried.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Stage {
    /// Once, before any sub-rule is looked at.
    Heads,
    /// Until none fires. After one has fired wherever it can, the first is tried again.
    Solve,
    /// With those, but the first is tried again after each single firing.
    Guess,
    /// Once, just before the type is generalised.
    Close,
    /// Once the whole program is inferred, on the types in the sides. Callers do not see the result.
    Complete,
}

/// A rule in its place.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Entry {
    pub(crate) stage: Stage,
    pub(crate) rule: Rule,
    pub(crate) about: &'static str,
}

const fn entry(stage: Stage, name: &'static str, body: Body, about: &'static str) -> Entry {
    Entry { stage, rule: Rule { name, body }, about }
}

impl Rule {
    /// A rule about each type, as (data) is.
    pub fn on_type(name: &'static str, rule: fn(&mut Inference, Type) -> Fired) -> Rule {
        Rule { name, body: Body::OnType(rule) }
    }

    /// A rule about each call that is not yet settled, as (sub) and (need) are.
    pub fn on_call(name: &'static str, rule: fn(&mut Inference, &Call) -> Fired) -> Rule {
        Rule { name, body: Body::OnCall(rule) }
    }

    /// A rule about each two patterns that meet, as (rule) and (end) are.
    pub fn on_link(name: &'static str, rule: fn(&mut Inference, Link) -> Fired) -> Rule {
        Rule { name, body: Body::OnLink(rule) }
    }

    /// A rule about each isotype, as (class) is. It is given the type of each side.
    pub fn on_isotype(name: &'static str, rule: fn(&mut Inference, &[Type]) -> Fired) -> Rule {
        Rule { name, body: Body::OnSides(rule) }
    }
}
