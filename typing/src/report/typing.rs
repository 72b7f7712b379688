//! The types of a whole program, and the questions that can be put to them.

use aleph_checker::Checked;
use aleph_syntax::{Annotation, Atom, Diagnostic, Relation, Term};

use crate::graph::constructor::Constructor;
use crate::graph::grammar::Grammar;
use crate::graph::printer::{Inferred, written};
use crate::graph::shape;
use crate::graph::store::Store;
use crate::graph::written_type::{Expander, Variables};
use crate::missing::foreign_garbage::with_foreign_garbage;
use crate::missing::paths::analyse_program;
use crate::options::Options;
use crate::report::deduction::{Deduction, derivation, draw};
use crate::report::instances::{GeneralTypes, Instance, Search};
use crate::report::isotype::{Isotype, Side, is_local};
use crate::report::untyped::{Untyped, unreached, untyped};
use crate::rules::Entry;
use crate::solve::order::infer_program;
use crate::state::engine::Engine;

/// Infers the isotypes of a program, and checks its annotations.
pub fn infer(checked: &Checked, options: &Options) -> Typing {
    let rules = options.rules();
    let engine = infer_program(checked, options.settings(), &rules);
    let (starts, foreign) = (analyse_program(&engine), with_foreign_garbage(&engine));
    let mut units: Vec<usize> = (0..engine.units.len())
        .filter(|&unit| engine.has_written_rules(unit) || engine.region_of(unit).obstacle.is_some())
        .collect();
    // Top-level relations get first choice of names for their types.
    units.sort_by_key(|&unit| (is_local(&engine, unit), unit));
    let (mut printer, mut isotypes) = (engine.printer(Inferred::default()), Vec::new());
    let mut without: Vec<Untyped> = Vec::new();
    for unit in units {
        if let Some(scheme) = engine.reported(unit) {
            isotypes.push(Isotype::new(&engine, &mut printer, unit, scheme, &starts, &foreign));
        } else if let Some(Err(obstacle)) = &engine.units[unit].outcome {
            for new in untyped(&engine, unit, obstacle) {
                if !without.iter().any(|old| old.name == new.name && old.reason == new.reason) {
                    without.push(new);
                }
            }
        }
    }
    isotypes.sort_by_key(|isotype| isotype.rules.first().copied());
    let inferred = printer.inferred;
    Typing { engine, rules, inferred, isotypes, untyped: without }
}

/// The result of [`infer`].
pub struct Typing {
    pub(super) engine: Engine,
    pub(super) rules: Vec<Entry>,
    pub(super) inferred: Inferred,
    isotypes: Vec<Isotype>,
    untyped: Vec<Untyped>,
}

impl Typing {
    /// The isotypes, in the order of their rules. Data and the `Dup` primitive are left out.
    pub fn isotypes(&self) -> &[Isotype] {
        &self.isotypes
    }

    /// The isotypes that have a shape with this name.
    pub fn named(&self, name: &str) -> impl Iterator<Item = &Isotype> {
        let is_named =
            move |side: &Side| shape::name(&side.pattern).is_some_and(|atom| written(atom) == name);
        self.isotypes.iter().filter(move |isotype| isotype.sides.iter().any(is_named))
    }

    /// The relations that have no isotype.
    pub fn untyped(&self) -> &[Untyped] {
        &self.untyped
    }

    /// The relations whose rules no halting pattern leads to, so that they have no isotype either.
    pub fn unreached(&self) -> Vec<Untyped> {
        unreached(&self.engine)
    }

    /// The type errors. They point into the program's sources.
    pub fn errors(&self) -> &[Diagnostic] {
        &self.engine.errors
    }

    /// Whether the work limit kept anything from being checked.
    pub fn is_undecided(&self) -> bool {
        self.engine.unfinished
    }

    /// Up to `count` ways to meet an isotype's constraints with the program's relations, simplest
    /// first. Variables that remain become `Nat`. An isotype with no constraints has one instance.
    pub fn instances(&self, isotype: &Isotype, count: usize) -> Vec<Instance> {
        self.instances_with(&[], isotype, count)
    }

    /// The same, and more in which each type variable has the type of one of these values.
    #[doc(hidden)]
    pub fn instances_with(
        &self,
        values: &[Term],
        isotype: &Isotype,
        count: usize,
    ) -> Vec<Instance> {
        self.search(count).holding(values).of_unit(isotype.unit)
    }

    /// Instances to test the promise on. They give each variable a type of its own. With a side
    /// and a body, they are those that hold the body there.
    #[doc(hidden)]
    pub fn strict_instances(
        &self,
        isotype: &Isotype,
        holding: Option<(usize, &Term)>,
        count: usize,
    ) -> Vec<Instance> {
        self.search(count).strict(isotype.unit, holding)
    }

    fn search(&self, count: usize) -> Search<'_> {
        Search::new(&self.engine, self.inferred.clone(), count)
    }

    /// Up to `count` instances whose one side is `shape`, with its variables at the types that
    /// these statements ask of them. None if the statements have no type together.
    #[doc(hidden)]
    pub fn instances_of(
        &self,
        shape: &Term,
        statements: &[Relation],
        count: usize,
    ) -> Vec<Instance> {
        self.search(count).of_statements(&self.rules, shape, statements)
    }

    /// The same, and more in which each type variable has the type of one of these values.
    #[doc(hidden)]
    pub fn instances_holding(
        &self,
        values: &[Term],
        (shape, statements): (&Term, &[Relation]),
        count: usize,
    ) -> Vec<Instance> {
        self.search(count).holding(values).of_statements(&self.rules, shape, statements)
    }

    #[doc(hidden)]
    pub fn is_of_a_named_type(&self, atom: Atom) -> bool {
        self.engine.data.owner(Constructor::Atom(atom)).is_some()
    }

    /// The types that these statements ask of the items of `shape`, which starts with a unit.
    #[doc(hidden)]
    pub fn general_types(&self, shape: &Term, statements: &[Relation]) -> Option<GeneralTypes> {
        self.search(1).general(&self.rules, shape, statements)
    }

    /// The left and right bodies of each `::` isotype, as written, whether or not the rules agree.
    /// Variables and `Garbage` are any term, and constraints are left out.
    pub fn declared(&self) -> Vec<[Grammar; 2]> {
        let grammars = |annotation: &Annotation| {
            let Annotation::Isotype { relation, .. } = annotation else { return None };
            let (mut store, declarations) = (Store::default(), &self.engine.data.declarations);
            let mut expander = Expander::new(declarations, &mut store, Variables::Flexible, None);
            let sides = [expander.body(&relation.left).ok()?, expander.body(&relation.right).ok()?];
            Some(sides.map(|side| Grammar::of(&store, side)))
        };
        self.engine.program().annotations().iter().filter_map(grammars).collect()
    }

    /// The rules that fired for an isotype, as trees.
    pub fn derivation(&self, isotype: &Isotype) -> Vec<Deduction> {
        derivation(&self.engine, self.inferred.clone(), isotype.unit).0
    }

    /// The same as text, with the definition of each further name in it.
    pub fn explain(&self, isotype: &Isotype) -> String {
        let (trees, mut definitions) =
            derivation(&self.engine, self.inferred.clone(), isotype.unit);
        definitions.retain(|definition| !isotype.definitions.contains(definition));
        [draw(&trees, self.engine.program().sources()), definitions].concat().join("\n")
    }
}
