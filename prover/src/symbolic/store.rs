//! Terms with holes, each stored once.

use aleph_syntax::{Atom, Term, Var};
use rustc_hash::FxHashMap;

/// A term in a [`Store`]. Two terms are the same just if their ids are.
///
/// The top two bits say whether the rest is a number, a leaf, a composite or a hole.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Id(u32);

/// An unknown value. The caller chooses the numbers, below 2³⁰.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Hole(pub(crate) u32);

const LEAF: u32 = 1 << 30;
const COMPOSITE: u32 = 2 << 30;
const HOLE: u32 = 3 << 30;
const PAYLOAD: u32 = LEAF - 1;
const NO_NODE: u32 = u32::MAX;

impl Id {
    pub(crate) const ZERO: Id = Id(0);
    pub(crate) const S: Id = Id(LEAF);
    pub(super) const TRUE: Id = Id(LEAF + 1);
    pub(super) const FALSE: Id = Id(LEAF + 2);

    pub(crate) fn as_hole(self) -> Option<Hole> {
        if self.0 >= HOLE { Some(Hole(self.0 - HOLE)) } else { None }
    }

    /// The value of a number below 2³⁰.
    pub(crate) fn as_small_number(self) -> Option<u32> {
        if self.0 < LEAF { Some(self.0) } else { None }
    }

    /// Whether it has [stored items](Store::items), which a number has not.
    pub(crate) fn is_stored(self) -> bool {
        self.0 & HOLE == COMPOSITE
    }
}

impl From<Hole> for Id {
    fn from(hole: Hole) -> Id {
        Id(HOLE | hole.0)
    }
}

impl Hole {
    fn bit(self) -> u32 {
        1 << (self.0 % u32::BITS)
    }
}

#[derive(Clone)]
pub(crate) struct Store {
    nodes: Vec<Node>,
    items: Vec<Id>,
    /// The first node of each hash chain. The length is a power of two.
    chains: Vec<u32>,
    /// Atoms, and numbers too large for an id.
    leaves: Vec<Term>,
    leaf_ids: FxHashMap<Term, Id>,
    walks: u32,
    /// All the work done on these terms so far, in units of about one composite built.
    pub(crate) work: u64,
}

#[derive(Clone)]
pub(super) struct Node {
    first_item: u32,
    length: u32,
    next_in_chain: u32,
    /// One bit for each hole within. Holes may share a bit.
    holes: u32,
    /// The last walk that came here, and what it made of this node.
    visit: (u32, Id),
    /// Whether it is known that nothing in it can run.
    pub(super) is_value: bool,
    pub(super) memo: Memo,
    /// The assumptions that the memo rests on, or 0 for none.
    pub(super) assumptions: u32,
}

/// How the run of a term ended.
#[derive(Clone, Copy)]
pub(super) enum Memo {
    Unknown,
    Stalls,
    Halts(Id),
}

impl Store {
    pub(super) fn new() -> Store {
        let (nodes, items, leaves, leaf_ids) = Default::default();
        let chains = vec![NO_NODE; 1 << 10];
        let mut store = Store { nodes, items, chains, leaves, leaf_ids, walks: 0, work: 0 };
        for atom in [Atom::S, Atom::TRUE, Atom::FALSE] {
            store.leaf(&atom.into());
        }
        store
    }

    /// How many composites it holds. Each takes about 60 bytes.
    pub(crate) fn composites(&self) -> usize {
        self.nodes.len()
    }

    /// The atoms that it has met.
    pub(crate) fn atoms(&self) -> impl Iterator<Item = Atom> {
        self.leaves.iter().filter_map(Term::as_atom)
    }

    /// An atom or a number.
    pub(crate) fn leaf(&mut self, term: &Term) -> Id {
        if let Some(small) = term.as_u64().filter(|&number| number < u64::from(LEAF)) {
            return Id(small as u32);
        }
        *self.leaf_ids.entry(term.clone()).or_insert_with(|| {
            self.leaves.push(term.clone());
            Id(LEAF + self.leaves.len() as u32 - 1)
        })
    }

    pub(crate) fn composite(&mut self, items: &[Id]) -> Id {
        self.work += 1;
        if let [Id::S, number] = *items {
            if number.0 < PAYLOAD {
                return Id(number.0 + 1);
            } else if self.is_number(number) {
                return self.leaf(&Term::composite([Atom::S.into(), self.leaf_term(number)]));
            }
        }
        let chain = self.chain_of(items);
        let mut at = self.chains[chain];
        while at != NO_NODE {
            let node = &self.nodes[at as usize];
            if self.items_of(node) == items {
                return Id(COMPOSITE | at);
            }
            at = node.next_in_chain;
        }
        let at = self.nodes.len() as u32;
        let mut holes = 0;
        for &item in items {
            holes |= self.hole_bits(item);
        }
        self.nodes.push(Node {
            first_item: self.items.len() as u32,
            length: items.len() as u32,
            next_in_chain: std::mem::replace(&mut self.chains[chain], at),
            holes,
            visit: (0, Id::ZERO),
            is_value: false,
            memo: Memo::Unknown,
            assumptions: 0,
        });
        self.items.extend_from_slice(items);
        if self.nodes.len() * 2 > self.chains.len() {
            self.grow();
        }
        Id(COMPOSITE | at)
    }

    /// Replaces the last `length` terms of a stack by their composite.
    pub(crate) fn close(&mut self, stack: &mut Vec<Id>, length: usize) -> Id {
        let first = stack.len() - length;
        let whole = self.composite(&stack[first..]);
        stack.truncate(first);
        stack.push(whole);
        whole
    }

    /// Pushes the items of a composite, or of a positive number, if there are `length` of them.
    pub(crate) fn open(&mut self, term: Id, length: usize, stack: &mut Vec<Id>) -> bool {
        if term.is_stored() {
            let items = self.items(term);
            if items.len() == length {
                stack.extend_from_slice(items);
            }
            return items.len() == length;
        } else if length != 2 || term == Id::ZERO || !self.is_number(term) {
            return false;
        }
        let predecessor = match term.as_small_number() {
            Some(number) => Id(number - 1),
            None => self.leaf(&self.leaf_term(term).items().expect("it is positive")[1]),
        };
        stack.push(Id::S);
        stack.push(predecessor);
        true
    }

    /// The items of a composite that is not a number. Any other term has none.
    pub(crate) fn items(&self, term: Id) -> &[Id] {
        if term.is_stored() { self.items_of(self.node(term)) } else { &[] }
    }

    pub(crate) fn is_number(&self, term: Id) -> bool {
        term.0 < LEAF || (term.0 < COMPOSITE && self.leaves[(term.0 - LEAF) as usize].is_nat())
    }

    pub(crate) fn is_ground(&self, term: Id) -> bool {
        self.hole_bits(term) == 0
    }

    /// Stores a term, with what `variable` gives for each variable.
    pub(crate) fn import(&mut self, term: &Term, mut variable: impl FnMut(Var) -> Id) -> Id {
        /// A term may share its parts, but looking for that is not worth while in a small one.
        const SMALL: u32 = 64;
        let mut shared = FxHashMap::<*const Term, Id>::default();
        let (mut pending, mut done) = (vec![(term, 0)], Vec::new());
        while let Some((term, next)) = pending.pop() {
            let Some(items) = term.stored_items() else {
                done.push(term.as_var().map_or_else(|| self.leaf(term), &mut variable));
                continue;
            };
            let address = (term.size() > SMALL).then_some(items.as_ptr());
            if let Some(&known) = address.filter(|_| next == 0).and_then(|it| shared.get(&it)) {
                done.push(known);
            } else if let Some(item) = items.get(next) {
                pending.extend([(term, next + 1), (item, 0)]);
            } else {
                let whole = self.close(&mut done, items.len());
                shared.extend(address.map(|address| (address, whole)));
            }
        }
        done[0]
    }

    /// The term, with what `hole` gives for each hole.
    pub(crate) fn export(&self, term: Id, mut hole: impl FnMut(Hole) -> Term) -> Term {
        let mut made = FxHashMap::<Id, Term>::default();
        let (mut pending, mut done) = (vec![(term, 0)], Vec::new());
        while let Some((term, next)) = pending.pop() {
            if !term.is_stored() {
                done.push(term.as_hole().map_or_else(|| self.leaf_term(term), &mut hole));
            } else if let Some(known) = made.get(&term) {
                done.push(known.clone());
            } else if let Some(&item) = self.items(term).get(next) {
                pending.extend([(term, next + 1), (item, 0)]);
            } else {
                let whole = Term::composite(done.drain(done.len() - next..));
                made.insert(term, whole.clone());
                done.push(whole);
            }
        }
        done.swap_remove(0)
    }

    /// The term with `value` in each place of `hole`.
    pub(crate) fn fill(&mut self, term: Id, hole: Hole, value: Id) -> Id {
        self.rewrite_holes(
            term,
            hole.bit(),
            |found| if found == hole { value } else { found.into() },
        )
    }

    /// The holes of a term, each once, from left to right.
    pub(crate) fn holes(&mut self, term: Id) -> Vec<Hole> {
        let (mut found, mut seen) = (Vec::new(), rustc_hash::FxHashSet::default());
        self.rewrite_holes(term, u32::MAX, |hole| {
            found.extend(seen.insert(hole).then_some(hole));
            hole.into()
        });
        found
    }

    pub(super) fn holds(&mut self, term: Id, hole: Hole) -> bool {
        self.hole_bits(term) & hole.bit() != 0 && self.holes(term).contains(&hole)
    }

    /// Puts what `value` gives in the place of each hole that has one of these bits.
    fn rewrite_holes(&mut self, term: Id, bits: u32, mut value: impl FnMut(Hole) -> Id) -> Id {
        if self.hole_bits(term) & bits == 0 {
            return term;
        }
        self.walks = self.walks.checked_add(1).unwrap_or_else(|| {
            self.nodes.iter_mut().for_each(|node| node.visit.0 = 0);
            1
        });
        let (mut pending, mut done) = (Vec::with_capacity(16), Vec::with_capacity(16));
        pending.push((term, 0));
        while let Some((term, next)) = pending.pop() {
            if self.hole_bits(term) & bits == 0 {
                done.push(term);
            } else if let Some(hole) = term.as_hole() {
                done.push(value(hole));
            } else if self.node(term).visit.0 == self.walks {
                done.push(self.node(term).visit.1);
            } else if let Some(&item) = self.items(term).get(next) {
                pending.push((term, next + 1));
                pending.push((item, 0));
            } else {
                self.node_mut(term).visit = (self.walks, self.close(&mut done, next));
            }
        }
        done[0]
    }

    pub(super) fn node(&self, term: Id) -> &Node {
        &self.nodes[(term.0 & PAYLOAD) as usize]
    }

    pub(super) fn node_mut(&mut self, term: Id) -> &mut Node {
        &mut self.nodes[(term.0 & PAYLOAD) as usize]
    }

    fn items_of(&self, node: &Node) -> &[Id] {
        &self.items[node.first_item as usize..(node.first_item + node.length) as usize]
    }

    fn leaf_term(&self, leaf: Id) -> Term {
        match leaf.as_small_number() {
            Some(number) => u64::from(number).into(),
            None => self.leaves[(leaf.0 - LEAF) as usize].clone(),
        }
    }

    fn hole_bits(&self, term: Id) -> u32 {
        match term.0 & HOLE {
            HOLE => Hole(term.0 - HOLE).bit(),
            COMPOSITE => self.node(term).holes,
            _ => 0,
        }
    }

    fn chain_of(&self, items: &[Id]) -> usize {
        let mut hash = items.len() as u64;
        for item in items {
            hash = (hash ^ (hash >> 29) ^ item.0 as u64).wrapping_mul(0x9e37_79b9_7f4a_7c15);
        }
        (hash >> 32) as usize & (self.chains.len() - 1)
    }

    fn grow(&mut self) {
        self.chains = vec![NO_NODE; self.chains.len() * 4];
        for at in 0..self.nodes.len() {
            let chain = self.chain_of(self.items_of(&self.nodes[at]));
            self.nodes[at].next_in_chain = std::mem::replace(&mut self.chains[chain], at as u32);
        }
    }
}
