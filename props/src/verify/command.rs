//! Failures, each with a shell command that reproduces it.

use std::fmt::Display;
use std::io::{Cursor, Write};

use aleph_semantics::search::{Limits, State};
use aleph_syntax::{Diagnostic, Query, Term, Var};

use super::session::Session;
use super::subject::Subject;
use super::{Failure, Verifier};

/// Longer arguments are hard to copy, and at some length the system refuses them.
const MAX_QUERY_BYTES: usize = 2000;

impl Session<'_> {
    /// The failure of a generated case, which `case` gives the number and the side of.
    pub(super) fn relation_failure(
        &self,
        mut diagnostic: Diagnostic,
        subject: &Subject<'_>,
        query: Query,
        case: (u64, usize),
    ) -> Failure {
        if diagnostic.labels.is_empty() {
            diagnostic = diagnostic.at(subject.span, "in this relation");
        }
        let start = query.start.show().body().brief();
        diagnostic = diagnostic.note(format!("the run starts from `{start}`"));
        let command = match as_argument(&query, |text| Query::parse(text).ok()) {
            Some(text) => {
                let total = (diagnostic.code == "not-total").then_some("--total");
                self.settings.command(["-e", &text].into_iter().chain(total))
            }
            None => {
                self.settings.command_by_seed(&self.program.sources().file_and_line(subject.span))
            }
        };
        Failure { case, ..Failure::new(self.program, &diagnostic, vec![query], command) }
    }
}

impl Verifier {
    /// The command that tests a row with no generated input again.
    pub(super) fn command_for_row(&self, row: &str) -> String {
        self.command([format!("--only={row}").as_str()].into_iter())
    }

    /// The command that puts these values through every statement of a law.
    pub(super) fn command_for_law(&self, row: &str, values: &[(Var, Term)]) -> String {
        let mut words = vec![format!("--only={row}")];
        for (variable, value) in values {
            let Some(text) = as_argument(value, |text| text.parse().ok()) else {
                return self.command_by_seed(row);
            };
            words.extend(["--given".into(), variable.to_string(), text]);
        }
        self.command(words.iter().map(String::as_str))
    }

    /// The command that generates a row's cases again.
    fn command_by_seed(&self, row: &str) -> String {
        let mut words = vec![format!("--only={row}")];
        words.extend([format!("--seed={}", self.batch.seed), format!("--cases={}", self.cases)]);
        words.extend(self.max_size.map(|size| format!("--max-size={size}")));
        words.extend(self.total.map(|total| format!("--total={}", total.name())));
        self.command(words.iter().map(String::as_str))
    }

    /// Another command of `aleph`, on the same program.
    pub(super) fn command_for(&self, command: &str) -> String {
        shell(["aleph", command].into_iter().chain(self.arguments.iter().map(String::as_str)))
    }

    /// The command that prints the derivation between two states, unless they are too long.
    pub(super) fn command_for_path(&self, from: &State, to: &State) -> Option<String> {
        let (from, to) = (short_text(from)?, short_text(to)?);
        let reading = self.flags.iter().filter(|flag| *flag == "--allow-read").cloned();
        let words = ["-e".to_owned(), from, "--to".to_owned(), to].into_iter();
        let words = Vec::from_iter(words.chain(self.limit_flags()).chain(reading));
        Some(format!("{} {}", self.command_for("explore"), shell(words.iter().map(String::as_str))))
    }

    /// The limits of a search that are not the default, by the names of their flags.
    pub(super) fn changed_limits(&self) -> Vec<(&'static str, u64)> {
        let named = |it: Limits| [("max-states", it.states as u64), ("max-work", it.work)];
        named(self.limits).into_iter().filter(|it| !named(Limits::default()).contains(it)).collect()
    }

    fn limit_flags(&self) -> impl Iterator<Item = String> {
        self.changed_limits().into_iter().map(|(name, value)| format!("--{name}={value}"))
    }

    fn command<'a>(&self, more: impl Iterator<Item = &'a str>) -> String {
        let work = (self.search_work != Verifier::DEFAULT_SEARCH_WORK)
            .then(|| format!("--search-work={}", self.search_work));
        let limits = Vec::from_iter(work.into_iter().chain(self.limit_flags()));
        let given = self.arguments.iter().chain(&self.flags).chain(&limits).map(String::as_str);
        format!("aleph verify {} {}", shell(given), shell(more))
    }
}

/// The text of a query or a term, if it is short and reads back as the same.
fn as_argument<T: Display + PartialEq>(it: &T, read: impl Fn(&str) -> Option<T>) -> Option<String> {
    short_text(it).filter(|text| read(text).as_ref() == Some(it))
}

fn short_text(it: &impl Display) -> Option<String> {
    // Sharing can make a term far too large to print whole.
    let mut room = Cursor::new([0; MAX_QUERY_BYTES]);
    write!(room, "{it}").ok()?;
    Some(it.to_string())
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
