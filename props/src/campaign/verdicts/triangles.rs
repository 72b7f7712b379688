//! "No ambiguity", against the states of a search and against Z3.

use std::collections::BTreeSet;

use aleph_checker::plain_matching::compatible;
use aleph_checker::smt::overlaps;
use aleph_checker::{Corner, Place, triangles};
use aleph_eval::Evaluator;
use aleph_syntax::Program;

use super::exam::{Checks, Exam, Wrong, quoted};
use crate::prove::Solver;

const MAX_OVERLAPS: usize = 100_000;

impl Exam<'_> {
    /// No term that the tables reach may have a choice of where to go.
    pub(super) fn no_ambiguity(&mut self, evaluator: &Evaluator) -> Checks {
        if !evaluator.checked().is_deterministic() {
            return Ok(());
        }
        let written = || self.tables.program().written().map(|(_, definition)| definition);
        let rules = written().filter_map(|it| it.as_rule()?.sequential());
        let sides = Vec::from_iter(rules.flat_map(|(left, right)| [left, right]));
        let halting = Vec::from_iter(written().filter_map(|it| Some(&it.as_halting()?.pattern)));
        for start in self.inputs(None) {
            for body in self.explore(&start).states().filter_map(|it| it.body().cloned()) {
                let ways = sides.iter().filter(|side| compatible(side, &body)).count();
                if ways + usize::from(halting.iter().any(|it| compatible(it, &body))) > 2 {
                    let what = format!("there is no ambiguity, but {} has a choice", quoted(&body));
                    return Err(Wrong::new("choice", what).from(&body));
                }
                self.count("states with no choice");
            }
        }
        Ok(())
    }

    pub(super) fn overlaps(&mut self) -> Checks {
        let Some(mut solver) = self.solver() else { return Ok(()) };
        match compare_overlaps(self.program(), &mut solver) {
            Ok(Some(0)) => self.count("programs that have none by Z3 either"),
            Ok(Some(_)) => self.count("programs that have the same by Z3"),
            Ok(None) => {}
            Err(what) => return Err(Wrong::new("differ", what)),
        }
        Ok(())
    }
}

/// How many overlaps Z3 finds, if they are those of the triangle check. None if either gives up.
#[doc(hidden)]
pub fn compare_overlaps(program: &Program, solver: &mut Solver) -> Result<Option<usize>, String> {
    let by_graph = triangles(program, MAX_OVERLAPS);
    let by_z3 = overlaps(program, solver, MAX_OVERLAPS).map_err(|error| error.to_string())?;
    if !by_graph.complete || by_z3.undecided.is_some() {
        return Ok(None);
    }
    let sides = |corners: &[Corner]| {
        BTreeSet::from_iter(corners.iter().copied().filter(|corner| corner.place != Place::Halting))
    };
    let expected = BTreeSet::from_iter(by_graph.found.iter().map(|it| sides(&it.corners)));
    let found = BTreeSet::from_iter(by_z3.found.iter().map(|it| sides(&it.sides)));
    let places = |corners: &BTreeSet<Corner>| {
        Vec::from_iter(corners.iter().map(|it| quoted(it.body(program)))).join(", ")
    };
    if let Some(extra) = found.difference(&expected).next() {
        return Err(format!("only Z3 finds the overlap of {}", places(extra)));
    }
    // Z3 leaves out three sides where two of them are already an overlap with a halting pattern.
    let is_implied = |it: &BTreeSet<_>| found.iter().any(|pair| pair.is_subset(it));
    match expected.iter().find(|it| !is_implied(it)) {
        Some(missed) => Err(format!("Z3 misses the overlap of {}", places(missed))),
        None => Ok(Some(found.len())),
    }
}
