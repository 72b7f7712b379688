//! Threads change neither a result nor an error.

use aleph_eval::{Options, Outcome};

use crate::support::{ARITHMETIC, ending, evaluator, run};

const MORE: &str = "
n `Tagged` (Tag m [Big 4294967296]): n `Sq` m.
data Tag a b;
n `Listed` xs: n `Sq` m. m `Units` xs.

-- The first sub-rule gives back another `k`, so a guess that it stays the same is wrong.
x y k `Drift` x' y' k':
    k x `Shift` k2 x'.
    k2 y `Shift` k' y'.
k x `Shift` (S k) y: x `Sq` y.
x k `Reuse` y z:
    k x `Shift` k y.
    k `Sq` z.

n `Never` m: (S n) `Never` m.
x y `Stuck` x' y':
    x `Late` x'.
    y `Never` y'.
x `Late` y: x `Sq` m. y `Sq` (S m).
";

#[test]
fn a_parallel_run_ends_like_a_sequential_one() {
    let evaluator = evaluator(&format!("{ARITHMETIC}{MORE}"));
    let default = Options::default();
    // A fork needs a sub-rule of some 70,000 steps.
    let cases = [
        ("> [600 560 0 580 5] `Map Tagged` ys", &default, "() [(Tag 360000 [Big"),
        ("> [400 420 2 440] `Map Listed` ys", &default, "() [[() ()"),
        ("< xs `Map Sq` [360000 313600 336400]", &default, "(Map Sq) [600 560 580] ()"),
        ("> [[600 560] [580 540]] `Map (Map Sq)` ys", &default, "() [[360000 313600] [336400"),
        ("> 600 560 0 `Drift` a b k", &default, "() 360000 313600 2 Drift"),
        ("> 600 400 `Reuse` y z", &default, "() 360000 160801 Reuse"),
        ("< xs `Map Sq` [360000 313601 3]", &default, "not-halting"),
        ("> 600 0 `Stuck` a b", &default, "not-halting"),
        ("> [600 600 600] `Map Sq` ys", &Options::default().steps(800_000), "steps"),
    ];
    for (query, options, expected) in cases {
        let alone = run(&evaluator, query, options);
        assert!(ending(&alone).starts_with(expected), "{query}: {}", ending(&alone));
        for threads in [2, 4] {
            let together = run(&evaluator, query, &options.clone().threads(threads));
            assert_eq!(together.steps, alone.steps, "{query}");
            match (&together.outcome, &alone.outcome) {
                (Outcome::Stalled(a), Outcome::Stalled(b)) => assert_eq!(a, b),
                (Outcome::Stopped(a), Outcome::Stopped(b)) => assert_eq!(a, b),
                _ => assert_eq!(ending(&together), ending(&alone), "{query}"),
            }
        }
    }
}
