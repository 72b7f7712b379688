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

#[test]
fn a_claim_that_would_go_untested_is_an_error() {
    for (text, advice) in [
        ("-- Law a: x `F` y. y `F` x.", "exactly `-- law`"),
        ("--- law a: x `F` y. y `F` x.", "exactly `-- law`"),
        ("-- | law a: x `F` y. y `F` x.", "exactly `-- law`"),
        ("-- expects > 3 `Sq` 9", "exactly `-- expect`"),
        ("-- law a: x `F` y.\n-- y `F` x.", "three spaces"),
        ("-- law a: x `F` y.\n--   y `F` z.\n-- z `F` x.", "three spaces"),
    ] {
        let told = load(text).claims().unwrap_err().to_string();
        assert!(told.contains(advice), "{told}");
    }
}

#[test]
fn remarks_near_a_law_are_left_alone() {
    for remark in [
        "-- Uses `G` twice.",
        "-- Turns x with `G` twice.",
        "\n-- y `F` x.",
        "-- Laws: see `F` below",
        "-- Expects a sorted list, as `F` gives",
        "-- -- law b: x `F` x.",
        "{- y `F` x. -}",
    ] {
        let claims = load(&format!("-- law a: x `F` y.\n{remark}")).claims().unwrap();
        assert_eq!((claims.laws.len(), claims.expectations.len()), (1, 0), "{remark}");
    }
}

#[test]
fn tabs_and_non_breaking_spaces_do_for_spaces_in_comments() {
    let text = "-- law a: x `F` y.\n--   y `F` x.\n\n-- overlap intended\nA = B;";
    for space in ["\t", "\u{A0}"] {
        let program = load(&text.replace(' ', space));
        assert_eq!(program.claims().unwrap().laws[0].statements.len(), 2);
        assert!(program.definitions().last().unwrap().as_rule().unwrap().overlap_intended);
    }
}

const RELATIONS: &str = "n `Inc` (S n);\na + a;\n";

#[test]
fn only_a_near_miss_that_holds_a_relation_is_an_error() {
    let read = |comment: &str| load(&format!("{RELATIONS}{comment}")).claims();
    for prose in [
        "-- law: this is prose, not a claim.",
        "-- law 3: every list has a length",
        "-- law: supply - demand, it's \"said",
        "-- expect > 100 steps here",
        "-- expect >= 100 steps",
        "-- expect <5 ms",
        "-- expect stall > half of the time",
        "-- expect |xs| steps",
        "-- expect Inc to be quick",
        "{- This is the\n   law that `Inc` obeys. -}",
        "{- law and order\n   are kept by `Inc` -}",
    ] {
        let claims = read(prose).unwrap();
        let counts = [claims.laws.len(), claims.expectations.len(), claims.warnings.len()];
        assert_eq!(counts, [0; 3], "{prose}");
    }
    for near_miss in [
        "-- law: a `Inc` b",
        "-- law up: a 'Inc' b.",
        "-- law up: a ‘Inc’ b.",
        "-- law adding it: a + b",
        "-- law a + b.",
        "-- law up: Inc a ()=b",
        "-- expect > n + 1",
        "-- expect | Inc (1",
        "{- law up: a `Inc` b -}",
        "{- Law up: a `Inc` b. -}",
        "A = B; -- law up: a `Inc` b",
    ] {
        assert!(read(near_miss).is_err(), "{near_miss}");
    }
    for untested in [
        "-- law up: a Inc b.",
        "-- expect > Inc 1 ()",
        "-- expect 1 + 1",
        "-- expct > 1 `Inc` 3",
        "-- lwa up: a `Inc` b.",
        "-- a remark -- expect > 1 `Inc` 5",
        "{- note {- law up: a `Inc` b. -} -}",
        "{-\n-- law up: a `Inc` b.\n--   b `Inc` c.\nA = B;\n-}",
    ] {
        let claims = read(untested).unwrap();
        let counts = [claims.laws.len(), claims.expectations.len(), claims.warnings.len()];
        assert_eq!(counts, [0, 0, 1], "{untested}");
    }
}

#[test]
fn claims_are_read_from_block_comments_and_trailing_ones() {
    for text in [
        "{- law a: x `F` y. y `F` x. -} {-expect > 1 `F` 2-}",
        "{-| law a: x `F` y.\n  y `F` x.\n  expect > 1 `F` 2\n-}",
        "{- Some prose.\n law a: x `F` y.\n y `F` x.\n\n More prose.\n expect > 1 `F` 2 -}",
        "{-\n * law a: x `F` y.\n *   y `F` x.\n *\n * expect > 1 `F` 2\n -}",
        "A = {- expect > 1 `F` 2 -} B; -- law a: x `F` y.\n--   y `F` x.\n{--}",
    ] {
        let claims = load(text).claims().unwrap();
        let ([law], [expectation]) = (&claims.laws[..], &claims.expectations[..]) else {
            panic!("{text}: {claims:?}")
        };
        assert_eq!((law.name.as_str(), law.statements.len()), ("a", 2), "{text}");
        assert_eq!(expectation.query.to_string(), "> 1 `F` 2");
    }
}
