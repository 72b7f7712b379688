//! Lemmas on several runs of one loop that go in step.
//!
//! An induction on such runs needs accumulators that may hold anything, in the conclusion too. So
//! the runs get general starts, and the lemma states every equation that tests then bear out.
//! The induction may go from either end, so a start here is the end that it goes from.

use std::collections::BTreeMap;

use aleph_semantics::proof::{End, Fact, Goal, Statement, Term};

use super::Prover;
use super::branch::Branch;
use super::framed::infixes;
use super::sort_table::VALUE;
use super::standard_form::standard_form;

/// The most runs that one lemma follows.
const MAX_RUNS: usize = 4;
/// How many cases are drawn to find equations, and how many of them will do.
const SAMPLES: usize = 60;
const MIN_SAMPLES: usize = 10;

impl Prover {
    /// Proves a statement with the help of such lemmas on the loops that its premises come to.
    pub(super) fn prove_in_step(&mut self, statement: &Statement, level: usize) -> Option<usize> {
        let (loops, mut helpers) = (self.loops(statement), Vec::new());
        let helped = End::BOTH.into_iter().find_map(|end| {
            let lemmas = loops.iter().flat_map(|(runs, fresh)| self.in_step(end, runs, *fresh));
            let (lemmas, before) = (Vec::from_iter(lemmas), helpers.len());
            helpers.extend(lemmas.into_iter().filter(|&it| self.add_to_library(it)));
            (helpers.len() > before).then(|| {
                self.reopen();
                self.prove_case(statement, statement.universals, 0)
            })?
        });
        let lemma = helped.or_else(|| self.prove_case(statement, statement.universals, level));
        // Runs of one loop match them in many ways, which would slow other proofs.
        self.library.retain(|it| !helpers.contains(it));
        lemma
    }

    /// The lemmas on these runs that an induction from this end proves.
    fn in_step(&mut self, end: End, runs: &[(Term, Term)], fresh: u32) -> Vec<usize> {
        let (known, mut lemmas) = (self.library.clone(), Vec::new());
        let pairs = (0..runs.len()).flat_map(|a| (0..a).map(move |b| [b, a]));
        let pairs = pairs.map(|pair| (pair.map(|at| runs[at].clone()).to_vec(), Starts::Apart));
        self.lead = end;
        for (runs, starts) in pairs.chain([(runs.to_vec(), Starts::Shared)]) {
            let conjecture = self.with_equations(&generalised(end, &runs, starts, fresh));
            let lemma = conjecture.and_then(|it| self.prove_statement(it, 0));
            // What holds of two runs keeps the accumulators of more alike from turn to turn.
            lemmas.extend(lemma.filter(|&it| self.add_to_library(it)));
        }
        (self.lead, self.library) = (End::First, known);
        lemmas
    }

    /// The runs of each loop that the premises come to more than once, and a variable not in them.
    fn loops(&mut self, statement: &Statement) -> Vec<(Vec<(Term, Term)>, u32)> {
        let Ok(Some(goal)) = Goal::assuming(statement) else { return Vec::new() };
        let mut branch = Branch::new(self.new_lemma(statement.clone()), goal, statement.universals);
        branch.guesses = true;
        self.normalise(&mut branch);
        let mut loops = BTreeMap::<_, Vec<_>>::new();
        for (_, first, last) in branch.open_runs().filter(|_| !branch.is_closed) {
            if infixes(first, last).is_none() && first.overlaps(last) {
                loops.entry(first.name()).or_default().push((first.clone(), last.clone()));
            }
        }
        let several = loops.into_values().filter(|runs| (2..=MAX_RUNS).contains(&runs.len()));
        several.map(|runs| (runs, branch.goal.fresh())).collect()
    }

    /// That the premises make equal all those of their variables that are so in every test.
    fn with_equations(&mut self, premises: &[Fact]) -> Option<Statement> {
        let (Statement { universals, premises, .. }, _) = standard_form(premises, &[], |_| VALUE);
        let mut statement = Statement { universals, premises, conclusions: Vec::new() };
        let samples = self.tester.samples(&self.theory, &statement, SAMPLES);
        for var in 0..universals as usize {
            let same = (0..var).find(|&other| samples.iter().all(|it| it[other] == it[var]));
            let equal = |other| Fact::Equal(Term::Var(other as u32), Term::Var(var as u32));
            statement.conclusions.extend(same.map(equal));
        }
        (samples.len() >= MIN_SAMPLES && !statement.conclusions.is_empty()).then_some(statement)
    }
}

/// Whether runs that start with the same accumulator still do so once it is a variable.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Starts {
    Shared,
    Apart,
}

/// The runs, with a variable for each constructed part of a start that has become one by the end.
fn generalised(end: End, runs: &[(Term, Term)], starts: Starts, fresh: u32) -> Vec<Fact> {
    fn blurred(start: &Term, end: &Term, variable: &mut impl FnMut(&Term) -> Term) -> Term {
        match (start, end) {
            (Term::Var(_), _) => start.clone(),
            (_, Term::Var(_)) => variable(start),
            (Term::Composite(these), Term::Composite(those)) if these.len() == those.len() => {
                let pairs = these.iter().zip(those.iter());
                Term::composite(pairs.map(|(start, end)| blurred(start, end, variable)))
            }
            _ => start.clone(),
        }
    }
    let mut parts = Vec::<Term>::new();
    let mut variable = |part: &Term| {
        let known = parts.iter().position(|it| it == part).filter(|_| starts == Starts::Shared);
        parts.extend(known.is_none().then(|| part.clone()));
        Term::Var(fresh + known.unwrap_or(parts.len() - 1) as u32)
    };
    let run = |(first, last): &(Term, Term)| {
        let (near, far) = end.ordered(first, last);
        let (first, last) = end.ordered(blurred(near, far, &mut variable), far.clone());
        Fact::Runs(first, last)
    };
    runs.iter().map(run).collect()
}
