//! The model's static checks.

use std::cmp::Reverse;
use std::collections::{BTreeSet, BinaryHeap};

use aleph_syntax::{Term, Var};

use super::{Bug, Model, Move, Rule};

pub(super) fn check(model: &Model) -> Result<(), &'static str> {
    let sides: Vec<&Term> = model.rules.iter().flat_map(|rule| &rule.sides).collect();
    let parties = model.rules.iter().flat_map(|rule| &rule.parties).map(|party| &party.0);
    let mut patterns = (sides.iter().copied())
        .chain(parties.filter(|_| !model.has(Bug::RepeatInSubRule)))
        .chain(&model.halting);
    if patterns.any(|pattern| variables(pattern).len() < pattern.variables().len()) {
        return Err("repeated variable");
    }
    let meet = |i: usize, j: usize| {
        !(model.has(Bug::OwnSides) && i / 2 == j / 2) && overlap(model, sides[i], sides[j], 0)
    };
    for (i, j) in
        (0..sides.len()).flat_map(|i| (0..i).map(move |j| (i, j))).filter(|p| meet(p.0, p.1))
    {
        let meets_both = |h| overlap(model, h, sides[i], 0) && overlap(model, h, sides[j], 0);
        if !model.has(Bug::ThreeRules) && (0..j).any(|k| meet(i, k) && meet(j, k))
            || !model.has(Bug::HaltingCorner) && model.halting.iter().any(meets_both)
        {
            return Err("ambiguous");
        }
    }
    Ok(())
}

fn overlap(model: &Model, a: &Term, b: &Term, depth: usize) -> bool {
    if a.as_var().is_some() || b.as_var().is_some() || model.has(Bug::ShallowOverlap) && depth > 3 {
        return true;
    }
    if a.is_nat() && b.is_nat() || model.has(Bug::NumeralOverlap) && (a.is_nat() || b.is_nat()) {
        return a == b;
    }
    match (a.items(), b.items()) {
        (Some(xs), Some(ys)) => {
            xs.len() == ys.len()
                && xs.iter().zip(&*ys).all(|(x, y)| overlap(model, x, y, depth + 1))
        }
        _ => a == b,
    }
}

/// The cheapest route, a whole call at a time.
pub(super) fn route(model: &Model, rule: &Rule) -> Option<Vec<Move>> {
    if rule.primitive.is_some() {
        return Some(Vec::new());
    }
    let [start, end] = rule.sides.each_ref().map(variables);
    let (mut open, mut seen) =
        (BinaryHeap::from([Reverse((0, start, Vec::new()))]), BTreeSet::new());
    while let Some(Reverse((cost, known, route))) = open.pop() {
        if known == end || model.has(Bug::RouteForgets) && known.is_superset(&end) {
            return Some(route);
        }
        if !seen.insert(known.clone()) {
            continue;
        }
        for (party, (body, dots)) in rule.parties.iter().enumerate() {
            let (used, learned) = (variables(body), variables(&rule.parties[party ^ 1].0));
            let rest = &known - &used;
            let is_barred = model.has(Bug::RouteForward) && party % 2 == 1
                || model.has(Bug::RouteOnce) && route.iter().any(|done: &Move| done.party == party);
            if used.is_subset(&known) && learned.is_disjoint(&rest) && !is_barred {
                let call = [(party, true), (party ^ 1, false)].map(|(party, creates)| Move {
                    party,
                    creates,
                    duplicated: Vec::new(),
                });
                let cost = cost + if model.has(Bug::CostIgnored) { 1 } else { *dots };
                open.push(Reverse((cost, &rest | &learned, [&route[..], &call].concat())));
            }
        }
    }
    None
}

fn variables(pattern: &Term) -> BTreeSet<Var> {
    pattern.variables().into_iter().collect()
}
