//! Runs that show only a part, stop without a report, or are interrupted.
#![cfg(unix)]

use std::fs;
use std::path::Path;
use std::process::{Child, Command, Stdio};
use std::time::Duration;

use nix::sys::signal::{Signal, kill};
use nix::unistd::Pid;
use serde_json::Value;

use crate::support::{ALEPH, aleph_in, folder};

const INC: &str = "n `Inc` (S n);\n";

/// A peer that is `aleph serve`, with its replies passed through `sed`.
fn edited(replies: &str) -> String {
    let aleph = shlex::try_quote(ALEPH).unwrap();
    format!("{aleph} serve | sed -u '{replies}'")
}

/// The mark of each test in `out.xml`: `failure`, `skipped` or none. Each must have a time.
fn marks(folder: &Path) -> Vec<String> {
    let xml = fs::read_to_string(folder.join("out.xml")).unwrap();
    let xml = roxmltree::Document::parse(&xml).unwrap();
    for node in xml.descendants().filter(|node| node.tag_name().name().starts_with("test")) {
        node.attribute("time").unwrap().parse::<f64>().unwrap();
    }
    let cases = xml.descendants().filter(|node| node.has_tag_name("testcase"));
    cases.map(|it| it.first_element_child().map_or("", |it| it.tag_name().name()).into()).collect()
}

fn wait_for(what: &str, mut condition: impl FnMut() -> bool) {
    let pause = || std::thread::sleep(Duration::from_millis(20));
    assert!((0..3000).any(|_| condition() || (pause(), false).1), "{what}");
}

fn start(folder: &Path, program: &str, args: &[&str]) -> Child {
    let mut command = Command::new(program);
    command.args(args).current_dir(folder).stdin(Stdio::null()).stdout(Stdio::piped());
    command.spawn().unwrap()
}

fn signal(child: &Child, signal: Signal) {
    kill(Pid::from_raw(child.id() as i32), signal).unwrap();
}

fn finish(child: Child) -> (Option<i32>, Value) {
    let output = child.wait_with_output().unwrap();
    (output.status.code(), serde_json::from_slice(&output.stdout).unwrap())
}

#[test]
fn a_peer_that_answers_few_cases_is_ok_in_part() {
    let peer = edited(r#"1,3!s/"status".*/"status": "unsupported"}/"#);
    let folder = folder(&[("inc.al", INC), ("peer.sh", &peer)]);
    let run = |args: &[&str]| aleph_in(folder.path(), args, "");
    let diff = ["diff", "inc.al", "--impl", "sh peer.sh", "--seed=1", "--cases=24", "-j1"];
    let ran = run(&[&diff[..], &["--junit", "out.xml"]].concat());
    assert!(ran.exit == 0 && ran.stdout.lines().last().unwrap().starts_with("ok in part"), "{ran}");
    assert_eq!(marks(folder.path()), ["skipped"]);
    assert_eq!(run(&[&diff[..], &["--strict"]].concat()).exit, 3);

    let ran = run(&[&diff[..], &["--json"]].concat());
    assert_eq!(ran.json()["verdict"], "ok-in-part");
    assert!(ran.json()["partial"][0].as_str().unwrap().contains("unsupported"), "{ran}");
    fs::write(folder.path().join("1.json"), ran.stdout).unwrap();
    assert_eq!(
        [run(&["merge", "1.json"]).exit, run(&["merge", "1.json", "--strict"]).exit],
        [0, 3]
    );
}

#[test]
fn a_verdict_or_a_written_query_that_was_not_compared_is_not_agreement() {
    let diff = |program: &str, replies: &str| {
        let folder = folder(&[("test.al", program), ("peer.sh", &edited(replies))]);
        let args = ["diff", "test.al", "--impl", "sh peer.sh", "--seed=1", "--cases=24", "--json"];
        aleph_in(folder.path(), &args, "").json()["verdict"].take()
    };
    let coin = "`Coin` Tails; `Coin` Heads;";
    assert_eq!(diff(coin, ""), "ok");
    assert_eq!(diff(coin, "s/rejected/unchecked/"), "undecided");
    assert_eq!(diff(coin, "s/rejected/unsupported/"), "undecided");
    let queried = format!("-- query: | Inc 7654 ()\n{INC}");
    assert_eq!(diff(&queried, ""), "ok");
    assert_eq!(diff(&queried, "/7655/s/halted/unsupported/"), "ok-in-part");
    assert_eq!(diff(&queried, "/Inc 7654/s/halted/unsupported/"), "ok-in-part", "the way back");
}

#[test]
fn a_campaign_that_checks_or_searches_little_is_ok_in_part() {
    let folder = folder(&[]);
    let campaign = |more: &[&str]| {
        let args = ["campaign", "--seed=5", "--cases=48", "--max-shrinks=0", "--json", "--strict"];
        let ran = aleph_in(folder.path(), &[&args, more].concat(), "");
        (ran.exit, ran.json()["verdict"].take())
    };
    assert_eq!(campaign(&[]), (0, "ok".into()));
    assert_eq!(campaign(&["--max-work=1"]), (3, "ok-in-part".into()));
    assert_eq!(campaign(&["--max-steps=1"]), (3, "ok-in-part".into()));
}

#[test]
fn a_merge_that_lacks_a_shard_is_never_ok() {
    let folder = folder(&[("inc.al", INC)]);
    let run = |args: &[&str]| aleph_in(folder.path(), args, "");
    for command in [&["campaign", "--cases=48"][..], &["verify", "inc.al", "--no-proofs"]] {
        let shard = run(&[command, &["--seed=5", "--shard=1/2", "--json"]].concat());
        assert_eq!(shard.exit, 0, "{shard}");
        fs::write(folder.path().join("1.json"), shard.stdout).unwrap();
        let ran = run(&["merge", "1.json", "--junit", "out.xml"]);
        let last = "undecided: shards are missing (seed 5, shard 1 of 2)";
        assert_eq!((ran.exit, ran.stdout.lines().last()), (3, Some(last)));
        assert_eq!(marks(folder.path()).last().unwrap(), "failure");
        assert_eq!(run(&["merge", "1.json", "--json"]).json()["verdict"], "undecided");
    }
}

#[test]
fn a_run_with_no_report_replaces_an_earlier_junit_file_by_a_failure() {
    for (args, exit, reason) in [
        (&["verify", "bad.al"][..], 1, "bad.al:1:"),
        (&["verify", "absent.al"], 2, "absent.al"),
        (&["diff", "--impl", "./no-such-peer"], 2, "cannot start"),
        (&["merge", "bad.al"], 2, "cannot read"),
    ] {
        let folder = folder(&[("bad.al", "x y `First` x;"), ("out.xml", "<testsuites/>")]);
        let ran = aleph_in(folder.path(), &[args, &["--junit", "out.xml"]].concat(), "");
        assert_eq!((ran.exit, marks(folder.path())), (exit, vec!["failure".into()]), "{ran}");
        assert!(fs::read_to_string(folder.path().join("out.xml")).unwrap().contains(reason));
    }
}

#[cfg(target_os = "linux")]
#[test]
fn a_signal_ends_busy_peers_and_keeps_the_findings_so_far() {
    // It crashes at first, and when it is started again it starts a child and waits.
    let peer = "[ -e crashed ] || { touch crashed; exit 7; }\nsleep 60 & echo $$ $! > new; mv new pids; wait";
    for sent in [Signal::SIGINT, Signal::SIGTERM, Signal::SIGHUP] {
        let folder = folder(&[("peer.sh", peer)]);
        let args = ["diff", "--impl=sh peer.sh", "--seed=4", "-j1", "--timeout=60", "--json"];
        let child = start(folder.path(), ALEPH, &args);
        wait_for("the peer starts", || folder.path().join("pids").exists());
        signal(&child, sent);
        let (exit, report) = finish(child);
        assert_eq!((exit, &report["findings"][0]["cause"]), (Some(1), &"crash".into()), "{sent}");
        assert_eq!(report["extent"]["interrupted"], true);
        for pid in fs::read_to_string(folder.path().join("pids")).unwrap().split_whitespace() {
            let stat = || fs::read_to_string(format!("/proc/{pid}/stat"));
            wait_for("the peer ends", || stat().map_or(true, |stat| stat.contains(") Z")));
        }
    }
}

/// Whether a process has a handler for a signal.
#[cfg(target_os = "linux")]
fn catches(child: &Child, signal: Signal) -> bool {
    let status = fs::read_to_string(format!("/proc/{}/status", child.id())).unwrap();
    let mask = status.lines().find_map(|line| line.strip_prefix("SigCgt:")).unwrap();
    u128::from_str_radix(mask.trim(), 16).unwrap() & (1 << (signal as i32 - 1)) != 0
}

#[cfg(target_os = "linux")]
#[test]
fn an_interrupted_campaign_is_undecided_even_when_merged_and_nohup_is_respected() {
    let folder = folder(&[]);
    let args = [ALEPH, "campaign", "--seed=5", "--cases=100000000", "--json", "--junit=out.xml"];
    let child = start(folder.path(), "nohup", &args);
    let has_threads = || fs::read_dir(format!("/proc/{}/task", child.id())).unwrap().count() > 1;
    wait_for("it listens", || catches(&child, Signal::SIGTERM) && has_threads());
    assert!(!catches(&child, Signal::SIGHUP));
    signal(&child, Signal::SIGTERM);
    let (exit, report) = finish(child);
    assert_eq!((exit, &report["verdict"]), (Some(3), &"undecided".into()));
    assert_eq!(marks(folder.path()), ["failure", "skipped"]);

    fs::write(folder.path().join("1.json"), report.to_string()).unwrap();
    let ran = aleph_in(folder.path(), &["merge", "1.json"], "");
    assert!(ran.exit == 3 && ran.stdout.ends_with("(seed 5, interrupted)\n"), "{ran}");
}

#[cfg(target_os = "linux")]
#[test]
fn an_interrupted_verify_gives_its_seed_and_its_findings_so_far() {
    for (end, exit, verdict) in [(1, 3, "undecided"), (2, 1, "failed")] {
        let laws = format!("-- law up: 0 `Inc` {end}.\n-- law up: n `Inc` m. n `Inc` m.");
        let folder = folder(&[("inc.al", &format!("{INC}{laws}"))]);
        let args = ["verify", "inc.al", "--seed=7", "--cases=1e9", "--only=up", "--json", "-j1"];
        let child = start(folder.path(), ALEPH, &args);
        // Processor time, unlike the clock, shows that the first cases have been run.
        let ticks = || {
            let stat = fs::read_to_string(format!("/proc/{}/stat", child.id())).unwrap();
            stat.split(' ').nth(13).unwrap().parse::<u64>().unwrap()
        };
        wait_for("it has run some cases", || ticks() > 100);
        signal(&child, Signal::SIGTERM);
        let (code, report) = finish(child);
        assert_eq!((code, &report["verdict"]), (Some(exit), &verdict.into()));
        assert_eq!(
            (&report["extent"]["seed"], &report["extent"]["interrupted"]),
            (&7.into(), &true.into())
        );
    }
}
