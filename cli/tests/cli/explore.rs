//! Tests of `aleph explore`.

use std::fs;

use crate::support::{aleph, aleph_in, aleph_on, folder, workspace};

#[test]
fn it_lists_the_states_and_then_counts_them() {
    for (file, bag, count) in [
        ("couriers.al", "{Free| Alice [1 2 3]; Free| Bob []}", 49),
        ("rejected/coin.al", "Coin ()", 3),
        ("two-way.al", "F 0 ()", 4),
        ("arith.al", "Sq 3 ()", 6),
    ] {
        let ran = aleph(&["explore", file, "-e", bag]);
        let lines: Vec<_> = ran.stdout.lines().collect();
        assert_eq!((ran.exit, lines.len()), (0, count + 1), "{ran}");
        assert!(lines[count].starts_with(&format!("{count} states,")), "{ran}");
    }
    insta::assert_snapshot!(aleph(&["explore", "arith.al", "-e", "Sq 3 ()"]));
}

#[test]
fn json_has_the_graph() {
    insta::assert_snapshot!(aleph(&["explore", "rejected/coin.al", "-e", "Coin ()", "--json"]));
}

#[test]
fn a_limit_gives_what_was_found_so_far() {
    let explore = |more: &[&str]| {
        aleph_on("N n = N (S n);", &[&["explore", "test.al", "-e", "N 0"], more].concat())
    };
    insta::assert_snapshot!(explore(&["--max-states", "3"]));
    let ran = explore(&["--max-work", "1e3", "--json"]);
    assert_eq!((ran.exit, &ran.json()["complete"]), (3, &false.into()));
    assert_eq!(ran.json()["limit"], serde_json::json!({ "name": "work", "value": 1000 }));
    assert_eq!(explore(&["--max-states", "3", "--to", "M"]).exit, 3);
    assert_eq!(explore(&["--to", "N 5"]).exit, 0);
}

#[test]
fn a_derivation_to_a_state_replays() {
    let folder = folder(&[("coin.al", "`Coin` Heads; `Coin` Tails;")]);
    let explore = |more: &[&str]| {
        aleph_in(
            folder.path(),
            &[&["explore", "coin.al", "-e", "() Heads Coin"], more].concat(),
            "",
        )
    };
    fs::write(
        folder.path().join("d.json"),
        explore(&["--to", "() Tails Coin  -- halts", "--json"]).stdout,
    )
    .unwrap();
    let replayed = aleph_in(folder.path(), &["replay", "coin.al", "--derivation", "d.json"], "");
    assert_eq!(replayed.exit, 0, "{replayed}");
    assert!(explore(&["--to", "() Tails Coin"]).stdout.contains("() Tails Coin"));
    assert_eq!(explore(&["--to", "() Edge Coin"]).exit, 1);
}

#[test]
fn atoms_stay_text_in_dot() {
    let folder = folder(&[("odd.al", r#"! A; A = B "\"]; <b>&amp;\\N";"#)]);
    assert_eq!(
        aleph_in(folder.path(), &["explore", "odd.al", "-e", "A", "--dot", "g.dot"], "").exit,
        0
    );
    insta::assert_snapshot!(fs::read_to_string(folder.path().join("g.dot")).unwrap());
}

#[test]
fn a_bad_bag_is_wrong_usage_and_a_still_one_gets_a_hint() {
    assert_eq!(aleph(&["explore", "couriers.al", "-e", "{Free| Alice xs}"]).exit, 2);
    assert_eq!(aleph(&["explore", "couriers.al", "-e", "{Alice []}"]).exit, 2);
    assert!(
        aleph(&["explore", "couriers.al", "-e", "Alice [1] 2"]).stderr.contains("no rule moves")
    );
}

#[test]
fn the_commands_in_the_concurrent_corpus_run() {
    let corpus = workspace().join("corpus/concurrent");
    for file in fs::read_dir(&corpus).unwrap() {
        let path = file.unwrap().path();
        let text = fs::read_to_string(&path).unwrap().replace("\\\n--", "");
        let commands: Vec<_> =
            text.lines().filter_map(|line| line.strip_prefix("--   aleph ")).collect();
        assert!(!commands.is_empty(), "{} shows no command", path.display());
        for command in commands.into_iter().chain([&*format!("check '{}'", path.display())]) {
            let words = shlex::split(command).unwrap();
            let ran = aleph_in(&corpus, &words.iter().map(String::as_str).collect::<Vec<_>>(), "");
            assert_eq!(ran.exit, 0, "{command}: {ran}");
        }
    }
}

#[test]
fn a_rule_that_acts_on_part_of_a_side_leaves_it_undecided() {
    let program = "{Free| A} = {Free| B; Free| C (Box)};";
    for more in [&[][..], &["--to", "{Free| D}"]] {
        let ran = aleph_on(program, &[&["explore", "test.al", "-e", "{Free| A}"], more].concat());
        assert!(ran.exit == 3 && ran.stderr.contains("the rule at test.al:1"), "{ran}");
    }
}

#[test]
fn a_search_that_cannot_follow_every_rerun_is_undecided() {
    let program = "! Ping z;\nx `F` x y: `Dup x` y. Free| Ping z.";
    let explore =
        |more: &[&str]| aleph_on(program, &[&["explore", "test.al", "-e"], more].concat());
    let (sought, listed) = (explore(&["F A ()", "--to", "F B ()"]), explore(&["F A ()", "--json"]));
    assert!(sought.exit == 3 && sought.stderr.contains("the rule at test.al:2"), "{sought}");
    assert!(listed.exit == 3 && listed.json()["complete"] == false, "{listed}");
    assert_eq!(listed.json()["rerun"], "test.al:2");
    assert_eq!(explore(&["Dup A", "--to", "F B ()"]).exit, 1);
}
