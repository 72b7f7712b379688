//! Queries for a structured program: mostly well typed, some not.

use aleph_syntax::{Atom, Query, Term};

use super::builder::{Builder, Style};
use super::sketch::Statement;
use super::terms::{answer, call, cons, parts, replace_part, successor, tagged};
use super::types::Type;

impl Builder<'_> {
    pub(super) fn query(&mut self) -> Query {
        let start = match self.dice.below(60) {
            0..3 => self.spoilt(),
            3..6 => self.instance(),
            6 | 7 => self.copying(),
            8 => cons(self.run(), Term::list([self.run()])),
            _ => self.run(),
        };
        let start = if start.as_atom().is_some() { Term::composite([start]) } else { start };
        Query::new(start, None)
    }

    /// One end of a relation, with arguments of its types. Those that do more are likelier.
    fn run(&mut self) -> Term {
        let mut relation = self.dice.pick(&self.relations);
        for _ in 0..self.dice.below(6) {
            let other = self.dice.pick(&self.relations);
            relation = if other.effort.steps > relation.effort.steps { other } else { relation };
        }
        let is_onto = self.style == Style::Permuting && relation.inputs == relation.outputs;
        if self.dice.chance(if is_onto { 40 } else { 12 }) {
            relation = relation.reversed();
        }
        let size = self.dice.pick(&[1, 2, 3, 3, 4, 4]);
        let (remembered, outer_edges) = (self.drawn.len(), self.edges);
        // A huge number would only take a loop to its limit.
        self.edges = if relation.effort.iterates { 1 } else { 30 };
        let mut values =
            |types: &[Type]| Vec::from_iter(types.iter().map(|ty| self.argument(ty, size)));
        let body = (relation.start)(&values(&relation.parameters), &values(&relation.inputs));
        self.drawn.truncate(remembered);
        self.edges = outer_edges;
        body
    }

    fn argument(&mut self, ty: &Type, size: usize) -> Term {
        let value = match ty {
            Type::Any if self.dice.chance(8) => self.run(),
            Type::Nat if self.dice.chance(12) => Term::from(self.dice.between(5, 40) as u64),
            _ => self.value(ty, size),
        };
        self.drawn.push((ty.clone(), value.clone()));
        value
    }

    /// A run with one part replaced by something that does not belong there.
    fn spoilt(&mut self) -> Term {
        let body = self.run();
        let stranger = match self.dice.below(4) {
            0 => self.instance(),
            1 => successor(self.odd_value()),
            _ => self.value(&Type::Any, 2),
        };
        replace_part(&body, self.dice.below(parts(&body).len() - 1), &stranger)
    }

    /// An instance of any pattern, which may well be a state from the middle of a run.
    fn instance(&mut self) -> Term {
        let pattern = match &self.top[self.dice.below(self.top.len())] {
            Statement::Halting(pattern) | Statement::Data(pattern) => pattern.clone(),
            Statement::Rule(rule) => self.dice.pick(&[&rule.left, &rule.right]).clone(),
        };
        pattern.substitute(|_| {
            let ty =
                self.dice.pick(&[Type::Nat, Type::Nat, Type::List(Box::new(Type::Nat)), Type::Any]);
            Some(self.value(&ty, 1))
        })
    }

    /// `Dup`, forward or backward, on two values that are equal or nearly so.
    fn copying(&mut self) -> Term {
        let ty = self.any_type(0);
        let ty = if self.dice.chance(50) { Type::List(Box::new(ty)) } else { ty };
        self.edges = 25;
        let value = self.argument(&ty, 3);
        self.drawn.pop();
        let infix = tagged(&Atom::DUP.into(), std::slice::from_ref(&value));
        match self.dice.below(4) {
            0 => call(&infix, &[]),
            1 => answer(&infix, &[value]),
            _ => {
                let all = parts(&value);
                let leaf = self.dice.position(&all, |part| part.is_nat()).unwrap_or(0);
                let near = match all[leaf].as_nat() {
                    Some(n) if self.dice.chance(70) => Term::from(n + 1u8),
                    _ => self.odd_value(),
                };
                answer(&infix, &[replace_part(&value, leaf, &near)])
            }
        }
    }
}
