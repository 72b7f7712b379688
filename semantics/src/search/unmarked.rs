//! Matching and building terms that carry no halting marks.

use std::borrow::Cow;
use std::sync::LazyLock;

use aleph_syntax::{Atom, Term, Var};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

/// What the variables of a pattern stand for: one term for each occurrence, from left to right.
pub(crate) type Values = SmallVec<[Term; 4]>;

/// The nested composites that a pattern looks inside. The tables want a mark on each.
pub(crate) type Opened = SmallVec<[Term; 4]>;

/// A pattern, flattened in preorder so that nothing recurses.
pub(crate) struct Pattern(Vec<Node>);

enum Node {
    Variable,
    /// An atom or a number. The prelude makes every number halting.
    Literal(Term),
    Composite(usize),
}

impl Pattern {
    pub(crate) fn new(pattern: &Term) -> Pattern {
        let (mut nodes, mut pending) = (Vec::new(), vec![pattern]);
        while let Some(term) = pending.pop() {
            nodes.push(match term.stored_items() {
                Some(items) => {
                    pending.extend(items.iter().rev());
                    Node::Composite(items.len())
                }
                None if term.as_var().is_some() => Node::Variable,
                None => Node::Literal(term.clone()),
            });
        }
        Pattern(nodes)
    }

    /// Matches by shape alone, adding to `values` and `opened`.
    pub(crate) fn matches(&self, term: &Term, values: &mut Values, opened: &mut Opened) -> bool {
        let mut pending: SmallVec<[Cow<Term>; 12]> = smallvec::smallvec![Cow::Borrowed(term)];
        for (position, node) in self.0.iter().enumerate() {
            let Some(term) = pending.pop() else { return false };
            match node {
                Node::Variable => values.push(term.into_owned()),
                Node::Literal(literal) if *literal == *term => {}
                Node::Literal(_) => return false,
                Node::Composite(length) => {
                    if let Cow::Borrowed(term) = term
                        && let Some(items) = term.stored_items()
                    {
                        if items.len() != *length {
                            return false;
                        }
                        if position > 0 && !items.is_empty() {
                            opened.push(term.clone());
                        }
                        pending.extend(items.iter().rev().map(Cow::Borrowed));
                    } else if let Some(items) = term.items().filter(|items| items.len() == *length)
                    {
                        pending.extend(items.iter().rev().cloned().map(Cow::Owned));
                    } else {
                        return false;
                    }
                }
            }
        }
        true
    }

    /// The inverse of [`Pattern::matches`]. It takes its values off the end of `values`.
    pub(crate) fn build(&self, values: &mut &[Term], opened: &mut Opened) -> Term {
        let mut built: SmallVec<[Term; 12]> = SmallVec::new();
        for (position, node) in self.0.iter().enumerate().rev() {
            let term = match node {
                Node::Variable => values.split_off_last().expect("a value a variable").clone(),
                Node::Literal(literal) => literal.clone(),
                Node::Composite(length) => {
                    let term = Term::composite(built.drain(built.len() - length..).rev());
                    if position > 0 && *length > 0 {
                        opened.push(term.clone());
                    }
                    term
                }
            };
            built.push(term);
        }
        built.pop().expect("a pattern has a root")
    }
}

/// Finds the patterns that a composite might match, by its length and one of its atoms.
pub(crate) struct Index<T> {
    by_atom: FxHashMap<(usize, usize, Atom), Vec<T>>,
    by_length: FxHashMap<usize, Vec<T>>,
}

impl<T> Default for Index<T> {
    fn default() -> Index<T> {
        Index { by_atom: FxHashMap::default(), by_length: FxHashMap::default() }
    }
}

impl<T: Copy> Index<T> {
    pub(crate) fn insert(&mut self, pattern: &Term, value: T) {
        let Some(items) = pattern.items() else { return };
        let atoms =
            items.iter().enumerate().filter_map(|(at, item)| Some((at, leading_atom(item)?)));
        let is_common = |atom| [Atom::Z, Atom::S, Atom::NIL, Atom::CONS].contains(&atom);
        match atoms.min_by_key(|&(_, atom)| is_common(atom)) {
            Some((at, atom)) => self.by_atom.entry((items.len(), at, atom)).or_default(),
            None => self.by_length.entry(items.len()).or_default(),
        }
        .push(value);
    }

    pub(crate) fn candidates(&self, term: &Term) -> SmallVec<[T; 8]> {
        let mut found = SmallVec::new();
        let Some(items) = term.items() else { return found };
        for (at, item) in items.iter().enumerate() {
            let listed =
                leading_atom(item).and_then(|atom| self.by_atom.get(&(items.len(), at, atom)));
            found.extend(listed.into_iter().flatten().copied());
        }
        found.extend(self.by_length.get(&items.len()).into_iter().flatten().copied());
        found
    }
}

fn leading_atom(item: &Term) -> Option<Atom> {
    item.as_atom().or_else(|| item.items()?.first()?.as_atom())
}

/// The `•` of a one-hole context. States hold no variables, so a variable can play it.
pub(crate) static HOLE: LazyLock<Term> = LazyLock::new(|| Var::new("•").into());

/// What an opaque variable stands for: a root context, and the term around the focus.
pub(crate) struct Place<'a> {
    /// A top-level context, or the variable that names a sub-rule's slot.
    pub(crate) context: &'a Term,
    /// A body with a [`HOLE`] in it, or the hole alone.
    pub(crate) frame: &'a Term,
}

impl<'a> Place<'a> {
    /// As a term, so that it can be bound like any other value.
    pub(crate) fn value(&self) -> Term {
        Term::composite([self.context.clone(), self.frame.clone()])
    }

    pub(crate) fn of(value: &'a Term) -> Place<'a> {
        match value.stored_items() {
            Some([context, frame]) => Place { context, frame },
            _ => unreachable!("an opaque variable is bound to a place"),
        }
    }

    /// The composites around the hole, outermost first, each with the position that leads on.
    pub(crate) fn path(&self) -> impl Iterator<Item = (&'a [Term], usize)> + use<'a> {
        let mut frame = self.frame;
        std::iter::from_fn(move || {
            let items = frame.stored_items()?;
            let at = items.iter().position(|item| !item.is_ground())?;
            frame = &items[at];
            Some((items, at))
        })
    }

    /// The whole body, with `focus` in the hole.
    pub(crate) fn fill(&self, focus: Term) -> Term {
        let path: Vec<_> = self.path().collect();
        path.into_iter().rfold(focus, |inner, (items, at)| replaced(items, at, inner))
    }
}

/// The composite of `items`, but for one.
pub(crate) fn replaced(items: &[Term], at: usize, item: Term) -> Term {
    let mut items = items.to_vec();
    items[at] = item;
    Term::composite(items)
}
