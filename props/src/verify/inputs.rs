//! A relation's inputs: the smallest in order, and larger ones at random.

use std::collections::{BTreeSet, VecDeque};
use std::fmt;
use std::sync::Arc;

use aleph_checker::Checked;
use aleph_syntax::{DefId, Program, Query, Term};
use aleph_typing::{Grammar, Instance, Typing};
use proptest::strategy::{NewTree, Strategy, ValueTree};
use proptest::test_runner::TestRunner;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rustc_hash::FxHashSet;

use super::shrink;
use crate::generate::{Parts, Shrinking};

/// How many ways to fill the parameters of a higher-order relation are tried.
pub(super) const INSTANCES: usize = 12;
/// The bounds on numbers and lengths, of which each draw picks one.
const SIZES: [usize; 8] = [2, 3, 4, 6, 8, 12, 16, 32];
/// After this many choices, a draw finishes its term in the simplest way.
const MAX_CHOICES: usize = 300;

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
    /// The numbers that the rules mention, with their neighbours.
    edges: Vec<u64>,
}

/// The bodies of one instance.
#[derive(Clone, Debug)]
struct Set {
    whole: Arc<Grammar>,
    /// Those that fit each rule's head, so that a rule for one constant is met too.
    heads: Vec<Grammar>,
}

/// A value of [`Inputs`].
#[derive(Clone)]
pub struct Input {
    /// The body to run, such as `Sq 3 ()`.
    pub body: Term,
    pub(super) set: Arc<Grammar>,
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
            heads: heads.iter().map(|head| whole.matching(head)).filter(is_inhabited).collect(),
            whole: Arc::new(whole.clone()),
        });
        let sub_rules = rules.flat_map(|rule| &rule.sub_rules).map(|sub| &sub.party.body);
        let inputs = Inputs { sets: sets.collect(), edges: Vec::new() };
        Some(inputs.around(heads.into_iter().chain(sub_rules))).filter(|it| !it.sets.is_empty())
    }

    /// Also tries the numbers in these patterns, and those next to them.
    pub(super) fn around<'a>(mut self, patterns: impl Iterator<Item = &'a Term>) -> Inputs {
        let mut edges = BTreeSet::from_iter(self.edges);
        for pattern in patterns {
            for number in Parts::of(pattern).terms().filter_map(Term::as_u64).filter(|&n| n > 2) {
                edges.extend([number - 1, number, number.saturating_add(1)]);
            }
        }
        self.edges = edges.into_iter().collect();
        self
    }

    pub(super) fn join(mut self, other: Inputs) -> Inputs {
        self.sets.extend(other.sets);
        self.edges.extend(other.edges);
        self
    }

    /// Up to `count` of the smallest, and whether those are all that there are.
    pub(super) fn smallest(&self, count: usize) -> (Vec<Input>, bool) {
        let each: Vec<_> = self.sets.iter().map(|set| enumerate(&set.whole, count + 1)).collect();
        let is_all = each.iter().map(Vec::len).sum::<usize>() <= count;
        let in_turn = (0..count).flat_map(|rank| {
            self.sets.iter().zip(&each).filter_map(move |(set, bodies)| {
                Some(Input { body: bodies.get(rank)?.clone(), set: set.whole.clone() })
            })
        });
        (in_turn.take(count).collect(), is_all)
    }

    pub(super) fn draw(&self, rng: &mut ChaCha8Rng) -> Input {
        let set = &self.sets[below(rng, self.sets.len())];
        let grammar = set.heads.get(below(rng, 2 * set.heads.len() + 1)).unwrap_or(&set.whole);
        // The last production is the largest, so greed makes long lists and big numbers.
        let (size, greed) = (SIZES[below(rng, SIZES.len())], [0, 0, 50, 85][below(rng, 4)]);
        let mut choices = 0..MAX_CHOICES;
        let body = grammar.sample(size, &mut |ways| match choices.next() {
            None => 0,
            Some(_) if ways <= 4 && below(rng, 100) < greed => ways - 1,
            Some(_) => below(rng, ways),
        });
        let mut input = Input { body: body.expect("the set has a term"), set: set.whole.clone() };
        if !self.edges.is_empty() && below(rng, 4) == 0 {
            input.renumber(self.edges[below(rng, self.edges.len())], rng);
        }
        input
    }

    /// The body as an input, if it is one.
    pub(super) fn admit(&self, body: Term) -> Option<Input> {
        let set = self.sets.iter().find(|set| set.whole.contains(&body))?;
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

    /// Puts this number in the place of another, if the type allows it.
    pub(super) fn renumber(&mut self, number: u64, rng: &mut ChaCha8Rng) {
        let parts = Parts::of(&self.body);
        let places: Vec<_> = (0..).zip(parts.terms()).filter(|(_, term)| term.is_nat()).collect();
        let Some(&(place, _)) = places.get(below(rng, places.len().max(1))) else { return };
        let body = parts.replace(place, number.into());
        if self.set.contains(&body) {
            self.body = body;
        }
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
