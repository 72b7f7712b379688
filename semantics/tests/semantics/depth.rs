//! Depth is data: in terms, patterns, holes and nested mediators.

use aleph_semantics::{Builder, Entry, Id, Tables, Way};
use aleph_syntax::{Atom, Term};

use crate::by_hand::*;
use crate::worked::ADDITION;

const DEEP: usize = 20_000;

/// Runs on a stack that a frame for each level would overflow.
fn on_a_small_stack(test: fn()) {
    std::thread::Builder::new().stack_size(256 << 10).spawn(test).unwrap().join().unwrap();
}

#[test]
fn holes_nest_deeply() {
    on_a_small_stack(|| {
        let program = load("A = B;");
        let tables = Tables::new(&program);
        let nest = |inner| {
            format!("{}({inner}){}", "(Box ".repeat(DEEP), ")".repeat(DEEP)).parse().unwrap()
        };
        let mut builder = Builder::checking(&tables, &[Entry::alone(nest("A"))]).unwrap();
        builder.focus(Id(0), &[1; DEEP]).unwrap();
        apply(&mut builder, def(&program, "A = B"), &[Id(0)]).unwrap();
        let still_open = builder.checker().clone();
        assert_eq!(builder.into_derivation().unwrap().end, [Entry::alone(nest("B"))]);
        assert!(still_open.resting().unwrap_err().to_string().contains('…'));
    });
}

#[test]
fn mediators_nest_deeply() {
    on_a_small_stack(|| {
        let program = load(ADDITION);
        let (tables, step) = (Tables::new(&program), def(&program, "{α| #+ (S a)"));
        let mut builder =
            Builder::checking(&tables, &bag("+ 1000000000000000000000 1 ()")).unwrap();
        let mut term = Id(0);
        for _ in 0..DEEP {
            let mediator = builder.begin(step, Way::Forward, &[term]).unwrap();
            term = builder.create(mediator, 0).unwrap();
        }
        assert_eq!(builder.body(term).unwrap().to_string(), "(+ 999999999999999980000 1 ())");
    });
}

#[test]
fn patterns_nest_deeply() {
    on_a_small_stack(|| {
        let zeros = "0 ".repeat(DEEP);
        let program = load(&format!("A [{zeros} x] = B [{zeros} . x];"));
        let tables = Tables::new(&program);
        let mut builder = Builder::checking(&tables, &bag(&format!("A [{zeros} [1]]"))).unwrap();
        apply(&mut builder, program.running().last().unwrap().0, &[Id(0)]).unwrap();
        assert_eq!(builder.into_derivation().unwrap().end, bag(&format!("B [{zeros} 1]")));
    });
}

#[test]
fn a_shared_term_is_marked_once() {
    let doubled = |term: Term, _| Term::composite([Atom::CONS.into(), term.clone(), term]);
    assert!(Tables::new(&load("")).halts(&(0..200).fold(Term::UNIT, doubled)));
}
