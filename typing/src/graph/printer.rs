//! Types as terms, with names for the unions and recursive types in them.

use std::sync::Arc;

use aleph_syntax::{Atom, Relation, Sources, Term, Var, infix_parts};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::graph::constructor::{Constructor, Head};
use crate::graph::named_types::{DataTypes, Named};
use crate::graph::shape;
use crate::graph::store::{Alternative, Fit, MAX_TYPE_SIZE, Store, Type};
use crate::graph::type_names::candidates;
pub(crate) use crate::graph::type_names::{Inferred, Names};

/// A record that takes more characters than this gets a name.
const MAX_RECORD: usize = 40;
/// A type that is deeper or longer than this is cut up into named parts.
const MAX_DEPTH: usize = 12;
const MAX_PARTS: usize = 120;

/// A named type: its name, its number if it is inferred, and its arguments.
type Recognised = (Option<Atom>, Option<usize>, Vec<Option<Type>>);

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Style {
    /// All garbage is `Garbage`.
    Plain,
    WithGarbage,
    /// With garbage, and a part of a named type goes by the name of the whole.
    Error,
}

pub(crate) struct Printer<'a> {
    data: &'a DataTypes,
    sources: &'a Sources,
    style: Style,
    pub(crate) inferred: Inferred,
    /// The relation being printed, which lends its name to a type that suggests none.
    pub(crate) subject: Option<Atom>,
    path: Vec<Type>,
    parts: usize,
    /// Which types of the latest store are recursive. A shared part is asked about very often.
    recursive: Option<(Arc<Store>, FxHashMap<Type, bool>)>,
}

impl<'a> Printer<'a> {
    pub(crate) fn new(
        data: &'a DataTypes,
        sources: &'a Sources,
        style: Style,
        inferred: Inferred,
    ) -> Printer<'a> {
        let (subject, path, parts, recursive) = Default::default();
        Printer { data, sources, style, inferred, subject, path, parts, recursive }
    }

    /// Each shape, with the types of its side in it, as one relation.
    pub(crate) fn signature<'t>(
        &mut self,
        store: &Arc<Store>,
        names: &mut Names,
        shapes: impl IntoIterator<Item = &'t Term>,
        sides: &[Type],
    ) -> String {
        let bodies =
            shapes.into_iter().zip(sides).map(|(shape, &ty)| self.body(store, names, shape, ty));
        signature(&bodies.collect::<Vec<_>>())
    }

    /// The pattern with its type in place of each variable.
    pub(crate) fn body(
        &mut self,
        store: &Arc<Store>,
        names: &mut Names,
        pattern: &Term,
        ty: Type,
    ) -> Term {
        let has_cells =
            shape::nested(pattern).any(|part| Constructor::of(part) == Some(Constructor::CONS));
        // Letters are given out as the relation reads: its first terms, then its infix.
        let first = pattern.stored_items().and_then(<[Term]>::first);
        let in_infix = first.map_or(0, |first| first.variables().len());
        let mut types = store.at_variables(pattern, ty);
        types.rotate_left(in_infix);
        let mut terms: Vec<_> =
            types.into_iter().map(|ty| Some(self.ty(store, names, ty?))).collect();
        terms.rotate_right(in_infix);
        let mut terms = terms.into_iter();
        pattern.substitute(|_| terms.next()?.map(|ty| if has_cells { as_tail(ty) } else { ty }))
    }

    pub(crate) fn ty(&mut self, store: &Arc<Store>, names: &mut Names, ty: Type) -> Term {
        let ty = store.find(ty);
        if store.is_variable(ty) {
            return names.variable(store, ty, "abcdeijklmn").into();
        }
        if self.hides(store, ty) {
            return Atom::GARBAGE.into();
        }
        if self.path.is_empty() && store.reachable(&[ty]).len() > MAX_TYPE_SIZE {
            return Var::new("…").into();
        }
        self.parts = if self.path.is_empty() { 0 } else { self.parts + 1 };
        let is_atom = store.only_atom(ty).is_some();
        let must_cut = !is_atom
            && (self.path.contains(&ty) || self.path.len() > MAX_DEPTH || self.parts > MAX_PARTS);
        self.path.push(ty);
        let known = self.recognise(store, ty).filter(|(_, _, arguments)| {
            !must_cut || arguments.iter().flatten().all(|&argument| store.is_variable(argument))
        });
        let written_out = match store.alternatives(ty)[..] {
            [only] if known.is_none() && !must_cut && !self.is_recursive(store, ty) => {
                Some(self.literal(store, names, only))
                    .filter(|term| !self.is_long_record(store, ty, term))
            }
            _ => None,
        };
        let term = match (known, written_out) {
            (Some(known), _) => self.application(store, names, known),
            (None, Some(term)) => term,
            (None, None) => {
                let index = self.invent(store, ty);
                if !must_cut && !self.inferred.general.contains(&index) {
                    self.inferred.general.push(index);
                }
                let Named { name, parameters, .. } = &self.inferred.types[index];
                let arguments = parameters.iter().copied().map(Some).collect();
                self.application(store, names, (*name, Some(index), arguments))
            }
        };
        self.path.pop();
        term
    }

    fn hides(&self, store: &Store, ty: Type) -> bool {
        self.style == Style::Plain && store.is_garbage(ty) && !store.node(ty).marks.is_name
    }

    fn is_long_record(&self, store: &Store, ty: Type, written: &Term) -> bool {
        let is_record = |c: Constructor| {
            matches!(c, Constructor::Composite(Head::Atom(_), _))
                && !c.is_tuple()
                && c != Constructor::CONS
        };
        self.style != Style::Error
            && !store.node(ty).marks.is_name
            && store.constructors(ty).all(is_record)
            && written.to_string().chars().count() > MAX_RECORD
    }

    fn is_recursive(&mut self, store: &Arc<Store>, ty: Type) -> bool {
        self.recursive.take_if(|(latest, _)| !Arc::ptr_eq(latest, store));
        let (_, known) = self.recursive.get_or_insert_with(|| (store.clone(), Default::default()));
        *known.entry(ty).or_insert_with(|| is_recursive(store, ty))
    }

    fn application(&mut self, store: &Arc<Store>, names: &mut Names, named: Recognised) -> Term {
        let (name, index, arguments) = named;
        names.mentioned.extend(index.filter(|index| !names.mentioned.contains(index)));
        // A parameter that the type does not use can be anything.
        let written = |ty: Option<Type>| ty.map_or(Term::UNIT, |ty| self.ty(store, names, ty));
        let arguments: Vec<Term> = arguments.into_iter().map(written).collect();
        match name {
            None => Term::list(arguments),
            Some(name) if arguments.is_empty() => name.into(),
            Some(name) => Term::composite([name.into()].into_iter().chain(arguments)),
        }
    }

    fn literal(&mut self, store: &Arc<Store>, names: &mut Names, of: &Alternative) -> Term {
        match of.constructor {
            Constructor::Atom(atom) => atom.into(),
            Constructor::OtherCharacter => Atom::new("Char").into(),
            cell if cell == Constructor::CONS => {
                let [item, tail] = [1, 2].map(|at| self.ty(store, names, of.fields[at]));
                let is_list = store.node(of.fields[2]).alternatives.len() > 1;
                Term::list_onto([item], if is_list { as_tail(tail) } else { tail })
            }
            _ => Term::composite(of.fields.iter().map(|&field| self.ty(store, names, field))),
        }
    }

    /// A named type that this is an instance of.
    fn recognise(&self, store: &Store, ty: Type) -> Option<Recognised> {
        if store.node(ty).marks.is_name && store.only_atom(ty).is_some() {
            return None;
        }
        let declared = &self.data.named;
        // An alias of a list says more than the list does, but an alias of `Nat` is not every number.
        let order = (0..3).chain(4..declared.len()).chain([3]);
        let inferred =
            self.inferred.general.iter().map(|&index| (&self.inferred.types[index], Some(index)));
        order.map(|index| (&declared[index], None)).chain(inferred).find_map(|(named, index)| {
            let is_loose = self.style == Style::Error && index.is_none();
            let fit = if is_loose { Fit::Within } else { Fit::Exact };
            Some((named.name, index, arguments(store, ty, named, fit)?))
        })
    }

    fn invent(&mut self, store: &Arc<Store>, ty: Type) -> usize {
        let key = (Arc::as_ptr(store) as usize, ty);
        if let Some(&index) = self.inferred.by_node.get(&key) {
            return index;
        }
        let mut parameters = store.reachable_through(&[ty], |part| !self.hides(store, part));
        parameters.retain(|&part| store.is_variable(part));
        let alternatives = store.alternatives(ty);
        // `Tree a` can share its name with `(Tree a [(Tree a)])`, since their lengths differ.
        let may_shadow = matches!(alternatives[..], [only] if only.fields.len() != parameters.len() + 1 && !only.constructor.is_garbage());
        let is_free = |name: &Atom| {
            !self.inferred.taken.contains(name)
                && !self.data.declarations.contains_key(name)
                && (may_shadow || !self.data.atoms.contains(name))
        };
        let namesake = store.constructors(ty).find_map(|c| self.data.namesakes.get(&c).copied());
        let origin = alternatives.iter().find_map(|alternative| alternative.origin);
        let line = origin
            .filter(|&origin| Some(origin) < self.data.outside)
            .map(|origin| self.sources.locate(origin).line);
        let name = candidates(&alternatives, namesake.or(self.subject), line).find(is_free);
        let inferred = &mut self.inferred;
        inferred.taken.extend(name);
        inferred.by_node.insert(key, inferred.types.len());
        inferred.types.push(Named { name, parameters, root: ty, store: store.clone() });
        inferred.types.len() - 1
    }

    /// The `:: type` statements for the inferred names that were mentioned, and for those in them.
    pub(crate) fn definitions(&mut self, names: &Names) -> Vec<String> {
        let (mut mentioned, mut definitions) = (names.mentioned.clone(), Vec::new());
        while let Some(&index) = mentioned.get(definitions.len()) {
            let Named { name, parameters, root, store } = self.inferred.types[index].clone();
            let mut names = Names::mentioning(mentioned);
            let parameters = parameters.iter().map(|&p| self.ty(&store, &mut names, p));
            let head = Term::composite(name.map(Term::from).into_iter().chain(parameters));
            let mut alternatives = store.alternatives(root);
            alternatives
                .sort_by_key(|a| (!a.fields.is_empty(), a.constructor.name(), a.fields.len()));
            if alternatives.iter().any(|a| a.constructor == Constructor::OtherCharacter) {
                let is_listed = |c: Constructor| c.is_character() && c.name().is_some();
                alternatives.retain(|a| !is_listed(a.constructor));
            }
            let written = |a| self.literal(&store, &mut names, a).show().hashed().to_string();
            let union = alternatives.into_iter().map(written).collect::<Vec<_>>().join(" | ");
            definitions.push(format!(":: type {} = {union};", head.show().body()));
            mentioned = names.mentioned;
        }
        definitions
    }
}

/// What the named type's parameters must be for it to fit `ty`.
fn arguments(store: &Store, ty: Type, named: &Named, fit: Fit) -> Option<Vec<Option<Type>>> {
    let exactly = fit == Fit::Exact;
    let mut bound = vec![None; named.parameters.len()];
    let (mut seen, mut pending) = (FxHashSet::default(), vec![(ty, named.root)]);
    while let Some((ours, theirs)) = pending.pop() {
        let (ours, theirs) = (store.find(ours), named.store.find(theirs));
        if !seen.insert((ours, theirs)) {
            continue;
        }
        match named.parameters.iter().position(|&parameter| parameter == theirs) {
            Some(at) => match bound[at] {
                Some(earlier) if !store.same(earlier, ours) && exactly => return None,
                _ => _ = bound[at].get_or_insert(ours),
            },
            None => pending.extend(store.pair_up(ours, &named.store, theirs, fit)?),
        }
    }
    if !exactly && named.name.is_none() && bound[0].is_none() {
        return None;
    }
    Some(bound)
}

/// Whether writing the type out would come back to it, given that unions go by name.
fn is_recursive(store: &Store, ty: Type) -> bool {
    let (mut seen, mut pending) = (FxHashSet::default(), vec![ty]);
    while let Some(next) = pending.pop() {
        let alternatives = store.alternatives(next);
        let is_list = store.node(next).marks.closed
            && alternatives.iter().any(|a| a.constructor == Constructor::CONS);
        if alternatives.len() == 1 || is_list {
            let fields =
                alternatives.iter().flat_map(|a| &a.fields).map(|&field| store.find(field));
            pending.extend(fields.filter(|&field| seen.insert(field)));
        }
    }
    seen.contains(&ty)
}

/// Keeps the tail of `[a . [b]]` from being printed as a second item.
fn as_tail(ty: Term) -> Term {
    let is_list = Constructor::of(&ty) == Some(Constructor::CONS);
    if is_list { Var::new(&ty.to_string()).into() } else { ty }
}

/// Bodies as the sides of one relation.
pub(crate) fn signature(sides: &[Term]) -> String {
    let written = |side: &Term| side.show().body().hashed().to_string();
    match sides {
        [only] => format!("! {}", written(only)),
        [left, right] if infix_parts(right, left).is_some() => {
            Relation::show(right, left).to_string()
        }
        [left, right] => Relation::show(left, right).to_string(),
        _ => sides.iter().map(written).collect::<Vec<_>>().join(" = "),
    }
}

/// An atom as its own scope writes it.
pub(crate) fn written(name: Atom) -> String {
    if name.scope() == 0 { name.to_string() } else { format!("~{}", name.name()) }
}
