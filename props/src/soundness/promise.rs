//! Runs the values of one program's isotypes, and holds each run to the promise.

use std::fmt;

use aleph_checker::Checked;
use aleph_eval::{Evaluator, Outcome};
use aleph_syntax::{Query, Term};
use aleph_typing::{Grammar, Instance, Isotype, Options, Typing, infer};
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use serde::Serialize;

use crate::witness::arguments;

/// How many ways to fill an isotype's parameters are tried.
const INSTANCES: usize = 2;
/// How many values are drawn from each side of each, two at each size.
const DRAWS: usize = 12;
/// The most given inputs that are tried on one side.
const MAX_INPUTS: usize = 16;
const MAX_STEPS: u64 = 400;
const MAX_MEMORY: u64 = 64 << 20;

/// How much was tested.
#[derive(Clone, Debug, Default, Serialize)]
#[non_exhaustive]
pub struct Counts {
    /// All programs.
    pub programs: u64,
    /// Those that failed the static checks, and so have no types.
    pub rejected: u64,
    /// Relations with an isotype.
    pub typed: u64,
    /// Relations without.
    pub untyped: u64,
    /// Runs that halted inside their isotype.
    pub halted: u64,
    /// Runs that stalled in a missing case.
    pub stalled: u64,
    /// Runs that show nothing: they reached a limit, or halted elsewhere from sealed garbage.
    pub undecided: u64,
    /// Of all runs, those from a side with no missing case.
    pub from_total_sides: u64,
}

/// A run that breaks the promise. Prints as an `.al` file, with the run in comments.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Counterexample {
    /// The shrunk program. None for a program that was given.
    pub program: Option<String>,
    /// The `::` statements of the isotype.
    pub isotype: String,
    /// That isotype, with a type for each of its variables.
    pub instance: String,
    /// The query that starts the run.
    pub query: String,
    /// What the run does, as a phrase.
    pub fault: String,
}

impl Counts {
    pub(super) fn add(&mut self, more: &Counts) {
        self.programs += more.programs;
        self.rejected += more.rejected;
        self.typed += more.typed;
        self.untyped += more.untyped;
        self.halted += more.halted;
        self.stalled += more.stalled;
        self.undecided += more.undecided;
        self.from_total_sides += more.from_total_sides;
    }
}

/// Tries values drawn from each side, and those of `inputs` that belong to a side.
pub(crate) fn test(
    checked: &Checked,
    typing: &Typing,
    inputs: &[Term],
    seed: u64,
    counts: &mut Counts,
) -> Result<(), Box<Counterexample>> {
    let mut random = ChaCha8Rng::seed_from_u64(seed);
    counts.typed += typing.isotypes().len() as u64;
    counts.untyped += typing.untyped().len() as u64;
    let limits = aleph_eval::Options::default().steps(MAX_STEPS).memory(MAX_MEMORY);
    let mut judge = Judge { evaluator: Evaluator::new(checked), limits, counts };
    for isotype in typing.isotypes() {
        let instances = typing.strict_instances(isotype, None, INSTANCES);
        for (from, side) in isotype.sides.iter().enumerate() {
            for instance in &instances {
                for start in draw(&instance.sides[from], &mut random) {
                    judge.judge(isotype, instance, from, &start)?;
                }
            }
            let grammar = side.grammar();
            for start in inputs.iter().filter(|start| grammar.contains(start)).take(MAX_INPUTS) {
                // A variable takes the type of the term as written, so that must not move.
                if judge.items(start).all(|run| run.steps == 0) {
                    let holding = typing.strict_instances(isotype, Some((from, start)), 1);
                    for instance in holding.iter().filter(|it| it.sides[from].contains(start)) {
                        judge.judge(isotype, instance, from, start)?;
                    }
                }
            }
        }
    }
    Ok(())
}

/// Values of the program's isotypes under the default configuration.
pub(crate) fn inputs(checked: &Checked, seed: u64) -> Vec<Term> {
    let (typing, mut random) =
        (infer(checked, &Options::default()), ChaCha8Rng::seed_from_u64(!seed));
    let instances =
        typing.isotypes().iter().flat_map(|isotype| typing.instances(isotype, 2 * INSTANCES));
    instances
        .flat_map(|instance| instance.sides)
        .flat_map(|side| draw(&side, &mut random))
        .collect()
}

/// A few values of a set, from the smallest up.
pub(crate) fn values(set: &Grammar, seed: u64) -> Vec<Term> {
    draw(set, &mut ChaCha8Rng::seed_from_u64(seed))
}

fn draw(side: &Grammar, random: &mut ChaCha8Rng) -> Vec<Term> {
    // 32 bits on every platform, so that a seed means the same everywhere.
    let mut choose = |count: usize| random.random_range(0..count as u32) as usize;
    let mut terms = Vec::new();
    for term in (0..DRAWS).filter_map(|draw| side.sample(draw / 2, &mut choose)) {
        if !terms.contains(&term) {
            terms.push(term);
        }
    }
    terms
}

struct Judge<'a> {
    evaluator: Evaluator,
    limits: aleph_eval::Options,
    counts: &'a mut Counts,
}

impl Judge<'_> {
    /// The building of each argument of a body.
    fn items(&self, body: &Term) -> impl Iterator<Item = aleph_eval::Run> {
        arguments(body).into_iter().map(|item| self.evaluator.run(item, &self.limits))
    }

    fn judge(
        &mut self,
        isotype: &Isotype,
        instance: &Instance,
        from: usize,
        start: &Term,
    ) -> Result<(), Box<Counterexample>> {
        // A body whose arguments cannot even be built is no input.
        if !self.items(start).all(|run| run.term().is_some()) {
            return Ok(());
        }
        let (side, run) = (&isotype.sides[from], self.evaluator.run(start, &self.limits));
        let is_reported = side.missing.iter().any(|case| case.matches(start));
        let counts = &mut *self.counts;
        counts.from_total_sides += u64::from(side.missing.is_empty());
        let is_inside = |end: &Term| {
            let mut sides = instance.sides.iter().enumerate();
            sides.any(|(at, side)| (at != from || run.steps > 0) && side.contains(end))
        };
        let count = match &run.outcome {
            Outcome::Stopped(_) => Ok(&mut counts.undecided),
            Outcome::Stalled(_) if is_reported => Ok(&mut counts.stalled),
            Outcome::Stalled(at) => {
                Err(format!("stalls at {}, outside every missing case", at.term))
            }
            Outcome::Halted(halted) => match halted.term() {
                end if is_inside(&end) => Ok(&mut counts.halted),
                // No rule moves it, which for a relation is a stall.
                _ if run.steps == 0 && is_reported => Ok(&mut counts.stalled),
                _ if side.is_sealed => Ok(&mut counts.undecided),
                end => Err(format!("halts as {}, outside the isotype", end.show().body())),
            },
        };
        count.map(|count| *count += 1).map_err(|fault| {
            Box::new(Counterexample {
                program: None,
                isotype: [isotype.definitions.clone(), vec![isotype.to_string()]]
                    .concat()
                    .join("\n"),
                instance: instance.to_string(),
                query: Query::new(start.clone(), None).to_string(),
                fault,
            })
        })
    }
}

impl fmt::Display for Counterexample {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Counterexample { program, isotype, instance, query, fault } = self;
        let isotype = isotype.replace('\n', "\n            ");
        let story = format!(
            "The isotype {isotype}\nat          {instance}\nholds       {query}\nwhich       {fault}"
        );
        let lines: Vec<_> = story.lines().map(|line| format!("-- {line}")).collect();
        f.write_str(&lines.join("\n"))?;
        program.iter().try_for_each(|program| write!(f, "\n{}", program.trim_end()))
    }
}
