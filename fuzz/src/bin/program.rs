//! An `.al` file: decoded, loaded, checked, and printed as text that loads to the same program.

#![no_main]

use std::path::PathBuf;
use std::sync::LazyLock;

use aleph_checker::StaticChecker;
use aleph_fuzz::{accepted, load, show};
use aleph_syntax::{Definition, LoadError, Party, Program, read_source};

/// Only files are decoded, so each input is written to one.
static FILE: LazyLock<PathBuf> = LazyLock::new(|| {
    let file = std::env::temp_dir().join(format!("aleph-fuzz-{}.al", std::process::id()));
    std::fs::File::create_new(&file).unwrap();
    assert!(load(&format!("import {file:?};"), false).is_err(), "an import reached a file");
    file
});

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    read(bytes);
});

fn read(bytes: &[u8]) -> Option<()> {
    std::fs::write(&*FILE, bytes).unwrap();
    let (sources, span) = accepted(read_source(&FILE).map_err(|error| match error {
        LoadError::Rejected(rejection) => rejection,
        unreadable => panic!("{unreadable}"),
    }))?;
    let program = accepted(load(sources.text(span), bytes.len() % 2 == 1))?;
    accepted(program.claims());

    let printed = program.to_string();
    let again = load(&printed, false).unwrap_or_else(|error| panic!("{printed}\n{error}"));
    assert_eq!(again.to_string(), printed);
    assert_eq!(meaning(&again), meaning(&program), "{printed}");

    // The default limit allows a search of seconds, which would count as a hang.
    let checked = StaticChecker::new().route_limit(100_000).check(program);
    let checked = accepted(checked.map_err(|refusal| refusal.rejection))?;
    show(checked.warnings(), checked.program().sources());
    Some(())
}

/// The definitions, without their places or spelling.
fn meaning(program: &Program) -> Vec<impl PartialEq + std::fmt::Debug> {
    let party = |party: &Party| (party.context.clone(), party.body.clone());
    let meaning = |definition: &Definition| match definition {
        Definition::Halting(halting) => Err(halting.pattern.clone()),
        Definition::Rule(rule) => Ok((
            [&rule.inputs, &rule.outputs].map(|side| side.iter().map(party).collect::<Vec<_>>()),
            rule.sub_rules.iter().map(|sub| (party(&sub.party), sub.cost)).collect::<Vec<_>>(),
            rule.primitive.clone(),
            (rule.overlap_exclusive, rule.overlap_intended && !rule.overlap_exclusive),
        )),
    };
    program.definitions().iter().map(meaning).collect()
}
