//! `aleph explore`.

use std::path::PathBuf;

use aleph_semantics::search::{Exploration, Limit, Limits, Search, Unwritten};
use aleph_syntax::{DefId, Program, counted};
use serde::{Serialize, Serializer};

use crate::console::Console;
use crate::exit::{Exit, Outcome, Stop};
use crate::limits::count;
use crate::loading::tables;
use crate::pictures::{Graph, write_svg};
use crate::searching::{BagArgs, NO_RULE_APPLIES, StateJson, parse_bag, stopped_at, write_text};

/// List every resting state that the rule tables connect to a bag of terms
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Args {
    #[command(flatten)]
    start: BagArgs,
    /// Print the derivation that leads to this state, in place of the list
    #[arg(long, value_name = "BAG", allow_hyphen_values = true)]
    to: Option<String>,
    /// Write the state graph to this file, for Graphviz
    #[arg(long, value_name = "FILE", conflicts_with = "to")]
    dot: Option<PathBuf>,
    /// Draw the state graph in this file
    #[arg(long, value_name = "FILE", conflicts_with = "to")]
    svg: Option<PathBuf>,
    /// Stop at this many states, those with a live mediator included
    #[arg(long, value_name = "N", value_parser = count, help_heading = "Limits")]
    #[arg(default_value_t = Limits::default().states as u64)]
    max_states: u64,
}

const EXAMPLES: &str = "\
Examples:
  aleph explore corpus/concurrent/couriers.al -e '{Free| Alice [1 2 3]; Free| Bob []}'
  aleph explore corpus/concurrent/coin.al -e '() Heads Coin' --to '() Tails Coin'";

pub(crate) fn run(args: Args, console: &Console) -> Outcome {
    let (program, start) = args.start.load(console)?;
    let tables = tables(&program, args.start.allow_read);
    let search = Search::new(&tables);
    let states = usize::try_from(args.max_states).unwrap_or(usize::MAX);
    let limits = Limits::default().states(states).work(args.start.max_work);
    let goal = args.to.as_deref().map(parse_bag).transpose()?;
    if let Some(goal) = goal {
        let connected = console.busy("exploring", || search.connect(&start, &goal, limits));
        if let Err(Unwritten::Limit(limit)) = connected {
            let message = format!("no derivation was found: {}", why_short(limit, &program));
            return Err(Stop::Message(Exit::Undecided, message));
        }
        let unreachable =
            || Stop::Message(Exit::Finding, "no derivation leads to that state".into());
        let derivation = connected?.ok_or_else(unreachable)?;
        console.stream(|out| match console.json {
            true => derivation.write_json(out),
            false => write_text(&derivation, &tables, out),
        })?;
        return Ok(Exit::Holds);
    }
    let bar = console.progress("exploring", None);
    let mut progress = |count| bar.set_message(format!("{count} states"));
    let found = search.explore_with_progress(&start, limits, &mut progress);
    bar.finish_and_clear();
    if console.json {
        let (rerun, limit) = (found.rerun().map(|rule| program.place_of(rule)), found.limit());
        let (complete, count, entropy) = (limit.is_none(), found.count(), found.entropy());
        let (states, edges) = (&found, (&found, &program));
        let report = Report { complete, limit, rerun, count, entropy, states, edges };
        console.report("aleph-explore", 1, report)?;
    } else {
        print_states(&found, console)?;
    }
    if let Some(path) = &args.dot {
        console.save(path, |out| found.write_dot(out))?;
    }
    if let Some(path) = &args.svg {
        console.save(path, |out| write_svg(out, &[Graph::of_states(&found, &program)]))?;
    }
    if let Some(limit) = found.limit() {
        console.note(format_args!("undecided: there may be more; {}", why_short(limit, &program)));
        if let (Limit::Work(_) | Limit::States(_), Some(rule)) = (limit, found.rerun()) {
            let rule = program.place_of(rule);
            console.note(format_args!("note: it was following the rule at {rule}, where {RERUN}"));
        }
        return Ok(Exit::Undecided);
    }
    if found.count() == 1 && !found.state(0).halts {
        console.note(NO_RULE_APPLIES);
    }
    Ok(Exit::Holds)
}

fn why_short(limit: Limit, program: &Program) -> String {
    let (rule, step) = match limit {
        Limit::PartialSide(rule) => (rule, PARTIAL_SIDE),
        Limit::Rerun(rule) => (rule, RERUN),
        _ => return stopped_at(limit),
    };
    format!("the search does not follow the rule at {} where {step}", program.place_of(DefId(rule)))
}

const PARTIAL_SIDE: &str = "it acts on part of a side: a term nested in one party does not halt, \
    or a repeated variable has two values";
const RERUN: &str = "it runs a sub-rule while it holds an earlier result";

fn print_states(found: &Exploration, console: &Console) -> Outcome<()> {
    console.stream(|out| {
        let mut halting = 0;
        for state in found.states() {
            halting += usize::from(state.halts);
            writeln!(out, "{state}{}", if state.halts { "  -- halts" } else { "" })?;
        }
        let (states, entropy) = (counted(found.count(), "state"), found.entropy());
        let (so_far, at_least) =
            if found.limit().is_some() { (" so far", "at least ") } else { ("", "") };
        writeln!(out, "{states}{so_far}, {halting} halting, entropy {at_least}{entropy:.2} bits")
    })
}

#[derive(Serialize)]
struct Report<'a> {
    complete: bool,
    limit: Option<Limit>,
    #[serde(skip_serializing_if = "Option::is_none")]
    rerun: Option<String>,
    count: usize,
    entropy: f64,
    #[serde(serialize_with = "states")]
    states: &'a Exploration<'a>,
    #[serde(serialize_with = "edges")]
    edges: (&'a Exploration<'a>, &'a Program),
}

fn states<S: Serializer>(found: &&Exploration, serializer: S) -> Result<S::Ok, S::Error> {
    #[derive(Serialize)]
    struct Listed {
        #[serde(flatten)]
        state: StateJson,
        equilibrium: Option<f64>,
    }
    let is_known = found.limit().is_none() && !found.needs_rerun(found.count() - 1);
    let shares = if is_known { found.equilibrium() } else { Vec::new() };
    serializer.collect_seq(found.states().enumerate().map(|(number, state)| Listed {
        state: state.into(),
        equilibrium: shares.get(number).copied(),
    }))
}

fn edges<S: Serializer>(
    (found, program): &(&Exploration, &Program),
    serializer: S,
) -> Result<S::Ok, S::Error> {
    #[derive(Serialize)]
    struct Listed {
        from: usize,
        to: usize,
        rule: String,
        nested: bool,
        indirect: bool,
    }
    serializer.collect_seq(found.edges().iter().map(|edge| Listed {
        from: edge.from,
        to: edge.to,
        rule: program.place_of(edge.rule),
        nested: edge.nested,
        indirect: edge.indirect,
    }))
}
