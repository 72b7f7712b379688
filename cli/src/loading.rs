//! The arguments that name a program.

use std::path::PathBuf;

use aleph_syntax::{Loader, Program};

use crate::exit::Outcome;

#[derive(clap::Args, Clone)]
pub(crate) struct ProgramArgs {
    /// The .al files, loaded as one program
    #[arg(value_name = "FILE", required = true)]
    pub(crate) files: Vec<PathBuf>,
    /// Let rules copy and elide variables without `Dup`
    #[arg(long)]
    pub(crate) implicit_dup: bool,
}

impl ProgramArgs {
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
