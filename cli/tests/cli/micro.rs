//! `derive --micro`, and `replay` of what it writes.

use crate::support::{Ran, aleph, aleph_in, aleph_on, folder, programs};

const TICK: &str = "! A x; ! B x;  A x = B x;";
/// Version 1 of the format. It must go on replaying.
const SAMPLE: &str = include_str!("../cases/samples/tick.micro.json");

fn replay(json: &str, flags: &[&str]) -> Ran {
    let args = [&["replay", "test.al", "--derivation", "-"], flags].concat();
    aleph_in(folder(&[("test.al", TICK)]).path(), &args, json)
}

#[test]
fn an_expansion_prints_as_text() {
    insta::assert_snapshot!(aleph_on(TICK, &["derive", "test.al", "-e", "| A 0", "--micro"]));
}

#[test]
fn the_sample_is_what_is_written_and_replays() {
    let derived = aleph_on(TICK, &["derive", "test.al", "-e", "| A 0", "--micro", "--json"]);
    assert_eq!(derived.stdout, SAMPLE);
    let report = replay(SAMPLE, &["--json"]).json();
    assert_eq!(report["verdict"], "accepted");
    assert_eq!(report["micro_steps"], SAMPLE.matches("\"at\"").count());
    assert_eq!(replay(&format!("\u{feff}{:#}", derived.json()), &[]).exit, 0);
}

#[test]
fn runs_of_the_papers_programs_expand_and_replay() {
    let cases = [
        ("arith.al", "> 3 4 + a b"),
        ("arith.al", "< n `Sq` 4"),
        ("arith.al", "| MySquare 1 ()"),
        ("arith.al", "> 1 `Bennett Twice` x y"),
        ("sort.al", "| (InsertionSort <) [1 0] ()"),
    ];
    for (file, query) in cases {
        let derived = aleph(&["derive", file, "-e", query, "--micro", "--json"]);
        assert_eq!(derived.exit, 0, "{query}: {}", derived.stderr);
        let ran = aleph_in(&programs(), &["replay", file, "--derivation", "-"], &derived.stdout);
        assert!(ran.exit == 0 && ran.stdout.contains("microscopic steps"), "{query}: {ran}");
    }
}

#[test]
fn damage_is_refused_with_its_place() {
    let damages = [
        ("\"dup-fresh\"", "\"dup-topo1\""),
        ("\"dup-fresh\"", "\"dup-all\""),
        ("\"at\":[1]", "\"at\":[1,7]"),
        ("\"at\":[1]", "\"at\":[1],\"position\":0"),
        (",\"position\":0", ""),
        ("{\"rule\":\"rev2\",\"way\":\"forward\",\"at\":[0,0]}", ""),
        ("(B 0)", "(B 1)"),
        ("\"version\": 1", "\"version\": 2"),
    ];
    let refusals = damages.map(|(from, to)| {
        let ran = replay(&SAMPLE.replacen(from, to, 1), &[]);
        assert_eq!(ran.exit, 1, "{from}: {ran}");
        ran.stderr
    });
    insta::assert_snapshot!(refusals.concat());
    let report = replay(&SAMPLE.replacen(damages[0].0, damages[0].1, 1), &["--json"]).json();
    assert!(report["verdict"] == "refused" && report["rule"] == "dup-topo1", "{report}");
}

#[test]
fn a_limit_leaves_it_undecided_and_prints_no_steps() {
    let derive =
        |more: &[&str]| aleph_on(TICK, &[&["derive", "test.al", "--micro"], more].concat());
    for (ran, flag) in [
        (derive(&["-e", "| A 1000000000000"]), "--max-blocks"),
        (derive(&["-e", "| A 0", "--max-work", "100"]), "--max-work"),
        (replay(SAMPLE, &["--max-blocks", "5"]), "--max-blocks"),
        (replay(SAMPLE, &["--max-work", "100"]), "--max-work"),
    ] {
        assert!(ran.exit == 3 && ran.stdout.is_empty() && ran.stderr.contains(flag), "{ran}");
    }
}

#[test]
fn a_stall_or_a_stray_flag_prints_no_steps() {
    for (flags, exit) in [
        (&["-e", "> n `Sq` 4", "--micro", "--latex"][..], 2),
        (&["-e", "> 2 `Sq` m", "--max-blocks", "9"], 2),
        (&["-e", "< n `Sq` 2", "--micro"], 1),
    ] {
        let ran = aleph(&[&["derive", "arith.al"], flags].concat());
        assert!(ran.exit == exit && ran.stdout.is_empty(), "{ran}");
    }
}
