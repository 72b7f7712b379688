//! The flags that limit a run.

use crate::support::{Ran, aleph_in, aleph_on, folder};

const ENDLESS: &str = "! Spin;  Spin = Spin Z;  Spin n = Spin (S n);
n `Sink` m: (S n) `Sink` m.
n `Units` xs:
    ! ~Go n [] = ~Go Z xs.
      ~Go (S n) xs = ~Go n [() . xs];";

fn endless(command: &str, query: &str, flags: &[&str]) -> Ran {
    aleph_on(ENDLESS, &[&[command, "test.al", "-e", query], flags].concat())
}

#[test]
fn a_limit_is_exit_3_and_names_its_flag() {
    for command in ["run", "verify", "derive"] {
        let ran = endless(command, "| Spin", &["--max-steps", "1e3"]);
        assert_eq!(ran.exit, 3, "{ran}");
        assert!(ran.stderr.contains("limit of 1000 steps") && ran.stderr.contains("--max-steps"));

        let ran = endless(command, "> 0 `Sink` m", &["--max-memory", "1M"]);
        assert_eq!(ran.exit, 3, "{ran}");
        assert!(
            ran.stderr.contains("limit of 1 MiB") && ran.stderr.contains("test.al:2:"),
            "{ran}"
        );
    }
}

#[test]
fn a_limit_as_json() {
    insta::assert_snapshot!(endless("run", "| Spin", &["--max-steps", "1_000", "--json"]));
}

#[test]
fn a_result_that_sharing_makes_endless_is_not_printed() {
    let doubling = "data Two a b;
        n `Grow` t: ! ~Go n Leaf = ~Go Z t.  ~Go (S n) t = ~Go n (Two t u): `Dup t` u.";
    let grow = |command, flags: &[&str]| {
        let args = [command, "test.al", "-e", "> 60 `Grow` t", "--max-memory", "8M"];
        aleph_on(doubling, &[&args, flags].concat())
    };
    let json = &["--json"][..];
    for ran in [
        grow("run", &[]),
        grow("run", json),
        grow("run", &["--html", "run.html"]),
        grow("derive", json),
    ] {
        assert!(ran.exit == 3 && ran.stderr.contains("too large to print"), "{ran}");
    }
    let verified = grow("verify", &["--html", "run.html"]);
    assert!(verified.exit == 0 && verified.stdout.contains("too large to print"), "{verified}");
    let report = grow("verify", json).json();
    assert!(report["verdict"] == "holds" && report["term"].is_null(), "{report}");
}

#[test]
fn printing_stays_within_the_memory_limit() {
    let ran = endless("run", "> 20000 `Units` xs", &["--max-memory", "1M"]);
    assert!(ran.exit == 3 && ran.stderr.contains("too large to print"), "{ran}");
    assert_eq!(endless("run", "> 20000 `Units` xs", &["--max-memory", "4M"]).exit, 0);
}

#[test]
fn a_limit_that_cannot_be_read_or_kept_is_wrong_usage() {
    let flags = ["--max-steps=-1", "--max-steps=1e30", "--max-memory=500", "--max-memory=8G"];
    for flag in flags {
        assert_eq!(endless("run", "| Spin", &[flag]).exit, 2, "{flag}");
    }
}

#[test]
fn a_file_outside_the_working_directory_needs_a_flag() {
    let program = "magic \"io.file.read\" `Read path` contents;";
    let folder = folder(&[("work/test.al", program), ("work/in.txt", "in"), ("out.txt", "out")]);
    let read = |path: &str, flags: &[&str]| {
        let query = format!("> `Read {path:?}` text");
        aleph_in(
            &folder.path().join("work"),
            &[&["run", "test.al", "-e", &query], flags].concat(),
            "",
        )
    };
    assert!(read("in.txt", &[]).stdout.ends_with("text -> \"in\"\n"));
    let refused = read("../out.txt", &[]);
    assert!(refused.exit == 1 && refused.stderr.contains("--allow-read"), "{refused}");
    assert!(read("../out.txt", &["--allow-read"]).stdout.ends_with("text -> \"out\"\n"));
}

const TOWER: &str = "data P a b;
x `D0` (P x y): `Dup x` y.
n x `Tower` n y: ! ~Go n Z x = ~Go Z n y.  ~Go (S n) m x = ~Go n (S m) y: x `D0` y.
";

#[test]
fn long_names_and_numbers_count_toward_a_text() {
    for (leaf, exit) in [("A".into(), 0), ("A".repeat(1000), 3), ("9".repeat(1000), 3)] {
        let query = format!("> 10 {leaf} `Tower` n y");
        let ran = aleph_on(TOWER, &["run", "test.al", "-e", &query, "--max-memory", "1M"]);
        assert_eq!(ran.exit, exit, "{}", ran.stderr);
    }
}

#[test]
fn a_page_abridges_the_enormous_query_of_a_law() {
    let program = format!("{TOWER}-- law bad: 100 x `Tower` n y. `Dup y` x.");
    let folder = folder(&[("test.al", &program)]);
    let args = [
        "verify",
        "test.al",
        "--seed",
        "1",
        "--cases",
        "5",
        "--max-memory",
        "8M",
        "--html",
        "law.html",
    ];
    let ran = aleph_in(folder.path(), &args, "");
    assert_eq!(ran.exit, 1, "{ran}");
    assert!(folder.path().join("law.html").metadata().unwrap().len() < 1 << 20);
}

#[test]
fn a_type_whose_least_term_is_enormous_is_not_spelled_out() {
    let levels = (0..5).map(|n| format!("x `D{}` z: x `D{n}` y. y `D{n}` z.\n", n + 1));
    let program =
        TOWER.lines().take(2).map(|line| format!("{line}\n")).chain(levels).collect::<String>();
    let typed = aleph_on(&program, &["types", "test.al", "--tries", "5"]);
    assert!(
        typed.exit == 0 && typed.stdout.contains("D5") && typed.stdout.len() < 100_000,
        "{typed}"
    );
}
