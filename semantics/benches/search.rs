//! States explored and steps simulated a second: `cargo bench -p aleph-semantics --bench search`.

use std::time::Instant;

use aleph_semantics::search::{Limits, Search};
use aleph_semantics::simulate::{Options, Simulation};
use aleph_semantics::{Entry, Tables};
use aleph_syntax::{Bag, Loader, Program};

const STEPS: u64 = 3_000_000;

fn main() {
    let couriers = corpus("couriers");
    let start = bag("{Free| Alice [1 2 3 4 5 6 7]; Free| Bob []}");
    measure("explore: couriers with 7 items", "states", || {
        let tables = Tables::new(&couriers);
        let states = Search::new(&tables).explore(&start, Limits::default()).count();
        assert_eq!(states, 95_901);
        states as u64
    });

    let distinct: String = (0..9_998).map(|item| format!("Free| Courier {item}; ")).collect();
    let boxes: String = (0..10_000).map(|label| format!("Free| Box {label} (Coin ()); ")).collect();
    for (name, program, start) in [
        ("10,000 coins", "coin", "{10000 * Free| Coin ()}".to_owned()),
        ("10,000 distinct terms, each with a coin inside", "coin", format!("{{{boxes}}}")),
        (
            "1,000 squarings and 9,000 ⊕ and ⊖",
            "biased-square",
            "{1000 * Free| □ 10 (); 8000 * Free| ⊕; 1000 * Free| ⊖}".to_owned(),
        ),
        (
            "5,000 Alices and 5,000 Bobs",
            "couriers",
            "{5000 * Free| Alice [1 2]; 5000 * Free| Bob []}".to_owned(),
        ),
        (
            "Alice, Bob and 9,998 distinct couriers",
            "couriers",
            format!("{{Free| Alice []; Free| Bob []; {distinct}}}"),
        ),
    ] {
        let (program, start) = (corpus(program), bag(&start));
        measure(&format!("simulate: {name}"), "steps", || {
            let tables = Tables::new(&program);
            let options = Options::new(1).steps(STEPS).terms(usize::MAX).memory(u64::MAX);
            let simulation = Simulation::run(&tables, &start, options);
            assert_eq!(simulation.report().steps(), STEPS);
            STEPS
        });
    }
}

/// Prints the best of three, setting up and tearing down included.
fn measure(name: &str, unit: &str, mut work: impl FnMut() -> u64) {
    if std::env::args().skip(1).any(|filter| !filter.starts_with('-') && !name.contains(&filter)) {
        return;
    }
    let rates = (0..3).map(|_| {
        let began = Instant::now();
        work() as f64 / began.elapsed().as_secs_f64()
    });
    println!("{name:<58} {:>10.0} {unit} a second", rates.fold(0.0, f64::max));
}

fn corpus(name: &str) -> Program {
    let path = format!("{}/../corpus/concurrent/{name}.al", env!("CARGO_MANIFEST_DIR"));
    Loader::new().load(&[path]).expect("the corpus loads")
}

fn bag(text: &str) -> Vec<Entry> {
    Entry::of_bag(&Bag::parse(text).expect("the bag parses"))
}
