//! `aleph verify`.

use std::fs;
use std::path::Path;
use std::process::Command;

use crate::support::{ALEPH, Ran, aleph, aleph_in, aleph_on, folder, programs};

/// Z3's witnesses differ between its versions, so most tests leave it out.
const QUICK: [&str; 3] = ["--seed=1", "--cases=8", "--no-proofs"];

fn verify(args: &[&str]) -> Ran {
    aleph(&[&["verify"], args, &QUICK].concat())
}

fn verify_text(program: &str, args: &[&str]) -> Ran {
    aleph_on(program, &[&["verify", "test.al"], args, &QUICK].concat())
}

/// Runs each printed command through a shell, and gives what they print.
fn reproduce(folder: &Path, ran: &Ran) -> Vec<String> {
    let commands = ran.stdout.lines().filter_map(|line| line.strip_prefix("to reproduce: aleph "));
    let run = |command: &str| {
        let script = format!("\"$0\" {command} 2>&1");
        let again = Command::new("sh").args(["-c", &script, ALEPH]).current_dir(folder).output();
        let again = again.unwrap();
        let printed = String::from_utf8(again.stdout).unwrap();
        assert_eq!(again.status.code(), Some(1), "{command}\n{printed}");
        printed
    };
    commands.map(run).collect()
}

#[test]
fn faults_are_reported_and_their_commands_show_them_again() {
    for (file, properties) in [
        ("two-way.al", &["ambiguous-ends"][..]),
        ("nested.al", &["ambiguous-ends", "ambiguous", "no-round-trip"]),
        ("arith.al", &["not-halting"]),
    ] {
        let ran = verify(&[file]);
        let again = reproduce(&programs(), &ran);
        assert_eq!((ran.exit, again.len()), (1, properties.len()), "{ran}");
        for (printed, property) in again.iter().zip(properties) {
            assert!(printed.starts_with(&format!("error[{property}]")), "{printed}");
        }
    }
}

#[test]
fn a_second_answer_as_text() {
    insta::assert_snapshot!(verify(&["two-way.al"]));
}

#[test]
fn a_report_as_json() {
    let program =
        "-- law never one: n `Succ` m. m `Succ` 2.\n-- expect > 1 `Succ` 2\nn `Succ` (S n);";
    insta::assert_snapshot!(
        verify_text(program, &["--json"]).stdout.replace(env!("CARGO_PKG_VERSION"), "VERSION")
    );
}

#[test]
fn sound_programs_pass() {
    for file in ["sort.al", "polish.al"] {
        let ran = aleph(&["verify", file, "--seed=1", "--cases=8", "--strict"]);
        assert!(ran.exit == 0 && ran.stdout.contains("Z3: proved"), "{ran}");
    }
}

#[test]
fn every_relation_and_law_of_the_library_is_exercised() {
    let ran = verify(&["std", "--search-work=5000", "--max-steps=3000", "--json"]);
    assert_eq!(ran.exit, 0, "{ran}");
    let json = ran.json();
    let rows = json["rows"].as_array().unwrap();
    assert!(rows.len() > 200 && rows.iter().all(|row| row["status"] == "passed"));
    assert_eq!(json["loose_rules"], serde_json::json!([]));
}

#[test]
fn an_imported_library_is_left_out() {
    let ran = verify_text("import \"std/bool\";\na `Twice` c: a `Not` b. b `Not` c.", &["--json"]);
    assert_eq!(ran.json()["rows"].as_array().unwrap().len(), 1, "{ran}");
}

#[test]
fn the_checks_by_z3_are_included_or_said_to_be_skipped() {
    let ran = aleph(&["verify", "two-way.al", "--cases=0"]);
    assert!(ran.exit == 1 && ran.stdout.contains("error[two-way]"), "{ran}");
    assert!(reproduce(&programs(), &ran)[0].contains("error[two-way]"));

    for (flags, exit) in [(&[][..], 0), (&["--strict"], 3)] {
        let mut command = Command::new(ALEPH);
        command.args(["verify", "polish.al", "--cases=8"]).args(flags).current_dir(programs());
        let without = command.env("ALEPH_Z3", "no-such-solver").output().unwrap();
        assert_eq!(without.status.code(), Some(exit));
        assert!(String::from_utf8(without.stdout).unwrap().contains("Z3: skipped: "));
    }
}

#[test]
fn commands_survive_the_shell() {
    let program = r#"
-- law quoted: x `Tag'` y z. y `Tag'` y "it's $HOME `id` \\ \n".
-- law local: x `Hide` h. h `Tag'` x z.
-- expect > 1 `Tag'` 2 z
-- expect stall > 1 `Copy` a b
x `Tag'` x "$(exit) ! *";
x `Copy` x x': `Dup x` x'.
x `Hide` (@Box x):
    ! ~Box x;
n `Succ` (S n);
"#;
    let folder = folder(&[("-it's a $file.al", program)]);
    let args =
        [&["verify", "--total=both", "--implicit-dup"], &QUICK[..], &["--", "-it's a $file.al"]];
    let ran = aleph_in(folder.path(), &args.concat(), "");
    let again = reproduce(folder.path(), &ran).concat();
    for wanted in ["error[not-total]", "$HOME", ":Box 0", "not the result", "was to stall"] {
        assert!(again.contains(wanted), "{wanted} is not in {again}\nafter {ran}");
    }
}

#[test]
fn a_query_too_long_to_type_is_reproduced_by_its_seed() {
    let text = "A".repeat(2001);
    let program = format!("-- law long: x `Big` y. y `Big` z.\n{text} `Big` 0;");
    let folder = folder(&[("test.al", &program)]);
    let ran = aleph_in(folder.path(), &["verify", "test.al", "--only=long", "--seed=1"], "");
    assert!(ran.stdout.contains("--only=long --seed=1"), "{ran}");
    assert!(reproduce(folder.path(), &ran)[0].contains("the law `long` is false"));
}

#[test]
fn only_what_the_user_wrote_reads_files() {
    let program = "magic \"io.file.read\" `Read path` contents;
`Secret` text: `Read \"a\"` text.
-- expect > `Secret` \"hush\"
-- law leak: `Secret` text. `Secret` \"other\".";
    let folder = folder(&[("test.al", program), ("a", "hush")]);
    let ran = aleph_in(folder.path(), &[&["verify", "test.al", "--json"], &QUICK[..]].concat(), "");
    let json = ran.json();
    let statuses =
        Vec::from_iter(json["rows"].as_array().unwrap().iter().map(|row| &row["status"]));
    assert_eq!(statuses, ["not-exercised", "not-exercised", "not-exercised", "passed"], "{ran}");
    assert_eq!(ran.exit, 3);
}

#[test]
fn shards_merge_into_the_whole_report_and_its_junit() {
    let folder = folder(&[(
        "test.al",
        "-- law <one>: n `Succ` m. m `Succ` 2.\nn `Succ` (S n);\nn `No` m: n `X` m.",
    )]);
    let run = |args: &[&str]| aleph_in(folder.path(), args, "");
    let whole = ["verify", "test.al", "--seed=1", "--cases=60", "--no-proofs"];
    for shard in ["1", "2"] {
        let ran = run(&[&whole[..], &["--json", "--shard", &format!("{shard}/2")]].concat());
        fs::write(folder.path().join(shard), ran.stdout).unwrap();
    }
    let merged = run(&["merge", "2", "1", "--junit", "report.xml"]);
    assert_eq!((merged.exit, &merged.stdout), (1, &run(&whole).stdout));

    let xml = fs::read_to_string(folder.path().join("report.xml")).unwrap();
    let xml = roxmltree::Document::parse(&xml).unwrap();
    let cases = xml.descendants().filter(|node| node.has_tag_name("testcase")).map(|case| {
        let mark = case.first_element_child().map_or("", |mark| mark.tag_name().name());
        (case.attribute("name").unwrap(), mark)
    });
    let expected = [
        ("Succ (test.al:2)", ""),
        ("No (test.al:3)", "skipped"),
        ("law <one> (test.al:1)", "failure"),
        ("proofs by Z3", "skipped"),
    ];
    assert_eq!(Vec::from_iter(cases), expected);
}

#[test]
fn one_query() {
    let transcripts = [
        &["arith.al", "-e", "> 3 `Sq` m"][..],
        &["arith.al", "-e", "> 30 `Sq` m"],
        &["arith.al", "-e", "> 3 `Sq` m", "--max-steps=5"],
        &["two-way.al", "-e", "> 0 `F` y", "--json"],
    ];
    insta::assert_snapshot!(transcripts.map(|args| verify(args).to_string()).join("\n\n"));
    assert_eq!(verify(&["arith.al", "-e", "< n `Sq` 2"]).exit, 1);
}

#[test]
fn a_query_that_a_concurrent_rule_moves_is_undecided() {
    let program =
        "! Discard x (); ! () Discard; ! Bin x;\nc| Discard x () = {c| () Discard; Junk| Bin x};";
    let ran = verify_text(program, &["-e", "| Discard 3 ()"]);
    assert!(ran.exit == 3 && ran.stderr.contains("a concurrent rule applies"), "{ran}");
}

#[test]
fn mistakes_are_named() {
    let unknown = verify(&["sort.al", "--only", "Sort"]);
    assert!(unknown.exit == 2 && unknown.stderr.contains("--only Sort"), "{unknown}");
    let malformed = verify_text("-- law odd: x `Same`\nx `Same` x;", &[]);
    assert!(malformed.exit == 1 && malformed.stderr.contains("test.al:1"), "{malformed}");
    assert_eq!(verify(&["rejected/and.al"]).exit, 1);
    assert_eq!(verify_text("", &[]).exit, 3);
}

#[test]
fn a_deep_literal_costs_no_more_than_its_size() {
    let program = format!("data W x;\nA `F` {}B{};", "(W ".repeat(20_000), ")".repeat(20_000));
    let ran =
        aleph_on(&program, &["verify", "test.al", "--seed", "1", "--cases", "2", "--no-proofs"]);
    assert_eq!(ran.exit, 3, "its type is too large, so it is not exercised: {ran}");
}

#[test]
fn a_type_with_no_values_is_named_as_the_cause() {
    let bump = "data More a b;\n(More n r) `Bump` (More (S n) s): r `Bump` s.";
    let declared = format!(":: type Stream = (More Nat Stream);\n:: Stream `Bump` Stream;\n{bump}");
    for (program, kind) in [(&*declared, "declared"), (bump, "inferred")] {
        let ran = verify_text(program, &[]);
        let cause = format!("its {kind} type has no finite value");
        assert!(ran.exit == 3 && ran.stdout.contains(&cause), "{ran}");
    }
}
