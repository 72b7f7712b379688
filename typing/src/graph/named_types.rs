//! The data types that have names: the built-in ones, and those from `:: type`.

use std::sync::Arc;

use aleph_syntax::{Annotation, Atom, Definition, Diagnostic, Origin, Program, Rule, Span, Term};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::graph::constructor::{Constructor, Families, Family};
use crate::graph::shape::ShapeTable;
use crate::graph::store::{Store, Type};
use crate::graph::written_type::{Declaration, Declarations, Expander, Variables};

/// A name for a type, with the graph that it stands for.
#[derive(Clone)]
pub(crate) struct Named {
    /// A list has none: it prints as `[a]`.
    pub(crate) name: Option<Atom>,
    pub(crate) parameters: Vec<Type>,
    pub(crate) root: Type,
    pub(crate) store: Arc<Store>,
}

#[derive(Default)]
pub(crate) struct DataTypes {
    /// `Nat`, `Bool`, `Char`, lists, then the user's.
    pub(crate) named: Vec<Named>,
    pub(crate) declarations: Declarations,
    pub(crate) families: Families,
    /// Every atom that the definitions mention.
    pub(crate) atoms: FxHashSet<Atom>,
    /// A span that comes after all of the program's. A term that is asked about lies there.
    pub(crate) outside: Option<Span>,
    /// The relation that an unnamed type with this constructor is named after.
    pub(crate) namesakes: FxHashMap<Constructor, Atom>,
}

impl DataTypes {
    /// `moving` holds the sides of the rules: what they rewrite is no data.
    pub(crate) fn new<T>(
        program: &Program,
        moving: &ShapeTable<T>,
        errors: &mut Vec<Diagnostic>,
    ) -> DataTypes {
        let outside = Some(program.sources().clone().add("", String::new()));
        let mut data = DataTypes { atoms: atoms(program), outside, ..DataTypes::default() };
        let [nat, bool, char] = ["Nat", "Bool", "Char"].map(Atom::new);
        let successor = Term::composite([Atom::S.into(), nat.into()]);
        for (name, alternatives) in [
            (nat, vec![Atom::Z.into(), successor]),
            (bool, vec![Atom::FALSE.into(), Atom::TRUE.into()]),
            (char, Vec::new()),
        ] {
            let declaration = Declaration { parameters: Vec::new(), alternatives, span: None };
            data.declarations.insert(name, declaration);
        }
        let mut names = vec![Some(nat), Some(bool), Some(char), None];
        for annotation in program.annotations() {
            let Annotation::Type { name, parameters, alternatives, span } = annotation else {
                continue;
            };
            if let Some(earlier) = data.declarations.get(name) {
                let message = format!("the type `{name}` already exists");
                let error = Diagnostic::error("type-declaration", message).at(*span, "");
                let error = error.help("give this one another name");
                errors.push(match earlier.span {
                    Some(first) => error.at(first, "first declared here"),
                    None => error.note("it is built in"),
                });
                continue;
            }
            let (parameters, alternatives) = (parameters.clone(), alternatives.clone());
            data.declarations
                .insert(*name, Declaration { parameters, alternatives, span: Some(*span) });
            names.push(Some(*name));
        }
        for name in names {
            match data.build(name) {
                Ok(named) => data.named.push(named),
                Err(error) if errors.contains(&error) => {}
                Err(error) => errors.push(error),
            }
        }
        data.assign_named_families(moving);
        data.assign_runs(program);
        data
    }

    fn build(&self, name: Option<Atom>) -> Result<Named, Diagnostic> {
        let mut store = Store::default();
        let declaration = name.and_then(|name| self.declarations.get(&name));
        let count = declaration.map_or(1, |declaration| declaration.parameters.len());
        let parameters: Vec<Type> = (0..count).map(|_| store.variable()).collect();
        let span = declaration.and_then(|declaration| declaration.span);
        let mut expander = Expander::new(&self.declarations, &mut store, Variables::Flexible, span);
        let root = match name {
            Some(name) => expander.apply(name, parameters.clone())?,
            None => expander.list(parameters[0]),
        };
        Ok(Named { name, parameters, root, store: Arc::new(store) })
    }

    /// A type owns its constructors if they are all free. Built-in types choose first, then the
    /// smallest, so that a union of types leaves each of them its own.
    fn assign_named_families<T>(&mut self, moving: &ShapeTable<T>) {
        let constructors = |named: &Named| -> Vec<Constructor> {
            named.store.alternatives(named.root).iter().map(|a| a.constructor).collect()
        };
        let mut order: Vec<_> = self.named.iter().map(constructors).enumerate().collect();
        order[4..].sort_by_key(|(_, constructors)| constructors.len());
        for (index, constructors) in order {
            let is_free = |&constructor: &Constructor| {
                let moves = constructor
                    .pattern()
                    .is_some_and(|p| p.as_atom().is_none() && !moving.overlapping(&p).is_empty());
                let is_shared = constructor.is_tuple() || constructor.is_garbage();
                !moves && !is_shared && self.families.of(constructor).is_none()
            };
            if constructors.iter().all(is_free) {
                self.families.0.extend(constructors.into_iter().map(|c| (c, Family::Named(index))));
            }
        }
    }

    fn assign_runs(&mut self, program: &Program) {
        let (mut run, mut file) = (0, String::new());
        for definition in program.definitions() {
            match definition {
                Definition::Halting(halting) if halting.origin == Origin::Data => {
                    let here = program.sources().locate(halting.span).file;
                    run += usize::from(std::mem::replace(&mut file, here) != file);
                    let atom = match halting.pattern.stored_items() {
                        Some([only]) => Constructor::of(only),
                        _ => None,
                    };
                    for constructor in atom.into_iter().chain(Constructor::of(&halting.pattern)) {
                        self.families.0.entry(constructor).or_insert(Family::Run(run));
                    }
                }
                Definition::Rule(rule) if rule.origin == Origin::Written => run += 1,
                _ => {}
            }
        }
    }

    /// The named type that owns this constructor.
    pub(crate) fn owner(&self, constructor: Constructor) -> Option<usize> {
        match self.families.of(constructor)? {
            Family::Named(index) => Some(index),
            Family::Run(_) => None,
        }
    }
}

fn atoms(program: &Program) -> FxHashSet<Atom> {
    let definitions = || program.definitions().iter();
    let patterns = definitions().filter_map(Definition::as_halting).map(|it| &it.pattern);
    let parties = definitions().filter_map(Definition::as_rule).flat_map(Rule::parties);
    let parts = patterns.chain(parties.map(|party| &party.body)).flat_map(Term::parts);
    parts.filter_map(Term::as_atom).chain([Atom::TRUE, Atom::FALSE]).collect()
}
