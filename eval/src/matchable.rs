//! The patterns that a running term can match.

use aleph_checker::Checked;
use aleph_syntax::{Atom, DefId, Definition, Program, Rule, Term};
use num_bigint::BigUint;
use rustc_hash::FxHashSet;

use crate::heap::Registry;
use crate::{Direction, Tuning};

/// The most `S`s of a numeral that are run one by one, in a program with rules on numbers.
pub(crate) const LARGEST_UNFOLDED: u32 = 1 << 20;

pub(crate) struct Rules {
    pub(crate) checked: Checked,
    pub(crate) tuning: Tuning,
    pub(crate) heads: Vec<Head>,
    pub(crate) atoms: Registry,
    /// Whether a rule matches `()`. If none does, it is a value.
    pub(crate) unit_moves: bool,
    /// The rules that are marked `-- overlap exclusive`.
    pub(crate) exclusive: FxHashSet<DefId>,
    /// The least number that some rule moves. Smaller numerals are values as they stand.
    least_moving: Option<BigUint>,
}

/// A halting pattern, or one side of a rule.
pub(crate) struct Head {
    pub(crate) pattern: Pattern,
    pub(crate) side: Option<Side>,
}

#[derive(Clone)]
pub(crate) struct Pattern {
    pub(crate) term: Term,
    /// Matched by one walk at run time, which keeps the compiler's work and depth bounded.
    pub(crate) large: bool,
}

/// A rule, taken in one direction.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Side {
    pub(crate) rule: DefId,
    pub(crate) direction: Direction,
}

/// How a numeral is built.
pub(crate) enum Numeral {
    Value,
    /// Each of its outer `S`s may run.
    Unfolded,
    TooLarge,
}

impl Rules {
    pub(crate) fn new(checked: &Checked, tuning: Tuning) -> Rules {
        let size = checked.program().definitions().len();
        let mut heads = Vec::with_capacity(size);
        let mut halting = FxHashSet::with_capacity_and_hasher(size, Default::default());
        for (rule, definition) in checked.program().running() {
            match definition {
                Definition::Halting(new) if halting.insert(&new.pattern) => {
                    heads.push(Head { pattern: Pattern::new(&new.pattern, &tuning), side: None });
                }
                Definition::Halting(_) => {}
                Definition::Rule(written) => {
                    let Some((left, right)) = written.sequential() else { continue };
                    let sides = [(left, Direction::Forward), (right, Direction::Backward)];
                    heads.extend(sides.map(|(body, direction)| Head {
                        pattern: Pattern::new(body, &tuning),
                        side: Some(Side { rule, direction }),
                    }));
                }
            }
        }
        let sides = heads.iter().filter(|head| head.side.is_some());
        let unit_moves = sides.clone().any(|head| head.pattern.term == Term::UNIT);
        let least_moving = sides.filter_map(|head| least_number(&head.pattern.term)).min();
        let exclusive = checked.plans().filter(|(_, rule, _)| rule.overlap_exclusive);
        Rules {
            exclusive: exclusive.map(|(id, ..)| id).collect(),
            checked: checked.clone(),
            tuning,
            heads,
            atoms: Registry::default(),
            unit_moves,
            least_moving,
        }
    }

    /// How to build this term, if it is a positive number.
    pub(crate) fn numeral(&self, term: &Term) -> Option<Numeral> {
        if !term.is_nat() || term.as_atom().is_some() {
            return None;
        }
        let Some(least) = &self.least_moving else { return Some(Numeral::Value) };
        Some(match term.as_nat()? {
            n if n < *least => Numeral::Value,
            n if n < least + LARGEST_UNFOLDED => Numeral::Unfolded,
            _ => Numeral::TooLarge,
        })
    }
}

/// The least number that matches a pattern.
fn least_number(mut pattern: &Term) -> Option<BigUint> {
    let mut outer = 0u64;
    while let Some([head, rest]) = pattern.stored_items() {
        if head.as_var().is_none() && head.as_atom() != Some(Atom::S) {
            return None;
        }
        (outer, pattern) = (outer + 1, rest);
    }
    if pattern.as_var().is_some() { Some(outer.into()) } else { Some(pattern.as_nat()? + outer) }
}

impl Pattern {
    pub(crate) fn new(term: &Term, tuning: &Tuning) -> Pattern {
        Pattern { term: term.clone(), large: term.size() >= tuning.large_pattern }
    }
}

impl Side {
    pub(crate) fn reversed(self) -> Side {
        Side { direction: self.direction.reversed(), ..self }
    }

    pub(crate) fn definition(self, program: &Program) -> &Rule {
        program.rule(self.rule).expect("a side is of a rule")
    }

    /// The body that it matches, and the one that it yields.
    pub(crate) fn bodies(self, program: &Program) -> (&Term, &Term) {
        let (left, right) = self.definition(program).sequential().expect("it rewrites one term");
        if self.direction == Direction::Forward { (left, right) } else { (right, left) }
    }
}
