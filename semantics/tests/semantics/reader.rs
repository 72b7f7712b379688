//! Derivations as JSON, and seeded fuzzing of their reader.

use aleph_semantics::{ReplayError, Tables};
use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use serde_json::{Value, json};

use crate::by_hand::*;
use crate::worked::{ADDITION, three_plus_four};

/// Version 1, which must stay readable.
const SAMPLE: &str = include_str!("samples/three-plus-four.json");

fn replay(json: &str) -> Result<u64, String> {
    let program = load(ADDITION);
    let replayed = Tables::new(&program).replay(json.as_bytes());
    replayed.map(|replayed| replayed.firings.steps()).map_err(|error| error.to_string())
}

#[test]
fn the_sample_is_what_we_write_and_is_accepted() {
    let mut written = Vec::new();
    three_plus_four(&load(ADDITION)).write_json(&mut written).unwrap();
    assert_eq!(String::from_utf8(written).unwrap(), SAMPLE);
    assert_eq!(replay(SAMPLE), Ok(54));
    assert_eq!(replay(&format!("\u{feff}{}", SAMPLE.replace('\n', "\r\n"))), Ok(54));
}

#[test]
fn fields_may_come_in_any_order() {
    let sample: Value = serde_json::from_str(SAMPLE).unwrap();
    let fields = ["end", "steps", "version", "start", "format"]
        .map(|key| format!("\"{key}\": {}", sample[key]));
    let shuffled = format!("{{{}}}", fields.join(","));
    assert_eq!(replay(&shuffled), Ok(54));
    assert!(replay(&shuffled.replacen("\"rev2\"", "\"rev1\"", 1)).unwrap_err().contains("(rev₁)"));
}

#[test]
fn a_slip_is_named_with_its_place() {
    let slips = [
        ("\"version\": 1", "\"version\": 2"),
        ("aleph-derivation", "aleph-run"),
        ("\"format\": \"aleph-derivation\",", ""),
        ("\"steps\"", "\"start\": [], \"steps\""),
        ("\"steps\"", "\"as_printed\": true, \"steps\""),
        ("\"rev2\"", "\"rev3\""),
        ("\"rev2\"", "\"sub3\""),
        ("\"rev2\"", "\"rev2\", \"party\": 0"),
        ("\"party\":0,", ""),
        ("\"way\":\"forward\",", ""),
        ("(+ 3 4 ())", "(+ 3 4 ()"),
        ("(+ 3 4 ())", "(+ 3 x ())"),
        ("(() 3 7 +)", "(() 3 8 +)"),
        ("\"mediator\":1", "\"mediator\":4294967295"),
        ("[\"b\",\"4\"]", "[\"b\",\"5\"]"),
        ("\n}", "\n} {}"),
    ];
    let messages = slips.map(|(old, new)| replay(&SAMPLE.replacen(old, new, 1)).unwrap_err());
    insta::assert_snapshot!(messages.join("\n"));
}

#[test]
fn deep_json_and_deep_terms_overflow_nothing() {
    let deep = "[".repeat(100_000);
    assert!(replay(&SAMPLE.replacen("[[\"a\"", &deep, 1)).is_err());
    let bag = json!([{ "count": 1, "context": "()", "body": format!("{}{}", "(A ".repeat(50_000), ")".repeat(50_000)) }]);
    let still = json!({ "format": "aleph-derivation", "version": 1, "start": bag, "steps": [], "end": bag });
    assert_eq!(replay(&still.to_string()), Ok(0));
}

#[test]
fn no_mutation_panics_or_proves_a_wrong_sum() {
    const PIECES: &[&str] = &[
        "0",
        "1",
        "2",
        "7",
        "-1",
        "4095",
        "4294967295",
        "18446744073709551616",
        "1e9",
        "null",
        "[]",
        "{}",
        "\"\"",
        "forward",
        "backward",
        "ohc1",
        "ohc2",
        "sub1",
        "sub2",
        "inp",
        "dup",
        "prim",
        "refl",
        "term",
        "within",
        "party",
        "position",
        "variable",
        "(",
        ")",
        "\\ud800",
        "\u{0}",
        "\"",
        ",",
        "x",
        "Z",
    ];
    let program = load(ADDITION);
    let (tables, mut random) = (Tables::new(&program), ChaCha8Rng::seed_from_u64(7));
    let words: Vec<&str> = SAMPLE
        .split_inclusive(|c: char| !c.is_alphanumeric())
        .flat_map(|word| {
            let (name, mark) = word.split_at(word.len() - 1);
            [name, mark]
        })
        .filter(|word| !word.trim().is_empty() || *word == " ")
        .collect();
    let numbers: Vec<usize> =
        (0..words.len()).filter(|&at| words[at].parse::<u32>().is_ok()).collect();
    let [mut accepted, mut refused, mut malformed] = [0; 3];
    for _ in 0..1500 {
        let mut text = words.clone();
        for _ in 0..random.random_range(1..3) {
            let (anywhere, number) =
                (random.random_range(0..text.len()), *numbers.choose(&mut random).unwrap());
            match random.random_range(0..6) {
                0 => text[anywhere] = PIECES.choose(&mut random).unwrap(),
                1 => text[anywhere] = words.choose(&mut random).unwrap(),
                2 => text
                    .iter_mut()
                    .skip(anywhere)
                    .take(random.random_range(1..60))
                    .for_each(|word| *word = ""),
                _ => text[number] = PIECES[..7].choose(&mut random).unwrap(),
            }
        }
        let mut bytes = text.concat().into_bytes();
        if random.random_ratio(1, 10) {
            let at = random.random_range(0..bytes.len());
            bytes[at] = random.random();
        }
        match tables.replay(&bytes[..]) {
            Ok(replayed) => {
                assert_eq!((replayed.start, replayed.end), (bag("+ 3 4 ()"), bag("() 3 7 +")));
                accepted += 1;
            }
            Err(ReplayError::Refused(_)) => refused += 1,
            Err(_) => malformed += 1,
        }
    }
    assert!(accepted > 10 && refused > 200 && malformed > 200, "{accepted} {refused} {malformed}");
}
