//! Tests of exploring and simulating.

mod explore;
mod reruns;
mod simulate;
mod unreduced;

use std::collections::BTreeSet;
use std::path::Path;

use aleph_semantics::search::{Limits, Search};
use aleph_semantics::{Entry, Tables};
use aleph_syntax::{Bag, Loader, Program};

fn program(text: &str) -> Program {
    Loader::new().load_text("test.al", text).unwrap()
}

fn with_dup(text: &str) -> Program {
    Loader::new().implicit_dup(true).load_text("test.al", text).unwrap()
}

fn corpus(name: &str) -> Program {
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join(format!("../corpus/{name}.al"));
    Loader::new().primitive("lattice.walk").load(&[path]).unwrap()
}

fn bag(text: &str) -> Vec<Entry> {
    Entry::of_bag(&Bag::parse(text).unwrap())
}

/// Every state that `start` reaches, as text. On the way it has the checker accept a derivation to
/// each, and sees that the last one leads back to them all.
fn states(program: &Program, start: &str) -> BTreeSet<String> {
    let tables = Tables::new(program);
    let search = Search::new(&tables);
    let mut found = search.explore(&bag(start), Limits::default());
    assert_eq!(found.limit(), None);
    for number in 0..found.count() {
        let derivation = found.derivation(number).unwrap();
        tables.check(&derivation).unwrap();
        assert_eq!(found.find(&derivation.end), Some(number));
        assert_eq!(found.find(&bag(&found.state(number).to_string())), Some(number));
    }
    let back = search.explore(&found.state(found.count() - 1).terms, Limits::default());
    let [states, back] = [found, back].map(|it| it.states().map(|it| it.to_string()).collect());
    assert_eq!(states, back);
    states
}

fn set(states: &[&str]) -> BTreeSet<String> {
    states.iter().map(|&state| state.to_owned()).collect()
}
