//! Laws and expected results.

use aleph_syntax::{Clause, ReachClaim, ReachKind};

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

/// A law's inputs, premises and conclusions, on one line.
fn meaning(program: &str, statements: &str) -> String {
    let claims = load(&format!("{program}\n-- law it: {statements}")).claims().unwrap();
    let clause = |it: &Clause| format!("{:?} {} {}", it.kind, it.from, it.to);
    let clauses = |all: &[Clause]| Vec::from_iter(all.iter().map(clause)).join(", ");
    let law = &claims.laws[0];
    let inputs = Vec::from_iter(law.inputs.iter().map(|it| it.name())).join(" ");
    format!("{inputs}: {} => {}", clauses(&law.premises), clauses(&law.conclusions))
}

#[test]
fn each_spelling_of_a_law_comes_down_to_clauses() {
    for (statements, wanted) in [
        ("a `F` a. a == b. => b != 0.", "a: Runs (F a ()) (() a F), Equal a b => Differ b 0"),
        ("a `F` b ==> [c . d] === b.", "a: Runs (F a ()) (() b F) => Equal b [c . d]"),
        ("=> < a `F` b.", "b:  => Runs (() b F) (F a ())"),
        ("halt > F a = G b. b != a.", "a:  => Runs (F a) (G b), Differ b a"),
        ("stall < a + b.", "b:  => Stalls (() b +) (+ a ())"),
        ("stall > a `F` b. => a == 0.", "a: Stalls (F a ()) (() b F) => Equal a 0"),
        ("a != b. stall > a `F` b.", "a b: Differ a b => Stalls (F a ()) (() b F)"),
        ("a == 0 => F a = G.", ": Equal 0 a => Runs (F a) (G)"),
        ("a == a.", "a:  => Equal a a"),
        ("N a = S Z. a == 0.", "a: Runs (N a) 1 => Equal a 0"),
        ("=> halt `F` stall.", "halt:  => Runs (F halt ()) (() stall F)"),
    ] {
        assert_eq!(meaning("", statements), wanted, "{statements}");
    }
}

#[test]
fn a_symbol_is_the_programs_where_the_program_could_run_it() {
    for (program, statements, wanted) in [
        ("a == a;", "=> a == b.", "a:  => Runs (== a ()) (() b ==)"),
        ("a == a;", "a === 0 => a != 1.", ": Equal 0 a => Differ a 1"),
        ("`== A A` True;", "=> a == a.", "a:  => Equal a a"),
        ("a => a;", "==> a => b.", "a:  => Runs (=> a ()) (() b =>)"),
        ("! < a ();", "=> < a () = B.", "a:  => Runs (< a ()) (B)"),
        ("! < a ();", "=> < F a () = B.", ":  => Runs (B) (F a ())"),
        ("a < a;", "=> < a < b.", "b:  => Runs (() b <) (< a ())"),
        ("! Op a b c d;", "a == b => G = H.", "a: Equal a b => Runs (G) (H)"),
        ("! F a b;", "=> F == => = G.", ":  => Runs (F == =>) (G)"),
    ] {
        let bare = |text: &str| text.replace('#', "");
        assert_eq!(bare(&meaning(program, statements)), wanted, "{program} {statements}");
    }
}

#[test]
fn a_misused_word_is_an_error_that_says_how() {
    for (comment, advice) in [
        ("law it: a `F` b. =>", "has no conclusion"),
        ("law it: a `F` b. => b `F` c. => c `F` a.", "this has two"),
        ("law it: halt > a `F` b. => a == b.", "`halt` makes a conclusion"),
        ("law it: a `F` b. => b != [c . d].", "`c` has no value"),
        ("law it: a `F` b. => c == b.", "`c` has no value"),
        ("law it: => a == 0. a `F` b.", "`a` has no value"),
        ("law it: stall > a `F` b. => b `F` a.", "the statement that names it stalls"),
        ("law it: a `F` b. => S a == b.", "one term on each side"),
        ("law it: a `F` b. => stall > a == b.", "a comparison does not run"),
        ("law it: a `F` b.\n-- => b `F` a.", "three spaces"),
        ("expect {Free| A x} reaches {Free| B}", "cannot hold the variable `x`"),
        ("expect {Free| A} always reaches {Free| B}", "`can always reach`"),
        ("expect {Free| A} never reaches {Free| B _}", "not a wildcard"),
        ("expect {Free| A} never reaches {c| B}", "`$c|`"),
        ("expect {Free| A} reaches {0 * Free| B}", "`exactly`"),
        ("expect {Free| A} reaches {Free| B; ...}", "leave the dots out"),
        ("expect {Free| A} reaches {Free| B x} where x != y", "`y` has no value"),
        ("Expect {Free| A} reaches {Free| B}", "exactly `-- expect`"),
    ] {
        let told = load(&format!("-- {comment}")).claims().unwrap_err().to_string();
        assert!(told.contains(advice) && told.contains("test.al:"), "{comment}: {told}");
    }
}

#[test]
fn claims_about_bags_are_read() {
    let text = "! A n;
        -- expect A 1 can reach B x where x != 0 and x == [y . z]
        -- expect {Free| A 1; 2 * Free| B}
        --   cannot reach exactly {3 * $c| B}.
        {- expect Free| A 1 can always reach {} -}";
    let read = |it: &ReachClaim| {
        let sizes = [it.start.entries.len(), it.goal.entries.len(), it.goal.conditions.len()];
        (it.kind, it.goal.is_exact, sizes)
    };
    let claims = load(text).claims().unwrap().reach_claims;
    let wanted = [
        (ReachKind::Reaches, false, [1, 1, 2]),
        (ReachKind::NeverReaches, true, [2, 1, 0]),
        (ReachKind::CanAlwaysReach, false, [1, 0, 0]),
    ];
    assert_eq!(Vec::from_iter(claims.iter().map(read)), wanted);
    assert_eq!(claims[1].text, "{Free| A 1; 2 * Free| B} cannot reach exactly {3 * $c| B}.");
}

#[test]
fn what_may_be_prose_or_a_claim_earns_at_most_a_warning() {
    for (comment, warnings) in [
        ("expect the loop reaches zero", 0),
        ("expect {1, 2} as the result", 0),
        ("expect Alice reaches Bob", 1),
        ("expect {x | x > 0} to be reached", 1),
        ("expect from {Free| A} reach {Free| B}", 1),
        ("expect > {Free| A} reaches {Free| B}", 1),
        ("law it: {Free| A} reaches {Free| B}", 1),
        ("law of the land: more supply => less demand", 1),
    ] {
        let claims = load(&format!("-- {comment}")).claims().unwrap();
        let counts = [claims.laws.len(), claims.reach_claims.len(), claims.warnings.len()];
        assert_eq!(counts, [0, 0, warnings], "{comment}");
    }
}
