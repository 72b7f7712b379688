//! A derivation in the tables: replayed as a stream, checked whole, shown, written and expanded.

#![no_main]

use std::io::sink;

use aleph_fuzz::derivations::{may_be_large, mutate, tables};
use aleph_semantics::micro::{Expander, Limits};
use aleph_semantics::{Derivation, Entry, ReplayError, Step, Tables, Transcript};

#[derive(serde::Deserialize)]
struct Document {
    start: Vec<Entry>,
    steps: Vec<Step>,
    end: Vec<Entry>,
}

libfuzzer_sys::fuzz_mutator!(|data: &mut [u8], size: usize, max_size: usize, seed: u32| {
    mutate(data, size, max_size, seed)
});

libfuzzer_sys::fuzz_target!(|json: &[u8]| {
    if !may_be_large(json) {
        let [sound, as_printed] = tables();
        replay(&sound, json, true);
        replay(&as_printed, json, false);
    }
});

fn replay(tables: &Tables, json: &[u8], sound: bool) {
    let replayed = match tables.replay(json) {
        Ok(replayed) => Ok(replayed.firings.steps()),
        Err(ReplayError::Refused(refusal)) => Err(refusal.to_string()),
        Err(error) => return assert!(error.to_string().contains(" line "), "no place: {error}"),
    };
    // A stream may be refused before the place where it is malformed.
    let Ok(Document { start, steps, end }) = serde_json::from_slice(json) else { return };
    let derivation = Derivation { start, steps, end };
    let checked = tables.check(&derivation);
    assert_eq!(checked.map(|it| it.steps()).map_err(|it| it.to_string()), replayed);

    if replayed.is_ok() {
        let mut written = Vec::new();
        derivation.write_json(&mut written).unwrap();
        assert_eq!(tables.replay(&written[..]).unwrap().end, derivation.end);
    }
    // Showing and expanding are slow, so only some inputs get them.
    match json.len() % 8 {
        way @ (0 | 1) => {
            let open = if way == 0 { Transcript::text } else { Transcript::latex };
            let shown = open(tables, &derivation.start, sink()).and_then(|mut transcript| {
                derivation.steps.iter().try_for_each(|step| transcript.step(step))?;
                transcript.finish()
            });
            assert!(shown.is_ok() || replayed.is_err());
        }
        2 if sound && replayed.is_ok() => expand(tables, &derivation),
        _ => {}
    }
}

/// What the tables accept has microscopic steps too.
fn expand(tables: &Tables, derivation: &Derivation) {
    let mut limits = Limits::default();
    limits.work = 200_000;
    let checked = Expander::new(tables, &derivation.start, limits).and_then(|mut expander| {
        derivation.steps.iter().try_for_each(|step| expander.step(step))?;
        expander.finish()?.check(tables, limits)
    });
    if let Err(failure) = checked {
        assert!(failure.is_limit(), "{failure}");
    }
}
