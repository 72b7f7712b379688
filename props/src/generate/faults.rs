//! Definitions that pass the static checks and yet surprise: rules on `S` and `Cons`, and
//! relations to which the rule tables give more answers than a directed run does.

use std::slice::from_ref;

use aleph_syntax::{Atom, Term};

use super::Feature;
use super::builder::{Builder, Relation, halting_ends};
use super::sketch::{Form, Rule, Statement, Sub, equation};
use super::terms::{atom, cons, successor, tagged, var};
use super::types::Type;

impl Builder<'_> {
    /// Makes some numbers or lists run when they are built.
    pub(super) fn data_rule(&mut self) {
        self.features.insert(Feature::DataRule);
        self.has_data_rule = true;
        let (x, rest, tag) = (var("x"), var("rest"), self.name("K"));
        let (plus, minus) = (atom("Plus"), atom("Minus"));
        let number = Term::from(self.dice.between(1, 6) as u64);
        let item = self.dice.pick(&[Term::from(0), Term::from(2), plus.clone(), atom("True")]);
        let (left, right) = match self.dice.below(8) {
            0 => (number, tagged(&tag, &[])),
            1 => (number, successor(minus)),
            2 => (successor(plus), successor(minus)),
            3 => (successor(cons(x.clone(), rest.clone())), tagged(&tag, &[rest, x])),
            4 => (cons(item, rest.clone()), tagged(&tag, &[rest])),
            5 => (cons(item, rest.clone()), cons(minus, rest)),
            6 => (cons(x.clone(), Atom::NIL.into()), tagged(&tag, &[x])),
            _ => (cons(item, x.clone()), successor(tagged(&tag, &[x]))),
        };
        let inner = right.stored_items().unwrap_or_default().iter().chain([&right]);
        let own = inner.filter(|t| t.stored_items().is_some_and(|items| items[0] == tag));
        self.top.extend(own.cloned().map(Statement::Halting));
        for side in [&left, &right] {
            let value = side.substitute(|_| Some(Atom::NIL.into()));
            self.drawn.extend([Type::Any, Type::Nat].map(|ty| (ty, value.clone())));
        }
        self.top.push(equation(left, right));
    }

    /// Adds a faulty relation on numbers, which later relations may call.
    pub(super) fn fault(&mut self) {
        let relation = Relation::infix(self.name("F"), &[], &[Type::Nat]);
        let [x, y] = [[var("x")], [var("y")]];
        let (start, finish) = ((relation.start)(&[], &x), (relation.finish)(&[], &y));
        let (p, hold) = (self.name("P"), self.name("Hold"));
        let held = |nested: Term| tagged(&hold, &[nested]);
        let head = Rule::new(start.clone(), finish.clone(), Form::Equation);
        let with_subs = |subs| Statement::Rule(Rule { subs, ..head });
        let (feature, rules) = match self.dice.below(7) {
            0..3 => {
                let both = Sub { halting: true, ..Sub::new(tagged(&p, &x), tagged(&p, &y)) };
                (Feature::TwoWay, vec![with_subs(vec![both]), self.exchange(&p)])
            }
            3 | 4 => {
                let (before, after) = (held(tagged(&p, &x)), held(tagged(&p, &y)));
                let rules = [equation(start, before), equation(after, finish), self.exchange(&p)];
                self.top.push(Statement::Halting(tagged(&p, &x)));
                (Feature::NestedFault, rules.to_vec())
            }
            5 => {
                let inner = self.global_on(&Type::Nat);
                let near = tagged(&self.name("Near"), &x);
                let nested = held((inner.start)(&[], &x));
                let far = equation(held((inner.finish)(&[], &y)), finish);
                self.top.push(Statement::Halting(near.clone()));
                let rules = [equation(start, nested.clone()), equation(nested, near), far];
                (Feature::NestedFault, rules.to_vec())
            }
            _ => {
                let mut route = |cost| {
                    let inner = self.global(&[], from_ref(&Type::Nat), true);
                    Sub { cost, ..Sub::new((inner.start)(&[], &x), (inner.finish)(&[], &y)) }
                };
                let mut subs = vec![route(1), route(3)];
                self.dice.shuffle(&mut subs);
                (Feature::RouteFault, vec![with_subs(subs)])
            }
        };
        self.features.insert(feature);
        self.top.extend(halting_ends(&relation).into_iter().chain(rules));
        self.relations.extend([relation.clone(), relation]);
    }

    /// A rule between two terms with the same tag.
    fn exchange(&mut self, tag: &Term) -> Statement {
        let from = self.dice.below(2) as u64;
        let to = from + self.dice.between(1, 2) as u64;
        equation(tagged(tag, &[from.into()]), tagged(tag, &[to.into()]))
    }
}
