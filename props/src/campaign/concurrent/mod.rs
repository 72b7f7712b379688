//! Concurrent programs, which the evaluator does not run: `explore` against a search of the
//! reference, `simulate` against `explore`, and the microscopic rules against the tables.

mod checks;
mod scene;
mod writer;

use aleph_semantics::Entry;
use aleph_syntax::Program;

use super::{Campaign, Tally};
use crate::diff::{BATCH, Finding, Sighting};
use scene::{Scene, bag_text};

/// What the cause of each of these findings starts with.
const PREFIX: &str = "concurrent-";

/// One batch in so many has a concurrent program too.
const PERIOD: u64 = 3;

impl Campaign {
    /// Puts a program and a bag through the checks of concurrent programs, and gives the first
    /// disagreement in words. It suits a regression test.
    pub fn check_bag(program: &Program, bag: &[Entry]) -> Option<String> {
        let seen = checks::examine(program, bag, &mut Tally::default())?;
        Some(format!("{}: {}", seen.cause, seen.details.join("; ")))
    }
}

/// Checks this batch's concurrent program, if it has one.
pub(super) fn play(campaign: &Campaign, batch: u64, tally: &mut Tally) -> Option<Sighting> {
    batch
        .is_multiple_of(PERIOD)
        .then(|| examine(&writer::scene(campaign.batch.seed, batch), tally))?
}

/// If [`play`] made this finding, draws its program again and shrinks it.
pub(super) fn shrunk(campaign: &Campaign, finding: Finding) -> Finding {
    if !finding.cause.starts_with(PREFIX) {
        return finding;
    }
    let again = |scene: &Scene| {
        examine(scene, &mut Tally::default()).filter(|seen| seen.cause == finding.cause)
    };
    let mut tries = (0..campaign.max_shrinks).take_while(|_| !campaign.batch.is_interrupted());
    let small = writer::scene(campaign.batch.seed, (finding.first_case - 1) / BATCH)
        .minimise(|scene| tries.next().map(|_| again(scene).is_some()));
    let mut details = again(&small).map_or_else(|| finding.details.clone(), |seen| seen.details);
    details.push(format!("bag: {}", bag_text(&small.bag)));
    let (source, definitions) = (small.source(), small.definitions());
    Finding { details, source, definitions, implicit_dup: small.implicit_dup, ..finding }
}

fn examine(scene: &Scene, tally: &mut Tally) -> Option<Sighting> {
    match scene.load() {
        Ok(program) => checks::examine(&program, &scene.bag, tally),
        Err(why) => {
            let summary = "A concurrent program that was built to load is rejected.";
            Some(checks::sighting("rejected", summary, why.to_string()))
        }
    }
}

#[cfg(test)]
mod tests {
    use aleph_semantics::search::{Limits, Search};
    use aleph_semantics::{RuleName, Tables};

    use super::*;

    #[test]
    fn a_seeded_slice_of_concurrent_programs_agrees_and_uses_every_rule() {
        let mut tally = Tally::default();
        for index in 0..40 {
            let scene = writer::scene(1, index);
            let seen = examine(&scene, &mut tally);
            assert!(seen.is_none(), "{seen:?}\n{}{}", scene.source(), bag_text(&scene.bag));
        }
        let idle = RuleName::ALL.iter().filter(|&&rule| tally.firings.of(rule) == 0);
        assert_eq!(Vec::from_iter(idle), [&RuleName::Refl; 0]);
        assert_eq!(tally.checks.len(), 5);
        assert!(tally.checks.values().all(|&count| count >= 10), "{:?}", tally.checks);
    }

    #[test]
    fn a_concurrent_program_shrinks_to_what_matters() {
        let moves = |scene: &Scene| {
            scene.load().is_ok_and(|program| {
                let limits = Limits::default().states(10);
                Search::new(&Tables::new(&program)).explore(&scene.bag, limits).count() > 1
            })
        };
        let mut scenes = (0..40).map(|index| writer::scene(1, index));
        let scene = scenes.find(|scene| scene.definitions() > 5 && moves(scene)).unwrap();
        let small = scene.minimise(|scene| Some(moves(scene)));
        let text = small.source() + &bag_text(&small.bag);
        assert!(moves(&small) && small.definitions() <= 2 && text.len() < 70, "{text}");
    }
}
