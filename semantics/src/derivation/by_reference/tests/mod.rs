//! The fast checker against the reference: the same verdicts and the same states.

mod direct;
mod pair;
mod programs;
mod walk;

use std::collections::BTreeMap;
use std::fmt;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};

use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::Objection;
use crate::reference::Refused;
use crate::reference::Unmet::{self, *};
use crate::{Files, Step, Tables, Way};
use programs::Sample;

/// The premises of each rule that a stored step can break. Those of (trans) stand under the rule
/// whose reverse breaks them. `direct` tries the rest.
const PREMISES: &[(&str, &[Unmet])] = &[
    ("start", &[NotGround]),
    ("inst-comp", &[NotInProgram, StatesDiffer]),
    ("ohc1", &[NotRound, NoSuchItem, StatesDiffer]),
    ("ohc2", &[NotSquare, NoSuchItem, FalseMark, StatesDiffer]),
    ("term", &[NotRound, StatesDiffer, AtomsDiffer, NotComposite, NestedUnmarked, LengthsDiffer]),
    ("rev1", &[InputsMatched, BindingsRemain, GammaNotEmpty]),
    ("rev2", &[InputsRemain, IsMagic]),
    ("inp", &[NotRound, NotAnInput, StrayBindings, GammaNotEmpty, FalseMark, StatesDiffer]),
    ("inp", &[AtomsDiffer, NotComposite, NestedUnmarked, LengthsDiffer, NotTopLevel]),
    ("sub1", &[Unbound, NotSquare, InputsRemain, FalseMark, AtomsDiffer, OtherSlot]),
    ("sub2", &[LocalContext, NotInGamma, NotSquare, InputsRemain, InAHole]),
    ("dup", &[NoImplicitDup, Unbound]),
    ("prim", &[NotMagic, Unbound, InputsRemain, GammaNotEmpty, StatesDiffer]),
    ("prim", &[StillRunning, OutsideDomain]),
    ("end", &[NotAtRest, WrongEnd]),
];

#[test]
fn the_checkers_agree_on_a_slice() {
    let setting = |name, default: u64| std::env::var(name).map_or(default, |n| n.parse().unwrap());
    let (seed, steps) = (setting("ALEPH_SLICE_SEED", 1), setting("ALEPH_SLICE_STEPS", 25_000));
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("f"), "hi").unwrap();
    let (mut dice, mut tally) = (Dice(ChaCha8Rng::seed_from_u64(seed)), Tally::default());
    for turn in 0.. {
        if tally.steps() >= steps {
            break;
        }
        let sample = Sample::new(turn, &mut dice);
        let tables = || Tables::new(&sample.program).files(Files::Below(folder.path().into()));
        for tables in [tables(), tables().as_printed()] {
            let walk = AssertUnwindSafe(|| walk::walk(&sample, &tables, &mut dice, &mut tally));
            if let Err(panic) = catch_unwind(walk) {
                eprintln!("in this program, as printed: {}\n{}", tables.as_printed, sample.text);
                resume_unwind(panic);
            }
        }
    }
    println!("{tally}");
    tally.check_coverage();
}

#[derive(Default)]
struct Tally {
    legal: BTreeMap<(&'static str, Way), u64>,
    /// Where just one premise of the reference failed, by rule.
    alone: BTreeMap<(&'static str, Unmet), u64>,
    near_misses: u64,
    /// Steps that break several premises of one rule.
    far_misses: u64,
    /// Steps whose ids, numbers or claims do not describe the state.
    misnamed: u64,
}

impl Tally {
    fn note_step(&mut self, step: &Step, objection: Option<&Objection>) {
        let rule = step.action.rule().ascii();
        *match objection {
            None => self.legal.entry((rule, step.way)).or_default(),
            Some(Objection::Misnamed(_)) => &mut self.misnamed,
            Some(Objection::Refused(Refused(unmet))) if unmet.len() > 1 => &mut self.far_misses,
            Some(Objection::Refused(_)) => &mut self.near_misses,
        } += 1;
        self.note_end(rule, objection);
    }

    fn note_end(&mut self, place: &'static str, objection: Option<&Objection>) {
        if let Some(Objection::Refused(Refused(unmet))) = objection
            && let [unmet] = unmet[..]
        {
            *self.alone.entry((place, unmet)).or_default() += 1;
        }
    }

    fn steps(&self) -> u64 {
        self.legal.values().sum::<u64>() + self.near_misses + self.far_misses + self.misnamed
    }

    fn check_coverage(&self) {
        let all = PREMISES.iter().flat_map(|(rule, all)| all.iter().map(|&it| (*rule, it)));
        let missed: Vec<_> = all.filter(|premise| !self.alone.contains_key(premise)).collect();
        assert_eq!(missed, [], "these premises were never the only one broken");
        let rules = ["inst-comp", "inst-halt", "ohc1", "ohc2", "term", "rev1", "rev2", "inp"];
        for rule in rules.into_iter().chain(["sub1", "sub2", "dup", "prim"]) {
            for way in [Way::Forward, Way::Backward] {
                assert!(self.legal.contains_key(&(rule, way)), "({rule}) {way:?} was never legal");
            }
        }
        assert!(self.near_misses > self.far_misses + self.misnamed, "too few near misses");
    }
}

impl fmt::Display for Tally {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for ((rule, way), count) in &self.legal {
            writeln!(f, "{count:9} legal: {rule} {way:?}")?;
        }
        for ((rule, unmet), count) in &self.alone {
            writeln!(f, "{count:9} break only: {rule} {unmet:?}")?;
        }
        let (steps, legal) = (self.steps(), self.legal.values().sum::<u64>());
        let Tally { near_misses, far_misses, misnamed, .. } = self;
        write!(f, "{steps} steps: {legal} legal, {near_misses} break one premise, ")?;
        write!(f, "{far_misses} break several, {misnamed} are misnamed")
    }
}

struct Dice(ChaCha8Rng);

impl Dice {
    fn below(&mut self, bound: usize) -> usize {
        self.0.random_range(0..bound as u32) as usize
    }

    fn chance(&mut self, percent: usize) -> bool {
        self.below(100) < percent
    }

    fn pick<T: Clone>(&mut self, choices: &[T]) -> T {
        choices[self.below(choices.len())].clone()
    }

    fn maybe<T: Clone>(&mut self, choices: &[T]) -> Option<T> {
        (!choices.is_empty()).then(|| self.pick(choices))
    }
}
