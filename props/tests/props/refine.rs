//! The evaluator against the rule tables.

use std::collections::BTreeMap;
use std::ops::ControlFlow;

use aleph_eval::{Evaluator, Options};
use aleph_props::generate::Generator;
use aleph_props::refine::{Refiner, RunVerdict};
use aleph_semantics::{Firings, RuleName, Tables};
use aleph_syntax::{Atom, Loader, Program, Query, Term};

pub(crate) fn load(text: &str) -> Program {
    Loader::new().primitive("lattice.walk").load_text("test.al", text).unwrap()
}

pub(crate) fn evaluator(text: &str) -> Evaluator {
    Evaluator::new(&aleph_checker::check(load(text)).unwrap())
}

fn name(verdict: &RunVerdict) -> &'static str {
    match verdict {
        RunVerdict::Fault(finding)
        | RunVerdict::Disagreement(finding)
        | RunVerdict::TooLarge(finding) => finding.name(),
        other => other.name(),
    }
}

fn verdict(text: &str, query: &str) -> &'static str {
    verdict_against(text, text, query)
}

/// The evaluator runs one program while the tables hold another, as if it had a bug.
fn verdict_against(evaluated: &str, meant: &str, query: &str) -> &'static str {
    let (evaluator, meant) = (evaluator(evaluated), load(meant));
    let refiner =
        Refiner::new(&evaluator, Options::default().steps(10_000)).against(Tables::new(&meant));
    name(&refiner.verify(&Query::parse(query).unwrap()).verdict)
}

const COUNT: &str = "Z `Count` Z;  (S n) `Count` (S m): n `Count` m.";

#[test]
fn the_limit_on_memory_covers_the_terms_that_the_tables_hold_on_the_way() {
    let wide = "Z ".repeat(99);
    let evaluator = evaluator(&format!(
        "! Row {wide} rest;
         n `Rows` t: ! ~Go n End = ~Go Z t.  ~Go (S n) t = ~Go n (Row {wide} t);
         n `Through` m: n `Rows` t.  m `Rows` t."
    ));
    // The rows take 20 MB in the evaluator, and are gone by the end.
    let query = Query::parse("> 50000 `Through` m").unwrap();
    let verified = Refiner::new(&evaluator, Options::default().memory(64 << 20)).verify(&query);
    assert!(verified.run.term().is_some());
    assert_eq!(name(&verified.verdict), "too-large");
}

#[test]
fn a_result_shared_exponentially_is_checked_in_the_size_of_its_storage() {
    let doubling = "data Two a b;
        n `Grow` t: ! ~Go n Leaf = ~Go Z t.  ~Go (S n) t = ~Go n (Two t u): `Dup t` u.";
    assert_eq!(verdict(doubling, "> 200 `Grow` t"), "holds");
}

#[test]
fn a_query_shared_exponentially_is_checked_in_the_size_of_its_storage() {
    for (head, expected) in [("Two", "holds"), ("Undeclared", "stalled")] {
        let double = |half: Term, _| Term::composite([Atom::new(head).into(), half.clone(), half]);
        let tree = (0..200).fold(Term::UNIT, double);
        let query = Query::new(Term::composite([Atom::new("Id").into(), tree, Term::UNIT]), None);
        let evaluator = evaluator("data Two a b;  x `Id` x;");
        assert_eq!(
            name(&Refiner::new(&evaluator, Options::default()).verify(&query).verdict),
            expected
        );
    }
}

#[test]
fn a_rule_of_many_variables_is_checked() {
    let names = |order: &mut dyn Iterator<Item = u32>, prefix| {
        order.map(|n| format!("{prefix}{n} ")).collect::<String>()
    };
    let rule = format!(
        "{} `Flip` {} y: `Dup x70` y.",
        names(&mut (0..150), "x"),
        names(&mut (0..150).rev(), "x")
    );
    let query = format!("> {} `Flip` {}", names(&mut (0..150), ""), names(&mut (0..150).rev(), ""));
    assert_eq!(verdict(&rule, &format!("{query} 70")), "holds");
}

#[test]
fn a_run_holds_stalls_or_is_undecided() {
    assert_eq!(verdict(COUNT, "> 3 `Count` m"), "holds");
    assert_eq!(verdict(COUNT, "> (S X) `Count` m"), "stalled");
    assert_eq!(verdict(COUNT, "> 3 `Count` 4"), "stalled");
    assert_eq!(verdict(COUNT, "> (Busy) `Count` m"), "stalled");
    assert_eq!(verdict(COUNT, "> 99999 `Count` m"), "undecided");
    assert_eq!(verdict("a b `Id` a b;", "> 1 2 `Id` x x"), "stalled");
    assert_eq!(
        verdict("magic \"lattice.walk\" here to `Walk` there from;", "> 1 2 `Walk` a b"),
        "stalled"
    );
}

#[test]
fn nested_composites_run_in_a_query_and_in_a_rule() {
    let program = format!(
        "{COUNT}\nx `Id` x;  ! Wrap n; ! Held xs;  Wrap n = Held [(Count n ()) (Count 1 ())];  S (S Z) = Two; ! Two;"
    );
    assert_eq!(verdict(&program, "> [(Id (Count 1 ()) ()) 0 (Count 0 ())] `Id` y"), "holds");
    assert_eq!(verdict(&program, "| Wrap 1"), "holds");
    assert_eq!(verdict(&program, "> 5 `Id` y"), "holds");
}

#[test]
fn a_fault_of_the_program_is_named() {
    let flip = "! P x; P Z = P (S Z);";
    let cases = [
        ("x `F` y: P x = P y.", "> 0 `F` y", "ambiguous-ends"),
        ("`F` y: P Z = P y.", "> `F` y", "ambiguous-ends"),
        ("! A x; ! C y;  A x = B (P x) K;  B (P y) K = C y;", "| A 0", "ambiguous-ends"),
        ("! A; ! C y;  A = B (P Z) K;  B (P y) K = C y;", "| A", "ambiguous-ends"),
        ("! A; ! B x;  A = B (Mid);  ! Start; Start = Mid;", "| A", "not-halting"),
        ("! A; ! B x; ! Box (P 1);  A = B (Box (P Z));", "| A", "not-halting"),
        ("! A; ! B x;  A = B (Nothing);", "| A", "stalled"),
        (
            "! In; ! Near; ! Far;  In = Hold (P 0);  Hold (P 0) = Near;  Hold (P 1) = Far;",
            "| In",
            "no-round-trip",
        ),
    ];
    for (text, query, expected) in cases {
        assert_eq!(verdict(&format!("{flip}\n{text}"), query), expected, "{text}");
    }
}

#[test]
fn a_bug_of_the_evaluator_is_a_disagreement() {
    let cases = [
        ("a b `F` a b;", "a b `F` b a;", "> 1 2 `F` x y", "wrong-result"),
        (
            "! F x (); ! () y F; F x () = () x F;",
            "! F x (); ! () y F; F (S x) () = () x F;",
            "> 0 `F` y",
            "refused-step",
        ),
        (
            "! F x (); ! () y F; F (S x) () = () x F;",
            "! F x (); ! () y F; F x () = () x F;",
            "> 0 `F` y",
            "stopped-early",
        ),
        ("x `F` x;", "x `F` x; S Z = One;", "> 3 `F` y", "stopped-early"),
        ("x `F` [x];", "x `F` [x]; Cons a b = Pair a b;", "> 3 `F` y", "stopped-early"),
        ("! A; A = B;", "! A; A = B; B = C;", "| A", "false-stall"),
        ("! A; A = B;", "! A; A = B; ! B;", "| A", "false-stall"),
        ("! A; A = B; ! B;", "! A; A = B; ! C;", "| A", "bad-trace"),
        (
            "x `G` x; x `F` y: x `G` (S y).",
            "x `G` x; x `F` y: x `G` y.",
            "> 0 `F` y",
            "false-stall",
        ),
    ];
    for (evaluated, meant, query, expected) in cases {
        assert_eq!(
            verdict_against(evaluated, meant, query),
            expected,
            "{evaluated} against {meant}"
        );
    }
}

#[test]
fn depth_is_bounded_by_the_limit_on_memory_and_length_is_not() {
    let program = format!(
        "{COUNT}\n! Grow n xs Z; ! Grow Z xs n;  Grow (S n) xs m = Grow n [Z . xs] (S m);\n! Loop n Z; ! Loop Z n;  Loop (S n) m = Loop n (S m);"
    );
    let evaluator = evaluator(&program);
    let refiner = Refiner::new(&evaluator, Options::default().memory(2 << 20));
    let verify = |query| name(&refiner.verify(&Query::parse(query).unwrap()).verdict);
    assert_eq!(verify("> 3000 `Count` m"), "too-large");
    assert_eq!(verify("| Grow 30000 [] 0"), "too-large");
    assert_eq!(verify("| Loop 3000 0"), "holds");

    let long = refiner.derivation(&Query::parse("| Loop 3000 0").unwrap()).unwrap();
    let mut json = Vec::new();
    long.write_json(&mut json).unwrap();
    assert!(!String::from_utf8(json).unwrap().contains("\"mediator\":3"), "ids are used again");
}

#[test]
fn the_receiver_can_stop_a_derivation() {
    let evaluator = evaluator(COUNT);
    let mut received = 0;
    let derived = Refiner::new(&evaluator, Options::default()).derive(
        &Query::parse("> 9 `Count` m").unwrap(),
        &mut |_| {
            received += 1;
            if received < 5 { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
        },
    );
    assert_eq!((received, derived.unwrap_err().name()), (5, "undecided"));
}

#[test]
fn generated_programs_refine_the_tables() {
    let (mut seen, mut firings) = (BTreeMap::new(), Firings::default());
    for index in 0..100 {
        let sample = Generator::new().sample(1, index);
        let Some(checked) =
            sample.load().ok().and_then(|program| aleph_checker::check(program).ok())
        else {
            continue;
        };
        let evaluator = Evaluator::new(&checked);
        let refiner = Refiner::new(&evaluator, Options::default().steps(300));
        for query in sample.queries() {
            let verified = refiner.verify(query);
            if let RunVerdict::Disagreement(finding) = &verified.verdict {
                panic!("{finding}\nin {query}\n{sample}");
            }
            *seen.entry(name(&verified.verdict)).or_insert(0) += 1;
            firings.add(&verified.firings);
        }
    }
    assert!(seen["holds"] > 200 && seen["stalled"] > 50, "{seen:?}");
    // Only a search releases a term, or matches a context against a pattern. No run needs (refl).
    let silent: Vec<_> =
        firings.iter().filter(|(_, count)| *count == 0).map(|(rule, _)| rule).collect();
    assert_eq!(silent, [RuleName::Refl, RuleName::Sub2, RuleName::UnifCtxt2]);
}
