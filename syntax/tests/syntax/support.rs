//! What the tests share.

use std::path::{Path, PathBuf};

use aleph_syntax::{Definition, Loader, Party, Program, SourceKind, Term};
use proptest::test_runner::{Config, RngSeed};

pub(crate) fn load(text: &str) -> Program {
    Loader::new().load_text("test.al", text).unwrap()
}

pub(crate) fn term(text: &str) -> Term {
    text.parse().unwrap()
}

/// The definitions outside the prelude with no sugar left, one a line.
pub(crate) fn core(program: &Program) -> Vec<String> {
    let bag = |side: &[Party]| side.iter().map(Party::to_string).collect::<Vec<_>>().join("; ");
    let own = program.definitions().iter();
    own.filter(|definition| program.sources().kind(definition.span()) != SourceKind::Prelude)
        .map(|definition| match definition {
            Definition::Halting(halting) => format!("! {}", halting.pattern.show().body()),
            Definition::Rule(rule) => {
                let mut text = format!("{} = {}", bag(&rule.inputs), bag(&rule.outputs));
                for sub_rule in &rule.sub_rules {
                    text += &format!(" <{}{}>", sub_rule.party, ".".repeat(sub_rule.cost as usize));
                }
                text += &rule.primitive.as_ref().map_or(String::new(), |p| format!(" {p:?}"));
                text + if rule.overlap_intended { " intended" } else { "" }
                    + if rule.overlap_exclusive { " exclusive" } else { "" }
            }
        })
        .collect()
}

/// The sample programs that load.
pub(crate) fn samples() -> Vec<PathBuf> {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("../cli/tests/cases/programs");
    let paths = folder.read_dir().unwrap().map(|entry| entry.unwrap().path());
    let mut paths: Vec<_> = paths.filter(|path| path.is_file()).collect();
    paths.sort();
    assert!(paths.len() > 10);
    paths
}

/// `PROPTEST_CASES` and `PROPTEST_RNG_SEED` turn the quick seeded run into a campaign.
pub(crate) fn seeded(cases: u32) -> Config {
    let defaults = Config { failure_persistence: None, ..Config::default() };
    if std::env::var_os("PROPTEST_CASES").is_some() {
        return defaults;
    }
    Config { cases, rng_seed: RngSeed::Fixed(1), ..defaults }
}
