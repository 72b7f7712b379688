//! Loading and checked derivations, as whole commands.

use crate::Result;
use crate::measure::{aleph, expect};
use crate::original::Original;
use crate::report::{Report, count, memory, time, times};

pub(crate) fn loading(original: &Original, report: &mut Report) -> Result {
    let theirs = original.load(&original.library())?;
    let ours = aleph("check", &original.library(), None)?.seconds;
    report.table("Loading and checking", &["program", "original", "aleph", "ratio"]);
    report.row(&["lib.al".into(), time(theirs), time(ours), times(theirs / ours)]);
    report.target(
        "loading lib.al 30× as fast as the original",
        times(theirs / ours),
        theirs / ours >= 30.0,
    );
    Ok(())
}

pub(crate) fn derivations(original: &Original, report: &mut Report) -> Result {
    let columns = ["run", "verify -e", "peak memory", "the original's evaluation", "ratio"];
    report.table("Checked derivations", &columns);
    let theirs = original.factorial()?;
    let mut peaks = Vec::new();
    for n in [8, 9, 10] {
        let ours = aleph("verify", &original.library(), Some(&format!("> {n} `Fac` m")))?;
        expect("verify", &ours.printed, &format!("m -> {}", (1..=n).product::<u64>()))?;
        let ratio = theirs / ours.seconds;
        let [against, shown] =
            if n == 8 { [time(theirs), times(ratio)] } else { Default::default() };
        report.row(&[
            format!("{}!", count(n)),
            time(ours.seconds),
            memory(ours.peak_bytes),
            against,
            shown,
        ]);
        if n == 8 {
            report.target(
                "the whole of `verify -e` on 8! 10× as fast as the original evaluates",
                times(ratio),
                ratio >= 10.0,
            );
        }
        peaks.push(ours.peak_bytes as f64);
    }
    let growth = peaks[2] / peaks[0];
    report.target("a derivation 90× as long in the same memory", times(growth), growth < 1.5);
    Ok(())
}
