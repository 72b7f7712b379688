//! What the fuzz targets share. `scripts/fuzz` runs one.

pub mod derivations;

use aleph_syntax::{Diagnostic, Loader, Program, Rejection, Sources};

/// Small stand-ins, since loading the real library would take most of each run.
const MODULES: &[(&str, &str)] =
    &[("std", "import \"bool\"; n `Inc` (S n);"), ("bool", "import \"std\"; data True;")];

/// Loads a text that has no name, and so no folder: its imports can reach no file.
pub fn load(text: &str, implicit_dup: bool) -> Result<Program, Rejection> {
    Loader::new().library(MODULES).implicit_dup(implicit_dup).load_text("", text)
}

/// Shows diagnostics as text and as JSON. Each must name a place.
pub fn show(diagnostics: &[Diagnostic], sources: &Sources) {
    for diagnostic in diagnostics {
        assert!(!diagnostic.labels.is_empty(), "no place: {diagnostic:?}");
        assert!(diagnostic.render(sources, false).contains(diagnostic.code));
        serde_json::to_string(&diagnostic.located(sources)).unwrap();
    }
}

/// The value, or else nothing once the rejection has been shown. It must hold an error.
pub fn accepted<T>(read: Result<T, Rejection>) -> Option<T> {
    read.map_err(|rejection| {
        assert!(rejection.diagnostics.iter().any(Diagnostic::is_error), "refused with no error");
        show(&rejection.diagnostics, &rejection.sources);
    })
    .ok()
}
