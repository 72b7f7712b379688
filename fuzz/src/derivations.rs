//! What the two targets for derivations share.

use std::sync::LazyLock;

use aleph_semantics::{Files, Tables};
use aleph_syntax::Program;
use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

static PROGRAM: LazyLock<Program> =
    LazyLock::new(|| crate::load(include_str!("../rules.al"), true).unwrap());

/// The tables of `rules.al`, with their side conditions and then without. They read no file.
pub fn tables() -> [Tables<'static>; 2] {
    let tables = || Tables::new(&PROGRAM).files(Files::Denied);
    [tables(), tables().as_printed()]
}

/// Whether a number in the text may ask for a start that is legal, but takes seconds to fill.
pub fn may_be_large(json: &[u8]) -> bool {
    json.split(|byte| !byte.is_ascii_digit())
        .filter_map(|digits| str::from_utf8(digits).ok()?.parse::<u32>().ok())
        .any(|number| (5000..=1 << 22).contains(&number))
}

/// Mostly edits whole steps, which are lines, since few edits of bytes leave valid JSON.
pub fn mutate(data: &mut [u8], size: usize, max_size: usize, seed: u32) -> usize {
    let mut random = ChaCha8Rng::seed_from_u64(seed.into());
    let text = String::from_utf8_lossy(&data[..size]);
    let mut lines: Vec<String> = text.split('\n').map(str::to_owned).collect();
    let [at, other] = [(); 2].map(|()| random.random_range(0..lines.len()));
    match random.random_range(0..8) {
        0 => _ = lines.remove(at),
        1 => lines.insert(at, lines[other].clone()),
        2 => lines.insert(at + 1, reversed(&lines[at])),
        3 => lines[at] = reversed(&lines[at]),
        4 => {
            let digits: Vec<_> = lines[at].match_indices(|c: char| c.is_ascii_digit()).collect();
            if let Some(&(digit, _)) = digits.choose(&mut random) {
                lines[at].replace_range(digit..=digit, &random.random_range(0..10).to_string());
            }
        }
        _ => return libfuzzer_sys::fuzzer_mutate(data, size, max_size),
    }
    let edited = lines.join("\n");
    let size = edited.len().min(max_size);
    data[..size].copy_from_slice(&edited.as_bytes()[..size]);
    size
}

fn reversed(step: &str) -> String {
    if step.contains("forward") {
        step.replace("forward", "backward")
    } else {
        step.replace("backward", "forward")
    }
}
