//! The search against one with none of its reductions: every legal step of the tables, in any
//! order, up to a bound on how many mediators, terms and bindings a state may have.

use std::collections::{BTreeSet, HashSet, VecDeque};

use aleph_semantics::search::{Limit, Limits, Search};
use aleph_semantics::simulate::{Options, Simulation};
use aleph_semantics::{Action, Checker, Entry, Tables, Way};
use aleph_syntax::{DefId, Program, SourceKind};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::{bag, program, states, with_dup};

struct Bounds {
    mediators: usize,
    /// Terms, bindings and contexts, all told.
    size: usize,
    states: usize,
}

/// The resting states within the bounds, and whether every state within them was visited.
///
/// Two economies keep it quick. The prelude's definitions, which these programs do not use, get no
/// mediators. And while a halting mediator or an empty one is live, the only steps are its own.
fn unreduced(program: &Program, start: &[Entry], bounds: Bounds) -> (Vec<Vec<Entry>>, bool) {
    let tables = Tables::new(program);
    let is_own = |id: DefId| {
        program.sources().kind(program.definition(id).unwrap().span()) != SourceKind::Prelude
    };
    let first = Checker::new(&tables, start).unwrap();
    let mut seen = HashSet::from([first.state().canonical()]);
    let (mut queue, mut resting) = (VecDeque::from([(first, 0, false)]), Vec::new());
    while let Some((checker, mediators, is_marking)) = queue.pop_front() {
        resting.extend(checker.resting());
        let has_empty = |text: &str| text.contains("{} {} {}⟩");
        let had_empty = has_empty(&checker.state().canonical());
        for (step, state) in tables.legal_steps(checker.state()) {
            let (mediators, is_marking) = match (step.action, step.way, is_marking) {
                (Action::Term { .. }, _, _) => (mediators, true),
                (Action::InstHalt { .. }, Way::Backward, _) => (mediators, false),
                (_, _, true) => continue,
                (Action::InstHalt { definition, .. } | Action::InstComp { definition, .. }, ..)
                    if !is_own(definition) =>
                {
                    continue;
                }
                (Action::InstHalt { .. }, ..) => (mediators, true),
                (Action::InstComp { .. }, Way::Forward, _) => (mediators + 1, false),
                (Action::InstComp { .. }, Way::Backward, _) => (mediators - 1, false),
                _ => (mediators, false),
            };
            if mediators > bounds.mediators {
                continue;
            }
            let text = state.canonical();
            if had_empty && has_empty(&text) && !matches!(step.action, Action::Rev1 { .. }) {
                continue;
            }
            let size = text.replace("unmarked:", "").matches(['↦', ':']).count();
            if size <= bounds.size && seen.insert(text) {
                let mut next = checker.clone();
                next.step(&step).unwrap();
                queue.push_back((next, mediators, is_marking));
            }
        }
        if seen.len() > bounds.states {
            return (resting, false);
        }
    }
    (resting, true)
}

/// Both searches find the same `count` states.
fn agree(program: &Program, start: &str, [mediators, size]: [usize; 2], count: usize) {
    assert_eq!(states(program, start).len(), count);
    let tables = Tables::new(program);
    let search = Search::new(&tables);
    let found = search.explore(&bag(start), Limits::default());
    let (resting, exhausted) =
        unreduced(program, &bag(start), Bounds { mediators, size, states: 20_000 });
    assert!(exhausted);
    let numbers =
        resting.iter().map(|bag| found.find(bag).unwrap_or_else(|| panic!("missed {bag:?}")));
    assert_eq!(numbers.collect::<BTreeSet<_>>().len(), count);
}

#[test]
fn marks_and_focus_are_forgotten() {
    agree(&program("! A; ! C; A = B; B = C; F (C) = G;"), "F (A)", [1, 2], 4);
}

#[test]
fn a_mediator_is_made_only_when_all_its_parties_match() {
    agree(
        &program("{Free| A x; Free| B} = {Free| C x};"),
        "{Free| A P; Free| A Q; Free| B}",
        [2, 4],
        3,
    );
}

#[test]
fn a_sub_term_stands_for_its_class() {
    agree(&program("F x = G y:\n  ! P x = P y.\nP A = P B;"), "F A", [2, 4], 4);
}

#[test]
fn a_slot_holds_one_term_and_no_variable_is_learned_twice() {
    agree(&with_dup("F x = G x y:\n  ! P x = P y."), "F A", [1, 4], 2);
}

#[test]
fn bindings_are_a_set_under_duplication() {
    agree(&with_dup("F x x = G x;"), "G A", [1, 6], 2);
}

#[test]
fn halting_top_level_terms_stay_outside_mediators() {
    let text = "! A x; ! B x;\nF x = G y:\n  Free| A x.\n  Free| B y.";
    agree(&program(text), "{Free| F P; Free| B Q}", [1, 4], 2);
}

#[test]
fn a_sub_term_takes_in_what_it_reacts_with() {
    let text =
        "! K; ! P x;\n{Free| K; c| P A} = {c| P B};\n{Free| F x} = {Free| F y}:\n  P x = P y.";
    agree(&program(text), "{Free| F A; Free| K}", [2, 2], 2);
}

#[test]
fn a_search_that_may_miss_states_does_not_call_itself_complete() {
    for (text, start, missed, size) in [
        // `(Box)` does not halt, so only `B` can leave the mediator. It comes back changed.
        (
            "{Free| A x} = {Free| B x; Free| C (Box)};\n{Free| B P} = {Free| B Q};",
            "{Free| A P}",
            "{Free| A Q}",
            3,
        ),
        ("{Free| A x x; Free| B} = {Free| C x x};", "{Free| A P Q}", "{Free| A Q P}", 3),
    ] {
        let program = program(text);
        let tables = Tables::new(&program);
        let (resting, _) =
            unreduced(&program, &bag(start), Bounds { mediators: 2, size, states: 2_000 });
        assert!(resting.contains(&bag(missed)), "{text}");
        let search = Search::new(&tables);
        let found = search.explore(&bag(start), Limits::default());
        assert!(matches!(found.limit(), Some(Limit::PartialSide(_))), "{text}");
        assert!(search.connect(&bag(start), &bag(missed), Limits::default()).is_err());
    }
    let equal_values = with_dup("{Free| A x; Free| B x; Free| C} = {Free| D x};");
    assert_eq!(states(&equal_values, "{Free| A P; Free| B P; Free| C}").len(), 2);
}

fn party(contexts: &'static [&str]) -> impl Strategy<Value = String> {
    let bodies = &["A", "B", "F x", "G x", "F y", "G (A)", "F A"][..];
    (prop::sample::select(contexts), prop::sample::select(bodies))
        .prop_map(|(context, body)| format!("{context}| {body}"))
}

/// A rule in which no variable stands alone.
fn rule() -> impl Strategy<Value = String> {
    let side = || {
        let others = prop::option::weighted(0.3, party(&["Free"]));
        (party(&["c"]), others)
            .prop_map(|(first, other)| format!("{{{first}; {}}}", other.unwrap_or_default()))
    };
    let sub_rules = prop_oneof![
        2 => Just(";".to_owned()),
        2 => (party(&["d"]), party(&["d"])).prop_map(|(a, b)| format!(": {a}. {b}.")),
        1 => (party(&["d", "Free"]), party(&["Free"])).prop_map(|(a, b)| format!(": {a}. {b}.")),
    ];
    (side(), side(), sub_rules)
        .prop_map(|(left, right, sub_rules)| format!("{left} = {right}{sub_rules}\n"))
        .prop_filter("a lone variable", |rule| {
            ['x', 'y'].iter().all(|&it| rule.matches(it).count() % 2 == 0)
        })
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: std::env::var("PROPTEST_CASES").map_or(12, |cases| cases.parse().unwrap()),
        rng_seed: RngSeed::Fixed(3),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn on_random_programs_nothing_is_missed_and_every_move_checks(
        halting in prop::sample::subsequence(&["! A;", "! B;", "! F x;", "! G x;", "! G (A);"][..], 2..5),
        rules in prop::collection::vec(rule(), 2..4),
        bystander in prop::sample::select(&["", "Free| A", "Free| F B", "Free| G (A)"][..]),
        duplicates in prop::bool::weighted(0.25),
    ) {
        let text = format!("{}\n{}", halting.concat(), rules.concat());
        let program = if duplicates { with_dup(&text) } else { program(&text) };
        let left = rules[0].split('}').next().unwrap().trim_end_matches([';', ' ']);
        let left = left.replace("c|", "Free|").replace('x', "A").replace('y', "B");
        let (tables, start) = (Tables::new(&program), bag(&format!("{left}; {bystander}}}")));
        let search = Search::new(&tables);
        let mut found = search.explore(&start, Limits::default().states(300).work(1_000_000));
        for number in 0..found.count().min(10) {
            tables.check(&found.derivation(number).unwrap()).unwrap();
        }
        let walk = Simulation::run(&tables, &start, Options::new(1).steps(40).work(100_000));
        if walk.report().limit().is_none() {
            tables.check(&walk.derivation().unwrap()).unwrap();
        }
        if found.limit().is_none() {
            let last = found.state(found.count() - 1).terms;
            prop_assert_eq!(search.explore(&last, Limits::default()).count(), found.count());
            let states = std::env::var("UNREDUCED_STATES").map_or(400, |states| states.parse().unwrap());
            for bag in unreduced(&program, &start, Bounds { mediators: 2, size: 7, states }).0 {
                prop_assert!(found.find(&bag).is_some(), "missed {:?} in\n{}", bag, text);
            }
        }
    }
}
