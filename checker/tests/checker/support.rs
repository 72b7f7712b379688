//! What the tests share.

use aleph_checker::{Checked, check};
use aleph_syntax::{Diagnostic, Loader, Program};
use proptest::test_runner::{Config, RngSeed};

pub(crate) fn load(text: &str) -> Program {
    Loader::new().load_text("test.al", text).unwrap()
}

pub(crate) fn load_with_dup(text: &str) -> Program {
    Loader::new().implicit_dup(true).load_text("test.al", text).unwrap()
}

pub(crate) fn diagnostics(program: Program) -> Vec<Diagnostic> {
    match check(program) {
        Ok(checked) => checked.warnings().to_vec(),
        Err(refusal) => refusal.rejection.diagnostics,
    }
}

/// The codes of the errors, then those of the warnings.
pub(crate) fn codes(text: &str) -> Vec<&'static str> {
    diagnostics(load(text)).iter().map(|diagnostic| diagnostic.code).collect()
}

/// The labels along the last rule's route.
pub(crate) fn route(checked: &Checked) -> String {
    let (_, rule, plan) = checked.plans().last().unwrap();
    plan.steps(rule).into_iter().map(|step| step.label).collect::<Vec<_>>().join(" ")
}

/// `PROPTEST_CASES` and `PROPTEST_RNG_SEED` turn the quick seeded run into a campaign.
pub(crate) fn seeded(cases: u32) -> Config {
    let defaults = Config { failure_persistence: None, ..Config::default() };
    if std::env::var_os("PROPTEST_CASES").is_some() {
        return defaults;
    }
    Config { cases, rng_seed: RngSeed::Fixed(1), ..defaults }
}
