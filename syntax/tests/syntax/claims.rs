//! Laws and expected results.

use crate::support::load;

#[test]
fn laws_and_expectations_are_read_from_comments() {
    let claims = load(
        "-- law round trip: xs `R` ys.\n--   ys `R` xs.\nA = B; -- expect > 3 `Sq` 9\n\
         -- expect stall < n\n--   `Sq` 10\n--   expect | A",
    )
    .claims()
    .unwrap();
    let [law] = &claims.laws[..] else { panic!("{claims:?}") };
    assert_eq!(
        (law.name.as_str(), law.statements[1].to_string()),
        ("round trip", "ys `R` xs".into())
    );
    let expected: Vec<_> =
        claims.expectations.iter().map(|e| (e.query.to_string(), e.stalls)).collect();
    let wanted = [("> 3 `Sq` 9", false), ("< n `Sq` 10", true), ("| A", false)];
    assert_eq!(expected, wanted.map(|(query, stalls)| (query.to_owned(), stalls)));
}

#[test]
fn prose_is_not_a_claim() {
    let text =
        "-- law of the land: none\n-- lawful: yes\n-- expect this to be slow\n-- law and order";
    let claims = load(text).claims().unwrap();
    assert!(claims.laws.is_empty() && claims.expectations.is_empty());
}

#[test]
fn a_malformed_claim_is_an_error_with_its_place() {
    for (text, place) in [
        ("\n-- law a: x `F` y", "2:18"),
        ("-- law x `F` x.", "1:1"),
        ("-- expect 3 `Sq` 9", "1:10"),
        ("-- expect > n `Sq` 9", "1:13"),
    ] {
        let told = load(text).claims().unwrap_err().to_string();
        assert!(told.contains(&format!("test.al:{place}")), "{told}");
    }
}
