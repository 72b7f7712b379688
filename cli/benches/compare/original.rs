//! The original interpreter, driven through its prompt.

use std::cell::OnceCell;
use std::path::{Path, PathBuf};

use crate::Result;
use crate::measure::{self, Process};

pub(crate) struct Original {
    program: PathBuf,
    examples: PathBuf,
    factorial: OnceCell<f64>,
}

impl Original {
    pub(crate) fn new(program: &Path, examples: &Path) -> Result<Original> {
        let find = |path: &Path| {
            // Cargo runs a benchmark in its package's folder, not where the user is.
            let workspace = Path::new(env!("CARGO_MANIFEST_DIR")).join("..");
            workspace
                .join(path)
                .canonicalize()
                .map_err(|error| format!("{}: {error}", path.display()))
        };
        Ok(Original {
            program: find(program)?,
            examples: find(examples)?,
            factorial: OnceCell::new(),
        })
    }

    /// A program as the workloads name it.
    pub(crate) fn file(&self, name: &str) -> PathBuf {
        match name.strip_prefix("alethe-examples/") {
            Some(example) => self.examples.join(example),
            None => measure::program(name),
        }
    }

    pub(crate) fn library(&self) -> PathBuf {
        self.examples.join("lib.al")
    }

    /// Loads a file, and runs the least query that shows it has loaded.
    pub(crate) fn load(&self, file: &Path) -> Result<f64> {
        let loaded = self.session(file, "| Cons 1 []")?;
        measure::expect("the original", &loaded.printed, "Cons 1 []")?;
        Ok(loaded.seconds)
    }

    /// Runs a query. The time leaves out loading.
    pub(crate) fn evaluate(&self, file: &Path, query: &str) -> Result<Process> {
        let whole = self.session(file, query)?;
        Ok(Process { seconds: whole.seconds - self.load(file)?, ..whole })
    }

    /// The time for 8!, which several targets are set by.
    pub(crate) fn factorial(&self) -> Result<f64> {
        if let Some(&seconds) = self.factorial.get() {
            return Ok(seconds);
        }
        let evaluated = self.evaluate(&self.library(), "> 8 `Fac` m")?;
        measure::expect("the original", &evaluated.printed, "m -> 40320")?;
        Ok(*self.factorial.get_or_init(|| evaluated.seconds))
    }

    fn session(&self, file: &Path, query: &str) -> Result<Process> {
        let run =
            measure::process(&self.program, &[&file.to_string_lossy()], &format!("{query}\n"))?;
        let answer = run.printed.trim().trim_start_matches("% ").trim_end_matches("% bye.");
        Ok(Process { printed: answer.trim_end().into(), ..run })
    }
}
