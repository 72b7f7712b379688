//! A microscopic derivation: read, checked, shown, and written as JSON that reads back the same.

#![no_main]

use aleph_fuzz::derivations::{may_be_large, mutate, tables};
use aleph_semantics::micro::{Derivation, Limits};

libfuzzer_sys::fuzz_mutator!(|data: &mut [u8], size: usize, max_size: usize, seed: u32| {
    mutate(data, size, max_size, seed)
});

libfuzzer_sys::fuzz_target!(|json: &[u8]| {
    if may_be_large(json) {
        return;
    }
    let derivation = match Derivation::read_json(json) {
        Ok(derivation) => derivation,
        Err(error) => return assert!(error.to_string().contains(" line "), "no place: {error}"),
    };
    let mut limits = Limits::default();
    (limits.blocks, limits.work) = (5000, 200_000);
    let tables = &tables()[json.len() % 2];
    let checked = derivation.check(tables, limits).map_err(|failure| failure.to_string());

    // The rest is slow, so only some inputs get it.
    if json.len() % 16 < 2 {
        let shown = derivation.write_text(tables, limits, Vec::new());
        assert!(shown.is_ok() || checked.is_err());
        let mut written = Vec::new();
        derivation.write_json(&mut written).unwrap();
        assert!(Derivation::is_announced_by(&written));
        assert_eq!(Derivation::read_json(&written[..]).unwrap(), derivation);
    }
});
