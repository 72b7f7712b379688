//! A rule's mediator as a Petri net, and the bags of bindings that it can come to hold.
//!
//! A place is a variable of the rule, and a token is a value bound to it. Each sub-rule is a
//! transition that fires either way, at any time and any number of times.

use std::collections::{BTreeMap, BTreeSet};

use aleph_syntax::{self as syntax, Context, Var};

use super::{Reason, Route, Substitution, Term, require};

/// The most bags that are listed, and the most ways to draw one pattern's tokens from a bag.
const MAX_BAGS: usize = 2000;
const TOO_MANY: Reason = "its mediator has too many states";

/// A token for each of some places.
pub type Tokens = Substitution;

/// The sides of the head and of each call are numbered 0 and 1, in the order in which they are written.
pub(super) struct Net {
    /// In these patterns, `Var(n)` is the place `n`.
    pub(super) head: [Term; 2],
    pub(super) calls: Vec<Call>,
    /// From the left side to the right: each call, and the side of it that is created.
    pub(super) route: Vec<(usize, usize)>,
}

pub(super) struct Call {
    pub(super) sides: [Term; 2],
    /// The places whose tokens are known to come back unchanged.
    pub(super) kept: Vec<u32>,
}

/// A call is created from one of its sides, with these tokens.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Firing {
    pub(super) call: usize,
    pub(super) side: usize,
    pub(super) tokens: Tokens,
}

/// What is known to come of a firing.
pub(super) enum Reply<'a> {
    Gives(&'a Tokens),
    Stalls,
    Unknown,
}

pub(super) enum Explored {
    /// The first firing that is possible, and whose reply is not known.
    Asks(Firing),
    /// There is none. These include every way to let go of a side of the head, with nothing left over.
    Exits(Vec<(usize, Tokens)>),
}

/// Tokens in their places, with repeats.
type Bag = Vec<(u32, Term)>;

impl Net {
    pub(super) fn new(
        rule: &syntax::Rule,
        route: &Route,
        kept: &BTreeSet<(usize, Var)>,
    ) -> Result<Net, Reason> {
        let (left, right) = rule.sequential().ok_or(CONCURRENT)?;
        require(rule.primitive.is_none(), "it is a primitive")?;
        let mut slots = BTreeMap::<Var, Vec<usize>>::new();
        for (at, sub_rule) in rule.sub_rules.iter().enumerate() {
            let Context::Opaque(slot) = sub_rule.party.context else { return Err(CONCURRENT) };
            slots.entry(slot).or_default().push(at);
        }
        let pairs = slots.into_values().map(|it| <[usize; 2]>::try_from(it).or(Err(CONCURRENT)));
        let pairs = Vec::from_iter(pairs.collect::<Result<BTreeSet<_>, _>>()?);
        let mut names = Vec::new();
        let head = [pattern(left, &mut names)?, pattern(right, &mut names)?];
        let mut calls = Vec::new();
        for pair in &pairs {
            let [first, second] =
                pair.map(|at| pattern(&rule.sub_rules[at].party.body, &mut names));
            let sides = [first?, second?];
            let mut places = sides[0].variables();
            places.retain(|place| sides[1].variables().contains(place));
            places.retain(|&place| kept.contains(&(pair[0], names[place as usize])));
            calls.push(Call { sides, kept: places });
        }
        let leg = |&[created, consumed]: &[usize; 2]| {
            let pair = [created.min(consumed), created.max(consumed)];
            let call = pairs.iter().position(|it| *it == pair);
            call.map(|call| (call, usize::from(created > consumed)))
        };
        let route = route.calls.iter().map(leg).collect::<Option<_>>();
        Ok(Net { head, calls, route: route.ok_or("its route is of another rule")? })
    }

    /// Lists bags, and tokens that are *spare*, until this holds: whatever the mediator can come to
    /// hold is one of those bags, with any number of spare tokens on top.
    pub(super) fn explore<'a>(
        &self,
        start: &Tokens,
        reply: impl Fn(&Firing) -> Reply<'a>,
    ) -> Result<Explored, Reason> {
        let (mut bags, mut spare, mut next) = (vec![bag(start)], BTreeSet::new(), 0);
        while let Some(before) = bags.get(next).cloned() {
            next += 1;
            for (call, side) in (0..self.calls.len()).flat_map(|call| [(call, 0), (call, 1)]) {
                for tokens in draws(&self.calls[call].sides[side], &before, &spare)? {
                    let rest = minus(&before, &bag(&tokens));
                    let firing = Firing { call, side, tokens };
                    let after = match reply(&firing) {
                        Reply::Gives(results) => [rest, bag(results)].concat(),
                        Reply::Stalls => continue,
                        Reply::Unknown => return Ok(Explored::Asks(firing)),
                    };
                    let Some(within) = bags.iter().find(|it| minus(it, &after).is_empty()) else {
                        require(bags.len() < MAX_BAGS, TOO_MANY)?;
                        bags.push(after);
                        continue;
                    };
                    for token in minus(&after, within) {
                        if spare.insert(token) {
                            // The bags that have been visited can now do more.
                            next = 0;
                        }
                    }
                }
            }
        }
        let mut exits = Vec::new();
        for (held, side) in bags.iter().flat_map(|held| [(held, 0), (held, 1)]) {
            let drawn = draws(&self.head[side], held, &spare)?.into_iter();
            exits.extend(drawn.filter(|it| minus(held, &bag(it)).is_empty()).map(|it| (side, it)));
        }
        Ok(Explored::Exits(exits))
    }
}

const CONCURRENT: Reason = "it is concurrent";

fn pattern(body: &syntax::Term, names: &mut Vec<Var>) -> Result<Term, Reason> {
    let pattern = Term::import(body, &mut |var| {
        names.extend((!names.contains(&var)).then_some(var));
        names.iter().take_while(|&&it| it != var).count() as u32
    })?;
    let places = pattern.variables();
    let is_linear = BTreeSet::from_iter(&places).len() == places.len();
    require(is_linear, "a pattern of it repeats a variable").map(|()| pattern)
}

fn bag(tokens: &Tokens) -> Bag {
    tokens.clone().into_iter().collect()
}

/// What is left of one bag, once as much as it has of another is taken out.
fn minus(whole: &Bag, part: &Bag) -> Bag {
    let mut rest = whole.clone();
    for token in part {
        if let Some(at) = rest.iter().position(|it| it == token) {
            rest.remove(at);
        }
    }
    rest
}

/// Every way to find a token for each place of a pattern.
fn draws(pattern: &Term, held: &Bag, spare: &BTreeSet<(u32, Term)>) -> Result<Vec<Tokens>, Reason> {
    let mut ways = vec![Tokens::new()];
    for place in pattern.variables() {
        let there = BTreeSet::from_iter(held.iter().chain(spare).filter(|it| it.0 == place));
        require(ways.len() * there.len() <= MAX_BAGS, TOO_MANY)?;
        let with = |way: &Tokens, token: &(u32, Term)| {
            way.clone().into_iter().chain([token.clone()]).collect()
        };
        ways = ways.iter().flat_map(|way| there.iter().map(|token| with(way, token))).collect();
    }
    Ok(ways)
}
