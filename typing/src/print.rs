//! Types as terms, with names for the unions and recursive types in them.

use std::sync::Arc;

use aleph_syntax::{Atom, Term, Var};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::calls::Call;
use crate::constructor::Constructor;
use crate::data::Named;
use crate::engine::Engine;
use crate::pattern;
use crate::solver::MAX_TYPE_SIZE;
use crate::store::{Alternative, Store, Ty};

/// A type that is deeper or longer than this is cut up into named parts.
const MAX_DEPTH: usize = 12;
const MAX_PARTS: usize = 120;

/// A named type: its name, its number if it is inferred, and its arguments.
type Recognised = (Option<Atom>, Option<usize>, Vec<Option<Ty>>);

/// The names that inference has made up so far. They hold for a whole program.
#[derive(Clone, Default)]
pub(crate) struct Inferred {
    types: Vec<Named>,
    /// Those that other types may be instances of.
    general: Vec<usize>,
    /// By the address of the store, which `types` keeps alive.
    by_node: FxHashMap<(usize, Ty), usize>,
    taken: FxHashSet<Atom>,
}

pub(crate) struct Printer<'a> {
    engine: &'a Engine,
    pub(crate) inferred: Inferred,
    /// Whether a part of a named type goes by the name of the whole.
    completes: bool,
    /// The relation being printed, which lends its name to a type that suggests none.
    pub(crate) subject: Option<Atom>,
    path: Vec<Ty>,
    parts: usize,
    /// Which types of the latest store are recursive. A shared part is asked about very often.
    recursive: Option<(Arc<Store>, FxHashMap<Ty, bool>)>,
}

/// The type variables of one statement, and the inferred names that it mentions.
#[derive(Clone, Default)]
pub(crate) struct Names {
    variables: FxHashMap<Ty, Var>,
    taken: FxHashSet<Var>,
    mentioned: Vec<usize>,
}

impl Names {
    /// Relations that are parameters get the letters from `f`.
    pub(crate) fn name_parameters(&mut self, store: &Store, constraints: &[Call]) {
        for parameter in constraints.iter().filter_map(|call| call.parameter(store)) {
            self.variable(store, parameter, "fgh");
        }
    }

    pub(crate) fn reserve_rigid(&mut self, store: &Store) {
        for ty in store.roots() {
            if let Some(&(_, var)) = store.node(ty).marks.rigid.first() {
                self.variables.insert(ty, var);
                self.taken.insert(var);
            }
        }
    }

    fn variable(&mut self, store: &Store, ty: Ty, letters: &str) -> Var {
        *self.variables.entry(store.find(ty)).or_insert_with(|| {
            let plain = letters.chars().map(String::from);
            let numbered = (self.taken.len()..).map(|number| format!("t{number}"));
            let name = plain
                .chain(numbered)
                .map(|name| Var::new(&name))
                .find(|var| !self.taken.contains(var));
            let name = name.expect("the numbers do not run out");
            self.taken.insert(name);
            name
        })
    }
}

impl<'a> Printer<'a> {
    pub(crate) fn new(engine: &'a Engine, inferred: Inferred) -> Printer<'a> {
        let (completes, subject, path, parts, recursive) = Default::default();
        Printer { engine, inferred, completes, subject, path, parts, recursive }
    }

    pub(crate) fn for_errors(engine: &'a Engine) -> Printer<'a> {
        Printer { completes: true, ..Printer::new(engine, Inferred::default()) }
    }

    /// The pattern with its type in place of each variable.
    pub(crate) fn body(
        &mut self,
        store: &Arc<Store>,
        names: &mut Names,
        pattern: &Term,
        ty: Ty,
    ) -> Term {
        let has_cells = pattern::nested(pattern, true)
            .into_iter()
            .any(|part| Constructor::of(part) == Some(Constructor::CONS));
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

    pub(crate) fn call(&mut self, store: &Arc<Store>, names: &mut Names, call: &Call) -> [Term; 2] {
        [0, 1].map(|end| {
            self.body(store, names, &pattern::skeleton(&call.patterns[end]), call.types[end])
        })
    }

    pub(crate) fn ty(&mut self, store: &Arc<Store>, names: &mut Names, ty: Ty) -> Term {
        let ty = store.find(ty);
        if store.is_variable(ty) {
            return names.variable(store, ty, "abcdeijklmn").into();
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
        let term = match (known, &store.alternatives(ty)[..]) {
            (Some((name, index, arguments)), _) => {
                self.application(store, names, name, index, arguments)
            }
            (None, [only]) if !must_cut && !self.is_recursive(store, ty) => {
                self.literal(store, names, only)
            }
            (None, _) => {
                let index = self.invent(store, ty, !must_cut);
                let Named { name, parameters, .. } = &self.inferred.types[index];
                self.application(
                    store,
                    names,
                    *name,
                    Some(index),
                    parameters.iter().copied().map(Some).collect(),
                )
            }
        };
        self.path.pop();
        term
    }

    fn is_recursive(&mut self, store: &Arc<Store>, ty: Ty) -> bool {
        self.recursive.take_if(|(latest, _)| !Arc::ptr_eq(latest, store));
        let (_, known) = self.recursive.get_or_insert_with(|| (store.clone(), Default::default()));
        *known.entry(ty).or_insert_with(|| is_recursive(store, ty))
    }

    fn application(
        &mut self,
        store: &Arc<Store>,
        names: &mut Names,
        name: Option<Atom>,
        index: Option<usize>,
        arguments: Vec<Option<Ty>>,
    ) -> Term {
        names.mentioned.extend(index.filter(|index| !names.mentioned.contains(index)));
        // A parameter that the type does not use can be anything.
        let arguments: Vec<Term> = arguments
            .into_iter()
            .map(|ty| ty.map_or(Term::UNIT, |ty| self.ty(store, names, ty)))
            .collect();
        match name {
            None => Term::list(arguments),
            Some(name) if arguments.is_empty() => name.into(),
            Some(name) => Term::composite([name.into()].into_iter().chain(arguments)),
        }
    }

    fn literal(
        &mut self,
        store: &Arc<Store>,
        names: &mut Names,
        alternative: &Alternative,
    ) -> Term {
        match alternative.constructor {
            Constructor::Atom(atom) => atom.into(),
            Constructor::OtherCharacter => Atom::new("Char").into(),
            cell if cell == Constructor::CONS => {
                let [item, tail] = [1, 2].map(|at| self.ty(store, names, alternative.fields[at]));
                let is_list = store.node(alternative.fields[2]).alternatives.len() > 1;
                Term::list_onto([item], if is_list { as_tail(tail) } else { tail })
            }
            Constructor::Composite(..) => Term::composite(
                alternative.fields.iter().map(|&field| self.ty(store, names, field)),
            ),
        }
    }

    /// A named type that this is an instance of.
    fn recognise(&self, store: &Store, ty: Ty) -> Option<Recognised> {
        if store.node(ty).marks.is_name && store.only_atom(ty).is_some() {
            return None;
        }
        let declared = &self.engine.data.named;
        // An alias of a list says more than the list does, but an alias of `Nat` is not every number.
        let order = (0..3).chain(4..declared.len()).chain([3]);
        let inferred =
            self.inferred.general.iter().map(|&index| (&self.inferred.types[index], Some(index)));
        order.map(|index| (&declared[index], None)).chain(inferred).find_map(|(named, index)| {
            Some((
                named.name,
                index,
                arguments(store, ty, named, !self.completes || index.is_some())?,
            ))
        })
    }

    fn invent(&mut self, store: &Arc<Store>, ty: Ty, is_general: bool) -> usize {
        let key = (Arc::as_ptr(store) as usize, ty);
        if let Some(&index) = self.inferred.by_node.get(&key) {
            return index;
        }
        let mut parameters = store.reachable(&[ty]);
        parameters.retain(|&part| store.is_variable(part));
        let alternatives = store.alternatives(ty);
        let stems = stems(&alternatives, self.subject);
        // `Tree a` can share its name with `(Tree a [(Tree a)])`, since their lengths differ.
        let may_shadow = matches!(alternatives[..], [only] if only.fields.len() != parameters.len() + 1 && !only.constructor.is_garbage());
        let is_free = |name: &Atom| {
            !self.inferred.taken.contains(name)
                && !self.engine.data.declarations.contains_key(name)
                && (may_shadow || !self.engine.atoms.contains(name))
        };
        let numbered = (1..).map(|number| Atom::new(&format!("{}{number}", stems[0])));
        let name = stems.iter().map(|stem| Atom::new(stem)).chain(numbered).find(is_free);
        let inferred = &mut self.inferred;
        inferred.taken.extend(name);
        inferred.general.extend(is_general.then_some(inferred.types.len()));
        inferred.by_node.insert(key, inferred.types.len());
        inferred.types.push(Named { name, parameters, root: ty, store: store.clone() });
        inferred.types.len() - 1
    }

    /// The `:: type` statements for the inferred names that were mentioned, and for those in them.
    pub(crate) fn definitions(&mut self, names: &Names) -> Vec<String> {
        let (mut mentioned, mut definitions) = (names.mentioned.clone(), Vec::new());
        while let Some(&index) = mentioned.get(definitions.len()) {
            let Named { name, parameters, root, store } = self.inferred.types[index].clone();
            let mut names = Names { mentioned, ..Names::default() };
            let head = name
                .map(Term::from)
                .into_iter()
                .chain(parameters.iter().map(|&p| self.ty(&store, &mut names, p)));
            let head = Term::composite(head);
            let mut alternatives = store.alternatives(root);
            alternatives
                .sort_by_key(|a| (!a.fields.is_empty(), a.constructor.name(), a.fields.len()));
            if alternatives.iter().any(|a| a.constructor == Constructor::OtherCharacter) {
                alternatives.retain(
                    |a| !matches!(a.constructor, c @ Constructor::Atom(_) if c.is_character()),
                );
            }
            let alternatives: Vec<_> = alternatives
                .iter()
                .map(|a| self.literal(&store, &mut names, a).show().hashed().to_string())
                .collect();
            definitions.push(format!(
                ":: type {} = {};",
                head.show().body(),
                alternatives.join(" | ")
            ));
            mentioned = names.mentioned;
        }
        definitions
    }
}

/// What the named type's parameters must be for it to be `ty`, or without `exactly` to hold it.
fn arguments(store: &Store, ty: Ty, named: &Named, exactly: bool) -> Option<Vec<Option<Ty>>> {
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
            None => pending.extend(store.pair_up(ours, &named.store, theirs, exactly)?),
        }
    }
    if !exactly && named.name.is_none() && bound[0].is_none() {
        return None;
    }
    Some(bound)
}

/// Whether writing the type out would come back to it, given that unions go by name.
fn is_recursive(store: &Store, ty: Ty) -> bool {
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

/// Names to try: `Int` for `IntN`, `IntZ` and `IntP`; `Blank/Sym` for `Blank` and `Sym`; `MuData`
/// for a longer list that `Mu` works on.
fn stems(alternatives: &[&Alternative], subject: Option<Atom>) -> Vec<String> {
    let is_word = |word: &&str| {
        word.starts_with(char::is_uppercase) && word.chars().all(char::is_alphanumeric)
    };
    let names = alternatives.iter().filter_map(|a| a.constructor.name());
    let mut words: Vec<&str> = names.map(Atom::name).collect();
    words.sort_unstable();
    words.dedup();
    let mut stems = Vec::new();
    if words.iter().all(is_word)
        && !words.iter().any(|word| ["Cons", "Nil"].contains(word))
        && let Some(first) = words.first()
    {
        let prefixes = first.char_indices().map(|(at, _)| &first[..at]).chain([*first]);
        let shared =
            prefixes.take_while(|prefix| words.iter().all(|word| word.starts_with(prefix))).last();
        stems.extend(
            shared.filter(|shared| shared.len() >= 3 || words.len() == 1).map(String::from),
        );
        stems.extend((words.len() <= 3).then(|| words.join("/")));
    }
    if stems.is_empty() {
        stems.push(format!("{}Data", subject.map(Atom::name).filter(is_word).unwrap_or_default()));
    }
    stems
}

/// Keeps the tail of `[a . [b]]` from being printed as a second item.
fn as_tail(ty: Term) -> Term {
    if Constructor::of(&ty) == Some(Constructor::CONS) {
        Var::new(&ty.to_string()).into()
    } else {
        ty
    }
}
