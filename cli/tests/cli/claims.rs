//! The words of a law, and claims about bags, as `aleph verify` judges them.

use std::fs;

use serde_json::Value;

use crate::support::{Ran, aleph_in, aleph_on, folder};

const QUICK: [&str; 5] = ["verify", "test.al", "--seed=1", "--cases=24", "--no-proofs"];

const RELATIONS: &str = "
n `Up` (S n);
[x . xs] `Head` x xs;
Red `Next` Green; Green `Next` Red;
`Le Z n` True; `Le (S m) Z` False; `Le (S m) (S n)` b: `Le m n` b.
data Pair a b;
";

const COURIERS: &str = "
! Alice xs; ! Bob ys; ! Courier x;
-- overlap intended
{Free| Alice [x . xs]} = {Free| Alice xs; Free| Courier x};
-- overlap intended
{Free| Bob ys; Free| Courier y} = {Free| Bob [y . ys]};
";

/// Verifies one claim, which stands on the first line.
fn verify(claim: &str, program: &str, more: &[&str]) -> Ran {
    aleph_on(&format!("-- {claim}\n{program}"), &[&QUICK, more, &["--only=test.al:1"]].concat())
}

fn assert_verdict(ran: &Ran, exit: i32, words: &str, claim: &str) {
    assert!(ran.exit == exit && ran.to_string().contains(words), "{claim}: {ran}");
}

#[test]
fn true_laws_pass_with_no_warning() {
    for law in [
        "`Le a b` True. `Le b c` True. => `Le a c` True.",
        "`Le a b` True. `Le b a` True. => a == b.",
        "a != b. `Le a b` True. => `Le b a` False.",
        "halt > n `Up` m.",
        "< n `Up` m. n `Up` m.",
        "m == 0. => stall < n `Up` m.",
        "stall > c `Next` c.",
        "stall > xs `Head` y ys. => xs == [].",
        "cs == [c . _cs]. => halt > c `Next` d.",
        "c == d. => d `Next` e. e != c.",
        // No rule moves a pair, so this first statement only chooses the cases.
        "Pair a b = Pair b a. a `Up` (S b).",
        "Pair a b = Pair b a.",
    ] {
        let ran = verify(&format!("law it: {law}"), RELATIONS, &[]);
        assert_verdict(&ran, 0, "laws: 1 passed\n", law);
        assert!(!ran.stderr.contains("warning"), "{law}: {ran}");
    }
}

#[test]
fn false_laws_fail_on_their_least_input() {
    for (law, input, why) in [
        ("`Le a b` True. => a == b.", "a = 0, b = 1", "`0` is not `1`"),
        ("n `Up` m. => m != 3.", "n = 2", "both sides are `3`"),
        ("halt < n `Up` m.", "m = 0", "this stalls"),
        ("=> xs `Head` _y _ys.", "xs = []", "this stalls"),
        ("stall > c `Next` Red.", "c = Green", "it halts at `() Red Next`"),
        ("xs `Head` _y ys. => ys == [_z . _zs].", "xs = [0]", "these differ"),
        ("stall > `Le a 1` True. => a == 2.", "a = 3", "these differ"),
    ] {
        let ran = verify(&format!("law it: {law}"), RELATIONS, &[]);
        assert_verdict(&ran, 1, &format!("is false for {input}\n"), law);
        assert_verdict(&ran, 1, why, law);
    }
}

#[test]
fn a_constant_neither_narrows_a_type_variable_nor_escapes_it() {
    let program = "x `Id` x; x y `Swap` y x; magic \"data.any.eq\" `Same x y` p;
        `IsAdmin s` p: `Same s \"admin\"` p.";
    for (law, input) in [
        ("x `Id` y. => y != [].", "x = []"),
        ("xs `Id` [y . ys]. => [y . ys] != \"hello\".", "xs = \"hello\""),
        ("stall > x y `Swap` A B.", "x = B, y = A"),
        ("halt > `Same Leaf t` True.", "t = 0"),
        ("halt > `Same s \"abc\"` False.", "s = \"abc\""),
        ("halt > `IsAdmin s` False.", "s = \"admin\""),
        ("[A x] `Id` [y z]. => y == z.", "x = 0"),
    ] {
        let ran = verify(&format!("law it: {law}"), program, &[]);
        assert_verdict(&ran, 1, &format!("is false for {input}\n"), law);
    }
    let typed = verify("law it: [True t] `Id` [_a b]. b != True. => t == False.", program, &[]);
    assert_eq!(typed.exit, 0, "{typed}");
}

#[test]
fn each_parameter_varies_over_the_files_own_relations_first() {
    let program = "import \"std\"; n `Same` n; n `Up` (S n);
        Z `Double` Z; (S n) `Double` (S (S m)): n `Double` m.";
    let law = "law it: x `f` y. y `g` z. x `g` u. u `f` v. => z == v.";
    assert_verdict(&verify(law, program, &[]), 1, "Double", law);
}

#[test]
fn a_character_that_no_rule_mentions_is_tried() {
    let ran = aleph_on("'a `Swap` 'b; 'b `Swap` 'a;", &[&QUICK[..], &["--total"]].concat());
    assert_verdict(&ran, 1, "`Swap 'c ()`", "total");
}

#[test]
fn a_law_that_shows_nothing_says_so() {
    for (law, exit, words) in [
        ("stall > c `Nxet` d.", 3, "nothing is called `Nxet`"),
        ("stall > c d `Next` e.", 3, "another number of terms"),
        ("stall > c `Next` d e.", 3, "another number of terms"),
        ("stall > `Le a` b. => a == a.", 3, "another number of terms"),
        ("halt n `Up` _m.", 3, "start it with `halt >`"),
        ("n `Up` m. => (Up n) != m.", 0, "warning[compared-call]"),
        ("=> < n `Up` 1.", 0, "warning[unused-result]"),
    ] {
        assert_verdict(&verify(&format!("law it: {law}"), RELATIONS, &[]), exit, words, law);
    }
}

#[test]
fn claims_about_a_bag_are_decided() {
    for (claim, exit, words) in [
        ("reaches {Free| Bob [1 2]}", 0, "Bob [1 2]} in 4 moves"),
        ("reaches Bob [x . xs]", 0, "in 2 moves"),
        ("can always reach exactly {Free| Bob ys; Free| Alice []}", 0, "in 4 moves"),
        ("reaches {Free| Courier x; Free| Courier y} where x == 2", 0, "in 2 moves"),
        ("never reaches {2 * Free| Courier x}", 0, "complete search of 11 resting states"),
        ("never reaches {Free| Courier x; Free| Bob [x]}", 0, "no match"),
        ("never reaches exactly {Free| Bob [1 2]}", 0, "no match"),
        (
            "never reaches {Free| Bob [x y]} where [x y] != [2 1]",
            1,
            "  to {Free| Alice []; Free| Bob [1 2]}",
        ),
        ("reaches {Free| Bob [1 1]}", 1, "reaches no state that matches"),
        ("can always reach {Free| Bob [3]}", 1, "reaches no state that matches"),
        ("never reaches {Free| Bbo [3]}", 3, "`Bbo` is in neither the bag nor the program"),
        ("never reaches {Fre| Bob [1]}", 3, "`Fre` is in neither"),
        ("never reaches {Free| Bob 1 [1]}", 3, "no rule makes a term like `Bob 1 [1]`"),
    ] {
        let comment = format!("expect {{Free| Alice [1 2]; Free| Bob []}} {claim}");
        assert_verdict(&verify(&comment, COURIERS, &[]), exit, words, claim);
    }
}

#[test]
fn a_search_that_may_have_missed_a_state_decides_nothing_by_its_silence() {
    let endless =
        "! Spring; ! Drop;\n-- overlap intended\n{Free| Spring} = {Free| Spring; Free| Drop};";
    let in_part = "! A; ! B; ! C x;\n{Free| A} = {Free| B; Free| C (Box)};";
    let reads = "magic \"io.file.read\" `ReadFile path` contents;\n! Want p; ! Got p s;\nWant p = Got p s: `ReadFile p` s.";
    for (claim, program, exit, words) in [
        ("{Free| Spring} reaches {100 * Free| Drop}", endless, 0, "in 100 moves"),
        ("{Free| Spring} reaches {300 * Free| Drop}", endless, 3, "see --max-states"),
        ("{Free| Spring} never reaches {2 * Free| Spring}", endless, 3, "see --max-states"),
        ("{Free| A} never reaches {Free| B}", in_part, 3, "part of a side"),
        ("Want \"/no/such/file\" never reaches Got p s", reads, 3, "--allow-read"),
    ] {
        let ran = verify(&format!("expect {claim}"), program, &["--max-states=200"]);
        assert_verdict(&ran, exit, words, claim);
    }
    let claim = "expect {Free| Alice [1 2]} never reaches {Free| Courier 3}";
    assert_verdict(&verify(claim, COURIERS, &["--max-work=50"]), 3, "see --max-work", claim);
}

#[test]
fn a_witness_is_in_every_report_and_its_command_prints_a_derivation() {
    let claim = "-- expect {Free| Alice [1]; Free| Bob []} never reaches {Free| Bob [x]}";
    let folder = folder(&[("test.al", &format!("{claim}\n{COURIERS}"))]);
    let run = |args: &[&str]| aleph_in(folder.path(), args, "");
    for (shard, file) in [("--shard=1/2", "1.json"), ("--shard=2/2", "2.json")] {
        let ran = run(&[&QUICK[..], &["--json", shard]].concat());
        fs::write(folder.path().join(file), ran.stdout).unwrap();
    }
    let report = run(&["merge", "1.json", "2.json", "--json", "--junit=all.xml"]).json();
    assert_eq!(report["rows"], run(&[&QUICK[..], &["--json"]].concat()).json()["rows"]);
    let row = report["rows"].as_array().unwrap().last().unwrap();
    assert_eq!([&row["kind"], &row["status"]], ["reach", "failed"]);
    let witness = &row["explored"]["witness"];
    assert_eq!(witness["path"][1], "{Free| Alice []; Free| Bob []; Free| Courier 1}");
    let junit = fs::read_to_string(folder.path().join("all.xml")).unwrap();
    assert!(junit.contains("the bag does reach a state that matches"), "{junit}");

    let command = shlex::split(witness["command"].as_str().unwrap()).unwrap();
    let words = Vec::from_iter(command[1..].iter().map(String::as_str).chain(["--json"]));
    let steps = run(&words).json()["steps"].as_array().unwrap().len();
    assert_eq!(witness["steps"], Value::from(steps));
}
