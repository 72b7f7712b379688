//! What a fault is told as.

use aleph_syntax::{Bag, Loader, Query};
use insta::assert_snapshot;

fn errors(text: &str) -> String {
    Loader::new().load_text("test.al", text).unwrap_err().to_string()
}

#[test]
fn several_errors_in_one_run() {
    assert_snapshot!(errors(
        "x `F` (S x;\nx `G` y:\n  x `~~~H` y.\n  x `H y.\nA = \"\\q\";\nB = 0x;\nimport \"none.al\";"
    ));
}

#[test]
fn a_dot_for_a_semicolon() {
    assert_snapshot!(errors("x `F` x.\n! A x.\nx `G` y:\nx `F` y."));
}

#[test]
fn a_missing_terminator() {
    assert_snapshot!(errors("x `F` x\ny `G` y;\nA = B"));
}

#[test]
fn a_comment_from_another_language() {
    for text in ["// swaps\nx `F` x;", "/* swaps */\nx `F` x;"] {
        assert!(errors(text).contains("a comment starts with `--`"), "{}", errors(text));
    }
}

#[test]
fn text_pasted_from_a_document() {
    assert_snapshot!(errors("x ‘F’ x;\n– a comment\nA = “text”;\nA\u{200B}B = C;"));
}

#[test]
fn parties_need_contexts() {
    assert_snapshot!(errors("{⊕; A} = {⊖; B};\nA x = {F| B; F| x};"));
}

#[test]
fn magic_is_checked() {
    assert_snapshot!(errors(
        "magic \"nope\" A = B;\nmagic \"data.any.eq\" x `E` p;\nmagic \"data.any.dup\" A = B: C = D."
    ));
}

#[test]
fn slips_in_a_query() {
    let slips = ["3 `Sq` m", "> n `Sq` 9", "< 3 `Sq` m", "> 3  m", "| sq 3 ()"];
    let mut told = slips.map(|query| Query::parse(query).unwrap_err().to_string()).to_vec();
    told.push(Bag::parse("{free| A}").unwrap_err().to_string());
    assert_snapshot!(told.join("\n\n"));
}
