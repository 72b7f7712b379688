//! `verify` and `explore` say no more than they have shown.

use std::fs;

use crate::support::{Ran, aleph_in, aleph_on, folder, programs, workspace};

fn on_fault(args: &[&str]) -> Ran {
    aleph_in(&programs().join("../faults"), args, "")
}

fn verify(args: &[&str]) -> Ran {
    on_fault(&[&["verify", "--seed=1", "--cases=24", "--no-proofs"], args].concat())
}

fn verify_text(program: &str, args: &[&str]) -> Ran {
    aleph_on(program, &[&["verify", "test.al", "--seed=1", "--cases=24"], args].concat())
}

fn last_line(ran: &Ran) -> &str {
    ran.stdout.lines().last().unwrap_or_default()
}

#[track_caller]
fn assert_fails(ran: &Ran, wanted: &str) {
    assert!(ran.exit == 1 && ran.to_string().contains(wanted), "{ran}");
}

#[test]
fn a_second_answer_behind_a_rerun_is_found() {
    assert_fails(&verify(&["bennett-swapped.al"]), "error[second-answer]");
    assert_fails(&verify(&["implicit-dup.al", "--implicit-dup"]), "error[second-answer]");
    let json = on_fault(&["explore", "bennett-swapped.al", "-e", "F A ()", "--json"]).json();
    let states = json["states"].as_array().unwrap();
    let mut bags: Vec<_> = states.iter().map(|it| it["bag"].as_str().unwrap()).collect();
    bags.sort_unstable();
    assert_eq!(bags, ["() 0 F", "() 1 F", "F A ()", "F B ()"]);
    assert!(json["complete"] == true && states[0]["equilibrium"].is_null(), "{json}");
}

#[test]
fn a_rule_that_keeps_its_inputs_is_searched_completely() {
    let run = |args: &[&str]| aleph_in(&workspace().join("corpus/paper"), args, "");
    for start in ["(InsertionSort <) [2 0 1] ()", "() [0 0 0] [2 0 1] (InsertionSort <)"] {
        let ran = run(&["explore", "sort.al", "-e", start, "--json"]);
        assert!(ran.json()["complete"] == true && ran.stderr.is_empty(), "{ran}");
    }
}

#[test]
fn another_route_is_run_at_any_size() {
    assert_fails(&verify(&["spare-route.al", "-e", "> 300 `Sq` m"]), "`() 90001 Sq`");
    let double = "Z `Double` Z; (S n) `Double` (S (S m)): n `Double` m.
`Big Z m` True; `Big (S n) Z` False; `Big (S n) (S m)` b: `Big n m` b.
m `Fix False` m; m `Fix True` (S (S m));
n `Off` k: `Big 500 n` p. n `Double` m. m `Fix p` k. `Big 1000 k` p.\n";
    for rule in [
        "n `F` m: n `Double` m. n `Off` m..",
        // The wrong route is one of several, goes round a circle, or lies in a rule further down.
        "n `F` m: n `Double` m. n `Double` m.. n `Off` m...",
        "n `F` m: n `Double` m. n `Double` k. n `Off` k.",
        "n `F` m: n `G` k. k `Double` m.\nn `G` m: n `Double` m. n `Off` m..",
    ] {
        let query = |n: u32| {
            verify_text(
                &format!("{double}{rule}"),
                &["-e", &format!("> {n} `F` m"), "--search-work=100"],
            )
        };
        assert_fails(&query(700), "another route through this rule");
        let sound = query(300);
        assert!(sound.exit == 0 && sound.stdout.contains("ok in part"), "{sound}");
    }
}

#[test]
fn a_stall_that_another_route_gets_past_is_a_second_answer() {
    let program = "0 `Small` 0; n `Same` n;\nn `F` m: n `Small` m. n `Same` m..";
    let ran = verify_text(program, &["-e", "> 5 `F` m", "--search-work=1"]);
    assert_fails(&ran, "`F 5 ()` stalls, but the rule tables connect it to `() 5 F`");
}

#[test]
fn a_link_between_dead_ends_is_named_but_is_no_failure() {
    let start = "() [True False] [1 0] (Merge Less)";
    let link = "a rerun links it to `() [False True] [1 0] (Merge Less)`";
    let ran = verify(&["std", "-e", &format!("| {start}")]);
    assert!(ran.stderr.contains(link) && !ran.stderr.contains("second-answer"), "{ran}");

    let program = "`Enc A` 0; `Enc B` 0;
A `Put 0` P; B `Put 0` Q; A `Put 1` Q; B `Put 1` P;
x `F` k y: `Enc x` k. x `Put k` y.";
    let ran = verify_text(program, &["--only=F"]);
    assert!(ran.exit == 0 && ran.stdout.contains("has no answer, but a rerun links it"), "{ran}");
    assert!(last_line(&ran).starts_with("ok in part"), "{ran}");
}

#[test]
fn a_false_annotation_fails_unless_it_is_left_out() {
    assert_fails(
        &verify(&["wrong-annotation.al"]),
        "to reproduce: aleph types wrong-annotation.al",
    );
    for annotation in
        [":: Nat `Inc` Bool;", ":: a `Inc` a;", ":: Nat `Inc` Nta;", ":: Nat Nat `Inc` Nat;"]
    {
        let program = format!("{annotation}\nn `Inc` (S n);\nn `Same` n;\nn `Up` m: n `Inc` m.");
        let exit = |only: &[&str]| verify_text(&program, &[only, &["--no-proofs"]].concat()).exit;
        assert_eq!(
            [&[][..], &["--only=Inc"], &["--only=Same"]].map(exit),
            [1, 1, 0],
            "{annotation}"
        );
    }
}

#[test]
fn an_annotation_fails_whichever_error_shows_it_false() {
    let rules =
        "import \"std/nat\";\n:: Nat `Up` Nat;\nn `Up` (S n);\na `Two` c: a `Up` b. b `Up` c.\n";
    let exit = |annotation| verify_text(&format!("{rules}{annotation}"), &["--no-proofs"]).exit;
    assert_eq!(exit(":: Nat `Two` Nat;"), 0);
    for annotation in [
        ":: Nat `Two` Bool;",
        ":: Nat `Two` Nat;\n:: Nat `Two` Bool;",
        ":: Bool `Square` Bool;",
        ":: Nat `Tow` Nat;",
    ] {
        assert_eq!(exit(annotation), 1, "{annotation}");
    }
}

#[test]
fn an_intended_overlap_that_no_case_meets_is_still_a_gap() {
    let program = "-- overlap intended\n3 1 4 a b c `F` A a b c;\na b c 1 5 9 `F` B a b c;";
    let ran = verify_text(program, &["--strict"]);
    assert!(ran.exit == 3 && last_line(&ran).contains("1 intended overlap"), "{ran}");
}

#[test]
fn an_exclusive_overlap_is_in_doubt_until_it_is_searched() {
    let program = "0 `P` 0; 0 `Q` 2; 1 `None` 1;\nx `H` y: x `None` y. x `Q` y..
x `E` L y: x `P` y.\n-- overlap exclusive\nx `E` R y: x `H` y.";
    let query = |work| verify_text(program, &["-e", "| E 0 ()", "--strict", "--search-work", work]);
    assert!(query("1").exit == 3 && query("1").stdout.contains("ok in part"), "{}", query("1"));
    assert_fails(&query("1e5"), "second-answer");
}

#[test]
fn a_partial_result_says_so_in_every_form() {
    let program = fs::read_to_string(programs().join("../faults/law-diverges.al")).unwrap();
    let unsearched = "n `Same` n;\nn `F` m: n `Same` m. n `Same` m..";
    let unapplied = "0 `F` 0; 1 `F` 1; 2 `F` 2;";
    for (program, flags, reason) in [
        (&program[..], &["--only=id", "--max-steps=200"][..], "cases reached a limit"),
        (unsearched, &["--only=F", "--search-work=1"], "the rule at test.al:2, which may have"),
        (unapplied, &["--cases=1"], "no case applied the rule"),
    ] {
        let folder = folder(&[("test.al", program)]);
        let run = |more: &[&str]| {
            let common = ["verify", "test.al", "--seed=1", "--no-proofs"];
            aleph_in(folder.path(), &[&common, flags, more].concat(), "")
        };
        let ran = run(&["--junit=out.xml"]);
        assert!(ran.exit == 0 && last_line(&ran).starts_with("ok in part"), "{ran}");
        let xml = fs::read_to_string(folder.path().join("out.xml")).unwrap();
        assert!(ran.stdout.contains(reason) && xml.contains(reason), "{ran}\n{xml}");
        assert!(xml.contains("<skipped message=\"passed in part"), "{xml}");
        let json = run(&["--json"]).json();
        assert_eq!(json["verdict"], "ok-in-part");
        assert!(json["rows"][0]["partial"].to_string().contains(reason), "{json}");
        assert_eq!(run(&["--strict"]).exit, 3);
    }
}

#[test]
fn what_a_program_does_not_reach_does_not_change_its_verdict() {
    let ran = on_fault(&["verify", "long-string.al", "--seed=1", "--cases=8", "--strict"]);
    assert!(ran.exit == 0 && !ran.stdout.contains("std/"), "{ran}");
    let program = "n `Inc` (S n);\nx `F` y: ! P x = P y.\nP Z = P (S Z);\nx `G` y: x `F` y.";
    let only =
        |name| verify_text(program, &["--only", name, "--json"]).json()["proofs"]["status"].take();
    assert_eq!(["Inc", "F", "G"].map(only), ["passed", "failed", "failed"]);
}

#[test]
fn the_command_for_a_false_law_replays_all_of_it() {
    let ran = verify(&["repro.al"]);
    let command =
        ran.stdout.lines().find_map(|it| it.strip_prefix("to reproduce: aleph ")).unwrap();
    assert_eq!(command, "verify repro.al --only=undo --given a 0");
    let again = |command: &str| on_fault(&command.split(' ').collect::<Vec<_>>());
    assert_fails(&again(command), "the law `undo` is false for a = 0");
    assert_eq!(again(&command.replace("repro", "repro-fixed")).exit, 0);
    let misnamed = again(&command.replace(" a ", " b "));
    assert!(misnamed.exit == 3 && misnamed.stdout.contains("each of its inputs: a"), "{misnamed}");
    assert_eq!(again(&command.replace(" 0", " x")).exit, 2);
}

#[test]
fn the_counts_of_a_row_add_up() {
    let program = "n `Inc` (S n); (S n) `Dec` n;\n-- law small: n `Dec` m. m `Dec` k.";
    let ran = verify_text(program, &["--only=small"]);
    let row = ran.stdout.lines().find(|it| it.starts_with("small")).unwrap();
    let counts: Vec<u64> = row.split_whitespace().filter_map(|it| it.parse().ok()).collect();
    assert!(counts[4] > 0 && counts[0] == counts[1..5].iter().sum::<u64>(), "{ran}");
}

#[test]
fn tests_of_one_name_stay_apart_in_junit() {
    let folder = folder(&[]);
    let path = folder.path().join("out.xml");
    verify(&["same-name.al", "--total", "--junit", path.to_str().unwrap()]);
    let xml = fs::read_to_string(path).unwrap();
    assert!(xml.contains(r#"name="F (same-name.al:1) #2" time=""#), "{xml}");
}

#[test]
fn fail_fast_stops_at_the_first_failure() {
    let ran = on_fault(&["verify", "repro.al", "--seed=1", "--cases=1e9", "--fail-fast"]);
    assert_eq!((ran.exit, last_line(&ran)), (1, "failed: 1 finding (seed 1)"));
}
