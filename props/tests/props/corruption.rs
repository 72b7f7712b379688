//! A valid derivation is corrupted, and must be refused unless it is still a derivation.

use std::sync::LazyLock;

use aleph_eval::{Evaluator, Options};
use aleph_props::refine::Refiner;
use aleph_semantics::{Action, Checker, Derivation, Step, Tables, Way};
use aleph_syntax::{Atom, DefId, Query, Term};
use proptest::prelude::*;
use proptest::sample::Index;
use proptest::test_runner::RngSeed;

use crate::refine::{evaluator, load};

const PROGRAM: &str = "\
Z b + Z b;
(S a) b + (S a) (S c): a b + a c.
! Sq n (); ! () m Sq;
Sq n () = Sq n Z Sq;
Sq Z m Sq = () m Sq;
Sq (S n) m Sq = Sq n (S q) Sq: n m + n p. n p + n q.
! Nest n (); ! () m Nest;
Nest n () = Nest (Sq n ()) Nest;
Nest (() m Sq) Nest = () m Nest;
[] `Map f` [];
[x . xs] `Map f` [y . ys]: x `f` y. xs `Map f` ys.
n `Twice` k m: `Dup n` o. o n + k m.
";

/// Each keeps the numbers of the definitions, and changes one that [`valid`] always uses.
const CHANGES: [(&str, &str); 6] = [
    ("(S a) (S c):", "(S a) c:"),
    ("n m + n p.", "m n + n p."),
    ("Sq n Z Sq;", "Sq n (S Z) Sq;"),
    ("Sq Z m Sq =", "Sq (S Z) m Sq ="),
    ("! () m Sq;", "! () Z Sq;"),
    ("! Sq n ();", "! Sq n n2 ();"),
];

static EVALUATOR: LazyLock<Evaluator> = LazyLock::new(|| evaluator(PROGRAM));

fn valid() -> impl Strategy<Value = Derivation> {
    (0..5usize, 2..4u64).prop_map(|(shape, n)| {
        let query = [
            format!("> {n} `Sq` m"),
            format!("< n `Sq` {}", n * n),
            format!("> {n} `Nest` m"),
            format!("> [{n} 1] `Map Nest` ms"),
            format!("> 0 [(Sq {n} ()) (Twice 1 ())] + a b"),
        ];
        Refiner::new(&EVALUATOR, Options::default())
            .derivation(&Query::parse(&query[shape]).unwrap())
            .unwrap()
    })
}

fn accepts(derivation: &Derivation) -> bool {
    Tables::new(EVALUATOR.program()).check(derivation).is_ok()
}

/// The state after the first steps, marks and all.
fn state_after(derivation: &Derivation, steps: usize) -> String {
    let tables = Tables::new(EVALUATOR.program());
    let mut checker = Checker::new(&tables, &derivation.start).unwrap();
    derivation.steps[..steps].iter().for_each(|step| checker.step(step).unwrap());
    checker.state().canonical()
}

/// Puts an `S` round one part of a term.
fn changed(term: &Term, mut choices: impl Iterator<Item = Index>) -> Term {
    let Some((items @ [_, ..], choice)) = term.stored_items().zip(choices.next()) else {
        return Term::composite([Atom::S.into(), term.clone()]);
    };
    let (mut items, at) = (items.to_vec(), choice.index(items.len()));
    items[at] = changed(&items[at], choices);
    Term::composite(items)
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 100, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default()
    })]

    #[test]
    fn a_dropped_step_is_refused(mut derivation in valid(), at: Index) {
        prop_assert!(accepts(&derivation));
        let dropped = derivation.steps.remove(at.index(derivation.steps.len()));
        // The end is taken up to marks, so one that nothing needs may be left out.
        let is_a_mark = matches!(dropped.action, Action::Term { .. }) && dropped.way == Way::Forward;
        prop_assert!(!accepts(&derivation) || is_a_mark, "{dropped:?}");
    }

    #[test]
    fn swapped_steps_are_refused_unless_they_commute(original in valid(), at: Index, gap in 1..4usize) {
        let (mut swapped, at) = (original.clone(), at.index(original.steps.len() - gap));
        swapped.steps.swap(at, at + gap);
        if accepts(&swapped) {
            prop_assert_eq!(state_after(&swapped, at + gap + 1), state_after(&original, at + gap + 1));
        }
    }

    #[test]
    fn a_changed_term_is_refused(mut derivation in valid(), path: [Index; 3], depth in 0..4usize, which in 0..4usize) {
        let [start, end] = [&mut derivation.start[0], &mut derivation.end[0]];
        let term = [&mut start.body, &mut start.context, &mut end.body, &mut end.context].into_iter().nth(which).unwrap();
        *term = changed(term, path.into_iter().take(depth));
        prop_assert!(!accepts(&derivation));
    }

    #[test]
    fn a_changed_binding_is_refused(mut derivation in valid(), at: Index, path: [Index; 2]) {
        let mut claims: Vec<_> = derivation.steps.iter_mut().flat_map(|step| &mut step.bindings).collect();
        let (_, value) = claims.swap_remove(at.index(claims.len()));
        *value = changed(value, path.into_iter());
        prop_assert!(!accepts(&derivation));
    }

    #[test]
    fn a_changed_rule_is_refused(original in valid(), at: Index, other: Index, how in 0..3) {
        let (mut derivation, steps) = (original.clone(), &original.steps);
        let (at, other) = (at.index(steps.len()), other.index(steps.len()));
        let step: &mut Step = &mut derivation.steps[at];
        match (&mut step.action, how) {
            (Action::InstComp { definition, .. } | Action::InstHalt { definition, .. }, 0) => {
                *definition = DefId((other % EVALUATOR.program().definitions().len()) as u32);
            }
            (_, 1) => step.way = step.way.reversed(),
            (action, _) => *action = steps[other].action,
        }
        // These three are their own inverses, so their direction says nothing.
        let turns = matches!(steps[at].action, Action::Rev1 { .. } | Action::Rev2 { .. } | Action::Prim { .. });
        let same = step.action == steps[at].action && (turns || step.way == steps[at].way);
        prop_assert_eq!(accepts(&derivation), same, "{:?} became {:?}", &steps[at], &derivation.steps[at]);
    }

    #[test]
    fn a_changed_program_is_refused(derivation in valid(), change: Index) {
        let (old, new) = change.get(&CHANGES);
        let program = load(&PROGRAM.replace(old, new));
        prop_assert_eq!(program.definitions().len(), EVALUATOR.program().definitions().len());
        prop_assert!(Tables::new(&program).check(&derivation).is_err());
    }
}
