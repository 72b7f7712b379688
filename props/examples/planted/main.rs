//! Tests the tester: plants each bug in a model interpreter, and prints how soon `diff` finds it.
//!
//! `cargo run --release -p aleph-props --example planted [SEEDS]`

mod model;

use std::process::ExitCode;
use std::time::{Duration, Instant};

use aleph_props::diff::Diff;
use model::{BUGS, hunt};

const MAX_CASES: u64 = 1_000_000;
const CONTROL_CASES: u64 = 50_000;

fn main() -> ExitCode {
    let seeds = std::env::args().nth(1).map_or(Ok(5), |text| text.parse());
    let Ok(seeds @ 1..) = seeds else {
        eprintln!("usage: planted [SEEDS]");
        return ExitCode::from(2);
    };
    println!("| bug | cases, median | cases, worst | seconds, worst | definitions, median |");
    println!("| --- | ---: | ---: | ---: | ---: |");
    let mut all_found = true;
    for &(bug, what) in BUGS {
        let (mut cases, mut sizes, mut slowest) = (Vec::new(), Vec::new(), Duration::ZERO);
        for seed in 1..=seeds {
            let started = Instant::now();
            let found = hunt(Some(bug), Diff::new(seed).cases(MAX_CASES));
            slowest = slowest.max(started.elapsed());
            cases.extend(found.map(|found| found.0));
            sizes.extend(found.map(|found| found.1));
        }
        if cases.len() as u64 != seeds {
            all_found = false;
            println!("| {what} | missed | | | |");
            continue;
        }
        cases.sort_unstable();
        sizes.sort_unstable();
        let (middle, seconds) = (cases.len() / 2, slowest.as_secs_f64());
        let (median, worst) = (cases[middle], cases[cases.len() - 1]);
        println!("| {what} | {median} | {worst} | {seconds:.1} | {} |", sizes[middle]);
    }
    let false_alarm = hunt(None, Diff::new(1).cases(CONTROL_CASES));
    match false_alarm {
        Some((case, _)) => println!("\nWith no bug planted, case {case} is a finding."),
        None => println!("\nWith no bug planted, {CONTROL_CASES} cases give no finding."),
    }
    ExitCode::from(u8::from(!all_found || false_alarm.is_some()))
}
