//! Proofs by Z3 that a program is deterministic, with every witness confirmed by the rule tables.
//!
//! `docs/proofs.md` says what is proved, and what each proof rests on.
//!
//! ```
//! use aleph_props::prove::{Prover, Solver, Status, prove};
//! use aleph_syntax::Loader;
//!
//! let text = "x `F` y: ! P x = P y.\nP Z = P (S Z);";
//! let checked = aleph_checker::check(Loader::new().load_text("two-way.al", text)?)?;
//!
//! let report = prove(&checked, &mut Solver::find()?, &Prover::new())?;
//! assert_eq!(report.status(), Status::Refuted);
//! assert_eq!(report.diagnostics()[0].code, "two-way");
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod answers;
mod confirm;
mod grammars;
mod json;
mod report;
mod wording;

use std::cell::OnceCell;

use aleph_checker::Checked;
use aleph_checker::smt::{Isotypes, Oracle, Witness};
pub use aleph_checker::smt::{Prover, Reach, Solver, SolverError};
use aleph_eval::Evaluator;
use aleph_semantics::search::Search;
use aleph_semantics::{Files, Tables};
use aleph_syntax::{DefId, Term};
use aleph_typing::Typing;
pub use report::{Report, Status};

/// Decides orthogonality, and settles each triangle, overlapping sub-rule and nested pattern.
///
/// To have triangles sorted, check the program with
/// [`allow_ambiguity`](aleph_checker::StaticChecker::allow_ambiguity).
pub fn prove(
    checked: &Checked,
    solver: &mut Solver,
    prover: &Prover,
) -> Result<Report, SolverError> {
    let program = checked.program();
    let tables = Tables::new(program).files(Files::Denied);
    let toolkit =
        Toolkit { checked, tables: &tables, search: OnceCell::new(), typing: OnceCell::new() };
    let findings = prover.prove(checked, solver, &toolkit)?;
    if let Some(false_one) =
        findings.overlaps.found.iter().find(|it| !confirm::overlap(program, it))
    {
        let witness = false_one.witness.show().body().brief();
        return Err(SolverError::Broken(format!("`{witness}` is not the overlap that it claimed")));
    }
    Ok(Report::new(checked.clone(), findings, solver.version()))
}

struct Toolkit<'a> {
    checked: &'a Checked,
    tables: &'a Tables<'a>,
    search: OnceCell<(Search<'a>, Evaluator)>,
    /// Most programs are proved without types.
    typing: OnceCell<Typing>,
}

impl Toolkit<'_> {
    /// None if the program declares no isotype.
    fn typing(&self) -> Option<&Typing> {
        self.checked.program().annotations().first()?;
        Some(self.typing.get_or_init(|| aleph_typing::infer(self.checked, &Default::default())))
    }
}

impl Oracle for Toolkit<'_> {
    fn confirm(&self, witness: &Witness) -> Result<(), String> {
        confirm::witness(self.tables, witness)
    }

    fn isotypes(&self, rule: DefId) -> Option<Isotypes> {
        grammars::of_rule(self.checked.program(), self.typing()?, rule)
    }

    fn two_answers(&self, rule: DefId, input: &Term, work: u64) -> Option<[Term; 2]> {
        let (search, evaluator) =
            self.search.get_or_init(|| (Search::new(self.tables), Evaluator::new(self.checked)));
        let answers = answers::two(search, evaluator, input, work)?;
        let program = self.checked.program();
        let is_ruled_out = |typing| grammars::rule_out(program, typing, rule, input);
        (!self.typing().is_some_and(is_ruled_out)).then_some(answers)
    }
}
