//! Walks against the figures that the rate model predicts. Each is seeded, and each tolerance is
//! about four standard errors.

use aleph_semantics::Tables;
use aleph_semantics::search::{Limit, Limits, Search};
use aleph_semantics::simulate::{Ending, Options, Report, Simulation, Watch};
use aleph_syntax::Program;

use super::{bag, corpus, program};

fn walk(program: &Program, start: &str, options: Options) -> Report {
    Simulation::run(&Tables::new(program), &bag(start), options).report().clone()
}

fn watch(pattern: &str) -> Watch {
    Watch::parse(pattern).unwrap()
}

#[track_caller]
fn assert_near(measured: f64, expected: f64, tolerance: f64) {
    assert!((measured - expected).abs() <= tolerance, "{measured} is not {expected} ± {tolerance}");
}

/// Half the summed difference between the walk's shares and those of the explored graph.
fn distance_from_equilibrium(program: &Program, start: &str, steps: u64) -> f64 {
    let tables = Tables::new(program);
    let search = Search::new(&tables);
    let found = search.explore(&bag(start), Limits::default());
    let mut differences = found.equilibrium();
    for (state, share) in walk(program, start, Options::new(1).steps(steps)).states.unwrap() {
        differences[found.find(&state.terms).unwrap()] -= share;
    }
    differences.iter().map(|difference| difference.abs()).sum::<f64>() / 2.0
}

#[test]
fn the_coin_is_fair() {
    let options =
        Options::new(1).steps(20_000).watch(watch("() Heads Coin")).watch(watch("() side Coin"));
    let report = walk(&corpus("concurrent/coin"), "Coin ()", options);
    assert_near(report.rules[0].forward as f64 / 10_000.0, 0.5, 0.02);
    assert_near(report.watches[0].mean / report.watches[1].mean, 0.5, 0.03);
    assert_near(report.watches[1].mean, 2.0 / 3.0, 0.02);
}

#[test]
fn occupancies_match_the_explored_graph() {
    let couriers = corpus("concurrent/couriers");
    let two_way = program("x `F` y:\n  ! P x = P y.\nP Z = P (S Z); F Z () = G;");
    for (program, start, steps, tolerance) in [
        (&couriers, "{Free| Alice [1 2 3]; Free| Bob []}", 40_000, 0.06),
        (&couriers, "{Free| Alice [1 1 1]; Free| Bob []}", 15_000, 0.04),
        (&two_way, "F 0 ()", 10_000, 0.04),
        (&program("{Free| A; Free| A} = {Free| B};"), "{6 * Free| A}", 10_000, 0.03),
        (&corpus("concurrent/conserving-add"), "{Free| + 1 0 (); 3 * Free| S}", 15_000, 0.06),
        (&corpus("concurrent/server"), "{Free| Ask A 1; 2 * Free| Server}", 15_000, 0.06),
    ] {
        assert_near(distance_from_equilibrium(program, start, steps), 0.0, tolerance);
    }
}

#[test]
fn equilibrium_weighs_a_state_by_the_ways_to_arrange_it() {
    let program = program("A = B;");
    let tables = Tables::new(&program);
    let shares =
        Search::new(&tables).explore(&bag("{3 * Free| A}"), Limits::default()).equilibrium();
    assert_eq!(shares.len(), 4);
    for (share, binomial) in shares.into_iter().zip([1.0, 3.0, 3.0, 1.0]) {
        assert_near(share, binomial / 8.0, 1e-12);
    }
}

#[test]
fn the_net_forward_share_is_the_papers_bias() {
    // The counter starts too high to reach zero, and the fuel is too plentiful to run down.
    let counter = program("{Free| ⊕; c| N n} = {Free| ⊖; c| N (S n)};");
    for (plus, minus) in [(9, 1), (3, 2), (1, 1), (1, 3)] {
        let start =
            format!("{{Free| N 100000; {plus}00000000 * Free| ⊕; {minus}00000000 * Free| ⊖}}");
        let report = walk(&counter, &start, Options::new(2).steps(6_000));
        assert_near(
            report.rules[0].net_share(),
            f64::from(plus - minus) / f64::from(plus + minus),
            0.05,
        );
    }
}

#[test]
fn biased_squaring_advances_at_the_papers_bias() {
    let start = "{Free| □ 30 (); 7000000 * Free| ⊕; 3000000 * Free| ⊖}";
    let options = Options::new(3).runs(100).until(Watch::parse_target("() 900 □").unwrap());
    let report = walk(&corpus("concurrent/biased-square"), start, options);
    assert_eq!(report.first_passage().unwrap().reached, 100);
    assert_near(report.rules[1].net_share(), 0.4, 0.045);
}

#[test]
fn the_first_heads_takes_two_units_of_time() {
    // T = 1/2 + (1 + T)/2: half of all tosses are tails, which takes a unit to undo.
    let options = Options::new(4).runs(3_000).until(Watch::parse_target("() Heads Coin").unwrap());
    let passage = walk(&corpus("concurrent/coin"), "Coin ()", options).first_passage().unwrap();
    assert_near(passage.mean, 2.0, 0.18);
    assert_near(passage.mean_steps, 3.0, 0.2);
}

#[test]
fn rates_hold_where_nearly_every_encounter_fails() {
    let picky = program("{Free| Lock k; Free| Key} = {Free| Open (Fits k)}; ! Fits 1;");
    let start = "{Free| Lock 1; Free| Key; 1000000000 * Free| Lock 2}";
    let report = walk(&picky, start, Options::new(5).steps(2_000).watch(watch("Key")));
    assert_near(report.time(), 2_000.0, 180.0);
    assert_near(report.watches[0].mean, 0.5, 0.05);
    let stuck = walk(&picky, "{Free| Key; Free| Lock 2}", Options::new(5));
    assert_eq!(stuck.runs[0].ending, Ending::Stuck);
}

#[test]
fn a_seed_determines_the_walk() {
    let couriers = corpus("concurrent/couriers");
    let from = |seed| {
        walk(&couriers, "{Free| Alice [1 2 3]; Free| Bob []}", Options::new(seed).steps(300))
    };
    assert_eq!(from(1), from(1));
    assert_ne!(from(1), from(2));
}

#[test]
fn every_walk_is_a_derivation() {
    for (name, start) in [
        ("concurrent/coin", "{3 * Free| Coin (); Free| Pair (Coin ()) (Coin ())}"),
        ("concurrent/couriers", "{Free| Alice [1 2 2]; Free| Bob []}"),
        ("concurrent/ordered-channel", "{Free| Alice 0 [1 2 3]; Free| Bob 0 []}"),
        ("concurrent/biased-square", "{Free| Box (□ 3 ()); 9 * Free| ⊕; 3 * Free| ⊖}"),
        ("concurrent/conserving-add", "{2 * Free| + 2 1 (); 4 * Free| S}"),
        ("concurrent/charlie-and-dan", "{Lattice| Charlie (Dan [Hat])}"),
        ("concurrent/lattice-walk", "{(Latt 0)| Charlie 4 Parcel}"),
        ("concurrent/server", "{Free| Ask A 1; Free| Ask B 5; Free| Server}"),
        ("paper/sort", "(InsertionSort <) [1 0 2] ()"),
    ] {
        let program = corpus(name);
        let tables = Tables::new(&program);
        let simulation = Simulation::run(&tables, &bag(start), Options::new(6).steps(150));
        let (report, derivation) = (simulation.report(), simulation.derivation().unwrap());
        assert_eq!(report.steps(), 150, "{name}");
        assert!(tables.check(&derivation).unwrap().steps() >= 150);
        if report.end.mediators == 0 {
            let mut end = derivation.end;
            end.sort_by_key(|entry| (entry.context.clone(), entry.body.clone()));
            assert_eq!(end, report.end.terms);
        }
    }
}

#[test]
fn counts_follow_the_same_walk_and_the_rate_equation() {
    let program = corpus("concurrent/coin");
    let tables = Tables::new(&program);
    let options =
        Options::new(7).time(1.0).watch(watch("Coin ()")).watch(watch("Free| () side Coin"));
    let simulation = Simulation::run(&tables, &bag("{4000 * Free| Coin ()}"), options);
    let counts = simulation.counts(4).unwrap();
    assert_eq!(counts.rows.len(), 5);
    for (time, row) in &counts.rows {
        assert_eq!(row[0] + row[1], 4000);
        assert_near(row[0] as f64 / 4000.0, (1.0 + 2.0 * (-3.0 * time).exp()) / 3.0, 0.03);
    }
    assert_eq!(counts.rows[4].1[0], simulation.report().end.terms[0].count);
}

#[test]
fn a_watch_with_a_repeated_variable_wants_equal_terms() {
    let report =
        walk(&program(""), "{2 * Free| P 1 1; Free| P 1 2}", Options::new(1).watch(watch("P x x")));
    assert_eq!((report.watches[0].mean, report.runs[0].ending), (2.0, Ending::Stuck));
}

#[test]
fn limits_end_a_walk_with_what_it_has() {
    let endless = program(
        "Go = Never 0 ();\nx `Never` y:\n  ! Up x = Done y.\nUp n = Up (S n); N n = N (S n);",
    );
    assert_eq!(walk(&endless, "Go", Options::new(1).work(5_000)).limit(), Some(Limit::Work(5_000)));
    let report = walk(&endless, "N 0", Options::new(1).terms(10));
    assert_eq!(report.limit(), Some(Limit::Terms(10)));
    assert!(report.steps() >= 8);
}

#[test]
fn the_memory_limit_counts_the_size_of_terms() {
    let terms_met = |padding: &str| {
        let program = program("! P x y;\nN x = N (P x 0); N x = N (P x 1); N x = N (P x 2);");
        let start = format!("{}N Z{}", padding, ")".repeat(padding.matches('(').count()));
        let report = walk(&program, &start, Options::new(1).memory(1 << 20));
        assert_eq!(report.limit(), Some(Limit::Memory(1 << 20)));
        report.terms.len()
    };
    assert!(terms_met("") > 4 * terms_met(&"In (".repeat(100)));
}

#[test]
fn a_walk_retraces_its_steps_where_a_variable_has_two_values() {
    for (text, start) in [
        ("! B x; {Free| A x x} = {}: Free| B x.", "{Free| A P P; Free| A P Q}"),
        ("! B x y; {(At x)| A x} = {}: Free| B x x.", "{(At P)| A Q}"),
    ] {
        let program = program(text);
        let (tables, mut retraced) = (Tables::new(&program), 0);
        for steps in 0..20 {
            let walk = Simulation::run(&tables, &bag(start), Options::new(steps).steps(steps));
            retraced += u32::from(walk.report().end.mediators > 0);
            tables.check(&walk.derivation().unwrap()).unwrap();
        }
        assert!(retraced > 5, "{text}");
    }
}
