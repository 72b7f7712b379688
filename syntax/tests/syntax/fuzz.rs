//! No text makes a reader panic or hang, and whatever loads prints back.

use aleph_syntax::{Bag, Loader, Query, Rejection};
use proptest::prelude::*;
use proptest::sample::{Index, select};

use crate::support::{core, load, samples, seeded};

const PIECES: &[&str] = &[
    " ",
    " ",
    "\n",
    "\n  ",
    "\t",
    "\r",
    ".",
    ":",
    "::",
    ";",
    "`",
    "#",
    "|",
    "!",
    "$",
    "~",
    "@",
    "(",
    ")",
    "[",
    "]",
    "{",
    "}",
    "\"",
    "\\",
    "=",
    "_",
    "x",
    "A",
    "+",
    "·",
    "0",
    "0x",
    "9",
    "--",
    "{-",
    "-}",
    "data ",
    "magic ",
    "type ",
    "class ",
    "\"data.any.eq\"",
    "-- law a: ",
    "-- expect > ",
    "--   ",
    "-- overlap intended",
    "□",
    "日本",
    "e\u{301}",
    "\u{301}",
    "“",
    "\u{a0}",
    "\u{feff}",
    "\0",
    "\u{2028}",
    "#~1:",
    ">",
    "<",
    "*",
    "99999999999999999999999",
];

fn read_every_way(text: &str) {
    let explained = |rejection: Rejection| {
        assert!(rejection.diagnostics.iter().any(|d| d.is_error() && !d.labels.is_empty()));
        assert!(rejection.to_string().contains("error"));
    };
    match Loader::new().load_text("fuzz.al", text) {
        Ok(program) => {
            assert_eq!(core(&load(&program.to_string())), core(&program));
            _ = program.claims().map_err(explained);
        }
        Err(rejection) => explained(rejection),
    }
    for direction in ["", "|", ">", "<"] {
        _ = Query::parse(&format!("{direction}{text}")).map_err(explained);
    }
    _ = Bag::parse(text).map_err(explained);
}

fn sample_texts() -> Vec<String> {
    samples().iter().map(|path| std::fs::read_to_string(path).unwrap()).collect()
}

#[test]
fn deep_nesting_is_read_or_refused() {
    let rules: String = (0..400).map(|depth| format!("{}A = B:\n", " ".repeat(depth))).collect();
    let rejection = Loader::new().load_text("deep.al", &rules).unwrap_err();
    assert_eq!(rejection.diagnostics[0].message, "definitions are nested more than 100 deep");
    let rejection = Query::parse(&format!("| {}", "(".repeat(100_000))).unwrap_err();
    assert!(rejection.to_string().len() < 2000, "a long line is shown in part");
}

proptest! {
    #![proptest_config(seeded(400))]

    #[test]
    fn random_pieces(pieces in prop::collection::vec(select(PIECES), 0..14)) {
        read_every_way(&pieces.concat());
    }

    #[test]
    fn damaged_samples(
        text in select(sample_texts()),
        edits in prop::collection::vec((any::<Index>(), 0..4usize, select(PIECES)), 1..3),
    ) {
        let mut chars: Vec<char> = text.chars().collect();
        for (at, deleted, inserted) in edits {
            let at = at.index(chars.len());
            chars.splice(at..chars.len().min(at + deleted), inserted.chars());
        }
        read_every_way(&String::from_iter(chars));
    }
}
