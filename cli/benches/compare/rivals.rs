//! The paper's squaring and insertion sort, against Maude and direct Rust.

use std::path::Path;
use std::process::Command;

use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::measure::{self, best, expect};
use crate::report::{Report, count, time, times};
use crate::{Result, direct};

const ROOT: u64 = 500;

/// One algorithm, in each language.
struct Algorithm {
    name: String,
    file: &'static str,
    query: String,
    answer: String,
    /// Direct Rust's time and steps.
    direct: (f64, u64),
    /// The term that Maude is timed on, and one that is true if its answer is right.
    maude: [String; 2],
}

pub(crate) fn compare(maude: &Path, report: &mut Report) -> Result {
    let has_maude = Command::new(maude).arg("--version").output().is_ok();
    let columns =
        ["algorithm", "steps", "Maude", "aleph", "direct Rust", "Maude ÷ aleph", "aleph ÷ Rust"];
    report.table("Maude and direct Rust", &columns);
    let (mut least_lead, mut most_lag) = (f64::INFINITY, 0f64);
    for algorithm in [squaring()?, sorting()?] {
        let Algorithm { name, direct: (rust, steps), .. } = algorithm;
        let ours = measure::evaluate(
            &measure::load(&measure::program(algorithm.file))?,
            &algorithm.query,
        )?;
        expect(&name, &ours.printed, &algorithm.answer)?;
        if steps != ours.steps {
            return Err(
                format!("direct Rust takes {steps} steps for {name}, not {}", ours.steps).into()
            );
        }
        let theirs = has_maude.then(|| reduce(maude, &algorithm.maude)).transpose()?;
        let (lead, lag) = (theirs.map(|theirs| theirs / ours.seconds), ours.seconds / rust);
        (least_lead, most_lag) = (least_lead.min(lead.unwrap_or(0.0)), most_lag.max(lag));
        let [theirs, lead] = [theirs.map(time), lead.map(times)].map(Option::unwrap_or_default);
        report.row(&[name, count(steps), theirs, time(ours.seconds), time(rust), lead, times(lag)]);
    }
    if has_maude {
        report.target("10× Maude", times(least_lead), least_lead >= 10.0);
    } else {
        report.unmeasured("10× Maude", "needs Maude");
    }
    report.target("within 10× of direct Rust", times(most_lag), most_lag <= 10.0);
    Ok(())
}

fn squaring() -> Result<Algorithm> {
    let (seconds, (square, steps)) = best(|| {
        let mut steps = 0;
        (direct::square(std::hint::black_box(ROOT), &mut steps), steps)
    })?;
    expect("direct Rust", &square.to_string(), &(ROOT * ROOT).to_string())?;
    let term = format!("square(unary({ROOT}))");
    Ok(Algorithm {
        name: format!("squaring {ROOT}"),
        file: "arith.al",
        query: format!("> {ROOT} `Sq` m"),
        answer: format!("m -> {square}"),
        direct: (seconds, steps),
        maude: [format!("done({term})"), format!("value({term}, 0) == {square}")],
    })
}

fn sorting() -> Result<Algorithm> {
    let items = shuffled(400, 40);
    let (seconds, ((places, sorted), steps)) = best(|| {
        let mut steps = 0;
        (direct::insertion_sort(direct::from_slice(&items), &mut steps), steps)
    })?;
    let (places, sorted, mut due) =
        (direct::to_vec(&places), direct::to_vec(&sorted), items.clone());
    due.sort_unstable();
    expect("direct Rust", &list(&sorted), &list(&due))?;
    let conses = |items: &[u64]| {
        items.iter().rfold("nil".into(), |rest, n| format!("cons(unary({n}), {rest})"))
    };
    let term = format!("isort({})", conses(&items) as String);
    Ok(Algorithm {
        name: format!("insertion sort of {}", items.len()),
        file: "sort.al",
        query: format!("> {} `InsertionSort <` g s", list(&items)),
        answer: format!("() {} {} (InsertionSort <)", list(&places), list(&due)),
        direct: (seconds, steps),
        maude: [
            format!("done({term})"),
            format!("{term} == sorted({}, {})", conses(&places), conses(&due)),
        ],
    })
}

/// The best of Maude's own times for reducing a term, which leave out starting and parsing.
fn reduce(maude: &Path, [timed, check]: &[String; 2]) -> Result<f64> {
    const TRIES: usize = 3;
    let commands = format!("red {timed} .\n").repeat(TRIES) + &format!("red {check} .\n");
    let script = tempfile::NamedTempFile::new()?;
    std::fs::write(
        &script,
        format!("{}\nset show command off .\n{commands}quit\n", include_str!("rules.maude")),
    )?;
    let printed =
        measure::process(maude, &["-no-banner", &script.path().to_string_lossy()], "")?.printed;
    if printed.matches("result Bool: true").count() != TRIES + 1 {
        return Err(format!("Maude gave a wrong answer: {printed}").into());
    }
    let milliseconds =
        |line: &str| line.split_once(" in ")?.1.split_once("ms cpu")?.0.parse::<u32>().ok();
    let least = printed.lines().filter_map(milliseconds).take(TRIES).min();
    Ok(f64::from(least.ok_or("Maude printed no time")?) / 1e3)
}

/// Numbers below a bound, the same in every run.
pub(crate) fn shuffled(length: usize, below: u64) -> Vec<u64> {
    let mut random = ChaCha8Rng::seed_from_u64(0);
    (0..length).map(|_| random.random_range(0..below)).collect()
}

pub(crate) fn list(items: &[u64]) -> String {
    format!("[{}]", items.iter().map(u64::to_string).collect::<Vec<_>>().join(" "))
}
