//! Ctrl-C, SIGTERM and SIGHUP in a long run, which then reports what it has so far.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::thread;
use std::time::Duration;

use signal_hook::{consts, flag};

use crate::exit::{Outcome, Stop};

/// A signal this soon after the first is the same request: `timeout` sends each one twice, and so
/// does a terminal that closes. It also gives a run the time to end its peers.
const ECHO: Duration = Duration::from_millis(200);

/// A flag that the first signal raises. A second one ends the process at once.
pub(crate) fn interrupt_flag() -> Outcome<Arc<AtomicBool>> {
    let [interrupted, is_fatal] = [(); 2].map(|()| Arc::new(AtomicBool::new(false)));
    for signal in signals() {
        flag::register_conditional_default(signal, is_fatal.clone())
            .and_then(|_| flag::register(signal, interrupted.clone()))
            .map_err(|error| Stop::usage(format!("cannot listen for signals: {error}")))?;
    }
    let watched = interrupted.clone();
    thread::spawn(move || {
        while !watched.load(Ordering::Relaxed) {
            thread::sleep(ECHO / 4);
        }
        thread::sleep(ECHO);
        is_fatal.store(true, Ordering::SeqCst);
    });
    Ok(interrupted)
}

fn signals() -> Vec<i32> {
    #[cfg(unix)]
    if !is_ignored(consts::SIGHUP) {
        return vec![consts::SIGINT, consts::SIGTERM, consts::SIGHUP];
    }
    vec![consts::SIGINT, consts::SIGTERM]
}

/// Under `nohup`, a run must outlive its terminal. Only Linux tells this to safe code.
#[cfg(unix)]
fn is_ignored(signal: i32) -> bool {
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let mask = status.lines().find_map(|line| line.strip_prefix("SigIgn:"));
    let mask = mask.and_then(|mask| u128::from_str_radix(mask.trim(), 16).ok());
    mask.is_some_and(|mask| mask & (1 << (signal - 1)) != 0)
}
