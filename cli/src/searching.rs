//! What the commands that ask the rule tables share.

use std::io::{self, Write};

use aleph_semantics::search::{Limit, Limits, State, Unwritten};
use aleph_semantics::{Derivation, Entry, Tables, Transcript, Unmet};
use aleph_syntax::{Bag, Program};
use serde::Serialize;

use crate::console::Console;
use crate::exit::{Exit, Outcome, Stop};
use crate::limits::count;
use crate::loading::ProgramArgs;

#[derive(clap::Args)]
#[command(mut_arg("route_limit", |arg| arg.hide(true)))]
pub(crate) struct BagArgs {
    #[command(flatten)]
    program: ProgramArgs,
    /// The bag to start from, such as '{Free| A 1; 100 * Free| B}', or one term's body: 'Coin ()'
    #[arg(short = 'e', long = "bag", value_name = "BAG", allow_hyphen_values = true)]
    pub(crate) bag: String,
    /// The most work to spend on a search, or on one step of a walk; a unit is about one node
    #[arg(long, value_name = "N", value_parser = count, help_heading = "Limits")]
    #[arg(default_value_t = Limits::default().work)]
    pub(crate) max_work: u64,
    /// Let `io.file.read` read outside the working directory
    #[arg(long, help_heading = "Limits")]
    pub(crate) allow_read: bool,
}

impl BagArgs {
    /// The static checks are not run: these commands are for the programs that they reject, too.
    pub(crate) fn load(&self, console: &Console) -> Outcome<(Program, Vec<Entry>)> {
        let program = self.program.load()?;
        console.load_diagnostics(program.sources(), program.warnings());
        Ok((program, parse_bag(&self.bag)?))
    }
}

pub(crate) fn write_text(
    derivation: &Derivation,
    tables: &Tables,
    out: impl Write,
) -> io::Result<()> {
    let mut transcript = Transcript::text(tables, &derivation.start, out)?;
    derivation.steps.iter().try_for_each(|step| transcript.step(step))?;
    transcript.finish()
}

pub(crate) const NO_RULE_APPLIES: &str = "note: no rule moves this bag; a rule's contexts, such as \
    `Free|`, have to match as well, and its sub-rules and nested terms have to halt";

pub(crate) fn parse_bag(text: &str) -> Outcome<Vec<Entry>> {
    Ok(Entry::of_bag(&Bag::parse(text).map_err(Stop::bad_argument)?))
}

/// Names a limit, and the flag that raises it.
pub(crate) fn stopped_at(limit: Limit) -> String {
    let flag = match limit {
        Limit::States(_) => "--max-states",
        Limit::Work(_) => "--max-work",
        Limit::Terms(_) => "--max-terms",
        Limit::Memory(_) => "--max-memory",
        _ => return format!("stopped at {limit}"),
    };
    format!("stopped at {limit}; {flag} raises it")
}

impl From<Unwritten> for Stop {
    fn from(unwritten: Unwritten) -> Stop {
        match unwritten {
            Unwritten::Limit(limit) => {
                Stop::Message(Exit::Undecided, format!("no derivation: {}", stopped_at(limit)))
            }
            Unwritten::Refused(refusal) if refusal.unmet == Unmet::TooManyTerms => {
                Stop::Message(Exit::Undecided, format!("no derivation: {}", refusal.unmet))
            }
            other => Stop::Message(Exit::Finding, other.to_string()),
        }
    }
}

#[derive(Serialize)]
pub(crate) struct StateJson {
    bag: String,
    terms: Vec<Entry>,
    halts: bool,
}

impl From<State> for StateJson {
    fn from(state: State) -> StateJson {
        StateJson { bag: state.to_string(), halts: state.halts, terms: state.terms }
    }
}
