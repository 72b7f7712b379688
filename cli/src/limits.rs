//! The limits on a run, as flags.

use std::fs;
use std::time::Duration;

use aleph_eval::{Files, Limit, Options, Reason, Stall, Stopped};
use aleph_syntax::{Diagnostic, Program};

use crate::exit::{Outcome, Stop};

#[derive(clap::Args, Clone, Default)]
pub(crate) struct LimitArgs {
    /// Stop a run after this many rule applications [default: 1e9, and fewer for a generated input]
    #[arg(long, value_name = "N", value_parser = count, help_heading = "Limits")]
    pub(crate) max_steps: Option<u64>,
    /// Stop a run that needs more memory, such as 500M [default: 2G, or half of a small machine's]
    #[arg(long, value_name = "SIZE", value_parser = size, help_heading = "Limits")]
    pub(crate) max_memory: Option<u64>,
    /// Let `io.file.read` read outside the working directory
    #[arg(long, help_heading = "Limits")]
    pub(crate) allow_read: bool,
}

impl LimitArgs {
    /// For a query that the user wrote.
    pub(crate) fn options(&self) -> Outcome<Options> {
        let files = if self.allow_read {
            Files::Anywhere
        } else {
            let lost = |error| Stop::usage(format!("cannot find the working directory: {error}"));
            Files::Below(std::env::current_dir().map_err(lost)?)
        };
        Ok(self.generated(Options::DEFAULT_STEPS).files(files))
    }

    /// These flags as they would be typed.
    pub(crate) fn words(&self) -> Vec<String> {
        let steps = self.max_steps.map(|steps| format!("--max-steps={steps}"));
        let memory = self.max_memory.map(|bytes| format!("--max-memory={}K", bytes >> 10));
        let allow_read = self.allow_read.then(|| "--allow-read".into());
        [steps, memory, allow_read].into_iter().flatten().collect()
    }

    /// For generated inputs, which never read a file.
    pub(crate) fn generated(&self, default_steps: u64) -> Options {
        let memory = self.max_memory.unwrap_or_else(default_memory);
        Options::default().steps(self.max_steps.unwrap_or(default_steps)).memory(memory)
    }
}

/// Explains a stall, with the flag that would lift a refusal.
pub(crate) fn explain_stall(stall: &Stall, program: &Program) -> Diagnostic {
    let diagnostic = stall.diagnostic(program);
    let is_refusal = matches!(stall.reason, Reason::FileRefused(_));
    if is_refusal { diagnostic.help("--allow-read lets a query read it") } else { diagnostic }
}

/// Says where a run stopped, with the flag that raises its limit.
pub(crate) fn explain_limit(stopped: &Stopped, program: &Program) -> Diagnostic {
    match stopped.limit {
        Limit::Steps(_) => stopped.diagnostic(program).help("--max-steps raises the limit"),
        Limit::Memory(_) => stopped.diagnostic(program).help("--max-memory raises the limit"),
        _ => stopped.diagnostic(program),
    }
}

/// Leaves at least half of the machine, or of the container, to everything else.
fn default_memory() -> u64 {
    let number = |path, label: &str| {
        let text = fs::read_to_string(path).ok()?;
        let line = text.lines().find_map(|line| line.strip_prefix(label))?;
        line.split_whitespace().next()?.parse::<u64>().ok()
    };
    let totals = [
        number("/proc/meminfo", "MemTotal:").map(|kib| kib << 10),
        // Growing storage asks for up to twice the addresses that it uses.
        number("/proc/self/limits", "Max address space").map(|bytes| bytes / 2),
        number("/sys/fs/cgroup/memory.max", ""),
        number("/sys/fs/cgroup/memory/memory.limit_in_bytes", ""),
    ];
    let halves = totals.into_iter().flatten().map(|total| (total >> 21).max(1) << 20);
    halves.fold(Options::DEFAULT_MEMORY, u64::min)
}

/// Reads `5000`, `5_000` or `5e3`.
pub(crate) fn count(text: &str) -> Result<u64, String> {
    let plain = text.replace('_', "");
    let (digits, exponent) = plain.split_once(['e', 'E']).unwrap_or((&plain, "0"));
    let value =
        || digits.parse::<u64>().ok()?.checked_mul(10u64.checked_pow(exponent.parse().ok()?)?);
    value().ok_or_else(|| "expected a whole number below 2^64, such as 5000 or 5e9".into())
}

/// Reads `500M`, `2GiB` and the like. Units are powers of 1024.
pub(crate) fn size(text: &str) -> Result<u64, String> {
    let (digits, unit) =
        text.split_at(text.find(|c: char| !c.is_ascii_digit()).unwrap_or(text.len()));
    let shift = match unit.trim().to_ascii_lowercase().as_str() {
        "k" | "kb" | "kib" => Some(10),
        "m" | "mb" | "mib" => Some(20),
        "g" | "gb" | "gib" => Some(30),
        _ => None,
    };
    let (Ok(number), Some(shift)) = (digits.parse::<u64>(), shift) else {
        return Err("expected a whole number and a unit, such as 500M or 4G".into());
    };
    match number.saturating_mul(1 << shift) {
        bytes if bytes <= Options::MAX_MEMORY => Ok(bytes),
        _ => Err(format!("a run can use at most {}G", Options::MAX_MEMORY >> 30)),
    }
}

/// Reads `10` or `0.5`.
pub(crate) fn seconds(text: &str) -> Result<Duration, &'static str> {
    let duration = text.parse().ok().and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    duration.filter(|duration| !duration.is_zero()).ok_or("expected a positive number of seconds")
}
