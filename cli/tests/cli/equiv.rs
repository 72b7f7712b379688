//! Tests of `aleph equiv`.

use crate::support::{Ran, aleph, aleph_on, folder};

const SUM: [&str; 2] = ["+ 2 b ()", "() 2 (S (S b)) +"];

fn equiv(file: &str, [left, right]: [&str; 2], flags: &[&str]) -> Ran {
    aleph(&[&["equiv", file, "-e", left, "-e", right], flags].concat())
}

#[test]
fn each_verdict_has_its_exit_code() {
    let square = ["Sq 3 ()", "() 9 Sq"];
    let ran = [
        equiv("arith.al", SUM, &[]),
        equiv("rejected/coin.al", ["() Heads Coin", "() Tails Coin"], &[]),
        equiv("arith.al", ["Sq 3 ()", "() 8 Sq"], &[]),
        equiv("arith.al", ["+ a 0 ()", "() a a +"], &[]),
        equiv("arith.al", square, &["--max-nodes", "20"]),
        equiv("arith.al", square, &["--max-work", "20"]),
        equiv("arith.al", square, &["--max-steps", "20"]),
        aleph_on("{c| A; d| K} = {c| B; d| K};", &["equiv", "test.al", "-e", "A", "-e", "B"]),
    ];
    assert_eq!(ran.each_ref().map(|it| it.exit), [0, 0, 1, 1, 3, 3, 3, 3]);
    insta::assert_snapshot!(ran.map(|it| it.to_string()).join("\n"));
}

#[test]
fn the_derivation_prints_and_replays() {
    let printed = equiv("arith.al", SUM, &["--derive"]);
    assert!(printed.stdout.contains("():[+ 2 ?b ()]"), "{printed}");
    assert!(printed.stdout.contains("(sub₁)"), "{printed}");

    let folder = folder(&[]);
    let path = folder.path().join("sum.json");
    let path = path.to_str().unwrap();
    assert_eq!(equiv("arith.al", SUM, &["--emit-derivation", path]).exit, 0);
    let replayed = aleph(&["replay", "arith.al", "--derivation", path]);
    assert!(replayed.exit == 0 && replayed.stdout.contains("() 2 (S (S ?b)) +"), "{replayed}");
}

#[test]
fn json_has_the_verdict() {
    insta::assert_snapshot!(equiv("arith.al", SUM, &["--json"]));
    let stopped = equiv("arith.al", SUM, &["--json", "--max-nodes", "5"]).json();
    assert_eq!([&stopped["verdict"], &stopped["reason"]], ["undecided", "nodes"]);
}

#[test]
fn wrong_usage_is_exit_2() {
    for ran in [
        aleph(&["equiv", "arith.al", "-e", "Sq 3 ()"]),
        equiv("arith.al", ["Sq (3", "Sq 3 ()"], &[]),
        equiv("arith.al", SUM, &["--derive", "--json"]),
        equiv("missing.al", SUM, &[]),
    ] {
        assert!(ran.exit == 2 && ran.stderr.contains("error"), "{ran}");
    }
}
