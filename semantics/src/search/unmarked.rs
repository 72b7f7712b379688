//! Matching and building terms that carry no halting marks.

use std::slice::Iter;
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
    pub(crate) fn matches(
        &self,
        term: &Term,
        values: &mut Values,
        mut opened: Option<&mut Opened>,
    ) -> bool {
        let open = |term: &Term| opened.iter_mut().for_each(|all| all.push(term.clone()));
        self.walk(term, |value| values.push(value.clone()), open)
    }

    /// The same, where the values do not matter.
    pub(crate) fn fits(&self, term: &Term, open: &mut impl FnMut(&Term)) -> bool {
        self.walk(term, |_| {}, open)
    }

    fn walk(&self, term: &Term, mut bind: impl FnMut(&Term), mut open: impl FnMut(&Term)) -> bool {
        let (mut nodes, mut items) = (self.0.iter(), std::slice::from_ref(term));
        let mut around: SmallVec<[&[Term]; 8]> = SmallVec::new();
        loop {
            let Some(item) = items.split_off_first() else {
                let Some(outer) = around.pop() else { return true };
                items = outer;
                continue;
            };
            match (nodes.next(), item.stored_items()) {
                (Some(Node::Variable), _) => bind(item),
                (Some(Node::Literal(literal)), _) if literal == item => {}
                (Some(&Node::Composite(length)), Some(inner)) if length == inner.len() => {
                    if length > 0 && !std::ptr::eq(item, term) {
                        open(item);
                    }
                    let rest = std::mem::replace(&mut items, inner);
                    if !rest.is_empty() {
                        around.push(rest);
                    }
                }
                (Some(Node::Composite(2)), None) if fits_layers(&mut nodes, item, &mut bind) => {}
                _ => return false,
            }
        }
    }

    /// The inverse of [`Pattern::matches`]. It takes its values off the end of `values`.
    pub(crate) fn build(&self, values: &mut &[Term], mut opened: Option<&mut Opened>) -> Term {
        let mut built: SmallVec<[Term; 12]> = SmallVec::new();
        for (position, node) in self.0.iter().enumerate().rev() {
            let term = match node {
                Node::Variable => values.split_off_last().expect("a value a variable").clone(),
                Node::Literal(literal) => literal.clone(),
                Node::Composite(length) => {
                    let term = Term::composite((0..*length).map_while(|_| built.pop()));
                    if let Some(opened) = opened.as_mut().filter(|_| position > 0 && *length > 0) {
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

/// Matches the two items of a pattern, which come next in `nodes`, with a number's `S` and the rest.
fn fits_layers(nodes: &mut Iter<Node>, number: &Term, bind: &mut impl FnMut(&Term)) -> bool {
    let mut rest = number.clone();
    loop {
        let Some([head, tail]) = rest.items().map(|it| [it[0].clone(), it[1].clone()]) else {
            return false;
        };
        let mut fits = |node: Option<&Node>, item: &Term| match node {
            Some(Node::Variable) => {
                bind(item);
                true
            }
            Some(Node::Literal(literal)) => literal == item,
            _ => false,
        };
        if !fits(nodes.next(), &head) {
            return false;
        }
        match nodes.next() {
            Some(Node::Composite(2)) => rest = tail,
            last => return fits(last, &tail),
        }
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
        let mut add = |listed: Option<&Vec<T>>| {
            listed.map_or(&[][..], Vec::as_slice).iter().for_each(|&it| found.push(it));
        };
        for (at, item) in items.iter().enumerate() {
            add(leading_atom(item).and_then(|atom| self.by_atom.get(&(items.len(), at, atom))));
        }
        add(self.by_length.get(&items.len()));
        found
    }
}

fn leading_atom(item: &Term) -> Option<Atom> {
    match item.stored_items() {
        Some(items) => items.first()?.as_atom(),
        None => item.as_atom().or(item.is_nat().then_some(Atom::S)),
    }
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
