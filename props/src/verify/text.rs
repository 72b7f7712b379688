//! The report as text, and as JUnit XML.

use std::fmt;

use super::{Counts, Failure, Kind, Row, Status, VerifyReport};
use crate::batch::Junit;

/// A longer name pushes its own row out, and not the whole table.
const MAX_NAME_WIDTH: usize = 32;

impl fmt::Display for VerifyReport {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for kind in [Kind::Relation, Kind::Law] {
            table(f, kind, &self.of(kind).collect::<Vec<_>>())?;
        }
        for failure in self.failures() {
            writeln!(f, "{}\n", explained(failure))?;
        }
        let is_open = |row: &&Row| matches!(row.status, Status::Undecided | Status::NotExercised);
        for row in self.rows.iter().filter(is_open).filter(|_| self.extent.is_whole()) {
            writeln!(f, "{}: {}: {}", word(row.status), title(row), why(row))?;
        }
        if let Some(first) = self.loose_rules.first() {
            let rules = count(self.loose_rules.len() as u64, "rule");
            writeln!(f, "not exercised: {rules} of no top-level relation, the first at {first}")?;
        }
        self.totals(f)?;
        match (self.failures().count(), self.doubt()) {
            (0, Some(doubt)) => write!(f, "undecided: {doubt}")?,
            (0, None) if !self.extent.is_whole() => f.write_str("ok so far: nothing failed")?,
            (0, None)
                if self.rows.iter().any(|row| is_open(&row)) || !self.loose_rules.is_empty() =>
            {
                f.write_str("ok in part: nothing failed, but not all was exercised")?;
            }
            (0, None) => f.write_str("ok: nothing failed")?,
            (failures, _) => write!(f, "failed: {}", count(failures as u64, "finding"))?,
        }
        write!(f, " ({})", self.extent)
    }
}

impl VerifyReport {
    fn of(&self, kind: Kind) -> impl Iterator<Item = &Row> {
        self.rows.iter().filter(move |row| row.kind == kind)
    }

    fn totals(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (kind, label) in
            [(Kind::Relation, "relations"), (Kind::Law, "laws"), (Kind::Expect, "expected results")]
        {
            let statuses =
                [Status::Passed, Status::Failed, Status::Undecided, Status::NotExercised];
            let parts = statuses.into_iter().filter_map(|status| {
                let rows = self.of(kind).filter(|row| row.status == status).count();
                (rows > 0).then(|| format!("{rows} {}", word(status)))
            });
            let parts: Vec<_> = parts.collect();
            if !parts.is_empty() {
                writeln!(f, "{label}: {}", parts.join(", "))?;
            }
        }
        let mut all = Counts::default();
        self.rows.iter().for_each(|row| all.add(row.counts));
        let left_out = [
            (all.over_limit, "over the limit (--max-steps)"),
            (all.search_over_limit, "too large to search for a second answer (--search-work)"),
            (all.unrunnable, "that the evaluator cannot run"),
        ];
        write!(f, "cases: {}", all.cases)?;
        for (cases, why) in left_out.into_iter().filter(|&(cases, _)| cases > 0) {
            write!(f, ", {cases} {why}")?;
        }
        let proofs = self.proofs.as_ref().map_or("left to the first shard", |it| &it.summary);
        writeln!(f, "\nZ3: {proofs}")
    }
}

fn table(f: &mut fmt::Formatter<'_>, kind: Kind, rows: &[&Row]) -> fmt::Result {
    if rows.is_empty() {
        return Ok(());
    }
    let header: &[&str] = match kind {
        Kind::Relation => {
            &["relation", "at", "cases", "halted", "stalled", "limit", "searched", "rules", ""]
        }
        _ => &["law", "at", "cases", "held", "discarded", "limit", ""],
    };
    let mut lines = vec![header.iter().map(|&cell| cell.to_owned()).collect::<Vec<_>>()];
    for row in rows {
        let Counts { cases, halted, stalled, over_limit, searched, .. } = row.counts;
        let mut cells = vec![row.name.clone(), row.place.clone()];
        cells.extend([cases, halted, stalled, over_limit].map(|number| number.to_string()));
        if kind == Kind::Relation {
            let fired = row.rules.iter().filter(|rule| rule.fired).count();
            cells.extend([searched.to_string(), format!("{fired}/{}", row.rules.len())]);
        }
        cells.push(word(row.status).to_owned());
        lines.push(cells);
    }
    let widest = |column: usize| lines.iter().map(|cells| cells[column].chars().count()).max();
    let widths: Vec<usize> = (0..header.len()).filter_map(widest).collect();
    for cells in &lines {
        let padded = cells.iter().zip(&widths).enumerate().map(|(column, (cell, &width))| {
            let width =
                if column == 0 { width.min(MAX_NAME_WIDTH) } else { width.min(u16::MAX.into()) };
            let is_text = column < 2 || column + 1 == cells.len();
            if is_text { format!("{cell:width$}") } else { format!("{cell:>width$}") }
        });
        writeln!(f, "{}", padded.collect::<Vec<_>>().join("  ").trim_end())?;
    }
    writeln!(f)
}

pub(super) fn junit(report: &VerifyReport) -> Junit {
    let mut junit = Junit::new("aleph verify", &report.extent);
    let mut add = |name: &str, status, failures: &[Failure], why: &str| match (status, failures) {
        (_, [first, ..]) => {
            let details: Vec<_> = failures.iter().map(explained).collect();
            junit.fail(name, &first.message, &details.join("\n\n"));
        }
        (Status::Passed, _) => junit.pass(name),
        _ => junit.skip(name, why),
    };
    for row in &report.rows {
        add(&title(row), row.status, &row.failures, &format!("{}: {}", word(row.status), why(row)));
    }
    if let Some(proofs) = &report.proofs {
        add("proofs by Z3", proofs.status, &proofs.failures, &proofs.summary);
    }
    junit
}

fn explained(failure: &Failure) -> String {
    format!("{}\nto reproduce: {}", failure.details, failure.command)
}

fn title(row: &Row) -> String {
    let kind = match row.kind {
        Kind::Relation => "",
        Kind::Law => "law ",
        Kind::Expect => "expect ",
    };
    format!("{kind}{} ({})", row.name, row.place)
}

/// Why a row has neither passed nor failed.
fn why(row: &Row) -> String {
    let Counts { cases, halted, over_limit, .. } = row.counts;
    if let Some(rule) = row.unsearched().filter(|_| halted > 0 && row.reason.is_none()) {
        return format!(
            "the rule at {} has a sub-rule that its route leaves out, and no search through it \
             finished, so another route may give another answer; see --search-work",
            rule.place
        );
    }
    let first = row
        .first_stall
        .as_ref()
        .map(|why| format!("; in the first, {}", why.trim_start_matches("stalled: ")))
        .unwrap_or_default();
    match &row.reason {
        Some(reason) => reason.clone(),
        None if cases == 0 => "no case was run".into(),
        None if over_limit > 0 => {
            format!("{over_limit} of {} reached a limit; see --max-steps", count(cases, "case"))
        }
        None if row.kind == Kind::Law => format!("every case is discarded{first}"),
        None => format!("every case stalls{first}"),
    }
}

fn word(status: Status) -> &'static str {
    match status {
        Status::Passed => "passed",
        Status::Failed => "FAILED",
        Status::Undecided => "undecided",
        Status::NotExercised => "not exercised",
        Status::Skipped => "skipped",
    }
}

fn count(number: u64, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}
