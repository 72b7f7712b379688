//! Evaluation, side by side with the original.

use serde::Deserialize;

use crate::Result;
use crate::measure::{self, aleph, expect};
use crate::original::Original;
use crate::report::{Report, count, memory, time, times};
use crate::rivals::{list, shuffled};

#[derive(Deserialize)]
struct Workload {
    name: String,
    program: String,
    query: String,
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
        let file = original.file(&program);
        let loaded = measure::load(&file)?;
        let ours = measure::evaluate(&loaded, &query)?;
        let compiled = measure::evaluate_again(&loaded, &query)?;
        let checked = measure::refine(&loaded, &query)?;
        let theirs = original.evaluate(&file, &query)?;
        if ours.printed != theirs.printed {
            return Err(format!(
                "the answers to {name} differ:\n{}\n{}",
                ours.printed, theirs.printed
            )
            .into());
        }
        let ratio = theirs.seconds / ours.seconds;
        report.row(&[
            name,
            count(ours.steps),
            time(theirs.seconds),
            time(ours.seconds),
            times(ratio),
            times(theirs.seconds / compiled),
            time(checked),
            times(theirs.seconds / checked),
        ]);
        least_checked = least_checked.min(theirs.seconds / checked);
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
