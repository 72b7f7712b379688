//! The steps of Σ. A nested term moves only when a pattern asks for one of its ends, which is the
//! laziness that the paper's minimisation relies on.

use aleph_syntax::text_within;

use crate::Direction::{Backward, Forward};
use crate::print::Shown;
use crate::program::Permutation;
use crate::term::Term;
use crate::{Direction, Options, Outcome, Program, Run, SigmaStep, Stall};

/// One part may be a permutation of any length, so the size limit bounds a result's text too.
const CHARACTERS_A_PART: u64 = 16;
const ALWAYS_PRINTED: u64 = 1 << 20;

pub(crate) fn run(
    program: &Program,
    start: Term,
    direction: Direction,
    options: Options,
    observe: &mut dyn FnMut(SigmaStep<'_>),
) -> Run {
    observe(SigmaStep { depth: 0, direction, term: program.show(&start) });
    let (mut frame, mut waiting, mut steps) = (Frame::new(start, direction), Vec::new(), 0);
    let outcome = loop {
        let Some(id) = frame.term.mover(frame.direction) else {
            let Some((parent, goal)) = waiting.pop() else { break Outcome::Halted };
            let finished = std::mem::replace(&mut frame, parent).term;
            frame.goals.push((goal, finished));
            continue;
        };
        if steps == options.max_steps {
            break Outcome::StepLimit;
        }
        let permutation = &program.permutations[id.0];
        match frame.step(permutation) {
            Ok(next) if next.size() > options.max_size => break Outcome::SizeLimit,
            Ok(next) => {
                steps += 1;
                let direction = frame.direction;
                observe(SigmaStep { depth: waiting.len(), direction, term: program.show(&next) });
                frame.term = next;
            }
            Err(Pause::Nested(goal, term, direction)) => {
                waiting.push((std::mem::replace(&mut frame, Frame::new(term, direction)), goal));
            }
            Err(Pause::Misfit(misfit)) => {
                break Outcome::Stalled(misfit.explain(program, permutation, &frame.term));
            }
        }
    };
    let outermost = waiting.first().map_or(&frame, |(frame, _)| frame);
    let last = program.show(&outermost.term);
    let room = options.max_size.saturating_mul(CHARACTERS_A_PART).max(ALWAYS_PRINTED);
    match (text_within(last, usize::try_from(room).unwrap_or(usize::MAX)), outcome) {
        (Ok(term), outcome) => Run { term, steps, outcome },
        (_, Outcome::Halted) => Run { term: last.brief(), steps, outcome: Outcome::SizeLimit },
        (_, outcome) => Run { term: last.brief(), steps, outcome },
    }
}

/// A running term, perhaps half-way through a match.
struct Frame {
    term: Term,
    direction: Direction,
    /// What remains to be matched. Empty between steps.
    goals: Vec<(Goal, Term)>,
    bindings: Vec<Option<Term>>,
}

/// What a part of the term must be.
enum Goal {
    Pattern(Term),
    /// The same as this term, wherever the computations nested in each now stand.
    CopyOf(Term),
}

enum Pause {
    /// The term must run to its end before it can meet the goal.
    Nested(Goal, Term, Direction),
    Misfit(Misfit),
}

enum Misfit {
    /// A pattern or an earlier copy, and the term that differs from it.
    Differs(Term, Term),
    /// A pattern that asks for neither end, and a term that can move.
    NoEnd(Term, Term),
}

impl Frame {
    fn new(term: Term, direction: Direction) -> Frame {
        Frame { term, direction, goals: Vec::new(), bindings: Vec::new() }
    }

    /// Starts or resumes one step, and gives the next term.
    fn step(&mut self, permutation: &Permutation) -> Result<Term, Pause> {
        let (from, to) = permutation.sides(self.direction);
        if self.goals.is_empty() {
            self.bindings = vec![None; permutation.variables.len()];
            self.descend(Goal::Pattern, from, &self.term.clone())?;
        }
        while let Some((goal, term)) = self.goals.pop() {
            match goal {
                Goal::Pattern(pattern) => self.match_pattern(pattern, term)?,
                Goal::CopyOf(original) => self.match_copy(original, term)?,
            }
        }
        build(to, &self.bindings).map_err(Pause::Misfit)
    }

    fn match_pattern(&mut self, pattern: Term, term: Term) -> Result<(), Pause> {
        if let Term::Variable(slot) = pattern {
            let original = self.bindings[slot].get_or_insert_with(|| term.clone()).clone();
            return self.match_copy(original, term);
        }
        if pattern.is_ground() {
            return self.match_copy(pattern, term);
        }
        match (rests(&pattern, Forward), rests(&pattern, Backward)) {
            (true, false) if term.mover(Forward).is_some() => {
                Err(Pause::Nested(Goal::Pattern(pattern), term, Forward))
            }
            (false, true) if term.mover(Backward).is_some() => {
                Err(Pause::Nested(Goal::Pattern(pattern), term, Backward))
            }
            _ if hides_its_end(&pattern, &term) => Err(Pause::Misfit(Misfit::NoEnd(pattern, term))),
            _ => self.descend(Goal::Pattern, &pattern, &term),
        }
    }

    /// Copies that have drifted apart are compared at their starts.
    fn match_copy(&mut self, original: Term, term: Term) -> Result<(), Pause> {
        if original == term {
            Ok(())
        } else if original.items().is_empty() || term.items().is_empty() {
            Err(Pause::Misfit(Misfit::Differs(original, term)))
        } else if term.mover(Backward).is_some() {
            Err(Pause::Nested(Goal::CopyOf(original), term, Backward))
        } else if original.mover(Backward).is_some() {
            Err(Pause::Nested(Goal::CopyOf(term), original, Backward))
        } else if original.as_number().is_some() && term.as_number().is_some() {
            Err(Pause::Misfit(Misfit::Differs(original, term)))
        } else {
            self.descend(Goal::CopyOf, &original, &term)
        }
    }

    fn descend(&mut self, goal: fn(Term) -> Goal, wanted: &Term, term: &Term) -> Result<(), Pause> {
        if wanted.items().len() != term.items().len() {
            return Err(Pause::Misfit(Misfit::Differs(wanted.clone(), term.clone())));
        }
        let pairs = wanted.items().iter().zip(term.items()).rev();
        self.goals.extend(pairs.map(|(wanted, item)| (goal(wanted.clone()), item.clone())));
        Ok(())
    }
}

/// Whether no term that fits the pattern can move this way.
fn rests(pattern: &Term, direction: Direction) -> bool {
    matches!(pattern.end(direction), Some(Term::Unit | Term::Composite(_)))
}

/// A computation taken or left in mid-run could be in any state when the step is undone.
fn hides_its_end(pattern: &Term, term: &Term) -> bool {
    let directions = [Forward, Backward];
    directions.iter().all(|&direction| !rests(pattern, direction))
        && directions.iter().any(|&direction| term.mover(direction).is_some())
}

fn build(side: &Term, bindings: &[Option<Term>]) -> Result<Term, Misfit> {
    let (mut pattern, mut built, mut outer) = (side, Vec::new(), Vec::new());
    loop {
        match pattern.items().get(built.len()) {
            Some(Term::Variable(slot)) => {
                built.push(bindings[*slot].clone().expect("both sides hold the same variables"));
            }
            Some(item) if item.is_ground() => built.push(item.clone()),
            Some(item) => {
                outer.push((std::mem::replace(&mut pattern, item), std::mem::take(&mut built)));
            }
            None => {
                let term = Term::composite(built);
                let Some(parent) = outer.pop() else { return Ok(term) };
                if hides_its_end(pattern, &term) {
                    return Err(Misfit::NoEnd(pattern.clone(), term));
                }
                (pattern, built) = parent;
                built.push(term);
            }
        }
    }
}

impl Misfit {
    fn explain(&self, program: &Program, permutation: &Permutation, stuck: &Term) -> Stall {
        let brief = |term| Shown { program, term, variables: &permutation.variables }.brief();
        let reason = match self {
            Misfit::Differs(wanted, found) => {
                format!("{} does not match {}", brief(found), brief(wanted))
            }
            Misfit::NoEnd(pattern, term) => format!(
                "{} can move, so its pattern {} must start with ⊥ or end with ⊤",
                brief(term),
                brief(pattern)
            ),
        };
        Stall { term: brief(stuck), reason, location: program.sources.locate(permutation.span) }
    }
}
