//! The type of each hole, and the ways to fill it.

use std::rc::Rc;

use aleph_syntax::{Atom, Term, Var};
use aleph_typing::{Grammar, Nonterminal, Production};
use rustc_hash::FxHashMap;

use super::size::{least_size_of, least_sizes};
use crate::symbolic::{Hole, Id, Machine, Store};

/// One place in an input always has one hole, so that families share their terms and their memos.
#[derive(Clone)]
pub(super) struct Holes<'a> {
    pub(super) types: Vec<&'a Grammar>,
    least_sizes: Vec<Vec<u64>>,
    /// By grammar and nonterminal: whether all its terms are known to be values.
    only_values: Vec<Vec<bool>>,
    /// Those that the program or the law mentions. No rule can tell the others apart but by equality.
    characters: Vec<Atom>,
    holes: Vec<(Set, Option<Rc<Layers>>)>,
    least_values: FxHashMap<Set, Id>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Set {
    /// A nonterminal of the grammar with this index.
    Of(usize, Nonterminal),
    /// What fills a type variable.
    Numbers,
}

/// A way to fill a hole: a constant, or a composite of constants and new holes.
#[derive(Clone, Copy)]
pub(super) struct Layer {
    pub(super) value: Id,
    /// By how much that raises the size of the smallest term that can result.
    pub(super) growth: u64,
}

#[derive(Default)]
pub(super) struct Layers {
    /// The simplest first.
    pub(super) listed: Vec<Layer>,
    /// Whether the characters that nothing mentions are ways too.
    pub(super) has_other_characters: bool,
}

impl<'a> Holes<'a> {
    pub(super) fn new(types: Vec<&'a Grammar>, machine: &mut Machine) -> Holes<'a> {
        let mut holes = Holes {
            least_sizes: types.iter().map(|grammar| least_sizes(grammar)).collect(),
            only_values: types.iter().map(|grammar| only_values(grammar, machine)).collect(),
            types,
            characters: machine
                .terms()
                .atoms()
                .filter(|atom| atom.as_character().is_some())
                .collect(),
            holes: Vec::new(),
            least_values: FxHashMap::default(),
        };
        holes.clear();
        holes
    }

    /// Forgets all holes but the roots, for a new store.
    pub(super) fn clear(&mut self) {
        let roots = self.types.iter().enumerate().map(|(index, it)| Set::Of(index, it.start()));
        self.holes = roots.map(|set| (set, None)).collect();
        self.least_values.clear();
    }

    /// The hole for the whole input of one grammar, with the size of its smallest term.
    pub(super) fn root(&self, grammar: usize) -> (Hole, u64) {
        let start = self.types[grammar].start();
        (Hole(grammar as u32), self.least_sizes[grammar][start.0])
    }

    pub(super) fn layers(&mut self, hole: Hole, store: &mut Store) -> Rc<Layers> {
        let (set, known) = self.holes[hole.0 as usize].clone();
        known.unwrap_or_else(|| {
            let layers = Rc::new(self.layers_of(set, store));
            self.holes[hole.0 as usize].1 = Some(layers.clone());
            layers
        })
    }

    /// A hole of this term that may be filled with what stalls or runs. A run takes it for a value.
    pub(super) fn doubtful_hole(
        &self,
        grammar: usize,
        term: Id,
        store: &mut Store,
    ) -> Option<Hole> {
        let (only_values, start) = (&self.only_values[grammar], self.types[grammar].start());
        // The start is the composite that holds the inputs, and is never run.
        if only_values.iter().enumerate().all(|(set, &is)| is || set == start.0) {
            return None;
        }
        let is_doubtful =
            |hole: &Hole| matches!(self.set_of(*hole), Set::Of(_, set) if !only_values[set.0]);
        store.holes(term).into_iter().find(is_doubtful)
    }

    /// The characters that nothing mentions.
    pub(super) fn other_characters(&self) -> impl Iterator<Item = Term> {
        let all = ('a'..='z').chain('\u{4e00}'..=char::MAX).map(Atom::character);
        all.filter(|atom| !self.characters.contains(atom)).map(Term::from)
    }

    /// The simplest value for a hole.
    pub(super) fn least_value(&mut self, hole: Hole, store: &mut Store) -> Id {
        let mut pending = vec![hole];
        while let Some(&next) = pending.last() {
            let set = self.set_of(next);
            if self.least_values.contains_key(&set) {
                pending.pop();
                continue;
            }
            let mut value = match self.layers(next, store).listed.first() {
                Some(layer) => layer.value,
                None => store.leaf(&self.other_characters().next().expect("there are many")),
            };
            let waiting = pending.len();
            for inner in store.holes(value) {
                match self.least_values.get(&self.set_of(inner)) {
                    Some(&least) => value = store.fill(value, inner, least),
                    None => pending.push(inner),
                }
            }
            if pending.len() == waiting {
                self.least_values.insert(set, value);
            }
        }
        self.least_values[&self.set_of(hole)]
    }

    fn set_of(&self, hole: Hole) -> Set {
        self.holes[hole.0 as usize].0
    }

    fn add(&mut self, set: Set) -> Hole {
        self.holes.push((set, None));
        Hole(self.holes.len() as u32 - 1)
    }

    fn layers_of(&mut self, set: Set, store: &mut Store) -> Layers {
        let mut layers = Layers::default();
        let Set::Of(index, set) = set else {
            layers.listed.extend(self.numbers(store));
            return layers;
        };
        let (grammar, constant) = (self.types[index], |store: &mut Store, term: &Term| {
            store.import(term, |_| unreachable!("a literal has no variable"))
        });
        let productions = grammar.productions(set);
        for production in productions {
            let sizes = &self.least_sizes[index];
            let growth = least_size_of(production, sizes) - sizes[set.0];
            match production {
                Production::Literal(term) => {
                    layers.listed.push(Layer { value: constant(store, term), growth });
                }
                Production::Composite(sets) => {
                    let items =
                        Vec::from_iter(sets.iter().map(|&set| match grammar.productions(set) {
                            [Production::Literal(term)] => constant(store, term),
                            _ => self.add(Set::Of(index, set)).into(),
                        }));
                    layers.listed.push(Layer { value: store.composite(&items), growth });
                }
                Production::Character => {
                    let each = self.characters.iter().map(|&atom| Term::from(atom));
                    let new =
                        each.filter(|it| !productions.contains(&Production::Literal(it.clone())));
                    layers.listed.extend(new.map(|it| Layer { value: store.leaf(&it), growth }));
                    layers.has_other_characters = true;
                }
                _ => layers.listed.extend(self.numbers(store)),
            }
        }
        store.work += layers.listed.len() as u64;
        layers
    }

    fn numbers(&mut self, store: &mut Store) -> [Layer; 2] {
        let successor = store.composite(&[Id::S, self.add(Set::Numbers).into()]);
        [Layer { value: Id::ZERO, growth: 0 }, Layer { value: successor, growth: 1 }]
    }
}

fn only_values(grammar: &Grammar, machine: &Machine) -> Vec<bool> {
    let item = |&set: &Nonterminal| match grammar.productions(set) {
        [Production::Literal(term)] => term.clone(),
        _ => Var::new("any").into(),
    };
    let is_constructor = |production: &Production| match production {
        Production::Composite(sets) => {
            machine.is_constructor(&Vec::from_iter(sets.iter().map(item)))
        }
        Production::Literal(term) => {
            term.parts().filter_map(Term::stored_items).all(|items| machine.is_constructor(items))
        }
        _ => true,
    };
    let all = || (0..grammar.nonterminals()).map(|set| grammar.productions(Nonterminal(set)));
    let mut only_values = Vec::from_iter(all().map(|it| it.iter().all(is_constructor)));
    let holds_other = |it: &Production, only_values: &[bool]| matches!(it, Production::Composite(sets) if sets.iter().any(|set| !only_values[set.0]));
    let mut changed = true;
    while std::mem::take(&mut changed) {
        for (set, productions) in all().enumerate().rev() {
            if only_values[set] && productions.iter().any(|it| holds_other(it, &only_values)) {
                (only_values[set], changed) = (false, true);
            }
        }
    }
    only_values
}
