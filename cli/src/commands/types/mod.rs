//! `aleph types`.

mod experiments;
mod listing;

use std::num::NonZero;

use aleph_checker::{Checked, StaticChecker};
use aleph_props::soundness::Soundness;
use aleph_syntax::{Query, Sources, Term};
use aleph_typing::{Options, Specialisation, Typing};
use serde_json::json;

use crate::console::Console;
use crate::exit::{Exit, Outcome, Stop};
use crate::limits::{LimitArgs, count};
use crate::loading::ProgramArgs;

/// Infer isotypes, check `::` annotations and list missing cases
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  aleph types sort.al\n  \
    aleph types sort.al -e Reverse --explain\n  aleph types sort.al -e '(Map Not) [True] ()'\n  \
    aleph types sort.al --compare list=off\n  aleph types --soundness --set end=off")]
#[command(mut_arg("files", |files| files.required(false).required_unless_present_any(["switches", "soundness"])))]
pub(crate) struct Args {
    #[command(flatten)]
    program: ProgramArgs,
    /// Show only the relation with this name, or the type of this term
    #[arg(short, long, value_name = "NAME|TERM", allow_hyphen_values = true)]
    expression: Option<String>,
    /// Show how each isotype arose, rule by rule
    #[arg(long)]
    explain: bool,
    /// Show local and built-in relations too, and every missing case
    #[arg(long)]
    all: bool,
    /// Leave out the missing cases
    #[arg(long)]
    brief: bool,
    /// Show what is inside garbage
    #[arg(long)]
    garbage: bool,
    /// What to do where two paths of one isotype share a rule
    #[arg(long, value_enum, value_name = "HOW", default_value = "scoped")]
    specialise: How,
    /// List the rules and design choices that --set can change
    #[arg(long, conflicts_with_all = ["files", "expression", "explain", "compare", "soundness"], help_heading = "Experiments")]
    switches: bool,
    /// Set a switch, as in data=off
    #[arg(long, value_name = "NAME=VALUE", value_delimiter = ',', help_heading = "Experiments")]
    set: Vec<String>,
    /// Show the relations that change when this switch is set as well
    #[arg(long, value_name = "NAME=VALUE", value_delimiter = ',', conflicts_with_all = ["explain", "soundness"], help_heading = "Experiments")]
    compare: Vec<String>,
    /// Test the promise of soundness, on the files or else on generated programs
    #[arg(long, conflicts_with_all = ["expression", "explain"], help_heading = "Experiments")]
    soundness: bool,
    /// The number of programs to generate
    #[arg(long, value_name = "N", value_parser = count, default_value_t = Soundness::PROGRAMS, requires = "soundness", conflicts_with = "files", help_heading = "Experiments")]
    programs: u64,
    /// The seed of all random choices [default: a random one, which is printed]
    #[arg(long, requires = "soundness", help_heading = "Experiments")]
    seed: Option<u64>,
    /// The number of threads [default: one for each core]
    #[arg(long, short, value_name = "N", requires = "soundness", help_heading = "Experiments")]
    jobs: Option<NonZero<usize>>,
    /// The most work to spend on inferring one relation
    #[arg(long, value_name = "N", default_value_t = Options::default().work, help_heading = "Limits")]
    max_work: u64,
    /// The most terms to try as a witness for one missing case
    #[arg(long, value_name = "N", default_value_t = 40, help_heading = "Limits")]
    tries: usize,
    #[command(flatten)]
    limits: LimitArgs,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum How {
    /// Open a scope for each continuation
    Scoped,
    /// Let the first continuation fix the rule's types
    Eager,
}

impl Args {
    fn check(&self, console: &Console) -> Outcome<Checked> {
        self.program.check_with(console, StaticChecker::new().allow_ambiguity(true).warnings(false))
    }

    /// The configuration, with these switches set last.
    fn options(&self, further: &[String]) -> Outcome<Options> {
        let mut options = Options::default();
        (options.work, options.shows_garbage) = (self.max_work, self.garbage);
        options.specialisation = match self.specialise {
            How::Scoped => Specialisation::Scoped,
            How::Eager => Specialisation::Eager,
        };
        for setting in self.set.iter().chain(further) {
            let Some((name, value)) = setting.split_once('=') else {
                return Err(Stop::usage(format!(
                    "`{setting}` is not NAME=VALUE; `aleph types --switches` lists them"
                )));
            };
            options.set(name, value).map_err(|error| Stop::usage(error.to_string()))?;
        }
        Ok(options)
    }
}

pub(crate) fn run(args: Args, console: &Console) -> Outcome {
    let options = args.options(&[])?;
    if args.switches {
        return experiments::switches(&options, console);
    } else if args.soundness {
        return experiments::soundness(&args, options, console);
    } else if !args.compare.is_empty() {
        return experiments::compare(&args, &options, console);
    }
    let checked = args.check(console)?;
    let (typing, sources) = (aleph_typing::infer(&checked, &options), checked.program().sources());
    console.diagnostics(sources, typing.errors());
    let chosen = listing::select(&args, &typing, sources);
    match &args.expression {
        Some(term) if chosen.is_empty() => show_term(term, &typing, sources, console)?,
        _ => listing::show(&args, &checked, &typing, &chosen, console)?,
    }
    let exit = undecided(&[&typing], console);
    Ok(if typing.errors().is_empty() { exit } else { Exit::Finding })
}

fn undecided(typings: &[&Typing], console: &Console) -> Exit {
    if !typings.iter().any(|typing| typing.is_undecided()) {
        return Exit::Holds;
    }
    console.note("undecided: inference reached its work limit; --max-work raises it");
    Exit::Undecided
}

fn show_term(text: &str, typing: &Typing, sources: &Sources, console: &Console) -> Outcome<()> {
    let found = typing.type_of(text).map_err(|rejection| {
        let exit = match rejection.diagnostics.first().map(|error| error.code) {
            Some("limit") => Exit::Undecided,
            _ if Term::parse_body(text).is_err() && Query::parse(text).is_err() => Exit::Usage,
            _ => Exit::Finding,
        };
        Stop::Diagnostics(exit, rejection)
    })?;
    let errors: Vec<_> = typing.errors().iter().map(|error| error.located(sources)).collect();
    let body = json!({ "term": text, "types": found.types, "definitions": found.definitions, "errors": errors });
    console.answer("aleph-term-type", body, found)
}
