//! The sub-rules of one rule, written as a flow of values from call to call.

use std::slice::from_ref;

use aleph_syntax::Term;

use super::Feature;
use super::builder::{Builder, Effort, Relation, Style};
use super::sketch::{Form, Rule, Statement, Sub};
use super::terms::{answer, atom, call, nth_var, successor, tagged, var};
use super::types::{BOOL, Known, Row, Type, vars};

/// A rule being written.
pub(super) struct Clause {
    pub(super) scope: u32,
    /// The variables of the parameters, which must still be there at the end.
    pub(super) kept: Vec<Known>,
    /// The variables that are yet to be used up.
    pub(super) live: Vec<Known>,
    pub(super) subs: Vec<Sub>,
    pub(super) locals: Vec<Statement>,
}

impl Builder<'_> {
    pub(super) fn open_clause(&mut self, row: &Row, parameters: usize) -> Clause {
        let (kept, live) = row.known.iter().cloned().partition(|known| known.column < parameters);
        Clause { scope: self.new_scope(), kept, live, subs: Vec::new(), locals: Vec::new() }
    }

    pub(super) fn new_scope(&mut self) -> u32 {
        self.scopes += 1;
        self.scopes
    }

    /// Adds calls that replace live variables by others of the same type, in the same order.
    pub(super) fn change_in_place(&mut self, clause: &mut Clause, this: Option<&Relation>) {
        if let Some(this) = this {
            for _ in 0..self.dice.pick(&[0, 1, 1, 1, 1, 1, 1, 2]) {
                self.recurse_in_place(clause, this);
            }
        }
        for _ in 0..self.dice.pick(&[0, 0, 1, 1, 1, 2, 3]) {
            if clause.live.is_empty() || clause.subs.len() > 4 {
                break;
            }
            let target = self.dice.below(clause.live.len());
            if !self.call_parameter(clause) {
                match self.dice.below(10) {
                    0 | 1 => self.control(clause, target),
                    2 => self.nest(clause, target),
                    _ => self.change(clause, target),
                }
            }
        }
    }

    /// Adds calls of any kind.
    pub(super) fn compute(&mut self, clause: &mut Clause) {
        for _ in 0..self.dice.pick(&[0, 1, 1, 2, 2, 3]) {
            if clause.subs.len() > 4 {
                break;
            }
            match self.dice.below(10) {
                0 | 1 => self.copy(clause),
                2 | 5 if self.style == Style::Partial => self.cancel(clause),
                3 | 4 => self.change_in_place(clause, None),
                _ => self.call_any(clause),
            }
        }
    }

    /// Calls the relation on a smaller argument, if there is one. Its results come last in `live`.
    pub(super) fn recurse(&mut self, clause: &mut Clause, this: &Relation) -> bool {
        let columns = [&this.parameters[..], &this.inputs].concat();
        let descends = |k: &Known| k.smaller && columns[k.column] == k.ty;
        let Some(position) = self.dice.position(&clause.live, descends) else { return false };
        self.features.insert(Feature::Recursion);
        self.effort.add(Effort::ITERATION);
        let smaller = clause.live.remove(position);
        let mut arguments = Vec::new();
        for (column, ty) in columns.iter().enumerate().skip(this.parameters.len()) {
            arguments.push(match column == smaller.column {
                true => smaller.var.clone(),
                false => self.assemble(ty, &mut clause.live, 0),
            });
        }
        let results: Vec<Known> = this.outputs.iter().map(|ty| self.fresh(ty)).collect();
        let parameters = self.lend(clause, &this.parameters, &[]);
        self.push_call(clause, this, &parameters, &arguments, &vars(&results));
        clause.live.extend(results);
        true
    }

    /// Recurses with a variable from each column, of which at least one is smaller.
    fn recurse_in_place(&mut self, clause: &mut Clause, this: &Relation) {
        let (all, count) = ([&clause.kept[..], &clause.live].concat(), this.parameters.len());
        let columns = this.parameters.iter().chain(&this.inputs).enumerate();
        let chosen = columns.map(|(i, ty)| self.dice.find(&all, |k| k.column == i && k.ty == *ty));
        let Some(chosen) = chosen.collect::<Option<Vec<Known>>>() else { return };
        if chosen.iter().any(|known| known.smaller) {
            self.features.insert(Feature::Recursion);
            self.effort.add(Effort::ITERATION);
            let place = |k: &Known| clause.live.iter().position(|live| live.var == k.var);
            let targets: Vec<usize> = chosen[count..].iter().filter_map(place).collect();
            self.call_in_place(clause, this, &vars(&chosen[..count]), &targets);
        }
    }

    fn call_parameter(&mut self, clause: &mut Clause) -> bool {
        let applies = |f: &Known, x: &Known| matches!(&f.ty, Type::Relation(on) if **on == x.ty);
        let usable = |f: &Known| clause.live.iter().any(|x| applies(f, x));
        let Some(f) = self.dice.find(&clause.kept, usable).filter(|_| self.dice.chance(75)) else {
            return false;
        };
        self.features.insert(Feature::HigherOrder);
        let target = Vec::from_iter(self.dice.position(&clause.live, |x| applies(&f, x)));
        let relation = self.either_way(Relation::infix(f.var, &[], &[]));
        self.call_in_place(clause, &relation, &[], &target);
        true
    }

    /// Calls an old or a new relation on the target, and on other variables if it takes more.
    fn change(&mut self, clause: &mut Clause, target: usize) {
        let ty = clause.live[target].ty.clone();
        let fits = |r: &Relation| r.inputs == r.outputs && r.inputs.first() == Some(&ty);
        let old = self.dice.find(&self.relations, fits);
        let relation = match old {
            Some(old) if self.fuel == 0 || self.dice.chance(60) => old,
            _ if self.fuel == 0 => return,
            _ => self.helper(clause, &[], from_ref(&ty), true),
        };
        let mut targets = vec![target];
        for ty in &relation.inputs[1..] {
            let free = |i: &usize| clause.live[*i].ty == *ty && !targets.contains(i);
            let Some(next) = (0..clause.live.len()).find(free) else { return };
            targets.push(next);
        }
        let busy = Vec::from_iter(targets.iter().map(|&i| clause.live[i].var.clone()));
        let parameters = self.lend(clause, &relation.parameters, &busy);
        let relation = self.either_way(relation);
        self.call_in_place(clause, &relation, &parameters, &targets);
    }

    /// Works out a value from another variable, changes the target by it, and leaves the planner
    /// to undo the first part.
    fn control(&mut self, clause: &mut Clause, target: usize) {
        let Known { var: changed, ty, .. } = clause.live[target].clone();
        let all = [&clause.kept[..], &clause.live].concat();
        let usable = |k: &Known| k.var != changed && !matches!(k.ty, Type::Relation(_));
        let Some(source) = self.dice.find(&all, usable).filter(|_| self.fuel > 0) else { return };
        self.features.insert(Feature::Twice);
        let control = match self.dice.chance(50) {
            true => self.compare(clause, &source, from_ref(&changed)),
            false => self.copy_of(clause, &source),
        };
        let relation = self.helper(clause, from_ref(&control.ty), &[ty], true);
        self.call_in_place(clause, &relation, &[control.var], &[target]);
    }

    /// Runs a relation as a term nested in the argument of another.
    fn nest(&mut self, clause: &mut Clause, target: usize) {
        if self.fuel == 0 {
            return;
        }
        self.features.insert(Feature::Nested);
        let old = clause.live[target].clone();
        let (inner, new) = (self.global_on(&old.ty), self.fresh(&old.ty));
        let given = Vec::from_iter(inner.parameters.iter().map(|ty| self.value(ty, 1)));
        let (pass, any) = (self.name("Pass"), [nth_var(0)]);
        let rule = Rule::new(call(&pass, &any), answer(&pass, &any), Form::Infix);
        self.top.push(Statement::Rule(rule));
        let left = call(&pass, &[(inner.start)(&given, &[old.var])]);
        let right = answer(&pass, &[(inner.finish)(&given, from_ref(&new.var))]);
        clause.subs.push(Sub::new(left, right));
        clause.live[target].var = new.var;
    }

    fn call_any(&mut self, clause: &mut Clause) {
        let is_partial = self.style == Style::Partial;
        let takes = |types: &[Type]| clause.live.iter().any(|k| types.first() == Some(&k.ty));
        let fits = |r: &Relation| takes(&r.inputs) || is_partial && takes(&r.outputs);
        let relation = match self.dice.find(&self.relations, fits) {
            Some(old) if !takes(&old.inputs) => {
                self.features.insert(Feature::Backward);
                old.reversed()
            }
            Some(old) if self.fuel == 0 || self.dice.chance(60) => old,
            _ if self.fuel == 0 || clause.live.is_empty() => return,
            _ => {
                let ty = self.dice.pick(&clause.live).ty;
                self.helper(clause, &[], &[ty], false)
            }
        };
        let before = clause.live.clone();
        let arguments = relation.inputs.iter().map(|ty| self.assemble(ty, &mut clause.live, 1));
        let arguments: Vec<Term> = arguments.collect();
        let parameters = self.lend(clause, &relation.parameters, &[]);
        let mut results: Vec<Known> = relation.outputs.iter().map(|ty| self.fresh(ty)).collect();
        let mut patterns = Vec::from_iter(results.iter().map(|known| match known.ty {
            Type::Nat if is_partial && self.dice.chance(20) => successor(known.var.clone()),
            _ => known.var.clone(),
        }));
        if is_partial && !results.is_empty() && self.dice.chance(25) {
            // The rule holds only where this result is a given constant.
            let fixed = self.dice.below(results.len());
            patterns[fixed] = self.value(&results.remove(fixed).ty, 0);
        }
        self.push_call(clause, &relation, &parameters, &arguments, &patterns);
        if self.implicit_dup && self.dice.chance(60) {
            self.features.insert(Feature::ImplicitDup);
            clause.live = before;
        } else if !results.is_empty() && self.dice.chance(25) {
            // Bennett's trick: keep a copy of one result, and undo the call.
            self.features.insert(Feature::Twice);
            clause.live = before;
            results = vec![self.copy_of(clause, &results[0])];
        }
        clause.live.extend(results);
    }

    fn copy(&mut self, clause: &mut Clause) {
        let all = [&clause.kept[..], &clause.live].concat();
        if let Some(source) = self.dice.find(&all, |k| !matches!(k.ty, Type::Relation(_))) {
            let result = match self.dice.chance(30) {
                true => self.compare(clause, &source, &[]),
                false => self.copy_of(clause, &source),
            };
            clause.live.push(result);
        }
    }

    /// Uses up a variable that equals another, and stalls if it does not.
    fn cancel(&mut self, clause: &mut Clause) {
        let all = [&clause.kept[..], &clause.live].concat();
        let twins = |a: &Known, b: &Known| a.ty == b.ty && a.var != b.var;
        let found = self.dice.position(&clause.live, |a| all.iter().any(|b| twins(a, b)));
        let Some(copy) = found.map(|position| clause.live.remove(position)) else { return };
        if let Some(original) = self.dice.find(&all, |other| twins(&copy, other)) {
            self.push_dup(clause, original.var, copy.var);
        }
    }

    fn copy_of(&mut self, clause: &mut Clause, source: &Known) -> Known {
        let copy = self.fresh(&source.ty);
        self.push_dup(clause, source.var.clone(), copy.var.clone());
        copy
    }

    fn push_dup(&mut self, clause: &mut Clause, original: Term, copy: Term) {
        self.features.insert(Feature::Dup);
        let name = match self.dice.chance(25) {
            true => self.magic("data.any.dup", &["orig"], "copy"),
            false => atom("Dup"),
        };
        let infix = tagged(&name, &[original]);
        clause.subs.push(Sub::new(call(&infix, &[]), answer(&infix, &[copy])));
    }

    fn compare(&mut self, clause: &mut Clause, source: &Known, busy: &[Term]) -> Known {
        let other =
            self.lend(clause, from_ref(&source.ty), &[from_ref(&source.var), busy].concat());
        let name = self.magic("data.any.eq", &["x", "y"], "p");
        let infix = tagged(&name, &[source.var.clone(), other[0].clone()]);
        let flag = self.fresh(&BOOL);
        clause.subs.push(Sub::new(call(&infix, &[]), answer(&infix, from_ref(&flag.var))));
        flag
    }

    pub(super) fn magic(&mut self, primitive: &str, kept: &[&str], yielded: &str) -> Term {
        self.features.insert(Feature::Magic);
        let name = self.name("Prim");
        let infix = tagged(&name, &Vec::from_iter(kept.iter().map(|name| var(name))));
        let rule = Rule::new(call(&infix, &[]), answer(&infix, &[var(yielded)]), Form::Infix);
        self.top.push(Statement::Rule(Rule { magic: Some(primitive.to_owned()), ..rule }));
        name
    }
}
