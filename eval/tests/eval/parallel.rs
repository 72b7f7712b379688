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
    let cases = [
        ("> [300 280 0 290 5] `Map Tagged` ys", &default, "() [(Tag 90000 [Big"),
        ("> [200 210 2 220] `Map Listed` ys", &default, "() [[() ()"),
        ("< xs `Map Sq` [90000 78400 84100]", &default, "(Map Sq) [300 280 290] ()"),
        ("> [[300 280] [290 270]] `Map (Map Sq)` ys", &default, "() [[90000 78400] [84100"),
        ("> 300 280 0 `Drift` a b k", &default, "() 90000 78400 2 Drift"),
        ("> 300 200 `Reuse` y z", &default, "() 90000 40401 Reuse"),
        ("< xs `Map Sq` [90000 78401 3]", &default, "not-halting"),
        ("> 300 0 `Stuck` a b", &default, "not-halting"),
        ("> [300 300 300] `Map Sq` ys", &Options::default().steps(200_000), "steps"),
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
