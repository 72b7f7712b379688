//! Whom a sub-rule calls, with which parameters, and how the call is spelt.

use std::slice::from_ref;

use aleph_syntax::{Atom, Term};

use super::Feature;
use super::builder::{Builder, Effort, Relation, Style};
use super::sketch::{Form, Rule, Statement, Sub};
use super::sub_rules::Clause;
use super::terms::nth_var;
use super::types::{Known, Type};

impl Builder<'_> {
    /// A top-level relation from a type to itself.
    pub(super) fn global_on(&mut self, ty: &Type) -> Relation {
        let on = from_ref(ty);
        let fits = |r: &Relation| r.scope() == 0 && r.inputs == on && r.outputs == on;
        let old = self.dice.find(&self.relations, fits);
        let relation = old.unwrap_or_else(|| self.global(&[], on, true));
        self.effort.add(relation.effort);
        self.either_way(relation)
    }

    /// A new relation, local to the rule or not.
    pub(super) fn helper(
        &mut self,
        clause: &mut Clause,
        ps: &[Type],
        xs: &[Type],
        keeps: bool,
    ) -> Relation {
        if self.dice.chance(50) {
            return self.global(ps, xs, keeps);
        }
        let name = self.local_name(clause);
        let statements = self.define(Relation::infix(name, ps, xs), keeps);
        clause.locals.extend(statements);
        self.relations[self.relations.len() - 1].clone()
    }

    /// Every scope draws on the same few names, which global relations have too.
    fn local_name(&mut self, clause: &Clause) -> Term {
        self.features.insert(Feature::Local);
        Atom::scoped(clause.scope, &format!("F{}", clause.locals.len() + 1)).into()
    }

    /// Terms for a call's parameters: variables that it will give back, or else constants.
    pub(super) fn lend(&mut self, clause: &Clause, types: &[Type], busy: &[Term]) -> Vec<Term> {
        let (all, mut lent) = ([&clause.kept[..], &clause.live].concat(), Vec::new());
        for ty in types {
            let free = |k: &Known| k.ty == *ty && !busy.contains(&k.var) && !lent.contains(&k.var);
            let known = self.dice.find(&all, free).filter(|_| self.dice.chance(90));
            lent.push(known.map_or_else(|| self.value(ty, 1), |known| known.var));
        }
        lent
    }

    pub(super) fn either_way(&mut self, relation: Relation) -> Relation {
        if self.dice.chance(if self.style == Style::Growing { 95 } else { 60 }) {
            return relation;
        }
        self.features.insert(Feature::Backward);
        Relation { is_infix: false, ..relation.reversed() }
    }

    pub(super) fn call_in_place(
        &mut self,
        clause: &mut Clause,
        callee: &Relation,
        ps: &[Term],
        at: &[usize],
    ) {
        let (mut arguments, mut results) = (Vec::new(), Vec::new());
        for &target in at {
            let new = self.fresh(&Type::Any).var;
            results.push(new.clone());
            arguments.push(std::mem::replace(&mut clause.live[target].var, new));
        }
        self.push_call(clause, callee, ps, &arguments, &results);
    }

    /// Writes a call: directly, through a local relation that only passes it on, or both.
    pub(super) fn push_call(
        &mut self,
        clause: &mut Clause,
        callee: &Relation,
        ps: &[Term],
        xs: &[Term],
        ys: &[Term],
    ) {
        self.effort.add(Effort::STEP);
        self.effort.add(callee.effort);
        let route = if callee.name.as_var().is_some() { 2 } else { self.dice.below(14) };
        if route < 2 {
            let alias = Relation::infix(self.local_name(clause), &[], &[]);
            let names = Vec::from_iter((0..ps.len() + xs.len() + ys.len()).map(nth_var));
            let (kept, rest) = names.split_at(ps.len());
            let (given, got) = rest.split_at(xs.len());
            let head =
                Rule::new((alias.start)(kept, given), (alias.finish)(kept, got), Form::Infix);
            let subs = vec![self.sub((callee.start)(kept, given), (callee.finish)(kept, got))];
            clause.locals.push(Statement::Rule(Rule { subs, ..head }));
            let sub = self.sub((alias.start)(ps, xs), (alias.finish)(ps, ys));
            clause.subs.push(sub);
        }
        if route == 1 {
            self.features.insert(Feature::SpareRoute);
        }
        if route > 0 {
            let sub = self.sub((callee.start)(ps, xs), (callee.finish)(ps, ys));
            clause.subs.push(sub);
        }
    }

    fn sub(&mut self, left: Term, right: Term) -> Sub {
        let is_backward = left.stored_items().and_then(<[Term]>::first) == Some(&Term::UNIT);
        let mut sub = if is_backward { Sub::new(right, left) } else { Sub::new(left, right) };
        if self.dice.chance(15) {
            self.features.insert(Feature::Cost);
            sub.cost = self.dice.between(2, 4) as u32;
        }
        match self.dice.below(25) {
            0 => {
                self.features.insert(Feature::Parties);
                sub.form = Form::Parties;
            }
            1 | 2 => sub.form = Form::Equation,
            _ => {}
        }
        sub
    }
}
