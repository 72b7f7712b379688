//! Evaluation, side by side with the original.

use std::path::Path;

use serde::Deserialize;

use crate::Result;
use crate::measure::{self, aleph, expect};
use crate::original::Original;
use crate::report::{Report, count, memory, time, times};
use crate::rivals::{list, shuffled};

/// A workload is measured this often, or until the original has run for this long.
const MOST_TURNS: usize = 5;
const ORIGINAL_SECONDS: f64 = 20.0;

#[derive(Deserialize)]
struct Workload {
    name: String,
    program: String,
    query: String,
}

/// The best times of one workload.
struct Times {
    steps: u64,
    theirs: f64,
    ours: f64,
    compiled: f64,
    checked: f64,
}

pub(crate) fn workloads(original: &Original, report: &mut Report) -> Result {
    let recorded =
        include_str!("../../tests/cases/workloads.jsonl").lines().map(serde_json::from_str);
    let mut workloads: Vec<Workload> = recorded.collect::<serde_json::Result<_>>()?;
    let larger = [
        ("factorial-9", "alethe-examples/lib.al", "> 9 `Fac` m".into()),
        ("square-500", "arith.al", "> 500 `Sq` m".into()),
        (
            "insertion-sort-100",
            "sort.al",
            format!("> {} `PermutationSort <` g s", list(&shuffled(100, 40))),
        ),
        (
            "merge-sort-300",
            "alethe-examples/lib.al",
            format!("> `MergeSort < {}` ys", list(&shuffled(300, 30))),
        ),
    ];
    workloads.extend(larger.map(|(name, program, query)| Workload {
        name: name.into(),
        program: program.into(),
        query,
    }));

    report.table(
        "Evaluation",
        &["workload", "steps", "original", "aleph", "ratio", "once compiled", "checked", "ratio"],
    );
    let (mut ratios, mut least_checked) = (Vec::new(), f64::INFINITY);
    for Workload { name, program, query } in workloads {
        let Times { steps, theirs, ours, compiled, checked } =
            best_times(original, &original.file(&program), &name, &query)?;
        let ratio = theirs / ours;
        report.row(&[
            name,
            count(steps),
            time(theirs),
            time(ours),
            times(ratio),
            times(theirs / compiled),
            time(checked),
            times(theirs / checked),
        ]);
        least_checked = least_checked.min(theirs / checked);
        ratios.push(ratio);
    }
    let least = ratios.iter().copied().fold(f64::INFINITY, f64::min);
    let mean = (ratios.iter().map(|ratio| ratio.ln()).sum::<f64>() / ratios.len() as f64).exp();
    report.target("300× the original on every workload", times(least), least >= 300.0);
    report.target("1,000× the original, as the geometric mean", times(mean), mean >= 1000.0);
    report.target(
        "checked derivations 10× the original on every workload",
        times(least_checked),
        least_checked >= 10.0,
    );
    Ok(())
}

/// A shared machine's speed drifts from second to second, so the two sides take turns.
fn best_times(original: &Original, file: &Path, name: &str, query: &str) -> Result<Times> {
    let (loaded, never) = (measure::load(file)?, f64::INFINITY);
    let mut best = Times { steps: 0, theirs: never, ours: never, compiled: never, checked: never };
    let mut spent = 0.0;
    for _ in 0..MOST_TURNS {
        let ours = measure::evaluate(&loaded, query)?;
        best.compiled = best.compiled.min(measure::evaluate_again(&loaded, query)?);
        best.checked = best.checked.min(measure::refine(&loaded, query)?);
        let theirs = original.evaluate(file, query)?;
        if ours.printed != theirs.printed {
            let answers = format!("{}\n{}", ours.printed, theirs.printed);
            return Err(format!("the answers to {name} differ:\n{answers}").into());
        }
        (best.steps, best.ours) = (ours.steps, best.ours.min(ours.seconds));
        best.theirs = best.theirs.min(theirs.seconds);
        spent += theirs.seconds;
        if spent > ORIGINAL_SECONDS {
            break;
        }
    }
    Ok(best)
}

pub(crate) fn large(original: &Original, report: &mut Report) -> Result {
    let runs = [
        (
            "7! by μ-recursive functions",
            measure::program("mu.al"),
            "> [7] `Apply Fac` y h",
            "y -> 5040",
        ),
        ("11! in lib.al", original.library(), "> 11 `Fac` m", "m -> 39916800"),
    ];
    let allowed = original.factorial()?;
    report.table(
        "Large runs, as whole commands",
        &["run", "time", "peak memory", "the original's 8!"],
    );
    for (name, file, query, answer) in runs {
        let run = aleph("run", &file, Some(query))?;
        expect(name, &run.printed, answer)?;
        report.row(&[name.into(), time(run.seconds), memory(run.peak_bytes), time(allowed)]);
        let share = format!("{} of it", times(run.seconds / allowed));
        report.target(
            &format!("{name} within the original's time for 8!"),
            share,
            run.seconds < allowed,
        );
    }
    Ok(())
}
