//! `aleph simulate`.

use std::io::{self, Write};
use std::path::PathBuf;

use aleph_semantics::search::State;
use aleph_semantics::simulate::{Ending, Occupancy, Options, Report, Simulation, Traffic, Watch};
use aleph_syntax::Program;
use serde_json::{Value, json};

use crate::batch::random_seed;
use crate::console::Console;
use crate::exit::{Exit, Outcome, Stop};
use crate::limits::{count, size};
use crate::loading::tables;
use crate::searching::{BagArgs, NO_RULE_APPLIES, StateJson, stopped_at};

/// Take a Brownian walk from a bag of terms, and measure it
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Args {
    #[command(flatten)]
    start: BagArgs,
    /// The seed of the walk [default: a random one, which is printed]
    #[arg(long, value_name = "S")]
    seed: Option<u64>,
    /// End a run after this many steps [default: 1e5, or 1e8 with --time]
    #[arg(long, value_name = "N", value_parser = count)]
    steps: Option<u64>,
    /// End a run at this time; each match of a rule fires once a unit of time, on average
    #[arg(long, value_name = "T", value_parser = duration)]
    time: Option<f64>,
    /// End a run when a term matches this pattern, or when the bag holds this bag in braces
    #[arg(long, value_name = "TARGET", allow_hyphen_values = true)]
    until: Option<String>,
    /// Walk from the start this many times
    #[arg(long, value_name = "N", default_value_t = 1, value_parser = runs)]
    runs: u64,
    /// Count the terms that match a pattern, such as 'Free| Courier x'; may be repeated
    #[arg(long, value_name = "PATTERN", allow_hyphen_values = true)]
    watch: Vec<String>,
    /// Report this many of the most common terms and states
    #[arg(long, value_name = "N", default_value_t = 12)]
    top: usize,
    /// Write the first run's counts over time to this file, as CSV
    #[arg(long, value_name = "FILE")]
    csv: Option<PathBuf>,
    /// Plot them in this file, as SVG
    #[arg(long, value_name = "FILE")]
    svg: Option<PathBuf>,
    /// Count after each of this many equal spans of time
    #[arg(long, value_name = "N", default_value_t = 400)]
    #[arg(value_parser = clap::value_parser!(u32).range(1..=1_000_000))]
    samples: u32,
    /// Write the first run to this file as a derivation, for `aleph replay`
    #[arg(long, value_name = "FILE")]
    derivation: Option<PathBuf>,
    /// Stop once this many distinct terms have been met
    #[arg(long, value_name = "N", value_parser = count, help_heading = "Limits")]
    #[arg(default_value_t = Options::TERMS as u64)]
    max_terms: u64,
    /// Stop once those terms take about this much memory, such as 500M [default: 1G]
    #[arg(long, value_name = "SIZE", value_parser = size, help_heading = "Limits")]
    max_memory: Option<u64>,
}

const EXAMPLES: &str = "\
Examples:
  aleph simulate corpus/concurrent/coin.al -e '{1000 * Free| Coin ()}' --time 5 --svg coins.svg
  aleph simulate corpus/concurrent/biased-square.al --until '() m □' --runs 100 \\
      -e '{Free| □ 5 (); 900 * Free| ⊕; 100 * Free| ⊖}'";

const STEPS_WITH_TIME: u64 = 100_000_000;
const MAX_RUNS: u64 = 10_000_000;

pub(crate) fn run(args: Args, console: &Console) -> Outcome {
    let (program, start) = args.start.load(console)?;
    let tables = tables(&program, args.start.allow_read);
    let seed = args.seed.unwrap_or_else(random_seed);
    let options = args.options(seed)?;
    let bar = console.progress("walking", None);
    let mut progress = |steps| bar.set_message(format!("{steps} steps, seed {seed}"));
    let simulation = Simulation::run_with_progress(&tables, &start, options, &mut progress);
    bar.finish_and_clear();
    let report = simulation.report();
    if console.json {
        console.report("aleph-simulate", 1, args.json(seed, report, &program))?;
    } else {
        console.stream(|out| args.write(seed, report, &program, out))?;
    }
    let exit = args.verdict(report, console);
    match args.save(seed, &simulation, console) {
        // Standard output has its report already, and must not get a second.
        Err(Stop::Message(exit, message)) => {
            console.note(format_args!("error: {message}"));
            Ok(exit)
        }
        saved => saved.map(|()| exit),
    }
}

impl Args {
    fn options(&self, seed: u64) -> Outcome<Options> {
        let steps = if self.time.is_some() { STEPS_WITH_TIME } else { Options::STEPS };
        let mut options = Options::new(seed)
            .steps(self.steps.unwrap_or(steps))
            .time(self.time.unwrap_or(f64::INFINITY))
            .runs(self.runs)
            .work(self.start.max_work)
            .memory(self.max_memory.unwrap_or(Options::MEMORY))
            .terms(usize::try_from(self.max_terms).unwrap_or(usize::MAX));
        for pattern in &self.watch {
            options = options.watch(Watch::parse(pattern).map_err(Stop::bad_argument)?);
        }
        Ok(match &self.until {
            Some(target) => options.until(Watch::parse_target(target).map_err(Stop::bad_argument)?),
            None => options,
        })
    }

    fn save(&self, seed: u64, simulation: &Simulation, console: &Console) -> Outcome<()> {
        if self.csv.is_some() || self.svg.is_some() {
            let stopped =
                |limit| Stop::Message(Exit::Undecided, format!("no counts: {}", stopped_at(limit)));
            let counts = simulation.counts(self.samples).map_err(stopped)?;
            if let Some(path) = &self.csv {
                console.save(path, |out| counts.write_csv(out))?;
            }
            if let Some(path) = &self.svg {
                let title = format!("{}, seed {seed}", self.start.bag);
                console.save(path, |out| counts.write_svg(&title, out))?;
            }
        }
        if let Some(path) = &self.derivation {
            let derivation = simulation.derivation()?;
            console.save(path, |out| derivation.write_json(out))?;
        }
        Ok(())
    }

    fn verdict(&self, report: &Report, console: &Console) -> Exit {
        let ended = |ending| report.runs.iter().filter(|run| run.ending == ending).count();
        let (missed, runs) = (report.runs.len() - ended(Ending::Target), report.runs.len());
        let undecided = if let Some(limit) = report.limit() {
            stopped_at(limit)
        } else if ended(Ending::Stuck) > 0 {
            console.note(NO_RULE_APPLIES);
            return if self.until.is_some() { Exit::Finding } else { Exit::Holds };
        } else if self.until.is_some() && missed > 0 {
            let flag = if ended(Ending::Time) > 0 { "--time" } else { "--steps" };
            format!("{missed} of {runs} runs ended before the target; {flag} lets them go on")
        } else if self.time.is_some() && self.steps.is_none() && ended(Ending::Steps) > 0 {
            format!("stopped at the limit of {STEPS_WITH_TIME} steps; --steps raises it")
        } else {
            return Exit::Holds;
        };
        console.note(format_args!("undecided: {undecided}"));
        Exit::Undecided
    }

    fn write(
        &self,
        seed: u64,
        report: &Report,
        program: &Program,
        out: &mut dyn Write,
    ) -> io::Result<()> {
        let runs =
            if self.runs > 1 { format!("{} runs, ", report.runs.len()) } else { String::new() };
        let (steps, time) = (report.steps(), figure(report.time()));
        writeln!(out, "seed {seed}: {runs}{steps} steps in time {time}")?;
        let (whose, end) = (if self.runs > 1 { "the first run " } else { "" }, &report.end);
        match end.terms.len() {
            distinct if distinct > self.top.max(1) => {
                write!(out, "{whose}ends with {distinct} distinct terms")?
            }
            _ => write!(out, "{whose}ends at {end:#}")?,
        }
        match end.mediators {
            0 => writeln!(out)?,
            live => writeln!(out, " and live mediators: {live}")?,
        }
        if let Some(passage) = report.first_passage() {
            writeln!(out, "\nfirst passage, in {} of {} runs", passage.reached, report.runs.len())?;
            let error =
                passage.standard_error.map(|it| format!(" ± {}", figure(it))).unwrap_or_default();
            let [mean, min, median, max] =
                [passage.mean, passage.min, passage.median, passage.max].map(figure);
            writeln!(out, "  mean time {mean}{error}, mean steps {:.1}", passage.mean_steps)?;
            writeln!(out, "  least {min}, median {median}, greatest {max}")?;
        }
        if !report.rules.is_empty() {
            writeln!(out, "\n{:>10}  {:>10}  {:>9}  rule", "forward", "backward", "net share")?;
        }
        for traffic @ Traffic { rule, forward, backward, .. } in &report.rules {
            let (share, place) = (traffic.net_share(), program.place_of(*rule));
            writeln!(out, "{forward:>10}  {backward:>10}  {share:>9.4}  {place}")?;
        }
        write_occupancies("watch", &report.watches, usize::MAX, out)?;
        write_occupancies("term", &report.terms, self.top, out)?;
        // The states of one term would only repeat the terms.
        let states =
            report.states.as_ref().filter(|states| states.iter().any(|it| it.0.body().is_none()));
        if let Some(states) = states {
            writeln!(out, "\n{:>10}  resting state", "share")?;
            for (state, share) in states.iter().take(self.top) {
                writeln!(out, "{share:>10.4}  {state:#}")?;
            }
            write_rest(states.len(), self.top, out)?;
        }
        Ok(())
    }

    fn json(&self, seed: u64, report: &Report, program: &Program) -> Value {
        let occupancy = |it: &Occupancy| json!({ "pattern": it.watch.to_string(), "mean": it.mean, "first_seen": it.first_seen });
        let runs = report.runs.iter().map(|run| {
            let ending = match run.ending {
                Ending::Steps => "steps",
                Ending::Time => "time",
                Ending::Target => "target",
                Ending::Stuck => "stuck",
                _ => "limit",
            };
            json!({ "steps": run.steps, "time": run.time, "ending": ending })
        });
        let rules = report.rules.iter().map(|it| {
            let (rule, share) = (program.place_of(it.rule), it.net_share());
            json!({ "rule": rule, "forward": it.forward, "backward": it.backward, "net_share": share })
        });
        let state =
            |(state, share): &(State, _)| json!({ "bag": state.to_string(), "share": share });
        let states = report.states.as_ref().map(|all| all.iter().take(self.top).map(state));
        json!({
            "seed": seed,
            "steps": report.steps(),
            "time": report.time(),
            "limit": report.limit(),
            "runs": runs.collect::<Value>(),
            "end": StateJson::from(report.end.clone()),
            "live_mediators": report.end.mediators,
            "first_passage": report.first_passage(),
            "rules": rules.collect::<Value>(),
            "watches": report.watches.iter().map(occupancy).collect::<Value>(),
            "terms_seen": report.terms.len(),
            "terms": report.terms.iter().take(self.top).map(occupancy).collect::<Value>(),
            "states_seen": report.states.as_ref().map(Vec::len),
            "states": states.map(Value::from_iter),
        })
    }
}

fn write_occupancies(
    heading: &str,
    rows: &[Occupancy],
    top: usize,
    out: &mut dyn Write,
) -> io::Result<()> {
    if !rows.is_empty() {
        writeln!(out, "\n{:>10}  {:>10}  {heading}", "mean count", "first seen")?;
    }
    for Occupancy { watch, mean, first_seen, .. } in rows.iter().take(top) {
        let (mean, first_seen) = (figure(*mean), first_seen.map_or("-".into(), figure));
        writeln!(out, "{mean:>10}  {first_seen:>10}  {watch:#}")?;
    }
    write_rest(rows.len(), top, out)
}

fn write_rest(rows: usize, top: usize, out: &mut dyn Write) -> io::Result<()> {
    if rows <= top {
        return Ok(());
    }
    writeln!(out, "{:>10}  and {} more; --top lists them", "…", rows - top)
}

/// Four significant digits, or all those before the point.
fn figure(value: f64) -> String {
    match value {
        0.0 => "0".to_owned(),
        1e-3..1e9 => format!("{value:.*}", (3.0 - value.log10().floor()).max(0.0) as usize),
        _ => format!("{value:.3e}"),
    }
}

fn duration(text: &str) -> Result<f64, &'static str> {
    let time = text.parse().ok().filter(|&time: &f64| time.is_normal() && time > 0.0);
    time.ok_or("expected a positive number, such as 10 or 0.5")
}

fn runs(text: &str) -> Result<u64, String> {
    let runs = count(text).ok().filter(|runs| (1..=MAX_RUNS).contains(runs));
    runs.ok_or_else(|| format!("expected a whole number from 1 to {MAX_RUNS}"))
}
