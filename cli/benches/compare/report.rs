//! Markdown tables, and the verdict on each target.

use crate::Result;

#[derive(Default)]
pub(crate) struct Report {
    targets: Vec<[String; 3]>,
    missed: usize,
}

impl Report {
    /// Starts a table. Its first column is text, and the others are figures.
    pub(crate) fn table(&self, title: &str, columns: &[&str]) {
        println!("\n### {title}\n\n| {} |", columns.join(" | "));
        println!("| --- |{}", " ---: |".repeat(columns.len() - 1));
    }

    pub(crate) fn row(&self, cells: &[String]) {
        println!("| {} |", cells.join(" | "));
    }

    pub(crate) fn target(&mut self, target: &str, measured: String, met: bool) {
        self.missed += usize::from(!met);
        self.targets.push([target.into(), measured, if met { "met" } else { "**missed**" }.into()]);
    }

    pub(crate) fn unmeasured(&mut self, target: &str, why: &str) {
        let row = [target, why, "not measured"].map(String::from);
        if !self.targets.contains(&row) {
            self.targets.push(row);
        }
    }

    pub(crate) fn finish(self) -> Result {
        self.table("Targets", &["target", "measured", "verdict"]);
        self.targets.iter().for_each(|row| self.row(row));
        if self.missed > 0 {
            Err(format!("{} targets were missed", self.missed).into())
        } else {
            Ok(())
        }
    }
}

pub(crate) fn time(seconds: f64) -> String {
    match seconds {
        ..1.0 => format!("{} ms", figure(seconds * 1e3)),
        _ => format!("{} s", figure(seconds)),
    }
}

pub(crate) fn times(ratio: f64) -> String {
    format!("{}×", figure(ratio))
}

pub(crate) fn memory(bytes: u64) -> String {
    format!("{} MiB", figure(bytes as f64 / f64::from(1 << 20)))
}

/// With commas between the thousands.
pub(crate) fn count(n: u64) -> String {
    if n < 1000 { n.to_string() } else { format!("{},{:03}", count(n / 1000), n % 1000) }
}

fn figure(value: f64) -> String {
    match value {
        ..10.0 => format!("{value:.2}"),
        ..100.0 => format!("{value:.1}"),
        _ => count(value.round() as u64),
    }
}
