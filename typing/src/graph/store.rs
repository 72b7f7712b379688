//! Types as a graph. A node is a set of alternatives, and a node with none is a type variable.

use aleph_syntax::{Atom, Span, Term, Var, View};
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use crate::graph::constructor::{Constructor, Head};
use crate::graph::shape;

/// What making a node adds to [`Store::work`], so that the work limit bounds memory too.
const WORK_PER_NODE: u64 = 20;

/// The most nodes in one isotype. No one could read more.
pub(crate) const MAX_TYPE_SIZE: usize = 5000;

/// A type while it is being inferred: a node of the graph.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Type(pub(crate) u32);

#[derive(Clone)]
pub(crate) struct Alternative {
    pub(crate) constructor: Constructor,
    /// One for each item, the head included.
    pub(crate) fields: SmallVec<[Type; 4]>,
    /// For garbage, the place in a rule's head that leaves it.
    pub(crate) site: Option<(u32, u32)>,
    /// The text that brought it into the type.
    pub(crate) origin: Option<Span>,
}

impl Alternative {
    /// Each field, with the other's in the same place.
    pub(crate) fn pairs(&self, other: &Self) -> impl DoubleEndedIterator<Item = (Type, Type)> {
        self.fields.iter().copied().zip(other.fields.iter().copied())
    }
}

#[derive(Clone, Default)]
pub(crate) struct Marks {
    /// It takes no further alternative.
    pub(crate) closed: bool,
    /// It names a relation or a constructor, and so is no data.
    pub(crate) is_name: bool,
    /// Constructors that belong to another overload.
    pub(crate) excludes: Vec<Constructor>,
    /// The variables of annotations that it stands for, each with its annotation's number.
    pub(crate) rigid: Vec<(usize, Var)>,
}

#[derive(Clone)]
pub(crate) struct Node {
    pub(crate) parent: Type,
    pub(crate) size: u32,
    pub(crate) alternatives: Vec<Alternative>,
    pub(crate) marks: Marks,
}

/// What it takes to part two nodes again.
#[derive(Clone)]
pub(crate) struct Undo {
    pub(super) root: Type,
    pub(super) child: Type,
    pub(super) alternatives: usize,
    pub(super) marks: Marks,
}

/// A union-find forest of nodes. It is our own, as trying an overload needs unions that can be undone.
#[derive(Clone, Default)]
pub(crate) struct Store {
    pub(crate) nodes: Vec<Node>,
    pub(crate) trail: Vec<Undo>,
    pub(crate) work: u64,
    /// Whether tuples of one length are one alternative, whatever they start with.
    pub(crate) ignores_tags: bool,
}

/// The types of a rule's variables.
pub(crate) type Environment = FxHashMap<Var, Type>;

/// From the nodes of one store to their copies in another.
pub(crate) type Copies = FxHashMap<Type, Type>;

/// How one type must compare with another.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Fit {
    Exact,
    /// The other may have more alternatives.
    Within,
}

impl Store {
    pub(crate) fn variable(&mut self) -> Type {
        let ty = Type(self.nodes.len() as u32);
        let (alternatives, marks) = Default::default();
        self.nodes.push(Node { parent: ty, size: 1, alternatives, marks });
        self.work += WORK_PER_NODE;
        ty
    }

    /// Gives a node one more alternative.
    pub(crate) fn add(&mut self, to: Type, of: Constructor, fields: &[Type], origin: Option<Span>) {
        if let (Constructor::Composite(Head::Atom(_), _), [head, ..]) = (of, fields) {
            self.marks(*head).is_name = true;
        }
        let alternative =
            Alternative { constructor: of, fields: fields.into(), site: None, origin };
        self.node_mut(to).alternatives.push(alternative);
    }

    pub(crate) fn single(&mut self, of: Constructor, fields: &[Type], at: Option<Span>) -> Type {
        let ty = self.variable();
        self.add(ty, of, fields, at);
        ty
    }

    pub(crate) fn atom(&mut self, atom: Atom, origin: Option<Span>) -> Type {
        self.single(Constructor::Atom(atom), &[], origin)
    }

    /// The least type of a pattern, but that a positive numeral is any number.
    pub(crate) fn pattern(&mut self, term: &Term, env: &mut Environment, at: Option<Span>) -> Type {
        let mut pending = Vec::new();
        let mut node_for = |store: &mut Store, term: &Term, pending: &mut Vec<(Term, Type)>| {
            if *term == shape::hole() {
                return store.variable();
            }
            if let Some(var) = term.as_var() {
                return *env.entry(var).or_insert_with(|| store.variable());
            }
            let ty = store.variable();
            pending.push((term.clone(), ty));
            ty
        };
        let root = node_for(self, term, &mut pending);
        while let Some((term, ty)) = pending.pop() {
            let fields: SmallVec<[Type; 4]> = match (term.stored_items(), term.view()) {
                (Some(items), _) => items.iter().map(|i| node_for(self, i, &mut pending)).collect(),
                (None, View::Composite(_)) => {
                    self.add(ty, Constructor::ZERO, &[], at);
                    [self.atom(Atom::S, at), ty].into_iter().collect()
                }
                _ => SmallVec::new(),
            };
            if let Some(constructor) = Constructor::of(&term) {
                self.add(ty, constructor, &fields, at);
            }
        }
        root
    }

    /// Copies a type from another store, with fresh variables.
    pub(crate) fn import(
        &mut self,
        from: &Store,
        ty: Type,
        copies: &mut Copies,
        at: Option<Span>,
    ) -> Type {
        let mut pending = Vec::new();
        let mut copy_of = |store: &mut Store, ty: Type, pending: &mut Vec<(Type, Type)>| {
            *copies.entry(from.find(ty)).or_insert_with(|| {
                let copy = store.variable();
                pending.push((ty, copy));
                copy
            })
        };
        let root = copy_of(self, ty, &mut pending);
        while let Some((original, copy)) = pending.pop() {
            let alternatives = from.alternatives(original).into_iter().map(|alternative| {
                let fields = alternative.fields.iter().map(|&f| copy_of(self, f, &mut pending));
                Alternative { fields: fields.collect(), origin: at, ..*alternative }
            });
            let alternatives: Vec<_> = alternatives.collect();
            self.work += alternatives.len() as u64;
            let node = self.node_mut(copy);
            node.alternatives = alternatives;
            node.marks = Marks { rigid: Vec::new(), ..from.node(original).marks.clone() };
        }
        root
    }

    pub(crate) fn find(&self, mut ty: Type) -> Type {
        while self.nodes[ty.0 as usize].parent != ty {
            ty = self.nodes[ty.0 as usize].parent;
        }
        ty
    }

    pub(crate) fn node(&self, ty: Type) -> &Node {
        &self.nodes[self.find(ty).0 as usize]
    }

    pub(crate) fn node_mut(&mut self, ty: Type) -> &mut Node {
        let ty = self.find(ty);
        &mut self.nodes[ty.0 as usize]
    }

    pub(crate) fn marks(&mut self, ty: Type) -> &mut Marks {
        &mut self.node_mut(ty).marks
    }

    pub(crate) fn is_variable(&self, ty: Type) -> bool {
        self.node(ty).alternatives.is_empty()
    }

    /// One node for each type in the store.
    pub(crate) fn roots(&self) -> Vec<Type> {
        (0..self.nodes.len() as u32).map(Type).filter(|&ty| self.find(ty) == ty).collect()
    }

    /// The alternatives, less those that another one has absorbed.
    pub(crate) fn alternatives(&self, ty: Type) -> Vec<&Alternative> {
        let mut kept: Vec<&Alternative> = Vec::new();
        for next in &self.node(ty).alternatives {
            let is_twin = |old: &Alternative| {
                old.constructor.meets(next.constructor)
                    && old.pairs(next).all(|(a, b)| self.find(a) == self.find(b))
            };
            let is_wider = matches!(next.constructor, Constructor::Composite(Head::Variable, _));
            if next.fields.is_empty() && !next.constructor.is_garbage() {
                kept.push(next);
            } else if is_wider || !kept.iter().any(|old| is_twin(old)) {
                kept.retain(|old| !is_twin(old));
                kept.push(next);
            }
        }
        kept
    }

    /// The only alternative that a term of this shape can belong to.
    pub(crate) fn alternative_for(&self, ty: Type, shape: &Term) -> Option<&Alternative> {
        let constructor = Constructor::of(shape)?;
        let tag = shape.stored_items().and_then(|items| items.get(1)?.as_atom());
        let mut fitting = self.alternatives(ty).into_iter().filter(|alternative| {
            alternative.constructor.meets(constructor)
                && self.tag(alternative).zip(tag).is_none_or(|(a, b)| a == b)
        });
        fitting.next().filter(|_| fitting.next().is_none())
    }

    /// The atom in `(, Tag …)`, if no other term can stand there.
    pub(crate) fn tag(&self, alternative: &Alternative) -> Option<Atom> {
        let field = alternative.fields.get(1).filter(|_| alternative.constructor.is_tuple())?;
        self.only_atom(*field).filter(|_| !self.ignores_tags)
    }

    /// The types that are all that keeps one tuple apart from another.
    pub(crate) fn tags(&self) -> FxHashSet<Type> {
        let mut tags = FxHashSet::default();
        for ty in self.roots() {
            if self.node(ty).alternatives.iter().any(|a| a.constructor.is_tuple()) {
                let mut tuples = self.alternatives(ty);
                tuples.retain(|a| self.tag(a).is_some());
                if tuples.len() > 1 {
                    tags.extend(tuples.iter().map(|a| self.find(a.fields[1])));
                }
            }
        }
        tags
    }

    /// The fields of each two alternatives that have one constructor and pass the test.
    pub(crate) fn twins(
        &self,
        ty: Type,
        test: impl Fn(&Alternative, &Alternative) -> bool,
    ) -> Vec<Vec<(Type, Type)>> {
        // No other alternatives are ever kept apart.
        let may_have_twin = |a: &Alternative| a.constructor.is_tuple() || a.site.is_some();
        if !self.node(ty).alternatives.iter().any(may_have_twin) {
            return Vec::new();
        }
        let (mut all, mut found) = (self.alternatives(ty), Vec::new());
        all.retain(|a| may_have_twin(a));
        for (index, a) in all.iter().enumerate() {
            for b in all[..index].iter().filter(|b| b.constructor == a.constructor && test(a, b)) {
                found.push(a.pairs(b).collect());
            }
        }
        found
    }

    /// The number of alternatives, with all characters counting as one where it has them all.
    pub(crate) fn width(&self, ty: Type) -> usize {
        let all = self.alternatives(ty);
        let has_others = all.iter().any(|a| a.constructor == Constructor::OtherCharacter);
        all.iter().filter(|a| !(has_others && a.constructor.is_character())).count()
    }

    pub(crate) fn constructors(&self, ty: Type) -> impl Iterator<Item = Constructor> + Clone {
        self.node(ty).alternatives.iter().map(|alternative| alternative.constructor)
    }

    /// The fields of all its alternatives, heads included.
    pub(crate) fn fields(&self, ty: Type) -> impl DoubleEndedIterator<Item = Type> {
        self.node(ty).alternatives.iter().flat_map(|a| &a.fields).copied()
    }

    /// The type variables in a type, in order of first mention.
    pub(crate) fn variables_in(&self, types: &[Type]) -> Vec<Type> {
        self.reachable(types).into_iter().filter(|&part| self.is_variable(part)).collect()
    }

    /// Whether it is data that may still gain a constructor.
    pub(crate) fn is_open(&self, ty: Type) -> bool {
        let Marks { closed, is_name, rigid, .. } = &self.node(ty).marks;
        !closed && !is_name && rigid.is_empty()
    }

    pub(crate) fn is_garbage(&self, ty: Type) -> bool {
        !self.is_variable(ty) && self.constructors(ty).all(Constructor::is_garbage)
    }

    /// Whether the type has garbage in which one term could be read as two different rules'.
    pub(crate) fn holds_sealed_garbage(&self, ty: Type) -> bool {
        self.reachable(&[ty]).into_iter().any(|part| {
            let mut seen = FxHashSet::default();
            self.alternatives(part).iter().any(|a| a.site.is_some() && !seen.insert(a.constructor))
        })
    }

    /// Whether the type, or one inside it, has no finite value.
    pub(crate) fn holds_empty_type(&self, ty: Type) -> bool {
        let (mut doubtful, mut inhabited) = (self.reachable(&[ty]), FxHashSet::default());
        doubtful.reverse();
        loop {
            let before = doubtful.len();
            doubtful.retain(|&part| {
                let can_be_built =
                    |a: &Alternative| a.fields.iter().all(|&f| inhabited.contains(&self.find(f)));
                let has_value =
                    self.is_variable(part) || self.node(part).alternatives.iter().any(can_be_built);
                !(has_value && inhabited.insert(part))
            });
            if doubtful.len() == before {
                return before > 0;
            }
        }
    }

    pub(crate) fn only_atom(&self, ty: Type) -> Option<Atom> {
        match self.node(ty).alternatives[..] {
            [Alternative { constructor: Constructor::Atom(atom), .. }] => Some(atom),
            _ => None,
        }
    }

    /// The types along a body's spine, as far as they are known.
    pub(crate) fn spine(&self, body: &Term, ty: Type) -> Vec<Type> {
        let mut at = shape::name_position(body.stored_items().unwrap_or_default());
        let (mut found, mut outer) = (Vec::new(), (body, ty));
        for term in shape::spine(body) {
            let Some(alternative) = self.alternative_for(outer.1, outer.0) else { break };
            outer = (term, alternative.fields[std::mem::take(&mut at)]);
            found.push(outer.1);
        }
        found
    }

    /// The type at each variable of a pattern, from left to right.
    pub(crate) fn at_variables(&self, pattern: &Term, ty: Type) -> Vec<Option<Type>> {
        let (mut found, mut pending) = (Vec::new(), vec![(pattern, Some(ty))]);
        while let Some((term, ty)) = pending.pop() {
            if term.as_var().is_some() {
                found.push(ty);
            } else if let Some(items) = term.stored_items().filter(|_| !term.is_ground()) {
                let alternative = ty.and_then(|ty| self.alternative_for(ty, term));
                let field = |index: usize| alternative.map(|a| a.fields[index]);
                pending.extend(items.iter().enumerate().rev().map(|(i, item)| (item, field(i))));
            }
        }
        found
    }

    /// Every type that these contain, themselves included, in order of first mention.
    pub(crate) fn reachable(&self, from: &[Type]) -> Vec<Type> {
        self.reachable_through(from, |_| true)
    }

    /// The same, but it looks inside only the types that `enters` allows.
    pub(crate) fn reachable_through(
        &self,
        from: &[Type],
        enters: impl Fn(Type) -> bool,
    ) -> Vec<Type> {
        let (mut found, mut seen) = (Vec::new(), FxHashSet::default());
        let mut pending: Vec<Type> = from.iter().rev().copied().collect();
        while let Some(ty) = pending.pop().map(|ty| self.find(ty)) {
            if seen.insert(ty) {
                found.push(ty);
                if enters(ty) {
                    pending.extend(self.fields(ty).rev());
                }
            }
        }
        found
    }

    /// Whether the two have the same alternatives all the way down, and the same variables.
    pub(crate) fn same(&self, a: Type, b: Type) -> bool {
        let (mut seen, mut pending) = (FxHashSet::default(), vec![(a, b)]);
        while let Some((a, b)) = pending.pop().map(|(a, b)| (self.find(a), self.find(b))) {
            if a == b || !seen.insert((a, b)) {
                continue;
            }
            match self.pair_up(a, self, b, Fit::Exact) {
                Some(fields) if !self.is_variable(a) => pending.extend(fields),
                _ => return false,
            }
        }
        true
    }

    /// Pairs the fields of `ty` with those of `other`, if their alternatives fit.
    pub(crate) fn pair_up(
        &self,
        ty: Type,
        there: &Store,
        other: Type,
        fit: Fit,
    ) -> Option<Vec<(Type, Type)>> {
        let exactly = fit == Fit::Exact;
        let (mut ours, mut theirs) = (self.alternatives(ty), there.alternatives(other));
        let has_all = |list: &[&Alternative]| {
            list.iter().any(|a| a.constructor == Constructor::OtherCharacter)
        };
        if has_all(&theirs) && (has_all(&ours) || !exactly) {
            ours.retain(|a| !a.constructor.is_character());
            theirs.retain(|a| !a.constructor.is_character());
        }
        if exactly && ours.len() != theirs.len() {
            return None;
        }
        let mut fields = Vec::new();
        for one in ours {
            let at = theirs
                .iter()
                .position(|a| a.constructor == one.constructor && there.tag(a) == self.tag(one))?;
            fields.extend(one.pairs(theirs.remove(at)));
        }
        Some(fields)
    }
}
