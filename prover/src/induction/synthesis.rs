//! Invents equations for the small expressions at which a goal is stuck.
//!
//! An expression is one call, or one call within another. Other expressions over its variables are
//! listed by size, and one that has the same values on every sample makes a conjecture.

use std::rc::Rc;

use aleph_semantics::proof::{End, Fact, Sort, SortId, Sorts, Statement, Term};
use rustc_hash::FxHashSet;

use super::Prover;
use super::branch::Branch;
use super::schedule::results;
use super::sort_table::{VALUE, is_enumeration, is_single};
use super::standard_form::standard_form;
use super::summary::Call;
use crate::symbolic::Id;

const SAMPLES: usize = 24;
/// The most calls and constructors in the other side, and the most expressions that are kept as parts.
const MAX_COST: usize = 3;
const MAX_PARTS: usize = 400;
const MAX_TRIED: usize = 30_000;

/// A total relation with one of its results, or a constructor.
struct Operation {
    /// Its arguments are the first variables.
    run: Option<(Term, Term)>,
    result: Term,
    variables: usize,
    arguments: Vec<SortId>,
    sort: SortId,
}

struct Expression {
    /// The operation and its arguments, or none for the variable with this number.
    made: Result<(Rc<Operation>, Vec<Rc<Expression>>), u32>,
    sort: SortId,
    cost: usize,
    values: Vec<Id>,
}

/// Runs, the variables that they take with their sorts, and the result of the last.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Stuck {
    runs: Vec<Fact>,
    inputs: Vec<(u32, SortId)>,
    result: (u32, SortId),
    inner_sort: Option<SortId>,
    variables: u32,
}

/// Builds a [`Stuck`] from runs of a goal.
struct Copier<'a> {
    prover: &'a Prover,
    branch: &'a Branch,
    /// Whether equal arguments get one variable.
    shares: bool,
    seen: Vec<(Term, u32)>,
    stuck: Stuck,
}

impl Copier<'_> {
    fn input(&mut self, term: &Term) -> Term {
        let sorts = self.prover.theory.sorts();
        let sort = self.prover.sort_of(self.branch, term);
        if is_single(sorts, sort) && term.variables().is_empty() {
            return term.clone();
        } else if let Some(&(_, var)) = self.seen.iter().find(|it| self.shares && it.0 == *term) {
            return Term::Var(var);
        }
        let var = self.stuck.variables;
        self.stuck.variables += 1;
        self.seen.push((term.clone(), var));
        self.stuck.inputs.push((var, sort));
        Term::Var(var)
    }

    /// Copies a run with a variable for each argument, but for the one that is looked into.
    fn run(&mut self, at: usize, opened: Option<usize>) -> Option<Term> {
        let Fact::Runs(first, last) = &self.branch.goal.facts()[at] else { return None };
        let (call, arguments) = self.prover.call(self.branch, End::First, first, last);
        let operation = self.prover.operations_of(&call).into_iter().next()?;
        let mut values = Vec::new();
        for (position, argument) in arguments.iter().enumerate() {
            values.push(match argument {
                _ if opened != Some(position) => self.input(argument),
                Term::Var(var) => self.run(self.prover.producer(self.branch, *var)?, None)?,
                Term::Atom(_) => argument.clone(),
                Term::Composite(items) => {
                    let parts = Vec::from_iter(items.iter().skip(1).map(|it| self.input(it)));
                    Term::composite(items.iter().take(1).cloned().chain(parts))
                }
            });
        }
        let result = operation.write(values, &mut self.stuck.variables, &mut self.stuck.runs);
        self.stuck.inner_sort = (self.stuck.runs.len() > 1).then_some(self.stuck.result.1);
        self.stuck.result = (*result.variables().first()?, operation.sort);
        Some(result)
    }
}

/// Whether the relation takes the result of a test among other data, as the rest of an `if` does.
fn is_helper(sorts: &Sorts, call: &Call) -> bool {
    let tests = call.sorts.iter().filter(|&&it| is_enumeration(sorts, it) && !is_single(sorts, it));
    (1..call.sorts.len()).contains(&tests.count())
}

impl Operation {
    /// Adds the run for these arguments, and gives the result.
    fn write(&self, mut values: Vec<Term>, variables: &mut u32, runs: &mut Vec<Fact>) -> Term {
        let fresh = *variables..*variables + (self.variables - values.len()) as u32;
        *variables = fresh.end;
        values.extend(fresh.map(Term::Var));
        runs.extend(self.run.clone().map(|(first, last)| Fact::Runs(first, last).with(&values)));
        self.result.map(&mut |var| values[var as usize].clone())
    }
}

impl Expression {
    fn write(&self, variables: &mut u32, runs: &mut Vec<Fact>) -> Term {
        match &self.made {
            Err(var) => Term::Var(*var),
            Ok((operation, parts)) => {
                let values = parts.iter().map(|part| part.write(variables, runs)).collect();
                operation.write(values, variables, runs)
            }
        }
    }
}

impl Prover {
    /// Equations for the goal's expressions, the simplest first.
    pub(super) fn synthesised(&mut self, branch: &Branch) -> Vec<Statement> {
        let mut runs = Vec::from_iter(branch.open_runs().filter(|run| run.1.name().is_some()));
        runs.retain(|run| {
            !is_helper(self.theory.sorts(), &self.call(branch, End::First, run.1, run.2).0)
        });
        let mut found = Vec::new();
        for &(_, first, last) in &runs {
            let (call, _) = self.call(branch, End::First, first, last);
            self.totality(call);
        }
        for call in self.functions.clone() {
            self.summary(call);
        }
        for &(at, first, last) in &runs {
            let count = self.call(branch, End::First, first, last).1.len();
            for (opened, shares) in
                (0..count).map(Some).chain([None]).flat_map(|it| [(it, false), (it, true)])
            {
                let stuck = Stuck {
                    runs: Vec::new(),
                    inputs: Vec::new(),
                    result: (0, VALUE),
                    inner_sort: None,
                    variables: 0,
                };
                let mut copier = Copier { prover: self, branch, shares, seen: Vec::new(), stuck };
                if copier.run(at, opened).is_some() && !found.contains(&copier.stuck) {
                    found.push(copier.stuck);
                }
            }
        }
        found.sort_by_key(|stuck| stuck.runs.len());
        let mut equations = Vec::new();
        for stuck in found {
            if !self.equations.contains_key(&stuck) && self.has_work() {
                let found = self.equations_for(&stuck);
                self.equations.insert(stuck.clone(), found);
            }
            equations.extend(self.equations.get(&stuck).into_iter().flatten().cloned());
        }
        equations.sort_by_key(|it| {
            it.premises.iter().filter(|fact| matches!(fact, Fact::Runs(..))).count()
        });
        equations.retain(|it| !self.is_redundant(it));
        equations
    }

    /// One for each result that is not a copy of an argument, if the runs are known to be total.
    fn operations_of(&self, call: &Call) -> Vec<Operation> {
        let known = self.totals.get(call).copied().flatten().and(self.summaries.get(call));
        let Some(&summary) = known.filter(|_| call.end == End::First) else { return Vec::new() };
        let promises = &self.statements[summary].conclusions;
        let mut variables = call.sorts.len() as u32;
        let mut sorts = Vec::new();
        let last = call.far.map(&mut |var| {
            let promise = promises.iter().find(|it| it.terms().next() == Some(&Term::Var(var)));
            match promise {
                Some(Fact::Equal(_, copied)) => return copied.clone(),
                Some(Fact::Sorted(_, sort)) => sorts.push(*sort),
                _ => sorts.push(VALUE),
            }
            variables += 1;
            Term::Var(variables - 1)
        });
        let run = Fact::Runs(call.near.clone(), last.clone());
        let operation = |(var, sort)| Operation {
            run: Some((call.near.clone(), last.clone())),
            result: Term::Var(var),
            variables: variables as usize,
            arguments: call.sorts.clone(),
            sort,
        };
        results(&run).into_iter().zip(sorts).rev().map(operation).collect()
    }

    /// The total relations that the claim reaches, and the constructors of the sorts at hand.
    fn operations(&self, stuck: &Stuck) -> Vec<Rc<Operation>> {
        let sorts = self.theory.sorts();
        let is_plain = |call: &&Call| {
            call.near.name().is_some_and(|name| self.in_reach.contains(&name))
                && call.near.parts().len() <= call.sorts.len() + 4
                && call.sorts.iter().all(|&sort| !is_single(sorts, sort))
                && !is_helper(sorts, call)
        };
        let mut operations = Vec::from_iter(
            self.functions.iter().filter(is_plain).flat_map(|it| self.operations_of(it)),
        );
        operations.retain(|it| {
            !it.arguments.is_empty()
                && it.run.as_ref().is_some_and(|run| run.0.name() != Some(aleph_syntax::Atom::DUP))
        });
        let mut at_hand = Vec::from_iter(stuck.inputs.iter().chain([&stuck.result]).map(|it| it.1));
        at_hand.sort_unstable();
        at_hand.dedup();
        for sort in at_hand {
            let Some(Sort::Data(forms)) = sorts.get(sort) else { continue };
            for form in forms.iter().take(4) {
                let (arguments, mut numbers) = (form.variables(), 0..);
                let result = form.map(&mut |_| Term::Var(numbers.next().unwrap_or_default()));
                operations.insert(
                    0,
                    Operation { run: None, result, variables: arguments.len(), arguments, sort },
                );
            }
        }
        operations.into_iter().map(Rc::new).collect()
    }

    fn equations_for(&mut self, stuck: &Stuck) -> Vec<Statement> {
        let sorted = stuck.inputs.iter().filter(|it| it.1 != VALUE);
        let sorted = Vec::from_iter(sorted.map(|&(var, sort)| Fact::Sorted(Term::Var(var), sort)));
        let premises = [stuck.runs.clone(), sorted.clone()].concat();
        let given = Statement { universals: stuck.variables, premises, conclusions: Vec::new() };
        let samples = self.tester.samples(&self.theory, &given, SAMPLES);
        if samples.len() < SAMPLES {
            return Vec::new();
        }
        let values = |var: u32| Vec::from_iter(samples.iter().filter_map(|it| it[var as usize]));
        let target = values(stuck.result.0);
        let variable = |&(var, sort): &(u32, SortId)| {
            Rc::new(Expression { made: Err(var), sort, cost: 0, values: values(var) })
        };
        let mut parts = Vec::from_iter(stuck.inputs.iter().map(variable));
        // The inner call is a part as it stands, so that no other way to write it is.
        let inner = stuck.runs.iter().take(stuck.runs.len() - 1).flat_map(results).next_back();
        parts.extend(inner.zip(stuck.inner_sort).map(|(var, sort)| {
            Rc::new(Expression { made: Err(var), sort, cost: 1, values: values(var) })
        }));
        let mut seen = FxHashSet::from_iter(parts.iter().map(|it| it.values.clone()));
        let mut equal = Vec::from_iter(parts.iter().filter(|it| it.values == target).cloned());
        let (operations, mut tried) = (self.operations(stuck), 0);
        let mut statements = Vec::new();
        for cost in 0..=MAX_COST {
            let smaller = parts.clone();
            for operation in &operations {
                // A constant is as simple as a variable.
                let Some(spare) = cost.checked_sub(usize::from(!operation.arguments.is_empty()))
                else {
                    continue;
                };
                let is_last = cost == MAX_COST || parts.len() > MAX_PARTS;
                if is_last && !self.may_overlap(operation.sort, stuck.result.1) {
                    continue;
                }
                for arguments in self
                    .arguments(&operation.arguments, &smaller, spare)
                    .into_iter()
                    .take(MAX_TRIED.saturating_sub(tried))
                {
                    tried += 1;
                    let Some(values) =
                        self.evaluate(operation, &arguments, is_last.then_some(&target))
                    else {
                        continue;
                    };
                    let made = Ok((operation.clone(), arguments));
                    let expression =
                        Rc::new(Expression { made, sort: operation.sort, cost, values });
                    if expression.values == target {
                        equal.push(expression);
                    } else if seen.insert(expression.values.clone()) {
                        parts.push(expression);
                    }
                }
            }
            for other in equal.drain(..) {
                let (mut variables, mut runs) = (stuck.variables, Vec::new());
                let result = other.write(&mut variables, &mut runs);
                let is_itself = runs.len() == stuck.runs.len() && {
                    let mut values =
                        stuck.inputs.iter().map(|&(var, _)| (var, Term::Var(var))).collect();
                    let mut pairs = runs
                        .iter()
                        .flat_map(Fact::terms)
                        .zip(stuck.runs.iter().flat_map(Fact::terms));
                    pairs.all(|(new, old)| new.matches(old, &mut values))
                };
                // If only the inner call's result matters, a simpler expression has the same equation.
                let used =
                    Vec::from_iter(runs.iter().flat_map(Fact::variables).chain(result.variables()));
                let is_itself = is_itself
                    || inner.is_some_and(|inner| {
                        let taken = stuck.runs[0].variables();
                        let outer = stuck.runs[1].variables();
                        used.contains(&inner)
                            && !runs.is_empty()
                            && taken.iter().all(|var| outer.contains(var) || !used.contains(var))
                    });
                let conclusion = Fact::Equal(Term::Var(stuck.result.0), result);
                let sort_of =
                    |var| stuck.inputs.iter().find(|it| it.0 == var).map_or(VALUE, |it| it.1);
                let (statement, _) =
                    standard_form(&[stuck.runs.clone(), runs].concat(), &[conclusion], sort_of);
                statements.extend((!is_itself).then_some(statement));
            }
            statements.retain(|it| self.test(it, 300).is_some());
            if !statements.is_empty() {
                break;
            }
        }
        self.work += tried as u64;
        statements.truncate(2);
        statements
    }

    fn may_overlap(&self, a: SortId, b: SortId) -> bool {
        self.theory.sorts().is_subset(a, b) || self.theory.sorts().is_subset(b, a)
    }

    /// Each list of expressions of these sorts whose costs add up to `cost`.
    fn arguments(
        &self,
        sorts: &[SortId],
        parts: &[Rc<Expression>],
        cost: usize,
    ) -> Vec<Vec<Rc<Expression>>> {
        let Some((&sort, rest)) = sorts.split_last() else {
            return vec![Vec::new(); usize::from(cost == 0)];
        };
        // A type variable is filled only with what already has one for its type.
        let fits = |part: &&Rc<Expression>| {
            if sort == VALUE {
                part.sort == VALUE
            } else {
                self.theory.sorts().is_subset(part.sort, sort)
            }
        };
        let mut lists = Vec::new();
        for own in 0..=cost {
            let firsts = self.arguments(rest, parts, cost - own);
            for part in parts.iter().filter(|part| part.cost == own).filter(fits) {
                let room = MAX_TRIED.saturating_sub(lists.len());
                lists.extend(
                    firsts
                        .iter()
                        .take(room)
                        .map(|first| [&first[..], std::slice::from_ref(part)].concat()),
                );
            }
        }
        lists
    }

    /// The operation's value on each sample. With a target, it gives up at the first that differs.
    fn evaluate(
        &mut self,
        operation: &Operation,
        arguments: &[Rc<Expression>],
        target: Option<&Vec<Id>>,
    ) -> Option<Vec<Id>> {
        let value = |at: usize| {
            let mut sample = Vec::from_iter(arguments.iter().map(|it| Some(it.values[at])));
            sample.resize(operation.variables, None);
            let halts = operation
                .run
                .as_ref()
                .is_none_or(|(first, last)| self.tester.call(first, last, &mut sample));
            let value = self.tester.build(&operation.result, &sample).filter(|_| halts);
            value.filter(|&value| target.is_none_or(|it| it[at] == value))
        };
        (0..SAMPLES).map(value).collect()
    }
}
