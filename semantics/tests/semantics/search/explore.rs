//! What the search finds. `states` checks a derivation to everything that it lists.

use aleph_semantics::Tables;
use aleph_semantics::search::{Limit, Limits, Search, Unwritten};
use aleph_syntax::Term;

use super::{bag, corpus, program, set, states, with_dup};

const COURIERS: &str = "{Free| Alice [1 2 3]; Free| Bob []}";

#[test]
fn couriers_deliver_in_every_order() {
    let states = states(&corpus("concurrent/couriers"), COURIERS);
    assert_eq!(states.len(), 49);
    for order in ["1 2 3", "1 3 2", "2 1 3", "2 3 1", "3 1 2", "3 2 1"] {
        assert!(states.contains(&format!("{{Free| Alice []; Free| Bob [{order}]}}")));
    }
}

#[test]
fn the_ordered_channel_delivers_in_one() {
    let states =
        states(&corpus("concurrent/ordered-channel"), "{Free| Alice 0 [1 2 3]; Free| Bob 0 []}");
    let bobs =
        states.iter().map(|state| state.split("Bob ").nth(1).unwrap().split([';', '}']).next());
    let bobs = bobs.map(|bob| bob.unwrap().to_owned()).collect();
    assert_eq!(set(&["0 []", "1 [1]", "2 [2 1]", "3 [3 2 1]"]), bobs);
}

#[test]
fn the_coin_has_two_faces() {
    let expected = set(&["Coin ()", "() Heads Coin", "() Tails Coin"]);
    assert_eq!(states(&corpus("concurrent/coin"), "Coin ()"), expected);
}

#[test]
fn squaring_passes_through_the_papers_six_states() {
    let six = ["Sq 3 ()", "Sq 3 0 Sq", "Sq 2 5 Sq", "Sq 1 8 Sq", "Sq 0 9 Sq", "() 9 Sq"];
    assert_eq!(states(&corpus("paper/square"), "Sq 3 ()"), set(&six));
}

#[test]
fn biased_squaring_goes_as_far_as_its_fuel() {
    let squaring = corpus("concurrent/biased-square");
    let fuelled = states(&squaring, "{Free| □ 3 (); 5 * Free| ⊕}");
    assert!(fuelled.contains("{5 * Free| ⊖; Free| () 9 □}"));
    assert_eq!(states(&squaring, "{Free| □ 3 (); 2 * Free| ⊕}").len(), 3);
}

#[test]
fn addition_draws_its_mass_from_the_solution() {
    let addition = corpus("concurrent/conserving-add");
    let ends = ["{4 * Free| S; Free| + 3 4 ()}", "{Free| S; Free| () 3 7 +}"];
    assert_eq!(states(&addition, ends[0]), set(&ends));
    assert_eq!(states(&addition, "{Free| + 3 4 (); 2 * Free| S}").len(), 1);
}

#[test]
fn dan_acts_from_inside_charlie() {
    let program = corpus("concurrent/charlie-and-dan");
    let tables = Tables::new(&program);
    let start = bag("{Lattice| Charlie (Dan [Hat])}");
    for goal in [
        "{Lattice| Charlie (Dan); Lattice| [Hat]}",
        "{Lattice| Charlie (); Free| (Dan); Lattice| [Hat]}",
    ] {
        let derivation = Search::new(&tables).connect(&start, &bag(goal), Limits::default());
        tables.check(&derivation.unwrap().unwrap()).unwrap();
    }
    assert_eq!(states(&program, "{Free| Box (Charlie Hat)}").len(), 1, "a pattern opened a hole");
}

#[test]
fn charlie_walks_the_lattice() {
    let states = states(&corpus("concurrent/lattice-walk"), "{(Latt [0 0])| Charlie [2 1] Parcel}");
    assert_eq!(states.len(), 6);
    assert!(states.contains("{(Latt [2 1])| Charlie''' [0 0] Parcel}"));
}

#[test]
fn two_live_mediators_can_swap_replies() {
    let states =
        states(&corpus("concurrent/server"), "{Free| Ask A 1; Free| Ask B 5; Free| Server}");
    assert!(states.contains("{Free| Server; Free| Told A 6; Free| Told B 2}"));
    assert_eq!(states.len(), 8);
}

#[test]
fn a_mediator_can_leave_by_the_side_that_it_came_in() {
    let two_way = program("x `F` y:\n  ! P x = P y.\nP Z = P (S Z);");
    assert_eq!(states(&two_way, "F 0 ()"), set(&["F 0 ()", "F 1 ()", "() 0 F", "() 1 F"]));
}

#[test]
fn sub_rules_may_overlap_in_time() {
    let limits = Limits::default().work(100_000);
    let swap = program("A `Up` B; C `Down` D;\nx y `F` x y:\n  x `Up` y.\n  y `Down` x.");
    let tables = Tables::new(&swap);
    let crossing = Search::new(&tables).connect(&bag("F A C ()"), &bag("() D B F"), limits);
    tables.check(&crossing.unwrap().unwrap()).unwrap();
}

#[test]
fn a_class_that_rests_on_itself_reaches_its_fixed_point() {
    // The second rule needs the class that it is helping to find.
    let left_recursive = program(
        "! P x; ! Q x; ! R x;\nP A = Q A;\nP x = R y:\n  P x = Q y.\nx `F` y:\n  P x = R y.",
    );
    assert_eq!(states(&left_recursive, "F A ()"), set(&["F A ()", "() A F"]));
}

#[test]
fn nested_computations_run_but_are_opened_only_at_their_ends() {
    let my_square = corpus("paper/my-square");
    let states = states(&my_square, "MySquare 2 ()");
    assert!(states.contains("() 4 MySquare"));
    assert_eq!(states.len(), 7);
    let peek = program("! Peek x; ! Seen x; Peek x = Seen (Busy x);");
    assert_eq!(super::states(&peek, "Peek 1").len(), 1);
}

#[test]
fn ends_ignore_how_far_nested_computations_have_run() {
    let program = program("x `Id` x; ! A; ! C; A = B; B = C;");
    let tables = Tables::new(&program);
    let start = Term::parse_body("Id (A) ()").unwrap();
    let ends = Search::new(&tables).halting_terms(&start, Limits::default()).unwrap();
    assert_eq!(
        format!("{ends:?}"),
        "[[(Id (A) ()), (Id (B) ()), (Id (C) ())], [(() (A) Id), (() (B) Id), (() (C) Id)]]"
    );
}

#[test]
fn rules_on_successors_reach_inside_numbers() {
    assert_eq!(states(&program("S Z = One;"), "N 3"), set(&["N 3", "N (S (S (One)))"]));
}

#[test]
fn a_repeated_variable_is_two_bindings_unless_they_can_be_elided() {
    let text = "{Free| A x; Free| B x} = {Free| C x};";
    let swapped = ["{Free| A 1; Free| B 2}", "{Free| A 2; Free| B 1}"];
    assert_eq!(states(&program(text), swapped[0]), set(&swapped));
    assert!(states(&with_dup(text), "{Free| A 1; Free| B 1}").contains("{Free| C 1}"));
    assert_eq!(states(&with_dup(text), swapped[0]), set(&swapped));
}

#[test]
fn implicit_duplication_lets_a_sub_rule_keep_its_inputs() {
    let text = "x `Inc` (S x);\nx `Keep` x y:\n  x `Inc` y.";
    assert_eq!(states(&program(text), "Keep 1 ()").len(), 1);
    assert_eq!(states(&with_dup(text), "Keep 1 ()"), set(&["Keep 1 ()", "() 1 2 Keep"]));
}

#[test]
fn a_sub_term_meets_a_term_that_does_not_halt_only_if_it_came_in_halting() {
    let program = program(
        "! Fuel; ! Ash; ! Cold; ! Hot; ! Start; ! Done;
{Free| Fuel} = {Free| Flame};
{Free| Flame; c| Cold} = {Free| Ash; c| Hot};
Start = Done:\n  Cold = Hot.",
    );
    // `Cold` costs the mediator nothing, so it can make any number, and no search is complete.
    let tables = Tables::new(&program);
    let [start, goal] = ["{Free| Start; Free| Flame}", "{Free| Ash; Free| Done}"].map(bag);
    let derivation = Search::new(&tables).connect(&start, &goal, Limits::default());
    tables.check(&derivation.unwrap().unwrap()).unwrap();
    let stranded = super::program(
        "! Ash; ! Cold; ! Hot;\n{Free| Flame; c| Cold} = {Free| Ash; c| Hot};\nStart x = Done y:\n  ! Hold x (Cold) = Hold y (Hot).",
    );
    assert_eq!(states(&stranded, "{Free| Start 1; Free| Flame}").len(), 1);
}

#[test]
fn every_edge_is_a_derivation() {
    let program = corpus("concurrent/couriers");
    let tables = Tables::new(&program);
    let search = Search::new(&tables);
    let found = search.explore(&bag(COURIERS), Limits::default());
    // Each courier on its way can go to Alice or to Bob.
    let couriers: usize = found.states().map(|state| state.terms.len() - 2).sum();
    assert_eq!(found.edges().len(), 2 * couriers);
    for edge in found.edges() {
        let [from, to] = [edge.from, edge.to].map(|state| found.state(state).terms);
        let derivation = search.connect(&from, &to, Limits::default()).unwrap().unwrap();
        tables.check(&derivation).unwrap();
    }
}

#[test]
fn limits_say_which_and_keep_what_was_found() {
    let counter =
        program("! N n; N n = N (S n);\nx `Never` y:\n  ! Up x = Done y.\nUp n = Up (S n);");
    let tables = Tables::new(&counter);
    let search = Search::new(&tables);
    let mut found = search.explore(&bag("N 0"), Limits::default().states(10));
    assert_eq!((found.count(), found.limit()), (10, Some(Limit::States(10))));
    tables.check(&found.derivation(9).unwrap()).unwrap();

    let limits = Limits::default().work(10_000);
    assert_eq!(search.explore(&bag("Never 0 ()"), limits).limit(), Some(Limit::Work(10_000)));
    assert!(matches!(search.connect(&bag("N 0"), &bag("M"), limits), Err(Unwritten::Limit(_))));
    assert!(matches!(search.connect(&bag("M"), &bag("N 0"), limits), Ok(None)));

    let crowd = bag("{18446744073709551615 * Free| A; 1 * Free| A}");
    assert!(matches!(search.explore(&crowd, limits).limit(), Some(Limit::Copies(_))));
}

#[test]
fn terms_that_double_and_wide_choices_end_at_the_limit() {
    let limits = Limits::default().work(100_000);
    let variables: Vec<_> = (0..70).map(|n| format!("v{n}")).collect();
    let wide = format!("A {0} = B {0}:\n  ! C {0} = D {0}.", variables.join(" "));
    for (program, start) in [
        (with_dup("data P a b; T x = T (P x x);"), "T A".to_owned()),
        (with_dup(&wide), format!("A {}", "0 ".repeat(70))),
        (program("S n = T n;"), "N 99999999999999999999999".to_owned()),
    ] {
        let tables = Tables::new(&program);
        assert_eq!(
            Search::new(&tables).explore(&bag(&start), limits).limit(),
            Some(Limit::Work(100_000))
        );
    }
}

#[test]
fn depth_costs_no_stack() {
    let small_stack = std::thread::Builder::new().stack_size(256 << 10);
    let deep = small_stack.spawn(|| {
        assert_eq!(states(&corpus("paper/add"), "+ 1500 1 ()").len(), 2);
        let nested = format!("{}(A){}", "(W ".repeat(3000), ")".repeat(3000));
        let halting_all_the_way = program("! W (W x); ! W (A); ! W (B); ! A; ! B; A = B;");
        assert_eq!(states(&halting_all_the_way, &format!("W {nested}")).len(), 2);
    });
    deep.unwrap().join().unwrap();
}

#[test]
fn a_deep_halting_pattern_is_not_matched_once_a_level() {
    let deep = format!("{}Z{}", "(A ".repeat(30_000), ")".repeat(30_000));
    let program = program(&format!("! A x; A `Big` {deep};"));
    let tables = Tables::new(&program);
    let search = Search::new(&tables);
    let found = search.explore(&bag("Big A ()"), Limits::default());
    assert_eq!((found.count(), found.limit(), found.state(1).halts), (2, None, true));
}
