//! Tests of `aleph simulate`.

use std::fs;

use crate::support::{Ran, aleph, aleph_in, aleph_on, folder};

fn coin(more: &[&str]) -> Ran {
    aleph(&[&["simulate", "rejected/coin.al", "-e", "{2 * Free| Coin ()}"], more].concat())
}

#[test]
fn it_reports_passages_rules_terms_and_states() {
    let until = "{2 * Free| () Heads Coin}";
    insta::assert_snapshot!(coin(&[
        "--seed",
        "1",
        "--runs",
        "50",
        "--until",
        until,
        "--watch",
        "() x Coin",
        "--top",
        "4"
    ]));
}

#[test]
fn json_has_the_same() {
    let ran = coin(&["--seed", "1", "--until", "() Heads Coin", "--watch", "() x Coin", "--json"]);
    // The last digits of a time depend on the platform's logarithm.
    let rounded = ran.stdout.lines().map(|line| match line.split_once('.') {
        Some((whole, rest)) if rest.starts_with(|c: char| c.is_ascii_digit()) => {
            format!("{whole}.{}\n", rest.chars().take(4).collect::<String>())
        }
        _ => format!("{line}\n"),
    });
    insta::assert_snapshot!(rounded.collect::<String>());
}

#[test]
fn the_printed_seed_repeats_the_walk() {
    let first = coin(&["--steps", "100", "--json"]);
    assert_eq!(
        coin(&["--steps", "100", "--json", "--seed", &first.json()["seed"].to_string()]),
        first
    );
}

#[test]
fn it_writes_counts_a_plot_and_a_derivation() {
    let folder = folder(&[("odd.al", r#"! + x; + A = B "</text>,\"";"#)]);
    let run = |args: &str| aleph_in(folder.path(), &args.split(',').collect::<Vec<_>>(), "");
    let files = "--csv,c.csv,--svg,p.svg,--derivation,d.json";
    let ran = run(&format!("simulate,odd.al,-e,+ A,--seed,1,--time,8,--samples,4,{files}"));
    assert_eq!(ran.exit, 0, "{ran}");
    let read = |name| fs::read_to_string(folder.path().join(name)).unwrap();
    insta::assert_snapshot!(read("c.csv"));
    assert!(read("p.svg").contains("&lt;/text&gt;"));
    assert_eq!(read("p.svg").matches("<text").count(), read("p.svg").matches("</text>").count());
    assert_eq!(run("replay,odd.al,--derivation,d.json").exit, 0);

    run("simulate,odd.al,-e,+ A,--steps,1,--watch,+ x,--csv,c.csv");
    assert!(read("c.csv").starts_with("time,(+ x)\n0,1\n"));
}

#[test]
fn a_target_not_reached_is_undecided_unless_nothing_moves() {
    assert_eq!(coin(&["--until", "Edge", "--steps", "100"]).exit, 3);
    assert_eq!(aleph_on("", &["simulate", "test.al", "-e", "A", "--until", "B"]).exit, 1);
    assert_eq!(aleph_on("", &["simulate", "test.al", "-e", "A"]).exit, 0);
}

#[test]
fn a_limit_names_its_flag() {
    for (flag, value) in [("--max-terms", "5"), ("--max-memory", "8K")] {
        let ran = aleph_on("N n = N (S n);", &["simulate", "test.al", "-e", "N 0", flag, value]);
        let is_named = ran.stderr.contains(flag);
        assert!(ran.exit == 3 && is_named && ran.stdout.starts_with("seed "), "{ran}");
    }
}

#[test]
fn bad_arguments_are_wrong_usage() {
    for bad in [
        ["--time", "nan"],
        ["--time", "0"],
        ["--runs", "0"],
        ["--watch", "(A"],
        ["--until", "{Free| A x}"],
    ] {
        assert_eq!(coin(&bad).exit, 2, "{bad:?}");
    }
    let unwritable = coin(&["--steps", "1", "--json", "--csv", "no/such/folder.csv"]);
    assert_eq!((unwritable.exit, &unwritable.json()["steps"]), (2, &1.into()));
}
