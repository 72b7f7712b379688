//! Reading, checking and translating Turing machines. The `aleph` binary's tests run them.

use aleph_sigma::TuringMachine;
use aleph_syntax::Loader;

fn translate(text: &str) -> String {
    let program = TuringMachine::parse("test.rtm", text).unwrap().to_alethe();
    Loader::new().load_text("test.al", &program).unwrap().claims().unwrap();
    program
}

#[test]
fn the_papers_rule_becomes_the_papers_definition() {
    let program = translate("S1 C ∅ / D / / → B A − F 0 + S2");
    assert!(program.ends_with(
        "S1 (Tape l1 (Sym C) r1) (Tape l2 Blank r2) t3 (Tape l4 (Sym D) r4) t5 t6 = \
         S2 (Tape l1 (Sym B) r1) (Tape l2 (Sym A) r2) t3' (Tape l4 (Sym F) r4) t5 t6':\n    \
         t3 `Left` t3'.\n    t6 `Right` t6'.\n"
    ));
    assert!(program.contains("! Start t1 t2 t3 t4 t5 t6;\n! Stop t1 t2 t3 t4 t5 t6;"));
}

#[test]
fn names_stay_apart() {
    let program = translate("Left 0 -> Z Left'\nLeft' Z' -> 00 S\nlaw a -> \"; data -- a remark");
    assert!(program.contains("Left'' (Tape l1 (Sym 0) r1) = Left' (Tape l1 (Sym Z'') r1);"));
    assert!(program.contains("Left' (Tape l1 (Sym Z') r1) = S' (Tape l1 (Sym #\"00\") r1);"));
}

#[test]
fn a_misspelt_state_earns_warnings() {
    let machine = TuringMachine::parse("test.rtm", "Start / → + Scan\nScna / → + Stop").unwrap();
    let warnings: Vec<_> = machine.warnings().into_iter().map(|w| w.message).collect();
    assert_eq!(warnings, ["no rule leaves `Scan`", "no rule enters `Scna`"]);
}

#[test]
fn faulty_machines() {
    let shown = [
        "Q A / → A + R\nQ / ∅ → 0 B Stop",
        "Q A → C R\nQ B → C R",
        "Q A → A Start\nStop B → B Q",
        "Q A → + R\nQ / → A R\nQ A B → A R\nQ A A R\n→ R\n/ A → A R\nQ\u{200B} A → A R",
        "Q A → A R\nR A A → A A Q",
        "-- nothing",
    ]
    .map(|text| TuringMachine::parse("test.rtm", text).unwrap_err().to_string());
    insta::assert_snapshot!(shown.join("\n\n"));
}
