//! The paper's theorem, on the steps of expansions and on random walks that stray from them.

use std::collections::BTreeSet;

use rand::seq::{IndexedRandom, SliceRandom};
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rustc_hash::FxHashMap;

use super::{CASES, connect, expand, load};
use crate::micro::block::{Block, Environment, Kind};
use crate::micro::derivation::set_out;
use crate::micro::limits::Meter;
use crate::micro::{Limits, MicroStep, Rule, rules, tactics};
use crate::{Checker, RuleName, Tables, Way};

const WAYS: [Way; 2] = [Way::Forward, Way::Backward];

#[test]
fn every_rule_fires_both_ways_conserves_blocks_and_is_undone() {
    let mut fired = BTreeSet::new();
    each_step(|state, step| {
        let mut next = checked_step(state, step);
        assert!(apply(&mut next, &step.reversed()) && next.equals(state), "{step:?} in {state}");
        fired.insert((step.rule, step.way));
    });
    for &rule in Rule::ALL {
        WAYS.iter().for_each(|&way| assert!(fired.contains(&(rule, way)), "({rule}) {way:?}"));
    }
}

#[test]
fn every_step_has_exactly_one_inverse() {
    let (mut random, mut tried) = (ChaCha8Rng::seed_from_u64(1), BTreeSet::new());
    each_step(|state, step| {
        if tried.insert((step.rule, step.way)) || random.random_ratio(1, 200) {
            assert_one_inverse(state, step);
        }
    });
    assert_eq!(tried.len(), 2 * Rule::ALL.len());
}

/// No tactic reaches most of these states, but a derivation from elsewhere may.
#[test]
fn steps_that_no_tactic_takes_have_one_inverse_and_conserve_blocks() {
    let (mut random, mut started) = (ChaCha8Rng::seed_from_u64(2), BTreeSet::new());
    each_step(|state, step| {
        if !started.insert(step.rule) {
            return;
        }
        let mut state = copy(state);
        for _ in 0..6 {
            let legal = legal_steps(&state);
            for (step, _) in &legal {
                let mut next = checked_step(&state, step);
                assert!(apply(&mut next, &step.reversed()), "{step:?} in {state}");
                assert!(next.equals(&state), "{step:?} in {state}");
            }
            // A rule first, then one of its steps, so that no rule crowds the others out.
            let rules: BTreeSet<_> = legal.iter().map(|(step, _)| step.rule).collect();
            let rule = *Vec::from_iter(rules).choose(&mut random).unwrap();
            let steps: Vec<_> = legal.iter().filter(|(step, _)| step.rule == rule).collect();
            let (step, next) = steps.choose(&mut random).unwrap();
            assert_one_inverse(&state, step);
            state = copy(next);
        }
    });
    assert_eq!(started.len(), Rule::ALL.len());
}

/// From each state of the cases, it tries one legal step of each rule of the tables, each way.
#[test]
fn every_expansion_starts_and_ends_where_its_table_step_does() {
    let (mut random, mut expanded) = (ChaCha8Rng::seed_from_u64(3), BTreeSet::new());
    for [text, start, end] in CASES {
        let (program, mut meter) = (load(text), Meter::new(Limits::default()));
        let tables = Tables::new(&program);
        let coarse = connect(&tables, start, end);
        let mut checker = Checker::new(&tables, &coarse.start).unwrap();
        for onward in &coarse.steps {
            let (mut legal, mut kinds) = (tables.legal_steps(checker.state()), BTreeSet::new());
            legal.shuffle(&mut random);
            legal.retain(|(step, _)| kinds.insert((step.action.rule(), step.way)));
            for (step, after) in legal {
                let ends = [checker.state(), &after];
                let micro = tactics::expand(&program, ends, &step, 0, &mut meter).unwrap();
                let mut machine = set_out(&mut checker.clone(), &step, &mut meter).unwrap();
                assert!(machine.arrive().is_err(), "{step:?} changes no block");
                micro.iter().for_each(|step| machine.step(step, &mut meter).unwrap());
                machine.arrive().unwrap();
            }
            expanded.append(&mut kinds);
            checker.step(onward).unwrap();
        }
    }
    use RuleName::*;
    for rule in [InstComp, InstHalt, Ohc1, Ohc2, Term, Rev1, Rev2, Inp, Sub1, Sub2, Dup, Prim] {
        WAYS.iter().for_each(|&way| assert!(expanded.contains(&(rule, way)), "({rule}) {way:?}"));
    }
}

/// Visits each microscopic step of each case, there and back, with the state before it.
fn each_step(mut visit: impl FnMut(&Block, &MicroStep)) {
    for [text, start, end] in CASES {
        let (program, mut meter) = (load(text), Meter::new(Limits::default()));
        let tables = Tables::new(&program);
        let mut coarse = connect(&tables, start, end);
        let back: Vec<_> = coarse.steps.iter().rev().map(crate::Step::reversed).collect();
        coarse.steps.extend(back);
        let fine = expand(&tables, &coarse, Limits::default()).unwrap();
        let mut checker = Checker::new(&tables, &fine.start).unwrap();
        for expansion in &fine.expansions {
            let mut machine = set_out(&mut checker, &expansion.table, &mut meter).unwrap();
            for step in &expansion.micro {
                visit(&machine.root, step);
                machine.step(step, &mut meter).unwrap();
            }
            machine.arrive().unwrap();
        }
    }
}

/// Of all the steps that are legal afterwards, only the reverse leads back.
fn assert_one_inverse(state: &Block, step: &MicroStep) {
    let next = checked_step(state, step);
    // Swapping equal neighbours does nothing, and nor does any other such swap.
    if step.rule == Rule::BagShuff && next.equals(state) {
        return;
    }
    let inverses = legal_steps(&next).into_iter().filter(|(_, reached)| reached.equals(state));
    let mut expected = step.reversed();
    if step.rule == Rule::BagShuff {
        expected.way = Way::Forward;
    }
    assert_eq!(Vec::from_iter(inverses.map(|(step, _)| step)), [expected], "in {state}");
}

/// Takes a step on a copy, and checks that it conserves each stuff and trades only a few blocks.
fn checked_step(state: &Block, step: &MicroStep) -> Block {
    let (mut next, mut environment) = (copy(state), Environment::default());
    rules::apply(&mut next, &mut environment, step).unwrap();
    assert!(environment.lent.values().map(|count| count.abs()).sum::<i64>() <= 8, "{step:?}");
    count(state, 1, &mut environment.lent);
    count(&next, -1, &mut environment.lent);
    assert!(environment.lent.values().all(|&count| count == 0), "{step:?} in {state}");
    next
}

fn count(block: &Block, sign: i64, counts: &mut FxHashMap<Kind, i64>) {
    if let Some(stuff) = block.kind.stuff() {
        *counts.entry(stuff).or_default() += sign;
    }
    block.parts.iter().for_each(|part| count(part, sign, counts));
}

/// Tries every rule, each way, at every block and position. (bag-shuff) is one step either way.
fn legal_steps(state: &Block) -> Vec<(MicroStep, Block)> {
    let (mut legal, mut scratch, mut sites) = (Vec::new(), copy(state), vec![vec![0], vec![1]]);
    while let Some(at) = sites.pop() {
        let parts = &state.at(&at).unwrap().parts;
        sites.extend((0..parts.len() as u32).map(|part| [&at[..], &[part]].concat()));
        // The rules on the focus count the items of a body, or of a hole's body.
        let inner = [&[1][..], &[0, 1]].map(|path| state.at(&[&at[..], path].concat()));
        let width = inner.iter().flatten().fold(parts.len(), |most, it| most.max(it.parts.len()));
        let mut step = MicroStep { rule: Rule::Prim, way: Way::Forward, at, position: None };
        for &rule in Rule::ALL {
            for &way in if rule == Rule::BagShuff { &WAYS[..1] } else { &WAYS[..] } {
                for position in 0..if rule.takes_position() { width as u32 } else { 1 } {
                    (step.rule, step.way) = (rule, way);
                    step.position = rule.takes_position().then_some(position);
                    if apply(&mut scratch, &step) {
                        legal.push((step.clone(), std::mem::replace(&mut scratch, copy(state))));
                    }
                }
            }
        }
    }
    assert!(scratch.equals(state), "a refused step changed {state}");
    legal
}

fn apply(state: &mut Block, step: &MicroStep) -> bool {
    rules::apply(state, &mut Environment::default(), step).is_some()
}

fn copy(block: &Block) -> Block {
    Block { kind: block.kind, flag: block.flag, parts: block.parts.iter().map(copy).collect() }
}
