//! The arguments that name a program.

use std::path::PathBuf;

use aleph_checker::{Checked, Refusal, StaticChecker};
use aleph_semantics::{Files, Tables};
use aleph_syntax::{Loader, Program};

use crate::console::Console;
use crate::exit::{Exit, Outcome, Stop};

#[derive(clap::Args, Clone)]
pub(crate) struct ProgramArgs {
    /// The .al files, loaded as one program
    #[arg(value_name = "FILE", required = true)]
    pub(crate) files: Vec<PathBuf>,
    /// Let rules copy and elide variables without `Dup`
    #[arg(long)]
    pub(crate) implicit_dup: bool,
    /// The most steps to spend on finding one rule's route
    #[arg(long, value_name = "STEPS", default_value_t = StaticChecker::DEFAULT_ROUTE_LIMIT)]
    route_limit: u64,
}

impl ProgramArgs {
    pub(crate) fn new(files: Vec<PathBuf>, implicit_dup: bool) -> ProgramArgs {
        ProgramArgs { files, implicit_dup, route_limit: StaticChecker::DEFAULT_ROUTE_LIMIT }
    }

    /// These arguments as they would be typed.
    pub(crate) fn words(&self) -> Vec<String> {
        let files = self.files.iter().map(|file| match file.to_string_lossy() {
            name if name.starts_with('-') => format!("./{name}"),
            name => name.into_owned(),
        });
        let limit = (self.route_limit != StaticChecker::DEFAULT_ROUTE_LIMIT)
            .then(|| format!("--route-limit={}", self.route_limit));
        files.chain(self.implicit_dup.then(|| "--implicit-dup".into())).chain(limit).collect()
    }

    /// Loads the files, runs the static checks and shows the warnings.
    pub(crate) fn check(&self, console: &Console) -> Outcome<Checked> {
        self.check_with(console, StaticChecker::new())
    }

    pub(crate) fn check_with(&self, console: &Console, checker: StaticChecker) -> Outcome<Checked> {
        let checked = checker.route_limit(self.route_limit).check(self.load()?)?;
        console.load_diagnostics(checked.program().sources(), checked.warnings());
        Ok(checked)
    }

    /// Parses the files. Their warnings are left for the static checks to report.
    pub(crate) fn load(&self) -> Outcome<Program> {
        Ok(self.loader().load(&self.files)?)
    }

    pub(crate) fn loader(&self) -> Loader {
        Loader::new()
            .library(aleph_corpus::MODULES)
            .primitive("lattice.walk")
            .implicit_dup(self.implicit_dup)
    }
}

pub(crate) fn tables(program: &Program, allow_read: bool) -> Tables<'_> {
    Tables::new(program).files(if allow_read { Files::Anywhere } else { Files::default() })
}

impl From<Refusal> for Stop {
    fn from(refusal: Refusal) -> Stop {
        let exit = if refusal.undecided { Exit::Undecided } else { Exit::Finding };
        Stop::Diagnostics(exit, refusal.rejection)
    }
}
