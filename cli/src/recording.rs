//! A run, kept so that it can be stepped through both ways.

use std::ops::ControlFlow;

use aleph_eval::{Direction, Evaluator, Event, Host, Options, Outcome, Run};
use aleph_syntax::{Definition, Program, Query, Span, Term, Var};

use crate::results;

#[derive(clap::Args, Clone, Copy)]
pub(crate) struct RecordArgs {
    /// The most steps to keep of a run that is to be stepped through
    #[arg(long, value_name = "N", default_value_t = 20_000)]
    record_limit: usize,
}

pub(crate) struct Recording {
    pub(crate) query: Query,
    /// In the order in which they began, so a step's sub-rules follow it.
    pub(crate) steps: Vec<Step>,
    pub(crate) halted: bool,
    /// The result, or why there is none.
    pub(crate) ending: String,
}

/// One application of a rule.
pub(crate) struct Step {
    /// How many rules are waiting for it.
    pub(crate) depth: usize,
    /// The head and its sub-rules.
    pub(crate) rule: Span,
    /// The sub-rule that it runs for.
    pub(crate) sub_rule: Option<Span>,
    pub(crate) forward: bool,
    pub(crate) before: Term,
    /// Missing if the run ended inside this rule.
    pub(crate) after: Option<Term>,
    pub(crate) matched: Vec<(Var, Term)>,
    pub(crate) learned: Vec<(Var, Term)>,
}

impl RecordArgs {
    pub(crate) fn record(
        self,
        evaluator: &Evaluator,
        query: &Query,
        options: &Options,
    ) -> (Recording, Run) {
        let program = evaluator.program();
        let limit = self.record_limit;
        let mut recorder = Recorder { program, limit, steps: vec![], open: vec![], unkept: 0 };
        let run = evaluator.observe(query, options, &mut |event: Event<'_>| {
            recorder.note(event);
            ControlFlow::Continue(())
        });
        let mut ending = match &run.outcome {
            Outcome::Halted(halted) => results::text_of(halted).trim_end().to_owned(),
            Outcome::Stalled(stall) => stall.diagnostic(program).render(program.sources(), false),
            Outcome::Stopped(stop) => stop.diagnostic(program).render(program.sources(), false),
        };
        if recorder.steps.len() == limit && run.steps > limit as u64 {
            let all = run.steps;
            ending +=
                &format!("\n(the first {limit} of {all} steps were kept; see --record-limit)");
        }
        let halted = matches!(run.outcome, Outcome::Halted(_));
        (Recording { query: query.clone(), steps: recorder.steps, halted, ending }, run)
    }
}

struct Recorder<'a> {
    program: &'a Program,
    limit: usize,
    steps: Vec<Step>,
    open: Vec<OpenRule<'a>>,
    /// How many rules are open that began after the limit.
    unkept: usize,
}

struct OpenRule<'a> {
    step: usize,
    definition: &'a Definition,
    running: Option<Span>,
}

impl Recorder<'_> {
    fn note(&mut self, event: Event<'_>) {
        match (event, self.open.last_mut()) {
            (Event::Fire { .. }, _) if self.steps.len() >= self.limit => self.unkept += 1,
            (Event::Fired { .. }, _) if self.unkept > 0 => self.unkept -= 1,
            _ if self.unkept > 0 => {}
            (Event::Fire { rule, direction, term, bindings, .. }, outer) => {
                let definition = &self.program.definitions()[rule.0 as usize];
                let head = definition.span();
                let last = definition.as_rule().and_then(|rule| rule.sub_rules.last());
                let sub_rule = outer.and_then(|outer| outer.running);
                self.steps.push(Step {
                    depth: self.open.len(),
                    rule: last.map_or(head, |last| head.to(last.span)),
                    sub_rule,
                    forward: direction == Direction::Forward,
                    before: term.term(),
                    after: None,
                    matched: bindings.to_vec(),
                    learned: Vec::new(),
                });
                self.open.push(OpenRule { step: self.steps.len() - 1, definition, running: None });
            }
            (Event::Enter { site, .. }, Some(open)) => {
                open.running = open.definition.as_rule().and_then(|rule| match site.host {
                    Host::SubRule { sub_rule, .. } => Some(rule.sub_rules[sub_rule].span),
                    _ => None,
                });
            }
            (Event::Consume { bindings, .. }, Some(open)) => {
                let Step { matched, learned, .. } = &mut self.steps[open.step];
                for binding in bindings.to_vec() {
                    if !matched.contains(&binding) && !learned.contains(&binding) {
                        learned.push(binding);
                    }
                }
            }
            (Event::Fired { term, .. }, Some(open)) => {
                self.steps[open.step].after = Some(term.term());
                self.open.pop();
            }
            _ => {}
        }
    }
}

/// A query as a page names it. One that a law has built can be enormous.
pub(crate) fn title(query: &Query) -> String {
    const MOST_PARTS: u32 = 1000;
    let ends = [Some(&query.start), query.expected.as_ref()];
    if ends.into_iter().flatten().all(|end| end.size() <= MOST_PARTS) {
        return query.to_string();
    }
    format!("| {}", query.start.show().body().brief())
}
