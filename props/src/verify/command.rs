//! Failures, each with a shell command that reproduces it.

use std::io::{Cursor, Write};

use aleph_syntax::{Diagnostic, Query};

use super::session::Session;
use super::subject::{About, Subject, place};
use super::{Failure, Verifier};

/// Longer arguments are hard to copy, and at some length the system refuses them.
const MAX_QUERY_BYTES: usize = 2000;

impl Session<'_> {
    /// The failure of a generated case, which `case` gives the number and the side of.
    pub(super) fn failure(
        &self,
        mut diagnostic: Diagnostic,
        subject: &Subject<'_>,
        query: &Query,
        case: (u64, usize),
    ) -> Failure {
        if diagnostic.labels.is_empty() {
            diagnostic = diagnostic.at(subject.span, "in this relation");
        }
        if !matches!(subject.about, About::Law(_)) {
            diagnostic = diagnostic
                .note(format!("the run starts from `{}`", query.start.show().body().brief()));
        }
        let command = if let Some(text) = as_argument(query) {
            let total = (diagnostic.code == "not-total").then_some("--total");
            self.settings.command(["-e", &text].into_iter().chain(total))
        } else {
            self.settings.command_for_row(&place(self.program, subject.span), true)
        };
        Failure { case, ..Failure::new(self.program, &diagnostic, Some(query), command) }
    }
}

impl Verifier {
    /// The command that tests one row again.
    pub(super) fn command_for_row(&self, place: &str, is_generated: bool) -> String {
        let mut words = vec![format!("--only={place}")];
        if is_generated {
            words.extend([format!("--seed={}", self.seed), format!("--cases={}", self.cases)]);
            words.extend(self.total.map(|total| format!("--total={}", total.name())));
        }
        self.command(words.iter().map(String::as_str))
    }

    pub(super) fn command_for_proofs(&self) -> String {
        shell(["aleph", "prove"].into_iter().chain(self.arguments.iter().map(String::as_str)))
    }

    fn command<'a>(&self, more: impl Iterator<Item = &'a str>) -> String {
        let work = (self.search_work != Verifier::DEFAULT_SEARCH_WORK)
            .then(|| format!("--search-work={}", self.search_work));
        let given = self.arguments.iter().chain(&self.flags).chain(&work).map(String::as_str);
        format!("aleph verify {} {}", shell(given), shell(more))
    }
}

/// The query's text, if it is short and reads back as the same query.
fn as_argument(query: &Query) -> Option<String> {
    // Sharing can make a term far too large to print whole.
    let mut room = Cursor::new([0; MAX_QUERY_BYTES]);
    write!(room, "{query}").ok()?;
    let text = query.to_string();
    Query::parse(&text).is_ok_and(|read| read == *query).then_some(text)
}

/// Quotes for a POSIX shell.
fn shell<'a>(words: impl Iterator<Item = &'a str>) -> String {
    let is_plain = |c: char| c.is_ascii_alphanumeric() || "-_./:=+,".contains(c);
    let quoted = words.map(|word| match !word.is_empty() && word.chars().all(is_plain) {
        true => word.to_owned(),
        false => format!("'{}'", word.replace('\'', r"'\''")),
    });
    quoted.collect::<Vec<_>>().join(" ")
}
