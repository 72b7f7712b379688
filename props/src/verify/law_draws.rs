//! A law's cases: how large they may be, and how they come to meet its premises.

use std::cell::LazyCell;

use aleph_checker::smt::Reach;
use aleph_eval::Options;
use aleph_prover::narrow::{Refuter, Verdict};
use aleph_syntax::{ClauseKind, Law, Term, Var};
use indexmap::IndexSet;
use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;

use super::cases::Cases;
use super::inputs::{INSTANCES, Input, Inputs, Sizes, below};
use super::law_case::{Known, Trial, matches};
use super::law_inputs::values;
use super::session::{Piece, Session};

/// Sizes are never steered below this, so that a law that never ends is not taken for a costly one.
const LEAST_STEERED: u64 = 4;
/// How many inputs show whether a size is too costly.
const PROBES: usize = 4;
/// The work that may go into making one case meet the premises.
const REPAIR_WORK: u64 = 10_000;
/// How many results are run backward for their constants, and with how many steps each.
const MOST_LEADS: usize = 32;
const LEAD_STEPS: u64 = 100_000;

impl<'s> Session<'s> {
    pub(super) fn law_cases(&self, law: &Law, piece: &Piece<'_>) -> Option<Cases> {
        let reach = Reach::from_roots(self.program, &[], &piece.subject.bodies());
        let reached = self.program.running().filter(|(id, _)| reach.contains(*id));
        let parties = reached.filter_map(|(_, it)| it.as_rule()).flat_map(|rule| rule.parties());
        let inputs = self.law_inputs(law)?.around(parties.map(|party| &party.body));
        let sizes = self.steered_sizes(law, inputs.clone(), piece.seed);
        Some(Cases::new(inputs, self.settings.cases, sizes))
    }

    /// Bounds the inputs below the first size at which most runs reach a limit.
    fn steered_sizes(&self, law: &Law, mut inputs: Inputs, seed: u64) -> Sizes {
        let (sizes, least) = (self.settings.sizes(), inputs.least_size());
        let up_to = |size: u64| Sizes::new(0, Some(least.saturating_add(size)));
        let most = sizes.usual().max(self.settings.cases).min(sizes.largest.saturating_sub(least));
        let (mut rng, mut affordable) = (ChaCha8Rng::seed_from_u64(!seed), LEAST_STEERED);
        while affordable < most && !self.settings.batch.is_interrupted() {
            let size = (affordable + (affordable / 3).max(1)).min(most);
            inputs.sizes = up_to(size);
            let (mut held, mut over_limit) = (0, 0);
            for _ in 0..PROBES {
                let values = values(law, &inputs.draw_of_size(size, &mut rng));
                match self.try_law(law, &values, &self.options) {
                    Trial::OverLimit => over_limit += 1,
                    Trial::Holds => held += 1,
                    _ => {}
                }
            }
            if over_limit > held.max(1) {
                return up_to(affordable);
            }
            affordable = size;
        }
        sizes
    }

    /// The inputs of a piece. Of the draws that a premise would discard, half are made to meet it.
    pub(super) fn law_draws(
        &self,
        law: &Law,
        cases: &Cases,
        refuter: &mut Refuter<'_>,
        piece: &Piece<'_>,
    ) -> Vec<Input> {
        let (inputs, results) =
            (&cases.inputs, LazyCell::new(|| self.first_results(law, &cases.inputs)));
        cases.among(piece.numbers.clone(), piece.seed, |rng| {
            let input = (below(rng, 2) == 0).then(|| inputs.draw(rng))?;
            let mended = match refuter.judge(&input.body, REPAIR_WORK) {
                Verdict::Discarded | Verdict::Unsupported(_) => {
                    let results = results.as_ref().filter(|_| below(rng, 2) == 0);
                    let backward = results.and_then(|it| {
                        self.run_backward(law, &input, &it.draw(rng), &self.options)
                    });
                    backward.or_else(|| {
                        refuter.repair(inputs.grammar_of(&input), &input.body, REPAIR_WORK, rng)
                    })
                }
                _ => None,
            };
            Some(mended.and_then(|body| inputs.admit(body)).unwrap_or(input))
        })
    }

    /// The inputs from which the first statement gives a constant that the law names, or a number
    /// next to one. They are made only as they are asked for, and only for the first piece.
    pub(super) fn leads<'a>(
        &'a self,
        law: &'a Law,
        inputs: &'a Inputs,
        piece: &Piece<'_>,
    ) -> impl Iterator<Item = Input> + use<'a, 's> {
        let (first, mut rng) =
            (&law.written[0], ChaCha8Rng::seed_from_u64(piece.seed.rotate_left(16)));
        let constants = if piece.numbers.start == 0 { constants(law) } else { Vec::new() };
        let mut unknown = first.to.variables();
        unknown.retain(|var| !law.inputs.contains(var));
        let patterns = constants.into_iter().flat_map(move |constant| {
            let with = |&var: &Var| first.to.substitute(|it| (it == var).then(|| constant.clone()));
            Vec::from_iter(unknown.iter().map(with))
        });
        let results = LazyCell::new(|| self.first_results(law, inputs));
        let options = self.settings.generated_options(LEAD_STEPS);
        patterns.take(MOST_LEADS).filter_map(move |pattern| {
            let mut draws =
                (0..PROBES).filter_map(|_| Some(results.as_ref()?.draw_like(&pattern, &mut rng)));
            let result = draws.find(|it| matches(&pattern, &it.body, &mut Known::default()))?;
            inputs.admit(self.run_backward(law, &inputs.draw(&mut rng), &result, &options)?)
        })
    }

    /// The bodies at which the first statement may halt.
    fn first_results(&self, law: &Law, inputs: &Inputs) -> Option<Inputs> {
        let first = law.written.first().filter(|it| it.kind == ClauseKind::Runs)?;
        let instances = self.typing.instances_of(&first.to, &law.statements[..1], INSTANCES);
        Some(Inputs::of(&instances, 0, self.program, &[])?.drawn_as(inputs))
    }

    /// The input, with the values from which the first statement runs to this result.
    fn run_backward(
        &self,
        law: &Law,
        input: &Input,
        result: &Input,
        options: &Options,
    ) -> Option<Term> {
        let start = self.examiner.evaluator.run(&result.body, options).term()?;
        let mut known = Known::default();
        matches(&law.written[0].from, &start, &mut known).then_some(())?;
        let each =
            values(law, input).into_iter().map(|(var, drawn)| known.remove(&var).unwrap_or(drawn));
        Some(Term::composite([Term::UNIT].into_iter().chain(each)))
    }
}

/// The numbers and the closed composites that a law names, with the numbers next to them.
fn constants(law: &Law) -> Vec<Term> {
    let mut found = IndexSet::new();
    let mut pending = Vec::from_iter(law.written.iter().flat_map(|it| [&it.from, &it.to]));
    while let Some(part) = pending.pop() {
        match (part.as_u64(), part.stored_items().unwrap_or_default()) {
            (Some(number), _) => {
                found.extend([-1, 0, 1].map(|step| Term::from(number.saturating_add_signed(step))));
            }
            (None, [_, ..]) if part.is_ground() => _ = found.insert(part.clone()),
            (None, items) => pending.extend(items),
        }
    }
    Vec::from_iter(found)
}
