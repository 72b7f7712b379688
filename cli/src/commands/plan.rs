//! `aleph plan`.

use std::io::{self, Write};
use std::path::PathBuf;

use aleph_checker::{Checked, Edge, PlanStep, TransitionGraph};
use aleph_syntax::{Location, Origin, Relation, Rule, SourceKind, Sources};
use serde::Serialize;

use crate::console::Console;
use crate::exit::{Exit, Outcome, Stop};
use crate::loading::ProgramArgs;
use crate::pictures::{Graph, write_svg};

/// Show the order and direction in which each rule runs its sub-rules
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  aleph plan arith.al
  aleph plan arith.al --rule Bennett --svg bennett.svg")]
pub(crate) struct Args {
    #[command(flatten)]
    program: ProgramArgs,
    /// Only rules, imported ones too, whose head holds this text or starts on this line
    #[arg(long, value_name = "TEXT|LINE", allow_hyphen_values = true)]
    rule: Option<String>,
    /// Also give the size of each rule's transition graph
    #[arg(long)]
    graph: bool,
    /// Print each transition graph for Graphviz, with the route marked
    #[arg(long, conflicts_with = "json")]
    dot: bool,
    /// Draw the transition graphs in this file, with the routes marked
    #[arg(long, value_name = "FILE")]
    svg: Option<PathBuf>,
    /// The most nodes in one transition graph
    #[arg(long, value_name = "N", default_value_t = 10_000)]
    max_nodes: usize,
}

/// A rule, with all that is shown of it.
struct Planned<'a> {
    rule: &'a Rule,
    steps: Vec<PlanStep>,
    graph: Option<TransitionGraph>,
}

pub(crate) fn run(args: Args, console: &Console) -> Outcome {
    let checked = args.program.check(console)?;
    let sources = checked.program().sources();
    let planned = args.select(&checked)?;
    if console.json {
        let rules: Vec<_> = planned.iter().map(|planned| planned.json(sources)).collect();
        console.report("aleph-plan", 1, Report { rules })?;
    } else if planned.is_empty() {
        console.note("no rule in these files has sub-rules");
    } else {
        console.stream(|out| {
            planned.iter().try_for_each(|planned| match &planned.graph {
                Some(graph) if args.dot => writeln!(out, "{}", graph.dot(&planned.head(sources))),
                _ => planned.write(sources, out),
            })
        })?;
    }
    if let Some(path) = &args.svg {
        let draw = |planned: &Planned| {
            Some(Graph::of_plan(planned.head(sources), planned.graph.as_ref()?, &planned.steps))
        };
        let graphs: Vec<_> = planned.iter().filter_map(draw).collect();
        console.save(path, |out| write_svg(out, &graphs))?;
    }
    let mut exit = Exit::Holds;
    for cut in planned.iter().filter(|p| p.graph.as_ref().is_some_and(|graph| !graph.complete)) {
        console.note(format_args!(
            "undecided: the graph of the rule at {} has more than {} nodes; raise --max-nodes",
            sources.locate(cut.rule.span),
            args.max_nodes
        ));
        exit = Exit::Undecided;
    }
    Ok(exit)
}

impl Args {
    fn select<'a>(&self, checked: &'a Checked) -> Outcome<Vec<Planned<'a>>> {
        let (sources, wants_graphs) =
            (checked.program().sources(), self.graph || self.dot || self.svg.is_some());
        let is_wanted = |rule: &Rule| {
            let is_given = sources.kind(rule.span) == SourceKind::Given;
            match self.rule.as_deref().map(|text| (text, text.parse::<usize>())) {
                Some((_, Ok(line))) => is_given && sources.locate(rule.span).line == line,
                Some((text, Err(_))) => sources.text(rule.span).contains(text),
                // The graph of a `data` statement is only ever a cube, and can be a huge one.
                None if wants_graphs && rule.origin == Origin::Derived => false,
                None => is_given && !rule.sub_rules.is_empty(),
            }
        };
        let wanted = checked.plans().filter(|(_, rule, _)| is_wanted(rule));
        let planned = wanted.map(|(id, rule, plan)| {
            let graph = wants_graphs.then(|| TransitionGraph::of(checked, id, self.max_nodes));
            Planned { rule, steps: plan.steps(rule), graph: graph.flatten() }
        });
        match (planned.collect::<Vec<_>>(), &self.rule) {
            (planned, Some(text)) if planned.is_empty() => {
                Err(Stop::usage(format!("no rule fits --rule {text}")))
            }
            (planned, _) => Ok(planned),
        }
    }
}

impl Planned<'_> {
    fn head(&self, sources: &Sources) -> String {
        one_line(sources.text(self.rule.span))
    }

    fn write(&self, sources: &Sources, out: &mut dyn Write) -> io::Result<()> {
        writeln!(out, "{}  {}", sources.locate(self.rule.span), self.head(sources))?;
        for step in &self.steps {
            write!(out, "  {:>4}  {}", step.label, self.sub_rule(sources, step))?;
            for (verb, variables) in [("copies", &step.copied), ("elides", &step.elided)] {
                if !variables.is_empty() {
                    write!(out, "  ({verb} {})", variables.join(" "))?;
                }
            }
            writeln!(out)?;
        }
        if self.steps.is_empty() {
            writeln!(out, "  runs no sub-rule")?;
        }
        self.graph.iter().try_for_each(|graph| writeln!(out, "{graph}"))
    }

    /// What a step runs, as it was written.
    fn sub_rule(&self, sources: &Sources, step: &PlanStep) -> String {
        let mut parties: Vec<_> = step.creates.into_iter().chain(step.consumes).collect();
        parties.sort_unstable();
        let mut parties: Vec<_> = parties.into_iter().map(|at| &self.rule.sub_rules[at]).collect();
        if let (Origin::Derived, [left, right]) = (self.rule.origin, &parties[..]) {
            return Relation::show(&left.party.body, &right.party.body).to_string();
        }
        parties.dedup_by_key(|sub| sub.statement);
        parties.iter().map(|sub| one_line(sources.text(sub.span))).collect::<Vec<_>>().join(". ")
    }

    fn json(&self, sources: &Sources) -> RuleReport<'_> {
        let graph = self.graph.as_ref().map(|graph| GraphReport {
            nodes: graph.nodes.iter().map(|node| node.iter().map(|v| v.name()).collect()).collect(),
            edges: &graph.edges,
            start: graph.start,
            end: graph.end,
            route: &graph.route,
            complete: graph.complete,
        });
        let location = sources.locate(self.rule.span);
        RuleReport { location, head: self.head(sources), steps: &self.steps, graph }
    }
}

fn one_line(text: &str) -> String {
    text.lines().map(str::trim).collect::<Vec<_>>().join(" ")
}

#[derive(Serialize)]
struct Report<'a> {
    rules: Vec<RuleReport<'a>>,
}

#[derive(Serialize)]
struct RuleReport<'a> {
    #[serde(flatten)]
    location: Location,
    head: String,
    steps: &'a [PlanStep],
    #[serde(skip_serializing_if = "Option::is_none")]
    graph: Option<GraphReport<'a>>,
}

#[derive(Serialize)]
struct GraphReport<'a> {
    nodes: Vec<Vec<&'a str>>,
    edges: &'a [Edge],
    start: usize,
    end: usize,
    route: &'a [usize],
    complete: bool,
}
