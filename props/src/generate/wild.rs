//! Untyped programs: random rules over a small vocabulary, kept if they make no triangle.
//!
//! They reach the shapes that nobody would write: a variable at the head, a rule that feeds
//! itself, a halting pattern that covers half of a state.

use aleph_checker::plain_matching::compatible;
use aleph_syntax::{Atom, Query, Term};

use super::Sample;
use super::dice::Dice;
use super::sketch::{Form, Rule, Statement, Sub};
use super::terms::{
    answer, atom, call, cons, has_triangle, nth_var, parts, successor, tagged, var,
};

pub(super) fn sample(dice: &mut Dice, queries: usize) -> Sample {
    let mut soup = Soup::new(dice);
    for _ in 0..soup.dice.between(4, 16) {
        soup.add_rule();
    }
    for _ in 0..soup.dice.between(4, 12) {
        soup.add_halting();
    }
    let queries = (0..queries).map(|_| soup.query()).collect();
    Sample::new(soup.statements, queries)
}

struct Soup<'a> {
    dice: &'a mut Dice,
    /// The tag and number of fields of each kind of state.
    shapes: Vec<(Term, usize)>,
    statements: Vec<Statement>,
    sides: Vec<Term>,
    halting: Vec<Term>,
    prelude: (usize, usize),
}

impl<'a> Soup<'a> {
    fn new(dice: &'a mut Dice) -> Soup<'a> {
        let tags = &["A", "B", "C", "D", "E", "G"][..dice.between(2, 6)];
        let shapes = tags.iter().map(|tag| (atom(tag), dice.pick(&[0, 1, 1, 2, 2, 3]))).collect();
        let x = var("x");
        let data = [successor(x.clone()), cons(x.clone(), x.clone())];
        // The prelude's rules for `Dup`, widened to all values.
        let dup = tagged(&Atom::DUP.into(), std::slice::from_ref(&x));
        let sides = vec![call(&dup, &[]), answer(&dup, &[x])];
        let halting = [&data[..], &sides, &[dup, Term::UNIT]].concat();
        let prelude = (sides.len(), halting.len());
        Soup { dice, shapes, statements: Vec::new(), sides, halting, prelude }
    }

    fn add_rule(&mut self) {
        let count = self.dice.pick(&[0, 1, 1, 1, 2, 2, 3]);
        let mut variables: Vec<Term> = (0..count).map(nth_var).collect();
        let left = self.state(&variables);
        let mut subs = Vec::new();
        if count > 0 && self.sides.len() > self.prelude.0 && self.dice.chance(25) {
            let (old, new) = (variables.remove(0), nth_var(count));
            subs.push(Sub::new(self.state(&[old]), self.state(std::slice::from_ref(&new))));
            variables.push(new);
        }
        self.dice.shuffle(&mut variables);
        let right = self.state(&variables);
        self.sides.extend([left.clone(), right.clone()]);
        if has_triangle(&self.sides, &self.halting) {
            self.sides.truncate(self.sides.len() - 2);
        } else {
            let rule = Rule { subs, ..Rule::new(left, right, Form::Equation) };
            self.statements.push(Statement::Rule(rule));
        }
    }

    fn add_halting(&mut self) {
        let pattern = match self.dice.below(3) {
            0 if self.sides.len() > self.prelude.0 => self.dice.pick(&self.sides[self.prelude.0..]),
            0 | 1 => {
                let (tag, fields) = self.dice.pick(&self.shapes);
                tagged(&tag, &Vec::from_iter((0..fields).map(nth_var)))
            }
            _ => self.state(&[nth_var(0)]),
        };
        if !self.halting.contains(&pattern) {
            self.halting.push(pattern.clone());
            match has_triangle(&self.sides, &self.halting) {
                true => _ = self.halting.pop(),
                false => self.statements.push(Statement::Halting(pattern)),
            }
        }
    }

    /// A composite that holds each of the variables once.
    fn state(&mut self, variables: &[Term]) -> Term {
        let roomy = self.dice.find(&self.shapes, |(_, fields)| *fields > 0 || variables.is_empty());
        let (tag, fields) = roomy.unwrap_or_else(|| (atom("W"), 1));
        let mut shares = vec![Vec::new(); fields];
        for (offset, variable) in variables.iter().enumerate() {
            let field = if variables.len() <= fields { offset } else { self.dice.below(fields) };
            shares[field].push(variable.clone());
        }
        self.dice.shuffle(&mut shares);
        let mut items = Vec::from_iter(shares.iter().map(|share| self.field(share)));
        let position = if self.dice.chance(88) { 0 } else { self.dice.below(fields + 1) };
        items.insert(position, tag);
        Term::composite(items)
    }

    fn field(&mut self, variables: &[Term]) -> Term {
        match (variables, self.dice.below(20)) {
            ([], _) => self.constant(),
            ([one], 0..13) => one.clone(),
            (_, 13..17) => successor(self.field(variables)),
            (_, 17) => self.state(variables),
            ([one], _) => cons(self.constant(), one.clone()),
            ([first, rest @ ..], _) => cons(first.clone(), self.field(rest)),
        }
    }

    fn constant(&mut self) -> Term {
        match self.dice.below(12) {
            0..5 => Term::from(0),
            5 | 6 => Term::from(1),
            7 => Term::from(2),
            8 => Term::UNIT,
            9 => self.dice.pick(&self.shapes).0,
            10 => Term::composite([Term::from(0)]),
            _ => Atom::NIL.into(),
        }
    }

    /// Mostly an instance of a rule's side that some halting pattern may cover.
    fn query(&mut self) -> Query {
        let (sides, halting) = (&self.sides[self.prelude.0..], &self.halting[self.prelude.1..]);
        let may_halt = |side: &Term| halting.iter().any(|h| compatible(side, h));
        let pattern = match self.dice.below(10) {
            0 => self.dice.find(sides, |_| true),
            1..4 => self.dice.find(halting, |_| true),
            _ => self.dice.find(sides, may_halt),
        };
        let pattern = pattern.unwrap_or_else(|| self.state(&[]));
        Query::new(pattern.substitute(|_| Some(self.value())), None)
    }

    fn value(&mut self) -> Term {
        match self.dice.below(10) {
            0..5 => Term::from(self.dice.below(6) as u64),
            5 | 6 => Term::list(Vec::from_iter((0..self.dice.below(4)).map(|_| self.constant()))),
            7 => {
                let side = self.dice.pick(&self.sides);
                self.dice.pick(&parts(&side)).substitute(|_| Some(self.constant()))
            }
            _ => self.constant(),
        }
    }
}
