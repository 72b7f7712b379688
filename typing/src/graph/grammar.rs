//! Types as regular tree grammars: membership and sampling.

use std::iter::zip;

use aleph_syntax::{Atom, Term};
use rustc_hash::FxHashMap;

use crate::graph::constructor::Constructor;
use crate::graph::shape;
use crate::graph::store::{Alternative, Store, Type};

/// A set of terms, as a regular tree grammar.
///
/// Every production yields at least one term, and each nonterminal lists its smallest first.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Grammar {
    rules: Vec<Vec<Production>>,
    start: Nonterminal,
}

/// One of a grammar's sets. Its number is below [`Grammar::nonterminals`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Nonterminal(pub usize);

/// One way to make a term.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Production {
    /// Any term: a type variable.
    Any,
    /// Any character atom. Those that the rules mention are listed beside it.
    Character,
    /// This term, which has no variables. Most often it is an atom or the unit.
    Literal(Term),
    /// A composite with one item from each, the head included. A number is `(S n)`.
    Composite(Vec<Nonterminal>),
}

/// For each nonterminal, whether it yields a certain term.
type Yielding = Vec<bool>;

impl Grammar {
    pub(crate) fn of(store: &Store, ty: Type) -> Grammar {
        let parts = store.reachable(&[ty]);
        let numbers: FxHashMap<Type, Nonterminal> =
            parts.iter().copied().zip((0..).map(Nonterminal)).collect();
        let production = |it: &Alternative| match it.constructor {
            Constructor::Atom(atom) => Production::Literal(atom.into()),
            Constructor::OtherCharacter => Production::Character,
            Constructor::Composite(_, 0) => Production::Literal(Term::UNIT),
            Constructor::Composite(..) => {
                Production::Composite(it.fields.iter().map(|&f| numbers[&store.find(f)]).collect())
            }
        };
        let productions = |&part: &Type| {
            let each = store.alternatives(part).into_iter().map(production);
            each.chain(store.is_variable(part).then_some(Production::Any)).collect()
        };
        Grammar { rules: parts.iter().map(productions).collect(), start: Nonterminal(0) }.tidied()
    }

    /// The set that the grammar stands for.
    pub fn start(&self) -> Nonterminal {
        self.start
    }

    /// How many nonterminals there are.
    pub fn nonterminals(&self) -> usize {
        self.rules.len()
    }

    /// The ways to make a term of this set. An empty set has none.
    pub fn productions(&self, of: Nonterminal) -> &[Production] {
        self.rules.get(of.0).map_or(&[], Vec::as_slice)
    }

    /// Whether the term is in the set.
    pub fn contains(&self, term: &Term) -> bool {
        self.yields(self.start, term)
    }

    /// The terms of the set that match a pattern, in which each variable is a wildcard.
    pub fn matching(&self, pattern: &Term) -> Grammar {
        let (mut rules, start) = (self.rules.clone(), Nonterminal(self.rules.len()));
        let mut wanted = vec![(self.start, pattern.clone())];
        let mut numbers = FxHashMap::default();
        while let Some((set, pattern)) = wanted.get(rules.len() - start.0).cloned() {
            let mut narrowed = |set: Option<Nonterminal>, pattern: &Term| match set {
                Some(set) if pattern.as_var().is_some() => set,
                _ => *numbers.entry((set, pattern.clone())).or_insert_with(|| {
                    wanted.push((set.unwrap_or(Nonterminal(usize::MAX)), pattern.clone()));
                    Nonterminal(start.0 + wanted.len() - 1)
                }),
            };
            let all = self.rules.get(set.0).map_or(&[Production::Any][..], Vec::as_slice);
            let items = pattern.stored_items().unwrap_or_default();
            rules.push(if pattern.is_ground() {
                let fits = all.contains(&Production::Any) || self.yields(set, &pattern);
                fits.then_some(Production::Literal(pattern)).into_iter().collect()
            } else {
                let kept = all.iter().filter_map(|production| match production {
                    _ if pattern.as_var().is_some() => Some(production.clone()),
                    Production::Any => Some(Production::Composite(
                        items.iter().map(|item| narrowed(None, item)).collect(),
                    )),
                    Production::Literal(term) => {
                        shape::subsumes(&pattern, term).then(|| production.clone())
                    }
                    Production::Composite(sets) if sets.len() == items.len() => {
                        let each = zip(sets, items).map(|(&set, item)| narrowed(Some(set), item));
                        Some(Production::Composite(each.collect()))
                    }
                    _ => None,
                });
                kept.collect()
            });
        }
        Grammar { rules, start }.tidied()
    }

    /// A term of the set, if it has any. `choose(n)` must give a number below `n`, and 0 is always
    /// the simplest choice. `size` bounds numbers and the lengths of lists, where the set allows.
    /// A type variable is filled with a number. Past 2,000 composites, parts of the same set are
    /// shared, since even the least term of a set can be exponentially large.
    pub fn sample(&self, size: usize, choose: &mut dyn FnMut(usize) -> usize) -> Option<Term> {
        /// How much likelier a composite is than an atom, so that lists and numbers get long.
        const GROWTH: usize = 3;
        const MOST_DISTINCT: usize = 2000;
        let mut open: Vec<(Nonterminal, &[Nonterminal], usize, Vec<Term>)> = Vec::new();
        let (mut built, mut shared) = (0, FxHashMap::<Nonterminal, Term>::default());
        let mut next = (self.start, size);
        loop {
            let (all, size) = (self.productions(next.0), next.1);
            let weight =
                |p: &Production| if matches!(p, Production::Composite(_)) { GROWTH } else { 1 };
            let mut weighted = all.iter().flat_map(|p| std::iter::repeat_n(p, weight(p)));
            let count = weighted.clone().count();
            let choice = if size == 0 || all.len() <= 1 { 0 } else { choose(count) % count };
            let mut done = match weighted.nth(choice)? {
                _ if let Some(term) = shared.get(&next.0) => term.clone(),
                Production::Any => Term::from(choose(size + 1) as u64),
                Production::Character => {
                    let letters = ('a'..='z').chain('\u{4e00}'..).map(Atom::character);
                    let is_listed = |it: &Term| all.contains(&Production::Literal(it.clone()));
                    letters.map(Term::from).filter(|it| !is_listed(it)).nth(choose(26) % 26)?
                }
                Production::Literal(term) => term.clone(),
                Production::Composite(sets) => {
                    let is_choice = all.len() > 1;
                    open.push((next.0, sets, size.saturating_sub(is_choice.into()), Vec::new()));
                    next = (sets[0], size.saturating_sub((is_choice || open.len() > 8).into()));
                    continue;
                }
            };
            loop {
                let Some((whole, sets, size, mut items)) = open.pop() else { return Some(done) };
                items.push(done);
                if let Some(&set) = sets.get(items.len()) {
                    // Below the top, only the last field keeps its size, so that trees stay small.
                    let keeps_size = open.is_empty() || items.len() + 1 == sets.len();
                    next = (set, if keeps_size { size } else { size.div_ceil(2) });
                    open.push((whole, sets, size, items));
                    break;
                }
                (done, built) = (Term::composite(items), built + 1);
                if built > MOST_DISTINCT {
                    shared.insert(whole, done.clone());
                }
            }
        }
    }

    /// Drops the productions that yield nothing, and puts the smallest first.
    fn tidied(mut self) -> Grammar {
        let size = |production: &Production, sizes: &[Option<u64>]| match production {
            Production::Composite(sets) => {
                sets.iter().try_fold(1, |most: u64, set| Some(most.max(sizes[set.0]? + 1)))
            }
            Production::Character => Some(1),
            _ => Some(0),
        };
        let (mut sizes, mut changed) = (vec![None; self.rules.len()], true);
        while std::mem::take(&mut changed) {
            for (set, productions) in self.rules.iter().enumerate().rev() {
                let least =
                    productions.iter().filter_map(|production| size(production, &sizes)).min();
                changed |= std::mem::replace(&mut sizes[set], least) != least;
            }
        }
        for productions in &mut self.rules {
            productions.retain(|production| size(production, &sizes).is_some());
            productions.sort_by_key(|production| size(production, &sizes));
        }
        self
    }

    /// Asks only of the sets that can stand at each part, so a deep type costs no more than its term.
    fn yields(&self, set: Nonterminal, term: &Term) -> bool {
        let mut known = FxHashMap::<(Nonterminal, &Term), bool>::default();
        let mut numbers = FxHashMap::<&Term, Yielding>::default();
        let mut pending = vec![(set, term)];
        while let Some(&(set, part)) = pending.last() {
            let (productions, before) = (self.productions(set), pending.len());
            let items = part.stored_items().unwrap_or_default();
            for production in productions {
                if let Production::Composite(sets) = production
                    && sets.len() == items.len()
                {
                    let asked = sets.iter().copied().zip(items);
                    pending.extend(asked.filter(|pair| !known.contains_key(pair)));
                }
            }
            if pending.len() > before {
                continue;
            }
            let yields = if part.is_nat() {
                numbers.entry(part).or_insert_with(|| self.yielding_number(part))[set.0]
            } else {
                let item = |at: usize, set| known[&(set, &items[at])];
                productions.iter().any(|it| it.yields(Some(part), items.len(), item))
            };
            known.insert((set, part), yields);
            pending.pop();
        }
        known[&(set, term)]
    }

    /// The sets that yield 0, 1, 2, … come round in a cycle, so a huge number takes no longer.
    fn yielding_number(&self, number: &Term) -> Yielding {
        let successor = self.layer(Some(&Atom::S.into()), &[]);
        let mut seen = vec![self.layer(Some(&Atom::Z.into()), &[])];
        let at = loop {
            if number.as_u64() == Some(seen.len() as u64 - 1) {
                break seen.len() - 1;
            }
            let next = self.layer(None, &[&successor, &seen[seen.len() - 1]]);
            if let Some(first) = seen.iter().position(|earlier| *earlier == next) {
                let within = (number.as_nat().unwrap_or_default() - first) % (seen.len() - first);
                break first + usize::try_from(within).unwrap_or_default();
            }
            seen.push(next);
        };
        let literal = Production::Literal(number.clone());
        zip(&self.rules, &seen[at]).map(|(all, &yields)| yields || all.contains(&literal)).collect()
    }

    fn layer(&self, term: Option<&Term>, items: &[&Yielding]) -> Yielding {
        let yields = |it: &Production| it.yields(term, items.len(), |at, set| items[at][set.0]);
        self.rules.iter().map(|productions| productions.iter().any(yields)).collect()
    }
}

impl Production {
    /// Whether it makes a term of `length` items, given which sets yield each of them.
    fn yields(
        &self,
        term: Option<&Term>,
        length: usize,
        item: impl Fn(usize, Nonterminal) -> bool,
    ) -> bool {
        match self {
            Production::Any => true,
            Production::Character => {
                term.and_then(Term::as_atom).and_then(Atom::as_character).is_some()
            }
            Production::Literal(literal) => Some(literal) == term,
            Production::Composite(sets) => {
                sets.len() == length && sets.iter().enumerate().all(|(at, &set)| item(at, set))
            }
        }
    }
}
