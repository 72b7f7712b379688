//! A set of patterns, sorted by what they have in one place.

use std::hash::{BuildHasher, Hash};

use aleph_syntax::{Atom, Term};
use rustc_hash::{FxBuildHasher, FxHashMap};
use smallvec::SmallVec;

use super::facts::Facts;
use super::{Reg, Sym};
use crate::matchable::Head;

/// The positions of the items that lead to a part.
pub(super) type Path = SmallVec<[u32; 4]>;

/// What a term has in one place. Two keys that hash alike only let more patterns through.
#[derive(Clone, Copy)]
pub(super) struct Key {
    hash: u64,
    form: Form,
}

/// What the compiler knows of a term's [name](Key::of_name).
pub(super) enum Name {
    Known(Key),
    Hidden(Reg),
    None,
}

/// A positive number is also a composite of two.
#[derive(Clone, Copy, PartialEq)]
enum Form {
    Positive,
    Pair,
    Other,
}

#[derive(Default)]
pub(super) struct Split {
    /// Each head, with the link of the one before it in its chain.
    links: Vec<(u32, u32)>,
    keyed: FxHashMap<u64, Chain>,
    /// Those with a variable in that place, or above it.
    any: Chain,
    positive: Chain,
    subsets: FxHashMap<(u64, u8), usize>,
}

/// Some heads, as a list through [`Split::links`], so that a key needs no allocation.
#[derive(Clone, Copy, Default)]
struct Chain {
    last: u32,
    length: u32,
}

impl Split {
    pub(super) fn at(path: &[u32], heads: &[Head], set: &[u32]) -> Split {
        let mut split = Split { links: Vec::with_capacity(set.len()), ..Split::default() };
        for &head in set {
            split.follow(head, &heads[head as usize].pattern.term, path);
        }
        split
    }

    pub(super) fn by_name(heads: &[Head]) -> Split {
        let mut split = Split { links: Vec::with_capacity(heads.len()), ..Split::default() };
        // A relation has several heads, so most keys come up more than once.
        split.keyed.reserve(heads.len() / 4);
        for (number, head) in (0..).zip(heads) {
            split.add(number, Key::of_pattern_name(&head.pattern.term));
        }
        split
    }

    /// How many heads could fit a term with this key.
    pub(super) fn size(&self, key: Key) -> usize {
        self.chains(key).iter().map(|chain| chain.length as usize).sum()
    }

    /// The position of those heads in `sets`, to which they are added if they are new.
    pub(super) fn subset(&mut self, key: Key, sets: &mut Vec<Vec<u32>>) -> usize {
        if let Some(&known) = self.subsets.get(&(key.hash, key.form as u8)) {
            return known;
        }
        let mut members = Vec::with_capacity(self.size(key));
        for Chain { mut last, length } in self.chains(key) {
            members.extend((0..length).map(|_| {
                let head;
                (head, last) = self.links[last as usize];
                head
            }));
        }
        members.sort_unstable();
        members.dedup();
        self.subsets.insert((key.hash, key.form as u8), sets.len());
        sets.push(members);
        sets.len() - 1
    }

    fn follow(&mut self, head: u32, mut pattern: &Term, mut path: &[u32]) {
        while let ([index, rest @ ..], Some(items)) = (path, pattern.stored_items()) {
            let Some(item) = items.get(*index as usize) else { return };
            (pattern, path) = (item, rest);
        }
        match path {
            _ if pattern.as_var().is_some() => self.add(head, None),
            [] => self.add(head, Some(Key::of(pattern))),
            [index, rest @ ..] => {
                if let Some(item) = pattern.items().as_ref().and_then(|n| n.get(*index as usize)) {
                    self.follow(head, item, rest);
                }
            }
        }
    }

    fn add(&mut self, head: u32, key: Option<Key>) {
        let mut link = |chain: &mut Chain| {
            self.links.push((head, chain.last));
            *chain = Chain { last: self.links.len() as u32 - 1, length: chain.length + 1 };
        };
        let Some(key) = key else { return link(&mut self.any) };
        if key.form == Form::Positive {
            link(&mut self.positive);
        }
        link(self.keyed.entry(key.hash).or_default());
    }

    fn chains(&self, key: Key) -> [Chain; 3] {
        let keyed = |key: Key| self.keyed.get(&key.hash).copied().unwrap_or_default();
        let other_form = match key.form {
            Form::Pair => self.positive,
            Form::Positive => keyed(Key::of_length(2)),
            Form::Other => Chain::default(),
        };
        [keyed(key), other_form, self.any]
    }
}

impl Key {
    /// For the outermost layer of a term.
    pub(super) fn of(term: &Term) -> Key {
        match term.stored_items() {
            Some(items) => Key::of_length(items.len()),
            None if term.as_atom().is_some() => Key::new(term, Form::Other),
            None => Key::new(term, Form::Positive),
        }
    }

    pub(super) fn of_length(length: usize) -> Key {
        Key::new(length, if length == 2 { Form::Pair } else { Form::Other })
    }

    /// For the length of a composite and its name: the `F` of `F x ()`, `() y F`, `(F p) x ()` or
    /// `() y (F p)`.
    pub(super) fn of_name(term: &Sym, facts: &Facts) -> Name {
        let items = match facts.resolve(term) {
            Sym::Composite(items) => items,
            _ => return Name::None,
        };
        let named = match facts.resolve(&items[0]) {
            Sym::Const(first) if *first == Term::UNIT => facts.resolve(&items[items.len() - 1]),
            first => first,
        };
        let name = match named {
            Sym::Reg(reg) => return Name::Hidden(*reg),
            Sym::Const(value) => name_in(value).flatten(),
            Sym::Composite(inner) => match facts.resolve(&inner[0]) {
                Sym::Reg(reg) => return Name::Hidden(*reg),
                Sym::Const(first) => first.as_atom(),
                Sym::Composite(_) => None,
            },
        };
        Name::Known(Key::new((items.len(), name), Form::Other))
    }

    /// The same for a pattern, if variables do not hide it. All that it matches has this key.
    fn of_pattern_name(pattern: &Term) -> Option<Key> {
        let (length, name) = match pattern.stored_items() {
            Some(items @ [first, ..]) => {
                (items.len(), name_in(if *first == Term::UNIT { items.last()? } else { first })?)
            }
            _ => return None,
        };
        Some(Key::new((length, name), Form::Other))
    }

    fn new(contents: impl Hash, form: Form) -> Key {
        Key { hash: FxBuildHasher.hash_one(contents), form }
    }
}

/// The atom that an item is or starts with, or `Some(None)` if there is surely none.
fn name_in(item: &Term) -> Option<Option<Atom>> {
    let first = match item.stored_items() {
        Some(items) => items.first().unwrap_or(item),
        None if item.is_nat() && item.as_atom().is_none() => return Some(Some(Atom::S)),
        None => item,
    };
    first.as_var().is_none().then(|| first.as_atom())
}
