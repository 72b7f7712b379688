//! A relation's inputs: the smallest in order, and larger ones at random.

use std::collections::VecDeque;
use std::fmt;
use std::sync::Arc;

use aleph_checker::Checked;
use aleph_prover::narrow::{input_size, least_sizes};
use aleph_syntax::{DefId, Program, Query, Term};
use aleph_typing::{Grammar, Instance, Typing};
use proptest::strategy::{NewTree, Strategy, ValueTree};
use proptest::test_runner::TestRunner;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rustc_hash::FxHashSet;

use super::draw::{Wanted, draw, of_any_magnitude};
use super::drawable::Drawable;
use super::mentions::Mentions;
use super::mutation::mutated;
use super::{Verifier, shrink};
use crate::generate::Shrinking;

/// How many ways to fill the parameters of a higher-order relation are tried.
pub(super) const INSTANCES: usize = 12;
/// Most draws are of at most this size, as large inputs are costly.
const USUAL_SIZE: u64 = 24;
/// One draw in this many is larger.
pub(super) const TAIL: usize = 16;

/// A proptest strategy for the well-typed bodies that start a run of one relation. A higher-order
/// parameter is one of the program's relations. Shrinking stays within the type.
///
/// ```
/// use aleph_eval::{Evaluator, Options};
/// use aleph_props::verify::Inputs;
/// use proptest::prelude::*;
///
/// let text = "Z `Double` Z;  (S n) `Double` (S (S m)): n `Double` m.";
/// let checked = aleph_checker::check(aleph_syntax::Loader::new().load_text("double.al", text)?)?;
/// let evaluator = Evaluator::new(&checked);
///
/// proptest!(|(input in Inputs::forward(&checked, "Double").unwrap())| {
///     prop_assert!(evaluator.run(&input.body, &Options::default()).term().is_some());
/// });
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct Inputs {
    /// At least one.
    sets: Vec<Set>,
    mentions: Mentions,
    pub(super) sizes: Sizes,
    /// Whether these are known to be all the well-typed inputs, and not those of some instances.
    pub(super) is_whole: bool,
}

/// The bodies of one instance.
#[derive(Clone, Debug)]
struct Set {
    whole: Arc<Drawable>,
    /// The size of the smallest.
    least_size: u64,
    /// The rules' heads that fit some of them, so that a rule for one constant is met too.
    heads: Vec<Term>,
}

/// How large inputs get, as [`input_size`] counts.
#[derive(Clone, Copy, Debug)]
pub(super) struct Sizes {
    /// Where the tail ends. A constant from the rules may take an input beyond it.
    pub(super) largest: u64,
    /// What no input may exceed.
    pub(super) bound: Option<u64>,
}

impl Sizes {
    /// Without a bound, the tail grows with the square root of the number of cases.
    pub(super) fn new(cases: u64, bound: Option<u64>) -> Sizes {
        let largest = bound.unwrap_or(cases.saturating_mul(1600).isqrt());
        Sizes { largest: largest.min(Verifier::LARGEST_DRAWN), bound }
    }

    pub(super) fn usual(self) -> u64 {
        self.largest.min(USUAL_SIZE)
    }

    /// A size from the tail.
    pub(super) fn large(self, rng: &mut ChaCha8Rng) -> u64 {
        let usual = self.usual();
        usual * of_any_magnitude(rng, self.largest.div_ceil(usual.max(1)))
            + of_any_magnitude(rng, usual)
    }

    pub(super) fn allow(self, body: &Term) -> bool {
        self.bound.is_none_or(|bound| input_size(body) <= bound)
    }
}

/// A value of [`Inputs`].
#[derive(Clone)]
pub struct Input {
    /// The body to run, such as `Sq 3 ()`.
    pub body: Term,
    pub(super) set: Arc<Drawable>,
}

impl Inputs {
    /// The left sides of every overload of this name. None if no such relation has a type.
    pub fn forward(checked: &Checked, relation: &str) -> Option<Inputs> {
        Inputs::named(checked, relation, 0)
    }

    /// The right sides. Many of them stall, unless the relation is onto.
    pub fn backward(checked: &Checked, relation: &str) -> Option<Inputs> {
        Inputs::named(checked, relation, 1)
    }

    fn named(checked: &Checked, relation: &str, side: usize) -> Option<Inputs> {
        let typing = infer(checked);
        let overloads = typing.named(relation).filter_map(|isotype| {
            let instances = typing.instances(isotype, INSTANCES);
            Inputs::of(&instances, side, checked.program(), &isotype.rules)
        });
        overloads.reduce(Inputs::join)
    }

    /// One side of these instances, if it has any term.
    pub(super) fn of(
        instances: &[Instance],
        side: usize,
        program: &Program,
        rules: &[DefId],
    ) -> Option<Inputs> {
        let rules = rules.iter().filter_map(|&id| program.rule(id));
        let heads: Vec<&Term> =
            rules.clone().filter_map(|rule| rule.sequential()).flat_map(|(a, b)| [a, b]).collect();
        let is_inhabited = |set: &Grammar| !set.productions(set.start()).is_empty();
        let wholes = instances.iter().filter_map(|instance| instance.sides.get(side));
        let sets = wholes.filter(|whole| is_inhabited(whole)).map(|whole| Set {
            heads: heads
                .iter()
                .filter(|it| is_inhabited(&whole.matching(it)))
                .map(|&it| it.clone())
                .collect(),
            least_size: least_sizes(whole)[whole.start().0].saturating_sub(1),
            whole: Arc::new(Drawable::new(whole.clone())),
        });
        let sub_rules = rules.flat_map(|rule| &rule.sub_rules).map(|sub| &sub.party.body);
        let sizes = Sizes::new(Verifier::DEFAULT_CASES, None);
        let inputs =
            Inputs { sets: sets.collect(), mentions: Mentions::default(), sizes, is_whole: false };
        Some(inputs.around(heads.into_iter().chain(sub_rules))).filter(|it| !it.sets.is_empty())
    }

    /// Also tries the numerals, strings and patterns in these bodies, and what is next to them.
    pub(super) fn around<'a>(mut self, bodies: impl Iterator<Item = &'a Term>) -> Inputs {
        self.mentions.add(bodies);
        self
    }

    pub(super) fn with_sizes(self, sizes: Sizes) -> Inputs {
        Inputs { sizes, ..self }
    }

    /// With the sizes and the mentions of these others.
    pub(super) fn drawn_as(self, others: &Inputs) -> Inputs {
        Inputs { sizes: others.sizes, mentions: others.mentions.clone(), ..self }
    }

    fn join(mut self, other: Inputs) -> Inputs {
        self.sets.extend(other.sets);
        self.mentions.numbers.extend(other.mentions.numbers);
        self
    }

    /// The size from which each instance has an input.
    pub(super) fn least_size(&self) -> u64 {
        self.sets.iter().map(|set| set.least_size).max().unwrap_or(0)
    }

    /// One for each instance.
    pub(super) fn grammars(&self) -> Vec<&Grammar> {
        self.sets.iter().map(|set| &set.whole.grammar).collect()
    }

    /// The position of an input's grammar among [`Inputs::grammars`].
    pub(super) fn grammar_of(&self, input: &Input) -> usize {
        let position = self.sets.iter().position(|set| Arc::ptr_eq(&set.whole, &input.set));
        position.expect("the input is one of these")
    }

    /// Up to `count` of the smallest, and whether those are all that there are.
    pub(super) fn smallest(&self, count: usize) -> (Vec<Input>, bool) {
        let each: Vec<_> =
            self.sets.iter().map(|set| enumerate(&set.whole.grammar, count + 1)).collect();
        let is_all = each.iter().map(Vec::len).sum::<usize>() <= count;
        let in_turn = (0..count).flat_map(|rank| {
            self.sets.iter().zip(&each).filter_map(move |(set, bodies)| {
                Some(Input { body: bodies.get(rank)?.clone(), set: set.whole.clone() })
            })
        });
        (in_turn.take(count).collect(), is_all)
    }

    pub(super) fn draw(&self, rng: &mut ChaCha8Rng) -> Input {
        match below(rng, TAIL) {
            0 => self.draw_of_size(self.sizes.large(rng), rng),
            _ => self.draw_usual(rng),
        }
    }

    pub(super) fn draw_usual(&self, rng: &mut ChaCha8Rng) -> Input {
        self.draw_of_size(of_any_magnitude(rng, self.sizes.usual()), rng)
    }

    /// An input that is about this much larger than the smallest, if the sizes allow that.
    pub(super) fn draw_of_size(&self, size: u64, rng: &mut ChaCha8Rng) -> Input {
        let set = &self.sets[below(rng, self.sets.len())];
        let max_size = self.sizes.largest.saturating_sub(set.least_size);
        let like = set.heads.get(below(rng, 2 * set.heads.len() + 1));
        let wanted = Wanted {
            set: set.whole.grammar.start(),
            size: size.min(max_size),
            max_size,
            like,
            mentions: &self.mentions,
        };
        let mut body = draw(&set.whole, &wanted, rng);
        if !self.sizes.allow(&body) {
            let mentions = &Mentions::default();
            body = draw(&set.whole, &Wanted { like: None, mentions, ..wanted }, rng);
        }
        Input { body, set: set.whole.clone() }
    }

    /// An input that follows a pattern as far as its type allows.
    pub(super) fn draw_like(&self, pattern: &Term, rng: &mut ChaCha8Rng) -> Input {
        let set = self.sets[below(rng, self.sets.len())].whole.clone();
        let (size, mentions) = (of_any_magnitude(rng, self.sizes.usual()), &self.mentions);
        let wanted = Wanted {
            set: set.grammar.start(),
            size,
            max_size: size,
            like: Some(pattern),
            mentions,
        };
        Input { body: draw(&set, &wanted, rng), set }
    }

    /// The input with a small change. It may, seldom, have left its type.
    pub(super) fn mutated(&self, input: &Input, rng: &mut ChaCha8Rng) -> Option<Input> {
        Some(Input {
            body: mutated(&input.body, &input.set, &self.mentions, rng)?,
            set: input.set.clone(),
        })
    }

    /// The body as an input, if it is one.
    pub(super) fn admit(&self, body: Term) -> Option<Input> {
        let set = self.sets.iter().find(|set| set.whole.grammar.contains(&body))?;
        Some(Input { body, set: set.whole.clone() })
    }
}

impl Strategy for Inputs {
    type Tree = Shrinking<Input>;
    type Value = Input;

    fn new_tree(&self, runner: &mut TestRunner) -> NewTree<Self> {
        let seed = proptest::num::u64::ANY.new_tree(runner)?.current();
        Ok(shrink::tree(self.draw(&mut ChaCha8Rng::seed_from_u64(seed))))
    }
}

impl Input {
    /// The query that runs it.
    pub fn query(&self) -> Query {
        Query::new(self.body.clone(), None)
    }

    pub(super) fn size(&self) -> u64 {
        input_size(&self.body)
    }
}

impl fmt::Debug for Input {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}", self.query())
    }
}

/// Types that are wide rather than refused, since they are only to make inputs.
pub(crate) fn infer(checked: &Checked) -> Typing {
    let mut options = aleph_typing::Options::default();
    options.lenient = true;
    aleph_typing::infer(checked, &options)
}

/// Draws 32 bits on every platform, so that a seed means the same everywhere.
pub(super) fn below(rng: &mut ChaCha8Rng, bound: usize) -> usize {
    rng.random_range(0..bound as u32) as usize
}

/// The first terms, in order of how many of their choices are not the simplest.
fn enumerate(grammar: &Grammar, count: usize) -> Vec<Term> {
    /// So large that only a finite set runs out.
    const SIZE: usize = 1 << 30;
    let (mut found, mut seen) = (Vec::new(), FxHashSet::default());
    let mut keep = |choices: Vec<usize>, queue: &mut VecDeque<(Vec<usize>, Vec<usize>)>| {
        let mut ways = Vec::new();
        let term = grammar.sample(SIZE, &mut |bound| {
            ways.push(bound);
            choices.get(ways.len() - 1).copied().unwrap_or(0)
        });
        if let Some(term) = term.filter(|term| seen.insert(term.clone())) {
            found.push(term);
            queue.push_back((choices, ways));
        }
        found.len() >= count
    };
    let mut queue = VecDeque::new();
    keep(Vec::new(), &mut queue);
    'full: while let Some((choices, ways)) = queue.pop_front() {
        for (place, &bound) in ways.iter().enumerate().skip(choices.len()) {
            for choice in 1..bound {
                let mut longer = choices.clone();
                longer.resize(place, 0);
                longer.push(choice);
                if keep(longer, &mut queue) {
                    break 'full;
                }
            }
        }
    }
    found
}
