//! Source texts, and places in them.

pub(crate) mod confined;
pub(crate) mod diagnostic;

use std::fmt;
use std::ops::Range;
use std::sync::Arc;

use serde::Serialize;

/// The texts of a program. Cheap to clone.
#[derive(Clone, Debug, Default)]
pub struct Sources(Vec<Arc<Source>>);

#[derive(Debug)]
struct Source {
    name: String,
    text: String,
    kind: SourceKind,
    line_starts: Vec<usize>,
}

/// Where a text came from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum SourceKind {
    /// The prelude and the `Dup` primitive.
    Prelude,
    /// A built-in module, such as `std`.
    Library,
    /// A file that another one imports.
    Imported,
    /// A file or text that the user gave.
    Given,
}

/// A range of bytes in one text.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Span {
    pub(crate) file: u32,
    pub(crate) start: u32,
    pub(crate) end: u32,
}

/// Where a span starts. Prints as `file:line:column`.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Location {
    /// The file's name, as the user would write it.
    pub file: String,
    /// From 1.
    pub line: usize,
    /// From 1, in characters.
    pub column: usize,
}

impl Sources {
    /// Adds a text and returns the span of all of it. Other languages of the toolkit use this to
    /// share [`Diagnostic`](crate::Diagnostic)s.
    pub fn add(&mut self, name: &str, text: String) -> Span {
        self.add_as(SourceKind::Given, name, text)
    }

    pub(crate) fn add_as(&mut self, kind: SourceKind, name: &str, text: String) -> Span {
        let breaks = text.match_indices('\n').map(|(at, _)| at + 1);
        let line_starts = std::iter::once(0).chain(breaks).collect();
        let span = Span { file: self.0.len() as u32, start: 0, end: text.len() as u32 };
        self.0.push(Arc::new(Source { name: name.to_owned(), text, kind, line_starts }));
        span
    }

    /// Every text, in the order loaded.
    pub fn texts(&self) -> impl Iterator<Item = (SourceKind, &str)> {
        self.0.iter().map(|source| (source.kind, source.text.as_str()))
    }

    /// The text of a span.
    pub fn text(&self, span: Span) -> &str {
        &self.file(span).text[span.range()]
    }

    /// The whole line on which a span starts, without its line break.
    pub fn line(&self, span: Span) -> &str {
        let start = self.file(span).line_starts[self.line_index(span)];
        self.file(span).text[start..].lines().next().unwrap_or("")
    }

    /// Where a span starts.
    pub fn locate(&self, span: Span) -> Location {
        let (file, index) = (self.file(span), self.line_index(span));
        let column = file.text[file.line_starts[index]..span.start as usize].chars().count() + 1;
        Location { file: file.name.clone(), line: index + 1, column }
    }

    /// `FILE:LINE` of a span's start.
    #[doc(hidden)]
    pub fn file_and_line(&self, span: Span) -> String {
        format!("{}:{}", self.file(span).name, self.line_index(span) + 1)
    }

    /// Whether the user can change this text, as it is not built in.
    #[doc(hidden)]
    pub fn is_users(&self, span: Span) -> bool {
        matches!(self.kind(span), SourceKind::Given | SourceKind::Imported)
    }

    /// Where a span's text came from.
    pub fn kind(&self, span: Span) -> SourceKind {
        self.file(span).kind
    }

    pub(crate) fn whole_text(&self, span: Span) -> &str {
        &self.file(span).text
    }

    pub(crate) fn line_index(&self, span: Span) -> usize {
        self.file(span).line_starts.partition_point(|&start| start <= span.start as usize) - 1
    }

    fn file(&self, span: Span) -> &Source {
        &self.0[span.file as usize]
    }
}

impl Span {
    /// A part of this span, by byte offsets from its start.
    pub fn part(self, range: Range<usize>) -> Span {
        Span { start: self.start + range.start as u32, end: self.start + range.end as u32, ..self }
    }

    /// From the start of this span to the end of a later one in the same text.
    pub fn to(self, last: Span) -> Span {
        Span { end: last.end.max(self.start), ..self }
    }

    /// Whether another span lies within this one.
    pub fn contains(self, inner: Span) -> bool {
        self.file == inner.file && self.start <= inner.start && inner.end <= self.end
    }

    pub(crate) fn range(self) -> Range<usize> {
        self.start as usize..self.end as usize
    }
}

impl fmt::Display for Location {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{}:{}", self.file, self.line, self.column)
    }
}
