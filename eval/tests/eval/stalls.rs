//! How stalls are explained.

use aleph_eval::{Options, Outcome};

use crate::support::{ARITHMETIC, evaluator, explanation, run};

fn explain(queries: &[&str]) -> String {
    let more = "'a `Code` 97;  data Pair a b;
x `Odd` y:
    x `Id` (S (S y)).
x `Copied`:
    `Dup 3` x.
! Coin; ! Heads; ! Tails;
Coin = Heads;
Coin = Tails;";
    let evaluator = evaluator(&format!("{ARITHMETIC}\n{more}"));
    let explain =
        |query| format!("{query}\n{}\n\n", explanation(&evaluator, query, &Options::default()));
    queries.iter().copied().map(explain).collect()
}

#[test]
fn a_stall_shows_its_term_its_chain_and_the_nearest_rule() {
    insta::assert_snapshot!(explain(&[
        "> [1 2 Two] `Map Sq` ys",
        "< n `Sq` 10",
        "> 1 `Odd` y",
        "> 3 `Sq` 8",
        "> 4 `Copied`",
        "| Coin",
    ]));
}

#[test]
fn a_likely_slip_gets_a_hint() {
    insta::assert_snapshot!(explain(&[
        "> 97 `Code` c",
        "< n `Code` 'a",
        "> 3 `SQ` m",
        "> [3] `Mpa Sq` m",
        "> [3] `Map Sqr` m",
        "> 3 4 `Sq` m",
        "> (Triple 1 2 3) `Id` y",
        "| Go 3 0",
    ]));
}

#[test]
fn a_chain_counts_every_level_and_keeps_its_ends() {
    let evaluator = evaluator(ARITHMETIC);
    for depth in 1..90 {
        let Outcome::Stalled(stall) =
            run(&evaluator, &format!("< a b + 99 {depth}"), &Options::default()).outcome
        else {
            panic!("there is no such sum")
        };
        assert_eq!((stall.chain.depth, stall.chain.calls.len()), (depth, depth.min(12)));
        for call in stall.chain.calls {
            assert_eq!(
                call.term.to_string(),
                format!("(() {} {} +)", 99 - call.depth, depth - call.depth)
            );
        }
    }
}
