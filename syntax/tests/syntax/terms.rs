//! Reading, printing and comparing terms.

use std::collections::HashSet;

use aleph_syntax::{Atom, Term};

use crate::support::term;

#[test]
fn terms_print_as_the_original_interpreter_prints_them() {
    for (written, printed) in [
        ("(S (S Z))", "2"),
        ("0x1F", "31"),
        ("0o17", "15"),
        ("(S 18446744073709551615)", "18446744073709551616"),
        ("(S Foo)", "(S Foo)"),
        ("(Cons 1 (Cons 2 3))", "[1 2 . 3]"),
        ("\"\"", "[]"),
        ("['a 'b]", "\"ab\""),
        ("['a 1]", "['a 1]"),
        ("['a . 'b]", "['a . 'b]"),
        (r#""\65\x42\o103\&1\DEL\t\^A\ \!""#, r#""ABC1\DEL\t\SOH!""#),
        (r#""é1\SO\&H\SOH\"\\""#, r#""\233\&1\SO\&H\SOH\"\\""#),
        ("#foo", "#\"foo\""),
        ("#\"'.\"", "#\"'.\""),
        ("[#_x #= #· #-- #]", "[#\"_x\" #\"=\" #\"\\183\" #\"--\" #\"\"]"),
        ("_", "()"),
    ] {
        assert_eq!(term(written).to_string(), printed);
    }
}

#[test]
fn only_a_result_hides_garbage() {
    let value = term("(() (Garbage 1 2) +)");
    assert_eq!(value.show().body().result().to_string(), "() {~GARBAGE~} +");
    assert_eq!(value.show().body().hashed().to_string(), "() (Garbage 1 2) #+");
}

#[test]
fn a_huge_number_is_a_successor_too() {
    let huge = term("18446744073709551616");
    assert_eq!(huge.items().unwrap()[..], [Atom::S.into(), Term::from(u64::MAX)]);
    assert_eq!(term("1000000000000000000000").items().unwrap()[1].to_string(), "9".repeat(21));
}

#[test]
fn depth_is_data() {
    const DEPTH: usize = 300_000;
    let nested = |leaf: &str| format!("{}{leaf}{}", "(A [".repeat(DEPTH), "])".repeat(DEPTH));
    let (open, closed) = (term(&nested("x")), term(&nested("B")));
    assert_eq!(closed.to_string(), nested("B"));
    assert_eq!(open.variables().len(), 1);
    assert!(open < closed);
    assert!(HashSet::from([closed]).contains(&open.substitute(|_| Some(term("B")))));
    assert_eq!(open.show().brief().to_string().chars().count(), 201);
}

#[test]
fn shared_terms_compare_in_the_size_of_their_storage() {
    let doubled = || (0..200).fold(term("A"), |half, _| Term::composite([half.clone(), half]));
    assert_eq!(doubled(), doubled());
    let then = |last| Term::composite([doubled(), term(last)]);
    assert!(then("A") < then("B"));
}

#[test]
fn a_composite_of_any_width_keeps_its_items() {
    for width in 1..100 {
        let items = |last: u64| (1..width).chain([last]).map(Term::from);
        let whole = Term::composite(items(0));
        assert_eq!(whole.stored_items().unwrap(), items(0).collect::<Vec<_>>());
        assert_eq!(whole, Term::composite(items(0).filter(|_| true)));
        assert_ne!(whole, Term::composite(items(1)));
        assert_eq!(u64::from(Term::composite([whole.clone(), whole]).size()), 2 + 2 * width);
    }
    let doubled = (0..40).fold(Term::UNIT, |half, _| Term::composite([half.clone(), half]));
    assert_eq!(doubled.size(), u32::MAX);
}

#[test]
fn a_brief_text_is_the_start_of_the_whole() {
    for length in [0, 1, 98, 99, 100, 198, 199, 200, 201, 5000] {
        let zeros = vec![Term::from(0); length];
        for term in
            [Term::string(&"a".repeat(length)), Term::list(zeros.clone()), Term::composite(zeros)]
        {
            let mut whole = term.to_string();
            if whole.len() > 200 {
                whole.replace_range(200.., "…");
            }
            assert_eq!(term.show().brief().to_string(), whole);
        }
    }
}

#[test]
fn json_holds_a_term_as_its_text() {
    let value = term("(Garbage #~3:\"\" \"a\")");
    let json = serde_json::to_string(&value).unwrap();
    assert_eq!(serde_json::from_str::<Term>(&json).unwrap(), value);
    assert!(
        serde_json::from_str::<Term>("\"(A\"").unwrap_err().to_string().contains("expected `)`")
    );
}
