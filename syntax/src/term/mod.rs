//! Terms and patterns.

mod compare;
pub(crate) mod name;
pub(crate) mod program;
pub(crate) mod relation;

use std::hash::{BuildHasher, Hash, Hasher};
use std::ops::Deref;
use std::sync::Arc;

use num_bigint::BigUint;
use rustc_hash::FxBuildHasher;
use smallvec::SmallVec;

use crate::{Atom, Var};

/// Plain recursion is safe and quick in a term of at most this [size](Term::size).
const SHALLOW: u32 = 64;

/// A composite of at most this many items takes one allocation.
const INLINE: usize = 4;

/// An atom, a variable or a composite. A pattern is a term that may hold variables.
///
/// Terms are immutable and cheap to clone. No operation recurses far, so any depth is safe.
/// A chain of `S` that ends in `Z` is always stored as a number, yet [`Term::view`] shows it as
/// `(S n)`. Code that walks a whole term should try [`Term::as_nat`] first: a number can be huge.
#[derive(Clone)]
pub struct Term(Repr);

#[derive(Clone)]
enum Repr {
    Atom(Atom),
    Var(Var),
    Unit,
    /// At least 1: zero is the atom `Z`.
    Small(u64),
    /// Above `u64::MAX`.
    Big(Arc<BigUint>),
    Node(Arc<Node>),
}

struct Node {
    hash: u64,
    size: u32,
    ground: bool,
    items: SmallVec<[Term; INLINE]>,
}

/// The outermost layer of a [`Term`].
pub enum View<'a> {
    /// An atom. Zero is the atom `Z`.
    Atom(Atom),
    /// A variable.
    Var(Var),
    /// A composite, which includes the unit and every positive number.
    Composite(Items<'a>),
}

/// The items of a composite. Dereferences to a slice.
pub struct Items<'a>(ItemsRepr<'a>);

enum ItemsRepr<'a> {
    Stored(&'a [Term]),
    Successor([Term; 2]),
}

impl Deref for Items<'_> {
    type Target = [Term];

    #[inline]
    fn deref(&self) -> &[Term] {
        match &self.0 {
            ItemsRepr::Stored(items) => items,
            ItemsRepr::Successor(items) => items,
        }
    }
}

impl Term {
    /// `()`, the empty composite.
    pub const UNIT: Term = Term(Repr::Unit);

    /// The composite of these items.
    pub fn composite(items: impl IntoIterator<Item = Term>) -> Term {
        // This is several times as fast as `collect`.
        let (mut items, mut first) = (items.into_iter(), [const { Term::UNIT }; INLINE]);
        let mut length = 0;
        while length < INLINE
            && let Some(item) = items.next()
        {
            first[length] = item;
            length += 1;
        }
        let mut all = SmallVec::from_buf_and_len(first, length);
        if length == INLINE
            && let Some(next) = items.next()
        {
            all.reserve_exact(1 + items.size_hint().0);
            all.extend(std::iter::once(next).chain(items));
        }
        Term::of_items(all)
    }

    #[inline]
    fn of_items(items: SmallVec<[Term; INLINE]>) -> Term {
        match items.as_slice() {
            [] => return Term::UNIT,
            [head, n] if head.as_atom() == Some(Atom::S) && n.is_nat() => {
                return match n.as_u64().and_then(|n| n.checked_add(1)) {
                    Some(n) => Term::from(n),
                    None => Term::from(n.as_nat().unwrap_or_default() + 1u8),
                };
            }
            _ => {}
        }
        let (mut hasher, mut size, mut ground) = (FxBuildHasher.build_hasher(), 0u32, true);
        hasher.write_usize(items.len());
        for item in items.as_slice() {
            item.hash(&mut hasher);
            size = size.saturating_add(1).saturating_add(item.size());
            ground &= item.is_ground();
        }
        Term(Repr::Node(Arc::new(Node { hash: hasher.finish(), size, ground, items })))
    }

    /// The list `[a b c]`.
    pub fn list(items: impl IntoIterator<Item = Term, IntoIter: DoubleEndedIterator>) -> Term {
        Term::list_onto(items, Atom::NIL.into())
    }

    /// The list `[a b c . tail]`.
    pub fn list_onto(
        items: impl IntoIterator<Item = Term, IntoIter: DoubleEndedIterator>,
        tail: Term,
    ) -> Term {
        items.into_iter().rfold(tail, |rest, item| Term::composite([Atom::CONS.into(), item, rest]))
    }

    /// A list of character atoms.
    pub fn string(text: &str) -> Term {
        Term::list(text.chars().map(|c| Atom::character(c).into()))
    }

    /// The outermost layer.
    #[inline]
    pub fn view(&self) -> View<'_> {
        match &self.0 {
            Repr::Atom(atom) => View::Atom(*atom),
            Repr::Var(var) => View::Var(*var),
            _ => View::Composite(self.items().expect("the rest are composites")),
        }
    }

    /// The items, if this is a composite.
    #[inline(always)]
    pub fn items(&self) -> Option<Items<'_>> {
        #[cold]
        fn before(n: &BigUint) -> Term {
            Term::from(n - 1u8)
        }
        Some(Items(match &self.0 {
            Repr::Atom(_) | Repr::Var(_) => return None,
            Repr::Unit => ItemsRepr::Stored(&[]),
            Repr::Small(n) => ItemsRepr::Successor([Atom::S.into(), Term::from(n - 1)]),
            Repr::Big(n) => ItemsRepr::Successor([Atom::S.into(), before(n)]),
            Repr::Node(node) => ItemsRepr::Stored(&node.items),
        }))
    }

    /// The items of a composite that is not a number. Unlike [`Term::items`], they borrow from
    /// the term, which suits a walk with an explicit stack.
    #[inline]
    pub fn stored_items(&self) -> Option<&[Term]> {
        match &self.0 {
            Repr::Unit => Some(&[]),
            Repr::Node(node) => Some(&node.items),
            _ => None,
        }
    }

    /// The atom, if this is one.
    #[inline]
    pub fn as_atom(&self) -> Option<Atom> {
        if let Repr::Atom(atom) = self.0 { Some(atom) } else { None }
    }

    /// The variable, if this is one.
    #[inline]
    pub fn as_var(&self) -> Option<Var> {
        if let Repr::Var(var) = self.0 { Some(var) } else { None }
    }

    /// Whether this is a natural number, zero included.
    #[inline]
    pub fn is_nat(&self) -> bool {
        matches!(self.0, Repr::Big(_)) || self.as_u64().is_some()
    }

    /// The value of a natural number that fits in 64 bits.
    #[inline]
    pub fn as_u64(&self) -> Option<u64> {
        match self.0 {
            Repr::Small(n) => Some(n),
            Repr::Atom(atom) if atom == Atom::Z => Some(0),
            _ => None,
        }
    }

    /// The value of a natural number.
    pub fn as_nat(&self) -> Option<BigUint> {
        match &self.0 {
            Repr::Big(n) => Some((**n).clone()),
            _ => self.as_u64().map(BigUint::from),
        }
    }

    /// The leading items of a list, and what follows them: `Nil` if the list is proper.
    pub fn split_list(&self) -> (Vec<&Term>, &Term) {
        self.split_list_at(usize::MAX)
    }

    pub(crate) fn split_list_at(&self, most: usize) -> (Vec<&Term>, &Term) {
        let (mut items, mut rest) = (Vec::new(), self);
        while let Some([head, item, tail]) = rest.stored_items()
            && items.len() < most
            && head.as_atom() == Some(Atom::CONS)
        {
            items.push(item);
            rest = tail;
        }
        (items, rest)
    }

    /// The text of a list of characters.
    pub fn as_string(&self) -> Option<String> {
        let (items, rest) = self.split_list();
        rest.as_atom().filter(|&atom| atom == Atom::NIL)?;
        items.iter().map(|item| item.as_atom()?.as_character()).collect()
    }

    /// Whether the term holds no variable. Takes constant time.
    #[inline]
    pub fn is_ground(&self) -> bool {
        match &self.0 {
            Repr::Var(_) => false,
            Repr::Node(node) => node.ground,
            _ => true,
        }
    }

    /// How many [stored items](Term::stored_items) it has at all depths, up to `u32::MAX`. A shared
    /// part counts each time. Takes constant time.
    #[doc(hidden)]
    #[inline]
    pub fn size(&self) -> u32 {
        if let Repr::Node(node) = &self.0 { node.size } else { 0 }
    }

    /// The term and all that it holds, each composite before its items, which come from right to
    /// left. A number is not opened.
    #[doc(hidden)]
    pub fn parts(&self) -> impl Iterator<Item = &Term> {
        let mut pending: SmallVec<[&Term; 16]> = smallvec::smallvec![self];
        std::iter::from_fn(move || {
            let next = pending.pop()?;
            next.stored_items().unwrap_or_default().iter().for_each(|item| pending.push(item));
            Some(next)
        })
    }

    /// The atom that a body starts with, as in `(Map f) xs ()`, or after a unit the one that ends it.
    #[doc(hidden)]
    pub fn name(&self) -> Option<Atom> {
        let mut term = match self.stored_items() {
            Some([first, .., last]) if *first == Term::UNIT => last,
            _ => self,
        };
        while let Some([first, ..]) = term.stored_items() {
            term = first;
        }
        term.as_atom()
    }

    /// Each occurrence of a variable, from left to right.
    pub fn variables(&self) -> Vec<Var> {
        let (mut found, mut pending) = (Vec::new(), SmallVec::<[_; 16]>::from_slice(&[self]));
        while let Some(term) = pending.pop() {
            match &term.0 {
                Repr::Var(var) => found.push(*var),
                Repr::Node(node) if !node.ground => {
                    let open = node.items.iter().filter(|it| !it.is_ground());
                    open.rev().for_each(|it| pending.push(it));
                }
                _ => {}
            }
        }
        found
    }

    /// Replaces each variable for which `value` has an answer, from left to right.
    ///
    /// The rule tables do not use this: they keep their own substitution.
    pub fn substitute(&self, mut value: impl FnMut(Var) -> Option<Term>) -> Term {
        let mut open: Vec<(&[Term], Vec<Term>)> = Vec::new();
        let mut next = self;
        loop {
            let mut done = match &next.0 {
                Repr::Var(var) => value(*var).unwrap_or_else(|| next.clone()),
                Repr::Node(node) if !node.ground => {
                    open.push((&node.items, Vec::with_capacity(node.items.len())));
                    next = &node.items[0];
                    continue;
                }
                _ => next.clone(),
            };
            loop {
                let Some((items, mut built)) = open.pop() else { return done };
                built.push(done);
                if let Some(item) = items.get(built.len()) {
                    next = item;
                    open.push((items, built));
                    break;
                }
                done = Term::composite(built);
            }
        }
    }
}

impl From<Atom> for Term {
    #[inline]
    fn from(atom: Atom) -> Term {
        Term(Repr::Atom(atom))
    }
}

impl From<Var> for Term {
    #[inline]
    fn from(var: Var) -> Term {
        Term(Repr::Var(var))
    }
}

impl From<u64> for Term {
    #[inline]
    fn from(n: u64) -> Term {
        if n == 0 { Atom::Z.into() } else { Term(Repr::Small(n)) }
    }
}

impl From<BigUint> for Term {
    fn from(n: BigUint) -> Term {
        u64::try_from(&n).map_or_else(|_| Term(Repr::Big(Arc::new(n))), Term::from)
    }
}

impl Drop for Node {
    fn drop(&mut self) {
        if self.size <= SHALLOW {
            return;
        }
        while let Some(item) = self.items.pop() {
            if let Repr::Node(node) = item.0
                && node.size > SHALLOW
                && let Some(mut node) = Arc::into_inner(node)
            {
                self.items.append(&mut node.items);
            }
        }
    }
}
