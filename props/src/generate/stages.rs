//! The ways to get from one shape of term to another without losing information.

use std::rc::Rc;

use aleph_syntax::{Atom, Term};

use super::Feature;
use super::builder::{Builder, Effort, End, Relation, Style, applied, state};
use super::sketch::{Form, Rule, Statement, Sub};
use super::sub_rules::Clause;
use super::terms::{cons, joined, successor, var};
use super::types::{Constructor, Known, Row, Type, vars};

/// A stretch of a run, for which rules are to be written.
#[derive(Clone)]
pub(super) struct Stage {
    pub(super) from: End,
    pub(super) to: End,
    pub(super) parameters: Vec<Type>,
    pub(super) inputs: Vec<Type>,
    /// The variables of enclosing loops, which every state must pass on.
    pub(super) carried: Vec<Term>,
    /// The relation that the rules may call on a smaller argument.
    pub(super) recursion: Option<Relation>,
    /// Whether the rules have an infix, and so declare their own ends halting.
    pub(super) sugared: bool,
}

impl Stage {
    pub(super) fn of(relation: &Relation) -> Stage {
        Stage {
            from: relation.start.clone(),
            to: relation.finish.clone(),
            parameters: relation.parameters.clone(),
            inputs: relation.inputs.clone(),
            carried: Vec::new(),
            recursion: None,
            sugared: false,
        }
    }

    fn between(&self, from: &End, to: &End) -> Stage {
        Stage { from: from.clone(), to: to.clone(), ..self.clone() }
    }
}

impl Builder<'_> {
    /// Keeps the types: permutes the cases and their variables, and changes variables in place.
    pub(super) fn permute(&mut self, stage: &Stage, out: &mut Vec<Statement>) {
        if self.style == Style::Partial && self.dice.chance(12) && stage.carried.is_empty() {
            return self.table(stage, out);
        }
        let rows = self.cases(stage);
        let (count, first_free) = (stage.parameters.len(), self.variables);
        let live =
            |row: &Row| Vec::from_iter(row.known.iter().filter(|k| k.column >= count).cloned());
        let alike = |a: &Known, b: &Known| a.ty == b.ty && a.smaller == b.smaller;
        let targets = self.dice.permutation(&rows, |a, b| {
            let (xs, ys) = (live(a), live(b));
            a.patterns[..count] == b.patterns[..count]
                && xs.len() == ys.len()
                && xs.iter().zip(&ys).all(|(x, y)| alike(x, y))
        });
        let missing = self.missing_case(rows.len());
        for (number, (row, target)) in rows.iter().zip(targets).enumerate() {
            if Some(number) == missing {
                continue;
            }
            self.variables = first_free;
            let mut clause = self.open_clause(row, count);
            self.change_in_place(&mut clause, stage.recursion.as_ref());
            let order = self.dice.permutation(&clause.live, alike);
            let values: Vec<Term> = order.iter().map(|&i| self.grown(&clause.live[i])).collect();
            let slots = live(&rows[target]);
            let value = |v| slots.iter().position(|s| s.var.as_var() == Some(v));
            let results = rows[target].patterns[count..].iter();
            let results = results.map(|p| p.substitute(|v| value(v).map(|i| values[i].clone())));
            out.push(self.close_clause(stage, row, &Vec::from_iter(results), clause));
        }
    }

    /// Does anything at all, and records in a last output which case it was and what was left over.
    pub(super) fn record(&mut self, stage: &Stage, out: &mut Vec<Statement>) -> Vec<Type> {
        let rows = self.cases(stage);
        let (count, first_free) = (stage.parameters.len(), self.variables);
        if let [row] = &rows[..] {
            let mut clause = self.open_clause(row, count);
            self.compute(&mut clause);
            self.dice.shuffle(&mut clause.live);
            let outputs = clause.live.iter().map(|known| known.ty.clone()).collect();
            out.push(self.close_clause(stage, row, &vars(&clause.live), clause));
            return outputs;
        }
        let visible =
            Vec::from_iter((0..self.dice.below(3)).map(|_| self.dice.pick(&stage.inputs)));
        let history = self.types.len();
        self.types.push(Vec::new());
        let outputs = [visible.clone(), vec![Type::Data(history)]].concat();
        let this = stage.recursion.clone().map(|r| Relation { outputs: outputs.clone(), ..r });
        let (missing, mut constructors) = (self.missing_case(rows.len()), Vec::new());
        for (number, row) in rows.iter().enumerate().filter(|(n, _)| Some(*n) != missing) {
            self.variables = first_free;
            let mut clause = self.open_clause(row, count);
            let mut earlier = Vec::new();
            if let Some(this) = this.as_ref().filter(|_| number > 0 && !constructors.is_empty()) {
                while earlier.len() < 2 && self.recurse(&mut clause, this) {
                    earlier.extend(clause.live.pop());
                }
            }
            self.compute(&mut clause);
            let shown = visible.iter().map(|ty| self.assemble(ty, &mut clause.live, 2));
            let mut results: Vec<Term> = shown.collect();
            let rest = [clause.live.clone(), earlier].concat();
            let fields = rest.iter().map(|known| known.ty.clone()).collect();
            let constructor = Constructor { tag: self.name("H"), fields };
            self.declare(&constructor);
            results.push(applied(&constructor.tag, &vars(&rest)));
            constructors.push(constructor);
            out.push(self.close_clause(stage, row, &results, clause));
        }
        self.types[history] = constructors;
        outputs
    }

    /// [`Builder::record`], then a stage that keeps the types.
    pub(super) fn record_in_steps(&mut self, stage: &Stage, out: &mut Vec<Statement>) -> Vec<Type> {
        let middle = self.intermediate(stage);
        let inputs = self.record(&stage.between(&stage.from, &middle), out);
        self.step(&Stage { inputs: inputs.clone(), ..stage.between(&middle, &stage.to) }, out);
        inputs
    }

    /// Keeps the types, by way of a loop, a nested computation or an intermediate state.
    pub(super) fn compound(&mut self, stage: &Stage, out: &mut Vec<Statement>) {
        self.fuel = self.fuel.saturating_sub(1);
        let counts = |ty: &Type| matches!(ty, Type::Nat | Type::List(_));
        if let Some(counter) = self.dice.position(&stage.inputs, counts)
            && self.dice.chance(70)
        {
            return self.repeat(stage, counter, out);
        }
        let middle = self.intermediate(stage);
        let (mut before, mut after) = (middle.clone(), middle.clone());
        if !stage.inputs.is_empty() && self.dice.chance(50) {
            self.features.insert(Feature::Nested);
            let column = self.dice.below(stage.inputs.len());
            let inner = self.global_on(&stage.inputs[column]);
            let given = Vec::from_iter(inner.parameters.iter().map(|ty| self.value(ty, 1)));
            let in_a_list = self.dice.chance(25);
            [before, after] = [inner.start, inner.finish].map(|end| {
                let (middle, given) = (middle.clone(), given.clone());
                Rc::new(move |ps: &[Term], xs: &[Term]| {
                    let (nested, mut xs) = (end(&given, &xs[column..=column]), xs.to_vec());
                    xs[column] = if in_a_list { Term::list([nested]) } else { nested };
                    middle(ps, &xs)
                }) as End
            });
        }
        self.step(&stage.between(&stage.from, &before), out);
        self.step(&stage.between(&after, &stage.to), out);
    }

    fn step(&mut self, stage: &Stage, out: &mut Vec<Statement>) {
        match self.fuel > 1 && self.dice.chance(25) {
            true => self.compound(stage, out),
            false => self.permute(stage, out),
        }
    }

    /// A loop that moves a number or a list, a unit at a time, from one place to another.
    fn repeat(&mut self, stage: &Stage, counter: usize, out: &mut Vec<Statement>) {
        self.features.insert(Feature::Loop);
        self.effort.add(Effort::ITERATION);
        let [todo, done] = ["todo", "done"].map(|n| var(&format!("{n}{}", stage.carried.len())));
        let mut inputs = stage.inputs.clone();
        let is_list = match inputs.remove(counter) {
            Type::List(item) => {
                inputs.insert(0, *item);
                true
            }
            _ => false,
        };
        let empty = Term::from(if is_list { Atom::NIL } else { Atom::Z });
        let is_local = stage.carried.is_empty() && self.dice.chance(50);
        let scope = self.new_scope();
        let tag = if is_local { Atom::scoped(scope, "Go").into() } else { self.name("Loop") };
        let front = [&[tag], &stage.carried[..]].concat();
        let [take, give] = [0, 1].map(|moved| {
            let (front, piles) = (front.clone(), [todo.clone(), done.clone()]);
            Rc::new(move |ps: &[Term], xs: &[Term]| {
                let mut piles = piles.clone();
                let pile = piles[moved].clone();
                piles[moved] = if is_list { cons(xs[0].clone(), pile) } else { successor(pile) };
                joined(&[&front, ps, &piles, &xs[usize::from(is_list)..]])
            }) as End
        });
        let carried = [&stage.carried[..], &[todo.clone(), done.clone()]].concat();
        let mut turn = Vec::new();
        self.step(&Stage { inputs, carried, ..stage.between(&take, &give) }, &mut turn);

        self.variables = 0;
        let mut fresh = |types: &[Type]| Vec::from_iter(types.iter().map(|ty| self.fresh(ty).var));
        let (ps, mut xs, mut ys) =
            (fresh(&stage.parameters), fresh(&stage.inputs), fresh(&stage.inputs));
        let (left, right) = ((stage.from)(&ps, &xs), (stage.to)(&ps, &ys));
        let first = joined(&[&front, &ps, &[xs.remove(counter), empty.clone()], &xs]);
        let last = joined(&[&front, &ps, &[empty, ys.remove(counter)], &ys]);
        if is_local {
            self.features.insert(Feature::Local);
            let subs = vec![Sub { halting: true, ..Sub::new(first, last) }];
            let head = Rule::new(left, right, Form::Equation);
            out.push(Statement::Rule(Rule { scope, subs, locals: turn, ..head }));
        } else {
            out.push(Statement::Rule(self.spell(stage, left, first)));
            out.extend(turn);
            out.push(Statement::Rule(self.spell(stage, last, right)));
        }
    }

    /// Permutes a handful of values, and stalls on all others.
    fn table(&mut self, stage: &Stage, out: &mut Vec<Statement>) {
        self.fuel = self.fuel.saturating_sub(1);
        self.features.insert(Feature::Partial);
        self.variables = 0;
        let parameters = Vec::from_iter(stage.parameters.iter().map(|ty| self.fresh(ty).var));
        let mut rows: Vec<Vec<Term>> = Vec::new();
        for _ in 0..self.dice.pick(&[2, 4, 8, 24]) {
            let row = Vec::from_iter(stage.inputs.iter().map(|ty| match ty {
                Type::Nat if self.dice.chance(30) => self.edge_number(),
                Type::Nat => Term::from(self.dice.below(12) as u64),
                _ => self.value(ty, 2),
            }));
            if !rows.contains(&row) {
                self.drawn.extend(stage.inputs.iter().cloned().zip(row.iter().cloned()));
                rows.push(row);
            }
        }
        for (row, target) in rows.iter().zip(self.dice.permutation(&rows, |_, _| true)) {
            let right = (stage.to)(&parameters, &rows[target]);
            out.push(Statement::Rule(self.spell(stage, (stage.from)(&parameters, row), right)));
        }
    }

    fn cases(&mut self, stage: &Stage) -> Vec<Row> {
        self.fuel = self.fuel.saturating_sub(1);
        self.variables = 0;
        let times: &[usize] =
            if stage.recursion.is_some() { &[0, 1, 1, 1, 1, 2, 2, 3] } else { &[0, 0, 0, 1, 1, 2] };
        let times = self.dice.pick(times);
        self.split(&[&stage.parameters[..], &stage.inputs].concat(), times)
    }

    fn missing_case(&mut self, cases: usize) -> Option<usize> {
        (cases > 1 && self.style == Style::Partial && self.dice.chance(20)).then(|| {
            self.features.insert(Feature::Partial);
            self.dice.below(cases)
        })
    }

    fn intermediate(&mut self, stage: &Stage) -> End {
        self.features.insert(Feature::Chain);
        self.effort.add(Effort::STEP);
        state(self.name("M"), &stage.carried)
    }

    /// The variable, at times inside one more constructor, which makes the way back partial.
    fn grown(&mut self, known: &Known) -> Term {
        match &known.ty {
            _ if self.style == Style::Permuting => known.var.clone(),
            Type::Nat if self.dice.chance(30) => successor(known.var.clone()),
            Type::List(item) if self.dice.chance(10) => {
                cons(self.value(item, 0), known.var.clone())
            }
            _ => known.var.clone(),
        }
    }

    fn close_clause(&mut self, stage: &Stage, row: &Row, ys: &[Term], clause: Clause) -> Statement {
        let (ps, xs) = row.patterns.split_at(stage.parameters.len());
        let head = self.spell(stage, (stage.from)(ps, xs), (stage.to)(ps, ys));
        let Clause { scope, mut subs, locals, .. } = clause;
        self.relations.retain(|relation| relation.scope() != scope);
        self.dice.shuffle(&mut subs);
        Statement::Rule(Rule { scope, subs, locals, ..head })
    }

    fn spell(&mut self, stage: &Stage, left: Term, right: Term) -> Rule {
        match self.dice.below(20) {
            _ if stage.sugared => Rule::new(left, right, Form::Infix),
            0 => {
                self.features.insert(Feature::Parties);
                Rule::new(left, right, Form::Parties)
            }
            1..5 => Rule::new(right, left, Form::Equation),
            _ => Rule::new(left, right, Form::Equation),
        }
    }
}
