//! Chooses how the logic reads each rule: its direction, and the evaluator's route through it.

use std::collections::BTreeMap;

use aleph_checker::plain_matching::compatible;
use aleph_checker::{Checked, PlanWay};
use aleph_semantics::proof::Route;
use aleph_syntax::{Atom, DefId, Term};

/// A route for each sequential rule whose plan runs one sub-rule at a time.
///
/// Where two rules share a body, one must lead to it and the other on from it. So a rule is flipped
/// if its right side is where a relation starts, or if a rule that it joins demands that.
pub fn routes(checked: &Checked) -> BTreeMap<DefId, Route> {
    let running = checked.program().running();
    let rules: Vec<(DefId, [&Term; 2])> =
        running.filter_map(|(id, it)| Some((id, it.as_rule()?.sequential()?.into()))).collect();
    let mut named = BTreeMap::<Option<Atom>, Vec<(usize, usize)>>::new();
    for (rule, (_, sides)) in rules.iter().enumerate() {
        (0..2).for_each(|side| named.entry(sides[side].name()).or_default().push((rule, side)));
    }
    let starts_with_unit = |body: &Term| body.stored_items().is_some_and(|it| it[0] == Term::UNIT);
    let demanded = |rule: usize| rules[rule].1.iter().position(|it| starts_with_unit(it));
    let mut order = Vec::from_iter(0..rules.len());
    order.sort_by_key(|&rule| demanded(rule).is_none());
    let mut flipped = vec![None; rules.len()];
    for first in order {
        let mut pending = vec![(first, demanded(first) == Some(0))];
        while let Some((rule, is_flipped)) = pending.pop() {
            if flipped[rule].is_some() {
                continue;
            }
            flipped[rule] = Some(is_flipped);
            for (side, body) in rules[rule].1.iter().enumerate() {
                let joined =
                    named[&body.name()].iter().filter(|it| compatible(rules[it.0].1[it.1], body));
                pending.extend(
                    joined.map(|&(other, its_side)| (other, is_flipped != (side == its_side))),
                );
            }
        }
    }
    let route = |(&(id, _), is_flipped): (&(DefId, _), Option<bool>)| {
        Some((id, Route { is_flipped: is_flipped?, calls: calls(checked, id)? }))
    };
    rules.iter().zip(flipped).filter_map(route).collect()
}

fn calls(checked: &Checked, id: DefId) -> Option<Vec<[usize; 2]>> {
    let moves = checked.plan(id).map_or(&[][..], |plan| plan.moves());
    let call = |pair: &[_]| match pair {
        [
            aleph_checker::Move { way: PlanWay::Create, sub_rule: created, .. },
            aleph_checker::Move { way: PlanWay::Consume, sub_rule: consumed, .. },
        ] => Some([*created, *consumed]),
        _ => None,
    };
    moves.chunks(2).map(call).collect()
}
