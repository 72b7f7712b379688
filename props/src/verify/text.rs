//! The report as text, and as JUnit XML.

use std::fmt;
use std::time::Duration;

use super::{Counts, Exhaustive, Failure, Kind, Row, Status, VerifyReport};
use crate::batch::{Junit, Report, counted};
use crate::theorems::ClaimKind;

/// A longer name pushes its own row out, and not the whole table.
const MAX_NAME_WIDTH: usize = 32;

/// A heading, and the count below it.
type Column = (&'static str, fn(&Counts) -> u64);

impl fmt::Display for VerifyReport {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for kind in [Kind::Relation, Kind::Law] {
            table(f, kind, &self.of(kind).collect::<Vec<_>>())?;
        }
        for (row, found) in self.rows.iter().filter_map(|row| Some((row, search_summary(row)?))) {
            writeln!(f, "passed: {}\n  {found}\n", title(row))?;
        }
        for failure in self.failures() {
            writeln!(f, "{}\n", explained(failure))?;
        }
        let is_open = |row: &&Row| !matches!(row.status, Status::Failed | Status::Skipped);
        for row in self.rows.iter().filter(is_open).filter(|_| self.extent.is_whole()) {
            for reason in reasons(row) {
                writeln!(f, "{}: {}: {reason}", standing(row), title(row))?;
            }
        }
        if let Some(loose) = self.loose() {
            writeln!(f, "not exercised: {loose}")?;
        }
        self.totals(f)?;
        write!(f, "{} ({})", self.summary(), self.extent)
    }
}

impl VerifyReport {
    fn of(&self, kind: Kind) -> impl Iterator<Item = &Row> {
        self.rows.iter().filter(move |row| row.kind == kind)
    }

    fn loose(&self) -> Option<String> {
        let (first, rules) = (self.loose_rules.first()?, self.loose_rules.len() as u64);
        Some(format!("{} of no top-level relation, the first at {first}", counted(rules, "rule")))
    }

    fn totals(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (kind, label) in [
            (Kind::Relation, "relations"),
            (Kind::Law, "laws"),
            (Kind::Expect, "expected results"),
            (Kind::Reach, "claims about bags"),
        ] {
            let words =
                ["passed", "passed in part", "FAILED", "undecided", "not exercised", "skipped"];
            let parts = words.into_iter().filter_map(|word| {
                let rows = self.of(kind).filter(|row| standing(row) == word).count();
                (rows > 0).then(|| format!("{rows} {word}"))
            });
            let parts: Vec<_> = parts.collect();
            if !parts.is_empty() {
                writeln!(f, "{label}: {}", parts.join(", "))?;
            }
        }
        let mut all = Counts::default();
        self.rows.iter().filter(|row| row.kind != Kind::Reach).for_each(|row| all.add(row.counts));
        let left_out = [
            (all.over_limit, "over the limit (--max-steps)"),
            (all.search_over_limit, "too large to search for a second answer (--search-work)"),
            (all.unrunnable, "that the evaluator cannot run"),
        ];
        write!(f, "cases: {}", all.cases)?;
        for (cases, why) in left_out.into_iter().filter(|&(cases, _)| cases > 0) {
            write!(f, ", {cases} {why}")?;
        }
        let absent =
            if self.extent.shards.contains(&1) { "not run" } else { "left to the first shard" };
        let proofs = self.proofs.as_ref().map_or(absent, |it| &it.summary);
        writeln!(f, "\nZ3: {proofs}")
    }
}

fn table(f: &mut fmt::Formatter<'_>, kind: Kind, rows: &[&Row]) -> fmt::Result {
    if rows.is_empty() {
        return Ok(());
    }
    let [through, stalled] =
        if kind == Kind::Relation { ["halted", "stalled"] } else { ["held", "discarded"] };
    let mut counts: Vec<Column> = vec![
        ("cases", |it| it.cases),
        (through, |it| it.halted),
        (stalled, |it| it.stalled),
        ("limit", |it| it.over_limit),
    ];
    // These complete the sum, and most tables have no need of them.
    let rare: [Column; 2] = [("not run", |it| it.unrunnable), ("failed", |it| it.failed)];
    counts.extend(rare.into_iter().filter(|it| rows.iter().any(|row| it.1(&row.counts) > 0)));
    let mut header = vec![if kind == Kind::Relation { "relation" } else { "law" }, "at"];
    header.extend(counts.iter().map(|it| it.0));
    if kind == Kind::Relation {
        header.extend(["searched", "rules"]);
    }
    header.extend(["largest", ""]);
    let mut lines = vec![header.iter().map(|&cell| cell.to_owned()).collect::<Vec<_>>()];
    for row in rows {
        let mut cells = vec![row.name.clone(), row.place.clone()];
        cells.extend(counts.iter().map(|it| it.1(&row.counts).to_string()));
        if kind == Kind::Relation {
            let fired = row.rules.iter().filter(|rule| rule.fired).count();
            cells.extend([row.counts.searched.to_string(), format!("{fired}/{}", row.rules.len())]);
        }
        cells.push(row.largest_size.map_or("-".into(), |size| size.to_string()));
        cells.push(
            strength(row).map_or(standing(row).into(), |it| format!("{}: {it}", standing(row))),
        );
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

/// What is known of a row beyond its cases.
fn strength(row: &Row) -> Option<String> {
    let proved = row.proved.iter().map(|kind| match kind {
        ClaimKind::Law => "",
        ClaimKind::Forward => " total forward",
        ClaimKind::Backward => " total backward",
        ClaimKind::Reversible => " reversible",
    });
    let types = row.types.as_ref().map_or(String::new(), |it| format!(", for {it}"));
    if !row.proved.is_empty() {
        return Some(format!("proved{}{types}", Vec::from_iter(proved).join(",")));
    }
    Some(match row.exhaustive.filter(|_| row.status == Status::Passed)? {
        Exhaustive::UpTo(size) => format!("no counterexample up to size {size}{types}"),
        Exhaustive::All => format!("no counterexample of any size{types}"),
    })
}

pub(super) fn junit(report: &VerifyReport) -> Junit {
    let mut junit = Junit::new("aleph verify", &report.extent);
    let mut add = |name: &str, failures: &[Failure], reasons: &[String], time| {
        match failures {
            [] if reasons.is_empty() => junit.pass(name),
            [] => junit.skip(name, &reasons.join("; ")),
            [first, ..] => {
                let details: Vec<_> = failures.iter().map(explained).collect();
                junit.fail(name, &first.message, &details.join("\n\n"));
            }
        }
        junit.took(time);
    };
    for row in &report.rows {
        let reasons = reasons(row).into_iter().map(|why| format!("{}: {why}", standing(row)));
        add(&title(row), &row.failures, &reasons.collect::<Vec<_>>(), row.elapsed.0);
    }
    if let Some(loose) = report.loose() {
        add("other rules", &[], &[format!("not exercised: {loose}")], Duration::ZERO);
    }
    if !report.annotations.is_empty() {
        add("annotations", &report.annotations, &[], Duration::ZERO);
    }
    if let Some(proofs) = &report.proofs {
        let reasons = (proofs.status != Status::Passed || !proofs.partial.is_empty())
            .then(|| proofs.summary.clone());
        add("proofs by Z3", &proofs.failures, reasons.as_slice(), proofs.elapsed.0);
    }
    junit
}

/// What a claim about a bag has passed on.
fn search_summary(row: &Row) -> Option<String> {
    let explored = row.explored.as_ref().filter(|_| row.status == Status::Passed)?;
    Some(match &explored.witness {
        Some(witness) => format!(
            "{} in {}, checked as {} of the rule tables",
            witness.path.last()?,
            counted(witness.moves, "move"),
            counted(witness.steps, "step")
        ),
        None => format!(
            "no match in a complete search of {}",
            counted(explored.states, "resting state")
        ),
    })
}

fn explained(failure: &Failure) -> String {
    format!("{}\nto reproduce: {}", failure.details, failure.command)
}

fn title(row: &Row) -> String {
    let kind = match row.kind {
        Kind::Relation => "",
        Kind::Law => "law ",
        Kind::Expect | Kind::Reach => "expect ",
    };
    format!("{kind}{} ({})", row.name, row.place)
}

/// Why a row that has not failed has not wholly passed.
fn reasons(row: &Row) -> Vec<String> {
    if row.status == Status::Passed { row.partial.clone() } else { vec![why_open(row)] }
}

fn why_open(row: &Row) -> String {
    let Counts { cases, halted, over_limit, .. } = row.counts;
    if let Some(rule) = row.untried_route().filter(|_| halted > 0 && row.reason.is_none()) {
        return format!(
            "the rule at {} has a sub-rule that its route leaves out, and no search or run through \
             it finished, so another route may give another answer; see --search-work",
            rule.place
        );
    }
    let first = row
        .first_stall
        .as_ref()
        .map(|why| format!("; in the first, {}", why.trim_start_matches("stalled: ")))
        .unwrap_or_default();
    match row.unconfirmed.as_ref().or(row.reason.as_ref()) {
        Some(reason) => reason.clone(),
        None if cases == 0 => "no case was run".into(),
        None if over_limit > 0 => row.limit_reached(),
        None if row.kind == Kind::Law => format!("every case is discarded{first}"),
        None => format!("every case stalls{first}"),
    }
}

fn standing(row: &Row) -> &'static str {
    match row.status {
        Status::Passed if row.partial.is_empty() => "passed",
        Status::Passed => "passed in part",
        Status::Failed => "FAILED",
        Status::Undecided => "undecided",
        Status::NotExercised => "not exercised",
        Status::Skipped => "skipped",
    }
}
