//! Stepping through a recorded run.

use std::fmt::{self, Display};

use aleph_syntax::{Sources, Span};

use crate::recording::{Recording, Step};

pub(super) const HELP: &str = "  \
  s, step       the next step, into sub-rules     b, back       the step before, into sub-rules
  n, next       the next step, over sub-rules     p, previous   the step before, over sub-rules
  o, out        the rule that this step runs for  w, where      all the rules that are waiting
  start, end    the first step, the result        q, quit       stop stepping
  An empty line repeats the last move.";

/// The most waiting rules that `where` lists.
const MOST_LISTED: usize = 20;

#[derive(Clone, Copy)]
pub(super) enum Move {
    Into,
    Over,
    BackInto,
    BackOver,
    Out,
    Start,
    End,
}

impl Move {
    pub(super) fn named(word: &str) -> Option<Move> {
        Some(match word {
            "s" | "step" => Move::Into,
            "n" | "next" => Move::Over,
            "b" | "back" => Move::BackInto,
            "p" | "previous" => Move::BackOver,
            "o" | "out" => Move::Out,
            "start" => Move::Start,
            "end" => Move::End,
            _ => return None,
        })
    }
}

/// A place in a run. Prints as the step there.
pub(super) struct Stepper {
    recording: Recording,
    sources: Sources,
    /// The position after the last step is the run's ending.
    current: usize,
    pub(super) last_move: Move,
}

impl Stepper {
    pub(super) fn new(recording: Recording, sources: Sources) -> Stepper {
        Stepper { recording, sources, current: 0, last_move: Move::Into }
    }

    /// Moves, unless there is nowhere to go that way.
    pub(super) fn go(&mut self, how: Move) -> &Stepper {
        let (here, end) = (self.depth(self.current), self.recording.steps.len());
        let (mut later, mut earlier) = (self.current + 1..=end, (0..self.current).rev());
        let there = match how {
            Move::Into => later.next(),
            Move::Over => later.find(|&index| self.depth(index) <= here),
            Move::BackInto => earlier.next(),
            Move::BackOver => earlier.find(|&index| self.depth(index) <= here),
            Move::Out => earlier.find(|&index| self.depth(index) < here),
            Move::Start => Some(0),
            Move::End => Some(end),
        };
        (self.current, self.last_move) = (there.unwrap_or(self.current), how);
        self
    }

    /// The current step and the rules that wait for it, innermost first.
    pub(super) fn waiting(&self) -> String {
        let mut level = self.depth(self.current) + 1;
        let so_far = self.recording.steps.get(..=self.current).unwrap_or_default();
        let chain = so_far.iter().rev().filter(|step| {
            let waits = step.depth < level;
            level = level.min(step.depth);
            waits
        });
        let line = |step: &Step| {
            let place = self.sources.locate(step.rule);
            format!("  {:>3}  {}  at {place}", step.depth, step.before.show().body().brief())
        };
        let lines: Vec<_> = chain.take(MOST_LISTED).map(line).collect();
        if lines.is_empty() { "  the run is over".to_owned() } else { lines.join("\n") }
    }

    fn depth(&self, index: usize) -> usize {
        self.recording.steps.get(index).map_or(0, |step| step.depth)
    }

    fn quote(&self, span: Span) -> String {
        format!("{}  ({})", self.sources.line(span).trim(), self.sources.locate(span))
    }
}

impl Display for Stepper {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Some(step) = self.recording.steps.get(self.current) else {
            return write!(f, "[end] {}", self.recording.ending);
        };
        let (number, total, depth) = (self.current + 1, self.recording.steps.len(), step.depth);
        writeln!(f, "[{number}/{total}, depth {depth}] {}", step.before.show().body().brief())?;
        if let Some(sub_rule) = step.sub_rule {
            writeln!(f, "  for       {}", self.quote(sub_rule))?;
        }
        let way = if step.forward { "forward" } else { "backward" };
        writeln!(f, "  {way:<9} {}", self.quote(step.rule))?;
        for (verb, bindings) in [("matches", &step.matched), ("learns", &step.learned)] {
            let shown =
                bindings.iter().map(|(var, term)| format!("{var} -> {}", term.show().brief()));
            if !bindings.is_empty() {
                writeln!(f, "  {verb:<9} {}", shown.collect::<Vec<_>>().join(", "))?;
            }
        }
        match &step.after {
            Some(after) => write!(f, "  becomes   {}", after.show().body().brief()),
            None => write!(f, "  the run ends inside this rule"),
        }
    }
}
