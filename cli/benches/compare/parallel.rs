//! Independent sub-rules on several threads. These times are by the wall clock.

use std::time::Instant;

use aleph_eval::{Evaluator, Options, Outcome};
use aleph_syntax::Query;

use crate::report::{Report, count, time, times};
use crate::rivals::list;
use crate::{Result, growth, measure};

const TRIES: usize = 7;

/// A ratio this close to 1 is within the noise of a clock.
const NOISE: f64 = 0.05;

pub(crate) fn speed_up(report: &mut Report) -> Result {
    let threads = std::thread::available_parallelism()?.get().max(2);
    let map =
        |length, n| format!("> {} `Map Sq` {}", list(&vec![n; length]), list(&vec![n * n; length]));
    let cases = [
        ("heavy: 32 squares of 1,500", growth::program(), map(32, 1500)),
        ("light: 2,000 squares of 50", growth::program(), map(2000, 50)),
        ("light: 500,000 squares of 1", growth::program(), "> 500000 `MapOnes` 500000".into()),
        (
            "light: 6! by μ-recursive functions",
            measure::program("mu.al"),
            "> [6] `Apply Fac` 720 h".into(),
        ),
    ];
    let columns = ["work", "steps", "1 thread", &format!("{threads} threads"), "speed-up"];
    report.table("Parallel sub-rules", &columns);
    let mut ratios = Vec::new();
    for (name, file, query) in cases {
        let (checked, query) = (measure::load(&file)?, Query::parse(&query)?);
        let (mut least, mut steps) = ([f64::INFINITY; 2], [0; 2]);
        for (which, threads) in [(0, 1), (1, threads)].repeat(TRIES) {
            let start = Instant::now();
            let run = Evaluator::new(&checked).query(&query, &Options::default().threads(threads));
            least[which] = least[which].min(start.elapsed().as_secs_f64());
            steps[which] = run.steps;
            if !matches!(run.outcome, Outcome::Halted(_)) || (which == 1 && steps[0] != steps[1]) {
                return Err(format!("{name} gave a wrong answer on {threads} threads").into());
            }
        }
        ratios.push(least[0] / least[1]);
        report.row(&[
            name.into(),
            count(steps[0]),
            time(least[0]),
            time(least[1]),
            times(least[0] / least[1]),
        ]);
    }
    let light = ratios[1..].iter().copied().fold(f64::INFINITY, f64::min);
    report.target(
        "threads speed up a `Map` of heavy work",
        times(ratios[0]),
        ratios[0] > 1.0 + NOISE,
    );
    report.target(
        "threads do not slow down light work, within 5%",
        times(light),
        light >= 1.0 - NOISE,
    );
    Ok(())
}
