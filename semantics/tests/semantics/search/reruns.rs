//! Rules that reach a state only by holding several values of one variable at once.

use std::collections::BTreeSet;

use aleph_semantics::Tables;
use aleph_semantics::search::{Limit, Limits, Search, Settled};
use aleph_syntax::Term;
use rand::seq::SliceRandom;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::{bag, program, set, states, with_dup};

const COMPUTE_THEN_ERASE: &str = "x `F` y: `Enc x` y. `Dec y` x.\n";

/// `Enc` keeps a number below `size`, and `Dec` moves it on by `shift`.
fn shifted(size: usize, shift: usize) -> String {
    let row = |n| format!("`Enc {n}` {n}; `Dec {n}` {};\n", (n + shift) % size);
    (0..size).map(row).collect::<String>() + COMPUTE_THEN_ERASE
}

#[test]
fn a_wrong_inverse_connects_its_whole_cycle_and_a_right_one_nothing_more() {
    assert_eq!(states(&program(&shifted(3, 0)), "F 1 ()"), set(&["F 1 ()", "() 1 F"]));
    for size in [2, 3, 6] {
        assert_eq!(states(&program(&shifted(size, 1)), "F 0 ()").len(), 2 * size);
    }
}

#[test]
fn a_value_that_can_never_be_erased_leads_nowhere() {
    // Were no binding ever used up, `F 0 ()` could be built.
    let text = format!("`Enc 0` 0; `Dec 0` 0; `Dec 1` 0;\n{COMPUTE_THEN_ERASE}");
    assert_eq!(states(&program(&text), "() 1 F"), set(&["() 1 F"]));
}

#[test]
fn what_a_rerun_finds_in_a_sub_term_reaches_the_caller() {
    let text = shifted(2, 1) + "x `G` y: x `F` y.\nx `H` y: x `G` y.";
    assert_eq!(states(&program(&text), "H 0 ()"), set(&["H 0 ()", "H 1 ()", "() 0 H", "() 1 H"]));
}

#[test]
fn a_class_that_a_rerun_has_grown_is_not_handed_on() {
    let program = program(&(shifted(2, 1) + "x `G` y: x `F` y."));
    let tables = Tables::new(&program);
    let (search, start) = (Search::new(&tables), Term::parse_body("G 0 ()").unwrap());
    let first = search.explore_term(&start, Limits::default());
    let second = search.explore_term_after(first.into_settled(), &start, Limits::default());
    assert_eq!(second.count(), 4);
    assert!((1..4).all(|state| second.needs_rerun(state)));
}

#[test]
fn only_a_search_that_finishes_spares_the_next_its_work() {
    let program = program("Z `Double` Z; (S n) `Double` (S (S m)): n `Double` m.");
    let tables = Tables::new(&program);
    let (search, start) = (Search::new(&tables), Term::parse_body("Double 50 ()").unwrap());
    let after =
        |settled, work| search.explore_term_after(settled, &start, Limits::default().work(work));
    let cut_short = after(Settled::default(), 5_000);
    assert_eq!(cut_short.limit(), Some(Limit::Work(5_000)));
    let whole = after(cut_short.into_settled(), 1_000_000);
    assert_eq!((whole.count(), whole.limit()), (2, None));
    let spared = after(whole.into_settled(), 5_000);
    assert_eq!((spared.count(), spared.limit()), (2, None));
}

#[test]
fn reruns_that_teach_new_values_for_ever_leave_the_search_incomplete() {
    let program = program(&format!(
        "`Enc Z` Z; `Enc (S n)` (S m): `Enc n` m.\n`Dec n` (S m): `Enc n` m.\n{COMPUTE_THEN_ERASE}"
    ));
    let tables = Tables::new(&program);
    let search = Search::new(&tables);
    let found = search.explore(&bag("F 0 ()"), Limits::default().work(200_000));
    assert_eq!((found.count(), found.limit()), (1, Some(Limit::Work(200_000))));
    let rule = program.definition(found.rerun().unwrap()).unwrap();
    assert_eq!(program.sources().locate(rule.span()).line, 3);
}

#[test]
fn calls_that_must_overlap_need_no_rerun() {
    let program = program("A `G` B; C `H` D E;\nF a b = K b a c: a `G` b. b `H` a c.");
    assert!(states(&program, "F A C").contains("K B D E"));
    let tables = Tables::new(&program);
    let search = Search::new(&tables);
    let found = search.explore(&bag("F A C"), Limits::default());
    assert!(!found.needs_rerun(found.find(&bag("K B D E")).unwrap()));
}

const SPLIT_TWICE: &str = "! Split n; ! Part n x; ! Need n x; ! Got n; ! Ping z;
Split A = Part B X; Split B = Part C X; Need C X = Got D; Need D X = Got E;
F n = G n: Split n = Part n x. Need n x = Got n.";

#[test]
fn a_live_mediator_reruns_too() {
    let closed = states(&program(SPLIT_TWICE), "F A");
    assert!(closed.contains("G E"));
    // A top-level sub-rule keeps the mediator live, even one that never runs.
    assert_eq!(states(&program(&format!("{SPLIT_TWICE} Free| Ping z.")), "F A"), closed);
}

#[test]
fn a_live_mediator_that_can_rerun_for_ever_leaves_the_search_incomplete() {
    let program = program("! Ping z;\nx `F` x y: `Dup x` y. Free| Ping z.");
    let tables = Tables::new(&program);
    let search = Search::new(&tables);
    let found = search.explore(&bag("F A ()"), Limits::default());
    assert!(found.find(&bag("() A A F")).is_some());
    assert!(matches!(found.limit(), Some(Limit::Rerun(_))), "{:?}", found.limit());
}

/// Bindings, as variables and values.
type Known = Vec<(usize, usize)>;

const VARIABLES: [&str; 3] = ["a", "b", "c"];

/// A rule `F a = G b` whose sub-rules are random tables on 0 and 1, with each row as a trade of bindings.
fn random_rule(rng: &mut ChaCha8Rng) -> (String, Vec<[Known; 2]>) {
    let (mut text, mut rule, mut trades) = (String::new(), String::from("F a = G b:"), Vec::new());
    for table in 0..rng.random_range(2..4) {
        let sides = [(); 2].map(|()| {
            let mask = rng.random_range(1..7);
            Vec::from_iter((0..3).filter(|variable| mask >> variable & 1 == 1))
        });
        let [lefts, rights] = sides.each_ref().map(|side| {
            let row =
                |bits: usize| side.iter().zip(0..).map(|(&it, at)| (it, bits >> at & 1)).collect();
            let mut rows: Vec<Known> = (0..1 << side.len()).map(row).collect();
            rows.shuffle(rng);
            rows
        });
        let [left, right] =
            sides.map(|side| side.iter().map(|&it| VARIABLES[it]).collect::<Vec<_>>().join(" "));
        text += &format!("! L{table} {left}; ! R{table} {right};\n");
        rule += &format!(" L{table} {left} = R{table} {right}.");
        for trade in lefts.into_iter().zip(rights).map(<[Known; 2]>::from) {
            let [left, right] = trade
                .each_ref()
                .map(|row| row.iter().map(|it| format!(" {}", it.1)).collect::<String>());
            text += &format!("L{table}{left} = R{table}{right};\n");
            trades.push(trade);
        }
    }
    (text + &rule, trades)
}

/// The sides that can be let go after `F 0` is taken in, by a plain search of up to six bindings.
fn exits(trades: &[[Known; 2]], duplicates: bool) -> BTreeSet<String> {
    let copies = (0..6).map(|it| (it / 2, it % 2)).map(|it| [vec![it], vec![it, it]]);
    let trades: Vec<_> = trades.iter().cloned().chain(copies.filter(|_| duplicates)).collect();
    let (mut seen, mut pending) = (BTreeSet::from([vec![(0, 0)]]), vec![vec![(0, 0)]]);
    while let Some(known) = pending.pop() {
        for [spent, taught] in trades.iter().flat_map(|[a, b]| [[a, b], [b, a]]) {
            let mut next = known.clone();
            if spent
                .iter()
                .all(|it| next.iter().position(|own| own == it).map(|at| next.remove(at)).is_some())
            {
                next.extend(taught);
                next.sort_unstable();
                pending.extend((next.len() <= 6 && seen.insert(next.clone())).then_some(next));
            }
        }
    }
    let side = |known: Known| match known[..] {
        [(0, value)] => Some(format!("F {value}")),
        [(1, value)] => Some(format!("G {value}")),
        _ => None,
    };
    seen.into_iter().filter_map(side).collect()
}

#[test]
fn on_random_rules_nothing_is_missed_and_every_way_checks() {
    let (mut rng, mut needing_reruns) = (ChaCha8Rng::seed_from_u64(1), 0);
    for round in 0..150 {
        let ((text, trades), duplicates) = (random_rule(&mut rng), round % 5 == 0);
        let program = if duplicates { with_dup(&text) } else { program(&text) };
        assert!(states(&program, "F 0").is_superset(&exits(&trades, duplicates)), "{text}");
        let tables = Tables::new(&program);
        let search = Search::new(&tables);
        let found = search.explore(&bag("F 0"), Limits::default());
        needing_reruns += usize::from(found.needs_rerun(found.count() - 1));
    }
    assert!(needing_reruns >= 10, "only {needing_reruns} rules needed a rerun");
}
