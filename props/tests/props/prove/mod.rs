//! Proofs by Z3. These tests need a solver, and fail without one: `scripts/test` provides it.

mod agreement;
mod claims;
mod guards;
mod hypotheses;
mod reversible;

use std::env;

use aleph_checker::{Checked, StaticChecker};
use aleph_props::prove::Solver;
use aleph_syntax::{Loader, Program};

/// The program, and with the `z3-crate` feature the library too.
fn solvers() -> Vec<Solver> {
    let program = Solver::program(env::var_os("ALEPH_Z3").unwrap_or("z3".into()));
    vec![
        program.unwrap_or_else(|error| panic!("{error}")),
        #[cfg(feature = "z3-crate")]
        Solver::linked(),
    ]
}

/// `ALEPH_PROVE_PROGRAMS=5000` makes a long campaign of these tests.
fn programs(default: u64) -> u64 {
    env::var("ALEPH_PROVE_PROGRAMS").map_or(default, |count| count.parse().unwrap())
}

fn load(text: &str) -> Program {
    Loader::new().library(aleph_corpus::MODULES).load_text("test.al", text).unwrap()
}

fn checked(program: Program) -> Option<Checked> {
    StaticChecker::new().allow_ambiguity(true).warnings(false).check(program).ok()
}
