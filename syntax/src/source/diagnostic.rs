//! Errors and warnings that point into source text.

use std::fmt;

use annotate_snippets::{AnnotationKind, Group, Level, Renderer, Snippet};
use serde::Serialize;

use crate::{Location, Sources, Span};

/// An error or a warning.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Diagnostic {
    /// Whether it rejects the program.
    pub severity: Severity,
    /// A stable name for the kind of fault, such as `no-route`.
    pub code: &'static str,
    /// What is wrong, in one line.
    pub message: String,
    /// The places concerned, the main one first, each with a remark that may be empty.
    pub labels: Vec<(Span, String)>,
    /// Further facts.
    pub notes: Vec<String>,
    /// What to do about it.
    pub help: Vec<String>,
}

/// Whether a diagnostic rejects the program.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Severity {
    /// The program is suspect.
    Warning,
    /// The program is rejected.
    Error,
}

/// Text that could not be read, with every fault found in it. Prints as the rendered diagnostics.
#[derive(Clone)]
#[non_exhaustive]
pub struct Rejection {
    /// The texts that the diagnostics point into.
    pub sources: Sources,
    /// At least one error.
    pub diagnostics: Vec<Diagnostic>,
}

impl Diagnostic {
    /// A new error.
    pub fn error(code: &'static str, message: impl Into<String>) -> Diagnostic {
        let (labels, notes, help) = Default::default();
        Diagnostic { severity: Severity::Error, code, message: message.into(), labels, notes, help }
    }

    /// A new warning.
    pub fn warning(code: &'static str, message: impl Into<String>) -> Diagnostic {
        Diagnostic { severity: Severity::Warning, ..Diagnostic::error(code, message) }
    }

    /// Adds a place.
    pub fn at(mut self, span: Span, remark: impl Into<String>) -> Diagnostic {
        self.labels.push((span, remark.into()));
        self
    }

    /// Adds a fact.
    pub fn note(mut self, note: impl Into<String>) -> Diagnostic {
        self.notes.push(note.into());
        self
    }

    /// Adds advice.
    pub fn help(mut self, help: impl Into<String>) -> Diagnostic {
        self.help.push(help.into());
        self
    }

    /// Whether it rejects the program.
    pub fn is_error(&self) -> bool {
        self.severity == Severity::Error
    }

    /// The text to show, with file, line, column and the source lines. No final line break.
    pub fn render(&self, sources: &Sources, colour: bool) -> String {
        let level = if self.is_error() { Level::ERROR } else { Level::WARNING };
        let mut group = Group::with_title(level.primary_title(&self.message).id(self.code));
        let mut first = true;
        for labels in self.labels.chunk_by(|(a, _), (b, _)| a.file == b.file) {
            let file = labels[0].0;
            let mut snippet =
                Snippet::source(sources.whole_text(file)).path(sources.locate(file).file);
            for (span, remark) in labels {
                let main = std::mem::take(&mut first);
                let kind = if main { AnnotationKind::Primary } else { AnnotationKind::Context };
                let remark = Some(remark.as_str()).filter(|remark| !remark.is_empty());
                snippet = snippet.annotation(kind.span(span.range()).label(remark));
            }
            group = group.element(snippet);
        }
        group = group.elements(self.notes.iter().map(|note| Level::NOTE.message(note)));
        group = group.elements(self.help.iter().map(|help| Level::HELP.message(help)));
        if colour { Renderer::styled() } else { Renderer::plain() }.render(&[group])
    }

    /// The form that JSON reports hold, with each span turned into a file, line and column.
    pub fn located<'a>(&'a self, sources: &Sources) -> impl Serialize + use<'a> {
        #[derive(Serialize)]
        struct Label<'a> {
            #[serde(flatten)]
            location: Location,
            remark: &'a str,
        }
        #[derive(Serialize)]
        struct Located<'a> {
            severity: Severity,
            code: &'a str,
            message: &'a str,
            labels: Vec<Label<'a>>,
            notes: &'a [String],
            help: &'a [String],
        }
        let Diagnostic { severity, code, message, labels, notes, help } = self;
        let labels = labels
            .iter()
            .map(|(span, remark)| Label { location: sources.locate(*span), remark })
            .collect();
        Located { severity: *severity, code, message, labels, notes, help }
    }
}

impl Rejection {
    /// Pairs diagnostics with the texts that they point into.
    pub fn new(sources: Sources, diagnostics: Vec<Diagnostic>) -> Rejection {
        Rejection { sources, diagnostics }
    }
}

impl fmt::Display for Rejection {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let shown: Vec<_> =
            self.diagnostics.iter().map(|d| d.render(&self.sources, false)).collect();
        f.write_str(&shown.join("\n\n"))
    }
}

impl fmt::Debug for Rejection {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl std::error::Error for Rejection {}
