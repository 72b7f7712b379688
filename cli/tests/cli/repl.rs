//! `aleph repl`, driven through a pipe and a terminal.

use std::fs;
use std::io::{BufRead, BufReader, Read, Write};
use std::path::Path;
use std::process::{Child, ChildStdout, Command, Stdio};

use nix::pty::openpty;
use nix::sys::signal::{Signal, kill};
use nix::unistd::Pid;

use crate::support::{ALEPH, Ran, aleph_in, folder, programs};

fn session(lines: &str) -> Ran {
    aleph_in(&programs(), &["repl", "arith.al"], lines)
}

#[test]
fn variables_are_kept_between_queries() {
    let ran = session("> 3 `Sq` m\n\n-- back again\n< n `Sq` m\n| Sq n ()\n:v\n:q\n| Sq 1 ()\n");
    let expected = "() 9 Sq\n  m -> 9\nSq 3 ()\n  n -> 3\n() 9 Sq\n  m -> 9\n  n -> 3\n[exit 0]";
    assert_eq!(ran.to_string(), expected);
}

#[test]
fn a_command_without_its_colon_is_told_the_way() {
    let ran = session("quit\nhelp\n");
    assert_eq!(ran.stderr.matches(":quit leaves").count(), 2, "{ran}");
}

#[test]
fn a_line_that_fails_does_not_end_the_session() {
    let lines = "Sq 3\n:x\n:v all\n:g m\n:l \"a\n< n `Sq` 2\n> 1 `Sq` m";
    let ran = session(lines);
    assert_eq!((ran.exit, ran.stdout.as_str()), (0, "() 1 Sq\n  m -> 1\n"));
    assert_eq!(ran.stderr.lines().filter(|line| line.starts_with("error")).count(), 6, "{ran}");
}

#[test]
fn garbage_and_the_program_show_on_request() {
    let folder = folder(&[("a b.al", "data Garbage x;\nx `Hide` (Garbage x);\n")]);
    let ran = aleph_in(folder.path(), &["repl"], ":l \"a b.al\"\n> 1 `Hide` g\n:v\n:g g\n:p\n");
    let expected = "() {~GARBAGE~} Hide\n  g -> {~GARBAGE~}\n  g -> {~GARBAGE~}\n  g -> (Garbage 1)\n\
                    data Garbage x;\nx `Hide` (Garbage x);\n[exit 0]";
    assert_eq!(ran.to_string(), expected);
}

#[test]
fn file_names_and_comments_are_read_as_in_the_original() {
    for (name, line) in [
        ("#1.al", ":l #1.al"),
        ("it's.al", ":l it's.al -- it's a note"),
        ("q.al", ":lq.al"),
        ("o.al", ":lo.al {- a {- nested -} note -}"),
        ("a--b.al", "{- note -} :l{- note -}a--b.al"),
        ("a\\b.al", ":load a\\b.al"),
        ("a b.al", ":l\"a\\32b.al\""),
        ("a b.al", ":l 'a b.al'"),
        ("a b.al", ":l a\\ b.al"),
    ] {
        let folder = folder(&[(name, "n `Inc` (S n);")]);
        let lines = "{- note -}\n{- -} > 1 `Inc` m\n:v -- note\r:gm {- m -}\n:r--\n:q{--}\n:v";
        let ran = aleph_in(folder.path(), &["repl"], &format!("{line}\n{lines}"));
        let expected = "() 2 Inc\n  m -> 2\n  m -> 2\n  m -> 2\n[exit 0]";
        assert_eq!(ran.to_string(), expected, "{line}");
    }
    for (line, said) in [(":l #no.al", "#no.al"), (":l", "now empty"), ("{- a", "never closed")] {
        assert!(session(line).stderr.contains(said), "{line}");
    }
}

#[test]
fn the_stepper_goes_both_ways_into_and_over() {
    insta::assert_snapshot!(session(":step > 2 `Sq` m\nn\ns\n\nw\no\nn\np\nb\nend\nb\nstart\nq\n"));
}

#[test]
fn the_stepper_ends_a_stall_with_its_reason() {
    let ran = session(":s < n `Sq` 2\nend\n");
    assert!(ran.stdout.contains("[end] error[sub-rule-mismatch]: stalled"), "{ran}");
}

#[test]
fn a_piped_session_needs_its_program() {
    assert_eq!(aleph_in(&programs(), &["repl", "rejected/coin.al"], "| Coin ()\n").exit, 1);
}

#[test]
fn text_has_a_versioned_json_form() {
    let ran = aleph_in(&programs(), &["repl", "--json"], ":v\n");
    assert_eq!(ran.json(), serde_json::json!({ "format": "aleph-repl", "version": 1, "text": "" }));
}

/// A session that is still running, so that the test can act between its lines.
struct Live(Child, BufReader<ChildStdout>);

impl Live {
    fn start(folder: &Path) -> Live {
        let mut child = Command::new(ALEPH)
            .args(["repl", "test.al"])
            .current_dir(folder)
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::piped())
            .spawn()
            .unwrap();
        let stdout = BufReader::new(child.stdout.take().unwrap());
        Live(child, stdout)
    }

    /// The next line of results, after sending these.
    fn ask(&mut self, lines: &str) -> String {
        writeln!(self.0.stdin.as_ref().unwrap(), "{lines}").unwrap();
        let mut answer = String::new();
        self.1.read_line(&mut answer).unwrap();
        answer
    }

    fn errors(self) -> String {
        String::from_utf8(self.0.wait_with_output().unwrap().stderr).unwrap()
    }
}

#[test]
fn a_failed_reload_keeps_the_last_good_program() {
    let folder = folder(&[("test.al", "A `F` B;")]);
    let mut live = Live::start(folder.path());
    assert_eq!(live.ask("| F A ()"), "() B F\n");
    fs::write(folder.path().join("test.al"), "A `F` (C;").unwrap();
    assert_eq!(live.ask(":r\n| F A ()"), "() B F\n");
    fs::write(folder.path().join("test.al"), "A `F` C;").unwrap();
    assert_eq!(live.ask(":r\n| F A ()"), "() C F\n");
    assert!(live.errors().contains("the last program that loaded stays in use"));
}

#[test]
fn ctrl_c_on_a_terminal_stops_a_run_and_keeps_the_session() {
    let folder =
        folder(&[("test.al", "Ask `F` B; ! Up (); Up () = Up Z Up; Up n Up = Up (S n) Up;")]);
    let terminal = openpty(None, None).unwrap();
    let [stdin, stdout, stderr] = [(); 3].map(|()| terminal.slave.try_clone().unwrap());
    drop(terminal.slave);
    let mut child = Command::new(ALEPH)
        .args(["repl", "test.al", "--max-steps", "1e9"])
        .envs([("TERM", "xterm".as_ref()), ("XDG_STATE_HOME", folder.path())])
        .current_dir(folder.path())
        .stdin(stdin)
        .stdout(stdout)
        .stderr(stderr)
        .spawn()
        .unwrap();
    let mut keyboard = fs::File::from(terminal.master);
    let mut screen = BufReader::new(keyboard.try_clone().unwrap()).bytes().map_while(Result::ok);
    let mut wait_for = |text: &str| {
        let mut seen = Vec::new();
        while !seen.ends_with(text.as_bytes()) {
            let gone = || panic!("no `{text}` in {}", String::from_utf8_lossy(&seen));
            seen.push(screen.next().unwrap_or_else(gone));
        }
    };
    wait_for("% ");
    write!(keyboard, "| Up ()\r").unwrap();
    wait_for("running");
    kill(Pid::from_raw(child.id() as i32), Signal::SIGINT).unwrap();
    wait_for("error");
    wait_for("interrupted");
    wait_for("% ");
    write!(keyboard, "| F As\t ()\r").unwrap();
    wait_for("() B F");
    wait_for("% ");
    write!(keyboard, ":q\r").unwrap();
    assert!(child.wait().unwrap().success());
    let history = fs::read_to_string(folder.path().join("aleph/history")).unwrap();
    assert!(history.contains("| F Ask ()"), "{history}");
}

#[test]
fn types_follow_the_loaded_program() {
    let ran = session(":t Sq\n:type [1 2]\n:l tape.al\n:t Sq\n");
    assert_eq!(ran.stdout, ":: Nat `Sq` Nat;\n[Nat]\n");
    assert!(ran.stderr.contains("the program does not mention `Sq`"), "{ran}");
}

#[test]
fn every_line_of_the_help_is_indented() {
    let folder = folder(&[("test.al", "A `F` B;")]);
    let typed = ":help\n:step | F A ()\nhelp\n";
    let printed = aleph_in(folder.path(), &["repl", "test.al"], typed).stdout;
    assert!(printed.starts_with("  | Sq") && printed.contains("\n  s, step"), "{printed}");
}
