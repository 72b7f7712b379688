//! From the types that a user writes to nodes.

use aleph_syntax::{Atom, Diagnostic, Span, Term, Var, View};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::graph::constructor::Constructor;
use crate::graph::shape;
use crate::graph::store::{Environment, Store, Type};

const MAX_DEPTH: usize = 200;
const MAX_NODES: usize = 200_000;

/// A `:: type` statement, or a built-in type.
pub(crate) struct Declaration {
    pub(crate) parameters: Vec<Var>,
    pub(crate) alternatives: Vec<Term>,
    pub(crate) span: Option<Span>,
}

pub(crate) type Declarations = FxHashMap<Atom, Declaration>;

/// What a type variable means.
#[derive(Clone, Copy)]
pub(crate) enum Variables {
    /// Every type, as in the annotation with this number.
    Rigid(usize),
    /// Some type, as in a class.
    Flexible,
}

/// Whether a written constructor is the only one in its place.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Literals {
    Closed,
    Open,
}

pub(crate) struct Expander<'a> {
    declarations: &'a Declarations,
    store: &'a mut Store,
    variables: Variables,
    span: Option<Span>,
    /// The declaration being read, if any.
    within: Option<Span>,
    environment: Environment,
    applied: FxHashMap<(Atom, Vec<Type>), Type>,
    lists: FxHashMap<Type, Type>,
    unfinished: FxHashSet<Type>,
    depth: usize,
    first_node: usize,
    /// The nodes that stand for `Garbage`.
    pub(crate) garbage: Vec<Type>,
}

type Expanded = Result<Type, Diagnostic>;

impl<'a> Expander<'a> {
    pub(crate) fn new(
        declarations: &'a Declarations,
        store: &'a mut Store,
        variables: Variables,
        span: Option<Span>,
    ) -> Expander<'a> {
        let (within, environment, applied, lists, unfinished, depth, garbage) = Default::default();
        let first_node = store.nodes.len();
        Expander {
            declarations,
            store,
            variables,
            span,
            within,
            environment,
            applied,
            lists,
            unfinished,
            depth,
            first_node,
            garbage,
        }
    }

    /// One side of a relation. Its spine is taken literally.
    pub(crate) fn body(&mut self, body: &Term) -> Expanded {
        let items = body.stored_items().unwrap_or_default();
        // In `Go [a] []`, the `[]` repeats the halting pattern; the type there is a whole list.
        let literals = if shape::is_infix_side(body) { Literals::Closed } else { Literals::Open };
        self.spine(body, shape::name_position(items), literals)
    }

    fn spine(&mut self, term: &Term, name_at: usize, literals: Literals) -> Expanded {
        let Some(constructor) = Constructor::of(term) else {
            return self.expression(term, Literals::Closed);
        };
        self.descend()?;
        let mut fields = Vec::new();
        for (index, item) in term.stored_items().unwrap_or_default().iter().enumerate() {
            fields.push(if index == name_at {
                self.spine(item, 0, Literals::Closed)?
            } else {
                self.expression(item, literals)?
            });
        }
        self.depth -= 1;
        if term.is_nat() {
            return self.expression(term, Literals::Closed);
        }
        let ty = self.store.single(constructor, &fields, self.span);
        self.store.marks(ty).is_name = true;
        Ok(ty)
    }

    pub(crate) fn expression(&mut self, term: &Term, literals: Literals) -> Expanded {
        if let Some(var) = term.as_var() {
            if let Some(&ty) = self.environment.get(&var) {
                return Ok(ty);
            }
            if self.within.is_some() {
                let help = format!("make it a parameter: `:: type Name {var} = …;`");
                return self.refuse(format!("the type variable `{var}` is not declared"), &help);
            }
            let ty = self.store.variable();
            if let Variables::Rigid(number) = self.variables {
                self.store.marks(ty).rigid.push((number, var));
            }
            self.environment.insert(var, ty);
            return Ok(ty);
        }
        self.descend()?;
        let ty = match read(self.declarations, term) {
            Reading::Garbage => {
                let ty = self.store.variable();
                self.garbage.push(ty);
                ty
            }
            Reading::List(element) => {
                let element = self.expression(&element, Literals::Closed)?;
                self.list(element)
            }
            Reading::Applied(name, arguments) => {
                let arguments =
                    arguments.iter().map(|argument| self.expression(argument, Literals::Closed));
                let arguments = arguments.collect::<Result<_, _>>()?;
                self.apply(name, arguments)?
            }
            Reading::Literal => {
                let ty = self.store.variable();
                self.literal(ty, term, literals)?;
                self.store.marks(ty).closed = literals == Literals::Closed;
                ty
            }
        };
        self.depth -= 1;
        Ok(ty)
    }

    fn literal(&mut self, into: Type, term: &Term, literals: Literals) -> Result<(), Diagnostic> {
        let mut fields = Vec::new();
        for (index, item) in term.items().as_deref().unwrap_or_default().iter().enumerate() {
            fields.push(match item.view() {
                View::Atom(head) if index == 0 => self.store.atom(head, self.span),
                _ => self.expression(item, literals)?,
            });
        }
        if let Some(constructor) = Constructor::of(term) {
            self.store.add(into, constructor, &fields, self.span);
        }
        Ok(())
    }

    pub(crate) fn list(&mut self, element: Type) -> Type {
        *self.lists.entry(element).or_insert_with(|| {
            let list = self.store.atom(Atom::NIL, self.span);
            let head = self.store.atom(Atom::CONS, self.span);
            self.store.add(list, Constructor::CONS, &[head, element, list], self.span);
            self.store.marks(list).closed = true;
            list
        })
    }

    pub(crate) fn apply(&mut self, name: Atom, arguments: Vec<Type>) -> Expanded {
        let declaration = &self.declarations[&name];
        let environment = declaration.parameters.iter().copied().zip(arguments.clone()).collect();
        if let Some(&ty) = self.applied.get(&(name, arguments.clone())) {
            return Ok(ty);
        }
        let ty = self.store.variable();
        self.applied.insert((name, arguments), ty);
        self.unfinished.insert(ty);
        let outer_environment = std::mem::replace(&mut self.environment, environment);
        let outer_span = std::mem::replace(&mut self.within, declaration.span);
        if declaration.alternatives.is_empty() {
            self.store.add(ty, Constructor::OtherCharacter, &[], self.span);
        }
        for alternative in &declaration.alternatives {
            self.alternative(ty, name, alternative)?;
        }
        let all = &self.store.node(ty).alternatives;
        if (1..all.len()).any(|n| all[..n].iter().any(|old| self.store.collide(old, &all[n]))) {
            let help = "merge them into one, with a type for each field that holds both";
            return self
                .refuse(format!("two alternatives of `{name}` have the same constructor"), help);
        }
        (self.environment, self.within) = (outer_environment, outer_span);
        self.unfinished.remove(&ty);
        self.store.marks(ty).closed = true;
        Ok(ty)
    }

    fn alternative(&mut self, into: Type, name: Atom, term: &Term) -> Result<(), Diagnostic> {
        let own_name = Constructor::of(term).and_then(Constructor::name) == Some(name);
        if own_name
            || (term.as_var().is_none()
                && matches!(read(self.declarations, term), Reading::Literal))
        {
            return self.literal(into, term, Literals::Closed);
        }
        let included = self.expression(term, Literals::Closed)?;
        if self.unfinished.contains(&included)
            || term.as_var().is_some()
            || self.store.is_variable(included)
        {
            let message = format!("`{term}` cannot be an alternative of `{name}` by itself");
            return self.refuse(message, &format!("put it under a constructor: (Wrap {term})"));
        }
        let alternatives = self.store.node(included).alternatives.clone();
        self.store.node_mut(into).alternatives.extend(alternatives);
        Ok(())
    }

    fn descend(&mut self) -> Result<(), Diagnostic> {
        self.depth += 1;
        if self.depth > MAX_DEPTH || self.store.nodes.len() - self.first_node > MAX_NODES {
            return self.refuse(
                format!(
                    "this type is more than {MAX_DEPTH} deep, or has more than {MAX_NODES} parts"
                ),
                "a recursive type must pass its own parameters on unchanged",
            );
        }
        Ok(())
    }

    fn refuse<T>(&self, message: String, help: &str) -> Result<T, Diagnostic> {
        let error = Diagnostic::error("type-declaration", message).help(help);
        Err(self.within.or(self.span).into_iter().fold(error, |error, span| error.at(span, "")))
    }
}

/// What a term means where a type is expected.
pub(crate) enum Reading<'a> {
    Garbage,
    List(Term),
    Applied(Atom, &'a [Term]),
    Literal,
}

pub(crate) fn read<'a>(declarations: &Declarations, term: &'a Term) -> Reading<'a> {
    let takes = |name: &Term, count: usize| {
        let name = name.as_atom()?;
        (declarations.get(&name)?.parameters.len() == count).then_some(name)
    };
    if let Some(name) = takes(term, 0) {
        return Reading::Applied(name, &[]);
    }
    if term.as_atom() == Some(Atom::GARBAGE) {
        return Reading::Garbage;
    }
    if let Some([name, arguments @ ..]) = term.stored_items()
        && let Some(name) = takes(name, arguments.len()).filter(|_| !arguments.is_empty())
    {
        return Reading::Applied(name, arguments);
    }
    let (items, end) = term.split_list();
    match items[..] {
        _ if end.as_atom() != Some(Atom::NIL) => Reading::Literal,
        [element] => Reading::List(element.clone()),
        [name, ..] if takes(name, items.len() - 1).is_some() => {
            Reading::List(Term::composite(items.into_iter().cloned()))
        }
        _ => Reading::Literal,
    }
}
