//! Standard output for results, standard error for diagnostics and progress.

use std::collections::BTreeSet;
use std::fmt::Display;
use std::io::{self, BufWriter, IsTerminal, Write};
use std::path::Path;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use aleph_props::batch::Summary;
use aleph_syntax::{Diagnostic, SourceKind, Sources};
use indicatif::{ProgressBar, ProgressStyle};
use serde::Serialize;

use crate::exit::{Exit, Outcome, Stop};

/// The most diagnostics shown as text. JSON has them all.
const MAX_DIAGNOSTICS: usize = 50;

pub(crate) struct Console {
    pub(crate) json: bool,
    all_warnings: bool,
    colour: bool,
    unread: AtomicBool,
}

impl Console {
    pub(crate) fn new(json: bool, all_warnings: bool) -> Console {
        let no_colour = std::env::var_os("NO_COLOR").is_some_and(|value| !value.is_empty());
        let dumb = std::env::var_os("TERM").is_some_and(|term| term == "dumb");
        let colour = io::stderr().is_terminal() && !no_colour && !dumb;
        Console { json, all_warnings, colour, unread: AtomicBool::new(false) }
    }

    /// Writes a result. A reader that has gone away is no error, so the verdict keeps its exit code.
    pub(crate) fn stream(
        &self,
        write: impl FnOnce(&mut dyn Write) -> io::Result<()>,
    ) -> Outcome<()> {
        let mut out = BufWriter::new(io::stdout().lock());
        match write(&mut out).and_then(|()| out.flush()) {
            Err(error) if error.kind() == io::ErrorKind::BrokenPipe => {
                self.unread.store(true, Ordering::Relaxed);
                Ok(())
            }
            written => written.map_err(Stop::Output),
        }
    }

    /// Whether the reader of the results has gone away.
    pub(crate) fn is_unread(&self) -> bool {
        self.unread.load(Ordering::Relaxed)
    }

    /// Writes a result and a line break.
    pub(crate) fn print(&self, result: impl Display) -> Outcome<()> {
        self.stream(|out| writeln!(out, "{result}"))
    }

    /// Writes the fields of `body` as a JSON object, under a format's name and version.
    pub(crate) fn report(&self, format: &str, version: u32, body: impl Serialize) -> Outcome<()> {
        self.stream(|out| write_report(out, format, version, body))
    }

    /// The same, with the fields `verdict` and `partial` from the report's last line.
    pub(crate) fn report_with(
        &self,
        format: &str,
        version: u32,
        summary: &Summary,
        body: impl Serialize,
    ) -> Outcome<()> {
        #[derive(Serialize)]
        struct Summarised<'a, T> {
            #[serde(flatten)]
            summary: &'a Summary,
            #[serde(flatten)]
            body: T,
        }
        self.report(format, version, Summarised { summary, body })
    }

    /// Writes a result: with `--json`, as the first version of a format, and otherwise as text.
    pub(crate) fn answer(
        &self,
        format: &str,
        json: impl Serialize,
        text: impl Display,
    ) -> Outcome<()> {
        if self.json { self.report(format, 1, json) } else { self.print(text) }
    }

    /// Writes a file that the user asked for. It appears whole or not at all.
    pub(crate) fn save(
        &self,
        path: &Path,
        write: impl FnOnce(&mut dyn Write) -> io::Result<()>,
    ) -> Outcome<()> {
        crate::saving::save(path, write)
            .map_err(|error| Stop::usage(format!("cannot write {}: {error}", path.display())))
    }

    /// Writes a line to standard error.
    pub(crate) fn note(&self, text: impl Display) {
        // There is nowhere left to report a failure to write here.
        _ = writeln!(io::stderr().lock(), "{text}");
    }

    pub(crate) fn diagnostics(&self, sources: &Sources, diagnostics: &[Diagnostic]) {
        let (errors, warnings): (Vec<_>, Vec<_>) = diagnostics.iter().partition(|d| d.is_error());
        for diagnostic in errors.iter().chain(&warnings).take(MAX_DIAGNOSTICS) {
            self.note(format_args!("{}\n", diagnostic.render(sources, self.colour)));
        }
        if let Some(more @ 1..) = diagnostics.len().checked_sub(MAX_DIAGNOSTICS) {
            self.note(format_args!("… and {more} more; --json lists them all"));
        }
    }

    /// Shows what loading and checking found. Warnings about imported files shrink to one line,
    /// but for those that put an answer in doubt.
    pub(crate) fn load_diagnostics(&self, sources: &Sources, diagnostics: &[Diagnostic]) {
        let is_folded = |it: &Diagnostic| {
            let is_imported = |&(span, _): &(_, _)| sources.kind(span) == SourceKind::Imported;
            !(self.all_warnings || it.is_error() || it.code == "no-derivation")
                && it.labels.first().is_some_and(is_imported)
        };
        let (folded, shown): (Vec<_>, Vec<_>) = diagnostics.iter().cloned().partition(is_folded);
        self.diagnostics(sources, &shown);
        if !folded.is_empty() {
            let files: BTreeSet<_> =
                folded.iter().map(|it| sources.locate(it.labels[0].0).file).collect();
            let (count, files) = (folded.len(), Vec::from_iter(files).join(", "));
            let (plural, them) = if count == 1 { ("", "it") } else { ("s", "them") };
            self.note(format_args!(
                "note: {count} warning{plural} in imported {files}; --all-warnings shows {them}"
            ));
        }
    }

    /// A bar, or a spinner if the total is unknown. It shows on a terminal only, until it is dropped.
    pub(crate) fn progress(&self, doing: &'static str, total: Option<u64>) -> ProgressBar {
        let template = match total {
            Some(_) => "{prefix} {wide_bar} {human_pos}/{human_len} {elapsed} {msg}",
            None => "{spinner} {prefix} {elapsed} {msg}",
        };
        let bar = total.map_or_else(ProgressBar::no_length, ProgressBar::new).with_prefix(doing);
        if let Ok(style) = ProgressStyle::with_template(template) {
            bar.set_style(style);
        }
        if !bar.is_hidden() {
            bar.enable_steady_tick(Duration::from_millis(200));
        }
        bar
    }

    /// Shows a spinner for as long as some work takes.
    pub(crate) fn busy<T>(&self, doing: &'static str, work: impl FnOnce() -> T) -> T {
        let _spinner = self.progress(doing, None);
        work()
    }

    /// Tells the user why a command stopped.
    pub(crate) fn stopped(&self, stop: Stop) -> Exit {
        let (exit, sources, diagnostics) = match stop {
            Stop::Diagnostics(exit, rejection) => {
                self.load_diagnostics(&rejection.sources, &rejection.diagnostics);
                (exit, rejection.sources, rejection.diagnostics)
            }
            Stop::Message(exit, message) => {
                self.note(format_args!("error: {message}"));
                (exit, Sources::default(), vec![Diagnostic::error("command", message)])
            }
            Stop::Output(error) => {
                self.note(format_args!("error: cannot write the result: {error}"));
                return Exit::Usage;
            }
        };
        if self.json {
            let diagnostics: Vec<_> = diagnostics.iter().map(|d| d.located(&sources)).collect();
            let body = serde_json::json!({ "exit": exit as u8, "diagnostics": diagnostics });
            if let Err(stop) = self.report("aleph-error", 1, body) {
                return self.stopped(stop);
            }
        }
        exit
    }
}

/// What [`Console::report`] writes.
pub(crate) fn write_report(
    out: &mut dyn Write,
    format: &str,
    version: u32,
    body: impl Serialize,
) -> io::Result<()> {
    #[derive(Serialize)]
    struct Versioned<'a, T> {
        format: &'a str,
        version: u32,
        #[serde(flatten)]
        body: T,
    }
    serde_json::to_writer_pretty(&mut *out, &Versioned { format, version, body })?;
    writeln!(out)
}
