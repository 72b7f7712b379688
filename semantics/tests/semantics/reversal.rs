//! Each rule, applied and then reversed, restores the state.

use std::collections::BTreeSet;

use aleph_semantics::{Action, Checker, Firings, RuleName, Step, Tables, Way};
use aleph_syntax::Program;
use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::by_hand::*;
use crate::worked::ADDITION;

const CONCURRENT: &str = "\
! Ask x; ! P x;
{(At p)| A x; c| P y} = {(At x)| B p z; c| P y}:
    Free| Ask x.
    Free| Ask z.
P Z = P (S Z);
";

/// Wanders through the tables. Every legal step met on the way is undone, and compared.
fn wander(
    tables: &Tables,
    start: &str,
    seed: u64,
    undone: &mut BTreeSet<(RuleName, Way)>,
) -> Firings {
    let mut random = ChaCha8Rng::seed_from_u64(seed);
    let mut checker = Checker::new(tables, &bag(start)).unwrap();
    let prelude = load("").definitions().len() as u32;
    for _ in 0..30 {
        let before = checker.state().canonical();
        let mut useful = Vec::new();
        for (step, _) in tables.legal_steps(checker.state()) {
            let made = match (step.action, step.way) {
                (
                    Action::InstComp { definition, .. } | Action::InstHalt { definition, .. },
                    Way::Forward,
                ) => Some(definition),
                _ => None,
            };
            // The prelude offers dozens of mediators in every bag.
            if made.is_some_and(|definition| definition.0 < prelude) && random.random_ratio(49, 50)
            {
                continue;
            }
            let is_new_mediator = made.is_some();
            let mut copy = checker.clone();
            copy.step(&step).unwrap();
            let matches_something = is_new_mediator && takes_a_term(&copy, &step);
            copy.step(&step.reversed()).unwrap_or_else(|refusal| panic!("{refusal}\nin {before}"));
            assert_eq!(copy.state().canonical(), before, "{step:?}");
            undone.insert((step.action.rule(), step.way));
            if !is_new_mediator || matches_something {
                useful.push(step);
            }
        }
        // A rule first, then one of its steps, so that no rule crowds the others out.
        let rules: Vec<_> =
            useful.iter().map(|s| s.action.rule()).collect::<BTreeSet<_>>().into_iter().collect();
        let rule = rules.choose(&mut random).copied();
        useful.retain(|step| Some(step.action.rule()) == rule);
        checker.step(useful.choose(&mut random).unwrap_or(&forward(Action::Refl))).unwrap();
    }
    checker.step(&forward(Action::Refl)).unwrap();
    checker.firings().clone()
}

fn takes_a_term(checker: &Checker, made: &Step) -> bool {
    let mut tries = (0..4).map(aleph_semantics::Id).flat_map(|term| match made.action {
        Action::InstComp { mediator, .. } => {
            (0..2).map(|party| forward(Action::Inp { mediator, party, term })).collect()
        }
        Action::InstHalt { mediator, .. } => vec![
            forward(Action::Term { term, mediator }),
            backward(Action::Term { term, mediator }),
        ],
        _ => Vec::new(),
    });
    let mut checker = checker.clone();
    tries.any(|step| checker.step(&step).is_ok())
}

#[test]
fn each_rule_is_undone_by_its_reverse() {
    let cases: [(Program, &str); 5] = [
        (load(ADDITION), "+ 1 1 ()"),
        (load("! P x;  Go x = Gone y:  P x = P y.  P Z = P (S Z);"), "Go 0"),
        (load_with_dup(CONCURRENT), "{(At 0)| A 1; Free| P 0; Free| Ask 2}"),
        (
            load_with_dup("! Ask x;  Go x x = Gone y:  Free| Ask x.  Free| Ask y."),
            "{()| Go 1 2; Free| Ask 3}",
        ),
        (
            load("magic \"lattice.walk\" {(Latt here)| Walk to} = {(Latt there)| Walked from};"),
            "{(Latt 1)| Walk 2}",
        ),
    ];
    for as_printed in [false, true] {
        let (mut undone, mut taken) = (BTreeSet::new(), Firings::default());
        for (program, start) in &cases {
            let tables =
                if as_printed { Tables::new(program).as_printed() } else { Tables::new(program) };
            (0..3).for_each(|seed| taken.add(&wander(&tables, start, seed, &mut undone)));
        }
        use RuleName::*;
        for rule in [InstComp, InstHalt, Ohc1, Ohc2, Term, Rev1, Rev2, Inp, Sub1, Sub2, Dup, Prim] {
            for way in [Way::Forward, Way::Backward] {
                assert!(undone.contains(&(rule, way)), "({rule}) {way:?} was never legal");
            }
        }
        for (rule, count) in taken.iter() {
            assert!(count > 0, "({rule}) never fired");
        }
    }
}
