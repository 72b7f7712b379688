//! `aleph equiv`.

use std::path::PathBuf;

use aleph_props::equiv::{EquivVerdict, Gap, Limits, Reason, Report, equiv};
use aleph_syntax::{Program, Term};

use crate::console::Console;
use crate::exit::{Exit, Outcome, Stop};
use crate::limits::count;
use crate::loading::{ProgramArgs, tables};
use crate::searching::write_text;
use crate::verdicts;

/// Decide whether ↔ connects two terms, for all values of their variables
#[derive(clap::Args)]
#[command(after_help = EXAMPLES, mut_arg("route_limit", |arg| arg.hide(true)))]
pub(crate) struct Args {
    #[command(flatten)]
    program: ProgramArgs,
    /// A term without its outer brackets, such as 'Sq 3 ()'; give two
    #[arg(short = 'e', long = "term", value_name = "TERM", allow_hyphen_values = true)]
    #[arg(required = true)]
    terms: Vec<String>,
    /// Print the derivation that connects them
    #[arg(long)]
    derive: bool,
    /// Write the derivation to a file, for `aleph replay`
    #[arg(long, value_name = "D.json")]
    emit_derivation: Option<PathBuf>,
    /// The most terms to keep in the e-graph
    #[arg(long, value_name = "N", value_parser = count, help_heading = "Limits")]
    #[arg(default_value_t = Limits::default().nodes as u64)]
    max_nodes: u64,
    /// The most work to spend on the e-graph; a unit is about one node visited
    #[arg(long, value_name = "N", value_parser = count, help_heading = "Limits")]
    #[arg(default_value_t = Limits::default().work)]
    max_work: u64,
    /// The most steps of the rule tables in the derivation
    #[arg(long, value_name = "N", value_parser = count, help_heading = "Limits")]
    #[arg(default_value_t = Limits::default().steps)]
    max_steps: u64,
    /// Let `io.file.read` read outside the working directory
    #[arg(long, help_heading = "Limits")]
    allow_read: bool,
}

const EXAMPLES: &str = "\
Examples:
  aleph equiv arith.al -e '+ 2 b ()' -e '() 2 (S (S b)) +'
  aleph equiv coin.al -e '() Heads Coin' -e '() Tails Coin' --derive

Exit 0 is connected, 1 is not connected, and 3 is undecided.";

pub(crate) fn run(args: Args, console: &Console) -> Outcome {
    let [left, right] = &args.terms[..] else {
        let count = args.terms.len();
        return Err(Stop::usage(format!("give two terms, each after -e, not {count}")));
    };
    if args.derive && console.json {
        return Err(Stop::usage("--derive prints text; for JSON, use --emit-derivation D.json"));
    }
    let parse = |text| Term::parse_body(text).map_err(Stop::bad_argument);
    let (left, right) = (parse(left)?, parse(right)?);
    // No static checks: ambiguous programs are welcome.
    let program = args.program.load()?;
    console.load_diagnostics(program.sources(), program.warnings());
    let tables = tables(&program, args.allow_read);
    let nodes = usize::try_from(args.max_nodes).unwrap_or(usize::MAX);
    let limits = Limits::default().nodes(nodes).work(args.max_work).steps(args.max_steps);

    let report = console.busy("saturating", || equiv(&tables, &left, &right, limits));
    let (exit, verdict, text) = judge(&report, &program)?;
    if let EquivVerdict::Connected(derivation, _) = &report.verdict {
        if let Some(path) = &args.emit_derivation {
            console.save(path, |out| derivation.write_json(out))?;
        }
        if args.derive {
            console.stream(|out| {
                write_text(derivation, &tables, &mut *out).and_then(|()| writeln!(out))
            })?;
        }
    }
    console.answer("aleph-equiv", json(&report, verdict, [&left, &right], &program), text)?;
    Ok(exit)
}

/// The exit code, and the verdict for scripts and for people.
fn judge(report: &Report, program: &Program) -> Outcome<(Exit, &'static str, String)> {
    let variables: Vec<_> = report.stand_ins.iter().map(|it| format!("`{}`", it.0)).collect();
    let for_all = match variables.is_empty() {
        true => String::new(),
        false => format!(" for all values of {}", variables.join(", ")),
    };
    Ok(match &report.verdict {
        EquivVerdict::Connected(_, firings) => {
            let text = format!("connected{for_all}: {}, each checked", verdicts::size(firings));
            (Exit::Holds, "connected", text)
        }
        EquivVerdict::NotConnected if variables.is_empty() => {
            let text = "not connected: the class of one term is saturated, and lacks the other";
            (Exit::Finding, "not-connected", text.to_owned())
        }
        EquivVerdict::NotConnected => {
            let text = format!(
                "not connected for some values of {}: it fails with a new atom for each variable\n\
                 note: other values may connect them, even all numbers or all lists",
                variables.join(", ")
            );
            (Exit::Finding, "not-connected", text)
        }
        EquivVerdict::Undecided(reason) => {
            (Exit::Undecided, "undecided", format!("undecided: {}", advise(*reason, program)))
        }
        EquivVerdict::Refused(refusal) => {
            let why = "the rule tables refuse the e-graph's explanation, which is a bug in aleph";
            return Err(Stop::Message(Exit::Undecided, format!("{why}: {refusal}")));
        }
        other => return Err(Stop::Message(Exit::Undecided, format!("undecided: {other:?}"))),
    })
}

fn advise(reason: Reason, program: &Program) -> String {
    let advice = match reason {
        Reason::Nodes(_) => "--max-nodes raises it",
        Reason::Work(_) => "--max-work raises it",
        Reason::Steps(_) => "--max-steps raises that",
        Reason::Stack(_) => "lower --max-nodes",
        Reason::Gap(_, Gap::PrimitiveFailed) => "a file may be missing, or need --allow-read",
        _ => "for terms without variables, try `aleph explore --to`",
    };
    match reason {
        Reason::Gap(rule, _) => format!("{reason}, at {}\nhelp: {advice}", program.place_of(rule)),
        _ => format!("{reason}; {advice}"),
    }
}

fn json(report: &Report, verdict: &str, terms: [&Term; 2], program: &Program) -> serde_json::Value {
    let stand_ins: Vec<_> =
        report.stand_ins.iter().map(|it| (it.0.name(), Term::from(it.1))).collect();
    let mut json = serde_json::json!({
        "verdict": verdict,
        "terms": terms,
        "stand_ins": stand_ins,
        "nodes": report.nodes,
        "classes": report.classes,
    });
    match &report.verdict {
        EquivVerdict::Connected(_, firings) => {
            json["applications"] = firings.applications().into();
            json["steps"] = firings.steps().into();
        }
        EquivVerdict::Undecided(reason) => {
            json["reason"] = reason.name().into();
            json["message"] = reason.to_string().into();
            if let Reason::Gap(rule, _) = reason {
                json["rule"] = program.place_of(*rule).into();
            }
        }
        _ => {}
    }
    json
}
