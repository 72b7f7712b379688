//! `diff`, `serve`, `export`, `campaign` and `merge`.

use std::fs;

use tempfile::TempDir;

use crate::support::{ALEPH, Ran, aleph, aleph_in, folder, programs};

const INC: &str = "n `Inc` (S n);\n";

fn serve() -> String {
    format!("{} serve", shlex::try_quote(ALEPH).unwrap())
}

/// Tests a shell script, `peer.sh`, on one query.
#[cfg(unix)]
fn against(script: &str, more: &[&str]) -> (Ran, TempDir) {
    let folder = folder(&[("inc.al", INC), ("peer.sh", script)]);
    let args = ["diff", "inc.al", "-e", "| Inc 1 ()", "--impl", "sh peer.sh", "--seed", "1"];
    (aleph_in(folder.path(), &[&args, more].concat(), ""), folder)
}

#[test]
fn serve_answers_each_line_and_survives_bad_ones() {
    let requests = r#"{"id": 1, "op": "run", "term": "(Inc 2 ())", "max_steps": 9}
{"id": 2, "op": "load", "version": 1, "source": "x y `First` x;"}
{"id": 3, "op": "load", "version": 1, "source": "! L n Z; ! L Z m; L (S n) m = L n (S m);"}
{"id": 4, "op": "run", "term": "(L 2 0)", "max_steps": 9}
{"id": 5, "op": "run", "term": "(L 2 2)", "max_steps": 9}
{"id": 6, "op": "run", "term": "(L 99 0)", "max_steps": 9}
{"id": 7, "op": "run", "term": "(L x 0)", "max_steps": 9}
{"id": 8, "op": "load", "version": 2, "source": ""}
{"id": 9, "op": "fly"}
nonsense
"#;
    insta::assert_snapshot!(aleph_in(&programs(), &["serve"], requests));
}

#[test]
fn aleph_agrees_with_itself_on_generated_and_given_programs() {
    for files in [&[][..], &["sort.al"], &["imports/a.al"], &["rejected/coin.al"]] {
        let ran =
            aleph(&[&["diff", "--impl", &serve(), "--seed", "1", "--cases", "48"], files].concat());
        assert!(ran.exit == 0 && ran.stdout.contains("no failure"), "{ran}");
    }
}

#[test]
fn wrong_usage_is_named() {
    for (args, message) in [
        (&["diff"][..], "--alethe"),
        (&["diff", "--impl", "./no-such-peer"], "cannot start ./no-such-peer"),
        (&["diff", "--impl", "'"], "unclosed quote"),
        (&["diff", "--impl", "x", "--timeout", "0"], "positive number"),
        (&["campaign", "--seed", "1", "--shard", "0/2"], "I from 1 to N"),
        (&["campaign", "--shard", "1/2"], "--seed"),
        (&["merge", "arith.al"], "cannot read arith.al"),
    ] {
        let ran = aleph(args);
        assert!(ran.exit == 2 && ran.stderr.contains(message), "{args:?}: {ran}");
    }
    assert_eq!(aleph(&["campaign", "--cases", "0"]).exit, 3);
}

#[cfg(unix)]
#[test]
fn a_peer_that_crashes_or_babbles_is_a_finding() {
    for (script, said) in [
        ("echo sorry >&2; exit 7", "it crashes: exit status: 7; sorry"),
        ("echo hello; exec cat >/dev/null", "it babbles: hello"),
        (r#"echo '{"id": 99, "status": "accepted"}'; exec cat >/dev/null"#, "the id is not"),
        (r#"echo '{"id": 1, "status": "over-limit"}'; exec cat >/dev/null"#, "does not answer"),
        (r"printf '\377\n'; exec cat >/dev/null", "not UTF-8"),
    ] {
        let (ran, _) = against(script, &[]);
        assert!(ran.exit == 1 && ran.stdout.contains(said), "{script}: {ran}");
    }
}

#[cfg(target_os = "linux")]
#[test]
fn a_peer_that_hangs_is_a_finding_and_is_ended_with_its_children() {
    let (ran, folder) = against("sleep 60 & echo $! >> pids; wait", &["--timeout", "0.2"]);
    assert!(ran.exit == 1 && ran.stdout.contains("it hangs: no reply in 200ms"), "{ran}");
    for pid in fs::read_to_string(folder.path().join("pids")).unwrap().lines() {
        let is_gone =
            || fs::read_to_string(format!("/proc/{pid}/stat")).map_or(true, |s| s.contains(") Z"));
        let pause = || std::thread::sleep(std::time::Duration::from_millis(50));
        assert!((0..200).any(|_| is_gone() || (pause(), false).1), "{pid} lives on");
    }
}

#[cfg(unix)]
#[test]
fn a_finding_is_written_as_a_file_that_shows_it_again() {
    let script = format!(
        r#"{} | while read -r line; do echo "$line" | sed 's/"halted"/"stalled"/'; done"#,
        serve()
    );
    let (ran, folder) = against(&script, &["--json", "--junit", "out.xml"]);
    let read = |name: &str| fs::read_to_string(folder.path().join(name)).unwrap();
    let xml = read("out.xml");
    let time = xml.split("time=").nth(1).and_then(|rest| rest.split('"').nth(1)).unwrap();
    let xml = xml.replace(time, "0.000");
    insta::assert_snapshot!(format!("{ran}\n{}{xml}", read("aleph-findings/stalls.al")));

    let again = ["diff", "aleph-findings/stalls.al", "--cases", "0", "--impl"];
    assert_eq!(aleph_in(folder.path(), &[&again[..], &["sh peer.sh"]].concat(), "").exit, 1);
    assert_eq!(aleph_in(folder.path(), &[&again[..], &[&serve()]].concat(), "").exit, 0);
}

#[cfg(unix)]
#[test]
fn a_repl_is_driven_through_its_prompt() {
    use std::os::unix::fs::PermissionsExt;

    let repl = "#!/bin/sh\nprintf '%% '\nwhile read -r line; do\n  case $line in\n    '| Start 1') echo 'Mid 1';;\n    \
        '|'*) printf 'Evaluation Error:\\n  Stuck.\\n';;\n  esac\n  printf '%% '\ndone\n";
    let folder = folder(&[("repl", repl), ("stall.al", "! Start n; Start n = Mid n;")]);
    fs::set_permissions(folder.path().join("repl"), fs::Permissions::from_mode(0o755)).unwrap();
    let run =
        |query| aleph_in(folder.path(), &["diff", "stall.al", "--alethe", "repl", "-e", query], "");
    assert_eq!(run("| Start 2").exit, 0);
    let ran = run("| Start 1");
    assert!(ran.exit == 1 && ran.stdout.contains("stall-as-success: 1 case"), "{ran}");
}

#[test]
fn shards_merge_into_the_report_of_the_whole() {
    let campaign = |more: &[&str]| {
        aleph(&[&["campaign", "--seed", "5", "--cases", "48", "--json"], more].concat())
    };
    let [first, second] = ["1/2", "2/2"].map(|shard| campaign(&["--shard", shard]).stdout);
    let other = first.replace(r#""seed": 5"#, r#""seed": 6"#);
    let folder = folder(&[("1.json", &first), ("2.json", &second), ("other.json", &other)]);
    let merge = |args: &[&str]| aleph_in(folder.path(), &[&["merge", "--json"], args].concat(), "");

    let (mut merged, mut whole) = (merge(&["2.json", "1.json"]).json(), campaign(&[]).json());
    assert_eq!(merged["extent"].take()["shards"], serde_json::json!([1, 2]));
    whole["extent"].take();
    assert_eq!(merged, whole);
    for (args, exit, message) in [
        (&["1.json"][..], 3, "shards are missing"),
        (&["1.json", "1.json"], 2, "shard 1/2 is given twice"),
        (&["2.json", "other.json"], 2, "differ in the seed"),
    ] {
        let ran = merge(args);
        assert!(ran.exit == exit && ran.stderr.contains(message), "{ran}");
    }
}

#[test]
fn a_campaign_without_z3_counts_what_it_has_not_asked() {
    let mut command = std::process::Command::new(ALEPH);
    command.args(["campaign", "--seed=5", "--cases=72", "--max-shrinks=0", "--json"]);
    let output = command.env("ALEPH_Z3", "no-such-solver").output().unwrap();
    let report: serde_json::Value = serde_json::from_slice(&output.stdout).unwrap();
    assert_eq!(output.status.code(), Some(0), "{report}");
    for verdict in ["overlaps", "prove", "reversible"] {
        let check = format!("{verdict}: programs not asked, for want of Z3");
        assert_eq!(report["checks"][check], 1, "{report}");
    }
    assert!(report["checks"]["total: directions not proved"].is_u64(), "{report}");
}

#[test]
fn stored_reports_still_merge() {
    for (name, exit) in [("campaign", 0), ("diff", 1)] {
        assert_eq!(aleph(&["merge", &format!("../reports/{name}-1.json")]).exit, exit, "{name}");
    }
}

#[test]
fn an_exported_suite_keeps_its_stored_format() {
    let fields =
        |value: &serde_json::Value| Vec::from_iter(value.as_object().unwrap().keys().cloned());
    let shape = |suite: serde_json::Value| {
        let program = suite["programs"]
            .as_array()
            .unwrap()
            .iter()
            .find(|p| p["runs"][0].is_object())
            .unwrap();
        (
            suite["format"].clone(),
            suite["version"].clone(),
            [&suite, program, &program["runs"][0]].map(fields),
        )
    };
    let stored = fs::read_to_string(programs().join("../reports/suite-1.json")).unwrap();
    let ran = aleph(&["export", "--seed", "1", "--cases", "36"]);
    assert_eq!(shape(ran.json()), shape(serde_json::from_str(&stored).unwrap()));
}
