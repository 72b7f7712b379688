//! Structured programs: relations made of stages, each of which may call those made before.

use std::collections::BTreeSet;
use std::rc::Rc;

use aleph_syntax::{Atom, Term};

use super::dice::Dice;
use super::sketch::Statement;
use super::stages::Stage;
use super::terms::{answer, atom, call, joined, nth_var, tagged};
use super::types::{Constructor, Known, Type};
use super::{Dialect, Feature, Sample};

pub(super) struct Builder<'a> {
    pub(super) dice: &'a mut Dice,
    pub(super) dialect: Dialect,
    pub(super) implicit_dup: bool,
    pub(super) style: Style,
    pub(super) features: BTreeSet<Feature>,
    pub(super) top: Vec<Statement>,
    pub(super) types: Vec<Vec<Constructor>>,
    /// The relations that the rule in hand can see.
    pub(super) relations: Vec<Relation>,
    /// Values that are worth drawing again.
    pub(super) drawn: Vec<(Type, Term)>,
    pub(super) has_characters: bool,
    pub(super) has_data_rule: bool,
    /// How many more stages may be made.
    pub(super) fuel: usize,
    /// That of the relation being written.
    pub(super) effort: Effort,
    /// The percentage of numbers to draw from next to a power of two.
    pub(super) edges: usize,
    pub(super) variables: usize,
    pub(super) scopes: u32,
    names: usize,
}

/// One partial step stalls a whole run, so most programs leave some kinds out, and run far.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Style {
    /// Relations are total, though not onto, so few are called backward.
    Growing,
    /// Those that keep their types are bijections, and are often called backward.
    Permuting,
    /// Anything goes: missing cases, tables, equality tests.
    Partial,
}

/// A guess at how much a relation does when it runs.
#[derive(Clone, Copy, Default)]
pub(super) struct Effort {
    pub(super) steps: usize,
    /// Whether it loops or recurses.
    pub(super) iterates: bool,
}

impl Effort {
    pub(super) const STEP: Effort = Effort { steps: 1, iterates: false };
    pub(super) const ITERATION: Effort = Effort { steps: 5, iterates: true };

    pub(super) fn add(&mut self, more: Effort) {
        self.steps = self.steps.saturating_add(more.steps);
        self.iterates |= more.iterates;
    }
}

/// Makes a body from parameters and arguments.
pub(super) type End = Rc<dyn Fn(&[Term], &[Term]) -> Term>;

/// A partial bijection from `inputs` to `outputs` that keeps its `parameters`.
#[derive(Clone)]
pub(super) struct Relation {
    pub(super) name: Term,
    pub(super) start: End,
    pub(super) finish: End,
    /// Whether its ends are `f xs ()` and `() ys f`, so that it can be passed as a value.
    pub(super) is_infix: bool,
    pub(super) parameters: Vec<Type>,
    pub(super) inputs: Vec<Type>,
    pub(super) outputs: Vec<Type>,
    pub(super) effort: Effort,
}

impl Relation {
    pub(super) fn infix(name: Term, parameters: &[Type], inputs: &[Type]) -> Relation {
        let (first, second) = (name.clone(), name.clone());
        Relation {
            name,
            start: Rc::new(move |ps, xs| call(&applied(&first, ps), xs)),
            finish: Rc::new(move |ps, ys| answer(&applied(&second, ps), ys)),
            is_infix: true,
            parameters: parameters.to_vec(),
            inputs: inputs.to_vec(),
            outputs: inputs.to_vec(),
            effort: Effort::default(),
        }
    }

    pub(super) fn reversed(self) -> Relation {
        let Relation { start, finish, inputs, outputs, .. } = self;
        Relation { start: finish, finish: start, inputs: outputs, outputs: inputs, ..self }
    }

    pub(super) fn scope(&self) -> u32 {
        self.name.as_atom().map_or(0, Atom::scope)
    }
}

pub(super) fn applied(name: &Term, parameters: &[Term]) -> Term {
    if parameters.is_empty() { name.clone() } else { tagged(name, parameters) }
}

/// The end `Tag carried… parameters… arguments…`.
pub(super) fn state(tag: Term, carried: &[Term]) -> End {
    let front = [&[tag], carried].concat();
    Rc::new(move |ps, xs| joined(&[&front, ps, xs]))
}

impl<'a> Builder<'a> {
    pub(super) fn new(dice: &'a mut Dice, dialect: Dialect) -> Builder<'a> {
        let truth = |tag: Atom| Constructor { tag: tag.into(), fields: Vec::new() };
        Builder {
            implicit_dup: dialect == Dialect::Full && dice.chance(14),
            fuel: dice.pick(&[3, 4, 6, 8, 10, 12]),
            style: dice.pick(&[Style::Growing, Style::Permuting, Style::Partial]),
            effort: Effort::default(),
            dice,
            dialect,
            features: BTreeSet::new(),
            top: Vec::new(),
            types: vec![vec![truth(Atom::FALSE), truth(Atom::TRUE)]],
            relations: Vec::new(),
            drawn: Vec::new(),
            has_characters: false,
            has_data_rule: false,
            edges: 3,
            variables: 0,
            scopes: 0,
            names: 0,
        }
    }

    pub(super) fn sample(mut self, faulty: bool, queries: usize) -> Sample {
        self.types[0].clone().iter().for_each(|truth| self.declare(truth));
        if faulty {
            self.fault();
        } else if self.dice.chance(16) {
            self.data_rule();
        }
        loop {
            let count = self.dice.pick(&[1, 1, 1, 1, 1, 2, 2, 2, 2, 3, 3, 6]);
            let mut inputs: Vec<Type> = (0..count).map(|_| self.any_type(2)).collect();
            if count == 1 && !matches!(inputs[0], Type::List(_)) && self.dice.chance(40) {
                // Something to count down, or to recurse on.
                let list = Type::List(Box::new(inputs[0].clone()));
                inputs.insert(0, self.dice.pick(&[Type::Nat, list]));
            }
            let parameters = self.parameters(&inputs);
            let keeps_types = self.dice.chance(55);
            self.global(&parameters, &inputs, keeps_types);
            if self.fuel == 0 {
                break;
            }
        }
        let queries = (0..queries).map(|_| self.query()).collect();
        if self.dice.chance(50) {
            self.dice.shuffle(&mut self.top);
        }
        let (implicit_dup, features) = (self.implicit_dup, self.features);
        Sample { implicit_dup, features, ..Sample::new(self.top, queries) }
    }

    fn parameters(&mut self, inputs: &[Type]) -> Vec<Type> {
        let mut parameters = Vec::new();
        if self.dice.chance(25) {
            parameters.push(self.any_type(1));
        }
        if self.dice.chance(30) {
            let on = match self.dice.pick(inputs) {
                Type::List(item) => *item,
                ty => ty,
            };
            if !self.relations.iter().any(|r| r.parameters.is_empty() && is_value_on(r, &on)) {
                let relation = Relation::infix(self.name("F"), &[], std::slice::from_ref(&on));
                let statements = self.define(relation, true);
                self.top.extend(statements);
            }
            parameters.push(Type::Relation(Box::new(on)));
        }
        parameters
    }

    /// Defines a relation at the top level, where it cannot see the local ones.
    pub(super) fn global(&mut self, parameters: &[Type], inputs: &[Type], keeps: bool) -> Relation {
        let locals: Vec<_> = self.relations.extract_if(.., |r| r.scope() != 0).collect();
        let stem = self.dice.pick(&["F", "F", "F", "F", "F", "Go", "+", "<"]);
        let mut relation = Relation::infix(self.name(stem), parameters, inputs);
        if self.dice.chance(20) {
            relation.start = state(relation.name.clone(), &[]);
            relation.finish = state(self.name("Done"), &[]);
            relation.is_infix = false;
        }
        let statements = self.define(relation, keeps);
        self.top.extend(statements);
        let relation = self.relations[self.relations.len() - 1].clone();
        self.relations.extend(locals);
        relation
    }

    /// Writes the rules of a relation and makes it visible, last in the list. Unless it
    /// `keeps_types`, its outputs are whatever its rules come to.
    pub(super) fn define(&mut self, mut relation: Relation, keeps_types: bool) -> Vec<Statement> {
        let (outer_variables, outer_effort) = (self.variables, std::mem::take(&mut self.effort));
        let mut stage = Stage::of(&relation);
        let mut statements = Vec::new();
        let is_direct = self.fuel == 0 || self.dice.chance(45);
        if is_direct {
            stage.recursion = Some(relation.clone());
            stage.sugared = relation.is_infix && self.dice.chance(80);
        }
        match (keeps_types, is_direct) {
            (true, true) => self.permute(&stage, &mut statements),
            (true, false) => self.compound(&stage, &mut statements),
            (false, true) => relation.outputs = self.record(&stage, &mut statements),
            (false, false) => relation.outputs = self.record_in_steps(&stage, &mut statements),
        }
        if !stage.sugared || self.dice.chance(10) {
            statements.splice(0..0, halting_ends(&relation));
        }
        relation.effort = self.effort;
        (self.variables, self.effort) = (outer_variables, outer_effort);
        self.relations.push(relation);
        statements
    }

    /// A relation from a type to itself, as a term that can be passed.
    pub(super) fn relation_value(&mut self, on: &Type, size: usize) -> Term {
        let fits = |r: &Relation| is_value_on(r, on) && (size > 0 || r.parameters.is_empty());
        let Some(relation) = self.dice.find(&self.relations, fits) else { return atom("Unknown") };
        let parameters =
            relation.parameters.iter().map(|ty| self.value(ty, size.saturating_sub(1)));
        applied(&relation.name, &Vec::from_iter(parameters))
    }

    pub(super) fn name(&mut self, stem: &str) -> Term {
        self.names += 1;
        atom(&format!("{stem}{}", self.names))
    }

    pub(super) fn fresh(&mut self, ty: &Type) -> Known {
        self.variables += 1;
        Known { var: nth_var(self.variables - 1), ty: ty.clone(), column: 0, smaller: false }
    }
}

fn is_value_on(relation: &Relation, on: &Type) -> bool {
    let on = std::slice::from_ref(on);
    relation.is_infix && relation.inputs == on && relation.outputs == on
}

pub(super) fn halting_ends(relation: &Relation) -> Vec<Statement> {
    let count = relation.parameters.len();
    let vars = |from: usize, count: usize| Vec::from_iter((from..from + count).map(nth_var));
    let parameters = vars(0, count);
    let mut patterns = vec![
        (relation.start)(&parameters, &vars(count, relation.inputs.len())),
        (relation.finish)(&parameters, &vars(count, relation.outputs.len())),
    ];
    if relation.is_infix && count > 0 {
        patterns.push(applied(&relation.name, &parameters));
    }
    patterns.into_iter().map(Statement::Halting).collect()
}
