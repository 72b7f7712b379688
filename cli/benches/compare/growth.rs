//! What ten times the input costs, as whole commands.

use std::fs;
use std::path::{Path, PathBuf};

use crate::Result;
use crate::measure::{Process, aleph, expect};
use crate::report::{Report, count, memory, time, times};

/// Caches and page faults may double the cost of a step as the input grows.
const SLACK: f64 = 2.0;

/// A name, the smallest size, the algorithm's growth for ten times that, and a query with its answer.
type Series = (&'static str, u64, f64, fn(u64) -> [String; 2]);

const SERIES: [Series; 6] = [
    ("a loop", 1_000_000, 10.0, |n| [format!("> {n} `Loop` m"), format!("m -> {n}")]),
    ("recursion this deep", 100_000, 10.0, |n| {
        [format!("> {n} 1 + a b"), format!("b -> {}", n + 1)]
    }),
    ("a list this long, printed", 10_000, 10.0, |n| {
        [format!("> {n} `Ones` xs"), format!("xs -> [1{}]", " 1".repeat(n as usize - 1))]
    }),
    ("a term this deep, printed", 10_000, 10.0, |n| {
        let [open, close] = ["(Box ", ")"].map(|text| text.repeat(n as usize));
        [format!("> {n} `Boxes` t"), format!("t -> {open}0{close}")]
    }),
    ("two terms this deep, compared", 100_000, 10.0, |n| {
        [format!("> `Twins {n}` p"), "p -> True".into()]
    }),
    ("squaring, which is quadratic", 100, 100.0, |n| {
        [format!("> {n} `Sq` m"), format!("m -> {}", n * n)]
    }),
];

pub(crate) fn program() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("benches/compare/growth.al")
}

pub(crate) fn tenfold(report: &mut Report) -> Result {
    report.table(
        "Ten times the input, as whole commands",
        &["work", "size", "time", "growth", "peak memory"],
    );
    let mut worst = 0f64;
    for (index, (name, smallest, due, case)) in SERIES.into_iter().enumerate() {
        let runs = series(report, name, smallest, |size| {
            let [query, answer] = case(size);
            let run = aleph("run", &program(), Some(&query))?;
            expect(name, &run.printed, &answer).map(|()| run)
        })?;
        worst = worst.max(runs[2].seconds / runs[1].seconds / due);
        if index == 0 {
            let growth = runs[2].peak_bytes as f64 / runs[0].peak_bytes as f64;
            report.target("a loop 100× as long in the same memory", times(growth), growth < 1.25);
        }
    }
    report.target(
        "10× the input costs what the algorithm needs, within 2×",
        times(worst),
        worst <= SLACK,
    );

    let folder = tempfile::tempdir()?;
    let chain = |size| folder.path().join(format!("{size}.al"));
    let runs = series(report, "this many rules, loaded and checked", 1000, |size| {
        let rules = (1..size).map(|n| format!("x `F{n}` (S y): x `F{}` y.\n", n + 1));
        fs::write(chain(size), rules.collect::<String>() + &format!("x `F{size}` (S x);\n"))?;
        aleph("check", &chain(size), None)
    })?;
    series(report, "the same, and each applied once", 1000, |size| {
        let run = aleph("run", &chain(size), Some("> 0 `F1` y"))?;
        expect("the chain of rules", &run.printed, &format!("y -> {size}")).map(|()| run)
    })?;
    let growth = runs[2].seconds / runs[1].seconds;
    report.target(
        "100,000 rules load in about 10× the time of 10,000",
        times(growth),
        growth <= 10.0 * SLACK,
    );
    Ok(())
}

fn series(
    report: &Report,
    name: &str,
    smallest: u64,
    run: impl Fn(u64) -> Result<Process>,
) -> Result<Vec<Process>> {
    let mut runs: Vec<Process> = Vec::new();
    for size in [smallest, 10 * smallest, 100 * smallest] {
        let run = run(size)?;
        let growth = runs.last().map(|last| times(run.seconds / last.seconds)).unwrap_or_default();
        let name = if runs.is_empty() { name } else { "" };
        report.row(&[name.into(), count(size), time(run.seconds), growth, memory(run.peak_bytes)]);
        runs.push(run);
    }
    Ok(runs)
}
