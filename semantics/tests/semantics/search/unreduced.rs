//! The search against one of the reference that has none of its reductions. The campaign compares
//! the two on generated programs.

use aleph_semantics::Tables;
use aleph_semantics::search::{Limit, Limits, Search};
use aleph_syntax::Program;

use super::{bag, program, states, with_dup};

/// Both searches find the same `count` states, where the plain one goes up to this load.
fn agree(program: &Program, start: &str, load: usize, count: usize) {
    assert_eq!(states(program, start).len(), count);
    let tables = Tables::new(program);
    let search = Search::new(&tables);
    let found = search.explore(&bag(start), Limits::default());
    let plain = tables.search_by_reference(&bag(start), load, 500_000).unwrap();
    assert!(plain.is_exhausted);
    for bag in &plain.resting {
        assert!(found.find(bag).is_some(), "missed {bag:?}");
    }
    assert_eq!(plain.resting.len(), count);
}

#[test]
fn marks_and_focus_are_forgotten() {
    agree(&program("! A; ! C; A = B; B = C; F (C) = G;"), "F (A)", 3, 4);
}

#[test]
fn a_mediator_is_made_only_when_all_its_parties_match() {
    agree(&program("{Free| A x; Free| B} = {Free| C x};"), "{Free| A P; Free| A Q; Free| B}", 3, 3);
}

#[test]
fn a_sub_term_stands_for_its_class() {
    agree(&program("F x = G y:\n  ! P x = P y.\nP A = P B;"), "F A", 3, 4);
}

#[test]
fn a_slot_holds_one_term_and_no_variable_is_learned_twice() {
    agree(&with_dup("F x = G x y:\n  ! P x = P y."), "F A", 3, 2);
}

#[test]
fn bindings_are_a_set_under_duplication() {
    agree(&with_dup("F x x = G x;"), "G A", 3, 2);
}

#[test]
fn halting_top_level_terms_stay_outside_mediators() {
    let text = "! A x; ! B x;\nF x = G y:\n  Free| A x.\n  Free| B y.";
    agree(&program(text), "{Free| F P; Free| B Q}", 3, 2);
}

#[test]
fn a_sub_term_takes_in_what_it_reacts_with() {
    let text =
        "! K; ! P x;\n{Free| K; c| P A} = {c| P B};\n{Free| F x} = {Free| F y}:\n  P x = P y.";
    agree(&program(text), "{Free| F A; Free| K}", 3, 2);
}

#[test]
fn a_search_that_may_miss_states_does_not_call_itself_complete() {
    for (text, start, missed) in [
        // `(Box)` does not halt, so only `B` can leave the mediator. It comes back changed.
        (
            "{Free| A x} = {Free| B x; Free| C (Box)};\n{Free| B P} = {Free| B Q};",
            "{Free| A P}",
            "{Free| A Q}",
        ),
        ("{Free| A x x; Free| B} = {Free| C x x};", "{Free| A P Q}", "{Free| A Q P}"),
    ] {
        let program = program(text);
        let tables = Tables::new(&program);
        let resting = tables.search_by_reference(&bag(start), 2, 20_000).unwrap().resting;
        assert!(resting.contains(&bag(missed)), "{text}");
        let search = Search::new(&tables);
        let found = search.explore(&bag(start), Limits::default());
        assert!(matches!(found.limit(), Some(Limit::PartialSide(_))), "{text}");
        assert!(search.connect(&bag(start), &bag(missed), Limits::default()).is_err());
    }
    let equal_values = with_dup("{Free| A x; Free| B x; Free| C} = {Free| D x};");
    assert_eq!(states(&equal_values, "{Free| A P; Free| B P; Free| C}").len(), 2);
}

#[test]
fn the_plain_search_runs_primitives_both_ways_and_stops_at_its_bounds() {
    agree(&program(""), "(Dup A) ()", 1, 2);
    agree(&program(""), "() A (Dup A)", 1, 2);
    let program = program("{} = {Free| A};");
    let tables = Tables::new(&program);
    let endless = tables.search_by_reference(&bag("{}"), 1, 2_000).unwrap();
    assert!(!endless.is_exhausted && endless.resting.len() > 20);
    assert_eq!(tables.search_by_reference(&bag("{}"), 0, 2_000).unwrap().resting, [[]]);
}
