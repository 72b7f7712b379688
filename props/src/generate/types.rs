//! The data types that steer a structured program: their values, and patterns that split them.
//!
//! The language has no types. These only make it likely that a run gets somewhere.

use aleph_syntax::{Atom, Term};
use num_bigint::BigUint;

use super::builder::{Builder, applied};
use super::sketch::Statement;
use super::terms::{atom, cons, nth_var, replace_var, successor};
use super::{Dialect, Feature};

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Type {
    Nat,
    List(Box<Type>),
    /// An index into the builder's table of constructors.
    Data(usize),
    /// Any term. No pattern opens it.
    Any,
    /// A relation from this type to itself.
    Relation(Box<Type>),
}

pub(super) const BOOL: Type = Type::Data(0);

/// With no fields, the value is the tag itself. A type's first constructor never recurses.
#[derive(Clone)]
pub(super) struct Constructor {
    pub(super) tag: Term,
    pub(super) fields: Vec<Type>,
}

/// A variable whose value a rule has at hand.
#[derive(Clone)]
pub(super) struct Known {
    pub(super) var: Term,
    pub(super) ty: Type,
    /// The column that it was matched in.
    pub(super) column: usize,
    /// Whether it is a proper part of that column, so that recursion on it ends.
    pub(super) smaller: bool,
}

/// One case of a split: a pattern for each column.
#[derive(Clone)]
pub(super) struct Row {
    pub(super) patterns: Vec<Term>,
    pub(super) known: Vec<Known>,
}

impl Builder<'_> {
    pub(super) fn any_type(&mut self, depth: usize) -> Type {
        match self.dice.below(20) {
            0..7 => Type::Nat,
            7..12 if depth > 0 => Type::List(Box::new(self.any_type(depth - 1))),
            12..15 if depth > 0 && self.types.len() < 4 => self.new_type(),
            15 | 16 => Type::Any,
            17 => Type::Nat,
            _ => Type::Data(self.dice.position(&self.types, |t| !t.is_empty()).unwrap_or(0)),
        }
    }

    fn new_type(&mut self) -> Type {
        let mut constructors: Vec<Constructor> = Vec::new();
        let this = Type::Data(self.types.len());
        let characters = self.dice.chance(15) && !self.has_characters;
        self.has_characters |= characters;
        let mut name = self.name("K");
        for number in 0..self.dice.between(2, 4) {
            let count = if characters { 0 } else { self.dice.pick(&[0, 0, 1, 1, 2, 2, 3]) };
            let field = |_| match number > 0 && self.dice.chance(40) {
                true => this.clone(),
                false => self.any_type(0),
            };
            let fields: Vec<Type> = (0..count).map(field).collect();
            // One name may serve at several lengths, and `(K)` is not `K`.
            let taken = constructors.iter().any(|c| c.fields.len() == count);
            if taken || self.dice.chance(70) {
                name = self.name("K");
            }
            let tag = match count {
                0 if characters => Atom::character(char::from(b'a' + number as u8)).into(),
                0 if self.dice.chance(15) => Term::composite([name.clone()]),
                _ => name.clone(),
            };
            constructors.push(Constructor { tag, fields });
        }
        constructors.iter().for_each(|constructor| self.declare(constructor));
        self.types.push(constructors);
        this
    }

    pub(super) fn declare(&mut self, constructor: &Constructor) {
        let fields: Vec<Term> = (0..constructor.fields.len()).map(nth_var).collect();
        let value = applied(&constructor.tag, &fields);
        let is_bracketed = fields.is_empty() && value.as_atom().is_none();
        // The original interpreter takes seconds to plan the `Dup` rule of a wide `data`.
        let is_wide = fields.len() > 3 && self.dialect == Dialect::Original;
        self.top.push(match value.as_atom() {
            Some(_) => Statement::Data(Term::composite([value])),
            None if is_bracketed || is_wide || self.dice.chance(30) => Statement::Halting(value),
            None => Statement::Data(value),
        });
    }

    pub(super) fn constructors(&self, ty: &Type) -> Vec<Constructor> {
        let of = |tag: Atom, fields| Constructor { tag: tag.into(), fields };
        match ty {
            Type::Nat => vec![of(Atom::Z, vec![]), of(Atom::S, vec![Type::Nat])],
            Type::List(item) => {
                vec![of(Atom::NIL, vec![]), of(Atom::CONS, vec![(**item).clone(), ty.clone()])]
            }
            Type::Data(index) => self.types[*index].clone(),
            Type::Any | Type::Relation(_) => Vec::new(),
        }
    }

    /// A ground term. It is sometimes one that was drawn before, so that equality tests pass.
    pub(super) fn value(&mut self, ty: &Type, size: usize) -> Term {
        if size > 0
            && self.dice.chance(20)
            && let Some((_, value)) = self.dice.find(&self.drawn, |(drawn, _)| drawn == ty)
        {
            return value;
        }
        let less = size.saturating_sub(1);
        match ty {
            Type::Nat if size > 0 && self.dice.chance(self.edges) => self.edge_number(),
            Type::Nat => Term::from(self.dice.below(size + 2) as u64),
            Type::List(item) => {
                let long = size > 2 && self.dice.chance(6);
                let length =
                    if long { self.dice.between(6, 40) } else { self.dice.below(size + 2) };
                let size = if long { 0 } else { less };
                Term::list(Vec::from_iter((0..length).map(|_| self.value(item, size))))
            }
            Type::Data(index) => {
                let choices = &self.types[*index];
                let flat = |c: &Constructor| size > 0 || c.fields.is_empty();
                let chosen = choices[self.dice.position(choices, flat).unwrap_or(0)].clone();
                applied(
                    &chosen.tag,
                    &Vec::from_iter(chosen.fields.iter().map(|ty| self.value(ty, less))),
                )
            }
            Type::Any if size > 0 && self.dice.chance(40) => {
                let ty = self.any_type(0);
                let ty = if self.dice.chance(40) { Type::List(Box::new(ty)) } else { ty };
                self.value(&ty, less)
            }
            Type::Any => self.odd_value(),
            Type::Relation(on) => self.relation_value(on, size),
        }
    }

    /// A number next to a power of two at which a representation may change.
    pub(super) fn edge_number(&mut self) -> Term {
        let bits: &[usize] = match self.dialect == Dialect::Original || self.has_data_rule {
            true => &[3, 4, 5],
            false => &[
                7, 8, 15, 16, 24, 28, 29, 30, 31, 31, 32, 32, 48, 53, 60, 61, 62, 63, 63, 64, 64,
                64, 128,
            ],
        };
        let bits = self.dice.pick(bits);
        if bits > 5 {
            self.features.insert(Feature::BigNumber);
        }
        Term::from((BigUint::from(1u8) << bits) + self.dice.pick(&[0u8, 1, 1, 1, 2, 2, 2, 3]) - 2u8)
    }

    /// A term that a compact representation could confuse with another.
    pub(super) fn odd_value(&mut self) -> Term {
        let (zero, nil) = (Term::from(0), Term::from(Atom::NIL));
        match self.dice.below(14) {
            0 => Term::UNIT,
            1 => Term::composite([zero]),
            2 => Term::composite([nil]),
            3 => successor(nil),
            4 => successor(successor(atom("Plus"))),
            5 => cons(zero.clone(), zero),
            6 => Term::composite([Term::UNIT]),
            7 => Term::string("ab"),
            8 => self.dice.pick(&[Atom::S, Atom::CONS, Atom::DUP]).into(),
            9 if self.dialect == Dialect::Full => atom(self.dice.pick(&["□", "É", "a b"])),
            10 => atom("Minus"),
            11 => nil,
            _ => atom("Plus"),
        }
    }

    /// Splits the columns into cases that do not overlap and that leave nothing out.
    pub(super) fn split(&mut self, columns: &[Type], times: usize) -> Vec<Row> {
        let whole = |(column, ty): (usize, &Type)| Known { column, ..self.fresh(ty) };
        let known: Vec<Known> = columns.iter().enumerate().map(whole).collect();
        let mut rows = vec![Row { patterns: vars(&known), known }];
        for _ in 0..times {
            let row = self.dice.below(rows.len());
            let opens = |known: &Known| !matches!(known.ty, Type::Any | Type::Relation(_));
            let Some(position) = self.dice.position(&rows[row].known, opens) else { continue };
            let mut row = rows.remove(row);
            let opened = row.known.remove(position);
            for constructor in self.constructors(&opened.ty) {
                let part = |ty| Known { column: opened.column, smaller: true, ..self.fresh(ty) };
                let fields: Vec<Known> = constructor.fields.iter().map(part).collect();
                let pattern = applied(&constructor.tag, &vars(&fields));
                let patterns = row.patterns.iter().map(|p| replace_var(p, &opened.var, &pattern));
                let known = [row.known.clone(), fields].concat();
                rows.push(Row { patterns: patterns.collect(), known });
            }
        }
        rows
    }

    /// A pattern of this type that uses up some of the variables.
    pub(super) fn assemble(&mut self, ty: &Type, live: &mut Vec<Known>, depth: usize) -> Term {
        if (depth == 0 || self.dice.chance(80))
            && let Some(position) = self.dice.position(live, |known| known.ty == *ty)
        {
            return live.remove(position).var;
        }
        let constructors = self.constructors(ty);
        if depth == 0 || constructors.is_empty() {
            return self.value(ty, 1);
        }
        let chosen = self.dice.find(&constructors, |c| !c.fields.is_empty());
        let chosen = chosen.unwrap_or_else(|| self.dice.pick(&constructors));
        let fields = chosen.fields.iter().map(|ty| self.assemble(ty, live, depth - 1));
        applied(&chosen.tag, &Vec::from_iter(fields))
    }
}

pub(super) fn vars(known: &[Known]) -> Vec<Term> {
    known.iter().map(|known| known.var.clone()).collect()
}
