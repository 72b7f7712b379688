//! Printing and parsing again gives the same thing.

use aleph_syntax::{Atom, Loader, Program, Query, Term, Var};
use proptest::prelude::*;

use crate::support::{core, load, samples, seeded};

fn assert_prints_back(program: &Program) {
    let again = load(&program.to_string());
    assert_eq!(core(&again), core(program));
    assert_eq!(again.to_string(), program.to_string());
}

fn atoms() -> impl Strategy<Value = Atom> {
    let awkward = [
        "S", "Z", "Cons", "Nil", "=", "·", "--", "data", "_", "+", "*", "'a", "'\"", "e\u{301}",
        "E\u{301}", "“", "",
    ];
    let names = prop_oneof![
        4 => prop::sample::select(awkward.to_vec()).prop_map(str::to_owned),
        1 => prop::collection::vec(any::<char>(), 0..3).prop_map(String::from_iter),
        1 => any::<char>().prop_map(|c| format!("'{c}")),
    ];
    (prop_oneof![4 => Just(0), 1 => 1..4u32], names)
        .prop_map(|(scope, name)| Atom::scoped(scope, &name))
}

fn terms(with_variables: bool) -> BoxedStrategy<Term> {
    let leaves = prop_oneof![
        4 => atoms().prop_map(Term::from),
        1 => any::<u64>().prop_map(Term::from),
        1 => prop::collection::vec(any::<char>(), 0..4).prop_map(|cs| Term::string(&String::from_iter(cs))),
        2 => prop::sample::select(vec!["x", "α", "x'", "a+b"]).prop_map(move |name| {
            if with_variables { Var::new(name).into() } else { Term::UNIT }
        }),
    ];
    let nested = leaves.prop_recursive(3, 12, 3, |inner| {
        let items = prop::collection::vec(inner.clone(), 0..4);
        prop_oneof![
            items.clone().prop_map(Term::composite),
            items.clone().prop_map(Term::list),
            (items, inner).prop_map(|(items, tail)| Term::list_onto(items, tail)),
        ]
    });
    nested.boxed()
}

fn bodies(with_variables: bool) -> impl Strategy<Value = Term> + Clone {
    prop::collection::vec(terms(with_variables), 0..3).prop_map(Term::composite)
}

fn statements() -> impl Strategy<Value = String> {
    let body = bodies(true).prop_map(|body| body.show().body().hashed().to_string());
    let relation = prop_oneof![
        (body.clone(), body.clone()).prop_map(|(a, b)| format!("{a} = {b}")),
        (body.clone(), body.clone(), body.clone()).prop_map(|(a, f, b)| format!("{a} `{f}` {b}")),
    ];
    let context = prop::sample::select(vec!["c|", "$c|", "Free:", "(At x)|", "#+|", "#~2:A:"]);
    let party = (context, body.clone()).prop_map(|(context, body)| format!("{context} {body}"));
    let bag =
        prop::collection::vec(party.clone(), 0..3).prop_map(|p| format!("{{{}}}", p.join(";")));
    let head =
        prop_oneof![relation.clone(), (bag.clone(), bag).prop_map(|(a, b)| format!("{a} = {b}"))];
    let declaration = prop_oneof![
        relation.clone().prop_map(|relation| format!("{relation}..")),
        relation.clone().prop_map(|relation| format!("! {relation}.")),
        relation.clone().prop_map(|relation| format!("~L {relation};")),
        party.prop_map(|party| format!("{party}.")),
    ];
    prop_oneof![
        3 => (head, prop::collection::vec(declaration, 0..3))
            .prop_map(|(head, below)| format!("{}:\n  {}", head.trim_start(), below.join("\n  "))),
        1 => body.clone().prop_map(|body| format!("! {body};")),
        1 => body.prop_map(|body| format!("data {body};")),
        1 => relation.clone().prop_map(|relation| format!("! {relation};")),
        1 => relation.prop_map(|relation| format!(":: {relation};")),
    ]
}

#[test]
fn every_sample_prints_back() {
    for path in samples() {
        assert_prints_back(&Loader::new().load(&[path]).unwrap());
    }
    assert_prints_back(&load(
        "magic \"data.any.dup\" copy `F orig`;\n-- overlap intended\n`C` H;\n-- overlap exclusive\n`C` T;",
    ));
    assert_prints_back(&load(
        ":: type T a = L | (N a);\n:: class a `+` a;\n:: a `M f` b: a `f` b.",
    ));
}

proptest! {
    #![proptest_config(seeded(300))]

    #[test]
    fn a_term_prints_back(term in terms(true)) {
        prop_assert_eq!(term.to_string().parse::<Term>().unwrap(), term);
    }

    #[test]
    fn a_query_prints_back(start in bodies(false), expected in prop::option::of(bodies(true))) {
        let query = Query::new(start, expected);
        prop_assert_eq!(Query::parse(&query.to_string()).unwrap(), query);
    }

    #[test]
    fn a_program_prints_back(statements in prop::collection::vec(statements(), 1..4)) {
        assert_prints_back(&load(&statements.join("\n")));
    }
}
