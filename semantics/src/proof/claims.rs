//! What must be proved for a law to hold of the evaluator's runs.

use std::collections::BTreeSet;

use aleph_syntax::{self as syntax, ClauseKind, DefId, Var};

use super::{End, Fact, Goal, Reason, SortId, Statement, Substitution, Term, Theory, require};

/// A premise or conclusion, as in [`syntax::Clause`].
pub type Clause<'a> = (ClauseKind, &'a syntax::Term, &'a syntax::Term);

/// Statements that together imply a law.
#[derive(Clone, Debug)]
pub struct Claim {
    cases: Vec<Statement>,
    /// What the law calls each variable of the statements, if it has it.
    pub names: Vec<Option<Var>>,
    /// The rules that a run of the law can reach.
    pub rules: BTreeSet<DefId>,
    /// Whether it assumes that each variable which is called holds the name of a relation.
    pub calls_a_variable: bool,
}

/// Why a law is beyond the logic, and the rule that makes it so.
pub type Beyond = (Reason, Option<DefId>);

/// The most cases that a law may fall into.
const MAX_CASES: usize = 64;

/// The facts so far, the shape of each variable that stands for a whole body, and all that have a value.
#[derive(Clone, Default)]
struct Case {
    facts: Vec<Fact>,
    bodies: Substitution,
    seen: Vec<Var>,
}

impl Claim {
    pub fn new(
        theory: &Theory,
        inputs: &[(Var, SortId)],
        premises: &[Clause<'_>],
        conclusions: &[Clause<'_>],
    ) -> Result<Claim, Beyond> {
        let names = inputs.iter().map(|&(name, _)| Some(name)).collect();
        let mut claim =
            Claim { cases: Vec::new(), names, rules: BTreeSet::new(), calls_a_variable: false };
        let sorted =
            inputs.iter().zip(0..).map(|(&(_, sort), var)| Fact::Sorted(Term::Var(var), sort));
        let typed = Case {
            facts: sorted.collect(),
            seen: inputs.iter().map(|it| it.0).collect(),
            ..Case::default()
        };
        claim.state(theory, typed, premises, conclusions).map_err(|reason| (reason, None))?;
        claim.check_reach(theory)?;
        Ok(claim)
    }

    pub fn cases(&self) -> &[Statement] {
        &self.cases
    }

    fn state(
        &mut self,
        theory: &Theory,
        typed: Case,
        premises: &[Clause<'_>],
        conclusions: &[Clause<'_>],
    ) -> Result<(), Reason> {
        let mut cases = vec![typed.clone()];
        let typed = Statement {
            universals: self.names.len() as u32,
            premises: typed.facts,
            conclusions: Vec::new(),
        };
        let typed = Goal::assuming(&typed)?.ok_or("its types contradict each other")?;
        // Without a premise the law only says more.
        for premise in premises.iter().filter(|(kind, ..)| *kind != ClauseKind::Stalls) {
            let split = cases.iter().map(|case| self.extend(theory, case, premise));
            cases = split.collect::<Result<Vec<_>, _>>()?.concat();
            require(cases.len() <= MAX_CASES, "its premises can end in too many ways")?;
            // With no case, no rule would be checked for flaws.
            require(!cases.is_empty(), "the logic sees no way for a premise to hold")?;
        }
        let universals = self.names.len() as u32;
        for mut case in cases {
            let premises = std::mem::take(&mut case.facts);
            // Any one way to end will do.
            for conclusion in conclusions {
                let ways = self.extend(theory, &case, conclusion)?;
                case = ways.into_iter().next().ok_or("a conclusion has no run")?;
            }
            let statement = Statement { universals, premises, conclusions: case.facts };
            statement.check_form(theory.sorts())?;
            let is_whole =
                |fact: &Fact| !matches!(fact, Fact::Runs(a, b) if !typed.is_whole(theory, a, b));
            require(
                statement.conclusions.iter().all(is_whole),
                "a conclusion is not plainly a whole run",
            )?;
            self.cases.push(statement);
        }
        Ok(())
    }

    /// The ways in which a clause can hold after these facts.
    fn extend(
        &mut self,
        theory: &Theory,
        case: &Case,
        &(kind, from, to): &Clause<'_>,
    ) -> Result<Vec<Case>, Reason> {
        let is_body = |term: &Term| matches!(term, Term::Var(var) if case.bodies.contains_key(var));
        let is_whole_result = to.as_var().is_some_and(|var| !case.seen.contains(&var));
        let seen = [case.seen.clone(), to.variables()].concat();
        let (from, to) = (self.import(from)?, self.import(to)?);
        let are_bodies = kind == ClauseKind::Runs || is_body(&from) || is_body(&to);
        let [from, to] = [from, to].map(|term| term.substitute(&case.bodies));
        let nests = |term: &Term| match are_bodies {
            true => theory.nests_a_computation(term),
            false => term.any(&mut |part| !part.items().is_empty() && theory.may_move(part)),
        };
        require(!nests(&from) && !nests(&to), "it holds a nested computation")?;
        let with = |facts: &[Fact]| Case {
            facts: [&case.facts, facts].concat(),
            seen: seen.clone(),
            ..case.clone()
        };
        match kind {
            ClauseKind::Equal => Ok(vec![with(&[Fact::Equal(from, to)])]),
            ClauseKind::Differ => Ok(vec![with(&[Fact::Differ(from, to)])]),
            ClauseKind::Runs if to.name().is_some() || from.name().is_none() => {
                require(
                    !to.items().is_empty(),
                    "it does not say what shape a parameter's result has",
                )?;
                Ok(vec![with(&[theory.run_between(&from, &to)?])])
            }
            ClauseKind::Runs => {
                let shapes = shapes_of_results(theory, &from)?.into_iter();
                let results = Vec::from_iter(
                    shapes.map(|shape| shape.map(&mut |_| Term::Var(self.number(None)))),
                );
                let results =
                    results.into_iter().chain([from.clone()]).filter(|it| it.overlaps(&to));
                let each = results.map(|result| {
                    let mut case = with(&[theory.run_between(&from, &result)?]);
                    match &to {
                        Term::Var(var) if is_whole_result => _ = case.bodies.insert(*var, result),
                        _ => case.facts.push(Fact::Equal(result, to.clone())),
                    }
                    Ok(case)
                });
                each.collect()
            }
            _ => Err("the logic cannot say that a run stalls"),
        }
    }

    fn import(&mut self, term: &syntax::Term) -> Result<Term, Reason> {
        Term::import(term, &mut |var| self.number(Some(var)))
    }

    fn number(&mut self, name: Option<Var>) -> u32 {
        let known = self.names.iter().position(|&it| name.is_some() && it == name);
        known.unwrap_or_else(|| {
            self.names.push(name);
            self.names.len() - 1
        }) as u32
    }

    /// That every input is a value, and that the logic speaks of every rule which a run can reach.
    /// Then each run of a premise is a run in the logic's sense.
    fn check_reach(&mut self, theory: &Theory) -> Result<(), Beyond> {
        let facts = Vec::from_iter(
            self.cases.iter().flat_map(|it| it.premises.iter().chain(&it.conclusions)),
        );
        let sorts = facts
            .iter()
            .filter_map(|it| if let Fact::Sorted(_, sort) = it { Some(*sort) } else { None });
        let forms = theory.sorts().forms_within(sorts.collect());
        let is_value = |part: &Term| {
            part.items().is_empty() || theory.is_inert(&with_distinct_variables(part))
        };
        if !forms.iter().flat_map(|form| form.parts()).all(is_value) {
            return Err(("its types hold terms that are not values", None));
        }
        let calls_a_variable =
            |fact: &Fact| matches!(fact, Fact::Runs(first, _) if first.name().is_none());
        self.calls_a_variable = facts.iter().copied().any(calls_a_variable);
        for rule in theory.reach(facts.into_iter().flat_map(Fact::terms).chain(forms).collect()) {
            rule.flaw.map_or(Ok(()), |flaw| Err((flaw, Some(rule.id))))?;
            self.rules.insert(rule.id);
            self.calls_a_variable |= rule.ways.iter().flatten().any(calls_a_variable);
        }
        Ok(())
    }
}

/// Shapes that hold each halting body to which rules lead from this one. Variables are wildcards.
fn shapes_of_results(theory: &Theory, body: &Term) -> Result<Vec<Term>, Reason> {
    let end = End::BOTH.into_iter().find(|&end| theory.is_at(end, body));
    let end = end.ok_or("it has a run whose direction depends on the values")?;
    let (mut pending, mut reached, mut shapes) = (vec![body], BTreeSet::new(), Vec::new());
    while let Some(body) = pending.pop() {
        for next in theory.rules_at(end, body).map(|rule| rule.end(end.other())) {
            if reached.insert(next) {
                pending.push(next);
            }
            if theory.halting_like(next).next().is_some() && !shapes.contains(&shape(next)) {
                shapes.push(shape(next));
            }
        }
    }
    Ok(shapes)
}

/// A body with a wildcard for all but its units and its name.
pub fn shape(body: &Term) -> Term {
    let named = if body.starts_with_unit() { body.items().len() - 1 } else { 0 };
    let item = |(at, item): (usize, &Term)| match item {
        Term::Atom(_) if at == named => item.clone(),
        Term::Composite(_) if at == named || item.is_unit() => shape(item),
        _ => Term::Var(0),
    };
    Term::composite(body.items().iter().enumerate().map(item))
}

fn with_distinct_variables(form: &Term) -> Term {
    let mut numbers = 0..;
    form.map(&mut |_| Term::Var(numbers.next().unwrap_or_default()))
}
