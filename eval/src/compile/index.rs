//! Finds the few patterns that could fit a term, in a program of any size.
//!
//! It is a tree of ever smaller sets of patterns, each split by what they have at one path. Only
//! the branches that terms ask for are grown.

use aleph_syntax::Term;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::Sym;
use super::facts::Facts;
use crate::rules::Head;

/// A set this small is searched from end to end.
const FEW: usize = 12;
/// Bounds on how much of a term is used.
const DEEPEST: usize = 8;
const WIDEST: usize = 24;

#[derive(Default)]
pub(super) struct Index {
    /// Positions in [`Rules::heads`](crate::rules::Rules::heads). The first set has them all.
    sets: Vec<Vec<u32>>,
    splits: FxHashMap<(usize, Path), Split>,
}

type Path = SmallVec<[u32; 4]>;

#[derive(Clone, PartialEq, Eq, Hash)]
enum Key {
    Leaf(Term),
    Length(usize),
}

#[derive(Default)]
struct Split {
    keyed: FxHashMap<Key, SmallVec<[u32; 4]>>,
    /// Those with a variable at the path, or above it.
    any: Vec<u32>,
    /// Those with a positive number there, which is also a composite of two.
    numbers: Vec<u32>,
    subsets: FxHashMap<Key, usize>,
}

impl Index {
    /// Every head that could fit, and perhaps some that cannot.
    pub(super) fn candidates(&mut self, heads: &[Head], term: &Sym, facts: &Facts) -> &[u32] {
        if self.sets.is_empty() {
            self.sets.push((0..heads.len() as u32).collect());
        }
        let mut set = 0;
        let mut level = vec![(Path::new(), facts.resolve(term).clone())];
        for _ in 0..DEEPEST {
            while self.sets[set].len() > FEW
                && let Some(smaller) = self.narrow(heads, set, &level)
            {
                set = smaller;
            }
            if self.sets[set].len() <= FEW {
                break;
            }
            level = level.iter().flat_map(|(path, part)| parts(path, part, facts)).collect();
            // A name is the likeliest to settle it, and then the other parts need no split.
            level.sort_by_key(
                |(_, part)| !matches!(part, Sym::Const(name) if name.as_atom().is_some()),
            );
            level.truncate(WIDEST);
        }
        &self.sets[set]
    }

    /// The smallest subset that one of these parts picks out.
    fn narrow(&mut self, heads: &[Head], set: usize, level: &[(Path, Sym)]) -> Option<usize> {
        let mut best = None;
        let mut least = self.sets[set].len();
        for (path, part) in level {
            let key = match part {
                Sym::Reg(_) => continue,
                Sym::Const(value) => Key::of(value),
                Sym::Composite(items) => Key::Length(items.len()),
            };
            let new = || Split::new(heads, &self.sets[set], path);
            let split = self.splits.entry((set, path.clone())).or_insert_with(new);
            let size = split.members(&key).iter().map(|members| members.len()).sum();
            if size < least {
                (least, best) = (size, Some((path, key)));
            }
            if least <= FEW {
                break;
            }
        }
        let (path, key) = best?;
        let split = self.splits.get_mut(&(set, path.clone()))?;
        if !split.subsets.contains_key(&key) {
            let mut members = split.members(&key).concat();
            members.sort();
            split.subsets.insert(key.clone(), self.sets.len());
            self.sets.push(members);
        }
        split.subsets.get(&key).copied()
    }
}

/// The items of a composite of which something is known, with their paths.
fn parts(path: &Path, term: &Sym, facts: &Facts) -> Vec<(Path, Sym)> {
    let items: Vec<Sym> = match term {
        Sym::Composite(items) => items.iter().map(|item| facts.resolve(item).clone()).collect(),
        Sym::Const(value) => {
            value.stored_items().unwrap_or_default().iter().cloned().map(Sym::Const).collect()
        }
        Sym::Reg(_) => Vec::new(),
    };
    let known = (0..).zip(items).filter(|(_, item)| !matches!(item, Sym::Reg(_)));
    known.map(|(index, item)| (path.iter().copied().chain([index]).collect(), item)).collect()
}

impl Split {
    fn new(heads: &[Head], set: &[u32], path: &Path) -> Split {
        let mut split = Split::default();
        // A relation has several heads, so most keys come up more than once.
        split.keyed.reserve(set.len() / 4);
        for &head in set {
            split.add(head, &heads[head as usize].pattern.term, path);
        }
        split
    }

    fn add(&mut self, head: u32, pattern: &Term, path: &[u32]) {
        if pattern.as_var().is_some() {
            return self.any.push(head);
        }
        if let [index, rest @ ..] = path {
            match (pattern.stored_items(), *index as usize) {
                (Some(items), index) if index < items.len() => self.add(head, &items[index], rest),
                (None, index @ 0..2) => pattern
                    .items()
                    .into_iter()
                    .for_each(|number| self.add(head, &number[index], rest)),
                _ => {}
            }
            return;
        }
        if is_positive(pattern) {
            self.numbers.push(head);
        }
        self.keyed.entry(Key::of(pattern)).or_default().push(head);
    }

    fn members(&self, key: &Key) -> [&[u32]; 3] {
        let keyed = |key| self.keyed.get(key).map_or(&[][..], |members| members);
        let other_form = match key {
            Key::Length(2) => &self.numbers[..],
            Key::Leaf(leaf) if is_positive(leaf) => keyed(&Key::Length(2)),
            _ => &[],
        };
        [keyed(key), other_form, &self.any]
    }
}

impl Key {
    fn of(term: &Term) -> Key {
        term.stored_items()
            .map_or_else(|| Key::Leaf(term.clone()), |items| Key::Length(items.len()))
    }
}

fn is_positive(term: &Term) -> bool {
    term.is_nat() && term.as_atom().is_none()
}
