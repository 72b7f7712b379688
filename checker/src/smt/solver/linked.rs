//! Z3 in this process, through the `z3` crate.

use z3::{FuncDecl, Params, SatResult};

use super::{Reply, SolverError};
use crate::smt::script::Script;

pub(super) fn version() -> String {
    let full = z3::full_version();
    full.split_whitespace().find(|word| word.contains('.')).unwrap_or(full).to_owned()
}

pub(super) fn solve(problem: &str, script: &Script, millis: u32) -> Result<Reply, SolverError> {
    // A context remembers datatypes by name, and each script declares its own.
    let outcome = z3::with_z3_config(&z3::Config::new(), || {
        let solver = z3::Solver::new();
        let mut params = Params::new();
        params.set_u32("timeout", millis);
        solver.set_params(&params);
        solver.from_string(problem);
        // The crate reports no parse error, but a script that has one asserts nothing.
        if solver.get_assertions().is_empty() {
            return None;
        }
        Some(match solver.check() {
            SatResult::Sat => Reply::Sat(values(&solver.get_model()?, script)?),
            SatResult::Unsat => Reply::Unsat,
            SatResult::Unknown => Reply::GaveUp(solver.get_reason_unknown().unwrap_or_default()),
        })
    });
    outcome.ok_or_else(|| SolverError::Broken("its library refused a script".into()))
}

/// What `get-value` would print.
fn values(model: &z3::Model, script: &Script) -> Option<String> {
    let constants: Vec<FuncDecl> = model.iter().filter(|decl| decl.arity() == 0).collect();
    let names: Vec<String> = constants.iter().map(FuncDecl::name).collect();
    let mut pairs = String::new();
    for var in script.wanted() {
        let value = match names.iter().position(|name| name == var.name()) {
            Some(at) => model.eval(&constants[at].apply(&[]), true)?.to_string(),
            // A model leaves out a constant whose value does not matter.
            None => "(leaf 0)".into(),
        };
        pairs += &format!("({var} {value})");
    }
    Some(format!("({pairs})"))
}
