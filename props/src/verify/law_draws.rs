//! A law's cases: how large they may be, and how they come to meet its premises.

use std::cell::LazyCell;

use aleph_checker::smt::Reach;
use aleph_prover::narrow::{Refuter, Verdict};
use aleph_syntax::{ClauseKind, Law, Term};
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

impl Session<'_> {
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
        let (inputs, results) = (&cases.inputs, LazyCell::new(|| self.premise_results(law)));
        cases.among(piece.numbers.clone(), piece.seed, |rng| {
            let input = (below(rng, 2) == 0).then(|| inputs.draw(rng))?;
            let mended = match refuter.judge(&input.body, REPAIR_WORK) {
                Verdict::Discarded | Verdict::Unsupported(_) => {
                    let results = results.as_ref().filter(|_| below(rng, 2) == 0);
                    let backward =
                        results.and_then(|it| self.run_backward(law, &input, &it.draw(rng)));
                    backward.or_else(|| {
                        refuter.repair(inputs.grammar_of(&input)?, &input.body, REPAIR_WORK, rng)
                    })
                }
                _ => None,
            };
            Some(mended.and_then(|body| inputs.admit(body)).unwrap_or(input))
        })
    }

    /// The bodies at which the first premise may halt.
    fn premise_results(&self, law: &Law) -> Option<Inputs> {
        let premise = law.premises.first().filter(|it| it.kind == ClauseKind::Runs)?;
        let mut statement = law.statements.first()?.clone();
        (statement.left, statement.right) = (premise.from.clone(), premise.to.clone());
        let instances = self.typing.instances_of(&premise.to, &[statement], INSTANCES);
        Some(Inputs::of(&instances, 0, self.program, &[])?.with_sizes(self.settings.sizes()))
    }

    /// The input, with the values from which the first premise runs to this result.
    fn run_backward(&self, law: &Law, input: &Input, result: &Input) -> Option<Term> {
        let start = self.examiner.evaluator.run(&result.body, &self.options).term()?;
        let mut known = Known::default();
        matches(&law.premises[0].from, &start, &mut known).then_some(())?;
        let each =
            values(law, input).into_iter().map(|(var, drawn)| known.remove(&var).unwrap_or(drawn));
        Some(Term::composite([Term::UNIT].into_iter().chain(each)))
    }
}
