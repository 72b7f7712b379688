//! Finds the few patterns that could fit a term, in a program of any size.
//!
//! It is a tree of ever smaller sets of patterns, each split by what they have in one place. Only
//! the branches that terms ask for are grown.

use aleph_syntax::Term;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::Sym;
use super::facts::Facts;
use super::split::{Key, Name, Path, Split};
use crate::matchable::Head;

/// Bounds on how much of a term is used.
const DEEPEST: usize = 8;
const WIDEST: usize = 24;

#[derive(Default)]
pub(super) struct Index {
    /// Positions in [`Rules::heads`](crate::matchable::Rules::heads). The first set has them all.
    sets: Vec<Vec<u32>>,
    /// The first set by name, which mostly settles it.
    by_name: Option<Split>,
    splits: FxHashMap<(usize, Path), Split>,
}

/// A part of a term, of which something is known.
#[derive(Clone, Copy)]
enum Part<'a> {
    Value(&'a Term),
    Unstored(&'a [Sym]),
}

type Level<'a> = SmallVec<[(Path, Part<'a>); 8]>;

impl Index {
    /// Every head that could fit, and perhaps some that cannot. A `few` are not narrowed further.
    pub(super) fn candidates(
        &mut self,
        heads: &[Head],
        few: usize,
        term: &Sym,
        facts: &Facts,
    ) -> &[u32] {
        if self.sets.is_empty() {
            self.sets.push((0..heads.len() as u32).collect());
        }
        let mut set = 0;
        if let Name::Known(name) = Key::of_name(term, facts) {
            let split = self.by_name.get_or_insert_with(|| Split::by_name(heads));
            set = split.subset(name, &mut self.sets);
        }
        let mut level: Level =
            Part::of(term, facts).map(|all| (Path::new(), all)).into_iter().collect();
        for _ in 0..DEEPEST {
            while self.sets[set].len() > few
                && let Some(smaller) = self.narrow(heads, few, set, &level)
            {
                set = smaller;
            }
            if self.sets[set].len() <= few || level.is_empty() {
                break;
            }
            level = below(&level, facts);
        }
        &self.sets[set]
    }

    /// The smallest subset that one of these parts picks out.
    fn narrow(&mut self, heads: &[Head], few: usize, set: usize, level: &Level) -> Option<usize> {
        let mut best = None;
        let mut least = self.sets[set].len();
        for (path, part) in level {
            let key = match part {
                Part::Value(value) => Key::of(value),
                Part::Unstored(items) => Key::of_length(items.len()),
            };
            let new = || Split::at(path, heads, &self.sets[set]);
            let size = self.splits.entry((set, path.clone())).or_insert_with(new).size(key);
            if size < least {
                (least, best) = (size, Some((path, key)));
            }
            if least <= few {
                break;
            }
        }
        let (path, key) = best?;
        Some(self.splits.get_mut(&(set, path.clone()))?.subset(key, &mut self.sets))
    }
}

impl<'a> Part<'a> {
    fn of(term: &'a Sym, facts: &'a Facts) -> Option<Part<'a>> {
        match facts.resolve(term) {
            Sym::Reg(_) => None,
            Sym::Const(value) => Some(Part::Value(value)),
            Sym::Composite(items) => Some(Part::Unstored(items)),
        }
    }
}

/// The items of these parts, with their paths.
fn below<'a>(level: &Level<'a>, facts: &'a Facts) -> Level<'a> {
    let mut next = Level::new();
    for (path, part) in level {
        let mut add = |(index, item): (u32, Option<Part<'a>>)| {
            next.extend(item.map(|item| (path.iter().copied().chain([index]).collect(), item)));
        };
        match part {
            Part::Unstored(items) => {
                (0..).zip(items.iter().map(|item| Part::of(item, facts))).for_each(add);
            }
            Part::Value(value) => {
                let items = value.stored_items().unwrap_or_default();
                (0..).zip(items).for_each(|(index, item)| add((index, Some(Part::Value(item)))));
            }
        }
    }
    // An atom is the likeliest to settle it, and then the other parts need no split.
    next.sort_by_key(|(_, part)| !matches!(part, Part::Value(name) if name.as_atom().is_some()));
    next.truncate(WIDEST);
    next
}

#[cfg(test)]
mod tests {
    use aleph_syntax::{Atom, Var};
    use proptest::collection::vec;
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::super::facts::Fit;
    use super::*;
    use crate::Tuning;
    use crate::matchable::Pattern;

    fn composite() -> impl Strategy<Value = Term> {
        let leaf = prop_oneof![
            3 => Just(Term::from(Var::new("x"))),
            1 => Just(Term::UNIT),
            1 => (0..3u64).prop_map(Term::from),
            2 => prop_oneof![Just(Atom::S), Just(Atom::NIL)].prop_map(Term::from),
        ];
        let item = leaf.prop_recursive(2, 6, 2, |item| vec(item, 1..3).prop_map(Term::composite));
        vec(item, 1..4).prop_map(Term::composite)
    }

    /// Each variable is a register of its own, and only `ground` parts may be constants.
    fn symbolic(term: &Term, ground: bool, registers: &mut u32) -> Sym {
        match term.stored_items() {
            _ if term.as_var().is_some() => {
                *registers += 1;
                Sym::Reg(*registers)
            }
            Some(items) if !(ground && term.is_ground()) => {
                Sym::composite(items.iter().map(|item| symbolic(item, ground, registers)))
            }
            _ => Sym::Const(term.clone()),
        }
    }

    proptest! {
        #![proptest_config(ProptestConfig { cases: 24, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]

        #[test]
        fn no_head_that_could_fit_is_left_out(
            patterns in vec(composite(), 200),
            terms in vec((composite(), any::<bool>()), 100),
        ) {
            let head = |pattern| Head { pattern: Pattern::new(pattern, &Tuning::USUAL), side: None };
            let heads: Vec<_> = patterns.iter().map(head).collect();
            let (mut index, facts, mut proposed) = (Index::default(), Facts::default(), 0);
            for (term, ground) in &terms {
                let term = symbolic(term, *ground, &mut 0);
                let candidates = index.candidates(&heads, Tuning::USUAL.few_heads, &term, &facts);
                proposed += candidates.len();
                for (number, head) in (0..).zip(&heads) {
                    let ruled_out = matches!(facts.fit(&head.pattern, &term), Fit::No);
                    prop_assert!(ruled_out || candidates.contains(&number), "{term:?} {}", head.pattern.term);
                }
            }
            prop_assert!(proposed < heads.len() * terms.len() / 3);
        }
    }
}
