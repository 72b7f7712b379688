//! The serialiser against the paper's examples, and against a search of every knowledge state.

use std::collections::{BTreeMap, BTreeSet};

use aleph_checker::{Plan, PlanWay, StaticChecker, TransitionGraph, check};
use aleph_syntax::{Party, Rule, Var};
use proptest::prelude::*;

use crate::support::{load, load_with_dup, route, seeded};

const VARIABLES: u8 = 6;

/// Sets of variables as bits: the two sides of the head, then each sub-rule's sides and dots.
#[derive(Clone, Debug)]
struct Shape {
    head: (u8, u8),
    sub_rules: Vec<(u8, u8, u32)>,
}

impl Shape {
    fn text(&self) -> String {
        let names = |set: u8| -> String {
            (0..VARIABLES).filter(|bit| set >> bit & 1 == 1).map(|bit| format!(" v{bit}")).collect()
        };
        let mut text = format!("In{} = Out{}:\n", names(self.head.0), names(self.head.1));
        for &(left, right, dots) in &self.sub_rules {
            text +=
                &format!("  L{} = R{}{}\n", names(left), names(right), ".".repeat(dots as usize));
        }
        text
    }

    fn cheapest(&self, dup: bool) -> Option<u32> {
        let (mut queue, mut seen) = (BTreeSet::from([(0, self.head.0)]), BTreeSet::new());
        while let Some((cost, state)) = queue.pop_first() {
            if state == self.head.1 {
                return Some(cost);
            }
            if !seen.insert(state) {
                continue;
            }
            let both_ways = self.sub_rules.iter().flat_map(|&(a, b, c)| [(a, b, c), (b, a, c)]);
            for (from, to, dots) in both_ways.filter(|&(from, ..)| from & !state == 0) {
                for kept in (0..=from).filter(|kept| kept & !from == 0 && (dup || *kept == 0)) {
                    let rest = state & !from | kept;
                    if dup || rest & to == 0 {
                        queue.insert((cost + dots, rest | to));
                    }
                }
            }
        }
        None
    }
}

/// Most heads end where a random walk does, so that most have a route.
fn shapes() -> impl Strategy<Value = Shape> {
    let set = || (0..1u8 << VARIABLES, 0..1u8 << VARIABLES).prop_map(|(a, b)| a & b);
    let sub_rules = prop::collection::vec((set(), set(), 1..4u32), 1..7);
    let walk = prop::collection::vec((0..12usize, set()), 0..12);
    (sub_rules, set(), walk, any::<bool>()).prop_map(|(sub_rules, extra, walk, keeps)| {
        let start = extra | sub_rules[0].0;
        let end = walk.iter().fold(start, |state, &(choice, kept)| {
            let (left, right, _) = sub_rules[choice / 2 % sub_rules.len()];
            let (from, to) = if choice % 2 == 0 { (left, right) } else { (right, left) };
            let kept = if keeps { kept & from } else { 0 };
            if from & !state == 0 { state & !from | kept | to } else { state }
        });
        Shape { head: (start, if walk.is_empty() { extra } else { end }), sub_rules }
    })
}

/// Follows a plan, asserting that each move is legal, and returns the dots of its calls.
fn follow(rule: &Rule, plan: &Plan, from: &[Party], to: &[Party]) -> u32 {
    let variables = |side: &[Party]| side.iter().flat_map(Party::variables).collect();
    let (mut known, mut slots, mut dots): (BTreeSet<Var>, _, _) =
        (variables(from), BTreeMap::new(), 0);
    for step in plan.moves() {
        let sub = &rule.sub_rules[step.sub_rule];
        for var in sub.party.variables() {
            let duplicated = step.duplicated.contains(&var);
            match step.way {
                PlanWay::Create if duplicated => assert!(known.contains(&var)),
                PlanWay::Create => assert!(known.remove(&var)),
                PlanWay::Consume => assert_eq!(known.insert(var), !duplicated),
            }
        }
        if step.way == PlanWay::Create {
            assert_eq!(slots.insert(sub.statement, step.sub_rule), None);
            dots += sub.cost;
        } else {
            assert_ne!(slots.remove(&sub.statement).unwrap(), step.sub_rule);
        }
    }
    assert!(slots.is_empty());
    assert_eq!(known, variables(to));
    dots
}

proptest! {
    #![proptest_config(seeded(600))]

    #[test]
    fn plans_are_legal_both_ways_and_cheapest(shape in shapes(), dup: bool) {
        let program = if dup { load_with_dup(&shape.text()) } else { load(&shape.text()) };
        match StaticChecker::new().warnings(false).check(program) {
            Ok(checked) => {
                let (_, rule, plan) = checked.plans().last().unwrap();
                let cost = follow(rule, plan, &rule.inputs, &rule.outputs);
                follow(rule, &plan.reversed(), &rule.outputs, &rule.inputs);
                let overlaps_calls = plan.steps(rule).iter().any(|step| step.consumes.is_none());
                prop_assert_eq!(shape.cheapest(dup), (!overlaps_calls).then_some(cost));
                let duplicates = plan.moves().iter().any(|step| !step.duplicated.is_empty());
                prop_assert!(!duplicates || dup && shape.cheapest(false) != Some(cost));
            }
            Err(refusal) => {
                prop_assert_eq!(shape.cheapest(dup), None);
                prop_assert!(!refusal.undecided);
                let suggests_dup = refusal.to_string().contains("--implicit-dup");
                prop_assert_eq!(suggests_dup, shape.cheapest(true).is_some());
            }
        }
    }
}

#[test]
fn dots_choose_between_routes() {
    assert_eq!(route(&check(load("x `F` y: x `A` y... x `B` z. y `C` z.")).unwrap()), "2→ 3←");
    assert_eq!(route(&check(load("x `F` y: x `A` y. x `B` z. y `C` z.")).unwrap()), "1→");
}

#[test]
fn the_costly_polish_conversion_needs_duplication() {
    let text = "(Tree x ts) `Polish` [(, x n) . p]:
        `Length ts` n.
        ts `ConcatMap Polish` p ls..
        p `PolishReads n` ts ls.";
    assert!(check(load(text)).unwrap_err().to_string().contains("--implicit-dup"));
    assert_eq!(route(&check(load_with_dup(text)).unwrap()), "1→ 2→ 3←");
}

#[test]
fn calls_overlap_where_nothing_else_works() {
    let checked = check(load("x y `F` x y z w: x `A` y z. y `B` x w.")).unwrap();
    assert_eq!(route(&checked), "+1L +2L -1R -2R");
}

#[test]
fn parties_written_out_are_planned() {
    assert_eq!(route(&check(load("x `F` y: d| A y. d| B z. d| C x.")).unwrap()), "3→1");
    assert_eq!(route(&check(load("x `F` y: Out| A x. In| B y.")).unwrap()), "+1 -2");
}

#[test]
fn the_fraction_graph_has_the_papers_size() {
    let text = include_str!("../../../cli/tests/cases/programs/fraction-graph.al");
    let checked = check(load_with_dup(text)).unwrap();
    let (id, rule, plan) = checked.plans().last().unwrap();
    let graph = TransitionGraph::of(&checked, id, 117).unwrap();
    assert_eq!(graph.to_string(), "117 nodes, 408 edges");
    assert_eq!([graph.route.first(), graph.route.last()], [Some(&graph.start), Some(&graph.end)]);
    assert_eq!(graph.edges.iter().filter(|edge| edge.on_route).count(), plan.steps(rule).len());
    assert!(!TransitionGraph::of(&checked, id, 116).unwrap().complete);
}
